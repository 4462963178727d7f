//! A set: its history, and the catalog that keeps it on the user's own disk.

mod catalog;
pub mod evidence;
mod filer;
pub mod forget;
pub mod health;
pub mod history;
pub mod known;
pub mod listing;
mod one_set;
pub mod overview;
pub mod protection;
pub mod search;
mod set_folder;
pub mod whereabouts;

pub use catalog::{Catalog, CatalogSet};
pub use filer::Filer;
pub use one_set::one_set;
pub use set_folder::{LastRun, SetFolder};
