//! Checking volumes against their manifests.

use std::{collections::BTreeSet, path::PathBuf};

use crate::{
    copier::{
        Error, Event, Stage, VolumeInfo, Watch,
        drive::Drive,
        error::Context,
        scan::Omission,
        set::{
            Catalog,
            sealed::{self, Loaded, Sealed},
        },
        swap::{DriveSlot, next_volumes},
        volume::{
            CHECKSUMS_PATH, SetId,
            check::{check_records, check_total, describe, extras},
        },
        workers,
    },
    sys::bytes_of,
};

pub struct Settings {
    pub folders: Vec<PathBuf>,
    pub swap: bool,
    pub jobs: Option<usize>,
    pub catalog: Option<Catalog>,
}

pub struct Checked {
    pub set: Option<String>,
    pub info: VolumeInfo,
    pub path: PathBuf,
    /// Each path starts with the volume's.
    pub problems: Vec<Omission>,
    id: Option<SetId>,
    is_last: bool,
}

#[derive(Default)]
pub struct Report {
    pub volumes: Vec<Checked>,
    /// Volumes of the set that were not seen.
    pub unseen: Vec<u32>,
    /// Whether volumes that should have been seen were not: asked for with `--swap`, or absent
    /// from between their neighbours.
    pub is_lacking: bool,
    pub error: Option<Error>,
}

impl Report {
    pub fn verdict(&self) -> Result<(), Error> {
        match &self.error {
            Some(error) => Err(error.clone()),
            None if self.volumes.iter().any(|volume| !volume.problems.is_empty()) => {
                Err(Error::Problems)
            }
            None if self.is_lacking => {
                Err(Error::MoreVolumes("some volumes of the set were not seen".into()))
            }
            None => Ok(()),
        }
    }
}

pub fn verify(settings: &Settings, watch: Watch) -> Result<Report, Error> {
    let volumes = sealed::find_all(&settings.folders, watch)?;
    let mut report = Report::default();
    report.error = verify_drives(settings, volumes, &mut report, watch).err();
    Ok(report)
}

fn verify_drives(
    settings: &Settings,
    mut volumes: Vec<Sealed>,
    report: &mut Report,
    watch: Watch,
) -> Result<(), Error> {
    let (id, catalog) = (volumes.first().and_then(|volume| volume.id), settings.catalog.as_ref());
    let mut slot = settings
        .folders
        .last()
        .and_then(|path| path.canonicalize().ok())
        .map(|path| DriveSlot::of(&path));
    loop {
        for set in volumes.chunk_by(|a, b| a.id == b.id) {
            let set_folder = sealed::set_folder_of(catalog, set[0].id);
            for volume in set {
                report.volumes.push(check_volume(
                    volume,
                    volume.load(set_folder.as_ref())?,
                    settings.jobs,
                    watch,
                )?);
            }
        }
        if let Some(Err(error)) = catalog.map(|catalog| sealed::file_all(catalog, &volumes, false))
        {
            watch.notice(error.to_string());
        }
        let seen = || report.volumes.iter().filter(|volume| volume.id == id);
        let newest = seen().max_by_key(|volume| volume.info.number);
        let known = sealed::set_folder_of(catalog, id).and_then(|set_folder| set_folder.describe());
        let top = newest
            .map_or(0, |it| it.info.number)
            .max(known.as_ref().map_or(0, |set| set.header.volume));
        let has_ended = known
            .as_ref()
            .filter(|set| set.header.volume == top)
            .map_or(newest.is_some_and(|it| it.is_last), |set| set.ended);
        let numbers: BTreeSet<u32> = seen().map(|volume| volume.info.number).collect();
        report.unseen = (1..=top).filter(|number| !numbers.contains(number)).collect();
        let wants_more = !report.unseen.is_empty() || !has_ended;
        report.is_lacking = if settings.swap {
            wants_more
        } else {
            settings.folders.len() == 1 && has_inner_gap(&numbers)
        };
        let Some(at) = slot.as_mut().filter(|_| settings.swap && wants_more) else { return Ok(()) };
        let wanted = |volume: &Sealed| volume.id == id && !numbers.contains(&volume.number);
        let Some(next) = next_volumes(watch, &report.unseen, top, at, wanted)? else {
            return Ok(());
        };
        volumes = next;
    }
}

fn has_inner_gap(numbers: &BTreeSet<u32>) -> bool {
    numbers
        .first()
        .zip(numbers.last())
        .is_some_and(|(first, last)| (last - first) as usize >= numbers.len())
}

fn check_volume(
    volume: &Sealed,
    (loaded, damage): (Loaded, Option<Omission>),
    jobs: Option<usize>,
    watch: Watch,
) -> Result<Checked, Error> {
    let (folder, info) = (volume.open()?, loaded.info(volume.number));
    watch.stage(Stage::Verifying);
    watch.opened(info, &volume.path, 0);
    let jobs = workers::jobs_for(
        jobs,
        Drive::measure(&folder).is_ok_and(|drive| drive.prefers_one_writer),
    );
    let mut found = check_records(&folder, &loaded.records, jobs, watch)?;
    found.extend(extras(&folder, &loaded.records).or_fail("list", &volume.path)?);
    if let Some(trailer) = loaded.manifest.trailer {
        found.extend(match sealed::checksums_crc(&folder) {
            Ok(crc) => {
                (crc != trailer.checksums).then(|| Omission::failure(CHECKSUMS_PATH, "changed"))
            }
            Err(error) => Some(Omission::failure(CHECKSUMS_PATH, describe(&error))),
        });
    }
    if found.is_empty() && damage.is_none() {
        found.extend(check_total(&folder, &loaded.records));
    }
    found.sort();
    let mut problems = Vec::new();
    let in_full =
        |it: Omission| Omission { path: bytes_of(&folder.path_to(&it.path)).to_vec(), ..it };
    damage
        .into_iter()
        .chain(found.into_iter().map(in_full))
        .for_each(|problem| watch.problem(&mut problems, problem));
    let outcome = if problems.is_empty() { "verified" } else { "DAMAGED" };
    watch.observer.event(Event::Finished { volume: info, folder: &volume.path, outcome });
    let is_last = loaded.manifest.trailer.is_some_and(|trailer| trailer.last);
    let set = loaded.manifest.header.map(|header| header.set);
    Ok(Checked { set, info, path: volume.path.clone(), problems, id: volume.id, is_last })
}
