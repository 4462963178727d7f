//! One pass over the volumes at hand: remove, make folders, write files, stamp folders, flush.

use std::{
    io,
    sync::atomic::{AtomicBool, Ordering::Relaxed},
};

use rustc_hash::FxHashSet;

use super::{
    Report, Settings,
    existing::{Judge, KEPT},
    files::{Job, Trouble, Writer},
    metadata::Stamper,
    partial_file::PartialFile,
    state::{self, Known, State},
    survey::{Survey, Surveyor},
};
use crate::{
    copier::{
        Amount, Error, Stage, VolumeInfo, Watch,
        drive::Drive,
        error::Context,
        scan::Omission,
        set::Restored,
        volume::{Body, stream::Streamer},
        workers::{self, Flusher},
    },
    sys::{self, FileKind, Folder, Missing, Trail, split_path},
    text::counted,
};

/// Files get their names after each batch of this size, so an interrupted restore keeps them and
/// an overwriting one needs little spare room.
const BATCH: Amount = Amount { files: 200_000, bytes: 4 << 30 };

struct Pass<'a> {
    known: &'a [Known],
    judge: Judge<'a>,
    target: &'a Folder,
    trail: Trail,
    drive: Drive,
    jobs: usize,
    flusher: Flusher,
    watch: Watch<'a>,
}

pub fn run(
    settings: &Settings,
    known: &[Known],
    earlier: &Restored,
    target: &Folder,
    report: &mut Report,
    watch: Watch,
) -> Result<(), Error> {
    let (state, stamper) = (State::new(known), Stamper::new());
    let trail = || {
        target.reopen().map(|root| Trail::new(root, Missing::Fail)).or_fail("open", target.path())
    };
    let (gaps, goes_on_after) = state::unknown(known, settings.as_of);
    let unknown_up_to = goes_on_after.map_or(gaps.last().copied().unwrap_or(0), |_| u32::MAX);
    let unfinished_from = goes_on_after.map_or(known.len(), |_| state::latest_run(known));
    let mut survey = Surveyor {
        settings,
        known,
        state: &state,
        earlier,
        unknown_up_to,
        unfinished_from,
        target: trail()?,
    }
    .survey();
    survey.missing.extend(gaps);
    (report.missing, report.goes_on_after) =
        (survey.missing.iter().copied().collect(), goes_on_after);
    report.waiting = std::mem::take(&mut survey.waiting);
    for problem in std::mem::take(&mut survey.problems) {
        if !report.problems.contains(&problem) {
            watch.problem(&mut report.problems, problem);
        }
    }

    let at_hand: Vec<&Known> = known.iter().filter(|it| it.path.is_some()).collect();
    // Restoring afresh from everything is no continuation, and so replaces nothing unasked.
    let is_ours = |it: &Known| {
        earlier.volumes.contains(&it.number) && (it.path.is_none() || earlier.unfinished)
    };
    let judge = Judge {
        state: &state,
        is_ours: known.iter().map(is_ours).collect(),
        overwrite: settings.overwrite,
        stamper: &stamper,
        watch,
    };
    let drive = Drive::measure(target).or_fail("measure", target.path())?;
    let is_slow = |path: &std::path::Path| {
        Folder::open(path).and_then(|it| Drive::measure(&it)).is_ok_and(|it| it.prefers_one_writer)
    };
    let prefers_one = drive.prefers_one_writer
        || at_hand.first().and_then(|it| it.path.as_deref()).is_some_and(is_slow);
    let (jobs, flusher) =
        (workers::jobs_for(settings.jobs, prefers_one), Flusher::new(drive.prefers_one_writer));
    let mut pass = Pass { known, judge, target, trail: trail()?, drive, jobs, flusher, watch };

    let fresh = pass.prepare(&survey, report).or_fail("write to", target.path())?;
    let mut jobs = std::mem::take(&mut survey.jobs);
    jobs.iter_mut().for_each(|job| {
        job.is_fresh = job.paths.iter().all(|path| fresh.contains(split_path(path).0))
    });
    let written = pass.write(&mut jobs, report);
    watch.stage(Stage::Flushing);
    let finished = pass
        .stamp_folders(&survey, report)
        .and_then(|()| pass.flush())
        .or_fail("finish", target.path());
    if stamper.shortfalls() > 0 {
        let count = counted(stamper.shortfalls(), "path");
        watch.notice(format!("{count} came back without some owner, mode, time or extended attribute that cannot be set here"));
    }
    written.and(finished)
}

impl<'a> Pass<'a> {
    fn flush(&self) -> io::Result<()> {
        self.target.flush_drive()?;
        self.target.flush()
    }

    /// Turns an error that concerns one path into a problem.
    fn note(&self, report: &mut Report, path: &[u8], result: io::Result<()>) -> io::Result<()> {
        match result.map_err(Trouble::from) {
            Err(Trouble::Target(error)) => return Err(error),
            Err(Trouble::Lost(reason)) => {
                self.watch.problem(&mut report.problems, Omission::failure(path, reason))
            }
            _ => {}
        }
        Ok(())
    }

    /// Makes the folders, and clears what the set has deleted. Gives the folders that are new.
    fn prepare(
        &mut self,
        survey: &Survey<'a>,
        report: &mut Report,
    ) -> io::Result<FxHashSet<&'a [u8]>> {
        let (mut fresh, mut streamer) = (FxHashSet::default(), Streamer::new());
        for &path in &survey.folders {
            let made = self
                .make_folder(path, &mut streamer)
                .map(|is_new| fresh.extend(is_new.then_some(path)));
            match made {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {
                    self.watch.problem(&mut report.problems, Omission::failure(path, KEPT));
                }
                made => self.note(report, path, made)?,
            }
        }
        for (path, version) in &survey.outdated {
            if let Ok((folder, _)) = self.trail.beside(path) {
                let _ = PartialFile::new(path, version).remove(folder);
            }
        }
        for &path in survey.deleted.iter().rev() {
            let Ok((folder, name)) = self.trail.beside(path) else { continue };
            let Ok(stat) = folder.stat(name) else { continue };
            if self.judge.is_left_by_us(folder, path, &stat, &mut streamer) {
                let removed = open_up(folder).and_then(|()| match stat.kind {
                    // A folder that holds something of the user's stays.
                    FileKind::Folder => Ok(_ = folder.remove_child(name)),
                    _ => folder.remove_file(name).map(|()| report.removed += 1),
                });
                self.note(report, path, removed)?;
            }
        }
        Ok(fresh)
    }

    /// True if it is new.
    fn make_folder(&mut self, path: &[u8], streamer: &mut Streamer) -> io::Result<bool> {
        let (parent, name) = self.trail.beside(path)?;
        match parent.stat(name) {
            Ok(stat) if stat.kind == FileKind::Folder => {
                return open_up(&parent.child(name)?).map(|()| false);
            }
            Ok(stat)
                if self.judge.overwrite
                    || self.judge.is_left_by_us(parent, path, &stat, streamer) =>
            {
                parent.remove_file(name)?
            }
            _ => {}
        }
        parent.make_child(name)?;
        // A private folder is private before anything is in it.
        if self.judge.state.newest(path).is_some_and(|it| it.record.meta.mode & 0o055 != 0o055) {
            let _ = parent.child(name)?.as_file().and_then(|folder| sys::set_mode(&folder, 0o700));
        }
        Ok(true)
    }

    fn write(&self, jobs: &mut [Job<'a>], report: &mut Report) -> Result<(), Error> {
        // A volume at a time, so that a drive is read in one sweep.
        jobs.sort_by_key(|job| {
            job.version.pieces().find(|it| self.known[it.volume].path.is_some()).map(|it| it.volume)
        });
        let amount = jobs
            .iter()
            .map(|job| Amount { files: job.paths.len() as u64, bytes: self.bytes_at_hand(job) })
            .sum::<Amount>();
        self.watch.opened(
            VolumeInfo { number: 0, capacity: amount.bytes, used: amount.bytes, amount },
            self.target.path(),
            0,
        );
        let mut so_far = Amount::default();
        let in_one_batch = |job: &Job, _: &Job| {
            so_far = so_far + Amount { files: 1, bytes: self.bytes_at_hand(job) };
            let goes_on = so_far.files < BATCH.files && so_far.bytes < BATCH.bytes;
            so_far = if goes_on { so_far } else { Amount::default() };
            goes_on
        };
        for batch in jobs.chunk_by_mut(in_one_batch) {
            let written = self.write_batch(batch);
            batch.iter().for_each(|job| self.count(job, report));
            written.or_fail("write to", self.target.path())?;
            self.watch.go_on()?;
        }
        Ok(())
    }

    fn bytes_at_hand(&self, job: &Job) -> u64 {
        let at_hand =
            job.version.contents().filter(|(volume, _)| self.known[*volume].path.is_some());
        at_hand
            .fold(0u64, |sum, (_, content)| sum.saturating_add(content.length()))
            .min(job.version.size())
    }

    fn write_batch(&self, batch: &mut [Job<'a>]) -> io::Result<()> {
        self.watch.stage(Stage::Restoring);
        let has_failed = AtomicBool::new(false);
        let (staged, flushed) = self.flusher.during(
            || self.target.flush_drive(),
            || {
                self.each_job(batch, |writer, job| {
                    if self.watch.is_stopped()
                        || self.flusher.has_failed()
                        || has_failed.load(Relaxed)
                    {
                        return Ok(());
                    }
                    self.watch.meter.show(job.paths[0]);
                    self.flusher.wrote(2048);
                    match writer.stage(job) {
                        Err(Trouble::Target(error)) => {
                            has_failed.store(true, Relaxed);
                            Err(error)
                        }
                        _ => Ok(()),
                    }
                })
            },
        );
        // What was written whole is kept, even if the target then filled up.
        self.watch.stage(Stage::Flushing);
        if let Err(error) = flushed.and_then(|()| self.flush()) {
            self.each_job(batch, |writer, job| {
                writer.abandon(job);
                Ok(())
            })?;
            return Err(error);
        }
        self.flusher.flushed();
        staged.and(self.each_job(batch, |writer, job| writer.commit(job)))
    }

    /// Visits every job, and gives the first error.
    fn each_job(
        &self,
        batch: &mut [Job<'a>],
        visit: impl Fn(&mut Writer, &mut Job<'a>) -> io::Result<()> + Sync,
    ) -> io::Result<()> {
        let tasks = workers::by_folder(batch, |job| (job.paths[0], job.version.size()));
        let results = workers::share(tasks, self.jobs, |tasks| {
            let mut writer = Writer::new(
                self.known,
                &self.judge,
                &self.flusher,
                self.target,
                self.drive.flush_each_file,
            )?;
            tasks.flatten().map(|job| visit(&mut writer, job)).fold(Ok(()), Result::and)
        });
        results.into_iter().collect()
    }

    fn count(&self, job: &Job, report: &mut Report) {
        let files = job.fate.staged.len() as u64;
        report.restored =
            report.restored + Amount { files, bytes: job.version.size() * files.min(1) };
        report.unchanged += job.fate.unchanged;
        for (path, reason) in &job.fate.failed {
            self.watch.problem(&mut report.problems, Omission::failure(path, reason));
        }
        if let Some(parts) = job.fate.gathered {
            let reason =
                format!("it has {} so far, and waits for the rest", counted(parts as u64, "part"));
            report.waiting.push(Omission::harmless(job.paths[0], reason));
        }
    }

    /// Children first, since a folder's mode may bar the way to them.
    fn stamp_folders(&mut self, survey: &Survey, report: &mut Report) -> io::Result<()> {
        for &path in survey.folders.iter().rev() {
            let Some(newest) =
                self.judge.state.newest(path).filter(|it| it.record.body == Body::Folder)
            else {
                continue;
            };
            // One that could not be made has been named already.
            let Ok(folder) = self.trail.go(path) else { continue };
            let stamped = match folder.as_file() {
                Err(error) if sys::is_unsupported(&error) => Ok(()),
                file => file.and_then(|file| self.judge.stamper.stamp(&file, &newest.record.meta)),
            };
            let flushed = stamped
                .and_then(|()| if self.drive.flush_each_file { folder.flush() } else { Ok(()) });
            self.note(report, path, flushed)?;
        }
        Ok(())
    }
}

/// Lets the owner write in a folder that an earlier pass made read-only.
fn open_up(folder: &Folder) -> io::Result<()> {
    match folder.own_stat()?.mode {
        mode if mode & 0o700 == 0o700 => Ok(()),
        mode => sys::set_mode(&folder.as_file()?, mode | 0o700),
    }
}
