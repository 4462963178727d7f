//! Pictures, as SVG text.

mod bins;
mod canvas;
mod chart;
pub mod spatial;

pub use bins::{BinsPanel, bins};
pub use chart::{Chart, Series, XAxis, charts};
