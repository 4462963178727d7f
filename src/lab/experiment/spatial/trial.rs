//! One instance in several dimensions, packed by each algorithm and checked.

use std::time::Instant;

use crate::{
    binpack::{
        Budget,
        spatial::{
            Error, Rect, Rotation, check,
            sheets::{self, Sheets},
            strip::{self, Strip},
            vector,
        },
    },
    lab::experiment::trial::Attempt,
};

#[derive(Clone)]
pub enum Case {
    Strip(u64, Vec<Rect>, Rotation),
    Sheets(Rect, Vec<Rect>, Rotation),
    /// The capacity, and the items end to end.
    Vectors(Vec<u64>, Vec<u64>),
}

fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = Instant::now();
    (work(), start.elapsed().as_secs_f64())
}

impl Case {
    /// Packs with the algorithm of this name.
    pub fn attempt(&self, name: &str, budget: &Budget) -> Result<Attempt, Error> {
        Ok(match *self {
            Self::Strip(width, ref pieces, rotation) => {
                let (algorithm, strip): (strip::Algorithm, _) =
                    (name.parse()?, Strip::new(width, pieces, rotation)?);
                let (layout, seconds) = timed(|| algorithm.pack(&strip, budget));
                let layout = layout?;
                let is_valid = check::strip(width, pieces, rotation, layout.placements()).is_ok();
                Attempt { result: layout.length(), bound: strip.lower_bound(), seconds, is_valid }
            }
            Self::Sheets(sheet, ref pieces, rotation) => {
                let (algorithm, sheets): (sheets::Algorithm, _) =
                    (name.parse()?, Sheets::new(sheet, pieces, rotation)?);
                let (layout, seconds) = timed(|| algorithm.pack(&sheets, budget));
                let is_valid = check::sheets(sheet, pieces, rotation, layout.placements()).is_ok();
                Attempt {
                    result: layout.count() as u64,
                    bound: sheets.lower_bound() as u64,
                    seconds,
                    is_valid,
                }
            }
            Self::Vectors(ref capacity, ref sizes) => {
                let algorithm: vector::Algorithm = name.parse()?;
                let items: Vec<&[u64]> = sizes.chunks(capacity.len().max(1)).collect();
                let (solution, seconds) = timed(|| algorithm.pack(&items, capacity));
                let solution = solution?;
                let is_valid = check::vectors(&items, capacity, solution.packing().bins()).is_ok();
                Attempt {
                    result: solution.packing().len() as u64,
                    bound: solution.lower_bound() as u64,
                    seconds,
                    is_valid,
                }
            }
        })
    }
}
