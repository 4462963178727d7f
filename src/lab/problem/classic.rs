//! The fewest equal bins.

use super::{Checked, Chosen, Contents, FoundInstance, NoAnswer, Scored, Solved, Solver};
use crate::binpack::exact::linear_grouping;
use crate::binpack::{Algorithm, Budget, Problem, Solution, check, l2};
use crate::lab::instance::{Instance, ReadOptions, TextFile};
use crate::lab::report::{BinsReport, Report};
use crate::lab::{Error, Result};

#[derive(Debug, Clone, PartialEq)]
pub enum ClassicMethod {
    Registered(Algorithm),
    /// Linear grouping at another precision than the registry's.
    Grouping(u32),
}

#[derive(Default)]
pub struct ClassicSolver<'a>(pub ReadOptions<'a>);

impl Solver for ClassicSolver<'_> {
    type Instance = Instance;
    type Method = ClassicMethod;
    type Answer = Solution;

    fn read(&self, source: &TextFile) -> Contents<'_, Instance> {
        FoundInstance::sizes(source, &self.0, Ok)
    }

    fn notes(instance: &Instance, method: &ClassicMethod) -> Vec<String> {
        match method {
            ClassicMethod::Registered(_) => instance.notes(),
            ClassicMethod::Grouping(_) => Vec::new(),
        }
    }

    fn solve(
        &self,
        instance: &Instance,
        method: &ClassicMethod,
        budget: &Budget,
    ) -> Solved<Solution> {
        let Instance { ref sizes, capacity, .. } = *instance;
        let solution = match method {
            ClassicMethod::Registered(algorithm) => algorithm.pack(sizes, capacity, budget),
            ClassicMethod::Grouping(precision) => {
                linear_grouping(sizes, capacity, *precision, budget)
            }
        };
        solution.map_err(NoAnswer::refused)
    }

    fn check(&self, instance: &Instance, _: &ClassicMethod, solution: &Solution) -> Checked {
        Ok(check::packing(&instance.sizes, instance.capacity, solution.packing().bins())?)
    }

    fn report(&self, instance: Instance, solution: Solution) -> impl Report {
        BinsReport { instance, answer: solution.into() }
    }
}

impl Scored for ClassicSolver<'_> {
    const PROBLEM: Problem = Problem::Classic;
    const HEADING: &'static str = "bins";

    fn algorithm(name: &str) -> Result<Chosen<ClassicMethod>> {
        let algorithm: Algorithm = name.parse().map_err(Error::refused)?;
        let (name, is_search) = (algorithm.to_string(), algorithm.is_search());
        let method = ClassicMethod::Registered(algorithm);
        Ok(Chosen { problem: Self::PROBLEM, name, is_search, method })
    }

    fn shared_bound(instance: &Instance) -> u64 {
        // An instance that has no bound is refused by every algorithm.
        l2(&instance.sizes, instance.capacity).unwrap_or(0) as u64
    }

    fn solve_alone(
        &self,
        instance: &Instance,
        method: &ClassicMethod,
        budget: &Budget,
    ) -> Solved<Solution> {
        let ClassicMethod::Registered(algorithm) = method else {
            return self.solve(instance, method, budget);
        };
        algorithm.run(&instance.sizes, instance.capacity, budget).map_err(NoAnswer::refused)
    }

    fn score(_: &Instance, solution: &Solution) -> (u64, u64) {
        (solution.packing().len() as u64, solution.lower_bound() as u64)
    }
}
