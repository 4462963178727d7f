//! Loading one vehicle with boxes (section 5.3 of the thesis).
//!
//! 1. Boxes are made into *stacks*, each box wholly on one below.
//! 2. The one-dimensional packers line stacks up across the vehicle, in *strips*. Those that cover
//!    too little of their floor are dropped.
//! 3. An integer program chooses how often to lay each strip, for the greatest volume within the
//!    length, the demand and the payload.
//! 4. Beyond the thesis, boxes still left go wherever the floor or a lid has room.
//!
//! The model has no crushing strength, axle loads or order of delivery.

mod integer_program;
mod model;
mod positions;
mod problem;
mod stacks;
mod strips;

pub use model::{BoxType, FloorStrip, Load, PlacedBox, Vehicle};

use std::cmp::{Reverse, max_by_key};

use super::search_limits::with_default_limit;
use super::{Error, Rotation};
use crate::binpack::work_counter::WorkCounter;
use crate::binpack::{Algorithms, Budget, Problem};

pub(crate) type LoadFn = fn(&Vehicle, &[BoxType], &Options) -> Result<Load, Error>;

#[rustfmt::skip]
pub(crate) const ALGORITHMS: Algorithms<LoadFn> = &[
    (Problem::Loading.row("strips", "Stacks, floor strips and an integer program", "--time-limit", "none known").searching(),
        load),
];

/// How to load.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Whether a box may be turned on its base. By default not.
    pub rotation: Rotation,
    /// The least share of its floor that a strip must cover, from 0 to 1. By default 0.8.
    pub min_efficiency: f64,
    /// How long to build and choose strips. By default 2 s.
    pub budget: Budget,
}

impl Default for Options {
    fn default() -> Self {
        Self { rotation: Rotation::Fixed, min_efficiency: 0.8, budget: Budget::default() }
    }
}

/// Loads as much volume as it can, and reports the rest as left behind.
///
/// # Errors
/// A bad side or efficiency, a box that fits the empty vehicle in no allowed orientation, or more
/// than 2,000 types or 200,000 boxes.
///
/// ```
/// use copyplus::binpack::spatial::Rotation;
/// use copyplus::binpack::spatial::loading::{BoxType, Options, Vehicle, load};
///
/// let trailer = Vehicle::new([1360, 245, 270], 24_000);
/// let pallets = [BoxType::new([120, 80, 150], 600, 40)];
/// let mut options = Options::default();
/// assert_eq!(load(&trailer, &pallets, &options)?.boxes().len(), 33);
/// options.rotation = Rotation::Allowed;
/// assert_eq!(load(&trailer, &pallets, &options)?.left_behind(), [6]);
/// # Ok::<(), copyplus::binpack::spatial::Error>(())
/// ```
pub fn load(vehicle: &Vehicle, types: &[BoxType], options: &Options) -> Result<Load, Error> {
    if !(0.0..=1.0).contains(&options.min_efficiency) {
        return Err(Error::BadEfficiency);
    }
    let problem = problem::LoadingProblem::new(*vehicle, types, options.rotation)?;
    let budget = with_default_limit(&options.budget);
    let mut counter = WorkCounter::timed(&budget);

    // Running out of time is no error: the strips and the plan found so far are valid.
    let mut bank = strips::Bank::default();
    let _ = bank.fill(&problem, options.min_efficiency, &mut counter);
    let program = integer_program::Program::new(&problem, &bank.patterns);
    let greedy = program.complete(&bank.greedy, &vec![0; types.len()]);
    let mut chosen = greedy.clone();
    let _ = program.solve(&mut chosen, &mut counter);

    // The integer program ignores the boxes that are added in the gaps afterwards, so the greedy
    // plan may still load more.
    let [greedy, chosen] =
        [greedy, chosen].map(|plan| positions::of_plan(&problem, &bank.patterns, &plan));
    let in_strips = max_by_key(greedy, chosen, |load| (load.volume(), Reverse(load.length())));
    // A few odd boxes may make poor strips, and yet all fit without any.
    let is_whole = |load: &Load| load.left_behind.iter().all(|&count| count == 0);
    let loose = (!is_whole(&in_strips)).then(|| positions::without_strips(&problem));
    Ok(loose.filter(is_whole).unwrap_or(in_strips))
}
