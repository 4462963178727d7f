//! The exact side of `pack`: bounds, exported models, and problems whose bins differ.

#[path = "../../lab/problem/bin_kinds.rs"]
mod bins;
#[path = "../../lab/pack/bounds.rs"]
mod bounds;
#[path = "../../lab/pack/export.rs"]
mod export;
#[path = "../../lab/problem/generalised.rs"]
mod solve;

use std::path::PathBuf;

use super::Args;
use crate::cli::{Failure, Global, Outcome};

#[derive(clap::Args)]
#[group(id = "exact")]
#[command(next_help_heading = "Exact methods")]
pub struct Flags {
    /// Print lower bounds instead of packing; separate several with commas
    #[arg(
        long,
        value_name = "NAME",
        ignore_case = true,
        value_delimiter = ',',
        conflicts_with_all = ["algorithm", "svg", "export_lp", "model", "exact_fit", "precision", "pairs_in"]
    )]
    bound: Vec<bounds::Name>,
    /// Write the integer program to this file, or - for standard output, instead of packing
    #[arg(
        long,
        value_name = "FILE",
        conflicts_with_all = ["algorithm", "svg", "exact_fit", "precision", "time_limit", "summary"]
    )]
    export_lp: Option<PathBuf>,
    /// The model for --export-lp [default: the problem's own, or hung-brown]
    #[arg(long, value_name = "NAME", ignore_case = true)]
    model: Option<export::Model>,
    /// grouping: stay within 1 + 1/K of the optimum, for K from 1 to 20 [default: 10]
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u32).range(1..=20))]
    precision: Option<u32>,
    /// generalised: like --pairs, for the bins of one name only. There, --pairs lists the items that
    /// may not share a bin, and --bin is [NAME=][COUNTx]SIZE[:COST[:SLACK-COST]]
    #[arg(long, value_name = "NAME=FILE")]
    pairs_in: Vec<String>,
}

impl Flags {
    /// The first of these flags that was given.
    pub fn first_given(&self) -> Option<&'static str> {
        let flags = [
            (!self.bound.is_empty(), "--bound"),
            (self.export_lp.is_some(), "--export-lp"),
            (self.model.is_some(), "--model"),
            (self.precision.is_some(), "--precision"),
            (!self.pairs_in.is_empty(), "--pairs-in"),
        ];
        flags.into_iter().find_map(|(is_given, flag)| is_given.then_some(flag))
    }
}

/// Runs the command if the arguments ask for something of this file's; otherwise `None`.
pub fn run(args: &Args, global: &Global) -> Option<Outcome> {
    let flags = &args.exact;
    if flags.model.is_some() && flags.export_lp.is_none() {
        return Some(Err(Failure::refused("--model needs --export-lp")));
    }
    let implied = flags.model.map(export::Model::problem);
    let implied = implied.or((!flags.pairs_in.is_empty()).then_some("generalised"));
    let problem = args.problem.as_deref().or(implied);
    if !flags.pairs_in.is_empty() && problem != Some("generalised") {
        return Some(Err(Failure::refused("--pairs-in belongs to --problem generalised")));
    }
    if let Some(path) = &flags.export_lp {
        return Some(export::run(args, problem, path, global));
    }
    if !flags.bound.is_empty() {
        return Some(bounds::run(args, global));
    }
    match problem {
        Some("generalised") => Some(solve::generalised(args, global)),
        Some("knapsack") => Some(solve::knapsack(args, global)),
        _ => flags.precision.map(|precision| solve::grouping(args, precision, global)),
    }
}

/// Refuses the variants' flags, except those that `task` takes.
fn only_flags(args: &Args, taken: &[&str], task: &str) -> Result<(), Failure> {
    let variant = args.variant.given().map(|(flag, _)| flag);
    let others = [(args.exact_fit, "--exact-fit"), (args.exact.precision.is_some(), "--precision")];
    let mut given =
        variant.chain(others.into_iter().filter_map(|(given, flag)| given.then_some(flag)));
    match given.find(|flag| !taken.contains(flag)) {
        Some(flag) => Err(Failure::refused(format!("{flag} does not go with {task}"))),
        None => Ok(()),
    }
}
