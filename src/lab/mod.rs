//! `pack` and `experiment`: readers, runs, reports and pictures.

pub mod experiment;
pub mod instance;
pub mod svg;
