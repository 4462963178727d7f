//! `sets SET`: what is where, and how safe it is.

use rustc_hash::FxHashSet;

use super::{
    Catalog,
    history::{AsOf, History, KnownVolume, Lineage, Place, Version},
    known::{self, Detail},
    overview::{SetSummary, summarise},
    protection::Protection,
};
use crate::{
    copier::{
        Error, Role,
        volume::{FolderName, Record, group::Group},
    },
    sys::Time,
};

/// A volume that has not been verified for this long is due, in seconds.
const VERIFY_EVERY: i64 = 365 * 86_400;

pub struct VolumeHealth {
    pub name: FolderName,
    pub place: Place,
    /// The data that it holds, and how much of that the newest state needs; none for parity.
    pub bytes: u64,
    pub current: u64,
    /// For data, the parity volumes of its best group. For parity, the data volumes of its group.
    pub partners: Vec<u32>,
    /// Whether the newest state, or its protection, has any use for it.
    pub is_needed: bool,
}

/// What to run next, the most urgent first.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Next {
    Repair,
    ReadVolumes,
    Update,
    Protect,
    Verify,
    Nothing,
}

pub struct Health {
    pub summary: SetSummary,
    /// Data, then parity.
    pub volumes: Vec<VolumeHealth>,
    pub drives_to_spare: usize,
    pub next: Next,
}

pub fn health(catalog: &Catalog, name: &str) -> Result<Health, Error> {
    let set = catalog.named(name)?;
    let (summary, folder) = (summarise(&set)?, set.open()?);
    let history = known::gather(Some(&folder), &[], Detail::Records)?.history;
    let (protection, lineage) = (Protection::read([&folder], &[]), history.lineage(AsOf::Newest));
    let (assessment, current) =
        (protection.assess(&history, &folder), current_bytes(&history, &lineage));
    let chain = FxHashSet::from_iter(lineage.chain.iter().copied());
    let (mut volumes, mut in_use) = (Vec::new(), FxHashSet::default());
    for (position, volume) in history.volumes().iter().enumerate() {
        let (best, is_needed) =
            (assessment.best_for(volume.id).map(|it| &it.0.group), chain.contains(&position));
        in_use.extend(best.filter(|_| is_needed).map(Group::run));
        volumes.push(VolumeHealth {
            name: FolderName::sealed(volume.id.number),
            place: volume.place.clone(),
            bytes: volume.records.iter().map(Record::length).fold(0, u64::saturating_add),
            current: current[position],
            partners: best.map(|it| it.parity.clone()).unwrap_or_default(),
            is_needed,
        });
    }
    let mut lacks_parity = volumes.iter().any(|it| it.is_needed && it.partners.is_empty());
    for (known, standing) in &assessment.groups {
        let is_awaited =
            |it: &KnownVolume| it.place.is_lost && known.columns().contains(&(Role::Data, it.id));
        let can_rebuild =
            standing.spare.is_some() && chain.iter().any(|&it| is_awaited(&history.volumes()[it]));
        let is_needed = can_rebuild || in_use.contains(&known.group.run());
        lacks_parity |= is_needed && standing.apart < Some(known.group.parity.len());
        for (&number, place) in &known.places {
            let mut partners = Vec::from_iter(known.group.members.iter().map(|it| it.id.number));
            partners.sort_unstable();
            let name = FolderName::of(Role::Parity, number);
            volumes.push(VolumeHealth {
                name,
                place: place.clone(),
                bytes: 0,
                current: 0,
                partners,
                is_needed,
            });
        }
    }
    volumes.sort_by_key(|it| it.name);
    let drives_to_spare = assessment.drives_to_spare(&history);
    let since = Some(Time::now().seconds - VERIFY_EVERY);
    let next = match () {
        _ if !assessment.damaged(&history).is_empty() => Next::Repair,
        _ if !summary.unknown.is_empty() => Next::ReadVolumes,
        _ if !summary.is_complete() => Next::Update,
        _ if lacks_parity && !in_use.is_empty() => Next::Protect,
        _ if volumes.iter().any(|it| it.is_needed && it.place.verified < since) => Next::Verify,
        _ if drives_to_spare == 0 => Next::Protect,
        _ => Next::Nothing,
    };
    Ok(Health { summary, volumes, drives_to_spare, next })
}

/// By the volume's position.
fn current_bytes(history: &History, lineage: &Lineage) -> Vec<u64> {
    let (state, mut counted) = (history.state(lineage), FxHashSet::default());
    let mut bytes = vec![0u64; history.volumes().len()];
    for piece in state.recorded().filter_map(|(_, it)| it.data()).flat_map(Version::best_pieces) {
        if counted.insert(piece.id) {
            bytes[piece.position()] =
                bytes[piece.position()].saturating_add(piece.record().length());
        }
    }
    bytes
}
