//! Bin covering: as many bins as possible, each filled to a threshold.

use std::collections::VecDeque;

use crate::binpack::error::validate_count;
use crate::binpack::{Error, Packing, ffd};

/// Bins that each reach a threshold. Items that would not make up another are in none.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Covering {
    packing: Packing,
    upper_bound: usize,
}

impl Covering {
    /// The covered bins.
    pub fn packing(&self) -> &Packing {
        &self.packing
    }

    /// These items cannot cover more bins than this.
    pub fn upper_bound(&self) -> usize {
        self.upper_bound
    }
}

/// FFD(C) (Assmann, Johnson, Kleitman and Leung, 1984). O(n log n).
///
/// It packs by FFD into bins of `capacity`, then empties the last bin still under `threshold`
/// into the first, an item at a time. With a capacity of 4/3 to 3/2 of the threshold it covers at
/// least 2/3 (OPT - 1) bins. An item at or above the threshold covers a bin alone.
///
/// ```
/// let covering = copyplus::binpack::variants::ffd_cover(&[8, 7, 6, 5, 3], 10, 14)?;
/// assert_eq!(covering.packing().to_vecs(), [[0, 2], [1, 3]]);
/// assert_eq!(covering.upper_bound(), 2);
/// # Ok::<(), copyplus::binpack::Error>(())
/// ```
///
/// # Errors
/// The threshold is zero or above the capacity.
pub fn ffd_cover(sizes: &[u64], threshold: u64, capacity: u64) -> Result<Covering, Error> {
    validate_count(sizes.len())?;
    if threshold == 0 || threshold > capacity {
        return Err(Error::Invalid(
            "the threshold must be above zero and at most the capacity".into(),
        ));
    }
    // An item that reaches the threshold is counted as filling its bin, so that FFD leaves it alone.
    let packed: Vec<u64> =
        sizes.iter().map(|&size| if size < threshold { size } else { capacity }).collect();
    let first = ffd(&packed, capacity)?;
    let mut packing = Packing::default();
    let mut short = VecDeque::new();
    for (bin, load) in first.bins().zip(first.loads(sizes)) {
        if load >= threshold {
            packing.push_bin(bin.iter().copied());
        } else {
            short.push_back((bin.to_vec(), load));
        }
    }
    while let Some((mut bin, mut load)) = short.pop_front() {
        while load < threshold
            && let Some((last, last_load)) = short.back_mut()
        {
            match last.pop() {
                Some(item) => {
                    *last_load -= sizes[item];
                    load = load.saturating_add(sizes[item]);
                    bin.push(item);
                }
                None => drop(short.pop_back()),
            }
        }
        if load >= threshold {
            packing.push_bin(bin);
        }
    }
    let alone = sizes.iter().filter(|&&size| size >= threshold).count();
    let rest: u128 =
        sizes.iter().filter(|&&size| size < threshold).map(|&size| u128::from(size)).sum();
    let shared = ((rest / u128::from(threshold)) as usize).min((sizes.len() - alone) / 2);
    Ok(Covering { packing, upper_bound: alone + shared })
}
