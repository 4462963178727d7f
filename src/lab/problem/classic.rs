//! The fewest equal bins.

use super::{Checked, Chosen, Contents, NoAnswer, Objective, Pending, Scored, Solved, Solver};
use crate::binpack::exact::linear_grouping;
use crate::binpack::{Algorithm, Budget, Problem, Solution, check, l2, spatial::Rotation};
use crate::lab::instance::{Instance, ReadError, ReadOptions, TextFile};
use crate::lab::report::{BinsReport, Report};

#[derive(Debug, Clone, PartialEq)]
pub enum ClassicMethod {
    Registered(Algorithm),
    /// Linear grouping at another precision than the registry's.
    Grouping(u32),
}

impl From<Algorithm> for Chosen<ClassicMethod> {
    fn from(algorithm: Algorithm) -> Self {
        let (name, is_search) = (algorithm.to_string(), algorithm.is_search());
        let method = ClassicMethod::Registered(algorithm);
        Self { problem: Problem::Classic, name, is_search, method }
    }
}

/// An instance with its bound L2, which is found once so that it counts toward no algorithm's time.
pub struct Bounded {
    instance: Instance,
    lower_bound: usize,
}

impl Bounded {
    pub fn new(instance: Instance) -> Result<Self, ReadError> {
        let lower_bound = l2(&instance.sizes, instance.capacity).map_err(ReadError::new)?;
        Ok(Self { instance, lower_bound })
    }
}

#[derive(Default)]
pub struct ClassicSolver<'a>(pub ReadOptions<'a>);

impl Solver for ClassicSolver<'_> {
    type Instance = Bounded;
    type Method = ClassicMethod;
    type Answer = Solution;

    fn read(&self, source: &TextFile) -> Contents<'_, Bounded> {
        Pending::sizes(source, &self.0, Bounded::new)
    }

    fn notes(input: &Bounded, method: &ClassicMethod) -> Vec<String> {
        match method {
            ClassicMethod::Registered(_) => input.instance.notes(),
            ClassicMethod::Grouping(_) => Vec::new(),
        }
    }

    fn solve(&self, input: &Bounded, method: &ClassicMethod, budget: &Budget) -> Solved<Solution> {
        let Instance { ref sizes, capacity, .. } = input.instance;
        let solution = match method {
            ClassicMethod::Registered(algorithm) => algorithm.run(sizes, capacity, budget),
            ClassicMethod::Grouping(precision) => {
                linear_grouping(sizes, capacity, *precision, budget)
            }
        };
        let solution = solution.map_err(NoAnswer::refused)?;
        let lower_bound = solution.lower_bound().max(input.lower_bound);
        Ok(Solution::new(solution.into_packing(), lower_bound))
    }

    fn check(&self, input: &Bounded, _: &ClassicMethod, solution: &Solution) -> Checked {
        let Instance { sizes, capacity, .. } = &input.instance;
        Ok(check::packing(sizes, *capacity, solution.packing().bins())?)
    }

    fn report(&self, input: Bounded, solution: Solution) -> impl Report {
        BinsReport { instance: input.instance, answer: solution.into() }
    }
}

impl Scored for ClassicSolver<'_> {
    fn objective(&self) -> Objective {
        Objective { problem: Problem::Classic, rotation: Rotation::Fixed, heading: "bins" }
    }

    fn score(_: &Bounded, solution: &Solution) -> (u64, u64) {
        (solution.packing().len() as u64, solution.lower_bound() as u64)
    }
}
