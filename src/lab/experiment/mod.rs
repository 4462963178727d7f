//! Comparing algorithms: trials, their summaries, and the thesis's tables.

pub mod comparison;
pub mod generator;
pub mod parallel;
pub mod sheet;
pub mod spatial;
pub mod summary;
pub mod thesis;
pub mod trial;
