//! Answers as text, as JSON and as pictures.

mod bins;
mod bins_answer;
mod equal_bins;
mod fleet;
mod forms;
mod json;
mod layout;
mod load;
mod vectors;

pub use bins::BinsReport;
pub use bins_answer::{BinsAnswer, Objective};
pub use fleet::FleetReport;
pub use forms::{Report, RunFacts};
pub use layout::{Cutting, LayoutReport};
pub use vectors::VectorsReport;
