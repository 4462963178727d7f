//! The strip algorithms by name.

use super::{Order, Strip};
use crate::binpack::Budget;
use crate::binpack::spatial::names::named;
use crate::binpack::spatial::{Error, Layout};

/// A strip algorithm, which can be parsed from its name in the
/// [`registry`](crate::binpack::registry).
///
/// ```
/// use copyplus::binpack::spatial::strip::{Algorithm, Order};
///
/// assert_eq!("bldw".parse(), Ok(Algorithm::BottomLeft(Order::DecreasingWidth)));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Algorithm {
    /// [`bi_mmd`](super::bi_mmd).
    #[default]
    BiMmd,
    /// [`bottom_left`](super::bottom_left).
    BottomLeft(Order),
    /// [`nfdh`](super::nfdh).
    Nfdh,
    /// [`ffdh`](super::ffdh).
    Ffdh,
    /// [`split_fit`](super::split_fit).
    SplitFit,
    /// [`sleator`](super::sleator).
    Sleator,
    /// [`best`](super::best).
    Best,
}

const NAMES: &[(&str, Algorithm)] = &[
    ("bi-mmd", Algorithm::BiMmd),
    ("bl", Algorithm::BottomLeft(Order::Given)),
    ("bliw", Algorithm::BottomLeft(Order::IncreasingWidth)),
    ("blih", Algorithm::BottomLeft(Order::IncreasingHeight)),
    ("bldw", Algorithm::BottomLeft(Order::DecreasingWidth)),
    ("bldh", Algorithm::BottomLeft(Order::DecreasingHeight)),
    ("nfdh", Algorithm::Nfdh),
    ("ffdh", Algorithm::Ffdh),
    ("split-fit", Algorithm::SplitFit),
    ("sleator", Algorithm::Sleator),
    ("best", Algorithm::Best),
];
named!(Algorithm, NAMES);

impl Algorithm {
    /// Packs the strip. Only [`Best`](Self::Best) looks at the budget.
    ///
    /// # Errors
    /// Too many pieces for Bottom-Left.
    pub fn pack(self, strip: &Strip, budget: &Budget) -> Result<Layout, Error> {
        Ok(match self {
            Self::BiMmd => super::bi_mmd(strip),
            Self::BottomLeft(order) => super::bottom_left(strip, order)?,
            Self::Nfdh => super::nfdh(strip),
            Self::Ffdh => super::ffdh(strip),
            Self::SplitFit => super::split_fit(strip),
            Self::Sleator => super::sleator(strip),
            Self::Best => super::best(strip, budget),
        })
    }
}
