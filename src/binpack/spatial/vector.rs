//! Vector packing (section 5.1.1): each item uses some of each of d resources, and a bin holds
//! items whose sum is within its capacity in every one.
//!
//! Both methods are those of Garey, Graham, Johnson and Yao (1976). The bins sit under a tree of
//! the most room in each dimension, which skips most full bins but cannot skip them all: the
//! worst case is O(d n²).

use super::names::named;
use super::{Error, MAX_PIECES};
use crate::binpack::{Algorithms, Packing, Problem, Solution, l2};

/// A vector algorithm, which can be parsed from its name in the
/// [`registry`](crate::binpack::registry()).
///
/// ```
/// for algorithm in copyplus::binpack::spatial::vector::Algorithm::all() {
///     assert_eq!(algorithm.pack(&[[5, 60], [2, 50]], &[10, 100])?.packing().len(), 2);
/// }
/// # Ok::<(), copyplus::binpack::spatial::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Algorithm {
    /// [`ffd`].
    #[default]
    Ffd,
    /// [`ff`].
    Ff,
}

#[rustfmt::skip]
pub(crate) const ALGORITHMS: Algorithms<Algorithm> = &[
    (Problem::Vector.row("ffd", "First Fit, by decreasing largest share of a capacity", "O(d n²) at worst", "(d + 1/3) OPT in the limit"),
        Algorithm::Ffd),
    (Problem::Vector.row("ff", "First Fit in d dimensions", "O(d n²) at worst", "(d + 0.7) OPT in the limit"),
        Algorithm::Ff),
];
named!(Algorithm, ALGORITHMS);

impl Algorithm {
    /// Packs the items.
    ///
    /// # Errors
    /// As for [`ff`].
    pub fn pack<V: AsRef<[u64]>>(self, items: &[V], capacity: &[u64]) -> Result<Solution, Error> {
        match self {
            Self::Ffd => ffd(items, capacity),
            Self::Ff => ff(items, capacity),
        }
    }
}

/// First Fit: each item in turn goes into the first bin with room in every dimension. In the
/// limit at most (d + 0.7) OPT. The solution's bound is the greatest [`l2`] of any dimension.
///
/// # Errors
/// A capacity that is empty or has a zero, an item with another number of components or above the
/// capacity, or more than 1,000,000 items.
///
/// ```
/// use copyplus::binpack::spatial::vector::ff;
///
/// // Gigabytes and files: the third item has room for its bytes in bin 0, but not for its files.
/// let solution = ff(&[[5, 60], [2, 30], [1, 20]], &[10, 100])?;
/// assert_eq!(solution.packing().to_vecs(), [vec![0, 1], vec![2]]);
/// # Ok::<(), copyplus::binpack::spatial::Error>(())
/// ```
pub fn ff<V: AsRef<[u64]>>(items: &[V], capacity: &[u64]) -> Result<Solution, Error> {
    validate(items, capacity)?;
    Ok(first_fit(items, capacity, 0..items.len()))
}

/// First Fit Decreasing: [`ff`] with the items in decreasing order of the largest share that they
/// take of any capacity, ties in input order. In the limit at most (d + 1/3) OPT.
///
/// # Errors
/// As for [`ff`].
///
/// ```
/// use copyplus::binpack::spatial::vector::{ff, ffd};
///
/// let items = [[4, 10], [1, 40], [6, 60], [6, 60]];
/// assert_eq!(ff(&items, &[10, 100])?.packing().len(), 3);
/// assert_eq!(ffd(&items, &[10, 100])?.packing().len(), 2);
/// # Ok::<(), copyplus::binpack::spatial::Error>(())
/// ```
pub fn ffd<V: AsRef<[u64]>>(items: &[V], capacity: &[u64]) -> Result<Solution, Error> {
    validate(items, capacity)?;
    let compare = |a: &(u64, u64), b: &(u64, u64)| {
        (u128::from(a.0) * u128::from(b.1)).cmp(&(u128::from(b.0) * u128::from(a.1)))
    };
    let largest_share = |item: &V| {
        let shares = item.as_ref().iter().copied().zip(capacity.iter().copied());
        shares.max_by(compare).unwrap_or((0, 1))
    };
    let mut order: Vec<_> = items.iter().map(largest_share).enumerate().collect();
    order.sort_by(|a, b| compare(&b.1, &a.1));
    Ok(first_fit(items, capacity, order.into_iter().map(|(item, _)| item)))
}

fn validate<V: AsRef<[u64]>>(items: &[V], capacity: &[u64]) -> Result<(), Error> {
    if capacity.is_empty() || capacity.contains(&0) {
        return Err(Error::BadCapacity);
    }
    if items.len() > MAX_PIECES {
        return Err(Error::TooMany { what: "vectors", limit: MAX_PIECES });
    }
    for (item, vector) in items.iter().map(AsRef::as_ref).enumerate() {
        if vector.len() != capacity.len() {
            return Err(Error::Dimensions { item, found: vector.len(), expected: capacity.len() });
        }
        if !covers(capacity, vector) {
            return Err(Error::DoesNotFit { item });
        }
    }
    Ok(())
}

fn covers(room: &[u64], need: &[u64]) -> bool {
    room.iter().zip(need).all(|(room, need)| room >= need)
}

fn first_fit<V: AsRef<[u64]>>(
    items: &[V],
    capacity: &[u64],
    order: impl Iterator<Item = usize>,
) -> Solution {
    let mut tree = RoomTree::new(capacity);
    let mut placed: Vec<(usize, usize)> = Vec::with_capacity(items.len());
    for item in order {
        let need = items[item].as_ref();
        // The bins that refused the previous item refuse one that is no smaller.
        let previous = placed.last().filter(|&&(other, _)| covers(need, items[other].as_ref()));
        placed.push((item, tree.place(need, previous.map_or(0, |&(_, bin)| bin))));
    }
    let bound = |(dimension, &limit): (usize, &u64)| {
        let sizes: Vec<u64> = items.iter().map(|item| item.as_ref()[dimension]).collect();
        l2(&sizes, limit).ok()
    };
    let lower_bound = capacity.iter().enumerate().filter_map(bound).max().unwrap_or(0);
    Solution::new(Packing::from_placements(placed.iter().copied()), lower_bound)
}

/// For each range of bins, the most room in each dimension and in two derived ones: a bin's
/// least share of room and the sum of its shares. Without those, bins that are full in different
/// dimensions would together look empty.
struct RoomTree<'a> {
    capacity: &'a [u64],
    /// An empty bin's row.
    empty: Vec<u64>,
    rows: Vec<u64>,
    leaves: usize,
    need: Vec<u64>,
}

impl<'a> RoomTree<'a> {
    fn new(capacity: &'a [u64]) -> Self {
        let empty = [capacity, &derived(capacity, capacity)].concat();
        Self { capacity, rows: empty.repeat(2), empty, leaves: 1, need: Vec::new() }
    }

    fn row(&self, node: usize) -> &[u64] {
        &self.rows[node * self.empty.len()..][..self.empty.len()]
    }

    /// Puts an item in the first bin with room, at or after `from`, and returns that bin.
    fn place(&mut self, item: &[u64], from: usize) -> usize {
        self.need.clear();
        self.need.extend(item.iter().chain(&derived(item, self.capacity)));
        // The last bin is always empty, so the walk ends.
        let mut node = self.leaves + from;
        loop {
            if !covers(self.row(node), &self.need) {
                node += 1;
                node >>= node.trailing_zeros();
            } else if node < self.leaves {
                node *= 2;
            } else {
                break;
            }
        }
        let (bin, width) = (node - self.leaves, self.empty.len());
        let (room, rest) = self.rows[node * width..][..width].split_at_mut(item.len());
        room.iter_mut().zip(item).for_each(|(room, need)| *room -= need);
        rest.copy_from_slice(&derived(room, self.capacity));
        while node > 1 {
            node /= 2;
            self.refresh(node);
        }
        if bin + 1 == self.leaves {
            self.grow();
        }
        bin
    }

    fn refresh(&mut self, node: usize) {
        let width = self.empty.len();
        for at in 0..width {
            let left = 2 * node * width + at;
            self.rows[node * width + at] = self.rows[left].max(self.rows[left + width]);
        }
    }

    fn grow(&mut self) {
        let half = self.rows.len() / 2;
        let mut rows = self.empty.repeat(4 * self.leaves);
        rows[2 * half..3 * half].copy_from_slice(&self.rows[half..]);
        self.rows = rows;
        self.leaves *= 2;
        (1..self.leaves).rev().for_each(|node| self.refresh(node));
    }
}

/// Both values only grow with each component, so they rule out no bin that has room.
fn derived(vector: &[u64], capacity: &[u64]) -> [u64; 2] {
    let share = |(&part, &whole): (&u64, &u64)| (part as f64 / whole as f64 * 1e9) as u64;
    let shares = vector.iter().zip(capacity).map(share);
    shares.fold([u64::MAX, 0], |[least, sum], share| [least.min(share), sum + share])
}
