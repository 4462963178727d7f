//! The jobs of `experiment`: comparisons of algorithms, and the thesis's tables.

pub mod files;
pub mod random;
pub mod thesis;
pub mod tree;

mod generator;
mod generator_settings;
mod output;
mod parallel;
mod result_table;
mod run;
mod study;
mod trial;

pub use generator_settings::{GENERATORS, GeneratorName, GeneratorSettings};
pub use output::Output;
pub use run::Experiment;
