//! A set: its sealed volumes and its catalog.

mod catalog;
pub mod sealed;
pub mod search;

pub use catalog::{Catalog, CatalogSet, Place, Restored, Shelf};
pub use sealed::rebuild_catalog;
