//! The loop over volumes.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::{
    Ending, Report, Settings, VolumeReport,
    changes::History,
    choose_set,
    destination::Destination,
    destinations::Supply,
    fill::{self, Outcome},
    hook, preview,
};
use crate::{
    copier::{
        Error, Event, Watch,
        error::Context,
        plan::{Backlog, Forecast, Job, Planned},
        scan::{Node, Omission},
        set::{Place, Shelf},
        volume::Header,
    },
    text::{shown, size},
};

/// With `--size`, a drive's last scrap of room is not worth a volume below this share of the size.
const SMALLEST_VOLUME: u64 = 16;

pub struct Run<'a> {
    pub settings: &'a Settings,
    pub watch: Watch<'a>,
    pub job: Job,
    /// Without what the open volume holds.
    pub backlog: Backlog,
    /// That of the next volume.
    pub header: Header,
    /// As many as the source's drive likes.
    pub jobs: usize,
    /// The plan for the volumes to come, while it holds.
    pub ahead: VecDeque<Planned>,
    /// How many volumes the plan last had in all.
    pub planned: Option<u32>,
    /// Whether the known drives do not hold everything.
    pub falls_short: bool,
    pub retried: FxHashSet<Node>,
    pub problems: Vec<Omission>,
    pub departed: bool,
    /// Whether the set lacks a volume that says it is the last.
    pub is_open_ended: bool,
}

impl<'a> Run<'a> {
    pub fn new(
        settings: &'a Settings,
        watch: Watch<'a>,
        job: Job,
        backlog: Backlog,
        header: Header,
        history: History,
        jobs: usize,
    ) -> Self {
        let is_open_ended = history.newest == 0 || history.unfinished > 0;
        let (ahead, retried, problems) = Default::default();
        Self {
            settings,
            watch,
            job,
            backlog,
            header,
            jobs,
            ahead,
            planned: None,
            falls_short: false,
            retried,
            problems,
            departed: false,
            is_open_ended,
        }
    }

    pub fn run(
        mut self,
        shelf: Option<Shelf>,
        supply: Supply,
        forecast: Forecast,
        mut report: Report,
    ) -> Result<Report, Error> {
        let shelf = match shelf {
            Some(shelf) => shelf,
            None => choose_set::claim(self.settings, self.header.id, &self.header.set, false)?,
        };
        self.header.set.clone_from(&shelf.name);
        report.set.clone_from(&shelf.name);
        self.problems = std::mem::take(&mut report.skipped);
        self.adopt(forecast, None);
        let ending = self.write_volumes(&shelf, supply, &mut report.volumes);
        report.ending = match ending {
            Err(refusal @ Error::Refused(_)) if report.volumes.is_empty() => return Err(refusal),
            Err(Error::Refused(message)) => Ending::Cut(Error::Failed(message)),
            Err(error) => Ending::Cut(error),
            Ok(Ending::Done) if report.volumes.is_empty() => Ending::Unchanged,
            Ok(ending) => ending,
        };
        if matches!(report.ending, Ending::Done | Ending::Unchanged)
            && report.volumes.len() < report.lower_bound
        {
            (report.lower_bound, self.departed) = (report.volumes.len(), true);
        }
        Ok(Report {
            skipped: self.problems,
            departed: self.departed,
            job: Some(self.job),
            ..report
        })
    }

    /// Makes a forecast the plan. `why` is what forced it, if anything did.
    pub fn adopt(&mut self, forecast: Forecast, why: Option<&str>) {
        for &node in &forecast.refused {
            self.backlog.remove(node);
            self.watch.problem(&mut self.problems, preview::too_large(&self.job, node));
        }
        let total = forecast.volumes.last().map(|last| last.number);
        if let (Some(why), Some(total), false) = (why, total, self.settings.sizes.is_empty()) {
            let count = match self.planned {
                Some(before) if before != total => {
                    format!("it now ends with volume {total}, not {before}")
                }
                _ => format!("it still ends with volume {total}"),
            };
            self.watch.notice(format!(
                "the plan changed at volume {}, because {why}; {count}",
                self.header.volume
            ));
        }
        (self.planned, self.falls_short) = (total, forecast.left.is_some());
        let volumes = forecast.volumes.iter().map(Into::into).collect();
        let beyond = forecast.left.map_or(0, |left| left.bytes);
        self.watch.observer.event(Event::Planned { set: &self.header.set, volumes, beyond });
        self.ahead = forecast.volumes.into();
    }

    fn write_volumes(
        &mut self,
        shelf: &Shelf,
        mut supply: Supply,
        volumes: &mut Vec<VolumeReport>,
    ) -> Result<Ending, Error> {
        let (mut current, mut complaint): (Option<Destination>, _) = (None, None);
        while !self.backlog.is_empty() || self.is_open_ended {
            self.watch.go_on()?;
            let is_fresh = current.is_none();
            let next = if is_fresh {
                supply.next(&self.header, complaint.take(), self.watch)?
            } else {
                current.take()
            };
            let Some(mut destination) = next else {
                return Ok(Ending::MoreVolumes(self.backlog.amount(&self.job.table)));
            };
            let has_room = destination.prepare(self.header.volume)?;
            destination.check_holds_only(Some(self.header.id), false)?;
            let free = destination.drive.space.free;
            let wanted = self.ahead.front().map_or(0, |next| next.used);
            let outcome = match has_room && (is_fresh || free >= wanted / SMALLEST_VOLUME) {
                true => fill::write_volume(self, &destination, &supply)?,
                false => Outcome::NoRoom,
            };
            match outcome {
                Outcome::Needless => break,

                Outcome::NoRoom => {
                    let path = shown(&destination.path);
                    complaint = Some(format!(
                        "{path} has no room for any of what is left: {} free",
                        size::human(free)
                    ));
                }
                Outcome::Sealed { planned, path, manifest, ran_out } => {
                    let (number, hook) = (planned.number, self.settings.hook.as_ref());
                    supply.note_sealed(&destination, number);
                    self.header.volume += 1;
                    let volume = VolumeReport::chosen(*planned, Some(path.clone()));
                    self.watch.observer.event(Event::Finished {
                        volume: volume.info,
                        folder: &path,
                        outcome: "sealed",
                    });
                    volumes.push(volume);
                    let place = Place::new(&path, &destination.drive.label, hook.is_some());
                    shelf
                        .store(number, &manifest, &place)
                        .or_fail("write the catalog", shelf.path())?;
                    drop(manifest);
                    // A drive that is done with is let go first, so that the hook can eject it.
                    let stays = !self.settings.sizes.is_empty()
                        && !self.settings.swap
                        && (!ran_out || hook.is_some());
                    current = (stays && !self.backlog.is_empty()).then_some(destination);
                    if let Some(command) = hook {
                        hook::run(command, shelf, number, &path, self.watch)?;
                    }
                }
            }
        }
        Ok(Ending::Done)
    }
}
