//! The loop over volumes: take a destination, fill a volume, file it, run the hook.

use super::{
    Ending, Report, VolumeReport, choose_set,
    destination::{Destination, Readiness},
    destinations::Destinations,
    fill::{self, Outcome},
    hook,
    run::Run,
};
use crate::{
    copier::{
        Error, Event,
        error::Context,
        plan::Forecast,
        set::{Place, SetFolder},
    },
    text::{shown, size},
};

/// With `--size`, a drive's last scrap of room is not worth a volume below this share of the size.
const SMALLEST_VOLUME: u64 = 16;

impl Run<'_> {
    pub fn run(
        mut self,
        set_folder: Option<SetFolder>,
        destinations: Destinations,
        forecast: Forecast,
        mut report: Report,
    ) -> Result<Report, Error> {
        let set_folder = match set_folder {
            Some(set_folder) => set_folder,
            None => choose_set::claim(self.settings, self.header.id, &self.header.set, false)?,
        };
        self.header.set.clone_from(&set_folder.name);
        report.set.clone_from(&set_folder.name);
        self.problems = std::mem::take(&mut report.skipped);
        self.adopt(forecast, None);
        let ending = self.write_volumes(&set_folder, destinations, &mut report.volumes);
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

    fn write_volumes(
        &mut self,
        set_folder: &SetFolder,
        mut destinations: Destinations,
        volumes: &mut Vec<VolumeReport>,
    ) -> Result<Ending, Error> {
        let (mut current, mut complaint): (Option<Destination>, _) = (None, None);
        while !self.backlog.is_empty() || self.is_open_ended {
            self.watch.go_on()?;
            let is_fresh = current.is_none();
            let next = if is_fresh {
                destinations.next(&self.header, complaint.take(), self.watch)?
            } else {
                current.take()
            };
            let Some(mut destination) = next else {
                return Ok(Ending::MoreVolumes(self.backlog.amount(&self.job.table)));
            };
            let has_room = destination.prepare(self.header.volume)? == Readiness::Ready;
            destination.check_holds_only(Some(self.header.id), false)?;
            let free = destination.drive.space.free;
            let wanted = self.ahead.front().map_or(0, |next| next.used);
            let outcome = match has_room && (is_fresh || free >= wanted / SMALLEST_VOLUME) {
                true => fill::write_volume(self, &destination, &destinations)?,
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
                    destinations.note_sealed(&destination, number);
                    self.header.volume += 1;
                    let volume = VolumeReport::chosen(*planned, Some(path.clone()));
                    self.watch.observer.event(Event::Finished {
                        volume: volume.info,
                        folder: &path,
                        outcome: "sealed",
                    });
                    volumes.push(volume);
                    let place = Place::new(&path, &destination.drive.label, hook.is_some());
                    set_folder
                        .store(number, &manifest, &place)
                        .or_fail("write the catalog", set_folder.path())?;
                    drop(manifest);
                    // A drive that is done with is let go first, so that the hook can eject it.
                    let stays = !self.settings.sizes.is_empty()
                        && !self.settings.swap
                        && (!ran_out || hook.is_some());
                    current = (stays && !self.backlog.is_empty()).then_some(destination);
                    if let Some(command) = hook {
                        hook::run(command, set_folder, number, &path, self.watch)?;
                    }
                }
            }
        }
        Ok(Ending::Done)
    }
}
