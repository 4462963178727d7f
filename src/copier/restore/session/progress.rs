//! How far a restore has come, volume by volume.

use std::collections::{BTreeMap, BTreeSet};

use crate::copier::{
    Amount, Event, VolumeEnd, VolumeInfo, Watch,
    restore::{Report, wishes::Wishes},
    set::history::Version,
    volume::{FolderName, reader::Sealed},
};

#[derive(Default)]
pub struct Progress {
    /// By number, what is wanted of each volume.
    wanted: BTreeMap<u32, Amount>,
    read: BTreeSet<u32>,
}

impl Progress {
    /// Tells of the volumes that have wanted data, before a pass.
    pub fn plan(&mut self, set: &str, wishes: &Wishes, watch: Watch) {
        self.wanted.clear();
        let data = wishes.files.iter().filter_map(|wish| wish.version.data());
        for piece in data.flat_map(Version::best_pieces) {
            let amount = self.wanted.entry(piece.volume().id.number).or_default();
            *amount = *amount + Amount { files: 1, bytes: piece.record().length() };
        }
        self.announce(set, self.wanted.keys().copied(), watch);
    }

    /// Tells which of them the pass has read, and which are still missing.
    pub fn conclude(&mut self, report: &Report, at_hand: &[Sealed], watch: Watch) {
        for volume in at_hand.iter().filter(|it| it.name() == FolderName::sealed(it.number)) {
            if self.wanted.contains_key(&volume.number) && self.read.insert(volume.number) {
                let (folder, outcome) = (&volume.path, VolumeEnd::Read);
                let volume = self.info(volume.number);
                watch.observer.event(Event::Finished { volume, folder, outcome });
            }
        }
        self.announce(&report.set, report.missing.iter().copied(), watch);
    }

    fn announce(&self, set: &str, numbers: impl Iterator<Item = u32>, watch: Watch) {
        let volumes = numbers.map(|number| self.info(number)).collect();
        watch.observer.event(Event::Planned { set, volumes, beyond: 0 });
    }

    fn info(&self, number: u32) -> VolumeInfo {
        let amount = self.wanted.get(&number).copied().unwrap_or_default();
        let bytes = amount.bytes;
        VolumeInfo { number, capacity: bytes, used: bytes, amount, ..VolumeInfo::default() }
    }
}
