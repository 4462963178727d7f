//! `experiment thesis`.

use super::{output::Output, spatial};
use crate::{
    cli::{Failure, Outcome},
    lab::experiment::thesis::{Recipe, Setup, TABLES},
};

/// Compute the thesis's tables afresh, beside the published figures
#[derive(clap::Args)]
#[command(after_help = "Examples:
  copyplus experiment thesis
  copyplus experiment thesis --table 4 --plot table4.svg
  copyplus experiment thesis --chapter 5 --csv")]
pub struct Args {
    /// Only these tables, with commas between
    #[arg(long, value_name = "N", value_delimiter = ',', value_parser = find, long_help = help())]
    table: Vec<usize>,
    /// Only the tables of this chapter
    #[arg(long, value_name = "N", ignore_case = true, conflicts_with = "table", value_parser = ["4", "5", "IV", "V"])]
    chapter: Option<String>,
    /// Random trials for each row [default: as in the thesis]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=10_000))]
    trials: Option<u32>,
    /// One seed gives one result, on any number of threads [default: 1992]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
}

const DEFAULT_SEED: u64 = 1992;
/// The tables whose instances the thesis prints, so that nothing is drawn for them.
const PRINTED: [&str; 5] = ["IV.11", "IV.problems", "V.14", "V.15", "V.rivals"];

fn recipes() -> impl Iterator<Item = &'static Recipe> {
    TABLES.iter().chain(spatial::TABLES)
}

fn ids() -> String {
    recipes().map(|(id, _)| *id).collect::<Vec<_>>().join(", ")
}

fn help() -> String {
    format!(
        "Only these tables, with commas between. The chapter may be left out; a number that both use means chapter IV's.\n\n[possible values: {}]",
        ids()
    )
}

/// The table's place among the recipes.
fn find(text: &str) -> Result<usize, String> {
    let text = text.trim();
    let is_named = |id: &str| {
        id.eq_ignore_ascii_case(text)
            || id.split_once('.').is_some_and(|(_, number)| number.eq_ignore_ascii_case(text))
    };
    recipes().position(|(id, _)| is_named(id)).ok_or_else(|| format!("choose from {}", ids()))
}

pub fn run(args: &Args, output: &Output) -> Outcome {
    let prefix = match args.chapter.as_deref() {
        None => "",
        Some("5" | "v" | "V") => "V.",
        Some(_) => "IV.",
    };
    let is_wanted = |&(place, (id, _)): &(usize, &Recipe)| {
        id.starts_with(prefix) && (args.table.is_empty() || args.table.contains(&place))
    };
    let draws = recipes().enumerate().filter(is_wanted).any(|(_, (id, _))| !PRINTED.contains(id));
    if !draws && (args.seed.is_some() || args.trials.is_some()) {
        output.note("--seed and --trials have no effect, since these tables are not random");
    }
    let seed = args.seed.unwrap_or(DEFAULT_SEED);
    let tables = output.with_progress(|runner| {
        let setup = Setup { seed, trials: args.trials.map(|trials| trials as usize), runner };
        recipes()
            .enumerate()
            .filter(is_wanted)
            .map(|(_, (id, compute))| compute(id, &setup))
            .collect::<Result<Vec<_>, _>>()
    });
    output.comparisons(seed, &tables.map_err(Failure::failed)?)
}
