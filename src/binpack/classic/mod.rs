//! The classic heuristics, which place one item after another.

mod best_fit;
mod both_ends;
mod first_fit;
mod group_fit;
mod mffd;
mod next_fit;
mod revised_first_fit;
mod sweep;
mod worst_fit;

pub use best_fit::{bf, bfd};
pub use first_fit::{ff, ffd};
pub use group_fit::{group_fit, group_fit_grouped};
pub use mffd::mffd;
pub use next_fit::{next_k_fit, nf, nfd};
pub use revised_first_fit::rff;
pub use worst_fit::{awf, wf, wfd};

pub(crate) use both_ends::both_ends;
pub(crate) use group_fit::grouped;
pub(crate) use sweep::{in_decreasing_order, in_input_order};
