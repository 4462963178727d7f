//! Deciding, path by path, what the volumes at hand can give and which others are needed.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    Settings,
    files::Job,
    partial_file::PartialFile,
    state::{Known, State, Version, covers},
};
use crate::{
    copier::{
        drive::Naming,
        scan::Omission,
        set::Restored,
        volume::{Body, names},
    },
    sys::{FileKind, Trail, parents, split_path},
};

const SHADOWED: &str =
    "this drive takes it for another file of the set, whose name differs only by case";

#[derive(Default)]
pub struct Survey<'a> {
    pub jobs: Vec<Job<'a>>,
    /// The folders to make or to pass through; sorted, so parents come first.
    pub folders: BTreeSet<&'a [u8]>,
    /// Paths that the set no longer has; sorted.
    pub deleted: Vec<&'a [u8]>,
    /// Versions whose gathered parts, if there are any, are of no more use.
    pub outdated: Vec<(&'a [u8], Version<'a>)>,
    pub missing: BTreeSet<u32>,
    pub waiting: Vec<Omission>,
    pub problems: Vec<Omission>,
    /// The job of each record that has several names, by the record's address.
    linked: FxHashMap<usize, usize>,
}

pub struct Surveyor<'a> {
    pub settings: &'a Settings,
    pub known: &'a [Known],
    pub state: &'a State<'a>,
    pub earlier: &'a Restored,
    /// The highest volume whose manifest is unknown: 0 if none, `u32::MAX` if more may follow.
    pub unknown_up_to: u32,
    /// The position of the first known volume of a run that has not ended.
    pub unfinished_from: usize,
    pub target: Trail,
}

impl<'a> Survey<'a> {
    fn add(&mut self, path: &'a [u8], version: Version<'a>) {
        parents(path).take_while(|&above| self.folders.insert(above)).for_each(drop);
        let (record, next) = (version.record(), self.jobs.len());
        if record.body == Body::Folder {
            self.folders.insert(path);
            return;
        }
        let job = match record.links() {
            [] => next,
            _ => *self.linked.entry(std::ptr::from_ref(record).addr()).or_insert(next),
        };
        match self.jobs.get_mut(job) {
            Some(job) => job.paths.push(path),
            None => self.jobs.push(Job {
                version,
                paths: vec![path],
                is_fresh: false,
                fate: Default::default(),
            }),
        }
    }
}

impl<'a> Surveyor<'a> {
    pub fn survey(mut self) -> Survey<'a> {
        let (state, only) = (self.state, &self.settings.only);
        let is_asked_for = |path: &&[u8]| only.is_empty() || only.iter().any(|it| it.covers(path));
        let mut paths: Vec<&[u8]> = state.paths().filter(is_asked_for).collect();
        paths.sort_unstable_by_key(|path| split_path(path));
        let mut survey = Survey::default();
        let is_live =
            |path: &&[u8]| state.newest(path).is_some_and(|it| it.record.body != Body::Deleted);
        for pattern in only.iter().filter(|_| self.unknown_up_to == 0) {
            if !paths.iter().copied().filter(is_live).any(|path| pattern.covers(path)) {
                let reason =
                    "nothing in the set matches this --only; `copyplus find` shows its paths";
                survey.problems.push(Omission::failure(pattern.text().as_bytes(), reason));
            }
        }
        let shadowed = self.shadowed(&paths);
        for path in paths {
            match shadowed.contains(path) {
                true => survey.problems.push(Omission::failure(path, SHADOWED)),
                false => _ = self.look_at(path, &mut survey),
            }
        }
        survey.deleted.sort_unstable();
        // A folder that loses an entry needs its time again.
        let emptied: Vec<&[u8]> = survey.deleted.iter().flat_map(|path| parents(path)).collect();
        let is_folder =
            |path: &&[u8]| state.newest(path).is_some_and(|it| it.record.body == Body::Folder);
        survey.folders.extend(
            emptied.into_iter().filter(is_folder).filter(|path| self.target.go(path).is_ok()),
        );
        survey
    }

    /// The paths at which a target that ignores case has another of the set's files.
    fn shadowed(&mut self, paths: &[&'a [u8]]) -> FxHashSet<&'a [u8]> {
        // Without --overwrite, nothing that differs is replaced anyway.
        let paths = paths.iter().copied().filter(|_| self.settings.overwrite);
        let mut folded: Vec<(Vec<u8>, &[u8])> =
            paths.map(|path| (names::fold(path, Naming::Windows), path)).collect();
        folded.sort_unstable();
        let alike = folded.chunk_by(|a, b| a.0 == b.0).filter(|group| group.len() > 1).flatten();
        let mut is_shadowed = |path: &[u8]| {
            let is_file = self.target.stat(path).is_ok_and(|stat| stat.kind != FileKind::Folder);
            is_file
                && std::iter::once(path).chain(parents(path)).any(|step| {
                    let listed = self
                        .target
                        .beside(step)
                        .and_then(|(folder, name)| Ok(folder.names()?.iter().any(|it| it == name)));
                    listed.is_ok_and(|is_listed| !is_listed)
                })
        };
        alike.map(|(_, path)| *path).filter(|path| is_shadowed(path)).collect()
    }

    fn is_at_hand(&self, volume: usize) -> bool {
        self.known[volume].path.is_some()
    }

    /// Decides what is done about one path.
    fn look_at(&mut self, path: &'a [u8], survey: &mut Survey<'a>) -> Option<()> {
        let state = self.state;
        let mut versions = state.versions(path).peekable();
        let wanted = loop {
            let version = versions.next()?;
            let older = versions.peek().filter(|it| it.record().body != Body::Deleted);
            let Some(problem) = self.objection(path, &version, older) else { break version };
            survey.problems.extend(problem);
            survey.outdated.push((path, version));
        };
        let older: Vec<Version> =
            if wanted.record().body == Body::Folder { Vec::new() } else { versions.collect() };
        survey.outdated.extend(
            older.iter().filter(|it| it.record().part().is_some()).map(|it| (path, it.clone())),
        );
        let may_be_buried = wanted.newest.volume + 1 < self.known.len();
        if wanted.record().body == Body::Deleted
            || (may_be_buried && state.is_buried(path, wanted.newest))
        {
            survey.deleted.push(path);
            return None;
        }
        // A folder or a link needs no data, so any volume that has it will do.
        let needs_no_data = wanted.record().content().is_none()
            && state.versions(path).any(|it| self.is_at_hand(it.newest.volume));
        if needs_no_data || wanted.is_whole_on(|it| self.is_at_hand(it)) {
            survey.add(path, wanted);
        } else if !self.is_in_place(path, &wanted, &older) {
            self.make_do(path, wanted, older, survey);
        }
        Some(())
    }

    /// Whether a version must be passed over for the one before it, and what to say if so.
    fn objection(
        &self,
        path: &[u8],
        version: &Version,
        older: Option<&Version>,
    ) -> Option<Option<Omission>> {
        let (record, number) = (version.record(), self.known[version.newest.volume].number);
        let instead = if older.is_some() { "; an older version stands in for it" } else { "" };
        let failure = |reason: String| Omission::failure(path, reason + instead);
        match (&record.body, record.part()) {
            // Until its run has ended, a deleted file may be one that was renamed and not yet copied.
            (Body::Deleted, _)
                if older.is_some() && version.newest.volume >= self.unfinished_from =>
            {
                Some(None)
            }
            // The volume as first written is known too.
            (Body::Omitted, _)
                if older.is_some_and(|it| self.known[it.newest.volume].number == number) =>
            {
                Some(None)
            }
            (Body::Omitted, _) => {
                Some(Some(failure(format!("volume {number} had to be written without it"))))
            }
            // It lacks parts that no unseen volume can have.
            (_, Some(part))
                if self.unknown_up_to < part.first && !version.is_whole_on(|_| true) =>
            {
                Some(Some(match self.settings.as_of {
                    Some(last) => Omission {
                        is_failure: false,
                        ..failure(format!("its parts go on past volume {last}"))
                    },
                    None => failure("the set does not hold all its parts".into()),
                }))
            }
            _ => None,
        }
    }

    /// For an entry that the volumes at hand do not hold whole.
    fn make_do(
        &mut self,
        path: &'a [u8],
        wanted: Version<'a>,
        older: Vec<Version<'a>>,
        survey: &mut Survey<'a>,
    ) {
        let gathered = |name: &[u8]| {
            self.target
                .beside(name)
                .map(|(folder, _)| PartialFile::new(name, &wanted).noted(folder))
        };
        let mut has: Vec<(u64, u64)> =
            wanted.record().paths().flat_map(gathered).flatten().map(|it| it.range()).collect();
        let mut gives_parts = false;
        for piece in wanted.pieces() {
            let range = piece.record.part().map(|part| (part.offset, part.length));
            if self.is_at_hand(piece.volume) {
                has.extend(range);
                gives_parts = true;
            } else if !range.is_some_and(|range| has.contains(&range)) {
                survey.missing.insert(self.known[piece.volume].number);
            }
        }
        // Should the rest never come, an older version is better than none.
        let is_short = !gives_parts || !covers(has, wanted.size());
        let mut older = older.into_iter().take_while(|it| it.record().body != Body::Deleted);
        if let Some(older) = older.find(|it| it.is_whole_on(|volume| self.is_at_hand(volume)))
            && is_short
            && self.target.stat(path).is_err()
        {
            let newest = self.known[wanted.newest.volume].number;
            survey.waiting.push(Omission::harmless(
                path,
                format!("this is an older version; the newest needs volume {newest} or later"),
            ));
            survey.add(path, older);
        }
        if gives_parts {
            survey.add(path, wanted);
        }
    }

    /// A quick look, for an entry whose volume is not at hand.
    fn is_in_place(&mut self, path: &[u8], wanted: &Version, older: &[Version]) -> bool {
        let Ok(stat) = self.target.stat(path) else { return false };
        let record = wanted.record();
        // The target may round times.
        let is_near = |version: &Version| {
            stat.mtime.seconds.abs_diff(version.record().meta.mtime.seconds) <= 2
        };
        let was_restored = wanted
            .pieces()
            .all(|piece| self.earlier.volumes.contains(&self.known[piece.volume].number));
        let could_be_older = older
            .iter()
            .any(|it| it.size() == wanted.size() && it.record().meta.mtime == record.meta.mtime);
        let is_as_old = (stat.mtime == record.meta.mtime && !could_be_older)
            || (was_restored && is_near(wanted));
        match record.body {
            Body::Folder => stat.kind == FileKind::Folder,
            Body::Symlink(_) => stat.kind == FileKind::Symlink && is_as_old,
            _ => stat.kind == FileKind::File && stat.len == wanted.size() && is_as_old,
        }
    }
}
