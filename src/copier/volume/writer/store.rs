//! Copying files into an open volume.

use std::{
    fs::File,
    io::{self, ErrorKind},
    sync::{
        Mutex,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
};

use rustc_hash::FxHashMap;

use super::{Item, ItemState, OpenVolume, Reading, open_volume::tolerate};
use crate::{
    copier::{
        Error,
        error::Context,
        scan::SourceReader,
        volume::{
            Body, Data, Digest, Hash, Midstate, UNHASHED,
            line::Line,
            stream::{Span, StreamError, Streamer, WriteTo},
        },
        workers::{self, lock},
    },
    sys::{self, FileKind, Missing, Stat, Trail},
};

/// What a small file adds to the unflushed data beyond its length.
const FILE_OVERHEAD: u64 = 2048;

/// Up to this length, a file is looked at only after its copy, which saves a call.
const SMALL: u64 = 32 << 10;

/// How a round of storing ended.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RoundEnd {
    AllTried,
    /// The items that were not reached still wait.
    DriveFull,
}

/// Journal lines that wait for the next flush.
#[derive(Default)]
struct Pending {
    whole: Vec<u8>,
    /// By stored path.
    unfinished: FxHashMap<Vec<u8>, Vec<u8>>,
}

struct Round<'a> {
    volume: &'a OpenVolume,
    reading: Reading<'a>,
    pending: Mutex<Pending>,
    is_full: AtomicBool,
    has_failed: AtomicBool,
}

impl OpenVolume {
    /// Stores the waiting items, in their order, and leaves each one's fate in its state.
    pub(super) fn store(
        &mut self,
        items: &mut [Item],
        reading: Reading,
    ) -> Result<RoundEnd, Error> {
        let mut pending = Pending::default();
        for item in &*items {
            if let ItemState::Begun(partial) = &item.state {
                pending.note(item, partial);
            }
        }
        let (is_full, has_failed) = Default::default();
        let round =
            Round { volume: self, reading, pending: Mutex::new(pending), is_full, has_failed };
        let tasks = workers::by_folder(items, |item| (&item.record.path, item.record.length()));
        let work = || workers::share(tasks, reading.jobs, |tasks| round.work(tasks));
        let (holes, flushed) = self.flusher.during(|| round.checkpoint(), work);
        let is_full = round.is_full.load(Relaxed);
        let holes = holes.into_iter().sum::<Result<u64, Error>>()?;
        flushed.or_fail("flush", self.path())?;
        if reading.watch.is_stopped() {
            reading.watch.stage(crate::copier::Stage::Flushing);
            round.checkpoint().and_then(|()| self.flush()).or_fail("flush", self.path())?;
            return Err(Error::Stopped);
        }
        self.holes += holes;
        Ok(if is_full { RoundEnd::DriveFull } else { RoundEnd::AllTried })
    }
}

impl Pending {
    fn note(&mut self, item: &Item, partial: &Midstate) {
        let mut line = Vec::new();
        item.checkpoint(Some(partial)).write(&mut line);
        self.unfinished.insert(item.record.stored_path().unwrap_or_default().to_vec(), line);
    }
}

impl Round<'_> {
    fn checkpoint(&self) -> io::Result<()> {
        let (whole, unfinished) = {
            let mut pending = lock(&self.pending);
            let unfinished: Vec<u8> = pending.unfinished.values().flatten().copied().collect();
            (std::mem::take(&mut pending.whole), unfinished)
        };
        self.volume.flush()?;
        match lock(&self.volume.journal).append(whole, &unfinished) {
            // Without the checkpoint, a resumed run only repeats more.
            Err(error) if sys::is_full(&error) => Ok(()),
            appended => appended,
        }
    }

    fn must_stop(&self) -> bool {
        self.reading.watch.is_stopped()
            || self.has_failed.load(Relaxed)
            || self.volume.flusher.has_failed()
    }

    /// Gives the bytes that were left as holes.
    fn work(&self, tasks: &mut dyn Iterator<Item = &mut [Item]>) -> Result<u64, Error> {
        let path = self.volume.path();
        let mut worker = Worker {
            round: self,
            source: self.reading.reader(),
            trail: Trail::new(self.volume.folder.reopen().or_fail("open", path)?, Missing::Make),
            streamer: Streamer::new(),
        };
        for item in tasks
            .flatten()
            .filter(|item| matches!(item.state, ItemState::Waiting | ItemState::Begun(_)))
        {
            if self.must_stop() || self.is_full.load(Relaxed) {
                break;
            }
            self.reading.watch.meter.show(&item.record.path);
            item.state = match worker.store(item) {
                Ok(state) => state,
                Err(StreamError::Stopped) => break,
                Err(StreamError::Read(error)) if error.kind() == ErrorKind::UnexpectedEof => {
                    ItemState::Changed
                }
                Err(StreamError::Read(error)) => ItemState::Unreadable(error),
                Err(StreamError::Write(error)) if sys::is_full(&error) => {
                    self.is_full.store(true, Relaxed);
                    ItemState::Waiting
                }
                Err(StreamError::Write(error)) if concerns_one_file(&error) => {
                    ItemState::Rejected(error)
                }
                Err(StreamError::Write(error)) => {
                    self.has_failed.store(true, Relaxed);
                    let stored = item.record.stored_path().unwrap_or_default();
                    return Err(error).or_fail("write", &self.volume.folder.path_to(stored));
                }
            };
            if item.record.content().is_some() {
                let mut pending = lock(&self.pending);
                pending.unfinished.remove(item.record.stored_path().unwrap_or_default());
                if item.is_stored() {
                    item.checkpoint(None).write(&mut pending.whole);
                }
            }
            self.volume.flusher.wrote(FILE_OVERHEAD);
        }
        Ok(worker.streamer.holes)
    }
}

fn concerns_one_file(error: &io::Error) -> bool {
    use ErrorKind::*;
    matches!(
        error.kind(),
        InvalidInput
            | InvalidFilename
            | AlreadyExists
            | NotADirectory
            | FileTooLarge
            | TooManyLinks
    )
}

struct Worker<'a> {
    round: &'a Round<'a>,
    source: SourceReader<'a>,
    trail: Trail,
    streamer: Streamer,
}

impl Worker<'_> {
    fn store(&mut self, item: &mut Item) -> Result<ItemState, StreamError> {
        let record = &item.record;
        let stored = match (&record.body, record.stored_path()) {
            (Body::File(_), Some(_)) => return self.store_file(item),
            (Body::Folder, Some(path)) => self.trail.go(path).map(drop),
            (Body::Symlink(target), Some(path)) => {
                self.trail.beside(path).and_then(|(folder, name)| {
                    folder.symlink(name, target)?;
                    folder.set_link_mtime(name, record.meta.mtime).or_else(tolerate)
                })
            }
            _ => Ok(()),
        };
        stored.map(|()| ItemState::Stored).map_err(StreamError::Write)
    }

    fn store_file(&mut self, item: &mut Item) -> Result<ItemState, StreamError> {
        let (volume, record) = (self.round.volume, &item.record);
        let (size, offset) =
            record.content().map_or((0, 0), |content| (content.size, content.offset()));
        let source = self
            .source
            .open(item.moved_to.as_ref().unwrap_or(&record.path))
            .map_err(StreamError::Read)?;
        // The look after the copy is the one that counts. For a small file it is the only one.
        let before = (size > SMALL || item.stamp.is_none())
            .then(|| Stat::of_file(&source))
            .transpose()
            .map_err(StreamError::Read)?;
        item.stamp = item.stamp.or(before.map(|stat| stat.stamp()));
        let expected = (FileKind::File, size, item.stamp);
        let is_as_recorded = |now: &Stat| (now.kind, now.len, Some(now.stamp())) == expected;
        if before.is_some_and(|stat| !is_as_recorded(&stat)) {
            return Ok(ItemState::Changed);
        }

        // The owner here is whoever runs the copy: so no set-id bits, and the owner can read.
        let mode = record.meta.mode & 0o777 | 0o400;
        let partial = if let ItemState::Begun(partial) = &item.state {
            partial.clone()
        } else {
            Midstate::default()
        };
        let copy = self.open_copy(item, mode, partial.len()).map_err(StreamError::Write)?;
        let keeps_holes = !volume.drive.rules.file_system.is_from_windows();
        let write_to = WriteTo {
            to: Span { file: &copy, offset: 0 },
            holes: before.is_some_and(|stat| stat.sparse) && keeps_holes,
        };
        let (round, mut noted) = (self.round, partial.len());
        let mut whole = self.prefix(item, &source, offset + partial.len())?;
        let mut digest = Digest::resume(partial);
        let streamed = self.streamer.run(
            Span { file: &source, offset },
            Some(write_to),
            record.length(),
            &mut digest,
            |chunk, digest| {
                let bytes = chunk.len() as u64;
                round.reading.watch.meter.advance(bytes);
                if let Some(whole) = &mut whole {
                    whole.update(chunk);
                }
                if digest.midstate().len() > noted && !volume.drive.flush_each_file {
                    noted = digest.midstate().len();
                    lock(&round.pending).note(item, digest.midstate());
                }
                volume.flusher.wrote(bytes);
                !round.must_stop()
            },
        );
        let (state, hash) = match (streamed, digest.finish()) {
            (Ok(()), Some(hash)) => (ItemState::Stored, hash),
            // A part may end anywhere, so what the drive took is kept.
            (Err(StreamError::Write(error)), Some(hash))
                if sys::is_full(&error) && record.part().is_some() && digest.len() > 0 =>
            {
                round.is_full.store(true, Relaxed);
                copy.set_len(digest.len()).map_err(StreamError::Write)?;
                (ItemState::Shortened, hash)
            }
            (streamed, _) => return Err(streamed.err().unwrap_or(StreamError::Stopped)),
        };
        if !is_as_recorded(&Stat::of_file(&source).map_err(StreamError::Read)?) {
            return Ok(ItemState::Changed);
        }
        self.finish_copy(&copy, mode, record.meta.mtime).map_err(StreamError::Write)?;
        let length = digest.len();
        self.note_hashes(item, hash, length, if offset == 0 { Some(digest) } else { whole });
        Ok(state)
    }

    /// The hash of a split file's first `len` bytes, for a part after the first. It is read from
    /// the source only if this part needs the whole file's checksum, and no earlier part left it.
    fn prefix(
        &mut self,
        item: &Item,
        source: &File,
        len: u64,
    ) -> Result<Option<Digest>, StreamError> {
        let Some(content) = item.record.content().filter(|content| content.offset() > 0) else {
            return Ok(None);
        };
        let (round, path) = (self.round, &item.record.path);
        let kept = lock(round.reading.prefixes).remove(path);
        let kept = kept.filter(|(stamp, digest)| Some(*stamp) == item.stamp && digest.len() == len);
        if kept.is_some() || content.whole_hash() != Some(UNHASHED) {
            return Ok(kept.map(|(_, digest)| digest));
        }
        let mut digest = Digest::new();
        self.streamer.run(Span { file: source, offset: 0 }, None, len, &mut digest, |_, _| {
            !round.must_stop()
        })?;
        Ok(Some(digest))
    }

    /// `so_far` is the hash of the file up to the end of what was stored, if that is known.
    fn note_hashes(&self, item: &mut Item, hash: Hash, length: u64, so_far: Option<Digest>) {
        let Some(content) = item.record.content_mut() else { return };
        content.hash = hash;
        let Data::Part(stored) = &mut content.data else { return };
        stored.part.length = length;
        if stored.part.end() < content.size {
            stored.whole = None;
            let prefix = item.stamp.zip(so_far).map(|it| (item.record.path.clone(), it));
            lock(self.round.reading.prefixes).extend(prefix);
        } else if stored.whole == Some(UNHASHED) {
            stored.whole = so_far.and_then(|digest| digest.finish());
        }
    }

    /// Opens the stored file with its first `keep` bytes, which only a resumed file has.
    fn open_copy(&mut self, item: &Item, mode: u16, keep: u64) -> io::Result<File> {
        let (folder, name) = self.trail.beside(item.record.stored_path().unwrap_or_default())?;
        if keep == 0 {
            // A file that may be resumed must be writable until it is whole.
            return folder.create(name, mode | 0o200);
        }
        let copy = folder.edit(name).or_else(|_| {
            sys::set_mode(&folder.read(name, false)?, 0o600)?;
            folder.edit(name)
        })?;
        copy.set_len(keep)?;
        Ok(copy)
    }

    fn finish_copy(&self, copy: &File, mode: u16, mtime: sys::Time) -> io::Result<()> {
        let volume = self.round.volume;
        // Creating gave it the mode already, unless the umask took something away.
        if mode & 0o200 == 0 || mode & !volume.default_mode & 0o777 != 0 {
            volume.set_mode(copy, mode).or_else(tolerate)?;
        }
        volume.set_mtime(copy, mtime).or_else(tolerate)?;
        if volume.drive.flush_each_file { copy.sync_all() } else { Ok(()) }
    }
}
