//! Writing files and links under temporary names, and giving them their own once they are whole,
//! checked and flushed.

use std::{fs::File, io};

use super::{
    existing::{Judge, KEPT, Verdict},
    partial_file::{Gathered, PartialFile, hidden_name},
    state::{Known, Version, covers},
};
use crate::{
    copier::{
        volume::{
            Body, Content,
            check::{CHECKSUM_DIFFERS, describe, open_stored},
            stream::{Span, StreamError, Streamer, WriteTo},
        },
        workers::Flusher,
    },
    sys::{self, FileKind, Folder, Missing, Trail, split_path},
    text::shown,
};

/// One file or symbolic link, with all the names that it is to have.
pub struct Job<'a> {
    pub version: Version<'a>,
    pub paths: Vec<&'a [u8]>,
    /// Whether its folders were just made, so that nothing can be in its way.
    pub is_fresh: bool,
    pub fate: Fate<'a>,
}

#[derive(Default)]
pub struct Fate<'a> {
    /// Paths whose temporary names are ready, and whether each replaces something.
    pub staged: Vec<(&'a [u8], bool)>,
    pub unchanged: u64,
    pub failed: Vec<(&'a [u8], String)>,
    /// For a split file that is not whole yet, how many parts it has.
    pub gathered: Option<usize>,
}

pub enum Trouble {
    /// This job only.
    Lost(String),
    /// The target is full or failing.
    Target(io::Error),
    Stopped,
}

impl From<io::Error> for Trouble {
    fn from(error: io::Error) -> Self {
        use io::ErrorKind::*;
        match error.kind() {
            NotFound | PermissionDenied | AlreadyExists | NotADirectory | IsADirectory
            | DirectoryNotEmpty | InvalidInput | InvalidFilename | FileTooLarge | TooManyLinks
            | Unsupported => Self::Lost(format!("cannot write: {error}")),
            _ => Self::Target(error),
        }
    }
}

pub fn temporary(path: &[u8]) -> Vec<u8> {
    hidden_name(path, "tmp")
}

pub struct Writer<'a> {
    known: &'a [Known],
    judge: &'a Judge<'a>,
    flusher: &'a Flusher,
    flush_each_file: bool,
    target: Trail,
    /// A second way into the target, for the other end of a hard link.
    other: Trail,
    volume: Option<(usize, Trail)>,
    streamer: Streamer,
}

impl<'a> Writer<'a> {
    pub fn new(
        known: &'a [Known],
        judge: &'a Judge<'a>,
        flusher: &'a Flusher,
        target: &Folder,
        flush_each_file: bool,
    ) -> io::Result<Self> {
        let trail = || Ok::<_, io::Error>(Trail::new(target.reopen()?, Missing::Fail));
        Ok(Self {
            known,
            judge,
            flusher,
            flush_each_file,
            target: trail()?,
            other: trail()?,
            volume: None,
            streamer: Streamer::new(),
        })
    }

    /// Readies the job's temporary names. On an error, those of this job are gone.
    pub fn stage(&mut self, job: &mut Job) -> Result<(), Trouble> {
        let mut wanted = Vec::new();
        let mut in_place = None;
        for &path in &job.paths {
            let verdict = match job.is_fresh {
                true => Ok(Verdict::Absent),
                false => self.target.beside(path).and_then(|(it, _)| {
                    self.judge.judge(it, path, &job.version, &mut self.streamer)
                }),
            };
            match verdict {
                Ok(Verdict::Same(id)) if in_place.get_or_insert((path, id)).1 == id => {
                    job.fate.unchanged += 1
                }
                Ok(Verdict::Keep) => job.fate.failed.push((path, KEPT.into())),
                Ok(verdict) => wanted.push((path, verdict != Verdict::Absent)),
                Err(error) => job.fate.failed.push((path, format!("cannot write: {error}"))),
            }
        }
        let mut first = in_place.map(|(path, _)| (path, split_path(path).1.to_vec()));
        for (at, &(path, replaces)) in wanted.iter().enumerate() {
            let name = temporary(path);
            let written = match &first {
                Some((first, first_name)) => {
                    self.link(first, first_name, path, &name, job).map(|()| true)
                }
                None => self.write(path, &name, job),
            };
            match written {
                Ok(true) => job.fate.staged.push((path, replaces)),
                Ok(false) => break,
                Err(trouble) => {
                    let _ =
                        self.target.beside(path).and_then(|(folder, _)| folder.remove_file(&name));
                    let Trouble::Lost(reason) = trouble else { return Err(trouble) };
                    // With no data to link to, the file's other names fail alike.
                    let failed = if first.is_some() { &wanted[at..=at] } else { &wanted[at..] };
                    job.fate.failed.extend(failed.iter().map(|&(path, _)| (path, reason.clone())));
                    if first.is_some() { continue } else { break }
                }
            }
            first.get_or_insert((path, name));
        }
        Ok(())
    }

    /// False for a split file that still lacks parts.
    fn write(&mut self, path: &[u8], name: &[u8], job: &mut Job) -> Result<bool, Trouble> {
        let record = job.version.record();
        let folder = self.target.beside(path)?.0;
        if let Body::Symlink(target) = &record.body {
            folder.remove_file(name)?;
            folder.symlink(name, target)?;
            self.judge.stamper.stamp_link(folder, name, &record.meta)?;
            return Ok(true);
        }
        let file = match record.part() {
            Some(_) => match self.join(path, name, job)? {
                Some(file) => file,
                None => return Ok(false),
            },
            None => {
                let file = create(folder, name)?;
                // Two copies of a volume may be at hand, and one may be sound.
                let mut copied = Err(Trouble::Lost("missing".into()));
                for piece in
                    job.version.pieces().filter(|piece| self.known[piece.volume].path.is_some())
                {
                    copied = self.copy(piece.volume, piece.record, &file, true);
                    match copied {
                        Err(Trouble::Lost(_)) => file.set_len(0)?,
                        _ => break,
                    }
                }
                copied.map(|()| file)?
            }
        };
        self.finish(&file, job).map(|()| true)
    }

    fn finish(&self, file: &File, job: &Job) -> Result<(), Trouble> {
        self.judge.stamper.stamp(file, &job.version.record().meta)?;
        if self.flush_each_file {
            file.sync_all()?;
        }
        Ok(())
    }

    /// Adds the parts at hand to those of earlier runs. Once it is whole it becomes `name`.
    fn join(&mut self, path: &[u8], name: &[u8], job: &mut Job) -> Result<Option<File>, Trouble> {
        let folder = self.target.beside(path)?.0.reopen()?;
        let gathering = PartialFile::new(path, &job.version);
        let mut parts = gathering.noted(&folder);
        let is_new = parts.is_empty();
        let file =
            if is_new { create(&folder, &gathering.data) } else { folder.edit(&gathering.data) }?;
        let known = self.known;
        let at_hand = job.version.pieces().filter(|piece| known[piece.volume].path.is_some());
        let at_hand: Vec<_> = at_hand
            .filter_map(|piece| Some((piece, Gathered::of(piece.record.content()?))))
            .collect();
        let size = job.version.size();
        let may_finish = covers(
            parts.iter().chain(at_hand.iter().map(|it| &it.1)).map(Gathered::range).collect(),
            size,
        );
        parts.retain(|part| !may_finish || part.is_intact(&file, &mut self.streamer));
        let mut trouble = None;
        for (piece, part) in at_hand {
            if parts.contains(&part)
                || matches!(trouble, Some(Trouble::Target(_) | Trouble::Stopped))
            {
                continue;
            }
            // Holes would let what an earlier attempt wrote show through.
            match self.copy(piece.volume, piece.record, &file, is_new && trouble.is_none()) {
                Ok(()) => parts.push(part),
                Err(new) => {
                    parts.retain(|other| !other.overlaps(&part));
                    trouble = Some(new);
                }
            }
        }
        if covers(parts.iter().map(Gathered::range).collect(), size) {
            file.set_len(size)?;
            folder.remove_file(&gathering.note)?;
            folder.rename(&gathering.data, name)?;
            return Ok(Some(file));
        }
        if trouble.is_some() && is_new {
            gathering.remove(&folder)
        } else {
            gathering.keep(&folder, &file, &parts)
        }?;
        let spoilt = may_finish.then(|| Trouble::Lost("parts of it that an earlier restore gathered are damaged; restore their volumes again".into()));
        trouble.or(spoilt).map_or(Ok(()), Err)?;
        job.fate.gathered = Some(parts.len());
        Ok(None)
    }

    /// Copies one stored file to its place in `to`, and checks it.
    fn copy(
        &mut self,
        volume: usize,
        record: &crate::copier::volume::Record,
        to: &File,
        may_skip: bool,
    ) -> Result<(), Trouble> {
        let (root, stored) = (
            self.known[volume].path.as_deref().unwrap_or("".as_ref()),
            record.stored_path().unwrap_or_default(),
        );
        let lost = |reason: String| {
            Trouble::Lost(format!("{}: {reason}", shown(&root.join(sys::path_of(stored)))))
        };
        let trail = match self.volume.take() {
            Some((open, trail)) if open == volume => trail,
            _ => Trail::new(
                Folder::open(root).map_err(|error| lost(describe(&error)))?,
                Missing::Fail,
            ),
        };
        let trail = &mut self.volume.insert((volume, trail)).1;
        let content: &Content = record.content().ok_or_else(|| lost("not a file".into()))?;
        let (from, stat) = open_stored(trail, stored, content).map_err(lost)?;
        let write_to = WriteTo {
            to: Span { file: to, offset: content.offset() },
            holes: stat.sparse && may_skip,
        };
        let (watch, flusher) = (self.judge.watch, self.flusher);
        let step = |bytes| {
            watch.meter.advance(bytes);
            flusher.wrote(bytes);
            !watch.is_stopped() && !flusher.has_failed()
        };
        match self.streamer.hash(
            Span { file: &from, offset: 0 },
            Some(write_to),
            content.length(),
            step,
        ) {
            Ok(hash) if hash == content.hash => Ok(()),
            Ok(_) => Err(lost(CHECKSUM_DIFFERS.into())),
            Err(StreamError::Read(error)) => Err(lost(describe(&error))),
            Err(StreamError::Write(error)) => Err(error.into()),
            Err(StreamError::Stopped) => Err(Trouble::Stopped),
        }
    }

    /// Gives a file another name; or a copy, where the target has no hard links.
    fn link(
        &mut self,
        first: &[u8],
        first_name: &[u8],
        path: &[u8],
        name: &[u8],
        job: &Job,
    ) -> Result<(), Trouble> {
        let (from, to) = (self.other.beside(first)?.0, self.target.beside(path)?.0);
        to.remove_file(name)?;
        if from.hard_link(first_name, to, name).is_ok() {
            return Ok(());
        }
        let mut copy = create(to, name)?;
        io::copy(&mut from.read(first_name, false)?, &mut copy)?;
        self.finish(&copy, job)
    }

    /// Gives the job's files their own names. Their data must have been flushed.
    pub fn commit(&mut self, job: &mut Job) -> io::Result<()> {
        let (mut placed, mut fatal) = (Vec::new(), Ok(()));
        for (path, replaces) in std::mem::take(&mut job.fate.staged) {
            let name = temporary(path);
            let renamed = self.target.beside(path).and_then(|(folder, own)| {
                if replaces && folder.stat(own).is_ok_and(|stat| stat.kind == FileKind::Folder) {
                    folder.remove_child(own)?;
                }
                if replaces { folder.rename(&name, own) } else { folder.rename_new(&name, own) }
            });
            match renamed.map_err(Trouble::from) {
                Ok(()) => placed.push((path, replaces)),
                Err(trouble) => {
                    let _ =
                        self.target.beside(path).and_then(|(folder, _)| folder.remove_file(&name));
                    match trouble {
                        Trouble::Target(error) => fatal = Err(error),
                        Trouble::Lost(reason) => job.fate.failed.push((path, reason)),
                        Trouble::Stopped => {}
                    }
                }
            }
        }
        job.fate.staged = placed;
        fatal
    }

    /// Removes the job's temporary names, when their data cannot be trusted.
    pub fn abandon(&mut self, job: &mut Job) {
        for (path, _) in job.fate.staged.drain(..) {
            let _ = self
                .target
                .beside(path)
                .and_then(|(folder, _)| folder.remove_file(&temporary(path)));
        }
    }
}

/// Private until it has its own mode.
fn create(folder: &Folder, name: &[u8]) -> io::Result<File> {
    match folder.create(name, 0o600) {
        Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {
            folder.remove_file(name).and_then(|()| folder.create(name, 0o600))
        }
        created => created,
    }
}
