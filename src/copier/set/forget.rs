//! `forget`: giving up volumes, or a whole set. Only the catalog changes.

use super::{
    Catalog,
    history::{AsOf, History, Place},
    known::{self, Detail},
    overview::lost_files,
};
use crate::{
    copier::{Amount, Error, Watch, error::Context},
    text::{counted, ranges, shown, size},
};

pub struct Forgotten {
    pub set: String,
    /// Empty if it was the whole set.
    pub volumes: Vec<u32>,
    /// The files of the newest state that only those volumes held.
    pub lost: Amount,
}

/// Asks first, unless `is_confirmed`.
pub fn forget(
    catalog: &Catalog,
    name: &str,
    mut numbers: Vec<u32>,
    is_confirmed: bool,
    watch: Watch,
) -> Result<Forgotten, Error> {
    numbers.sort_unstable();
    numbers.dedup();
    let set = catalog.named(name)?;
    let folder = catalog.claim(set.id, name, false)?;
    let history = known::gather(Some(&folder), &[], Detail::Records)?.history;
    let before = lost_amount(&history);
    // Of two volumes of one number, it is the one that the newest state is made of.
    let chain = history.lineage(AsOf::Newest).chain;
    let mut volumes = history.into_volumes();
    let position_of = |&number: &u32| {
        let found = chain
            .iter()
            .copied()
            .chain(0..volumes.len())
            .find(|&it| volumes[it].id.number == number);
        found.ok_or_else(|| {
            Error::Refused(format!("the catalog has no volume {number} of set \"{name}\""))
        })
    };
    let chosen: Vec<usize> = match numbers.is_empty() {
        true => (0..volumes.len()).collect(),
        false => numbers.iter().map(position_of).collect::<Result<_, _>>()?,
    };
    chosen.iter().for_each(|&position| volumes[position].place.is_lost = true);
    let places: Vec<(_, Place)> =
        chosen.iter().map(|&it| (volumes[it].id, volumes[it].place.clone())).collect();
    for (id, place) in places.iter().filter(|_| !numbers.is_empty()) {
        if volumes.iter().any(|it| it.id.number == id.number && it.id != *id) {
            watch.notice(format!(
                "the set has two volumes {}; this is {}",
                id.number,
                shown(&place.folder)
            ));
        }
    }
    let after = lost_amount(&History::new(volumes));
    let lost = Amount {
        files: after.files - before.files,
        bytes: after.bytes.saturating_sub(before.bytes),
    };

    let held = format!("{}, {}", counted(lost.files, "file"), size::human(lost.bytes));
    let facts = match numbers.is_empty() {
        true => format!(
            "this drops set \"{name}\" ({held}) from the catalog; its drives stay as they are"
        ),
        false => format!(
            "only volume {} of set \"{name}\" has {held}; the next update stores again those that the source still has",
            ranges(&numbers)
        ),
    };
    match if is_confirmed {
        Some(true)
    } else {
        watch.observer.confirm(&format!("Note that {facts}.\nGo on (y or n)?"))
    } {
        Some(true) => {}
        Some(false) => return Err(Error::Refused("nothing was forgotten".into())),
        None => return Err(Error::Refused(format!("{facts}. Add --yes to go on"))),
    }
    let written = match numbers.is_empty() {
        true => catalog.remove(folder),
        false => places.iter().try_for_each(|(id, place)| folder.set_place(*id, place)),
    };
    written.or_fail("write the catalog", catalog.path())?;
    Ok(Forgotten { set: set.name, volumes: numbers, lost })
}

fn lost_amount(history: &History) -> Amount {
    lost_files(history, &history.lineage(AsOf::Newest))
        .map(|it| Amount { files: 1, bytes: it.size() })
        .sum()
}
