//! The iterator of finished bins.

use std::fmt;
use std::iter::FusedIterator;

use super::{PlainBin, Proposer};
use crate::binpack::Packing;

/// An iterator of finished bins, each a list of item indexes. No bin is chosen until it is
/// asked for, so each may have its own capacity.
///
/// ```
/// let mut bins = copyplus::binpack::pd(&[70, 50, 30, 20, 10], 100)?;
/// assert_eq!(bins.next_with_capacity(60), Some(vec![1, 4]));
/// assert_eq!(bins.next_with_capacity(5), Some(vec![])); // nothing fits; the items wait
/// assert_eq!(bins.remaining(), 3);
/// assert_eq!(bins.next(), Some(vec![0, 2])); // a bin of 100
/// assert_eq!(bins.into_packing().to_vecs(), [[3]]);
/// # Ok::<(), copyplus::binpack::Error>(())
/// ```
#[must_use = "nothing is packed until the bins are asked for"]
pub struct Bins<'a> {
    proposer: Box<dyn Proposer>,
    sizes: &'a [u64],
    capacity: u64,
    remaining: usize,
}

impl<'a> Bins<'a> {
    /// `sizes` and `capacity` have passed `validate`, and `proposer` was made from `sizes`.
    pub(crate) fn new(proposer: Box<dyn Proposer>, sizes: &'a [u64], capacity: u64) -> Self {
        Self { proposer, sizes, capacity, remaining: sizes.len() }
    }

    /// For a proposer that holds only `count` of the items.
    pub(crate) fn stopping_after(self, count: usize) -> Self {
        Self { remaining: count, ..self }
    }

    /// Fills one bin of this capacity, smaller or larger than the usual one. The bin is empty if
    /// no item fits; `None` means that every item is packed.
    pub fn next_with_capacity(&mut self, capacity: u64) -> Option<Vec<usize>> {
        (self.remaining > 0).then(|| {
            let mut items = Vec::new();
            self.fill(capacity, &mut items);
            items
        })
    }

    /// How many items are not yet in a bin.
    pub fn remaining(&self) -> usize {
        self.remaining
    }

    /// Packs all the remaining items. Faster than `collect`, which allocates for each bin.
    pub fn into_packing(mut self) -> Packing {
        let mut packing = Packing::with_capacity(self.remaining);
        while self.remaining > 0 {
            packing.push_bin_with(|items| self.fill(self.capacity, items));
        }
        packing
    }

    fn fill(&mut self, room: u64, items: &mut Vec<usize>) {
        let before = items.len();
        self.proposer.fill_plain(&mut PlainBin { sizes: self.sizes, room, items });
        self.remaining -= items.len() - before;
    }
}

impl Iterator for Bins<'_> {
    type Item = Vec<usize>;

    fn next(&mut self) -> Option<Vec<usize>> {
        self.next_with_capacity(self.capacity)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.remaining.min(1), Some(self.remaining))
    }
}

impl FusedIterator for Bins<'_> {}

impl fmt::Debug for Bins<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Bins")
            .field("capacity", &self.capacity)
            .field("remaining", &self.remaining)
            .finish_non_exhaustive()
    }
}
