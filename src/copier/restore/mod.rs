//! Giving back the newest state of a set, from its volumes in any order.
//!
//! What is newest comes from every manifest that is known: those at hand and those in the catalog.
//! What is still needed comes from looking at the target, so runs can follow each other freely.

mod existing;
mod files;
mod metadata;
mod partial_file;
mod pass;
mod state;
mod survey;

use std::{
    collections::BTreeSet,
    path::{Path, PathBuf},
};

use rustc_hash::FxHashMap;
use state::Known;

use crate::{
    copier::{
        Amount, Error, Watch,
        error::Context,
        scan::Omission,
        set::{
            Catalog, Restored, SetFolder,
            sealed::{self, Loaded, Sealed},
        },
        swap::{DriveSlot, next_volumes},
        volume::{Manifest, SetId, named_volumes},
    },
    sys::{self, Folder, bytes_of},
    text::{Pattern, counted, shown},
};

pub struct Settings {
    pub folders: Vec<PathBuf>,
    pub to: PathBuf,
    pub only: Vec<Pattern>,
    pub overwrite: bool,
    pub as_of: Option<u32>,
    pub set: Option<String>,
    pub swap: bool,
    pub jobs: Option<usize>,
    pub catalog: Option<Catalog>,
}

#[derive(Default)]
pub struct Report {
    pub set: String,
    /// The volumes that were read.
    pub volumes: BTreeSet<u32>,
    pub restored: Amount,
    /// Files that were in place already.
    pub unchanged: u64,
    /// Files of an earlier restore that the set has deleted since.
    pub removed: u64,
    pub missing: Vec<u32>,
    /// The newest volume known, if it says that more follow.
    pub goes_on_after: Option<u32>,
    /// Files that are there in part, or in an older version, until a missing volume comes.
    pub waiting: Vec<Omission>,
    pub problems: Vec<Omission>,
    pub error: Option<Error>,
}

impl Report {
    pub fn verdict(&self) -> Result<(), Error> {
        let has_failed = self.problems.iter().any(|problem| problem.is_failure);
        match (&self.error, self.still_needed()) {
            (Some(error), _) => Err(error.clone()),
            (_, Some(message)) if has_failed => Err(Error::Failed(message)),
            (_, Some(message)) => Err(Error::MoreVolumes(message)),
            _ if has_failed => Err(Error::Problems),
            _ => Ok(()),
        }
    }

    fn still_needed(&self) -> Option<String> {
        let missing = (!self.missing.is_empty())
            .then(|| format!("still missing: {}", named_volumes(&self.missing)));
        let later = self.goes_on_after.map(|last| {
            format!("the set goes on after volume {last}: volume {} is missing, or the copy was never finished", last + 1)
        });
        let needs: Vec<String> = missing.into_iter().chain(later).collect();
        (!needs.is_empty()).then(|| needs.join("; ") + ". Restore the rest into the same folder")
    }

    pub fn wants_more(&self) -> bool {
        !self.missing.is_empty() || self.goes_on_after.is_some()
    }
}

struct Restore<'a> {
    settings: &'a Settings,
    watch: Watch<'a>,
    id: Option<SetId>,
    known: Vec<Known>,
    earlier: Restored,
    report: Report,
}

pub fn restore(settings: &Settings, watch: Watch) -> Result<Report, Error> {
    let mut report = Report::default();
    let volumes =
        one_set(sealed::find_all(&settings.folders, watch)?, settings, &mut report, watch)?;
    let path = sys::resolve(&settings.to).or_refuse("restore to", &settings.to)?;
    if let Some(volume) = volumes.iter().find(|volume| path.starts_with(&volume.path)) {
        return Err(Error::Refused(format!(
            "{} is inside the volume {}, which is never written to",
            shown(&path),
            shown(&volume.path)
        )));
    }
    let id = volumes.first().and_then(|volume| volume.id);
    let set_folder = sealed::set_folder_of(settings.catalog.as_ref(), id);
    let own_name = volumes.iter().find_map(Sealed::set_name).unwrap_or_default();
    report.set = set_folder.as_ref().map_or(own_name, |set_folder| &set_folder.name).to_owned();
    // What earlier runs put into a folder that is empty now is gone.
    let is_in_use = path.read_dir().is_ok_and(|mut entries| entries.next().is_some());
    let earlier = set_folder
        .as_ref()
        .filter(|_| is_in_use)
        .map(|set_folder| set_folder.restored(&path))
        .unwrap_or_default();
    let mut restore = Restore { settings, watch, id, known: Vec::new(), earlier, report };
    restore.load(&volumes)?;
    if let Some(set_folder) = &set_folder {
        restore.recall(set_folder);
    }
    let target = Folder::ensure(&path).or_refuse("make", &settings.to)?;
    if !target.lock(false) {
        return Err(Error::Refused(format!(
            "another copyplus is using {}; wait for it to end",
            shown(&path)
        )));
    }
    restore.report.error = restore.run(volumes, &target).err();
    Ok(restore.report)
}

/// Volumes of two sets are never mixed.
fn one_set(
    mut volumes: Vec<Sealed>,
    settings: &Settings,
    report: &mut Report,
    watch: Watch,
) -> Result<Vec<Sealed>, Error> {
    if let Some(name) = &settings.set {
        let known = settings
            .catalog
            .iter()
            .flat_map(|it| it.sets())
            .flatten()
            .find(|set| set.name == *name);
        let by_name =
            volumes.iter().filter(|volume| volume.set_name() == Some(name)).map(|volume| volume.id);
        let ids: Vec<_> = known.map_or_else(|| by_name.collect(), |set| vec![Some(set.header.id)]);
        volumes.retain(|volume| ids.contains(&volume.id));
    }
    let Some(first) =
        volumes.iter().find(|volume| volume.id.is_some()).or(volumes.first()).cloned()
    else {
        return Err(Error::Refused("none of these volumes belongs to that set".into()));
    };
    if let Some(other) = volumes.iter().find(|volume| volume.id.is_some() && volume.id != first.id)
    {
        let [a, b] = [&first, other]
            .map(|it| format!("{} (set \"{}\")", shown(&it.path), it.set_name().unwrap_or("?")));
        return Err(Error::Refused(format!(
            "{a} and {b} belong to different sets; restore one set at a time, or choose with --set"
        )));
    }
    let is_stray = |volume: &mut Sealed| volume.id.is_none() && volume.path != first.path;
    for stray in volumes.extract_if(.., is_stray) {
        let reason =
            "its manifest is too damaged to tell its set; restore it by itself to save its files";
        watch.problem(&mut report.problems, Omission::failure(bytes_of(&stray.path), reason));
    }
    Ok(volumes)
}

impl Restore<'_> {
    fn is_wanted(&self, number: u32) -> bool {
        self.settings.as_of.is_none_or(|last| number <= last)
    }

    /// Adds the catalog's manifests of the volumes that are not at hand.
    fn recall(&mut self, set_folder: &SetFolder) {
        let at_hand: FxHashMap<u32, usize> =
            self.known.iter().enumerate().map(|(at, known)| (known.number, at)).collect();
        for number in set_folder.describe().into_iter().flat_map(|set| set.volumes) {
            let ends =
                set_folder.manifest(number).ok().and_then(|file| Manifest::read_ends(&file).ok());
            let outline = Known::new(
                number,
                Loaded { manifest: ends.unwrap_or_default(), records: Vec::new() },
                None,
            );
            if self.is_wanted(number)
                && !at_hand.get(&number).is_some_and(|&at| self.known[at].is_same_volume(&outline))
            {
                self.known.extend(
                    Loaded::from_catalog(set_folder, number)
                        .map(|copy| Known::new(number, copy, None)),
                );
            }
        }
    }

    /// Makes these the volumes at hand.
    fn load(&mut self, volumes: &[Sealed]) -> Result<(), Error> {
        let set_folder = sealed::set_folder_of(self.settings.catalog.as_ref(), self.id);
        self.known.iter_mut().for_each(|known| known.path = None);
        for volume in volumes {
            if self.is_wanted(volume.number) {
                let (loaded, damage) = volume.load(set_folder.as_ref())?;
                damage
                    .into_iter()
                    .for_each(|problem| self.watch.problem(&mut self.report.problems, problem));
                let new = Known::new(volume.number, loaded, Some(volume.path.clone()));
                self.known.retain(|known| known.path.is_some() || !known.is_same_volume(&new));
                self.known.push(new);
            }
        }
        Ok(())
    }

    fn run(&mut self, mut volumes: Vec<Sealed>, target: &Folder) -> Result<(), Error> {
        let last = self.settings.folders.last().and_then(|path| path.canonicalize().ok());
        let mut slot = last.map(|path| DriveSlot::of(&path)).filter(|_| self.settings.swap);
        loop {
            state::sort(&mut self.known);
            self.report
                .volumes
                .extend(self.known.iter().filter(|it| it.path.is_some()).map(|it| it.number));
            let passed = pass::run(
                self.settings,
                &self.known,
                &self.earlier,
                target,
                &mut self.report,
                self.watch,
            );
            self.remember(&volumes, target.path(), passed.is_ok());
            passed?;
            let Some(slot) = slot.as_mut().filter(|_| self.report.wants_more()) else { break };
            let top = self.known.iter().map(|known| known.number).max().unwrap_or(0);
            let wanted = |volume: &Sealed| {
                volume.id == self.id
                    && !self.report.volumes.contains(&volume.number)
                    && self.is_wanted(volume.number)
            };
            let Some(next) = next_volumes(self.watch, &self.report.missing, top, slot, wanted)?
            else {
                break;
            };
            self.load(&next)?;
            volumes = next;
        }
        if let Some(left_out) = state::left_out(&self.known).filter(|&count| count > 0) {
            self.watch.notice(format!(
                "the copy that wrote this set had to leave out {}",
                counted(left_out.into(), "path")
            ));
        }
        Ok(())
    }

    /// Files the manifests and what went where, so that a later run can carry on from this one.
    fn remember(&mut self, volumes: &[Sealed], target: &Path, has_finished: bool) {
        self.earlier.volumes.extend(&self.report.volumes);
        self.earlier.unfinished = self.report.wants_more() || !has_finished;
        let Some(catalog) = &self.settings.catalog else { return };
        let noted = sealed::file_all(catalog, volumes, false).and_then(|_| {
            match sealed::set_folder_of(Some(catalog), self.id) {
                Some(set_folder) => set_folder
                    .set_restored(target, self.earlier.clone())
                    .or_fail("write the catalog", set_folder.path()),
                None => Ok(()),
            }
        });
        if let Err(error) = noted {
            self.watch.notice(format!(
                "{error}; restore the remaining volumes in one run, or with --swap"
            ));
        }
    }
}
