//! Searches and exact methods: the fewest bins, and the proof.
//!
//! [`fill`](fill()), [`best`] and [`exact`] pack equal bins. The rest is chapter II of the thesis.
//! LPs are solved in floating point, but only to suggest multipliers: every bound that is reported
//! or that prunes a branch is recomputed from them in integers.

pub mod export;

mod assignment;
mod bounds;
mod fill;
mod grouping;
mod kinds;
mod patterns;
mod portfolio;
mod reduce;
mod search;
mod swap;
mod unequal_bins;

pub use bounds::{Bound, l3, lagrangian_by_ascent, lagrangian_by_subgradient, lp_bound};
pub use fill::fill;
pub use grouping::linear_grouping;
pub use search::{best, exact};
pub use unequal_bins::{Generalised, Loading, Selection, multiple_knapsack};

#[cfg(feature = "cli")]
pub(crate) use search::best_in_steps;

use super::pool::Pool;
use super::registry::{Description, Entry, Method};

/// The registry's rows for the classic problem.
pub(crate) const ENTRIES: &[Entry] = &[
    Entry {
        name: "fill",
        summary: "The largest item, then the subset that leaves the least room",
        complexity: "O(n log n)",
        guarantee: "2 OPT",
        method: Method::Lazy(|sizes| fill::proposer(Pool::new(sizes))),
    },
    Entry {
        name: "best",
        summary: "Heuristics, local search and the exact solver, for 2 s or the time limit",
        complexity: "the time limit",
        guarantee: "never worse than pd",
        method: Method::Search(best),
    },
    Entry {
        name: "exact",
        summary: "Branch, cut and price, until it has a proof or is stopped",
        complexity: "exponential",
        guarantee: "OPT",
        method: Method::Search(exact),
    },
    Entry {
        name: "grouping",
        summary: "Linear grouping with LP rounding, at a precision of 1/10",
        complexity: "O(n log n) and an LP",
        guarantee: "11/10 OPT + 402",
        method: Method::Search(|sizes, capacity, budget| {
            linear_grouping(sizes, capacity, 10, budget)
        }),
    },
];

/// The registry's rows for other problems.
pub(crate) const DESCRIPTIONS: &[Description] = &[
    Description {
        name: "exact",
        problem: "generalised",
        summary: "Bins with their own capacities, costs, item sizes and forbidden pairs",
        complexity: "exponential",
        guarantee: "OPT",
        lazy: false,
    },
    Description {
        name: "exact",
        problem: "knapsack",
        summary: "The most profitable items for a set of knapsacks",
        complexity: "exponential",
        guarantee: "OPT",
        lazy: false,
    },
];
