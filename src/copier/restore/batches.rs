//! The order of write, flush and rename: no file has its name before it is durable.

use std::{
    io,
    sync::atomic::{AtomicBool, Ordering::Relaxed},
};

use rustc_hash::FxHashMap;

use super::{
    files::{FileWriter, Local},
    job::{Job, Origin, Step},
    site::Site,
};
use crate::copier::{Amount, Stage, set::history::Version, workers};

/// Files get their names after each batch of this size, so an interrupted restore keeps them and
/// an overwriting one needs little spare room.
const BATCH: Amount = Amount { files: 200_000, bytes: 4 << 30 };

/// Writes what the plan calls for. With `wants_stamps`, each job notes its stamp afterwards.
pub fn write_all(
    site: Site,
    jobs: &mut [Job],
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
        so_far = so_far + Amount { files: 1, bytes: job.bytes_to_copy() };
        let goes_on = so_far.files < BATCH.files && so_far.bytes < BATCH.bytes;
        so_far = if goes_on { so_far } else { Amount::default() };
        goes_on
    };
    let mut batches = due.chunk_by_mut(in_one_batch).take_while(|_| !site.watch.is_stopped());
    batches.try_for_each(|batch| write_batch(site, batch, locals, wants_stamps))
}

fn write_batch(
    site: Site,
    batch: &mut [&mut Job],
    locals: &FxHashMap<String, Local>,
    wants_stamps: bool,
) -> io::Result<()> {
    let Site { target, flusher, watch, .. } = site;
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
        flusher.during(|| target.root.flush_drive(), || each_job(site, batch, locals, stage));
    // What was written whole is kept, even if the target then filled up.
    watch.stage(Stage::Flushing);
    if let Err(error) = flushed.and_then(|()| target.flush()) {
        each_job(site, batch, locals, |writer, job| {
            writer.abandon(job);
            Ok(())
        })?;
        return Err(error);
    }
    flusher.flushed();
    staged.and(each_job(site, batch, locals, |writer, job| writer.commit(job, wants_stamps)))
}

/// Visits every job, and gives the first error.
fn each_job(
    site: Site,
    batch: &mut [&mut Job],
    locals: &FxHashMap<String, Local>,
    visit: impl Fn(&mut FileWriter, &mut Job) -> io::Result<()> + Sync,
) -> io::Result<()> {
    let tasks = workers::by_folder(batch, |job| (job.names[0].path, job.version.size()));
    let results = workers::share(tasks, site.threads, |tasks| {
        let mut writer = FileWriter::new(site, locals)?;
        tasks.flatten().map(|job| visit(&mut writer, job)).fold(Ok(()), Result::and)
    });
    results.into_iter().collect()
}
