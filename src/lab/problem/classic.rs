//! The fewest equal bins.

use super::{Chosen, NoAnswer, Objective, Scored, Solver};
use crate::{
    binpack::{
        Algorithm, Budget, Problem, Solution, check, exact::linear_grouping, l2, spatial::Rotation,
    },
    lab::{
        instance::{self, Instance, ReadError, ReadOptions, Source},
        report::{BinsReport, Report},
    },
};

#[derive(Debug, Clone, PartialEq)]
pub enum ClassicMethod {
    Registered(Algorithm),
    /// Linear grouping at another precision than the registry's.
    Grouping(u32),
}

impl From<Algorithm> for Chosen<ClassicMethod> {
    fn from(algorithm: Algorithm) -> Self {
        let (name, is_search) = (algorithm.to_string(), algorithm.is_search());
        Self {
            problem: Problem::Classic,
            name,
            is_search,
            method: ClassicMethod::Registered(algorithm),
        }
    }
}

/// An instance with its bound L2, which is found once so that it counts toward no algorithm's time.
pub struct BoundedInstance {
    instance: Instance,
    lower_bound: usize,
}

impl BoundedInstance {
    pub fn new(instance: Instance) -> Result<Self, ReadError> {
        let lower_bound = l2(&instance.sizes, instance.capacity).map_err(ReadError::new)?;
        Ok(Self { instance, lower_bound })
    }
}

#[derive(Default)]
pub struct ClassicSolver<'a>(pub ReadOptions<'a>);

impl Solver for ClassicSolver<'_> {
    type Input = Instance;
    type Instance = BoundedInstance;
    type Method = ClassicMethod;
    type Answer = Solution;

    fn read(&self, source: &Source) -> Result<Vec<Instance>, ReadError> {
        instance::read(source, &self.0)
    }

    fn name(input: &Instance) -> &str {
        &input.name
    }

    fn prepare(&self, input: Instance) -> Result<BoundedInstance, ReadError> {
        BoundedInstance::new(input)
    }

    fn notes(bounded: &BoundedInstance, method: &ClassicMethod) -> Vec<String> {
        match method {
            ClassicMethod::Registered(_) => bounded.instance.notes(),
            ClassicMethod::Grouping(_) => Vec::new(),
        }
    }

    fn solve(
        &self,
        bounded: &BoundedInstance,
        method: &ClassicMethod,
        budget: &Budget,
    ) -> Result<Solution, NoAnswer> {
        let Instance { ref sizes, capacity, .. } = bounded.instance;
        let solution = match method {
            ClassicMethod::Registered(algorithm) => algorithm.run(sizes, capacity, budget),
            ClassicMethod::Grouping(precision) => {
                linear_grouping(sizes, capacity, *precision, budget)
            }
        };
        let solution = solution.map_err(NoAnswer::refused)?;
        let lower_bound = solution.lower_bound().max(bounded.lower_bound);
        Ok(Solution::new(solution.into_packing(), lower_bound))
    }

    fn check(
        &self,
        bounded: &BoundedInstance,
        _: &ClassicMethod,
        solution: &Solution,
    ) -> Result<(), impl std::error::Error> {
        check::packing(
            &bounded.instance.sizes,
            bounded.instance.capacity,
            solution.packing().bins(),
        )
    }

    fn report(&self, bounded: BoundedInstance, solution: Solution) -> impl Report {
        BinsReport { instance: bounded.instance, answer: solution.into() }
    }
}

impl Scored for ClassicSolver<'_> {
    fn objective(&self) -> Objective {
        Objective { problem: Problem::Classic, rotation: Rotation::Fixed, heading: "bins" }
    }

    fn score(_: &BoundedInstance, solution: &Solution) -> (u64, u64) {
        (solution.packing().len() as u64, solution.lower_bound() as u64)
    }
}
