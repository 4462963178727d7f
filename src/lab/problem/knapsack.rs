//! The most profitable items for a set of knapsacks.

use super::{BinKinds, NoAnswer, Solver};
use crate::{
    binpack::{Budget, check, exact::Selection, registry::variants::KnapsackFn},
    lab::{
        instance::{Extras, Instance, ReadError, Scale, Source},
        report::{Goal, Report},
    },
};

pub struct KnapsackSolver<'a>(pub BinKinds<'a>);

pub struct KnapsackInstance {
    instance: Instance,
    /// One for each knapsack.
    capacities: Vec<u64>,
    /// `None` if the file has no column of them.
    profits: Option<(Vec<u64>, Scale)>,
}

impl Solver for KnapsackSolver<'_> {
    type Input = (Instance, Extras);
    type Instance = KnapsackInstance;
    type Method = KnapsackFn;
    type Answer = Selection;

    fn read(&self, source: &Source) -> Result<Vec<Self::Input>, ReadError> {
        self.0.read(source)
    }

    fn name((instance, _): &Self::Input) -> &str {
        &instance.name
    }

    fn prepare(&self, (instance, extras): Self::Input) -> Result<KnapsackInstance, ReadError> {
        let profits = extras.profits(&instance, &self.0.options)?;
        let capacities = self.0.of_each_bin().map(|kind| instance.capacities[kind]).collect();
        Ok(KnapsackInstance { instance, capacities, profits })
    }

    fn notes(knapsacks: &KnapsackInstance, _: &KnapsackFn) -> Vec<String> {
        match knapsacks.profits {
            Some(_) => Vec::new(),
            None => vec!["there is no profit column, so each item is worth 1".into()],
        }
    }

    fn solve(
        &self,
        knapsacks: &KnapsackInstance,
        solve: &KnapsackFn,
        budget: &Budget,
    ) -> Result<Selection, NoAnswer> {
        let KnapsackInstance { instance: Instance { sizes, .. }, capacities, profits } = knapsacks;
        let profits = match profits {
            Some((profits, _)) => profits,
            None => &vec![1; sizes.len()],
        };
        solve(sizes, profits, capacities, budget).map_err(NoAnswer::refused)
    }

    fn check(
        &self,
        knapsacks: &KnapsackInstance,
        _: &KnapsackFn,
        chosen: &Selection,
    ) -> Result<(), impl std::error::Error> {
        check::knapsacks(&knapsacks.instance.sizes, &knapsacks.capacities, chosen.packing().bins())
    }

    fn report(&self, knapsacks: KnapsackInstance, chosen: Selection) -> impl Report {
        let (profit, profit_bound) = (chosen.profit(), chosen.upper_bound());
        let scale = knapsacks.profits.map(|(_, scale)| scale).unwrap_or_default();
        let goal = |types| Goal::MostProfit { profit, profit_bound, scale, types };
        self.0.report(knapsacks.instance, chosen.packing(), goal)
    }
}
