//! The fewest equal bins.

use super::{Checked, Chosen, Contents, FoundInstance, NoAnswer, Scored, Solved, Solver};
use crate::binpack::exact::linear_grouping;
use crate::binpack::{Algorithm, Budget, Problem, Solution, check, l2};
use crate::lab::instance::{Instance, ReadOptions, TextFile};
use crate::lab::report::{BinsReport, Report};
use crate::lab::{Error, Result};

#[derive(Default)]
pub struct ClassicSolver<'a> {
    pub options: ReadOptions<'a>,
    /// For linear grouping, another precision than the registry's.
    pub precision: Option<u32>,
}

impl Solver for ClassicSolver<'_> {
    type Instance = Instance;
    type Method = Algorithm;
    type Answer = Solution;

    fn read(&self, source: &TextFile) -> Contents<'_, Instance> {
        FoundInstance::sizes(source, &self.options, Ok)
    }

    fn notes(&self, instance: &Instance) -> Vec<String> {
        instance.notes()
    }

    fn solve(
        &self,
        instance: &Instance,
        algorithm: &Algorithm,
        budget: &Budget,
    ) -> Solved<Solution> {
        let Instance { ref sizes, capacity, .. } = *instance;
        let solution = match self.precision {
            Some(precision) => linear_grouping(sizes, capacity, precision, budget),
            None => algorithm.pack(sizes, capacity, budget),
        };
        solution.map_err(NoAnswer::refused)
    }

    fn check(&self, instance: &Instance, _: &Algorithm, solution: &Solution) -> Checked {
        Ok(check::packing(&instance.sizes, instance.capacity, solution.packing().bins())?)
    }

    fn report(&self, instance: Instance, solution: Solution) -> impl Report {
        BinsReport { instance, answer: solution.into() }
    }
}

impl Scored for ClassicSolver<'_> {
    const PROBLEM: Problem = Problem::Classic;
    const HEADING: &'static str = "bins";

    fn algorithm(name: &str) -> Result<Chosen<Algorithm>> {
        let method: Algorithm = name.parse().map_err(Error::refused)?;
        let (name, is_search) = (method.to_string(), method.is_search());
        Ok(Chosen { problem: Self::PROBLEM, name, is_search, method })
    }

    fn shared_bound(instance: &Instance) -> u64 {
        // An instance that has no bound is refused by every algorithm.
        l2(&instance.sizes, instance.capacity).unwrap_or(0) as u64
    }

    fn solve_alone(
        &self,
        instance: &Instance,
        algorithm: &Algorithm,
        budget: &Budget,
    ) -> Solved<Solution> {
        algorithm.run(&instance.sizes, instance.capacity, budget).map_err(NoAnswer::refused)
    }

    fn score(_: &Instance, solution: &Solution) -> (u64, u64) {
        (solution.packing().len() as u64, solution.lower_bound() as u64)
    }
}
