//! The jobs of `experiment`: comparisons of algorithms, and the thesis's tables.

pub mod files;
pub mod random;
pub mod thesis;
pub mod tree;

mod generator;
mod output;
mod parallel;
mod result_table;
mod run;
mod study;
mod trial;

pub use generator::{Generator, PieceGenerator};
pub use output::Output;
pub use run::Experiment;
