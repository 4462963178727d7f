//! The wording of [`Error`]. One message lists the registry, whose algorithms all return that
//! type, so the wording lies above them and the type below.

use std::fmt;

use super::classic::ALGORITHMS;
use crate::binpack::Error;

impl std::error::Error for Error {}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::ZeroCapacity => f.write_str("the capacity must be above zero"),
            Self::ItemTooLarge { item, size, capacity } => {
                write!(f, "item {item} has size {size}, above the capacity {capacity}")
            }
            Self::TooManyItems { count, limit } => {
                write!(f, "{count} items are more than the limit of {limit}")
            }
            Self::Cycle { items } => {
                write!(f, "the precedences form a cycle through items {items:?}")
            }
            Self::UnknownAlgorithm(name) => {
                let names: Vec<&str> = ALGORITHMS.iter().map(|(row, _)| row.name()).collect();
                write!(f, "unknown algorithm {name:?}; choose from {}", names.join(", "))
            }
            Self::Invalid(cause) => f.write_str(cause),
        }
    }
}
