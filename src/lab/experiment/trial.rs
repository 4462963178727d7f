//! One instance, packed by each algorithm and checked.

use std::time::Instant;

use crate::binpack::{Algorithm, Budget, Error, check, l2};

/// What one algorithm did on one instance.
#[derive(Debug, Clone, Copy)]
pub struct Attempt {
    /// What was to be made small: bins, sheets or the length of a strip.
    pub result: u64,
    /// The lower bound that it would report.
    pub bound: u64,
    pub seconds: f64,
    /// Whether the checker passed the packing.
    pub is_valid: bool,
}

/// Every algorithm on one instance.
#[derive(Debug, Clone)]
pub struct Trial {
    /// The row of the summary that it counts toward.
    pub group: String,
    pub name: String,
    pub optimum: Option<u64>,
    /// One for each algorithm.
    pub attempts: Vec<Attempt>,
}

impl Trial {
    /// What ratios are taken to: the optimum if it is known, or else the best lower bound.
    pub fn reference(&self) -> u64 {
        self.optimum
            .unwrap_or_else(|| self.attempts.iter().map(|attempt| attempt.bound).max().unwrap_or(0))
    }

    /// A number that the optimum is not above.
    pub fn ceiling(&self) -> u64 {
        let results =
            self.attempts.iter().filter(|attempt| attempt.is_valid).map(|attempt| attempt.result);
        results.chain(self.optimum).min().unwrap_or(u64::MAX)
    }
}

/// Packs a classic instance with each algorithm. `None` means that the budget's flag stopped it,
/// so that its results would not be the algorithms' own.
pub fn attempts(
    sizes: &[u64],
    capacity: u64,
    algorithms: &[Algorithm],
    budget: &Budget,
) -> Result<Option<Vec<Attempt>>, Error> {
    let bound = l2(sizes, capacity)?;
    let mut attempts = Vec::with_capacity(algorithms.len());
    for algorithm in algorithms {
        let start = Instant::now();
        let solution = algorithm.run(sizes, capacity, budget)?;
        let seconds = start.elapsed().as_secs_f64();
        if budget.is_stopped() {
            return Ok(None);
        }
        attempts.push(Attempt {
            result: solution.packing().len() as u64,
            bound: solution.lower_bound().max(bound) as u64,
            seconds,
            is_valid: check::packing(sizes, capacity, solution.packing().bins()).is_ok(),
        });
    }
    Ok(Some(attempts))
}
