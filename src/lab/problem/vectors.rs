//! The fewest bins for items that each use several resources.

use super::{NoAnswer, Objective, Scored, Solver};
use crate::{
    binpack::{
        Budget, Problem, Solution,
        spatial::{Rotation, check, vector::Algorithm},
    },
    lab::{
        instance::{
            ReadError, Source,
            spatial::{SpatialOptions, Vectors},
        },
        report::{Report, VectorsReport},
    },
};

#[derive(Default)]
pub struct VectorSolver<'a>(pub SpatialOptions<'a>);

impl Solver for VectorSolver<'_> {
    type Input = Vectors;
    type Instance = Vectors;
    type Method = Algorithm;
    type Answer = Solution;

    fn read(&self, source: &Source) -> Result<Vec<Vectors>, ReadError> {
        Ok(vec![Vectors::read(source, &self.0)?])
    }

    fn name(input: &Vectors) -> &str {
        &input.name
    }

    fn prepare(&self, input: Vectors) -> Result<Vectors, ReadError> {
        Ok(input)
    }

    fn solve(
        &self,
        vectors: &Vectors,
        algorithm: &Algorithm,
        _: &Budget,
    ) -> Result<Solution, NoAnswer> {
        algorithm.pack(&vectors.items(), &vectors.capacity).map_err(NoAnswer::refused)
    }

    fn check(
        &self,
        vectors: &Vectors,
        _: &Algorithm,
        solution: &Solution,
    ) -> Result<(), impl std::error::Error> {
        check::vectors(&vectors.items(), &vectors.capacity, solution.packing().bins())
    }

    fn report(&self, instance: Vectors, solution: Solution) -> impl Report {
        VectorsReport { instance, solution }
    }
}

impl Scored for VectorSolver<'_> {
    fn objective(&self) -> Objective {
        Objective { problem: Problem::Vector, rotation: Rotation::Fixed, heading: "bins" }
    }

    fn score(_: &Vectors, solution: &Solution) -> (u64, u64) {
        (solution.packing().len() as u64, solution.lower_bound() as u64)
    }
}
