//! The methods built on Gilmore and Gomory's model, which has a variable for each way to fill a bin.

mod cuts;
mod dive;
mod lagrange;
mod master;
mod node;
mod pricing;
mod rules;
mod table;
mod tree;

pub(super) use lagrange::{ascend, follow_subgradients};
pub(super) use tree::Verdict;

use super::kinds::{Bin, Kind};
use crate::binpack::work_counter::{Meter, Spent};
use dive::Dive;
use master::Master;
use node::Node;
use pricing::Pricer;
use tree::Tree;

/// The most sizes for which the LP is set up. It leaves rows for cuts.
pub(super) const MAX_KINDS: usize = crate::binpack::simplex::MAX_ROWS - 200;

/// The root LP of an instance and the searches that start from it. All can be paused.
pub(super) struct Solver {
    pricer: Pricer,
    root: Master,
    /// Each search, with the number of bins that it aims at.
    dive: Option<(usize, Dive)>,
    tree: Option<(usize, Tree)>,
}

impl Solver {
    /// Prepares to look for packings of at most `most` bins. `known` is any packing, or none.
    pub(super) fn new(kinds: &[Kind], capacity: u64, most: usize, known: &[Bin]) -> Self {
        let root = Master::new(Node::root(kinds, capacity, most as u64, known));
        Self { pricer: Pricer::default(), root, dive: None, tree: None }
    }

    /// Solves the root LP, or goes on solving it.
    pub(super) fn relax(&mut self, meter: &mut Meter) -> Result<(), Spent> {
        self.root.optimise(&mut self.pricer, meter)
    }

    /// The bound proved so far, as bins and before rounding up.
    pub(super) fn bound(&self) -> (usize, f64) {
        let beyond = self.root.node().rules.bins + 1;
        (self.root.bins_needed.min(beyond) as usize, self.root.bound.min(beyond as f64))
    }

    /// The root LP's value on the columns so far, which falls toward the bound.
    pub(super) fn objective(&self) -> f64 {
        self.root.objective()
    }

    /// The root's solution with every value rounded up.
    pub(super) fn rounded_up(&self) -> Option<Vec<Bin>> {
        self.root.rounded_up(self.root.node().rules.bins)
    }

    fn aimed_at(&self, bins: usize) -> Node {
        let mut node = self.root.snapshot();
        node.rules.bins = bins as u64;
        node
    }

    /// Dives until it has a packing of at most `bins` bins.
    pub(super) fn dive(&mut self, bins: usize, meter: &mut Meter) -> Result<Vec<Bin>, Spent> {
        let paused = self.dive.take().filter(|(aim, _)| *aim == bins);
        let dive = paused.unwrap_or_else(|| (bins, Dive::new(self.aimed_at(bins))));
        self.dive.insert(dive).1.run(&mut self.pricer, meter)
    }

    /// Decides whether `bins` bins are enough.
    pub(super) fn branch(&mut self, bins: usize, meter: &mut Meter) -> Result<Verdict, Spent> {
        let paused = self.tree.take().filter(|(aim, _)| *aim == bins);
        let tree = paused.unwrap_or_else(|| (bins, Tree::new(self.aimed_at(bins))));
        self.tree.insert(tree).1.run(&mut self.pricer, meter)
    }
}

#[cfg(test)]
mod tests;
