//! Checkers for every kind of one-dimensional packing. They share no code with the packers, and
//! take bins from any source.

use std::collections::BTreeSet;

use super::exact::Generalised;

/// The first thing found wrong with a packing.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Violation {
    /// A bin names an item that does not exist.
    #[error("item {item} does not exist")]
    Unknown {
        /// The index given.
        item: usize,
    },
    /// An item is packed more than once.
    #[error("item {item} is packed twice")]
    Repeated {
        /// The item.
        item: usize,
    },
    /// An item is in no bin.
    #[error("item {item} is not packed")]
    Missing {
        /// The item.
        item: usize,
    },
    /// A bin holds nothing.
    #[error("bin {bin} is empty")]
    Empty {
        /// The bin.
        bin: usize,
    },
    /// A bin holds more than its capacity.
    #[error("bin {bin} is over its capacity")]
    Overfull {
        /// The bin.
        bin: usize,
    },
    /// A bin of a covering holds less than the threshold.
    #[error("bin {bin} is under the threshold")]
    Underfull {
        /// The bin.
        bin: usize,
    },
    /// A bin holds more items than allowed.
    #[error("bin {bin} holds too many items")]
    Crowded {
        /// The bin.
        bin: usize,
    },
    /// There are more bins than were on offer.
    #[error("there are more than {limit} bins")]
    TooManyBins {
        /// How many were on offer.
        limit: usize,
    },
    /// An item comes after one that it must precede.
    #[error("item {before} must come before item {after}")]
    OutOfOrder {
        /// The item that must come first.
        before: usize,
        /// The item that must follow it.
        after: usize,
    },
    /// Two items that must be kept apart share a bin.
    #[error("items {first} and {second} may not share bin {bin}")]
    Together {
        /// The item with the lower index.
        first: usize,
        /// The other item.
        second: usize,
        /// The bin.
        bin: usize,
    },
}

/// Checks a classic packing: every item once, and no bin empty or over the capacity.
///
/// ```
/// use copyplus::binpack::check::{Violation::Missing, packing};
/// assert_eq!(packing(&[6, 4, 5], 10, [[0, 1]]), Err(Missing { item: 2 }));
/// ```
///
/// # Errors
/// The first violation found, as with every checker here.
pub fn packing<B: AsRef<[usize]>>(
    sizes: &[u64],
    capacity: u64,
    bins: impl IntoIterator<Item = B>,
) -> Result<(), Violation> {
    let is_packed = walk(sizes.len(), bins, |bin, items| within(sizes, capacity, bin, items))?;
    complete(&is_packed)
}

/// Checks a packing whose bins have these capacities, in order.
///
/// ```
/// use copyplus::binpack::check::{Violation::Overfull, with_capacities};
/// assert_eq!(with_capacities(&[6, 5], &[10, 4], [[0], [1]]), Err(Overfull { bin: 1 }));
/// ```
pub fn with_capacities<B: AsRef<[usize]>>(
    sizes: &[u64],
    capacities: &[u64],
    bins: impl IntoIterator<Item = B>,
) -> Result<(), Violation> {
    let is_packed =
        walk(sizes.len(), bins, |bin, items| within_own(sizes, capacities, bin, items))?;
    complete(&is_packed)
}

/// Checks a packing of some of the items in at most `limit` bins.
///
/// ```
/// use copyplus::binpack::check::{Violation::TooManyBins, selection};
/// assert_eq!(selection(&[6, 4, 5], 10, 1, [[0], [2]]), Err(TooManyBins { limit: 1 }));
/// ```
pub fn selection<B: AsRef<[usize]>>(
    sizes: &[u64],
    capacity: u64,
    limit: usize,
    bins: impl IntoIterator<Item = B>,
) -> Result<(), Violation> {
    let rule = |bin, items: &[usize]| {
        if bin >= limit {
            return Err(Violation::TooManyBins { limit });
        }
        within(sizes, capacity, bin, items)
    };
    walk(sizes.len(), bins, rule).map(drop)
}

/// Checks a covering: no item twice, and every bin at or above the threshold.
///
/// ```
/// use copyplus::binpack::check::{Violation::Underfull, covering};
/// assert_eq!(covering(&[6, 4, 5], 6, [[0], [2]]), Err(Underfull { bin: 1 }));
/// ```
pub fn covering<B: AsRef<[usize]>>(
    sizes: &[u64],
    threshold: u64,
    bins: impl IntoIterator<Item = B>,
) -> Result<(), Violation> {
    let rule = |bin, items: &[usize]| {
        if load(sizes, items) < u128::from(threshold) {
            return Err(Violation::Underfull { bin });
        }
        Ok(())
    };
    walk(sizes.len(), bins, rule).map(drop)
}

/// Checks a packing with at most `max_items` items in a bin.
///
/// ```
/// use copyplus::binpack::check::{Violation::Crowded, cardinality};
/// assert_eq!(cardinality(&[6, 4], 10, 1, [[0, 1]]), Err(Crowded { bin: 0 }));
/// ```
pub fn cardinality<B: AsRef<[usize]>>(
    sizes: &[u64],
    capacity: u64,
    max_items: usize,
    bins: impl IntoIterator<Item = B>,
) -> Result<(), Violation> {
    let is_packed = walk(sizes.len(), bins, |bin, items| {
        if items.len() > max_items {
            return Err(Violation::Crowded { bin });
        }
        within(sizes, capacity, bin, items)
    })?;
    complete(&is_packed)
}

/// Checks a packing in which the first item of each pair is in an earlier bin than the second,
/// or earlier in the same bin.
///
/// ```
/// use copyplus::binpack::check::{Violation::OutOfOrder, precedence};
/// assert_eq!(precedence(&[6, 4], 10, &[(1, 0)], [[0, 1]]), Err(OutOfOrder { before: 1, after: 0 }));
/// ```
pub fn precedence<B: AsRef<[usize]>>(
    sizes: &[u64],
    capacity: u64,
    pairs: &[(usize, usize)],
    bins: impl IntoIterator<Item = B>,
) -> Result<(), Violation> {
    let bins: Vec<B> = bins.into_iter().collect();
    packing(sizes, capacity, &bins)?;
    let mut places = vec![0; sizes.len()];
    for (place, &item) in bins.iter().flat_map(AsRef::as_ref).enumerate() {
        places[item] = place;
    }
    let place = |item: usize| places.get(item).ok_or(Violation::Unknown { item });
    for &(before, after) in pairs {
        if place(before)? >= place(after)? {
            return Err(Violation::OutOfOrder { before, after });
        }
    }
    Ok(())
}

/// Checks a dynamic packing: item `i` is present during `stays[i]`, and no bin is ever over the
/// capacity.
///
/// ```
/// use copyplus::binpack::check::{Violation::Overfull, dynamic};
/// assert_eq!(dynamic(&[6, 5], &[0..3, 2..9], 10, [[0, 1]]), Err(Overfull { bin: 0 }));
/// ```
pub fn dynamic<B: AsRef<[usize]>>(
    sizes: &[u64],
    stays: &[std::ops::Range<u64>],
    capacity: u64,
    bins: impl IntoIterator<Item = B>,
) -> Result<(), Violation> {
    let is_packed = walk(sizes.len(), bins, |bin, items| {
        let mut changes = Vec::with_capacity(2 * items.len());
        for &item in items {
            let stay = stays.get(item).ok_or(Violation::Unknown { item })?;
            if !stay.is_empty() {
                changes.push((stay.start, i128::from(sizes[item])));
                changes.push((stay.end, -i128::from(sizes[item])));
            }
        }
        // At equal times the negative changes sort first: a stay excludes its end.
        changes.sort_unstable();
        let mut level = 0;
        for (_, change) in changes {
            level += change;
            if level > i128::from(capacity) {
                return Err(Violation::Overfull { bin });
            }
        }
        Ok(())
    })?;
    complete(&is_packed)
}

/// Checks a packing of some of the items in knapsacks of these capacities, in order. A knapsack
/// may be empty.
///
/// ```
/// use copyplus::binpack::check::{Violation::Overfull, knapsacks};
/// assert_eq!(knapsacks(&[6, 4, 5], &[3, 5], [vec![], vec![0]]), Err(Overfull { bin: 1 }));
/// ```
pub fn knapsacks<B: AsRef<[usize]>>(
    sizes: &[u64],
    capacities: &[u64],
    bins: impl IntoIterator<Item = B>,
) -> Result<(), Violation> {
    let rule = |bin, items: &[usize]| within_own(sizes, capacities, bin, items);
    walk_with_empty_bins(sizes.len(), bins, rule).map(drop)
}

/// Checks a packing of a generalised problem: every item once, each bin within its capacity at
/// the sizes that items have there, and no forbidden pair together. The bins are in the order in
/// which they were added, and may be empty.
///
/// ```
/// use copyplus::binpack::{check, exact::Generalised};
///
/// let mut problem = Generalised::new(&[6, 4])?;
/// problem.add_bin(10, 1, 0)?;
/// assert_eq!(check::generalised(&problem, [[0, 1]]), Ok(()));
/// problem.keep_apart(0, 1)?;
/// assert!(check::generalised(&problem, [[0, 1]]).is_err());
/// # Ok::<(), copyplus::binpack::Error>(())
/// ```
pub fn generalised<B: AsRef<[usize]>>(
    problem: &Generalised,
    bins: impl IntoIterator<Item = B>,
) -> Result<(), Violation> {
    let capacities: Vec<u64> = problem.bins().map(|(capacity, ..)| capacity).collect();
    let is_packed = walk_with_empty_bins(problem.item_count(), bins, |bin, items| {
        let &capacity =
            capacities.get(bin).ok_or(Violation::TooManyBins { limit: capacities.len() })?;
        let load: u128 = items.iter().map(|&item| u128::from(problem.size(item, bin))).sum();
        if load > u128::from(capacity) {
            return Err(Violation::Overfull { bin });
        }
        let held: BTreeSet<usize> = items.iter().copied().collect();
        match problem.pairs(bin).find(|(a, b)| held.contains(a) && held.contains(b)) {
            Some((first, second)) => Err(Violation::Together { first, second, bin }),
            None => Ok(()),
        }
    })?;
    if problem.may_leave_out() { Ok(()) } else { complete(&is_packed) }
}

/// [`walk_with_empty_bins`], where an empty bin is a violation.
fn walk<B: AsRef<[usize]>>(
    count: usize,
    bins: impl IntoIterator<Item = B>,
    rule: impl Fn(usize, &[usize]) -> Result<(), Violation>,
) -> Result<Vec<bool>, Violation> {
    walk_with_empty_bins(count, bins, |bin, items| match items {
        [] => Err(Violation::Empty { bin }),
        _ => rule(bin, items),
    })
}

/// Holds each bin to `rule`, and returns whether each item is in one.
fn walk_with_empty_bins<B: AsRef<[usize]>>(
    count: usize,
    bins: impl IntoIterator<Item = B>,
    rule: impl Fn(usize, &[usize]) -> Result<(), Violation>,
) -> Result<Vec<bool>, Violation> {
    let mut is_packed = vec![false; count];
    for (bin, items) in bins.into_iter().enumerate() {
        let items = items.as_ref();
        for &item in items {
            let was_packed = is_packed.get_mut(item).ok_or(Violation::Unknown { item })?;
            if std::mem::replace(was_packed, true) {
                return Err(Violation::Repeated { item });
            }
        }
        rule(bin, items)?;
    }
    Ok(is_packed)
}

fn load(sizes: &[u64], items: &[usize]) -> u128 {
    items.iter().map(|&item| u128::from(sizes[item])).sum()
}

fn within(sizes: &[u64], capacity: u64, bin: usize, items: &[usize]) -> Result<(), Violation> {
    if load(sizes, items) > u128::from(capacity) {
        return Err(Violation::Overfull { bin });
    }
    Ok(())
}

fn within_own(
    sizes: &[u64],
    capacities: &[u64],
    bin: usize,
    items: &[usize],
) -> Result<(), Violation> {
    let capacity = capacities.get(bin).ok_or(Violation::TooManyBins { limit: capacities.len() })?;
    within(sizes, *capacity, bin, items)
}

fn complete(is_packed: &[bool]) -> Result<(), Violation> {
    match is_packed.iter().position(|&is_packed| !is_packed) {
        Some(item) => Err(Violation::Missing { item }),
        None => Ok(()),
    }
}
