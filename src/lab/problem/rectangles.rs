//! Rectangles on the shortest strip, or on the fewest sheets.

use std::marker::PhantomData;

use super::{Checked, Chosen, Contents, FoundInstance, NoAnswer, Scored, Solved, Solver};
use crate::binpack::spatial::sheets::{self, RepeatedSheets, Sheets};
use crate::binpack::spatial::strip::{self, Strip};
use crate::binpack::spatial::{Error, Rotation, check};
use crate::binpack::{Algorithms, Budget, Problem};
use crate::lab::Result;
use crate::lab::instance::spatial::{Rectangles, SpatialOptions};
use crate::lab::instance::{Scale, TextFile};
use crate::lab::report::{Cutting, LayoutReport, Report};

/// What rectangles are packed on, as the library has it once they are known to fit.
pub trait Container: Sized + Sync {
    type Algorithm: Copy + PartialEq + Sync + 'static;
    const ALGORITHMS: Algorithms<Self::Algorithm>;
    /// How many of its sides are fixed.
    const SIDES: usize;
    /// What is made small.
    const HEADING: &str;

    /// The container with these pieces, and the lower bound.
    fn holding(rectangles: &Rectangles, rotation: Rotation) -> Result<(Self, u64), Error>;

    /// `counts` are those of the [`Rectangles`].
    fn pack(
        &self,
        algorithm: Self::Algorithm,
        counts: &[u64],
        budget: &Budget,
    ) -> Result<Cutting, Error>;
}

impl Container for Strip {
    type Algorithm = strip::Algorithm;
    const ALGORITHMS: Algorithms<strip::Algorithm> = strip::ALGORITHMS;
    const SIDES: usize = 1;
    const HEADING: &str = "length";

    fn holding(rectangles: &Rectangles, rotation: Rotation) -> Result<(Self, u64), Error> {
        let strip = Self::new(rectangles.sheet().width, &rectangles.pieces, rotation)?;
        let bound = strip.lower_bound();
        Ok((strip, bound))
    }

    fn pack(
        &self,
        algorithm: strip::Algorithm,
        _: &[u64],
        budget: &Budget,
    ) -> Result<Cutting, Error> {
        algorithm.pack(self, budget).map(Cutting::from)
    }
}

impl Container for Sheets {
    type Algorithm = sheets::Algorithm;
    const ALGORITHMS: Algorithms<sheets::Algorithm> = sheets::ALGORITHMS;
    const SIDES: usize = 2;
    const HEADING: &str = "sheets";

    fn holding(rectangles: &Rectangles, rotation: Rotation) -> Result<(Self, u64), Error> {
        let sheets = Self::new(rectangles.sheet(), &rectangles.pieces, rotation)?;
        let bound = match &rectangles.counts[..] {
            [] => sheets.lower_bound() as u64,
            counts => sheets.lower_bound_of(counts),
        };
        Ok((sheets, bound))
    }

    fn pack(
        &self,
        algorithm: sheets::Algorithm,
        counts: &[u64],
        budget: &Budget,
    ) -> Result<Cutting, Error> {
        if counts.is_empty() {
            return Ok(algorithm.pack(self, budget).into());
        }
        let RepeatedSheets { layout, kind_of, times } =
            algorithm.pack_counts(self, counts, budget)?;
        Ok(Cutting { layout, piece_of: kind_of, times })
    }
}

pub struct RectangleProblem<C> {
    pub rectangles: Rectangles,
    pub container: C,
    /// A length, or a number of sheets.
    pub lower_bound: u64,
}

pub struct RectangleSolver<'a, C> {
    options: SpatialOptions<'a>,
    rotation: Rotation,
    container: PhantomData<C>,
}

impl<'a, C> RectangleSolver<'a, C> {
    pub fn new(options: SpatialOptions<'a>, rotation: Rotation) -> Self {
        Self { options, rotation, container: PhantomData }
    }
}

impl<C: Container> Solver for RectangleSolver<'_, C> {
    type Instance = RectangleProblem<C>;
    type Method = C::Algorithm;
    type Answer = Cutting;

    fn read(&self, source: &TextFile) -> Contents<'_, Self::Instance> {
        let finish = |rectangles: Rectangles| match C::holding(&rectangles, self.rotation) {
            Ok((container, lower_bound)) => {
                Ok(RectangleProblem { rectangles, container, lower_bound })
            }
            Err(error) => Err(rectangles.explain(&error, self.rotation)),
        };
        let found = |each: Rectangles| FoundInstance::new(each.name.clone(), move || finish(each));
        Ok(Rectangles::read(source, &self.options, C::SIDES)?.into_iter().map(found).collect())
    }

    fn notes(&self, problem: &Self::Instance) -> Vec<String> {
        problem.rectangles.rows.notes.clone()
    }

    fn solve(
        &self,
        input: &Self::Instance,
        how: &C::Algorithm,
        budget: &Budget,
    ) -> Solved<Cutting> {
        input.container.pack(*how, &input.rectangles.counts, budget).map_err(NoAnswer::refused)
    }

    fn check(&self, problem: &Self::Instance, _: &C::Algorithm, cutting: &Cutting) -> Checked {
        let Rectangles { pieces, counts, .. } = &problem.rectangles;
        let (sheet, placements) = (problem.rectangles.sheet(), cutting.layout.placements());
        if problem.rectangles.is_strip() {
            return Ok(check::strip(sheet.width, pieces, self.rotation, placements)?);
        }
        if counts.is_empty() {
            return Ok(check::sheets(sheet, pieces, self.rotation, placements)?);
        }
        let placed: Vec<_> = cutting.piece_of.iter().map(|&piece| pieces[piece]).collect();
        check::sheets(sheet, &placed, self.rotation, placements)?;
        let mut cut = vec![0; counts.len()];
        placements.iter().for_each(|p| cut[cutting.piece(p.item)] += cutting.times_of(p.bin));
        match (0..cut.len()).find(|&piece| cut[piece] != counts[piece]) {
            Some(piece) => Err(format!("piece {piece} is not cut as often as it is wanted").into()),
            None => Ok(()),
        }
    }

    fn report(&self, problem: Self::Instance, cutting: Cutting) -> impl Report {
        let RectangleProblem { rectangles: instance, lower_bound: bound, .. } = problem;
        LayoutReport { instance, rotation: self.rotation, cutting, bound }
    }
}

impl<C: Container> Scored for RectangleSolver<'_, C> {
    const PROBLEM: Problem = C::ALGORITHMS[0].0.problem;
    const HEADING: &'static str = C::HEADING;

    fn algorithm(name: &str) -> Result<Chosen<C::Algorithm>> {
        Chosen::named(C::ALGORITHMS, name)
    }

    fn rotation(&self) -> Rotation {
        self.rotation
    }

    fn score(problem: &Self::Instance, cutting: &Cutting) -> (u64, u64) {
        (cutting.used(&problem.rectangles), problem.lower_bound)
    }

    fn scale(RectangleProblem { rectangles, .. }: &Self::Instance) -> Scale {
        if rectangles.is_strip() { rectangles.units.scale } else { Scale::default() }
    }
}
