//! The strip algorithms by name.

use super::{Order, Strip};
use crate::binpack::spatial::names::named;
use crate::binpack::spatial::{Error, Layout};
use crate::binpack::{Algorithms, Budget, Problem};

/// A strip algorithm, which can be parsed from its name in the
/// [`registry`](crate::binpack::registry()).
///
/// ```
/// use copyplus::binpack::spatial::strip::{Algorithm, Order, Strip};
/// use copyplus::binpack::spatial::{Rect, Rotation};
///
/// assert_eq!("bldw".parse(), Ok(Algorithm::BottomLeft(Order::DecreasingWidth)));
/// let strip = Strip::new(10, &[Rect::new(6, 4); 2], Rotation::Fixed)?;
/// for algorithm in Algorithm::all() {
///     assert_eq!(algorithm.pack(&strip, &Default::default())?.length(), 8);
/// }
/// # Ok::<(), copyplus::binpack::spatial::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Algorithm {
    /// [`bi_mmd`](super::bi_mmd).
    #[default]
    BiMmd,
    /// [`bottom_left`](super::bottom_left()).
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

#[rustfmt::skip]
pub(crate) const ALGORITHMS: Algorithms<Algorithm> = &[
    (Problem::Strip.row("bi-mmd", "BI-MMD: stacks of falling and rising height in turn", "O(n log n)", "none known"),
        Algorithm::BiMmd),
    (Problem::Strip.row("bl", "Bottom-Left, in the given order", "O(n²)", "no bound"),
        Algorithm::BottomLeft(Order::Given)),
    (Problem::Strip.row("bliw", "Bottom-Left, narrowest first", "O(n²)", "no bound"),
        Algorithm::BottomLeft(Order::IncreasingWidth)),
    (Problem::Strip.row("blih", "Bottom-Left, lowest first", "O(n²)", "no bound"),
        Algorithm::BottomLeft(Order::IncreasingHeight)),
    (Problem::Strip.row("bldw", "Bottom-Left, widest first", "O(n²)", "3 OPT"),
        Algorithm::BottomLeft(Order::DecreasingWidth)),
    (Problem::Strip.row("bldh", "Bottom-Left, tallest first", "O(n²)", "no bound"),
        Algorithm::BottomLeft(Order::DecreasingHeight)),
    (Problem::Strip.row("nfdh", "Next Fit Decreasing Height", "O(n log n)", "2 OPT + tallest"),
        Algorithm::Nfdh),
    (Problem::Strip.row("ffdh", "First Fit Decreasing Height", "O(n log n)", "1.7 OPT + tallest"),
        Algorithm::Ffdh),
    (Problem::Strip.row("split-fit", "FFDH on wide and narrow pieces apart", "O(n log n)", "1.5 OPT + 2 tallest"),
        Algorithm::SplitFit),
    (Problem::Strip.row("sleator", "Sleator: levels in the lower half of the strip", "O(n log n)", "2 OPT + tallest/2"),
        Algorithm::Sleator),
    (Problem::Strip.row("best", "Skyline placement with a search over orders", "--time-limit", "at most ffdh").searching(),
        Algorithm::Best),
];
named!(Algorithm, ALGORITHMS);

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
