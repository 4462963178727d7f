//! The passes that follow when parity can stand in for a volume.

use rustc_hash::FxHashSet;

use super::Session;
use crate::{
    copier::{
        Error, Role,
        restore::{report::Lack, rescue::Rescue, salvage::Scope, target::Target},
        scan::Omission,
        volume::{FolderName, listed_names},
    },
    text::ranges,
};

impl Session<'_> {
    /// Restores what parity can give of the files that the last pass lacked.
    pub(super) fn use_parity(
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
        let unchanged = self.report.unchanged;
        if !rebuilt.is_empty() {
            for files in &rebuilt {
                self.known.add_rebuilt(files.volume, &files.folder, |path| {
                    files.names.get(path).cloned()
                });
                self.report.from_parity.insert(files.volume.number);
            }
            self.pass(&[], target, rescue, asks_for_later)?;
            self.known.drop_rebuilt(|path| rescue.is_in_room(path));
        }
        if is_final && !self.report.lacking.is_empty() {
            // With no more to hope for, nothing need stay in the target for a later run.
            self.awaits_parity = self.request(rescue, false).is_some();
            self.salvages = if self.known.settings.salvage { Scope::All } else { Scope::None };
            if !self.awaits_parity || self.known.settings.salvage {
                self.pass(&[], target, rescue, asks_for_later)?;
            }
        }
        self.report.unchanged = unchanged;
        Ok(())
    }

    /// Keeps what a later run can use of the parity, and says what it did and what it lacks.
    pub(super) fn leave_parity(&mut self, mut rescue: Rescue) -> Result<(), Error> {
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
        if rescue.has_seen_parity
            && known.memory.has_damage()
            && known.memory.volumes().len() > rescue.at_hand().len()
        {
            self.watch.notice("parity may do more with all its volumes at hand together, or in `copyplus repair --swap`");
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
}
