//! The copier, run as a user runs it.
#![cfg(target_os = "linux")]

mod choosing;
mod converging;
mod crashes;
mod damage;
mod drives;
mod format;
mod main_job;
mod model;
mod other_tools;
mod piecemeal;
mod redo;
mod refusals;
mod reuse;
mod sandbox;
mod sources;
mod terminal;
mod tree;
mod updates;
