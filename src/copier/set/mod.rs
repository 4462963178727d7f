//! A set: its history, and the catalog that keeps it on the user's own disk.

mod catalog;
pub mod evidence;
pub mod forget;
pub mod history;
pub mod known;
pub mod overview;
pub mod search;
mod set_folder;

pub use catalog::{Catalog, CatalogSet};
pub use set_folder::{LastRun, SetFolder};
