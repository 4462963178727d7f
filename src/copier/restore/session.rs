//! One run of a restore: its volumes, a pass for each drive, and what it leaves for the next run.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::{
    Report, Settings,
    job::Rights,
    keeper::Keeper,
    knowledge::Knowledge,
    metadata::Stamper,
    pass::Pass,
    report::Lack,
    rescue::Rescue,
    salvage::{Salvager, Scope},
    site::Site,
    stand_ins::StandIns,
    target::Target,
    wishes::Goal,
};
use crate::{
    copier::{
        Error, Event, Role, Watch,
        drive::Drive,
        error::Context,
        scan::Omission,
        set::{history::AsOf, one_set},
        swap::{DriveSlot, next_volumes, which_volumes},
        volume::{
            FolderName, VolumeId, listed_names,
            reader::{self, Sealed},
        },
        workers::{self, Flusher},
    },
    sys::{self, Folder},
    text::{counted, date, percent, ranges, shown},
};

struct Session<'a> {
    known: Knowledge<'a>,
    watch: Watch<'a>,
    /// The problems that the watcher has been told of.
    told: FxHashSet<Omission>,
    shortfalls: u64,
    /// Whether anything is in the target.
    is_in_use: bool,
    awaits_parity: bool,
    salvages: Scope,
    report: Report,
}

pub fn restore(settings: &Settings, watch: Watch) -> Result<Report, Error> {
    let mut damage = Vec::new();
    let volumes = one_set(
        reader::find_all(&settings.folders, watch)?,
        settings.set.as_deref(),
        settings.catalog.as_ref(),
        &mut damage,
    )?;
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
    if let (AsOf::Time(time), None, true) = (
        settings.as_of,
        lineage.head,
        lineage.unknown.is_empty() && !known.history.volumes().is_empty(),
    ) {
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
    let mut session = Session {
        known,
        watch,
        told: FxHashSet::default(),
        shortfalls: 0,
        is_in_use,
        awaits_parity: false,
        salvages: Scope::None,
        report,
    };
    let outcome = Target::open(root, id.unwrap_or_default())
        .or_fail("write to", &path)
        .and_then(|target| session.run(volumes, &target));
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
    fn run(&mut self, mut volumes: Vec<Sealed>, target: &Target) -> Result<(), Error> {
        let settings = self.known.settings;
        let last = settings.folders.last().and_then(|path| path.canonicalize().ok());
        let mut slot = last.map(|path| DriveSlot::of(&path)).filter(|_| settings.swap);
        let mut seen: FxHashSet<(FolderName, Option<VolumeId>)> = FxHashSet::default();
        let key = |volume: &Sealed| (volume.name(), volume.ends.volume_id());
        let (mut rescue, mut at_hand) = (Rescue::new(target, &self.known, self.watch), Vec::new());
        loop {
            seen.extend(volumes.iter().map(key));
            at_hand.extend(volumes.iter().cloned());
            rescue.look(at_hand.clone(), &self.known);
            self.report.from_parity.extend(rescue.manifests(&mut self.known, slot.is_none())?);
            self.awaits_parity = rescue.is_possible(&self.known);
            self.salvages = match slot {
                _ if !settings.salvage => Scope::None,
                Some(_) => Scope::Damaged,
                None if self.awaits_parity => Scope::None,
                None => Scope::All,
            };
            let (as_of, lineage) = self.known.lineage();
            let is_newest = !matches!(as_of, AsOf::Volume(_))
                && lineage.head == self.known.history.lineage(AsOf::Newest).head;
            let asks_for_later = slot.is_some() && is_newest && self.known.may_go_on();
            let has_spoilt_parts = self.pass(&volumes, target, &rescue, asks_for_later)?;
            let again: Vec<Sealed> = self
                .still_in_place()
                .filter(|it| !has_spoilt_parts && !seen.contains(&key(it)))
                .collect();
            if !again.is_empty() {
                self.known.load(&again)?;
                volumes = again;
                continue;
            }
            if self.awaits_parity {
                self.use_parity(&mut rescue, target, asks_for_later, slot.is_none())?;
            }
            let (once_more, parity) = rescue.wishes(&self.known, &self.report.lacking);
            let wants_parity = !self.report.lacking.is_empty()
                && (!once_more.is_empty() || parity.as_ref().is_none_or(|it| !it.is_empty()));
            let Some(at) = slot
                .as_mut()
                .filter(|_| self.report.wants_more() || asks_for_later || wants_parity)
            else {
                if slot.take().is_some() && !self.report.lacking.is_empty() {
                    // One more pass can clear up, and salvage.
                    volumes.clear();
                    continue;
                }
                return self.leave_parity(rescue);
            };
            if !self.awaits_parity {
                self.tell();
            }
            rescue.put_away(&self.known, &self.report.lacking, false)?;
            let missing = Vec::from_iter(BTreeSet::from_iter(
                self.report.missing.iter().copied().chain(once_more),
            ));
            let is_wanted = |volume: &Sealed| {
                let is_in_time = !matches!(as_of, AsOf::Volume(last) if volume.role == Role::Data && volume.number > last);
                let is_asked_for = if volume.role == Role::Data {
                    &missing
                } else {
                    parity.as_ref().unwrap_or(&missing)
                }
                .contains(&volume.number);
                volume.id == self.known.id
                    && (is_asked_for || (is_in_time && !seen.contains(&key(volume))))
            };
            let top = Some(self.known.history.top_number())
                .filter(|_| self.report.wants_more() || asks_for_later);
            let mut which =
                which_volumes(self.watch, &missing, top, parity.as_deref().unwrap_or_default());
            if parity.is_none() && (!missing.is_empty() || wants_parity) {
                which += if which.is_empty() {
                    "a parity drive, to mend what is damaged"
                } else {
                    ", or a parity drive"
                };
            }
            let next = next_volumes(self.watch, &which, at, is_wanted)?;
            self.known.put_away(|_| true);
            at_hand.clear();
            volumes = match next {
                Some(next) => next,
                None if self.report.wants_more()
                    && !settings.salvage
                    && !rescue.has_seen_parity =>
                {
                    return Ok(());
                }
                // There are no later drives, so one more pass can clear up.
                None => {
                    slot = None;
                    Vec::new()
                }
            };
            self.known.load(&volumes)?;
        }
    }

    /// Restores what parity can give of the files that the last pass lacked.
    fn use_parity(
        &mut self,
        rescue: &mut Rescue,
        target: &Target,
        asks_for_later: bool,
        is_final: bool,
    ) -> Result<(), Error> {
        // The manifests that the pass has filed stand for the volumes that are put away.
        rescue.look(rescue.at_hand().to_vec(), &self.known);
        let rebuilt = match rescue.files(&self.known, &self.report.lacking) {
            Err(Error::Refused(why)) => {
                self.watch.notice(format!("parity is not used, since {why}"));
                Vec::new()
            }
            rebuilt => rebuilt?,
        };
        let (unchanged, mut must_repeat) = (self.report.unchanged, false);
        if !rebuilt.is_empty() {
            let damage = self.known.memory.damage.clone();
            rebuilt.iter().for_each(|(id, path)| self.known.add_copy(*id, path));
            self.report.from_parity.extend(rebuilt.iter().map(|it| it.0.number));
            self.pass(&[], target, rescue, asks_for_later)?;
            self.known.put_away(|path| rescue.is_in_room(path));
            // What those copies lack is no damage of a volume's.
            must_repeat = !self.report.lacking.is_empty();
            let lacking = FxHashSet::from_iter(
                self.report.lacking.iter().map(|it| percent::encode(&it.path)),
            );
            self.known.memory.damage =
                damage.into_iter().filter(|it| lacking.contains(&it.0)).collect();
        }
        if is_final && !self.report.lacking.is_empty() {
            let (once_more, parity) = rescue.wishes(&self.known, &self.report.lacking);
            let is_exhausted = once_more.is_empty()
                && parity.is_some_and(|it| it.is_empty())
                && self.report.missing.is_empty()
                && !must_repeat;
            self.awaits_parity = !is_exhausted;
            self.salvages = if self.known.settings.salvage { Scope::All } else { Scope::None };
            must_repeat |= is_exhausted || self.known.settings.salvage;
        }
        if must_repeat {
            self.pass(&[], target, rescue, asks_for_later)?;
        }
        self.report.unchanged = unchanged;
        Ok(())
    }

    /// Keeps what a later run can use of the parity, and says what it did and what it lacks.
    fn leave_parity(&mut self, mut rescue: Rescue) -> Result<(), Error> {
        let (known, report) = (&self.known, &mut self.report);
        let (once_more, parity) = rescue.wishes(known, &report.lacking);
        rescue.put_away(known, &report.lacking, true)?;
        rescue.clear_up(known, &report.lacking);
        if !report.from_parity.is_empty() {
            let volumes = ranges(&Vec::from_iter(report.from_parity.iter().copied()));
            self.watch.notice(format!("parity has stood in for what is missing or damaged of volume {volumes}; `copyplus repair` makes the set whole again"));
        }
        if report.wants_more() || !report.lacking.is_empty() {
            let parity =
                parity.into_iter().flatten().map(|number| FolderName::of(Role::Parity, number));
            let names = Vec::from_iter(once_more.into_iter().map(FolderName::sealed).chain(parity));
            if !names.is_empty() {
                self.watch.notice(format!(
                    "to rebuild what is lost from parity, restore into the same folder from {}",
                    listed_names(&names)
                ));
            }
        }
        if rescue.has_seen_parity && !report.volumes.is_empty() {
            let named = FxHashSet::from_iter(report.problems.iter().map(|it| &it.path));
            let mut lost = Vec::from_iter(report.lacking.iter().filter(|it| {
                !named.contains(&it.path) && report.missing.contains(&it.volume.number)
            }));
            lost.dedup_by_key(|it| &it.path);
            let reason = |lack: &Lack| {
                format!(
                    "it needs volume {}, which the parity at hand cannot rebuild",
                    lack.volume.number
                )
            };
            report
                .waiting
                .extend(lost.into_iter().map(|lack| Omission::harmless(&lack.path, reason(lack))));
        }
        Ok(())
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
        rescue: &Rescue,
        asks_for_later: bool,
    ) -> Result<bool, Error> {
        let is_in_use = std::mem::replace(&mut self.is_in_use, true);
        let ((as_of, lineage), settings, watch) =
            (self.known.lineage(), self.known.settings, self.watch);
        let later = rescue.later_volumes(&self.known);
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
            (goal.goes_on_after(), self.known.problems(), false);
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
                awaits_parity: self.awaits_parity,
                salvager: Salvager { site, scope: self.salvages, attempts: &rescue.attempts },
            };
            pass.run(wishes, &mut self.known.memory, report, |memory| keeper.save_in_target(memory))
        });
        self.shortfalls = self.shortfalls.max(stamper.shortfalls());
        report.missing.extend(later);
        report.missing.sort_unstable();
        report.missing.dedup();
        self.known.is_continued |= report.wants_more() || asks_for_later;
        let is_waiting = report.wants_more()
            || asks_for_later
            || self.known.is_aside
            || !report.lacking.is_empty();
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
