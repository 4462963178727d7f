//! `pack --problem generalised`, `--problem knapsack` and `--precision`.

use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::time::Instant;

use super::{bins::Bins, only_flags};
use crate::{
    binpack::{
        Budget,
        exact::{linear_grouping, multiple_knapsack},
    },
    cli::{
        Exit, Failure, Global, Outcome,
        pack::{
            Args, budget,
            files::each_with_source,
            report::{self, Answer, Goal},
            warn, write_file,
        },
    },
    lab::{
        instance::{Extras, Instance, Options, ReadError, Scale, Source, quoted},
        svg,
    },
    text::printable,
};

#[expect(clippy::large_enum_variant, reason = "there is only ever one")]
enum Verdict {
    Solved(Answer),
    Unsolved { infeasible: bool },
}

pub fn generalised(args: &Args, global: &Global) -> Outcome {
    only(args, "exact", &["--bin", "--bins", "--pairs"], "--problem generalised")?;
    let bins = Bins::parse(args, false)?;
    present(args, &bins.options(args)?, global, |path, source, instance, budget| {
        let priced = bins.generalised(args, path, source, instance)?;
        let loading = priced.problem.solve(budget);
        let (Some(packing), Some(cost)) = (loading.packing(), loading.cost()) else {
            return Ok(Verdict::Unsolved { infeasible: loading.is_infeasible() });
        };
        // The report shows each item with the size that it has where it is.
        for (bin, items) in packing.bins().enumerate() {
            items.iter().for_each(|&item| instance.sizes[item] = priced.problem.size(item, bin));
        }
        let (cost, cost_bound) = (cost.into(), loading.lower_bound().into());
        let goal = |types| Goal::LeastCost { cost, cost_bound, scale: priced.scale, types };
        Ok(Verdict::Solved(bins.answer("generalised", instance, packing, goal)))
    })
}

pub fn knapsack(args: &Args, global: &Global) -> Outcome {
    only(args, "exact", &["--bin", "--bins"], "--problem knapsack")?;
    let bins = Bins::parse(args, true)?;
    let options = bins.options(args)?;
    present(args, &options, global, |path, source, instance, budget| {
        let in_file = |error: ReadError| Failure::refused(error.in_file(path));
        let profits = Extras::new(source, &options).and_then(|x| x.profits(instance, &options));
        let (profits, scale) = profits.map_err(in_file)?.unwrap_or_else(|| {
            if !global.quiet {
                warn(
                    &ReadError::new("there is no profit column, so each item is worth 1")
                        .in_file(path),
                );
            }
            (vec![1; instance.sizes.len()], Scale::default())
        });
        let capacities: Vec<u64> =
            bins.types.iter().map(|&kind| instance.capacities[kind]).collect();
        let chosen = multiple_knapsack(&instance.sizes, &profits, &capacities, budget)
            .map_err(|error| in_file(ReadError::new(error)))?;
        let (profit, profit_bound) = (chosen.profit(), chosen.upper_bound());
        let goal = |types| Goal::MostProfit { profit, profit_bound, scale, types };
        Ok(Verdict::Solved(bins.answer("knapsack", instance, chosen.packing(), goal)))
    })
}

pub fn grouping(args: &Args, precision: u32, global: &Global) -> Outcome {
    only(args, "grouping", &["--precision"], "--precision")?;
    if args.problem.as_deref().is_some_and(|problem| problem != "classic") {
        return Err(Failure::refused("--precision belongs to --problem classic"));
    }
    present(args, &args.input.options()?, global, |path, _, instance, budget| {
        let solution = linear_grouping(&instance.sizes, instance.capacity, precision, budget)
            .map_err(|error| Failure::refused(ReadError::new(error).in_file(path)))?;
        Ok(Verdict::Solved(Answer {
            problem: "classic",
            algorithm: "grouping".into(),
            goal: Goal::FewestBins { lower_bound: solution.lower_bound() },
            packing: solution.into_packing(),
            capacities: Vec::new(),
            labels: Vec::new(),
        }))
    })
}

/// Refuses any algorithm but the one that `task` has, and any flag that it does not take.
fn only(args: &Args, algorithm: &str, taken: &[&str], task: &str) -> Result<(), Failure> {
    match args.algorithm.as_deref().filter(|name| !name.trim().eq_ignore_ascii_case(algorithm)) {
        Some(name) => Err(Failure::refused(format!(
            "{task} goes with --algorithm {algorithm}, not {}",
            quoted(name)
        ))),
        None => only_flags(args, taken, task),
    }
}

/// Solves each instance, and prints and draws the answers.
fn present(
    args: &Args,
    options: &Options<'_>,
    global: &Global,
    solve: impl Fn(&Path, &Source, &mut Instance, &Budget) -> Result<Verdict, Failure>,
) -> Outcome {
    let mut out = BufWriter::new(io::stdout().lock());
    let (mut panels, mut unsolved) = (Vec::new(), false);
    let exit = each_with_source(args, options, |path, source, mut instance| {
        let (budget, start) = (budget(args.time_limit, true), Instant::now());
        let verdict = solve(path, source, &mut instance, &budget)?;
        let seconds = start.elapsed().as_secs_f64();
        match verdict {
            Verdict::Solved(answer) => {
                report::print(&mut out, &instance, &answer, seconds, !args.summary, global)?;
                panels.extend(args.svg.is_some().then(|| report::panel(instance, answer)));
            }
            Verdict::Unsolved { infeasible } => {
                unsolved = true;
                let cause = match infeasible {
                    true => "there is no way to load every item in these bins",
                    false => "the search stopped before it found a way to load every item",
                };
                warn(&format!("{}: {cause}", printable(instance.name.as_bytes())));
                if global.json {
                    let line = serde_json::json!({
                        "name": instance.name, "optimal": false, "infeasible": infeasible, "seconds": seconds
                    });
                    writeln!(out, "{line}").and_then(|()| out.flush())?;
                }
            }
        }
        Ok(if budget.is_stopped() { Exit::Interrupted } else { Exit::Done })
    })?;
    if let Some(path) = args.svg.as_deref().filter(|_| !panels.is_empty()) {
        write_file(path, &svg::bins(&panels))?;
    }
    Ok(if unsolved && exit == Exit::Done { Exit::Failed } else { exit })
}
