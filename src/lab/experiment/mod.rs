//! Comparing algorithms: trials, their summaries, and the thesis's tables.

pub mod generator;
pub mod parallel;
pub mod result_table;
pub mod spatial;
pub mod study;
pub mod thesis;
pub mod trial;
