//! The sheet algorithms by name.

use super::{Closing, Sheets};
use crate::binpack::Budget;
use crate::binpack::spatial::Layout;
use crate::binpack::spatial::names::named;

/// A sheet algorithm, which can be parsed from its name in the
/// [`registry`](crate::binpack::registry).
///
/// ```
/// use copyplus::binpack::spatial::sheets::{Algorithm, Closing};
///
/// assert_eq!("bi-mmd-pec".parse(), Ok(Algorithm::BiMmd(Closing::AfterStack)));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Algorithm {
    /// [`bi_mmd`](super::bi_mmd).
    BiMmd(Closing),
    /// [`ffdh_ffd`](super::ffdh_ffd).
    FfdhFfd,
    /// [`best`](super::best).
    Best,
}

const NAMES: &[(&str, Algorithm)] = &[
    ("bi-mmd", Algorithm::BiMmd(Closing::AtOnce)),
    ("bi-mmd-pec", Algorithm::BiMmd(Closing::AfterStack)),
    ("ffdh-ffd", Algorithm::FfdhFfd),
    ("best", Algorithm::Best),
];
named!(Algorithm, NAMES);

impl Default for Algorithm {
    fn default() -> Self {
        Self::BiMmd(Closing::AtOnce)
    }
}

impl Algorithm {
    /// Packs the sheets. Only [`Best`](Self::Best) looks at the budget.
    pub fn pack(self, sheets: &Sheets, budget: &Budget) -> Layout {
        match self {
            Self::BiMmd(closing) => super::bi_mmd(sheets, closing),
            Self::FfdhFfd => super::ffdh_ffd(sheets),
            Self::Best => super::best(sheets, budget),
        }
    }
}
