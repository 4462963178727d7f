//! One run of a restore: its volumes, a pass for each drive, and what it leaves for the next run.

use rustc_hash::FxHashSet;

use super::{
    Report, Settings, job::Rights, keeper::Keeper, knowledge::Knowledge, metadata::Stamper,
    one_set::one_set, pass::Pass, site::Site, stand_ins::StandIns, target::Target, wishes::Goal,
};
use crate::{
    copier::{
        Error, Event, Watch,
        drive::Drive,
        error::Context,
        scan::Omission,
        set::history::AsOf,
        swap::{DriveSlot, next_volumes},
        volume::{
            VolumeId,
            reader::{self, Sealed},
        },
        workers::{self, Flusher},
    },
    sys::{self, Folder},
    text::{counted, date, shown},
};

struct Session<'a> {
    known: Knowledge<'a>,
    watch: Watch<'a>,
    /// The problems that the watcher has been told of.
    told: FxHashSet<Omission>,
    shortfalls: u64,
    report: Report,
}

pub fn restore(settings: &Settings, watch: Watch) -> Result<Report, Error> {
    let mut damage = Vec::new();
    let volumes = one_set(reader::find_all(&settings.folders, watch)?, settings, &mut damage)?;
    let path = sys::resolve(&settings.to).or_refuse("restore to", &settings.to)?;
    if let Some(volume) = volumes.iter().find(|volume| path.starts_with(&volume.path)) {
        return Err(Error::Refused(format!(
            "{} is inside the volume {}, which is never written to",
            shown(&path),
            shown(&volume.path)
        )));
    }
    let mut known = Knowledge::new(settings, &volumes, damage)?;
    let (id, is_in_use) = (known.id, known.recall(&path)?);
    let own_name = volumes.iter().find_map(Sealed::set_name).unwrap_or_default();
    let set = known.catalog_folder().map_or(own_name.into(), |folder| folder.name);
    let (_, lineage) = known.lineage();
    if let (AsOf::Time(time), None, true) =
        (settings.as_of, lineage.head, lineage.unknown.is_empty())
    {
        return Err(Error::Refused(format!(
            "no run of the set that had begun by {} was finished; give a later date",
            date::show(time)
        )));
    }
    let root = Folder::ensure(&path).or_refuse("make", &settings.to)?;
    let Some(_lock) = root.lock(false) else {
        return Err(Error::Refused(format!(
            "another copyplus is using {}; wait for it to end",
            shown(&path)
        )));
    };
    let report = Report { set, ..Report::default() };
    let mut session = Session { known, watch, told: FxHashSet::default(), shortfalls: 0, report };
    let outcome = Target::open(root, id.unwrap_or_default())
        .or_fail("write to", &path)
        .and_then(|target| session.run(volumes, &target, is_in_use));
    session.report.error = outcome.err().map(Error::after_writing);
    session.tell();
    session.known.advise(watch);
    if session.shortfalls > 0 {
        let count = counted(session.shortfalls, "path");
        watch.notice(format!("{count} came back without some owner, mode, time, hard link or extended attribute that cannot be set here"));
    }
    Ok(session.report)
}

impl Session<'_> {
    fn run(
        &mut self,
        mut volumes: Vec<Sealed>,
        target: &Target,
        mut is_in_use: bool,
    ) -> Result<(), Error> {
        let last = self.known.settings.folders.last().and_then(|path| path.canonicalize().ok());
        let mut slot = last.map(|path| DriveSlot::of(&path)).filter(|_| self.known.settings.swap);
        let mut seen: FxHashSet<(u32, Option<VolumeId>)> = FxHashSet::default();
        let key = |volume: &Sealed| (volume.number, volume.ends.volume_id());
        loop {
            seen.extend(volumes.iter().map(key));
            let (as_of, lineage) = self.known.lineage();
            let is_newest = !matches!(as_of, AsOf::Volume(_))
                && lineage.head == self.known.history.lineage(AsOf::Newest).head;
            let asks_for_later = slot.is_some() && is_newest && self.known.may_go_on();
            let has_spoilt_parts = self.pass(&volumes, target, is_in_use, asks_for_later)?;
            (is_in_use, self.known.is_continued) =
                (true, self.known.is_continued || self.report.wants_more() || asks_for_later);

            let again: Vec<Sealed> = self
                .still_in_place()
                .filter(|it| !has_spoilt_parts && !seen.contains(&key(it)))
                .collect();
            if !again.is_empty() {
                self.known.load(&again)?;
                volumes = again;
                continue;
            }
            self.tell();
            let Some(at) = slot.as_mut().filter(|_| self.report.wants_more() || asks_for_later)
            else {
                return Ok(());
            };
            let missing = &self.report.missing;
            let is_wanted = |volume: &Sealed| {
                let is_in_time = !matches!(as_of, AsOf::Volume(last) if volume.number > last);
                volume.id == self.known.id
                    && (missing.contains(&volume.number)
                        || (is_in_time && !seen.contains(&key(volume))))
            };
            let next =
                next_volumes(self.watch, missing, self.known.history.top_number(), at, is_wanted)?;
            self.known.put_away();
            volumes = match next {
                Some(next) => next,
                None if self.report.wants_more() => return Ok(()),
                // There are no later drives, so one more pass can clear up.
                None => {
                    slot = None;
                    Vec::new()
                }
            };
            self.known.load(&volumes)?;
        }
    }

    /// The missing volumes that this restore has read before, and that are still where they were.
    fn still_in_place(&self) -> impl Iterator<Item = Sealed> {
        let missing = self
            .known
            .memory
            .places()
            .filter(|(id, _)| self.report.missing.binary_search(&id.number).is_ok());
        missing.filter_map(|(id, path)| {
            reader::find(&path, |_| ())
                .ok()?
                .into_iter()
                .find(|it| it.id == self.known.id && it.ends.volume_id() == Some(id))
        })
    }

    /// True if parts that had been gathered turned out to be spoilt.
    fn pass(
        &mut self,
        volumes: &[Sealed],
        target: &Target,
        is_in_use: bool,
        asks_for_later: bool,
    ) -> Result<bool, Error> {
        let ((as_of, lineage), settings, watch) =
            (self.known.lineage(), self.known.settings, self.watch);
        let (history, state) = (&self.known.history, self.known.history.state(&lineage));
        let cut_at = if let AsOf::Volume(number) = as_of { Some(number) } else { None };
        let goal = Goal {
            history,
            lineage: &lineage,
            state: &state,
            only: &settings.only,
            cut_at,
            asks_for_later,
        };
        let rights = Rights {
            overwrite: settings.overwrite,
            continued: self.known.is_continued.then(|| self.known.memory.volumes().clone()),
        };
        let source = volumes.first().and_then(|it| Drive::measure(&it.open().ok()?).ok());
        let jobs = source
            .iter()
            .chain([&target.drive])
            .fold(workers::jobs_for(None, false), |jobs, drive| drive.suit(jobs));
        let threads = settings.jobs.unwrap_or(jobs);
        let keeps_spares =
            (settings.only.is_empty() || settings.swap) && (goal.is_uncertain() || asks_for_later);

        let report = &mut self.report;
        report.volumes.extend(
            history
                .volumes()
                .iter()
                .filter(|it| it.at_hand.is_some() && cut_at.is_none_or(|last| it.slot() <= last))
                .map(|it| it.id.number),
        );
        report.state = lineage
            .head
            .zip(history.headers(&lineage).next())
            .map(|(head, header)| (head.number, header.scanned));
        (report.goes_on_after, report.problems, report.spoilt_parts) =
            (goal.goes_on_after(), self.known.damage.clone(), false);
        self.known.memory.note_read(history.volumes());
        self.known.memory.unfinished = true;
        let keeper = Keeper {
            catalog: settings.catalog.as_ref(),
            id: self.known.id,
            target,
            volumes,
            watch,
        };
        let (wishes, stamper, flusher) =
            (goal.wishes(), Stamper::new(), Flusher::new(target.drive.prefers_one_writer));
        let may_displace = settings.overwrite || self.known.is_continued;
        let outcome = StandIns::settle(target, goal, &wishes, may_displace).and_then(|stand_ins| {
            for file in self.known.memory.partial_files.values_mut() {
                file.move_to(&stand_ins.follow(file.path()));
            }
            let site = Site {
                target,
                stand_ins: &stand_ins,
                stamper: &stamper,
                flusher: &flusher,
                watch,
                threads,
            };
            let pass = Pass {
                site,
                goal,
                rights,
                is_in_use,
                keeps_spares,
                keeps_all: self.known.is_aside,
            };
            pass.run(wishes, &mut self.known.memory, report, |memory| keeper.save_in_target(memory))
        });
        self.shortfalls = self.shortfalls.max(stamper.shortfalls());
        let is_waiting = report.wants_more() || asks_for_later || self.known.is_aside;
        self.known.memory.unfinished = is_waiting || outcome.is_err() || watch.is_stopped();
        let kept = keeper.settle_target(&self.known.memory, is_waiting);
        keeper.save_in_catalog(&self.known.memory);
        let spoilt_parts = report.spoilt_parts;
        outcome
            .and(kept)
            .or_fail("write to", target.root.path())
            .and(watch.go_on())
            .map(|()| spoilt_parts)
    }

    fn tell(&mut self) {
        self.report.problems.dedup();
        for problem in
            self.report.problems.iter().filter(|&problem| self.told.insert(problem.clone()))
        {
            self.watch.observer.event(Event::Problem(problem));
        }
    }
}
