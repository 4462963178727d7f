//! Looking at what the target has at each path.

use std::{fs::File, io};

use rustc_hash::FxHashMap;

use super::metadata::{Stamper, open_owned};
use crate::{
    copier::{
        Watch,
        set::{
            evidence::Evidence,
            history::{ContentKey, State, Version},
        },
        volume::{Body, Hash, stream::Streamer},
    },
    sys::{self, FileId, FileKind, Folder, Stamp, Stat},
};

#[derive(Clone, Default)]
pub enum Found<'h> {
    #[default]
    Nothing,
    /// The wanted data, though perhaps not its metadata.
    Right(Box<InPlace>),
    /// Another of the path's versions.
    Known(Version<'h>, Stamp),
    Folder,
    /// Something that the set never had there.
    Foreign,
    /// It cannot be looked at, for this reason.
    Barred(Box<str>),
}

#[derive(Clone)]
pub struct InPlace {
    pub id: FileId,
    pub links: u64,
    pub stamp: Stamp,
    pub has_metadata: bool,
}

/// For one thread.
pub struct Surveyor<'a, 'h> {
    state: &'a State<'h>,
    evidence: &'a Evidence,
    stamper: &'a Stamper,
    watch: Watch<'a>,
    streamer: Streamer,
    /// So that a file with many names is read once.
    hashes: FxHashMap<FileId, Option<Hash>>,
    /// The last split file of format 1 that a file with several names was found to be.
    last_match: Option<(FileId, ContentKey)>,
}

impl<'a, 'h> Surveyor<'a, 'h> {
    pub fn new(
        state: &'a State<'h>,
        evidence: &'a Evidence,
        stamper: &'a Stamper,
        watch: Watch<'a>,
    ) -> Self {
        Self {
            state,
            evidence,
            stamper,
            watch,
            streamer: Streamer::new(),
            hashes: FxHashMap::default(),
            last_match: None,
        }
    }

    /// Looks at `name` in `folder`, which stands for `path` of the set.
    pub fn look(
        &mut self,
        folder: &Folder,
        name: &[u8],
        path: &[u8],
        wanted: Option<Version<'h>>,
    ) -> Found<'h> {
        let stat = match folder.stat(name) {
            Ok(stat) if stat.kind == FileKind::Folder => return Found::Folder,
            Ok(stat) => stat,
            Err(error) if sys::is_absent(&error) => return Found::Nothing,
            Err(error) => return Found::Barred(format!("cannot write: {error}").into()),
        };
        let versions = || wanted.into_iter().chain(self.state.all_versions(path));
        let held = match stat.kind {
            FileKind::Symlink => {
                let body = folder.read_link(name).map(Body::Symlink).ok();
                versions().find(|version| Some(&version.record().body) == body.as_ref())
            }
            FileKind::File => {
                let candidates: Vec<Version> =
                    versions().filter(|it| it.is_file() && it.size() == stat.len).collect();
                self.identify(&candidates, &stat, path, || open_owned(folder, name))
            }
            _ => None,
        };
        // Opening a file that its owner may not read changes its stamp.
        let now = if stat.mode & 0o400 == 0 { folder.stat(name).unwrap_or(stat) } else { stat };
        match held {
            Some(version) if Some(version) == wanted => {
                let has_metadata =
                    self.stamper.is_stamped(folder, name, &stat, &version.record().meta);
                Found::Right(Box::new(InPlace {
                    id: stat.id,
                    links: stat.links,
                    stamp: now.stamp(),
                    has_metadata,
                }))
            }
            Some(version) => Found::Known(version, now.stamp()),
            None => Found::Foreign,
        }
    }

    /// The first candidate whose data the file has. Size and time never decide that.
    fn identify(
        &mut self,
        candidates: &[Version<'h>],
        stat: &Stat,
        path: &[u8],
        open: impl FnOnce() -> io::Result<File>,
    ) -> Option<Version<'h>> {
        let first = *candidates.first()?;
        let seen = self
            .last_match
            .filter(|it| it.0 == stat.id)
            .map(|it| it.1)
            .or_else(|| self.evidence.content_of(stat.stamp(), path));
        let has_key = |version: &&Version| {
            Some(version.key()) == seen
                || (seen.is_some() && version.data().map(Version::key) == seen)
        };
        if let Some(&version) =
            candidates.iter().find(has_key).or((stat.len == 0).then_some(&first))
        {
            return Some(version);
        }
        let file = open().ok()?;
        let mut hash = self.hashes.get(&stat.id).copied();
        self.watch.meter.show(path);
        let holds = |version: &&Version| match version.whole_hash() {
            Some(whole) => {
                *hash.get_or_insert_with(|| self.streamer.hash_of(&file, 0, stat.len, self.watch))
                    == Some(whole)
            }
            None => {
                version.is_whole_on(|_| true)
                    && self.streamer.compare(&file, version.contents(), self.watch).is_some()
            }
        };
        let held = candidates.iter().find(holds).copied();
        if stat.links > 1 {
            self.hashes.extend(hash.map(|hash| (stat.id, hash)));
            self.last_match = held.map(|version| (stat.id, version.key()));
        }
        held
    }
}
