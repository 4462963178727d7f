//! Screens, bars and reports, all drawn from the engine's events and results.

mod console;
pub mod entry;
mod lines;
mod look;
mod picker;
pub mod report;
mod running;
mod status;
mod terminal;

pub use console::{Style, watch};
pub use entry::closing_screen;

#[cfg(test)]
mod tests;
