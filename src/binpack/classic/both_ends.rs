//! ES, *Extremos que Satisfazem*: MMD on a list that is not sorted (the thesis's Proposition 2).

use crate::binpack::error::validate;
use crate::binpack::{Error, Packing};

/// Each bin takes items from the front of the list while they fit, and then from its back. O(n).
pub(crate) fn both_ends(sizes: &[u64], capacity: u64) -> Result<Packing, Error> {
    validate(sizes, capacity)?;
    let mut packing = Packing::with_capacity(sizes.len());
    let mut waiting = 0..sizes.len();
    while !waiting.is_empty() {
        packing.push_bin_with(|items| {
            let mut room = capacity;
            let mut take = |item: usize| {
                let rest = room.checked_sub(sizes[item]).inspect(|_| items.push(item));
                room = rest.unwrap_or(room);
                rest.is_some()
            };
            while !waiting.is_empty() && take(waiting.start) {
                waiting.start += 1;
            }
            while !waiting.is_empty() && take(waiting.end - 1) {
                waiting.end -= 1;
            }
        });
    }
    Ok(packing)
}
