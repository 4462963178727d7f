//! One pass over the target with the volumes at hand: look, plan, clear the way, write, stamp.

use std::{
    io,
    sync::atomic::{AtomicBool, Ordering::Relaxed},
};

use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    Report,
    files::{FileWriter, Local, Site},
    folders::Folders,
    holding::{Holding, Leaving},
    memory::Memory,
    partial_file::ids_of,
    plan::{Job, Origin, Plan, Planner, Rights, Step, held_versions, is_at_hand},
    survey::{Found, Surveyor},
    wishes::{Goal, Wishes},
};
use crate::{
    copier::{
        Amount, Stage, VolumeInfo,
        scan::Omission,
        set::{
            evidence::{Evidence, Sighting},
            history::Version,
        },
        workers,
    },
    sys::parents,
    text::printable,
};

/// Files get their names after each batch of this size, so an interrupted restore keeps them and
/// an overwriting one needs little spare room.
const BATCH: Amount = Amount { files: 200_000, bytes: 4 << 30 };

pub struct Pass<'a, 'h> {
    pub site: Site<'a>,
    pub goal: Goal<'h>,
    pub rights: Rights,
    pub threads: usize,
    /// Whether anything was in the target before.
    pub is_in_use: bool,
    /// Whether data that nothing wants is held, in case a volume still to come points to it.
    pub keeps_spares: bool,
    /// Whether what is held belongs to a larger restore, which this one interrupts.
    pub keeps_all: bool,
}

/// Something at a path that is not wanted, or where a folder is.
struct Stray<'h> {
    path: &'h [u8],
    /// In the target.
    here: Vec<u8>,
    found: Found<'h>,
    is_doomed: bool,
}

impl<'h> Pass<'_, 'h> {
    /// `save` makes the memory durable. The report is filled in even if this fails.
    pub fn run(
        &self,
        mut wishes: Wishes<'h>,
        memory: &mut Memory,
        report: &mut Report,
        save: impl Fn(&Memory) -> io::Result<()>,
    ) -> io::Result<()> {
        let mut folders = Folders::new(self.site, self.goal)?;
        let outcome = self.converge(&mut wishes, &mut folders, memory, report, save);
        self.site.watch.stage(Stage::Flushing);
        self.list_stand_ins(&wishes, report)?;
        let stamped = folders.stamp_all(&wishes.folders);
        report.problems.append(&mut wishes.problems);
        report.problems.append(&mut folders.problems);
        outcome.and(stamped).and(self.site.target.flush())
    }

    fn converge(
        &self,
        wishes: &mut Wishes<'h>,
        folders: &mut Folders<'_, 'h>,
        memory: &mut Memory,
        report: &mut Report,
        save: impl Fn(&Memory) -> io::Result<()>,
    ) -> io::Result<()> {
        let site = self.site;
        site.watch.stage(Stage::Comparing);
        if self.is_in_use {
            folders
                .open_all(wishes, &Holding { site, files: &mut memory.partial_files }.check()?)?;
        }
        let mut jobs = self.jobs_for(wishes);
        let strays = self.look(&mut jobs, wishes, folders, &memory.evidence)?;
        if site.watch.is_stopped() {
            return Ok(());
        }
        let known: Vec<Version> = strays.iter().filter_map(Stray::version).collect();
        let mut plan =
            Planner { goal: self.goal, rights: &self.rights, memory }.plan(&mut jobs, &known);
        report.missing = plan.missing.iter().copied().collect();
        report.waiting = std::mem::take(&mut plan.waiting);
        report.problems.append(&mut plan.problems);

        let leaving = self.leaving(&jobs, &strays);
        let moves = Holding { site, files: &mut memory.partial_files }.reserve(
            &leaving,
            &plan,
            self.keeps_spares,
        );
        let is_last = plan.missing.is_empty() && !self.goal.is_uncertain() && !self.keeps_spares;
        if !is_last || !moves.is_empty() {
            save(memory)?;
        }
        let mut holding = Holding { site, files: &mut memory.partial_files };
        holding.set_aside(&moves)?;
        self.clear(&strays, folders, &mut holding, report)?;
        self.make_folders(wishes, &jobs, &plan, folders)?;
        self.begin_progress(&jobs, &mut plan, &mut holding)?;
        let (mut locals, assembled) = holding.assemble(&plan, self.threads);
        self.add_locals(&mut locals, &jobs, &strays, &plan, &holding);
        let wants_stamps = self.is_in_use || !is_last;
        let written = assembled.and_then(|()| self.write(&mut jobs, &locals, wants_stamps));

        // Parts that were spoilt while they waited have to come again.
        for (id, assembly) in plan.assemblies.iter().filter(|(_, it)| it.beside.is_some()) {
            let Some(Local::Spoilt { reason, is_damage }) = locals.get(id) else { continue };
            let has = |piece: &Version| {
                holding
                    .files
                    .get(id)
                    .zip(piece.record().content())
                    .is_some_and(|(file, it)| file.has(it))
            };
            let lacking =
                assembly.stored.pieces().filter(|piece| !has(piece) && !is_at_hand(*piece));
            if plan.takers.contains_key(id) {
                report.spoilt_parts |= !is_damage;
                plan.missing
                    .extend(lacking.filter(|_| !is_damage).map(|piece| piece.volume().id.number));
            } else {
                report.problems.extend(assembly.beside.map(|path| Omission::failure(path, reason)));
            }
        }
        report.missing = plan.missing.iter().copied().collect();
        if written.is_ok() && !site.watch.is_stopped() && !self.keeps_all {
            let is_waiting = !plan.missing.is_empty() || self.goal.is_uncertain();
            let is_needed = |id: &str| {
                plan.assemblies.contains_key(id)
                    && (!plan.takers.contains_key(id)
                        || matches!(locals.get(id), Some(Local::Spoilt { .. })))
            };
            let is_taken =
                |id: &str| plan.takers.contains_key(id) && !is_needed(id) && !self.keeps_spares;
            holding.retain(|id| {
                !is_taken(id) && (self.keeps_spares || (is_waiting && is_needed(id)))
            })?;
        }
        self.account(&jobs, memory, report);
        written
    }

    fn jobs_for(&self, wishes: &mut Wishes<'h>) -> Vec<Job<'h>> {
        let wishes = std::mem::take(&mut wishes.files);
        if self.site.target.drive.abilities.hard_links {
            return wishes.into_iter().map(|wish| Job::new(wish.version, &wish.paths)).collect();
        }
        wishes
            .iter()
            .flat_map(|wish| &wish.paths[1..])
            .for_each(|_| self.site.stamper.note_shortfall());
        wishes
            .iter()
            .flat_map(|wish| wish.paths.iter().map(|&path| Job::new(wish.version, &[path])))
            .collect()
    }

    /// Looks at every name of the jobs, and gives what else of the set's is in the target.
    fn look(
        &self,
        jobs: &mut [Job<'h>],
        wishes: &Wishes<'h>,
        folders: &mut Folders<'_, 'h>,
        evidence: &Evidence,
    ) -> io::Result<Vec<Stray<'h>>> {
        if !self.is_in_use {
            return Ok(Vec::new());
        }
        let (site, rights) = (self.site, &self.rights);
        let surveyor = || {
            Ok::<_, io::Error>((
                Surveyor::new(self.goal.state, evidence, site.stamper, site.watch),
                site.target.trail()?,
            ))
        };
        let tasks = workers::by_folder(jobs, |job| (job.names[0].path, job.version.size()));
        let known_folders = &*folders;
        let looked = workers::share(tasks, self.threads, |tasks| {
            let (mut surveyor, mut trail) = surveyor()?;
            for job in tasks.flatten().take_while(|_| !site.watch.is_stopped()) {
                for name in
                    job.names.iter_mut().filter(|name| known_folders.has_parent_of(name.path))
                {
                    if let Ok((folder, own)) = trail.beside(&site.stand_ins.path_of(name.path)) {
                        name.found = surveyor.look(folder, own, name.path, Some(job.version));
                    }
                }
            }
            Ok(())
        });
        looked.into_iter().collect::<io::Result<()>>()?;

        // What lies in a folder that must become a file is in the way, as is a file where a folder must be.
        let names = jobs.iter().flat_map(|job| &job.names);
        let outgrown: FxHashSet<&[u8]> = names
            .filter(|name| matches!(name.found, Found::Folder))
            .map(|name| name.path)
            .collect();
        let blocked: Vec<&[u8]> =
            wishes.folders.iter().copied().filter(|path| !folders.has(path)).collect();
        let (mut surveyor, mut trail) = surveyor()?;
        let mut strays = Vec::new();
        for (path, here) in folders.locate_all(wishes.unwanted.iter().copied().chain(blocked)) {
            let Ok((folder, name)) = trail.beside(&here) else { continue };
            let is_blocking = rights.overwrite && wishes.folders.contains(path);
            let is_inside = rights.overwrite && parents(path).any(|above| outgrown.contains(above));
            let found = match is_blocking || is_inside || rights.continued.is_some() {
                true => surveyor.look(folder, name, path, None),
                false if folders.has(path) => Found::Folder,
                false => Found::Foreign,
            };
            let is_doomed = is_blocking
                || match found {
                    Found::Known(version, _) => is_inside || rights.is_ours(version),
                    Found::Folder => {
                        is_inside
                            || (rights.continued.is_some()
                                && self.goal.state.all_versions(path).any(Version::is_folder))
                    }
                    _ => false,
                };
            strays.push(Stray { path, here, found, is_doomed });
        }
        strays.sort_unstable_by_key(|stray| stray.path);
        Ok(strays)
    }

    /// The versions that are about to be removed or replaced.
    fn leaving(&self, jobs: &[Job<'h>], strays: &[Stray<'h>]) -> Vec<Leaving<'h>> {
        let removed = strays.iter().filter(|it| it.is_doomed).filter_map(|it| {
            Some(Leaving { path: it.here.clone(), version: it.version()?, is_replaced: false })
        });
        let replaced = jobs
            .iter()
            .flat_map(held_versions)
            .filter(|(name, _)| name.step == Step::Write && matches!(name.found, Found::Known(..)));
        let replaced = replaced.map(|(name, version)| Leaving {
            path: self.site.stand_ins.path_of(name.path).into_owned(),
            version,
            is_replaced: true,
        });
        removed.chain(replaced).collect()
    }

    fn clear(
        &self,
        strays: &[Stray<'h>],
        folders: &mut Folders,
        holding: &mut Holding,
        report: &mut Report,
    ) -> io::Result<()> {
        let is_folder = |stray: &&Stray| matches!(stray.found, Found::Folder);
        let wanted = |path: &[u8]| self.goal.state.current(path).is_some_and(Version::is_folder);
        let evacuated = holding.files.values().map(|file| file.path()).collect::<Vec<_>>();
        holding.evacuate(
            &evacuated
                .iter()
                .map(|path| crate::sys::split_path(path).0)
                .filter(|&it| {
                    !it.is_empty() && *it != *self.site.target.work_folder() && !wanted(it)
                })
                .collect(),
        )?;
        let mut trail = self.site.target.trail()?;
        report.left_over = 0;
        for stray in strays.iter().rev() {
            match (stray.is_doomed, is_folder(&stray)) {
                (true, true) => folders.remove_if_empty(stray.path, &stray.here),
                (true, false) => {
                    let removed = trail
                        .beside(&stray.here)
                        .and_then(|(folder, name)| folder.remove_file(name));
                    folders.note(stray.path, removed.map(|()| report.removed += 1))?;
                }
                (false, false) if !wanted(stray.path) => report.left_over += 1,
                (false, _) => {}
            }
        }
        Ok(())
    }

    /// Makes the folders that this pass writes into or has the records of; in the last pass, all.
    fn make_folders(
        &self,
        wishes: &Wishes<'h>,
        jobs: &[Job<'h>],
        plan: &Plan<'h>,
        folders: &mut Folders<'_, 'h>,
    ) -> io::Result<()> {
        let mut needed = FxHashSet::default();
        if !plan.missing.is_empty() {
            let written = jobs
                .iter()
                .flat_map(|job| &job.names)
                .filter(|name| name.step == Step::Write)
                .map(|name| name.path);
            let recorded = wishes
                .folders
                .iter()
                .copied()
                .filter(|path| self.goal.state.versions(path).any(is_at_hand));
            for path in
                written.chain(plan.assemblies.values().filter_map(|it| it.beside)).chain(recorded)
            {
                std::iter::once(path)
                    .chain(parents(path))
                    .take_while(|&it| needed.insert(it))
                    .for_each(drop);
            }
        }
        wishes
            .folders
            .iter()
            .filter(|path| plan.missing.is_empty() || needed.contains(*path))
            .try_for_each(|path| folders.make(path))
    }

    /// Settles how much is held in reserve, and tells the watcher what is to be written.
    fn begin_progress(
        &self,
        jobs: &[Job<'h>],
        plan: &mut Plan<'h>,
        holding: &mut Holding,
    ) -> io::Result<()> {
        let written = jobs.iter().filter(|job| job.has_step(Step::Write));
        let own = written
            .map(|job| Amount { files: job.names.len() as u64, bytes: bytes_to_copy(job) })
            .sum::<Amount>();
        let gathered = |plan: &Plan| {
            let pieces = plan
                .assemblies
                .values()
                .flat_map(|it| it.stored.pieces())
                .filter(|&piece| is_at_hand(piece));
            pieces.map(|piece| Amount { files: 0, bytes: piece.record().length() }).sum::<Amount>()
        };
        match self.site.target.root.space()?.free.checked_sub((own + gathered(plan)).bytes) {
            Some(room) if self.keeps_spares => holding.plan_spares(self.goal, jobs, plan, room / 2),
            None if !self.keeps_all => holding
                .retain(|id| plan.takers.contains_key(id) || plan.assemblies.contains_key(id))?,
            _ => {}
        }
        let amount = own + gathered(plan);
        self.site.watch.opened(
            VolumeInfo { number: 0, capacity: amount.bytes, used: amount.bytes, amount },
            self.site.target.root.path(),
            0,
        );
        self.site.watch.stage(Stage::Restoring);
        Ok(())
    }

    /// Says where in the target each job's data is, beside what has just been assembled.
    fn add_locals(
        &self,
        locals: &mut FxHashMap<String, Local>,
        jobs: &[Job<'h>],
        strays: &[Stray<'h>],
        plan: &Plan,
        holding: &Holding,
    ) {
        if plan.takers.is_empty() {
            return;
        }
        let stays = jobs
            .iter()
            .flat_map(held_versions)
            .filter(|(name, _)| name.step != Step::Write || matches!(name.found, Found::Right(_)));
        let stays = stays.map(|(name, version)| (self.site.stand_ins.path_of(name.path), version));
        let kept = strays
            .iter()
            .filter(|it| !it.is_doomed)
            .filter_map(|it| Some((it.here.as_slice().into(), it.version()?)));
        let mut held: FxHashMap<String, Vec<u8>> = FxHashMap::default();
        for (path, version) in stays.chain(kept) {
            for id in ids_of(version).filter(|id| plan.takers.contains_key(id)) {
                locals.entry(id).or_insert_with(|| Local::Shared(path.to_vec()));
            }
        }
        // A file that was set aside under one of its ids may be wanted under another.
        let doomed = strays
            .iter()
            .filter_map(Stray::version)
            .chain(jobs.iter().flat_map(held_versions).map(|it| it.1));
        for ids in
            doomed.map(|version| ids_of(version).collect::<Vec<_>>()).filter(|ids| ids.len() > 1)
        {
            if let Some(file) = ids
                .iter()
                .find_map(|id| holding.files.get(id).filter(|_| !plan.assemblies.contains_key(id)))
            {
                held.extend(
                    ids.iter()
                        .filter(|id| !holding.files.contains_key(*id))
                        .map(|id| (id.clone(), file.path())),
                );
            }
        }
        let borrowed: FxHashSet<&Vec<u8>> =
            held.iter().filter(|(id, _)| plan.takers.contains_key(*id)).map(|it| it.1).collect();
        for (id, &takers) in &plan.takers {
            let own = holding
                .files
                .get(id)
                .map(|file| Local::Own { path: file.path(), is_checked: false });
            let local =
                locals.remove(id).or(own).or_else(|| held.get(id).cloned().map(Local::Shared));
            locals.extend(local.map(|local| match local {
                Local::Own { path, .. } if takers > 1 || borrowed.contains(&path) => {
                    (id.clone(), Local::Shared(path))
                }
                local => (id.clone(), local),
            }));
        }
    }

    fn write(
        &self,
        jobs: &mut [Job<'h>],
        locals: &FxHashMap<String, Local>,
        wants_stamps: bool,
    ) -> io::Result<()> {
        let mut due: Vec<&mut Job> = jobs
            .iter_mut()
            .filter(|job| job.has_step(Step::Write) || job.has_step(Step::SetMetadata))
            .collect();
        // A volume at a time, so that a drive is read in one sweep.
        due.sort_by_key(|job| {
            if let Origin::Stored(stored) = job.origin {
                stored.pieces().next().map(Version::position)
            } else {
                None
            }
        });
        let mut so_far = Amount::default();
        let in_one_batch = |job: &&mut Job, _: &&mut Job| {
            so_far = so_far + Amount { files: 1, bytes: bytes_to_copy(job) };
            let goes_on = so_far.files < BATCH.files && so_far.bytes < BATCH.bytes;
            so_far = if goes_on { so_far } else { Amount::default() };
            goes_on
        };
        let batches = due.chunk_by_mut(in_one_batch).take_while(|_| !self.site.watch.is_stopped());
        batches.into_iter().try_for_each(|batch| self.write_batch(batch, locals, wants_stamps))
    }

    fn write_batch(
        &self,
        batch: &mut [&mut Job<'h>],
        locals: &FxHashMap<String, Local>,
        wants_stamps: bool,
    ) -> io::Result<()> {
        let Site { target, flusher, watch, .. } = self.site;
        watch.stage(Stage::Restoring);
        let has_failed = AtomicBool::new(false);
        let stage = |writer: &mut FileWriter, job: &mut Job| {
            if watch.is_stopped() || flusher.has_failed() || has_failed.load(Relaxed) {
                return Ok(());
            }
            watch.meter.show(job.names[0].path);
            flusher.wrote(2048);
            writer.stage(job).inspect_err(|_| has_failed.store(true, Relaxed))
        };
        let (staged, flushed) =
            flusher.during(|| target.root.flush_drive(), || self.each_job(batch, locals, stage));
        // What was written whole is kept, even if the target then filled up.
        watch.stage(Stage::Flushing);
        if let Err(error) = flushed.and_then(|()| target.flush()) {
            self.each_job(batch, locals, |writer, job| {
                writer.abandon(job);
                Ok(())
            })?;
            return Err(error);
        }
        flusher.flushed();
        staged.and(self.each_job(batch, locals, |writer, job| writer.commit(job, wants_stamps)))
    }

    /// Visits every job, and gives the first error.
    fn each_job(
        &self,
        batch: &mut [&mut Job<'h>],
        locals: &FxHashMap<String, Local>,
        visit: impl Fn(&mut FileWriter, &mut Job<'h>) -> io::Result<()> + Sync,
    ) -> io::Result<()> {
        let tasks = workers::by_folder(batch, |job| (job.names[0].path, job.version.size()));
        let results = workers::share(tasks, self.threads, |tasks| {
            let mut writer = FileWriter::new(self.site, locals)?;
            tasks.flatten().map(|job| visit(&mut writer, job)).fold(Ok(()), Result::and)
        });
        results.into_iter().collect()
    }

    /// Adds up what was done, and notes what each file in the target is known to hold.
    fn account(&self, jobs: &[Job<'h>], memory: &mut Memory, report: &mut Report) {
        let mut sightings = if self.goal.only.is_empty() {
            Vec::new()
        } else {
            memory.evidence.sightings().to_vec()
        };
        for job in jobs {
            let (version, mut done) = (job.version, 0);
            let has_volume = is_at_hand(version) || version.pieces().any(is_at_hand);
            for name in &job.names {
                let holds = match (name.step, &name.found) {
                    (Step::Done, _) => {
                        done += 1;
                        job.stamp.map(|stamp| (stamp, version))
                    }
                    (Step::Leave, Found::Right(file)) => {
                        report.unchanged += u64::from(has_volume);
                        Some((job.stamp.unwrap_or(file.stamp), version))
                    }
                    (_, &Found::Known(other, stamp)) => Some((stamp, other)),
                    _ => None,
                };
                if name.step == Step::Done || matches!(name.found, Found::Right(_)) {
                    memory.set_failure(name.path, None);
                }
                sightings.extend(
                    holds
                        .filter(|it| it.1.size() > 0)
                        .map(|(stamp, it)| Sighting::new(stamp, name.path, it.key())),
                );
            }
            report.restored =
                report.restored + Amount { files: done, bytes: version.size() * done.min(1) };
            for failure in &job.failures {
                memory.set_failure(failure.path, failure.is_damage.then_some(&failure.reason));
                report.problems.push(Omission::failure(failure.path, &failure.reason));
            }
        }
        memory.evidence = Evidence::of(sightings);
    }

    fn list_stand_ins(&self, wishes: &Wishes<'h>, report: &mut Report) -> io::Result<()> {
        let (mut trail, stand_ins) = (self.site.target.trail()?, self.site.stand_ins);
        let unwanted: FxHashSet<&[u8]> = stand_ins
            .paths()
            .next()
            .map(|_| wishes.unwanted.iter().copied().collect())
            .unwrap_or_default();
        let renamed = stand_ins
            .paths()
            .filter(|path| !unwanted.contains(path))
            .map(|path| (path.to_vec(), stand_ins.path_of(path).into_owned()));
        report.renamed = renamed.collect();
        report.renamed.sort_unstable();
        report.renamed.retain(|(_, here)| trail.stat(here).is_ok());
        let problem = |(path, here): &(Vec<u8>, Vec<u8>)| {
            Omission::failure(
                path,
                format!(
                    "this drive cannot hold its name, so it is restored as {}",
                    printable(here)
                ),
            )
        };
        report.problems.extend(report.renamed.iter().map(problem));
        Ok(())
    }
}

impl<'h> Stray<'h> {
    fn version(&self) -> Option<Version<'h>> {
        if let Found::Known(version, _) = self.found { Some(version) } else { None }
    }
}

fn bytes_to_copy(job: &Job) -> u64 {
    if matches!(job.origin, Origin::Stored(_)) { job.version.size() } else { 0 }
}
