//! One run of a restore: its volumes, a pass for each drive, and what it leaves for the next run.

use std::path::Path;

use rustc_hash::FxHashSet;

use super::{
    Report, Settings,
    job::Rights,
    keeper::Keeper,
    memory::{self, Memory},
    metadata::Stamper,
    one_set::one_set,
    pass::Pass,
    site::Site,
    stand_ins::StandIns,
    target::{HIDDEN, Target, work_folder_of},
    wishes::Goal,
};
use crate::{
    copier::{
        Error, Event, Watch,
        drive::Drive,
        error::Context,
        scan::Omission,
        set::{
            SetFolder,
            history::{AsOf, History, KnownVolume, Lineage},
            known::{self, Detail},
        },
        swap::{DriveSlot, next_volumes},
        volume::{
            SetId, VolumeId,
            reader::{self, Sealed},
        },
        workers::{self, Flusher},
    },
    sys::{self, Folder},
    text::{counted, date, ranges, shown},
};

struct Session<'a> {
    settings: &'a Settings,
    watch: Watch<'a>,
    id: Option<SetId>,
    history: History,
    memory: Memory,
    /// Whether earlier runs, or passes, have put files of the set into the target.
    is_continued: bool,
    /// Whether it interrupts an unfinished restore of more, whose working files must stay.
    is_aside: bool,
    /// What is wrong with the volumes themselves.
    damage: Vec<Omission>,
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
    let (history, memory, told, report) = Default::default();
    let id = volumes.first().and_then(|volume| volume.id);
    let mut session = Session {
        settings,
        watch,
        id,
        history,
        memory,
        is_continued: false,
        is_aside: false,
        damage,
        told,
        shortfalls: 0,
        report,
    };
    session.load(&volumes)?;
    let is_in_use = session.recall(&path)?;
    let own_name = volumes.iter().find_map(Sealed::set_name).unwrap_or_default();
    session.report.set = session.catalog_folder().map_or(own_name.into(), |folder| folder.name);
    let (_, lineage) = session.lineage();
    if let (AsOf::Time(time), None, true) =
        (settings.as_of, lineage.head, lineage.unknown.is_empty())
    {
        return Err(Error::Refused(format!(
            "no run of the set that had begun by {} was finished; give a later date",
            date::show(time)
        )));
    }
    let root = Folder::ensure(&path).or_refuse("make", &settings.to)?;
    if !root.lock(false) {
        return Err(Error::Refused(format!(
            "another copyplus is using {}; wait for it to end",
            shown(&path)
        )));
    }
    let outcome = Target::open(root, id.unwrap_or_default())
        .or_fail("write to", &path)
        .and_then(|target| session.run(volumes, &target, is_in_use));
    session.report.error = outcome.err().map(Error::after_writing);
    session.advise();
    Ok(session.report)
}

impl Session<'_> {
    fn catalog_folder(&self) -> Option<SetFolder> {
        self.settings.catalog.as_ref()?.folder_of(self.id?)
    }

    /// Adds these volumes to those at hand.
    fn load(&mut self, volumes: &[Sealed]) -> Result<(), Error> {
        let (folder, mut new) = (self.catalog_folder(), Vec::new());
        for sealed in volumes {
            let (volume, damage) = known::from_drive(sealed, folder.as_ref())?;
            let is_later =
                matches!(self.settings.as_of, AsOf::Volume(last) if volume.slot() > last);
            self.damage.extend(damage.filter(|_| !is_later));
            new.push(volume);
        }
        let ids: FxHashSet<VolumeId> = new.iter().map(|volume| volume.id).collect();
        let old = std::mem::take(&mut self.history).into_volumes();
        new.extend(
            old.into_iter().filter(|volume| volume.at_hand.is_some() || !ids.contains(&volume.id)),
        );
        self.history = History::new(new);
        Ok(())
    }

    /// Adds what the catalog and an unfinished restore know. True if anything is in the target.
    fn recall(&mut self, target: &Path) -> Result<bool, Error> {
        let work = Folder::open(target)
            .and_then(|root| root.child(&work_folder_of(self.id.unwrap_or_default())));
        let (work, catalog) =
            (work.ok().map(|it| SetFolder::with_prefix(it, HIDDEN)), self.catalog_folder());
        let mut volumes = std::mem::take(&mut self.history).into_volumes();
        for folder in [&catalog, &work] {
            let known =
                volumes.iter().filter(|it| it.header.is_some()).map(|volume| volume.id).collect();
            volumes.extend(known::filed(folder.as_ref(), Detail::Records, &known)?.0);
        }
        self.history = History::new(volumes);
        // What earlier runs put into a folder that is empty now is gone.
        let is_in_use = target.read_dir().is_ok_and(|mut entries| entries.next().is_some());
        let in_catalog = || {
            Memory::read(catalog.as_ref().filter(|_| is_in_use)?, &memory::name_in_catalog(target))
        };
        self.memory = work
            .and_then(|work| Memory::read(&work, memory::NAME_IN_TARGET))
            .or_else(in_catalog)
            .unwrap_or_default();
        // Restoring afresh from everything is no continuation, and so replaces nothing unasked.
        let at_hand: FxHashSet<u32> = self.at_hand().map(|volume| volume.id.number).collect();
        self.is_continued =
            self.memory.unfinished || self.memory.volumes().iter().any(|it| !at_hand.contains(it));
        let only: Vec<String> =
            self.settings.only.iter().map(|pattern| pattern.text().to_owned()).collect();
        self.is_aside = self.memory.unfinished && !only.is_empty() && only != self.memory.only;
        if !self.is_aside {
            self.memory.only = only;
        }
        Ok(is_in_use)
    }

    fn at_hand(&self) -> impl Iterator<Item = &KnownVolume> {
        self.history.volumes().iter().filter(|volume| volume.at_hand.is_some())
    }

    /// Whether the set may have later runs than any that is known here.
    fn may_go_on(&self) -> bool {
        self.history.volumes().last().is_some_and(|newest| newest.place.is_imported)
    }

    /// An `--as-of` past the end of a set that was written here means its end.
    fn lineage(&self) -> (AsOf, Lineage) {
        let as_of = match self.settings.as_of {
            AsOf::Volume(number) if number > self.history.top_number() && !self.may_go_on() => {
                AsOf::Newest
            }
            as_of => as_of,
        };
        (as_of, self.history.lineage(as_of))
    }

    fn run(
        &mut self,
        mut volumes: Vec<Sealed>,
        target: &Target,
        mut is_in_use: bool,
    ) -> Result<(), Error> {
        let last = self.settings.folders.last().and_then(|path| path.canonicalize().ok());
        let mut slot = last.map(|path| DriveSlot::of(&path)).filter(|_| self.settings.swap);
        let mut seen: FxHashSet<(u32, Option<VolumeId>)> = FxHashSet::default();
        let key = |volume: &Sealed| (volume.number, volume.ends.volume_id());
        loop {
            seen.extend(volumes.iter().map(key));
            let (as_of, lineage) = self.lineage();
            let is_newest = !matches!(as_of, AsOf::Volume(_))
                && lineage.head == self.history.lineage(AsOf::Newest).head;
            let asks_for_later = slot.is_some() && is_newest && self.may_go_on();
            let has_spoilt_parts = self.pass(&volumes, target, is_in_use, asks_for_later)?;
            (is_in_use, self.is_continued) =
                (true, self.is_continued || self.report.wants_more() || asks_for_later);

            let again: Vec<Sealed> = self
                .still_in_place()
                .filter(|it| !has_spoilt_parts && !seen.contains(&key(it)))
                .collect();
            if !again.is_empty() {
                self.load(&again)?;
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
                volume.id == self.id
                    && (missing.contains(&volume.number)
                        || (is_in_time && !seen.contains(&key(volume))))
            };
            let next = next_volumes(self.watch, missing, self.history.top_number(), at, is_wanted)?;
            let mut known = std::mem::take(&mut self.history).into_volumes();
            known.iter_mut().for_each(|volume| volume.at_hand = None);
            self.history = History::new(known);
            volumes = match next {
                Some(next) => next,
                None if self.report.wants_more() => return Ok(()),
                // There are no later drives, so one more pass can clear up.
                None => {
                    slot = None;
                    Vec::new()
                }
            };
            self.load(&volumes)?;
        }
    }

    /// The missing volumes that this restore has read before, and that are still where they were.
    fn still_in_place(&self) -> impl Iterator<Item = Sealed> {
        let missing = self
            .memory
            .places()
            .filter(|(id, _)| self.report.missing.binary_search(&id.number).is_ok());
        missing.filter_map(|(id, path)| {
            reader::find(&path, |_| ())
                .ok()?
                .into_iter()
                .find(|it| it.id == self.id && it.ends.volume_id() == Some(id))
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
        let ((as_of, lineage), settings, watch) = (self.lineage(), self.settings, self.watch);
        let (history, state) = (&self.history, self.history.state(&lineage));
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
            continued: self.is_continued.then(|| self.memory.volumes().clone()),
        };
        let is_slow = |volume: &Sealed| {
            volume
                .open()
                .is_ok_and(|it| Drive::measure(&it).is_ok_and(|drive| drive.prefers_one_writer))
        };
        let threads = workers::jobs_for(
            settings.jobs,
            target.drive.prefers_one_writer || volumes.first().is_some_and(is_slow),
        );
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
            (goal.goes_on_after(), self.damage.clone(), false);
        self.memory.note_read(history.volumes());
        self.memory.unfinished = true;
        let keeper =
            Keeper { catalog: settings.catalog.as_ref(), id: self.id, target, volumes, watch };
        let (wishes, stamper, flusher) =
            (goal.wishes(), Stamper::new(), Flusher::new(target.drive.prefers_one_writer));
        let may_displace = settings.overwrite || self.is_continued;
        let outcome = StandIns::settle(target, goal, &wishes, may_displace).and_then(|stand_ins| {
            for file in self.memory.partial_files.values_mut() {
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
            let pass =
                Pass { site, goal, rights, is_in_use, keeps_spares, keeps_all: self.is_aside };
            pass.run(wishes, &mut self.memory, report, |memory| keeper.save_in_target(memory))
        });
        self.shortfalls = self.shortfalls.max(stamper.shortfalls());
        let is_waiting = report.wants_more() || asks_for_later || self.is_aside;
        self.memory.unfinished = is_waiting || outcome.is_err() || watch.is_stopped();
        let kept = keeper.settle_target(&self.memory, is_waiting);
        keeper.save_in_catalog(&self.memory);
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

    /// What the user should know of the state that was restored.
    fn advise(&mut self) {
        self.tell();
        let ((as_of, lineage), watch) = (self.lineage(), self.watch);
        if as_of != self.settings.as_of {
            watch.notice(format!(
                "the set ends with volume {}, so this is its newest state",
                self.history.top_number()
            ));
        }
        let last_run = self
            .catalog_folder()
            .zip(lineage.head)
            .filter(|_| as_of == AsOf::Newest)
            .and_then(|(folder, head)| folder.last_run(head));
        if let count @ 1.. = last_run.map_or(self.history.left_out(&lineage), |run| run.left_out) {
            watch.notice(format!(
                "the last copy to this set had to leave out {}",
                counted(count.into(), "path")
            ));
        }
        if last_run.is_some_and(|run| run.unfinished) {
            watch.notice("a later copy to this set was begun, and sealed no volume");
        }
        let others = self.history.side_branches(&lineage);
        if as_of == AsOf::Newest && !others.is_empty() && !lineage.is_partial() {
            watch.notice(format!(
                "the set was continued twice from one point; this is the later run's state, and the other volume {} is not part of it",
                ranges(&others)
            ));
        }
        if self.memory.has_damage() {
            watch.notice("after `copyplus verify` on a damaged volume, the next update stores its damaged files again");
        }
        if self.shortfalls > 0 {
            let count = counted(self.shortfalls, "path");
            watch.notice(format!("{count} came back without some owner, mode, time, hard link or extended attribute that cannot be set here"));
        }
    }
}
