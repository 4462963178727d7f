//! Linear grouping with LP rounding: the approximation scheme of the thesis's section 3.1.4.

use super::assignment::{Assignment, first_fit};
use super::kinds::{BinSizes, SizeKind, groups, rounded_up, sizes_of};
use super::patterns::PatternSolver;
use crate::binpack::bounds::total;
use crate::binpack::order::decreasing;
use crate::binpack::work_counter::{Spent, WorkCounter};
use crate::binpack::{Budget, Error, Solution, l1, l2};

/// The finest precision whose groups are sure to fit the LP.
const MAX_PRECISION: u32 = 20;
/// The steps for rounding the LP's solution better than upward.
const DIVING_STEPS: u64 = 300_000_000;

/// Fernandez de la Vega and Lueker's scheme (1981), with ε = 1 / `precision`: at most
/// (1 + ε) OPT + 4/ε² + 2 bins. O(n log n), plus an LP whose size depends only on ε.
///
/// Items above εC/2 are put in groups of equal number and take their group's largest size. The LP
/// of those few sizes is solved and rounded, and the small items are added by First Fit. If the
/// budget runs out first, the result is still a packing, but has no such guarantee.
///
/// ```
/// use copyplus::binpack::{Budget, exact::linear_grouping, ffd};
///
/// let sizes = [51, 27, 26, 23, 23].repeat(60);
/// assert_eq!(linear_grouping(&sizes, 100, 10, &Budget::default())?.packing().len(), 90);
/// assert_eq!(ffd(&sizes, 100)?.len(), 110);
/// # Ok::<(), copyplus::binpack::Error>(())
/// ```
///
/// # Errors
/// The capacity is zero, an item is above it, or the precision is not from 1 to 20.
pub fn linear_grouping(
    sizes: &[u64],
    capacity: u64,
    precision: u32,
    budget: &Budget,
) -> Result<Solution, Error> {
    let mut counter = WorkCounter::timed(budget);
    if !(1..=MAX_PRECISION).contains(&precision) {
        let text = format!("the precision must be from 1 to {MAX_PRECISION}, not {precision}");
        return Err(Error::Invalid(text));
    }
    let bound = l2(sizes, capacity)?;
    let ranked = decreasing(sizes);
    let sizes: Vec<u64> = ranked.iter().map(|entry| entry.size).collect();
    let large = &sizes[..sizes.partition_point(|&size| size > capacity / u64::from(2 * precision))];
    let per_group = total(large) / u128::from(capacity) / u128::from(precision);
    let kinds = rounded_up(&groups(large, per_group, |_| 1));
    let rounded = sizes_of(&kinds);
    let mut bins = first_fit(&rounded, capacity);
    counter.reserve_time_taken();
    // Rounding may cost a bin for each kind. If First Fit is within that already, the guarantee
    // does not need the LP, which is slow to converge on just such instances.
    let close = bins.len() <= l1(&rounded, capacity)? + kinds.len();
    let steps = if close { 3 * DIVING_STEPS } else { u64::MAX };
    let _ = counter
        .slice(steps, |counter| round_lp(&mut bins, &kinds, capacity, DIVING_STEPS, counter));
    Ok(Solution::new(Assignment::new(&bins, &sizes, capacity).to_packing(&ranked), bound))
}

/// Replaces a packing of `kinds` by a smaller one from the LP, if it finds one.
pub(super) fn round_lp(
    bins: &mut Vec<BinSizes>,
    kinds: &[SizeKind],
    capacity: u64,
    diving_steps: u64,
    counter: &mut WorkCounter,
) -> Result<(), Spent> {
    counter.check()?;
    let mut solver = PatternSolver::new(kinds, capacity, bins.len().saturating_sub(1), bins);
    solver.relax(counter)?;
    if let Some(rounded) = solver.rounded_up().filter(|rounded| rounded.len() < bins.len()) {
        *bins = rounded;
    }
    if bins.len() > solver.bound().0
        && let Some(dived) =
            counter.slice(diving_steps, |counter| solver.dive(bins.len() - 1, counter))?
    {
        *bins = dived;
    }
    Ok(())
}
