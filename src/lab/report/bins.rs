//! A one-dimensional answer.

use std::io::{self, Write};

use super::{Report, RunFacts, forms::verdict, json::Object};
use crate::binpack::{Packing, Solution};
use crate::lab::instance::{Instance, Scale};
use crate::lab::svg::{BinsPanel, Drawing};
use crate::text::{counted, grouped, printable};

/// What was to be made small or large, and how far it could go.
pub enum Objective {
    FewestBins { lower_bound: usize },
    MostItems { upper_bound: usize },
    MostBins { upper_bound: usize },
    LeastCost { cost: u128, cost_bound: u128, scale: Scale, types: Vec<usize> },
    MostProfit { profit: u64, profit_bound: u64, scale: Scale, types: Vec<usize> },
}

pub struct BinsAnswer {
    pub packing: Packing,
    /// Each bin's capacity; empty if all have the instance's.
    pub capacities: Vec<u64>,
    /// What each bin is called; empty if they have no names.
    pub labels: Vec<String>,
    pub objective: Objective,
}

impl From<Solution> for BinsAnswer {
    fn from(solution: Solution) -> Self {
        let objective = Objective::FewestBins { lower_bound: solution.lower_bound() };
        Self::new(solution.into_packing(), objective)
    }
}

impl BinsAnswer {
    /// An answer in equal bins.
    pub fn new(packing: Packing, objective: Objective) -> Self {
        Self { packing, capacities: Vec::new(), labels: Vec::new(), objective }
    }

    fn is_optimal(&self) -> bool {
        match self.objective {
            Objective::FewestBins { lower_bound: bound }
            | Objective::MostBins { upper_bound: bound } => self.packing.len() == bound,
            Objective::MostItems { upper_bound } => self.packing.item_count() == upper_bound,
            Objective::LeastCost { cost, cost_bound, .. } => cost == cost_bound,
            Objective::MostProfit { profit, profit_bound, .. } => profit == profit_bound,
        }
    }

    /// The items in no bin, for the problems that may leave some out.
    fn left_out(&self, instance: &Instance) -> Option<Vec<usize>> {
        matches!(
            self.objective,
            Objective::MostItems { .. } | Objective::MostBins { .. } | Objective::MostProfit { .. }
        )
        .then(|| {
            let mut is_packed = vec![false; instance.sizes.len()];
            self.packing.bins().flatten().for_each(|&item| is_packed[item] = true);
            (0..is_packed.len()).filter(|&item| !is_packed[item]).collect()
        })
    }
}

pub struct BinsReport {
    pub instance: Instance,
    pub answer: BinsAnswer,
}

impl Report for BinsReport {
    fn headline(&self, algorithm: &str) -> String {
        let Self { instance, answer } = self;
        let items = counted(instance.sizes.len() as u64, "item");
        let bins = counted(answer.packing.len() as u64, "bin");
        let capacity = instance.scale.full(instance.capacity);
        let packed = grouped(answer.packing.item_count() as u64);
        let result = match answer.objective {
            Objective::FewestBins { .. } => format!("{items} in {bins} of {capacity}"),
            Objective::MostItems { .. } => format!("{packed} of {items} in {bins} of {capacity}"),
            Objective::MostBins { .. } => format!("{items} fill {bins} to {capacity}"),
            Objective::LeastCost { cost, scale, .. } => {
                format!("{items} in {bins} at a cost of {}", scale.exact(cost))
            }
            Objective::MostProfit { profit, scale, .. } => {
                format!("{packed} of {items} in {bins} for a profit of {}", scale.exact(profit))
            }
        };
        let (side, bound) = match answer.objective {
            Objective::FewestBins { lower_bound } => ("lower", grouped(lower_bound as u64)),
            Objective::MostItems { upper_bound } | Objective::MostBins { upper_bound } => {
                ("upper", grouped(upper_bound as u64))
            }
            Objective::LeastCost { cost_bound, scale, .. } => ("lower", scale.exact(cost_bound)),
            Objective::MostProfit { profit_bound, scale, .. } => {
                ("upper", scale.exact(profit_bound))
            }
        };
        let verdict = verdict(answer.is_optimal(), side, &bound);
        format!("{result} by {algorithm}; {verdict}")
    }

    fn details(&self, out: &mut dyn Write) -> io::Result<()> {
        let Self { instance, answer } = self;
        let show = |size| instance.scale.brief(size);
        let loads = answer.packing.loads(&instance.sizes);
        let number_width = answer.packing.len().to_string().len();
        let load_width = loads.iter().map(|&load| show(load).len()).max().unwrap_or(0);
        for (bin, items) in answer.packing.bins().enumerate() {
            write!(out, "  bin {:>number_width$}", bin + 1)?;
            if instance.stays.is_empty() {
                let capacity = answer.capacities.get(bin).copied().unwrap_or(instance.capacity);
                write!(out, "  {:>load_width$} / {}", show(loads[bin]), show(capacity))?;
            }
            if let Some(label) = answer.labels.get(bin) {
                write!(out, " ({})", printable(label.as_bytes()))?;
            }
            item_list(out, instance, items)?;
        }
        if let Some(items) = answer.left_out(instance).filter(|items| !items.is_empty()) {
            write!(out, "  left out")?;
            item_list(out, instance, &items)?;
        }
        Ok(())
    }

    fn json(&self, out: &mut dyn Write, run: &RunFacts<'_>, in_full: bool) -> io::Result<()> {
        let Self { instance, answer: answer @ BinsAnswer { packing, objective, .. } } = self;
        let mut object = Object::new(out);
        object.plain("name", serde_json::Value::from(run.name))?.plain("count", packing.len())?;
        match *objective {
            Objective::FewestBins { lower_bound } => object.plain("lower_bound", lower_bound)?,
            Objective::MostItems { upper_bound } | Objective::MostBins { upper_bound } => {
                object.plain("packed", packing.item_count())?.plain("upper_bound", upper_bound)?
            }
            Objective::LeastCost { cost, cost_bound, scale, .. } => object
                .plain("cost", scale.exact(cost))?
                .plain("cost_bound", scale.exact(cost_bound))?,
            Objective::MostProfit { profit, profit_bound, scale, .. } => {
                object
                    .plain("packed", packing.item_count())?
                    .plain("profit", scale.exact(profit))?;
                object.plain("profit_bound", scale.exact(profit_bound))?
            }
        };
        object.plain("optimal", answer.is_optimal())?.real("seconds", run.seconds)?.method(run)?;
        object.plain("capacity", instance.scale.exact(instance.capacity))?;
        object.plain("items", instance.sizes.len())?;
        if !in_full {
            return object.end();
        }
        object.bins(packing)?;
        if instance.stays.is_empty() {
            let loads = packing.loads(&instance.sizes).into_iter();
            object.array("loads", loads.map(|load| instance.scale.exact(load)))?;
        }
        if let Objective::LeastCost { types, .. } | Objective::MostProfit { types, .. } = objective
        {
            object.array("types", types)?;
        }
        if let Some(items) = answer.left_out(instance) {
            object.array("left_out", items)?;
        }
        if !instance.names.is_empty() {
            let name = |item| serde_json::Value::from(instance.item_name(item));
            object.array("names", (0..instance.sizes.len()).map(name))?;
        }
        object.end()
    }

    fn draw(self, heading: String, drawing: &mut Drawing) {
        let Self { instance, answer: BinsAnswer { packing, capacities, .. } } = self;
        drawing.panels.push(BinsPanel { heading, instance, packing, capacities });
    }
}

/// Bare sizes share a line; items with names or times get one each.
fn item_list(out: &mut dyn Write, instance: &Instance, items: &[usize]) -> io::Result<()> {
    let size = |item: usize| instance.scale.brief(instance.sizes[item]);
    if instance.names.is_empty() && instance.stays.is_empty() {
        let between = if instance.scale.bytes { ", " } else { " " };
        for (place, &item) in items.iter().enumerate() {
            let separator = if place == 0 { ": " } else { between };
            write!(out, "{separator}{}", size(item))?;
        }
        return writeln!(out);
    }
    writeln!(out)?;
    for &item in items {
        let name = instance
            .item_name(item)
            .map_or_else(|| format!("item {item}"), |name| printable(name.as_bytes()));
        write!(out, "    {:>10}  {name}", size(item))?;
        if let Some(stay) = instance.stays.get(item) {
            let [start, end] = [stay.start, stay.end].map(|time| instance.time_scale.exact(time));
            write!(out, ", from {start} to {end}")?;
        }
        writeln!(out)?;
    }
    Ok(())
}
