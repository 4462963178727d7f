//! Sealing: the order of write, flush and rename, in one place.

use std::{fs::File, io, path::PathBuf};

use super::{OpenVolume, Reading, open_volume::tolerate};
use crate::{
    copier::{
        Error, Stage,
        error::Context,
        volume::{
            self, Body, CHECKSUMS, FolderName, Header, MOVES, RECORDS, Record, Stored, Trailer,
            check::check_records, checksums, line::Line, moves,
        },
        workers::lock,
    },
    sys::{self, Folder, Missing, Stat, Trail},
    text::{printable, shown, size},
};

#[derive(Default)]
pub struct Seal {
    /// That of the open volume, with what only its end could tell.
    pub header: Header,
    pub last: bool,
    pub left_out: u32,
    pub rest: Option<u32>,
    /// The most that the lengths of all files may add up to.
    pub limit: Option<u64>,
    /// Read everything back first.
    pub verify: bool,
    /// Set aside a sealed volume of this number.
    pub replace: bool,
}

pub(super) enum SealError {
    /// The drive has no room; taking files back may help.
    Full,
    Other(Error),
}

struct RecordFiles {
    manifest: Vec<u8>,
    checksums: Vec<u8>,
    moves: Vec<u8>,
}

impl From<Error> for SealError {
    fn from(error: Error) -> Self {
        Self::Other(error)
    }
}

impl OpenVolume {
    /// Seals the volume, whose folders and stored files are `records`, sorted by path. Gives its
    /// new path and its manifest.
    ///
    /// The data is durable before the records are written, and the records before the rename:
    /// so a folder without `.partial` is whole, wherever the power fails.
    pub(super) fn seal(
        &self,
        records: &mut [Record],
        seal: &Seal,
        reading: Reading,
    ) -> Result<(PathBuf, File), SealError> {
        let step = |result: io::Result<()>, doing: &str| match result {
            Err(error) if sys::is_full(&error) => Err(SealError::Full),
            result => Ok(result.or_fail(doing, self.path())?),
        };
        reading.watch.stage(Stage::Flushing);
        step(
            self.make_links(records).and_then(|()| self.finish_folders(records)),
            "finish the folders of",
        )?;
        let records = &*records;
        let rendered = std::thread::scope(|scope| {
            let rendering = scope.spawn(|| self.render(records, seal));
            self.flush().or_fail("flush", self.path())?;
            rendering.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        });
        let rendered = rendered?;
        if seal.verify {
            self.read_back(records, reading)?;
        }

        step(self.write_records(&rendered), "write the records of")?;
        self.check_still_mounted()?;
        let (partial, sealed) =
            (Self::name(self.header.volume), FolderName::sealed(self.header.volume));
        if seal.replace && self.parent.stat(&sealed.bytes()).is_ok() {
            step(
                self.parent
                    .rename_new(&sealed.bytes(), &sealed.at(volume::FolderKind::Replaced).bytes()),
                "make way for",
            )?;
        }
        step(self.parent.rename_new(&partial.bytes(), &sealed.bytes()), "rename")?;
        let path = self.parent.path_to(&sealed.bytes());
        self.parent.flush().or_fail("flush", self.parent.path())?;
        let manifest =
            lock(&self.journal).file.try_clone().or_fail("read the manifest of", &path)?;
        if self.drive.rules.file_system.is_from_windows() {
            // These may have no flush for folders, but flush the whole drive with any file.
            manifest.sync_all().or_fail("flush", &path)?;
        }
        Ok((path, manifest))
    }

    /// A link that the drive will not make stays in the manifest.
    fn make_links(&self, records: &mut [Record]) -> io::Result<()> {
        let mut files = Trail::new(self.folder.reopen()?, Missing::Fail);
        let mut links = Trail::new(self.folder.reopen()?, Missing::Make);
        for record in records.iter_mut().filter(|record| !record.links().is_empty()) {
            let file = record.stored_path().unwrap_or_default().to_vec();
            for link in record.content_mut().into_iter().flat_map(|content| &mut content.links) {
                let Some(path) = link.stored.resolve(&link.path) else { continue };
                let (folder, name) = files.beside(&file)?;
                if links
                    .beside(path)
                    .and_then(|(other, other_name)| folder.hard_link(name, other, other_name))
                    .is_err()
                {
                    link.stored = Stored::Nowhere;
                }
            }
        }
        Ok(())
    }

    /// Makes those of the folders that no stored file has brought along.
    pub fn make_folders(&self, records: &[Record]) -> io::Result<()> {
        let mut trail = Trail::new(self.folder.reopen()?, Missing::Make);
        folders(records).try_for_each(|(path, _)| trail.go(path).map(drop))
    }

    fn finish_folders(&self, records: &[Record]) -> io::Result<()> {
        self.make_folders(records)?;
        let mut trail = Trail::new(self.folder.reopen()?, Missing::Fail);
        for (path, record) in folders(records) {
            let folder = trail.go(path)?;
            // The owner keeps the right to delete the volume.
            self.stamp(folder, record.meta.mode & 0o777 | 0o700, Some(record.meta.mtime))?;
        }
        self.stamp(&self.folder, self.default_mode, None)
    }

    fn stamp(&self, folder: &Folder, mode: u16, mtime: Option<sys::Time>) -> io::Result<()> {
        let stamped = folder.as_file().and_then(|file| {
            self.set_mode(&file, mode).or_else(tolerate)?;
            mtime.map_or(Ok(()), |mtime| self.set_mtime(&file, mtime))
        });
        stamped.or_else(tolerate)?;
        if self.drive.flush_each_file { folder.flush() } else { Ok(()) }
    }

    fn read_back(&self, records: &[Record], reading: Reading) -> Result<(), Error> {
        reading.watch.meter.bytes.store(0, std::sync::atomic::Ordering::Relaxed);
        reading.watch.stage(Stage::Verifying);
        let problems = check_records(&self.folder, records, reading.jobs, reading.watch)?;
        let Some(first) = problems.first() else {
            reading.watch.stage(Stage::Flushing);
            return Ok(());
        };
        // Nothing on this drive can be trusted now, so the next run starts the volume afresh.
        self.keep_only(&[]).or_fail("clear", self.path())?;
        Err(Error::Failed(format!(
            "the drive did not give back what was written to {}: {}: {} ({} in all); it may be failing",
            shown(self.path()),
            printable(&first.path),
            first.reason,
            problems.len()
        )))
    }

    /// The record files, with a last check of the sum that does not rely on the plan.
    fn render(&self, records: &[Record], seal: &Seal) -> Result<RecordFiles, Error> {
        let (mut manifest, mut checksums, mut total) = (Vec::new(), Vec::new(), 0u64);
        seal.header.write(&mut manifest);
        for record in records {
            record.write(&mut manifest);
            let each = match (&record.body, record.stored_path()) {
                (Body::File(content), Some(stored)) => {
                    checksums::write_line(&mut checksums, &content.hash, stored);
                    content.length()
                }
                (Body::Symlink(target), _) => target.len() as u64,
                _ => 0,
            };
            total = total.saturating_add(each.saturating_mul(record.stored_paths().count() as u64));
        }
        let (id, volume, crc) = (self.header.id, self.header.volume, crc32fast::hash(&checksums));
        Trailer {
            records: records.len() as u64,
            id,
            volume,
            last: seal.last,
            left_out: seal.left_out,
            checksums: crc,
            rest: seal.rest,
        }
        .write(&mut manifest);
        let moves = moves::render(records);
        let total = total.saturating_add((manifest.len() + checksums.len() + moves.len()) as u64);
        match seal.limit {
            Some(limit) if total > limit => Err(Error::Failed(format!(
                "{} would hold {}, which is more than {}",
                shown(self.path()),
                size::exact(total),
                size::exact(limit)
            ))),
            _ => Ok(RecordFiles { manifest, checksums, moves }),
        }
    }

    fn write_records(&self, files: &RecordFiles) -> io::Result<()> {
        // Cutting the journal to the manifest's length frees the room held for the other files.
        self.rewrite_journal(&files.manifest, &[], || Ok(()))?;
        let records = self.folder.child(RECORDS)?;
        let write = |file: File, bytes: &[u8]| {
            sys::write_at(&file, bytes, 0)?;
            file.set_len(bytes.len() as u64)?;
            file.sync_all()
        };
        write(records.edit(CHECKSUMS)?, &files.checksums)?;
        if !files.moves.is_empty() {
            write(records.create(MOVES, 0o666)?, &files.moves)?;
        }
        records.flush()
    }

    /// Our handles outlive a lazy unmount, but the user would never find the volume.
    fn check_still_mounted(&self) -> Result<(), Error> {
        let path = self.parent.path();
        match Stat::of_path(path) {
            Ok(stat) if stat.id.device == self.drive.device => Ok(()),
            _ => Err(Error::Failed(format!(
                "{} was unmounted or moved during the copy",
                shown(path)
            ))),
        }
    }
}

fn folders(records: &[Record]) -> impl Iterator<Item = (&[u8], &Record)> {
    records
        .iter()
        .filter(|record| record.body == Body::Folder)
        .filter_map(|record| Some((record.stored_path()?, record)))
}
