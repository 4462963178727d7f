//! What a one-dimensional problem's solver hands to its report.

use crate::binpack::{Packing, Solution};
use crate::lab::instance::Scale;

/// What was to be made small or large, and how far it could go.
pub enum Objective {
    FewestBins { lower_bound: u64 },
    MostItems { upper_bound: usize },
    MostBins { upper_bound: usize },
    LeastCost { cost: u128, cost_bound: u128, scale: Scale, types: Vec<usize> },
    MostProfit { profit: u64, profit_bound: u64, scale: Scale, types: Vec<usize> },
}

pub struct BinsAnswer {
    pub packing: Packing,
    /// Each bin's capacity; empty if all have the instance's.
    pub capacities: Vec<u64>,
    /// What each bin is called; empty if they have no names.
    pub labels: Vec<String>,
    pub objective: Objective,
}

impl From<Solution> for BinsAnswer {
    fn from(solution: Solution) -> Self {
        let objective = Objective::FewestBins { lower_bound: solution.lower_bound() as u64 };
        Self::new(solution.into_packing(), objective)
    }
}

impl BinsAnswer {
    /// An answer in equal bins.
    pub fn new(packing: Packing, objective: Objective) -> Self {
        Self { packing, capacities: Vec::new(), labels: Vec::new(), objective }
    }
}
