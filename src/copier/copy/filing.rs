//! What follows a seal: the catalog's copy of the manifest, and the user's `--on-sealed` command.

use std::{ffi::OsStr, io, path::Path};

use rustc_hash::FxHashSet;

use super::position::Position;
use crate::{
    copier::{
        Error, Stage, Watch,
        error::Context,
        scan::{Rule, Table},
        set::{
            LastRun, SetFolder,
            evidence::{self, Sighting},
            history::{ContentKey, Place},
            known::{self, Detail, Filing},
        },
        volume::{
            VolumeId, disc_label,
            reader::Sealed,
            writer::{Item, Written},
        },
    },
    sys::{self, Folder},
    text::shown,
};

/// The name of the sources' evidence in a set's folder.
pub const EVIDENCE: &str = "evidence";

/// A set's folder in the catalog, locked for a run.
pub struct Filer<'a> {
    pub folder: SetFolder,
    pub hook: Option<&'a OsStr>,
    pub watch: Watch<'a>,
}

impl Filer<'_> {
    pub fn check<T>(&self, written: io::Result<T>) -> Result<T, Error> {
        written.or_fail("write the catalog", self.folder.path())
    }

    /// Files a volume that has just been sealed.
    pub fn file(&self, id: VolumeId, written: &Written, drive: &str) -> Result<(), Error> {
        let is_imported = self.folder.place(id).is_imported;
        let place = Place {
            folder: written.path.clone(),
            drive: drive.into(),
            hook_due: self.hook.is_some(),
            is_imported,
            ..Place::default()
        };
        self.check(self.folder.store(id, &written.manifest, &place))
    }

    /// Keeps what the files held that a volume of run `run` has just stored.
    pub fn keep_evidence(&self, items: &[Item], table: &Table, run: i64) -> Result<(), Error> {
        let sighting = |item: &Item| {
            let content = item.record.content().filter(|content| content.length() > 0)?;
            // A file may have changed, and been looked at again, since an earlier round stored it.
            let stamp = (item.stamp == Some(table[item.tag].stamp))
                .then(|| table.evidence_stamp(item.tag))?;
            Some(Sighting::new(stamp, &item.record.path, ContentKey::so_far(content, run)))
        };
        items.chunks(1 << 16).try_for_each(|items| {
            let sightings: Vec<Sighting> = items.iter().filter_map(sighting).collect();
            self.check(evidence::append(&self.folder, EVIDENCE, &sightings))
        })
    }

    /// Keeps what a run has learnt before it writes.
    pub fn keep(
        &self,
        sightings: &[Sighting],
        replaces: bool,
        rules: &[Rule],
    ) -> Result<(), Error> {
        let save = if replaces { evidence::replace } else { evidence::append };
        self.check(
            save(&self.folder, EVIDENCE, sightings).and_then(|()| self.folder.keep_rules(rules)),
        )
    }

    /// Notes how a run stands for as long as no volume of its own says so.
    pub fn note_run(
        &self,
        position: &Position,
        failures: usize,
        unfinished: bool,
    ) -> Result<(), Error> {
        let Some(head) = position.head else { return Ok(()) };
        let implied = LastRun {
            after: (head.number, head.run),
            left_out: position.left_out,
            unfinished: false,
        };
        let run =
            LastRun { left_out: failures.try_into().unwrap_or(u32::MAX), unfinished, ..implied };
        match self.folder.last_run(head).unwrap_or(implied) == run {
            true => Ok(()),
            false => self.check(self.folder.set_last_run(run)),
        }
    }

    /// Files a volume at hand, in case the catalog lacks it.
    pub fn adopt(&self, volume: &Sealed) -> Result<(), Error> {
        if volume.ends.volume_id().is_some_and(|id| self.folder.manifest(id).is_err()) {
            // Its rename may be the last thing that an interrupted run did.
            let parent = volume.path.parent().unwrap_or(&volume.path);
            Folder::open(parent).and_then(|folder| folder.flush()).or_fail("flush", parent)?;
        }
        let filing = Filing { is_thorough: false, hook_due: self.hook.is_some() };
        self.check(known::file(&self.folder, volume, filing)).map(drop)
    }

    /// Finishes what an interrupted run left undone after a seal.
    pub fn catch_up(&self, at_hand: &[Sealed]) -> Result<(), Error> {
        at_hand.iter().try_for_each(|volume| self.adopt(volume))?;
        let (mut filed, _) = known::filed(Some(&self.folder), Detail::Ends, &FxHashSet::default())
            .map_err(Error::after_writing)?;
        filed.retain(|volume| volume.place.hook_due && !volume.place.is_lost);
        filed.sort_by_key(|volume| volume.id);
        for id @ VolumeId { number, .. } in filed.iter().map(|volume| volume.id) {
            match (self.hook, at_hand.iter().find(|volume| volume.ends.volume_id() == Some(id))) {
                (Some(_), Some(volume)) => self.run_hook(id, &volume.path)?,
                (None, Some(_)) => self.watch.notice(format!("--on-sealed never succeeded for volume {number}")),
                (_, None) => self.watch.notice(format!(
                    "--on-sealed never succeeded for volume {number}, which is no longer here; if it is lost, --redo {number} writes it again"
                )),
            }
        }
        Ok(())
    }

    /// Runs the hook if it is due for this volume, and notes that it succeeded.
    pub fn run_hook(&self, id: VolumeId, volume: &Path) -> Result<(), Error> {
        let Some((command, place)) =
            self.hook.map(|it| (it, self.folder.place(id))).filter(|(_, place)| place.hook_due)
        else {
            return Ok(());
        };
        let bytes = Folder::open(volume)
            .and_then(|folder| folder.total_length())
            .or_fail("measure", volume)?;
        self.watch.stage(Stage::Hook);
        let status = sys::shell(command)
            .env("COPYPLUS_VOLUME", volume)
            .env("COPYPLUS_NUMBER", id.number.to_string())
            .env("COPYPLUS_BYTES", bytes.to_string())
            .env("COPYPLUS_SET", &self.folder.name)
            .env("COPYPLUS_LABEL", disc_label(&self.folder.name, id.number))
            // Standard output is kept for the report.
            .stdout(io::stderr())
            .status();
        self.watch.stage(Stage::Planning);
        let status = status.or_fail("run the --on-sealed command for", volume)?;
        if !status.success() {
            self.watch.go_on()?;
            return Err(Error::Failed(format!(
                "the --on-sealed command failed for {} ({status}); the next run starts with it",
                shown(volume)
            )));
        }
        self.check(
            self.folder
                .set_place(id, &Place { folder: volume.to_owned(), hook_due: false, ..place }),
        )
    }
}
