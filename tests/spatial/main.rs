//! Strips, sheets, vectors and loads.

mod cases;
mod checker;
#[cfg(feature = "cli")]
mod command;
mod loading;
#[cfg(feature = "cli")]
mod reading;
mod rectangles;
mod reference;
mod vectors;
