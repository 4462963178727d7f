//! Files that were restored by a damaged manifest. Some may have gone under their stored names,
//! which the set never had.

use std::{collections::BTreeMap, io};

use super::target::Target;
use crate::{
    copier::{
        Watch,
        set::history::State,
        volume::{Hash, Record, Stored, stays_inside, stream::Streamer},
    },
    sys::parents,
    text::percent,
};

/// By percent-encoded path, the checksum.
pub type Guesses = BTreeMap<String, Hash>;

pub fn note(guesses: &mut Guesses, records: &[Record]) {
    let plain = records.iter().filter(|it| it.stored == Stored::AtPath);
    guesses.extend(plain.filter_map(|it| Some((percent::encode(&it.path), it.content()?.hash))));
}

/// Removes those that are at no path of the set and are still as they were written, with the
/// folders that held only them. Gives how many there were.
pub fn remove(guesses: &Guesses, state: &State, target: &Target, watch: Watch) -> io::Result<u64> {
    let (mut trail, mut streamer, mut count) = (target.trail()?, Streamer::new(), 0);
    let is_unknown = |path: &[u8]| state.all_versions(path).next().is_none();
    for (path, hash) in
        guesses.iter().filter_map(|(path, hash)| Some((percent::decode(path)?, hash)))
    {
        let is_stray = stays_inside(&path) && is_unknown(&path);
        let file = is_stray.then(|| trail.read(&path).ok()).flatten();
        if file
            .is_some_and(|(file, stat)| streamer.hash_of(&file, 0, stat.len, watch) == Some(*hash))
        {
            trail.beside(&path).and_then(|(folder, name)| folder.remove_file(name))?;
            for above in parents(&path).take_while(|it| is_unknown(it)) {
                let _ = trail.beside(above).and_then(|(folder, name)| folder.remove_child(name));
            }
            count += 1;
        }
    }
    Ok(count)
}
