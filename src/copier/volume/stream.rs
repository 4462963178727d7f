//! The one loop that reads, hashes and writes.

use std::{fs::File, io};

use super::{Digest, Hash, Midstate};
use crate::sys;

/// Small enough to stay in the processor's cache between the read, the hash and the write.
const CHUNK: usize = 256 << 10;
/// Holes are kept in steps of this.
const HOLE: usize = 4096;

#[derive(Debug)]
pub enum StreamError {
    Read(io::Error),
    Write(io::Error),
    Stopped,
}

/// A file from an offset on.
#[derive(Clone, Copy)]
pub struct Span<'a> {
    pub file: &'a File,
    pub offset: u64,
}

#[derive(Clone, Copy)]
pub struct WriteTo<'a> {
    pub to: Span<'a>,
    /// Leave runs of zeros unwritten. The file must not have data there already.
    pub holes: bool,
}

pub struct Streamer {
    buffer: Vec<u8>,
    /// The zeros that were not written, over all calls.
    pub holes: u64,
}

impl Streamer {
    pub fn new() -> Self {
        Self { buffer: vec![0; CHUNK], holes: 0 }
    }

    /// Moves bytes until `digest` has had `len` of them. It has only those that were written
    /// whole. `step` hears of each chunk, and stops the loop by returning false.
    pub fn run(
        &mut self,
        from: Span,
        write_to: Option<WriteTo>,
        len: u64,
        digest: &mut Digest,
        mut step: impl FnMut(u64, &Digest) -> bool,
    ) -> Result<(), StreamError> {
        while digest.len() < len {
            let done = digest.len();
            let chunk = &mut self.buffer[..(len - done).min(CHUNK as u64) as usize];
            let end = done + chunk.len() as u64;
            sys::read_at(from.file, chunk, from.offset + done).map_err(StreamError::Read)?;
            if let Some(WriteTo { to, holes }) = write_to {
                match holes {
                    true => {
                        self.holes +=
                            write_around_holes(to, chunk, done).map_err(StreamError::Write)?
                    }
                    false => sys::write_at(to.file, chunk, to.offset + done)
                        .map_err(StreamError::Write)?,
                }
            }
            digest.update(chunk);
            if !step(end - done, digest) && end < len {
                return Err(StreamError::Stopped);
            }
        }
        Ok(())
    }

    /// [`Self::run`] from the first byte, giving the checksum.
    pub fn hash(
        &mut self,
        from: Span,
        write_to: Option<WriteTo>,
        len: u64,
        mut step: impl FnMut(u64) -> bool,
    ) -> Result<Hash, StreamError> {
        let mut digest = Digest::resume(Midstate::default());
        self.run(from, write_to, len, &mut digest, |bytes, _| step(bytes))?;
        digest.finish().ok_or(StreamError::Stopped)
    }
}

/// Gives the number of bytes left unwritten.
fn write_around_holes(to: Span, chunk: &[u8], at: u64) -> io::Result<u64> {
    let offset = to.offset + at;
    let is_hole: Vec<bool> =
        chunk.chunks(HOLE).map(|block| block.iter().fold(0, |all, byte| all | byte) == 0).collect();
    let (mut start, mut skipped) = (0, 0);
    for run in is_hole.chunk_by(|a, b| a == b) {
        let end = chunk.len().min(start + run.len() * HOLE);
        match run[0] {
            true => skipped += (end - start) as u64,
            false => sys::write_at(to.file, &chunk[start..end], offset + start as u64)?,
        }
        start = end;
    }
    let end = offset + chunk.len() as u64;
    if is_hole.last() == Some(&true) && to.file.metadata()?.len() < end {
        to.file.set_len(end)?;
    }
    Ok(skipped)
}
