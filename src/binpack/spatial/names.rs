//! Algorithms to and from their names.

use super::Error;
use crate::binpack::Algorithms;

/// Finds among `all` the one that `text` names, in any letter case.
pub(super) fn by_name<A: Copy>(all: Algorithms<A>, text: &str) -> Result<A, Error> {
    let found = all.iter().find(|(row, _)| row.name().eq_ignore_ascii_case(text.trim()));
    found.map(|&(_, algorithm)| algorithm).ok_or_else(|| Error::UnknownAlgorithm {
        name: text.to_owned(),
        known: all.iter().map(|(row, _)| row.name()).collect::<Vec<_>>().join(", "),
    })
}

/// Gives an enum of algorithms its names: `all`, `FromStr` and `Display`.
macro_rules! named {
    ($algorithm:ty, $names:expr) => {
        impl $algorithm {
            /// Every algorithm for this problem.
            pub fn all() -> impl Iterator<Item = Self> {
                $names.iter().map(|&(_, algorithm)| algorithm)
            }
        }

        impl std::str::FromStr for $algorithm {
            type Err = $crate::binpack::spatial::Error;

            fn from_str(text: &str) -> Result<Self, Self::Err> {
                $crate::binpack::spatial::names::by_name($names, text)
            }
        }

        impl std::fmt::Display for $algorithm {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                let named = $names.iter().find(|(_, algorithm)| algorithm == self);
                f.pad(named.map_or("", |(row, _)| row.name()))
            }
        }
    };
}
pub(super) use named;
