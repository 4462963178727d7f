//! Lower bounds that take a search.

use super::assignment::{Assignment, first_fit};
use super::kinds::{kinds_of, relaxed, sizes_of};
use super::patterns::{MAX_KINDS, PatternSolver, ascend, follow_subgradients};
use super::reduce::raise_to_l3;
use crate::binpack::bounds::total;
use crate::binpack::work_counter::WorkCounter;
use crate::binpack::{Budget, Error, l1, l2};

/// With more different sizes than this, the relaxations work on sizes rounded down.
const MOST_KINDS: usize = MAX_KINDS / 3;

/// A lower bound from a relaxation. A [`Budget`] that runs out leaves it weaker, but still true.
///
/// ```
/// let bound = copyplus::binpack::exact::lp_bound(&[4; 5], 10, &Default::default())?;
/// assert_eq!(bound.bins(), 3);
/// assert!((bound.value() - 2.5).abs() < 0.01);
/// # Ok::<(), copyplus::binpack::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Bound {
    bins: usize,
    value: f64,
}

impl Bound {
    /// No packing has fewer bins. This is computed in integers.
    pub fn bins(&self) -> usize {
        self.bins
    }

    /// The bound before it is rounded up, for comparing relaxations.
    pub fn value(&self) -> f64 {
        self.value
    }
}

/// Martello and Toth's bound L3 (1990), never below [`l2`]. O(n² log n).
///
/// It fixes the bins that dominate all others, bounds the rest by L2, drops the smallest item and
/// repeats.
///
/// ```
/// use copyplus::binpack::{Budget, exact::l3, l2};
///
/// assert_eq!(l2(&[4, 4, 4, 4, 4], 10)?, 2);
/// assert_eq!(l3(&[4, 4, 4, 4, 4], 10, &Budget::default())?, 3);
/// # Ok::<(), copyplus::binpack::Error>(())
/// ```
///
/// # Errors
/// The capacity is zero, or an item is above it.
pub fn l3(sizes: &[u64], capacity: u64, budget: &Budget) -> Result<usize, Error> {
    let mut counter = WorkCounter::timed(budget);
    let mut bound = l2(sizes, capacity)?;
    let _ = raise_to_l3(&mut bound, &positive_decreasing(sizes), capacity, &mut counter);
    Ok(bound)
}

/// Gilmore and Gomory's LP bound (1961), by column generation. Rounded up, it is nearly always the
/// optimum. Above 600 different sizes, it is that of sizes rounded down. A long solve
/// ends once the rounded bound is settled, so the value may be a little low.
///
/// ```
/// use copyplus::binpack::{Budget, exact::lp_bound};
///
/// let bound = lp_bound(&[4, 4, 4, 4, 4], 10, &Budget::default())?;
/// assert_eq!(bound.bins(), 3);
/// assert!((bound.value() - 2.5).abs() < 1e-6);
/// # Ok::<(), copyplus::binpack::Error>(())
/// ```
///
/// # Errors
/// The capacity is zero, or an item is above it.
pub fn lp_bound(sizes: &[u64], capacity: u64, budget: &Budget) -> Result<Bound, Error> {
    relax(sizes, capacity, budget, |best, sizes, counter| {
        let known = first_fit(sizes, capacity);
        // With a bin to spare, no pattern is ruled out for its waste.
        let mut solver = PatternSolver::new(&kinds_of(sizes), capacity, known.len() + 1, &known);
        // With many items to a bin, the last digits take far longer than the number of bins.
        while counter.slice(1_000_000_000, |counter| solver.relax(counter)) == Ok(None) {
            if solver.objective() <= best.0.max(solver.bound().0) as f64 {
                break;
            }
        }
        *best = (best.0.max(solver.bound().0), best.1.max(solver.bound().1));
    })
}

/// The Lagrangian bound of the thesis's section 2.2.2, by the subgradient method. It lies between
/// [`l1`] and [`lp_bound`], and approaches the latter.
///
/// ```
/// use copyplus::binpack::{Budget, exact::lagrangian_by_subgradient};
///
/// assert_eq!(lagrangian_by_subgradient(&[7, 7, 4, 4, 4, 4], 10, &Budget::default())?.bins(), 4);
/// # Ok::<(), copyplus::binpack::Error>(())
/// ```
///
/// # Errors
/// The capacity is zero, or an item is above it.
pub fn lagrangian_by_subgradient(
    sizes: &[u64],
    capacity: u64,
    budget: &Budget,
) -> Result<Bound, Error> {
    relax(sizes, capacity, budget, |best, sizes, counter| {
        let upper = Assignment::new(&[], sizes, capacity).bins;
        let _ = follow_subgradients(best, &kinds_of(sizes), capacity, upper, counter);
    })
}

/// The Lagrangian bound by dual ascent, which the thesis leaves as future work. Each accepted step
/// raises the bound, but it may stop short of [`lp_bound`].
///
/// ```
/// use copyplus::binpack::{Budget, exact::lagrangian_by_ascent};
///
/// assert_eq!(lagrangian_by_ascent(&[7, 7, 4, 4, 4, 4], 10, &Budget::default())?.bins(), 4);
/// # Ok::<(), copyplus::binpack::Error>(())
/// ```
///
/// # Errors
/// The capacity is zero, or an item is above it.
pub fn lagrangian_by_ascent(sizes: &[u64], capacity: u64, budget: &Budget) -> Result<Bound, Error> {
    relax(sizes, capacity, budget, |best, sizes, counter| {
        let _ = ascend(best, &kinds_of(sizes), capacity, counter);
    })
}

/// Starts from L1, and lets `raise` work on decreasing sizes of few enough kinds.
fn relax(
    sizes: &[u64],
    capacity: u64,
    budget: &Budget,
    raise: impl FnOnce(&mut (usize, f64), &[u64], &mut WorkCounter),
) -> Result<Bound, Error> {
    let mut counter = WorkCounter::timed(budget);
    let mut best = (l1(sizes, capacity)?, total(sizes) as f64 / capacity as f64);
    let sizes = sizes_of(&relaxed(&positive_decreasing(sizes), MOST_KINDS));
    if !sizes.is_empty() && counter.check().is_ok() {
        raise(&mut best, &sizes, &mut counter);
    }
    Ok(Bound { bins: best.0, value: best.1 })
}

fn positive_decreasing(sizes: &[u64]) -> Vec<u64> {
    let mut sizes: Vec<u64> = sizes.iter().copied().filter(|&size| size > 0).collect();
    sizes.sort_unstable_by(|a, b| b.cmp(a));
    sizes
}
