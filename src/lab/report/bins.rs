//! A one-dimensional answer.

use std::io::{self, Write};

use super::equal_bins::{Numbering, gather};
use super::{BinsAnswer, Objective, Report, RunFacts, forms::verdict, json::Object};
use crate::binpack::Packing;
use crate::binpack::counted::{CountedSolution, RepeatedBin, bin_count};
use crate::lab::instance::{Instance, MAX_ITEMS};
use crate::lab::svg::{BinsPanel, Drawing, ShownBin};
use crate::text::{counted, grouped, printable};

/// Up to this many equal sizes in a row are written out, and more as `5x20`.
const WRITTEN_OUT: u64 = 4;

pub struct BinsReport {
    pub instance: Instance,
    pub answer: BinsAnswer,
    /// The bins of an instance that has counts. The answer's packing is then empty.
    pub repeated: Vec<RepeatedBin>,
    /// Whether the order of the bins, and of their items, means something.
    pub is_ordered: bool,
    /// Whether the problem lets items stay out of the bins.
    pub may_leave_out: bool,
}

impl BinsReport {
    pub fn new(instance: Instance, answer: BinsAnswer) -> Self {
        let may_leave_out =
            !matches!(answer.objective, Objective::FewestBins { .. } | Objective::LeastCost { .. });
        Self { instance, answer, repeated: Vec::new(), is_ordered: false, may_leave_out }
    }

    pub fn of_counts(instance: Instance, solution: CountedSolution) -> Self {
        let objective = Objective::FewestBins { lower_bound: solution.lower_bound };
        let answer = BinsAnswer::new(Packing::default(), objective);
        Self { repeated: solution.bins, ..Self::new(instance, answer) }
    }

    fn bin_count(&self) -> u64 {
        self.answer.packing.len() as u64 + bin_count(&self.repeated)
    }

    fn is_optimal(&self) -> bool {
        let packing = &self.answer.packing;
        match self.answer.objective {
            Objective::FewestBins { lower_bound } => self.bin_count() == lower_bound,
            Objective::MostBins { upper_bound } => packing.len() == upper_bound,
            Objective::MostItems { upper_bound } => packing.item_count() == upper_bound,
            Objective::LeastCost { cost, cost_bound, .. } => cost == cost_bound,
            Objective::MostProfit { profit, profit_bound, .. } => profit == profit_bound,
        }
    }

    /// The items in no bin, for the problems that may leave some out.
    fn left_out(&self) -> Option<Vec<usize>> {
        self.may_leave_out.then(|| {
            let mut is_packed = vec![false; self.instance.sizes.len()];
            self.answer.packing.bins().flatten().for_each(|&item| is_packed[item] = true);
            (0..is_packed.len()).filter(|&item| !is_packed[item]).collect()
        })
    }

    /// What tells an item from others: its size, and its row if rows have names or times.
    fn identity(&self, item: usize) -> (u64, usize) {
        let instance = &self.instance;
        let is_bare = instance.names.is_empty() && instance.stays.is_empty();
        (instance.sizes[item], if is_bare { 0 } else { instance.row_of(item) })
    }

    /// Neighbours that cannot be told apart, as the first of them and their number.
    fn runs(&self, items: impl Iterator<Item = (usize, u64)>) -> Vec<(usize, u64)> {
        let mut runs: Vec<(usize, u64)> = Vec::new();
        for (item, copies) in items {
            match runs.last_mut().filter(|run| self.identity(run.0) == self.identity(item)) {
                Some(run) => run.1 += copies,
                None => runs.push((item, copies)),
            }
        }
        runs
    }

    /// Each different bin once, with how many there are of it.
    fn gathered(&self) -> Vec<(ShownBin, u64)> {
        let Self { instance, answer, .. } = self;
        let shown = |items: Vec<(usize, u64)>, bin: Option<usize>| {
            let sizes =
                items.iter().map(|&(item, copies)| instance.sizes[item].saturating_mul(copies));
            let capacity = bin.and_then(|bin| answer.capacities.get(bin).copied());
            ShownBin {
                load: sizes.fold(0, u64::saturating_add),
                capacity: capacity.unwrap_or(instance.capacity),
                label: bin.and_then(|bin| answer.labels.get(bin).cloned()),
                items,
            }
        };
        let listed = answer.packing.bins().enumerate().map(|(bin, items)| {
            (shown(self.runs(items.iter().map(|&item| (item, 1))), Some(bin)), 1)
        });
        let repeated = self.repeated.iter();
        let repeated =
            repeated.map(|bin| (shown(self.runs(bin.items.iter().copied()), None), bin.times));
        let key = |bin: &ShownBin| {
            let mut items: Vec<_> =
                bin.items.iter().map(|&(item, copies)| (self.identity(item), copies)).collect();
            if !self.is_ordered {
                items.sort_unstable();
            }
            (items, bin.capacity, bin.label.clone())
        };
        gather(listed.chain(repeated), key, self.is_ordered)
    }

    /// The keys that go item by item: `bins`, `loads` and `names`.
    fn json_items(&self, object: &mut Object<'_>) -> io::Result<()> {
        let Self { instance, answer: BinsAnswer { packing, .. }, repeated, .. } = self;
        let name = |item| serde_json::Value::from(instance.item_name(item));
        let places = 0..instance.sizes.len();
        if instance.counts.is_empty() {
            object.bins(packing)?;
            if instance.stays.is_empty() {
                let loads = packing.loads(&instance.sizes).into_iter();
                object.array("loads", loads.map(|load| instance.scale.exact(load)))?;
            }
            if !instance.names.is_empty() {
                object.array("names", places.map(name))?;
            }
            return Ok(());
        }
        // Each row hands out its items' numbers in order.
        let mut next: Vec<u64> = vec![0];
        instance.counts.iter().for_each(|count| next.push(next[next.len() - 1] + count));
        let bins = repeated.iter().flat_map(|bin| (0..bin.times).map(move |_| &bin.items));
        object.sequence("bins", bins.clone(), |out, items| {
            let mut separator = "[";
            for &(row, copies) in items {
                for item in next[row]..next[row] + copies {
                    write!(out, "{}{item}", std::mem::replace(&mut separator, ","))?;
                }
                next[row] += copies;
            }
            write!(out, "]")
        })?;
        let load = |items: &Vec<(usize, u64)>| {
            let sizes = items.iter().map(|&(row, copies)| instance.sizes[row] * copies);
            instance.scale.exact(sizes.sum::<u64>())
        };
        object.array("loads", bins.map(load))?;
        if !instance.names.is_empty() {
            let rows = places.flat_map(|row| (0..instance.counts[row]).map(move |_| row));
            object.array("names", rows.map(name))?;
        }
        Ok(())
    }

    /// Each different bin once.
    fn json_patterns(&self, object: &mut Object<'_>) -> io::Result<()> {
        let (instance, scale) = (&self.instance, self.instance.scale);
        let pattern = |object: &mut Object<'_>, (bin, times): (ShownBin, u64)| {
            object.plain("count", times)?.plain("capacity", scale.exact(bin.capacity))?;
            if instance.stays.is_empty() {
                object.plain("load", scale.exact(bin.load))?;
            }
            let items = object.list("items", bin.items, |object, (item, copies)| {
                object.plain("size", scale.exact(instance.sizes[item]))?.plain("count", copies)?;
                object.text("name", instance.item_name(item).unwrap_or_default()).map(drop)
            });
            items.map(drop)
        };
        object.list("patterns", self.gathered(), pattern).map(drop)
    }
}

impl Report for BinsReport {
    fn headline(&self, algorithm: &str) -> String {
        let Self { instance, answer, .. } = self;
        let items = counted(instance.item_count(), "item");
        let bins = counted(self.bin_count(), "bin");
        let capacity = instance.in_full(instance.capacity);
        let packed = grouped(answer.packing.item_count() as u64);
        let result = match answer.objective {
            Objective::FewestBins { .. } => format!("{items} in {bins} of {capacity}"),
            Objective::MostItems { .. } => format!("{packed} of {items} in {bins} of {capacity}"),
            Objective::MostBins { .. } => format!("{items} fill {bins} to {capacity}"),
            Objective::LeastCost { cost, scale, .. } if self.may_leave_out => {
                format!("{packed} of {items} in {bins} at a cost of {}", scale.exact(cost))
            }
            Objective::LeastCost { cost, scale, .. } => {
                format!("{items} in {bins} at a cost of {}", scale.exact(cost))
            }
            Objective::MostProfit { profit, scale, .. } => {
                format!("{packed} of {items} in {bins} for a profit of {}", scale.exact(profit))
            }
        };
        let (side, bound) = match answer.objective {
            Objective::FewestBins { lower_bound } => ("lower", grouped(lower_bound)),
            Objective::MostItems { upper_bound } | Objective::MostBins { upper_bound } => {
                ("upper", grouped(upper_bound as u64))
            }
            Objective::LeastCost { cost_bound, scale, .. } => ("lower", scale.exact(cost_bound)),
            Objective::MostProfit { profit_bound, scale, .. } => {
                ("upper", scale.exact(profit_bound))
            }
        };
        let verdict = verdict(self.is_optimal(), side, &bound);
        format!("{result} by {algorithm}; {verdict}")
    }

    fn details(&self, out: &mut dyn Write) -> io::Result<()> {
        let (instance, bins) = (&self.instance, self.gathered());
        let show = |size| instance.scale.brief(size);
        let mut numbering = Numbering::new("bin", self.bin_count().to_string().len());
        let names: Vec<String> = bins.iter().map(|&(_, times)| numbering.next(times)).collect();
        let name_width = names.iter().map(String::len).max().unwrap_or(0);
        let load_width = bins.iter().map(|(bin, _)| show(bin.load).len()).max().unwrap_or(0);
        for ((bin, _), name) in bins.iter().zip(names) {
            if instance.stays.is_empty() {
                let (load, capacity) = (show(bin.load), show(bin.capacity));
                write!(out, "  {name:name_width$}  {load:>load_width$} / {capacity}")?;
            } else {
                write!(out, "  {name}")?;
            }
            if let Some(label) = &bin.label {
                write!(out, " ({})", printable(label.as_bytes()))?;
            }
            item_list(out, instance, &bin.items)?;
        }
        if let Some(items) = self.left_out().filter(|items| !items.is_empty()) {
            write!(out, "  left out")?;
            item_list(out, instance, &self.runs(items.into_iter().map(|item| (item, 1))))?;
        }
        Ok(())
    }

    fn json(&self, out: &mut dyn Write, run: &RunFacts<'_>, in_full: bool) -> io::Result<()> {
        let Self { instance, answer: BinsAnswer { packing, objective, .. }, .. } = self;
        let mut object = Object::new(out);
        object
            .plain("name", serde_json::Value::from(run.name))?
            .plain("count", self.bin_count())?;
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
        object.plain("optimal", self.is_optimal())?.real("seconds", run.seconds)?.method(run)?;
        object.plain("capacity", instance.scale.exact(instance.capacity))?;
        object.text("unit", &instance.unit)?.plain("items", instance.item_count())?;
        if !in_full {
            return object.end();
        }
        if instance.item_count() <= MAX_ITEMS {
            self.json_items(&mut object)?;
        }
        if instance.has_demands() {
            self.json_patterns(&mut object)?;
        }
        if let Objective::LeastCost { types, .. } | Objective::MostProfit { types, .. } = objective
        {
            object.array("types", types)?;
        }
        if let Some(items) = self.left_out() {
            object.array("left_out", items)?;
        }
        object.end()
    }

    fn draw(self, heading: String, drawing: &mut Drawing) {
        let bins = self.gathered();
        drawing.panels.push(BinsPanel { heading, instance: self.instance, bins });
    }
}

/// Bare sizes share a line; items with names or times get one each.
fn item_list(out: &mut dyn Write, instance: &Instance, items: &[(usize, u64)]) -> io::Result<()> {
    let size = |item: usize| instance.scale.brief(instance.sizes[item]);
    if instance.names.is_empty() && instance.stays.is_empty() {
        let (mut separator, between) = (": ", if instance.scale.bytes { ", " } else { " " });
        for &(item, copies) in items {
            let (words, word) = match copies {
                ..=WRITTEN_OUT => (copies, size(item)),
                _ => (1, format!("{copies}x{}", size(item))),
            };
            for _ in 0..words {
                write!(out, "{}{word}", std::mem::replace(&mut separator, between))?;
            }
        }
        return writeln!(out);
    }
    writeln!(out)?;
    for &(item, copies) in items {
        write!(out, "    {:>10}  {}", size(item), printable(instance.item_label(item).as_bytes()))?;
        if copies > 1 {
            write!(out, " x {}", grouped(copies))?;
        }
        if let Some(stay) = instance.stays.get(item) {
            let [start, end] = [stay.start, stay.end].map(|time| instance.time_scale.exact(time));
            write!(out, ", from {start} to {end}")?;
        }
        writeln!(out)?;
    }
    Ok(())
}
