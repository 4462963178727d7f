//! The least cost, in bins with their own capacities, costs, item sizes and forbidden pairs.

use super::{BinKinds, NoAnswer, Solver};
use crate::{
    binpack::{Budget, Packing, check, exact::Generalised, registry::variants::GeneralisedFn},
    lab::{
        instance::{Extras, Instance, PairsFile, ReadError, Scale, Source},
        report::{Goal, Report},
    },
};

/// Where sizes are bytes, slack is priced by the gigabyte: 10 to this power.
const GIGABYTE_DIGITS: u32 = 9;

pub struct GeneralisedSolver<'a> {
    pub bins: BinKinds<'a>,
    /// Items that may not share a bin, each file after the kind that it is for, if not for all.
    pub pairs: Vec<(Option<usize>, PairsFile)>,
}

pub struct PricedInstance {
    instance: Instance,
    pub problem: Generalised,
    /// How the problem's integer costs relate to those written.
    pub cost_scale: Scale,
}

pub struct PricedPacking {
    packing: Packing,
    cost: u128,
    cost_bound: u128,
}

impl Solver for GeneralisedSolver<'_> {
    type Input = (Instance, Extras);
    type Instance = PricedInstance;
    type Method = GeneralisedFn;
    type Answer = PricedPacking;

    fn read(&self, source: &Source) -> Result<Vec<Self::Input>, ReadError> {
        self.bins.read(source)
    }

    fn name((instance, _): &Self::Input) -> &str {
        &instance.name
    }

    fn prepare(&self, (mut instance, extras): Self::Input) -> Result<PricedInstance, ReadError> {
        let BinKinds { kinds, cost_scale, options } = &self.bins;
        let names: Vec<&str> = kinds.iter().map(|kind| kind.name.as_str()).collect();
        let own_sizes = extras.own_sizes(&names, &mut instance, options)?;
        let mut problem = Generalised::new(&instance.sizes).map_err(ReadError::new)?;

        // A cost of slack times a size has the decimal places of both.
        let digits = match (kinds.iter().any(|kind| kind.slack_cost > 0), instance.scale.bytes) {
            (false, _) => 0,
            (true, false) => instance.scale.decimals,
            (true, true) => GIGABYTE_DIGITS,
        };
        for kind in self.bins.of_each_bin() {
            let cost = kinds[kind].cost.saturating_mul(10_u64.saturating_pow(digits));
            let bin = problem.add_bin(instance.capacities[kind], cost, kinds[kind].slack_cost);
            let bin = bin.map_err(ReadError::new)?;
            for &(item, size) in &own_sizes[kind] {
                problem.set_size(item, bin, size.unwrap_or(u64::MAX)).map_err(ReadError::new)?;
            }
        }
        for (only_in, file) in &self.pairs {
            let bins =
                self.bins.of_each_bin().enumerate().filter(|&(_, kind)| Some(kind) == *only_in);
            // A row of several items that is paired with itself keeps its items from each other.
            for (a, b) in file.pairs(&instance)?.into_iter().filter(|(a, b)| a != b) {
                match only_in {
                    Some(_) => {
                        bins.clone().try_for_each(|(bin, _)| problem.keep_apart_in(a, b, bin))
                    }
                    None => problem.keep_apart(a, b),
                }
                .map_err(ReadError::new)?;
            }
        }
        let cost_scale = Scale { decimals: cost_scale.decimals + digits, bytes: false };
        Ok(PricedInstance { instance, problem, cost_scale })
    }

    fn solve(
        &self,
        priced: &PricedInstance,
        solve: &GeneralisedFn,
        budget: &Budget,
    ) -> Result<PricedPacking, NoAnswer> {
        let loading = solve(&priced.problem, budget);
        let (Some(packing), Some(cost)) = (loading.packing().cloned(), loading.cost()) else {
            return Err(if loading.is_infeasible() {
                NoAnswer::Infeasible
            } else {
                NoAnswer::Stopped
            });
        };
        Ok(PricedPacking { packing, cost: cost.into(), cost_bound: loading.lower_bound().into() })
    }

    fn check(
        &self,
        priced: &PricedInstance,
        _: &GeneralisedFn,
        answer: &PricedPacking,
    ) -> Result<(), impl std::error::Error> {
        check::generalised(&priced.problem, answer.packing.bins())
    }

    fn report(&self, priced: PricedInstance, answer: PricedPacking) -> impl Report {
        let PricedInstance { mut instance, problem, cost_scale: scale } = priced;
        let PricedPacking { packing, cost, cost_bound } = answer;
        // Each item is shown with the size that it has in its bin.
        for (bin, items) in packing.bins().enumerate() {
            items.iter().for_each(|&item| instance.sizes[item] = problem.size(item, bin));
        }
        self.bins.report(instance, &packing, |types| Goal::LeastCost {
            cost,
            cost_bound,
            scale,
            types,
        })
    }
}
