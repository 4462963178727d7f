//! The jobs of `pack`.

pub mod bounds;
pub mod export;
pub mod listing;

mod job;

pub use job::PackJob;
