//! The shape of a row for the classic problem.

use crate::binpack::lazy::{Proposer, Refinement};
use crate::binpack::{Budget, Description, Error, Packing, Problem, Solution};

/// An algorithm for the classic problem.
pub(super) struct Entry {
    pub(super) name: &'static str,
    pub(super) summary: &'static str,
    pub(super) complexity: &'static str,
    pub(super) guarantee: &'static str,
    pub(super) method: Method,
}

/// How an entry runs. A `usize` argument is the number that stood for `K` in the name.
pub(super) enum Method {
    /// A member of the MMD family, which may take the exact-fit option.
    Mmd(fn(usize) -> Refinement),
    /// Any other method that finishes a bin at a time.
    Lazy(fn(&[u64]) -> Box<dyn Proposer>),
    /// A heuristic that needs to know every bin's capacity.
    Whole(fn(&[u64], u64, usize) -> Result<Packing, Error>),
    /// A search, which brings its own bound. Its input has passed `validate`.
    Search(fn(&[u64], u64, &Budget) -> Result<Solution, Error>),
}

impl Entry {
    pub(super) fn description(&self) -> Description {
        let row = Problem::Classic.row(self.name, self.summary, self.complexity, self.guarantee);
        match self.method {
            Method::Mmd(_) | Method::Lazy(_) => row.lazy(),
            Method::Whole(_) => row,
            Method::Search(_) => row.searching(),
        }
    }
}
