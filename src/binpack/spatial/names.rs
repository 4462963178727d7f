//! The registry's rows for the problems in several dimensions.

use super::Error;
use crate::binpack::Description;

const SORT: &str = "O(n log n)";
const NONE: &str = "none known";
const UNBOUNDED: &str = "no bound";

const fn row(
    problem: &'static str,
    name: &'static str,
    summary: &'static str,
    complexity: &'static str,
    guarantee: &'static str,
) -> Description {
    Description { name, problem, summary, complexity, guarantee, lazy: false }
}

#[rustfmt::skip]
pub(crate) const DESCRIPTIONS: &[Description] = &[
    row("strip", "bi-mmd", "BI-MMD: stacks of falling and rising height in turn", SORT, NONE),
    row("strip", "bl", "Bottom-Left, in the given order", "O(n²)", UNBOUNDED),
    row("strip", "bliw", "Bottom-Left, narrowest first", "O(n²)", UNBOUNDED),
    row("strip", "blih", "Bottom-Left, lowest first", "O(n²)", UNBOUNDED),
    row("strip", "bldw", "Bottom-Left, widest first", "O(n²)", "3 OPT"),
    row("strip", "bldh", "Bottom-Left, tallest first", "O(n²)", UNBOUNDED),
    row("strip", "nfdh", "Next Fit Decreasing Height", SORT, "2 OPT + tallest"),
    row("strip", "ffdh", "First Fit Decreasing Height", SORT, "1.7 OPT + tallest"),
    row("strip", "split-fit", "FFDH on wide and narrow pieces apart", SORT, "1.5 OPT + 2 tallest"),
    row("strip", "sleator", "Sleator: levels in the lower half of the strip", SORT, "2 OPT + tallest/2"),
    row("strip", "best", "Skyline placement with a search over orders", "--time-limit", "at most ffdh"),
    row("sheets", "bi-mmd", "BI-MMD, closing a sheet when a piece crosses its top", SORT, NONE),
    row("sheets", "bi-mmd-pec", "BI-MMD, closing a sheet when that stack is finished", "O(n log n) as a rule", NONE),
    row("sheets", "ffdh-ffd", "FFDH makes levels, and FFD packs them", SORT, "2.125 OPT in the limit"),
    row("sheets", "best", "Maximal rectangles and skyline with a search over orders", "--time-limit", "at most ffdh-ffd"),
    row("vector", "ffd", "First Fit, by decreasing largest share of a capacity", "O(d n²) at worst", "(d + 1/3) OPT in the limit"),
    row("vector", "ff", "First Fit in d dimensions", "O(d n²) at worst", "(d + 0.7) OPT in the limit"),
    row("loading", "strips", "Stacks, floor strips and an integer program", "--time-limit", NONE),
];

/// Finds among `all` the one that `text` names, in any letter case.
pub(super) fn by_name<A: Copy>(all: &[(&str, A)], text: &str) -> Result<A, Error> {
    let found = all.iter().find(|(name, _)| name.eq_ignore_ascii_case(text.trim()));
    found.map(|&(_, algorithm)| algorithm).ok_or_else(|| Error::UnknownAlgorithm {
        name: text.to_owned(),
        known: all.iter().map(|&(name, _)| name).collect::<Vec<_>>().join(", "),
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
                f.pad(named.map_or("", |&(name, _)| name))
            }
        }
    };
}
pub(super) use named;
