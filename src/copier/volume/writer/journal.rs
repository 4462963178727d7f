//! An open volume's checkpoints.
//!
//! They are kept in the file that will become its manifest, which also holds the room for the
//! record files. A line is written only after the data that it speaks of has been flushed, so any
//! line that can be read is true.

use std::{
    fs::File,
    io::{self, BufReader},
};

use serde::Deserialize;

use crate::{
    copier::volume::{
        Header, Midstate, Record,
        line::{self, Line, Lines, Sink},
    },
    sys::{self, Stamp},
};

/// A file that is stored whole, or as far as `partial`.
pub struct Checkpoint<R> {
    pub record: R,
    /// The source's, when it was read. Lines left by an interrupted seal have none.
    pub stamp: Option<Stamp>,
    pub partial: Option<Midstate>,
}

impl Line for Checkpoint<&Record> {
    fn fields(&self, sink: &mut impl Sink) {
        self.record.fields(sink);
        if let Some(stamp) = self.stamp {
            sink.number(",\"stamp\":", stamp.0);
        }
        if let Some(partial) = &self.partial {
            sink.number(",\"done\":", partial.len());
            sink.list(",\"roots\":", partial.roots(), |sink, root| sink.hex("", root));
        }
    }
}

impl Checkpoint<Record> {
    fn parse(line: &[u8]) -> Option<Self> {
        #[derive(Deserialize)]
        struct Raw {
            stamp: Option<Stamp>,
            done: Option<u64>,
            #[serde(default)]
            roots: Vec<String>,
        }
        let line = line::checked(line)?;
        let (record, raw) = (Record::parse(line).ok()?, serde_json::from_str::<Raw>(line).ok()?);
        let roots = raw.roots.iter().map(|root| line::parse_hex(root));
        let partial = match raw.done {
            Some(done) if done >= record.length() => return None,
            Some(done) => Some(Midstate::new(done, roots.collect::<Option<_>>()?)?),
            None => None,
        };
        record.content().is_some().then_some(Self { record, stamp: raw.stamp, partial })
    }
}

pub struct Journal {
    pub file: File,
    /// Where the lines of whole files end. Those of unfinished files follow, and are overwritten.
    end: u64,
    unfinished: u64,
    /// The file's length.
    held: u64,
}

impl Journal {
    pub fn new(file: File) -> io::Result<Self> {
        Ok(Self { end: 0, unfinished: 0, held: file.metadata()?.len(), file })
    }

    /// What an earlier run left: its header, and every line that is sound.
    pub fn read(&self) -> Option<(Header, Vec<Checkpoint<Record>>)> {
        let mut lines = Lines::new(BufReader::new(&self.file));
        let header = Header::parse(lines.advance().ok()??).ok()??;
        let mut checkpoints = Vec::new();
        while let Ok(Some(line)) = lines.advance() {
            checkpoints.extend(Checkpoint::parse(line));
        }
        Some((header, checkpoints))
    }

    /// Makes these the only lines, durably, and gives back the room that was held.
    pub fn rewrite(&mut self, lines: &[u8], unfinished: &[u8]) -> io::Result<()> {
        (self.end, self.unfinished) = (lines.len() as u64, unfinished.len() as u64);
        self.held = self.end + self.unfinished;
        sys::write_at(&self.file, lines, 0)?;
        sys::write_at(&self.file, unfinished, self.end)?;
        self.file.set_len(self.held)?;
        self.file.sync_all()
    }

    /// Drops every line but the header, which needs no room on any file system.
    pub fn cut_to(&mut self, header: u64) -> io::Result<()> {
        let len = header.min(self.file.metadata()?.len());
        (self.end, self.unfinished, self.held) = (len, 0, len);
        self.file.set_len(len)?;
        self.file.sync_all()
    }

    pub fn append(&mut self, mut lines: Vec<u8>, unfinished: &[u8]) -> io::Result<()> {
        let whole = lines.len() as u64;
        lines.extend(unfinished);
        // Blank lines wipe out what is left of the last ones.
        lines.resize(lines.len().max(self.unfinished as usize), b'\n');
        self.unfinished = lines.len() as u64;
        sys::write_at(&self.file, &lines, self.end)?;
        self.held = self.held.max(self.end + self.unfinished);
        (self.end, self.unfinished) = (self.end + whole, unfinished.len() as u64);
        Ok(())
    }

    /// Takes room on the drive until the file is `len` long.
    pub fn hold(&mut self, len: u64, can_reserve: bool) -> io::Result<()> {
        if self.held < len && can_reserve && sys::reserve(&self.file, len).is_ok() {
            self.held = len;
        }
        let zeros = vec![0; len.saturating_sub(self.held).min(1 << 20) as usize];
        while self.held < len {
            let zeros = &zeros[..(len - self.held).min(1 << 20) as usize];
            sys::write_at(&self.file, zeros, self.held)?;
            self.held += zeros.len() as u64;
        }
        Ok(())
    }

    pub fn held(&self) -> u64 {
        self.held
    }
}
