//! A one-dimensional answer, as text and as JSON.

use std::io::{self, Write};

use crate::{
    binpack::Packing,
    cli::Global,
    lab::{
        instance::{Instance, Scale},
        svg::BinsPanel,
    },
    text::{counted, grouped, printable},
};

/// What was to be made small or large, and how far it could go.
pub enum Goal {
    FewestBins { lower_bound: usize },
    MostItems { upper_bound: usize },
    MostBins { upper_bound: usize },
    LeastCost { cost: u128, cost_bound: u128, scale: Scale, types: Vec<usize> },
    MostProfit { profit: u64, profit_bound: u64, scale: Scale, types: Vec<usize> },
}

pub struct Answer {
    pub problem: &'static str,
    pub algorithm: String,
    pub packing: Packing,
    /// Each bin's capacity; empty if all have the instance's.
    pub capacities: Vec<u64>,
    /// What each bin is called; empty if they have no names.
    pub labels: Vec<String>,
    pub goal: Goal,
}

impl Answer {
    fn is_optimal(&self) -> bool {
        match self.goal {
            Goal::FewestBins { lower_bound: bound } | Goal::MostBins { upper_bound: bound } => {
                self.packing.len() == bound
            }
            Goal::MostItems { upper_bound } => self.packing.item_count() == upper_bound,
            Goal::LeastCost { cost, cost_bound, .. } => cost == cost_bound,
            Goal::MostProfit { profit, profit_bound, .. } => profit == profit_bound,
        }
    }

    /// The items in no bin, for the problems that may leave some out.
    fn left_out(&self, instance: &Instance) -> Option<Vec<usize>> {
        matches!(
            self.goal,
            Goal::MostItems { .. } | Goal::MostBins { .. } | Goal::MostProfit { .. }
        )
        .then(|| {
            let mut is_packed = vec![false; instance.sizes.len()];
            self.packing.bins().flatten().for_each(|&item| is_packed[item] = true);
            (0..is_packed.len()).filter(|&item| !is_packed[item]).collect()
        })
    }
}

/// Prints the answer in the form that the global flags ask for.
pub fn print(
    out: &mut impl Write,
    instance: &Instance,
    answer: &Answer,
    seconds: f64,
    with_bins: bool,
    global: &Global,
) -> io::Result<()> {
    if global.json {
        json(out, instance, answer, seconds, with_bins)?;
    } else if !global.quiet {
        text(out, instance, answer, with_bins)?;
    }
    out.flush()
}

/// The answer as a part of a picture.
pub fn panel(instance: Instance, answer: Answer) -> BinsPanel {
    let heading = headline(&instance, &answer);
    BinsPanel { heading, instance, packing: answer.packing, capacities: answer.capacities }
}

/// The result in one line.
fn headline(instance: &Instance, answer: &Answer) -> String {
    let items = counted(instance.sizes.len() as u64, "item");
    let bins = counted(answer.packing.len() as u64, "bin");
    let capacity = instance.scale.full(instance.capacity);
    let (result, bound) = match answer.goal {
        Goal::FewestBins { lower_bound } => (
            format!("{items} in {bins} of {capacity}"),
            format!("lower bound {}", grouped(lower_bound as u64)),
        ),
        Goal::MostItems { upper_bound } => {
            let packed = grouped(answer.packing.item_count() as u64);
            (
                format!("{packed} of {items} in {bins} of {capacity}"),
                format!("upper bound {}", grouped(upper_bound as u64)),
            )
        }
        Goal::MostBins { upper_bound } => (
            format!("{items} fill {bins} to {capacity}"),
            format!("upper bound {}", grouped(upper_bound as u64)),
        ),
        Goal::LeastCost { cost, cost_bound, scale, .. } => (
            format!("{items} in {bins} at a cost of {}", scale.exact(cost)),
            format!("lower bound {}", scale.exact(cost_bound)),
        ),
        Goal::MostProfit { profit, profit_bound, scale, .. } => {
            let packed = grouped(answer.packing.item_count() as u64);
            (
                format!("{packed} of {items} in {bins} for a profit of {}", scale.exact(profit)),
                format!("upper bound {}", scale.exact(profit_bound)),
            )
        }
    };
    let verdict = if answer.is_optimal() { "optimal" } else { &bound };
    format!("{}: {result} by {}; {verdict}", printable(instance.name.as_bytes()), answer.algorithm)
}

fn text(
    out: &mut impl Write,
    instance: &Instance,
    answer: &Answer,
    with_bins: bool,
) -> io::Result<()> {
    writeln!(out, "{}", headline(instance, answer))?;
    if !with_bins {
        return Ok(());
    }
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

/// Bare sizes share a line; items with names or times get one each.
fn item_list(out: &mut impl Write, instance: &Instance, items: &[usize]) -> io::Result<()> {
    let size = |item: usize| instance.scale.brief(instance.sizes[item]);
    if instance.names.is_empty() && instance.stays.is_empty() {
        for (place, &item) in items.iter().enumerate() {
            let separator = if place == 0 {
                ": "
            } else if instance.scale.bytes {
                ", "
            } else {
                " "
            };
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
            write!(
                out,
                ", from {} to {}",
                instance.time_scale.exact(stay.start),
                instance.time_scale.exact(stay.end)
            )?;
        }
        writeln!(out)?;
    }
    Ok(())
}

/// Writes one line. It is put together by hand so that decimal sizes stay exact and a large
/// packing is never held twice.
fn json(
    out: &mut impl Write,
    instance: &Instance,
    answer: &Answer,
    seconds: f64,
    with_bins: bool,
) -> io::Result<()> {
    let packing = &answer.packing;
    write!(
        out,
        r#"{{"name":{},"count":{},"#,
        serde_json::Value::from(instance.name.as_str()),
        packing.len()
    )?;
    match &answer.goal {
        Goal::FewestBins { lower_bound } => write!(out, r#""lower_bound":{lower_bound}"#),
        Goal::MostItems { upper_bound } | Goal::MostBins { upper_bound } => {
            write!(out, r#""packed":{},"upper_bound":{upper_bound}"#, packing.item_count())
        }
        Goal::LeastCost { cost, cost_bound, scale, .. } => {
            write!(
                out,
                r#""cost":{},"cost_bound":{}"#,
                scale.exact(*cost),
                scale.exact(*cost_bound)
            )
        }
        Goal::MostProfit { profit, profit_bound, scale, .. } => {
            let [profit, bound] = [profit, profit_bound].map(|&value| scale.exact(value));
            write!(
                out,
                r#""packed":{},"profit":{profit},"profit_bound":{bound}"#,
                packing.item_count()
            )
        }
    }?;
    write!(out, r#","optimal":{},"seconds":{seconds:.6}"#, answer.is_optimal())?;
    write!(out, r#","problem":"{}","algorithm":"{}""#, answer.problem, answer.algorithm)?;
    write!(
        out,
        r#","capacity":{},"items":{}"#,
        instance.scale.exact(instance.capacity),
        instance.sizes.len()
    )?;
    if with_bins {
        array(out, "bins", packing.bins(), |out, bin| Ok(serde_json::to_writer(out, bin)?))?;
        if instance.stays.is_empty() {
            array(out, "loads", packing.loads(&instance.sizes), |out, load| {
                write!(out, "{}", instance.scale.exact(load))
            })?;
        }
        if let Goal::LeastCost { types, .. } | Goal::MostProfit { types, .. } = &answer.goal {
            array(out, "types", types, |out, kind| write!(out, "{kind}"))?;
        }
        if let Some(items) = answer.left_out(instance) {
            array(out, "left_out", items, |out, item| write!(out, "{item}"))?;
        }
        if !instance.names.is_empty() {
            array(out, "names", 0..instance.sizes.len(), |out, item| {
                Ok(serde_json::to_writer(out, &instance.item_name(item))?)
            })?;
        }
    }
    writeln!(out, "}}")
}

fn array<W: Write, T>(
    out: &mut W,
    key: &str,
    values: impl IntoIterator<Item = T>,
    write: impl Fn(&mut W, T) -> io::Result<()>,
) -> io::Result<()> {
    write!(out, r#","{key}":["#)?;
    for (place, value) in values.into_iter().enumerate() {
        if place > 0 {
            out.write_all(b",")?;
        }
        write(out, value)?;
    }
    out.write_all(b"]")
}
