//! The sheet algorithms by name.

use super::{Closing, Sheets};
use crate::binpack::spatial::Layout;
use crate::binpack::spatial::names::named;
use crate::binpack::{Algorithms, Budget, Problem};

/// A sheet algorithm, which can be parsed from its name in the
/// [`registry`](crate::binpack::registry()).
///
/// ```
/// use copyplus::binpack::spatial::sheets::{Algorithm, Closing, Sheets};
/// use copyplus::binpack::spatial::{Rect, Rotation};
///
/// assert_eq!("bi-mmd-pec".parse(), Ok(Algorithm::BiMmd(Closing::AfterStack)));
/// let sheets = Sheets::new(Rect::new(10, 10), &[Rect::new(6, 6); 2], Rotation::Fixed)?;
/// assert!(Algorithm::all().all(|each| each.pack(&sheets, &Default::default()).count() == 2));
/// # Ok::<(), copyplus::binpack::spatial::Error>(())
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

#[rustfmt::skip]
pub(crate) const ALGORITHMS: Algorithms<Algorithm> = &[
    (Problem::Sheets.row("bi-mmd", "BI-MMD, closing a sheet when a piece crosses its top", "O(n log n)", "none known"),
        Algorithm::BiMmd(Closing::AtOnce)),
    (Problem::Sheets.row("bi-mmd-pec", "BI-MMD, closing a sheet when that stack is finished", "O(n log n) as a rule", "none known"),
        Algorithm::BiMmd(Closing::AfterStack)),
    (Problem::Sheets.row("ffdh-ffd", "FFDH makes levels, and FFD packs them", "O(n log n)", "2.125 OPT in the limit"),
        Algorithm::FfdhFfd),
    (Problem::Sheets.row("best", "Maximal rectangles and skyline with a search over orders", "--time-limit", "at most ffdh-ffd").searching(),
        Algorithm::Best),
];
named!(Algorithm, ALGORITHMS);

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
