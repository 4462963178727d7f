//! A set: its sealed volumes and its catalog.

mod catalog;
pub mod overview;
pub mod sealed;
pub mod search;

pub use catalog::{Catalog, CatalogSet, Place, Restored, SetFolder};
