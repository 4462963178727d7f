//! What to do about something that is in the target already.

use std::io;

use super::{
    metadata::Stamper,
    state::{State, Version},
};
use crate::{
    copier::{
        Watch,
        volume::{
            Body,
            stream::{Span, Streamer},
        },
    },
    sys::{self, FileId, FileKind, Folder, Stat},
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    Absent,
    /// It is the wanted file in every way.
    Same(FileId),
    /// Replacing it loses nothing, or was asked for.
    Replace,
    Keep,
}

pub const KEPT: &str = "a different file is there already; --overwrite replaces it";

pub struct Judge<'a> {
    pub state: &'a State<'a>,
    /// For each known volume, whether an earlier run that this one continues put its files here.
    pub is_ours: Vec<bool>,
    pub overwrite: bool,
    pub stamper: &'a Stamper,
    pub watch: Watch<'a>,
}

impl Judge<'_> {
    /// Judges what lies at `path`, which is in `folder`, against the version that should be there.
    pub fn judge(
        &self,
        folder: &Folder,
        path: &[u8],
        wanted: &Version,
        streamer: &mut Streamer,
    ) -> io::Result<Verdict> {
        let name = sys::split_path(path).1;
        let stat = match folder.stat(name) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Verdict::Absent),
            stat => stat?,
        };
        let meta = &wanted.record().meta;
        // With some parts unknown, the time stands in for their checksums.
        let is_known = wanted.is_whole_on(|_| true) || stat.kind != FileKind::File;
        if (is_known || stat.mtime == meta.mtime)
            && self.holds(folder, name, &stat, wanted, streamer)
        {
            let is_same = !is_known || self.stamper.is_stamped(folder, name, &stat, meta);
            return Ok(if is_same { Verdict::Same(stat.id) } else { Verdict::Replace });
        }
        Ok(if self.overwrite || self.is_left_by_us(folder, path, &stat, streamer) {
            Verdict::Replace
        } else {
            Verdict::Keep
        })
    }

    /// Whether it is an older version that an earlier restore put here, and so is safe on a volume.
    pub fn is_left_by_us(
        &self,
        folder: &Folder,
        path: &[u8],
        stat: &Stat,
        streamer: &mut Streamer,
    ) -> bool {
        let name = sys::split_path(path).1;
        let was_restored = |version: &Version| match version.record().body {
            Body::File(_) => version.is_whole_on(|volume| self.is_ours[volume]),
            _ => self.is_ours[version.newest.volume],
        };
        self.state
            .versions(path)
            .filter(was_restored)
            .any(|version| self.holds(folder, name, stat, &version, streamer))
    }

    fn holds(
        &self,
        folder: &Folder,
        name: &[u8],
        stat: &Stat,
        version: &Version,
        streamer: &mut Streamer,
    ) -> bool {
        match (&version.record().body, stat.kind) {
            (Body::Folder, FileKind::Folder) => true,
            (Body::Symlink(target), FileKind::Symlink) => {
                folder.read_link(name).is_ok_and(|found| found == *target)
            }
            (Body::File(_), FileKind::File) if stat.len == version.size() => {
                folder.read(name, false).is_ok_and(|file| {
                    version.contents().all(|(_, piece)| {
                        let from = Span { file: &file, offset: piece.offset() };
                        streamer
                            .hash(from, None, piece.length(), |_| !self.watch.is_stopped())
                            .is_ok_and(|hash| hash == piece.hash)
                    })
                })
            }
            _ => false,
        }
    }
}
