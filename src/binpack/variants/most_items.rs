//! As many items as possible in a given number of bins.

use crate::binpack::error::validate;
use crate::binpack::lazy::{Bins, Mmd, Refinement};
use crate::binpack::order::Ranked;
use crate::binpack::pool::Pool;
use crate::binpack::{Error, Packing};

/// A packing of some of the items.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Selection {
    packing: Packing,
    upper_bound: usize,
    rounds: usize,
}

impl Selection {
    /// The bins. [`Packing::item_count`] is the figure to be made large.
    pub fn packing(&self) -> &Packing {
        &self.packing
    }

    /// No packing in these bins holds more items than this.
    pub fn upper_bound(&self) -> usize {
        self.upper_bound
    }

    /// How many times the algorithm packed a list.
    pub fn rounds(&self) -> usize {
        self.rounds
    }
}

/// First Fit Increasing (Coffman, Leung and Ting, 1978): the smallest items first, until one fits
/// in none of the `bins`. O(n) after sorting, and at least 3/4 of the most items possible.
///
/// ```
/// let sizes = [16, 16, 25, 25, 33, 33, 34, 34, 34, 50, 50, 75, 75];
/// let selection = copyplus::binpack::variants::ffi(&sizes, 100, 5)?;
/// assert_eq!((selection.packing().item_count(), selection.upper_bound()), (12, 13));
/// assert_eq!(selection.rounds(), 1);
/// # Ok::<(), copyplus::binpack::Error>(())
/// ```
///
/// # Errors
/// The capacity is zero, or an item is above it.
pub fn ffi(sizes: &[u64], capacity: u64, bins: usize) -> Result<Selection, Error> {
    let smallest = smallest_that_could_fit(sizes, capacity, bins)?;
    let mut items = smallest.iter().peekable();
    let mut packing = Packing::default();
    // A bin that refuses one item refuses every later one, so First Fit never looks back.
    while packing.len() < bins && items.peek().is_some() {
        let mut gap = capacity;
        packing.push_bin(std::iter::from_fn(|| {
            let entry = items.next_if(|entry| entry.size <= gap)?;
            gap -= entry.size;
            Some(entry.item as usize)
        }));
    }
    Ok(Selection { packing, upper_bound: smallest.len(), rounds: 1 })
}

/// Iterated MMD (Aloise, 1992): takes the smallest items whose sum the `bins` could hold, and
/// drops the largest of them until [`mmd`](crate::binpack::mmd) packs the rest.
///
/// It needs at most `bins` rounds of O(n) each, after sorting.
///
/// ```
/// let selection = copyplus::binpack::variants::immd(&[6, 6, 4, 4, 9], 10, 2)?;
/// assert_eq!(selection.packing().to_vecs(), [[0, 2], [1, 3]]);
/// # Ok::<(), copyplus::binpack::Error>(())
/// ```
///
/// # Errors
/// The capacity is zero, or an item is above it.
pub fn immd(sizes: &[u64], capacity: u64, bins: usize) -> Result<Selection, Error> {
    let mut smallest = smallest_that_could_fit(sizes, capacity, bins)?;
    let upper_bound = smallest.len();
    while !mmd_fits(&smallest, capacity, bins) {
        smallest.pop();
    }
    let rounds = upper_bound - smallest.len() + 1;
    smallest.sort_by_key(|entry| std::cmp::Reverse(entry.size));
    let count = smallest.len();
    let proposer = Mmd::new(Pool::of_ranked(smallest), Refinement::Plain, false);
    let packing =
        Bins::new(Box::new(proposer), sizes, capacity).stopping_after(count).into_packing();
    Ok(Selection { packing, upper_bound, rounds })
}

/// The longest run of smallest items whose sum is within all the bins, in increasing order.
fn smallest_that_could_fit(
    sizes: &[u64],
    capacity: u64,
    bins: usize,
) -> Result<Vec<Ranked>, Error> {
    validate(sizes, capacity)?;
    let mut items: Vec<Ranked> =
        sizes.iter().zip(0..).map(|(&size, item)| Ranked { size, item }).collect();
    items.sort_unstable_by_key(|entry| (entry.size, entry.item));
    let room = u128::from(capacity) * bins as u128;
    let mut sum = 0;
    items.retain(|entry| {
        sum += u128::from(entry.size);
        bins > 0 && sum <= room
    });
    Ok(items)
}

/// Counts MMD's bins without building them, since all rounds but the last are thrown away.
fn mmd_fits(mut increasing: &[Ranked], capacity: u64, bins: usize) -> bool {
    for _ in 0..bins.min(increasing.len()) {
        let mut gap = capacity;
        while let [rest @ .., largest] = increasing
            && largest.size <= gap
        {
            gap -= largest.size;
            increasing = rest;
        }
        while let [smallest, rest @ ..] = increasing
            && smallest.size <= gap
        {
            gap -= smallest.size;
            increasing = rest;
        }
    }
    increasing.is_empty()
}
