//! Files of rectangles, vectors and boxes.

mod columns;
mod lines;
mod optima;
mod rectangles;
mod rows;
mod shipment;
mod units;
mod vectors;

pub use optima::Optima;
pub use rectangles::Rectangles;
pub use rows::Rows;
pub use shipment::Shipment;
pub use units::Units;
pub use vectors::Vectors;

use super::{Given, Mark, ReadError};

/// What the user says about reading a file.
#[derive(Debug, Clone, Copy, Default)]
pub struct Options<'a> {
    /// A value of `--format`, in lower case.
    pub format: Option<&'a str>,
    pub mark: Option<Mark>,
    /// The strip's width, or the sides of the sheet or vehicle, or a vector's capacities.
    pub container: Option<Given<'a>>,
    pub payload: Option<Given<'a>>,
}

fn wrong_format(format: &str, known: &str) -> ReadError {
    ReadError::new(format!("--format {format} is not for this problem; choose from {known}"))
}
