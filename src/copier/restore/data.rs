//! Copying and checking a file's data, from volumes or from elsewhere in the target.

use std::{fs::File, io};

use super::{
    job::is_at_hand,
    metadata::open_owned,
    partial_file::{PartialFile, whole_of},
};
use crate::{
    copier::{
        Watch,
        set::history::Version,
        volume::{
            Content, Digest,
            check::{CHECKSUM_DIFFERS, describe, open_stored},
            stream::{Span, StreamError, Streamer, WriteTo},
        },
        workers::Flusher,
    },
    sys::{self, Folder, Missing, Stat, Trail},
    text::shown,
};

const TWO_VERSIONS: &str =
    "its parts are sound, but of two versions of the file; an update of the set stores it again";

pub enum Trouble {
    /// The data is not what was recorded.
    Damaged(String),
    /// The target refuses this one path.
    Refused(String),
    /// The target is full or failing.
    Target(io::Error),
    Stopped,
}

impl From<io::Error> for Trouble {
    fn from(error: io::Error) -> Self {
        if sys::concerns_one_name(&error) {
            Self::Refused(format!("cannot write: {error}"))
        } else {
            Self::Target(error)
        }
    }
}

/// Whether runs of zeros are left unwritten.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Holes {
    Always,
    /// If the stored file has holes. Format 1 does not say which files had.
    AsStored,
    Never,
}

impl Holes {
    fn of(version: Version) -> Self {
        if version.record().meta.is_sparse { Self::Always } else { Self::AsStored }
    }
}

/// For one thread.
pub struct Copier<'a> {
    watch: Watch<'a>,
    flusher: &'a Flusher,
    streamer: Streamer,
    /// The volume last read, by position.
    volume: Option<(usize, Trail)>,
}

impl<'a> Copier<'a> {
    pub fn new(watch: Watch<'a>, flusher: &'a Flusher) -> Self {
        Self { watch, flusher, streamer: Streamer::new(), volume: None }
    }

    /// Fills an empty file from a stored one that is whole on the volumes at hand.
    pub fn join(&mut self, stored: Version, to: &File, wanted: Version) -> Result<(), Trouble> {
        let (mut spoilt, mut damage) = (Vec::new(), String::new());
        // Two writings of a volume may be at hand, and one may be sound.
        let whole = 'joining: loop {
            let is_usable = |piece| is_at_hand(piece) && !spoilt.contains(&piece);
            if !stored.is_whole_on(is_usable) {
                return Err(Trouble::Damaged(damage));
            }
            let mut whole = Digest::new();
            for piece in stored.joining(is_usable) {
                match self.add_piece(piece, to, Holes::of(wanted), Some(&mut whole)) {
                    Err(Trouble::Damaged(reason)) => {
                        to.set_len(0)?;
                        spoilt.push(piece);
                        damage = reason;
                        continue 'joining;
                    }
                    added => added?,
                }
            }
            break whole;
        };
        let is_one_version = stored.record().part().is_none()
            || wanted.whole_hash().is_none_or(|hash| whole.finish() == Some(hash));
        if is_one_version { Ok(()) } else { Err(Trouble::Damaged(TWO_VERSIONS.into())) }
    }

    /// Copies one stored piece to its place in `to`, and checks it.
    /// If it is sound, it is added to `whole`.
    fn add_piece(
        &mut self,
        piece: Version,
        to: &File,
        holes: Holes,
        whole: Option<&mut Digest>,
    ) -> Result<(), Trouble> {
        let (record, root) =
            (piece.record(), piece.volume().at_hand.as_deref().unwrap_or("".as_ref()));
        let path = record.stored_path().unwrap_or_default();
        let damaged = |reason: String| {
            Trouble::Damaged(format!("{}: {reason}", shown(&root.join(sys::path_of(path)))))
        };
        let trail = match self.volume.take() {
            Some((open, trail)) if open == piece.position() => trail,
            _ => Trail::new(
                Folder::open(root).map_err(|error| damaged(describe(&error)))?,
                Missing::Fail,
            ),
        };
        let trail = &mut self.volume.insert((piece.position(), trail)).1;
        let content = record.content().ok_or_else(|| damaged("not a file".into()))?;
        let (from, stat) = open_stored(trail, path, content).map_err(damaged)?;
        let to = WriteTo {
            to: Span { file: to, offset: content.offset() },
            holes: holes == Holes::Always || (holes == Holes::AsStored && stat.sparse),
        };
        self.copy(Span { file: &from, offset: 0 }, to, content, whole)?.map_err(damaged)
    }

    /// The inner error is what is wrong with the data.
    fn copy(
        &mut self,
        from: Span,
        to: WriteTo,
        content: &Content,
        whole: Option<&mut Digest>,
    ) -> Result<Result<(), String>, Trouble> {
        // The first piece's own hash is the start of the whole file's.
        let mut longer = whole.as_deref().filter(|whole| whole.len() > 0).cloned();
        let (watch, flusher, mut own) = (self.watch, self.flusher, Digest::new());
        let step = |chunk: &[u8], _: &Digest| {
            longer.iter_mut().for_each(|whole| whole.update(chunk));
            flusher.wrote(chunk.len() as u64);
            watch.read(chunk) && !flusher.has_failed()
        };
        match self.streamer.run(from, Some(to), content.length(), &mut own, step) {
            Ok(()) if own.finish() == Some(content.hash) => {}
            Ok(()) => return Ok(Err(CHECKSUM_DIFFERS.into())),
            Err(StreamError::Read(error)) => return Ok(Err(describe(&error))),
            Err(StreamError::Write(error)) => return Err(error.into()),
            Err(StreamError::Stopped) => return Err(Trouble::Stopped),
        }
        if let Some(whole) = whole {
            *whole = longer.unwrap_or(own);
        }
        Ok(Ok(()))
    }

    /// Fills an empty file from one in the target that should have a version's data.
    pub fn copy_local(
        &mut self,
        folder: &Folder,
        name: &[u8],
        version: Version,
        to: &File,
    ) -> Result<(), Trouble> {
        let changed = |reason: String| {
            Trouble::Refused(format!(
                "its data was to come from {}: {reason}",
                shown(&folder.path_to(name))
            ))
        };
        let from = open_owned(folder, name).map_err(|error| changed(describe(&error)))?;
        let holes = version.record().meta.is_sparse || Stat::of_file(&from)?.sparse;
        for content in whole_of(version) {
            let offset = content.offset();
            self.copy(
                Span { file: &from, offset },
                WriteTo { to: Span { file: to, offset }, holes },
                &content,
                None,
            )?
            .map_err(changed)?;
        }
        Ok(())
    }

    /// Whether a file has a version's data. It may have waited for weeks, where anything could touch it.
    pub fn is_intact(&mut self, file: &File, version: Version) -> bool {
        let is_as_long = Stat::of_file(file).is_ok_and(|stat| stat.len == version.size());
        is_as_long && self.streamer.compare(file, whole_of(version).iter(), self.watch).is_some()
    }

    /// Adds the pieces at hand to a partial file, and notes in `partial` those that are in place.
    /// When that makes it whole, all of them are checked.
    pub fn gather(
        &mut self,
        stored: Version,
        file: &File,
        partial: &mut PartialFile,
    ) -> Result<(), Trouble> {
        let mut outcome = Ok(());
        for piece in stored.pieces().filter(|&piece| is_at_hand(piece)) {
            let Some(content) = piece.record().content().filter(|content| !partial.has(content))
            else {
                continue;
            };
            // Holes must not let what an earlier attempt wrote show through.
            let is_blank = Stat::of_file(file)?.len <= content.offset()
                || sys::punch_hole(file, content.offset(), content.length()).is_ok();
            let overlapped = partial.remove(content);
            let holes = if is_blank { Holes::of(piece) } else { Holes::Never };
            match self.add_piece(piece, file, holes, None) {
                Ok(()) => partial.add(content),
                Err(damage @ Trouble::Damaged(_)) => outcome = Err(damage),
                Err(other) => return Err(other),
            }
            // Two writings of a file may have cut it in different places.
            for other in overlapped {
                if self.streamer.compare(file, std::iter::once(&other), self.watch).is_some() {
                    partial.add(&other);
                }
            }
        }
        let has =
            |piece: Version| piece.record().content().is_some_and(|content| partial.has(content));
        if !stored.is_whole_on(has) {
            return outcome;
        } else if self.is_intact(file, stored) {
            return Ok(());
        } else if self.watch.is_stopped() {
            return Err(Trouble::Stopped);
        }
        let before = partial.count();
        for content in stored.contents() {
            if partial.has(content)
                && self.streamer.compare(file, std::iter::once(content), self.watch).is_none()
            {
                partial.remove(content);
            }
        }
        Err(match partial.count() < before {
            true => Trouble::Refused("parts of it that an earlier restore gathered are damaged; restore their volumes again".into()),
            false => Trouble::Damaged(TWO_VERSIONS.into()),
        })
    }
}
