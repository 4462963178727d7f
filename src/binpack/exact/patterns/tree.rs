//! Branch, cut and price on pairs of items (Ryan and Foster), depth first.

use std::collections::BTreeMap;

use super::super::kinds::{BinSizes, sizes_of};
use super::cuts;
use super::master::{PatternMaster, WHOLE};
use super::node::PatternNode;
use super::pricing::Pricer;
use super::rules::{BinPattern, BinRules};
use crate::binpack::work_counter::{Spent, WorkCounter};

/// The waiting nodes may hold this many bytes.
const MAX_FOOTPRINT: usize = 300 << 20;
const ROOT_CUT_ROUNDS: u32 = 10;
const CUTS_PER_ROUND: usize = 20;
const MAX_CUTS: usize = 100;

/// The sizes of two items, the larger first.
type Pair = (u64, u64);

/// How a search for a packing into a given number of bins ended.
pub(in super::super) enum Feasibility {
    Packed(Vec<BinSizes>),
    /// Proved to have no such packing.
    Impossible,
    /// The search would need too much memory.
    Abandoned,
}

/// A search that can be paused.
pub(super) struct PatternTree {
    current: PatternMaster,
    /// How many more rounds of cuts the current node may have.
    cut_rounds: u32,
    /// The "apart" branches, each valid once all above it are refuted.
    waiting: Vec<(PatternNode, Pair)>,
    footprint: usize,
    /// The branching that led to the current node.
    last: Option<Pair>,
    /// How often branching on a pair ended a branch at once. Such pairs are tried first.
    refutations: BTreeMap<Pair, u32>,
}

impl PatternTree {
    pub(super) fn new(root: PatternNode) -> Self {
        Self {
            current: PatternMaster::new(root),
            cut_rounds: ROOT_CUT_ROUNDS,
            waiting: Vec::new(),
            footprint: 0,
            last: None,
            refutations: BTreeMap::new(),
        }
    }

    pub(super) fn run(
        &mut self,
        pricer: &mut Pricer,
        counter: &mut WorkCounter,
    ) -> Result<Feasibility, Spent> {
        loop {
            self.current.optimise(pricer, counter)?;
            if !self.current.refuted() {
                if let Some(bins) = self.current.rounded_up(self.bins_left()) {
                    return Ok(Feasibility::Packed(bins));
                }
                let support = self.current.support();
                if self.cut(&support) {
                    continue;
                }
                let node = self.current.node();
                if let Some((a, b)) = choose_pair(&node.rules, &support, &self.refutations) {
                    let mut together = self.current.snapshot();
                    let mut apart = together.clone();
                    let key = (node.rules.kinds[a].size, node.rules.kinds[b].size);
                    together.glue(a, b);
                    apart.part(a, b);
                    if self.footprint > MAX_FOOTPRINT {
                        return Ok(Feasibility::Abandoned);
                    }
                    self.footprint += apart.footprint();
                    self.waiting.push((apart, key));
                    self.enter(together, key);
                    continue;
                }
                // No two items may share a bin.
                let sizes = sizes_of(&node.rules.kinds);
                if sizes.len() as u64 <= node.rules.bins {
                    let bins = sizes.into_iter().map(|size| vec![size]).collect();
                    return Ok(Feasibility::Packed(node.unfold(bins)));
                }
            }
            if let Some(key) = self.last {
                *self.refutations.entry(key).or_default() += 1;
            }
            let Some((node, key)) = self.waiting.pop() else { return Ok(Feasibility::Impossible) };
            self.footprint -= node.footprint();
            self.enter(node, key);
        }
    }

    fn bins_left(&self) -> u64 {
        self.current.node().rules.bins
    }

    fn enter(&mut self, node: PatternNode, branching: Pair) {
        self.current = PatternMaster::new(node);
        self.cut_rounds = 1;
        self.last = Some(branching);
    }

    /// Adds a round of cuts, if the node is due one and any are violated.
    fn cut(&mut self, support: &[(BinPattern, f64)]) -> bool {
        let rules = &self.current.node().rules;
        if self.cut_rounds == 0 {
            return false;
        }
        let fresh = cuts::violated(rules, support, CUTS_PER_ROUND);
        if fresh.is_empty() {
            return false;
        }
        let mut node = self.current.snapshot();
        node.renew_cuts(fresh);
        if node.rules.cuts.len() > MAX_CUTS {
            return false;
        }
        self.current = PatternMaster::new(node);
        self.cut_rounds -= 1;
        true
    }
}

/// Two kinds that may share a bin, if there are any.
fn choose_pair(
    rules: &BinRules,
    support: &[(BinPattern, f64)],
    refutations: &BTreeMap<Pair, u32>,
) -> Option<(usize, usize)> {
    let mut together = BTreeMap::new();
    for (pattern, value) in support {
        let pattern = &pattern[..pattern.len().min(12)];
        for (position, &(a, copies)) in pattern.iter().enumerate() {
            for &(b, _) in &pattern[position + usize::from(copies == 1)..] {
                *together.entry((a, b)).or_insert(0.0) += value;
            }
        }
    }
    // Large items shape a packing and small ones fill it in, so the smaller of the two counts most.
    let merit = |(&(a, b), &flow): (&(usize, usize), &f64)| {
        let sizes = (rules.kinds[a].size, rules.kinds[b].size);
        let doubt = (flow - flow.round()).abs();
        let bulk = (0.3 * sizes.0 as f64 + sizes.1 as f64) / rules.capacity as f64;
        let record = refutations.get(&sizes).map_or(0.0, |&times| f64::from(times).ln_1p() / 2.0);
        (bulk + doubt + record + if doubt > WHOLE { 100.0 } else { 0.0 }, (a, b))
    };
    let best = together.iter().map(merit).max_by(|x, y| x.0.total_cmp(&y.0));
    best.map(|(_, pair)| pair).or_else(|| any_pair(rules))
}

/// Keeps the search complete when the LP suggests nothing.
fn any_pair(rules: &BinRules) -> Option<(usize, usize)> {
    let kinds = &rules.kinds;
    let mut pairs = (0..kinds.len()).flat_map(|a| (a..kinds.len()).map(move |b| (a, b)));
    pairs.find(|&(a, b)| {
        kinds[b].size <= rules.capacity - kinds[a].size
            && (a != b || kinds[a].count > 1)
            && !rules.apart[a].contains(&b)
    })
}
