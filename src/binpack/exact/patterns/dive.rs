//! Diving with limited discrepancy: close the bins that the LP likes best, and solve it again.

use super::super::kinds::BinSizes;
use super::master::{PatternMaster, WHOLE};
use super::node::PatternNode;
use super::pricing::Pricer;
use super::rules::BinPattern;
use crate::binpack::work_counter::{Spent, WorkCounter};

/// The waiting choices may hold this many bytes.
const MAX_FOOTPRINT: usize = 100 << 20;

/// A solved node and the bins that it could close next, the best last.
struct DiveStep {
    node: PatternNode,
    options: Vec<BinPattern>,
    /// Bins passed over here or above. Their number is the discrepancy.
    passed_over: Vec<BinSizes>,
}

/// A heuristic search that can be paused.
pub(super) struct Dive {
    root: PatternNode,
    current: PatternMaster,
    passed_over: Vec<BinSizes>,
    choices: Vec<DiveStep>,
    discrepancy: usize,
}

impl Dive {
    pub(super) fn new(root: PatternNode) -> Self {
        let current = PatternMaster::new(root.clone());
        Self { root, current, passed_over: Vec::new(), choices: Vec::new(), discrepancy: 0 }
    }

    /// Searches until it has a packing within the root's bins.
    pub(super) fn run(
        &mut self,
        pricer: &mut Pricer,
        counter: &mut WorkCounter,
    ) -> Result<Vec<BinSizes>, Spent> {
        loop {
            self.current.optimise(pricer, counter)?;
            let hope = (self.current.objective() - 1e-4).ceil() as u64;
            if hope <= self.current.node().rules.bins && !self.current.refuted() {
                if let Some(bins) = self.current.rounded_up(hope) {
                    return Ok(bins);
                }
                if self.descend() {
                    continue;
                }
            }
            self.take_next_choice();
            counter.spend(1_000)?;
        }
    }

    /// Closes the whole bins of the LP's solution if it should; if not, records the options.
    fn descend(&mut self) -> bool {
        let mut support = self.current.support();
        let mut node = self.current.snapshot();
        // The first dive closes every whole bin. Later ones leave one bin of each pattern open.
        let kept = if self.discrepancy == 0 { 0.0 } else { 1.0 };
        let whole =
            support.iter().map(|(pattern, value)| (pattern.clone(), (value - kept + WHOLE) as u64));
        let bins = node.rules.bins;
        node.close(&whole.collect::<Vec<_>>());
        if node.rules.bins < bins {
            self.current = PatternMaster::new(node);
            return true;
        }
        let node = self.current.snapshot();
        support.retain(|(pattern, _)| !self.passed_over.contains(&node.sizes(pattern)));
        support.sort_by(|a, b| b.1.total_cmp(&a.1));
        let crowded = self.choices.len() * node.footprint() > MAX_FOOTPRINT;
        support.truncate(if crowded { 1 } else { 1 + self.discrepancy - self.passed_over.len() });
        let options = support.into_iter().rev().map(|(pattern, _)| pattern).collect();
        self.choices.push(DiveStep { node, options, passed_over: self.passed_over.clone() });
        false
    }

    fn take_next_choice(&mut self) {
        while let Some(mut choice) = self.choices.pop() {
            let Some(pattern) = choice.options.pop() else { continue };
            let mut node = choice.node.clone();
            self.passed_over.clone_from(&choice.passed_over);
            choice.passed_over.push(node.sizes(&pattern));
            node.close(&[(pattern, 1)]);
            if !choice.options.is_empty() {
                self.choices.push(choice);
            }
            self.current = PatternMaster::new(node);
            return;
        }
        self.discrepancy += 1;
        self.passed_over.clear();
        self.current = PatternMaster::new(self.root.clone());
    }
}
