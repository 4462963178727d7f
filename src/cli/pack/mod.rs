//! `copyplus pack`: the library, on instance files.

mod exact;
#[path = "../../lab/pack/job.rs"]
mod files;
mod input_flags;
#[path = "../../lab/pack/listing.rs"]
mod listing;
#[path = "../../lab/report/bins.rs"]
mod report;
mod spatial;
#[path = "../../lab/problem/variants.rs"]
mod task;

use std::io::{self, BufWriter};
use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::builder::PossibleValuesParser;

pub use files::{warn, write_file};
pub use input_flags::{Input, budget, parse_time_limit};
pub use listing::algorithm_help;
pub use spatial::Shape;

use super::{Exit, Failure, Global, Outcome};
use crate::lab::{
    instance::{ReadError, Source, read_pairs},
    svg,
};
use task::Task;

/// Every argument but `--problem`, by its name or its group's.
const NOT_WITH_LIST: [&str; 14] = [
    "files",
    "algorithm",
    "exact_fit",
    "time_limit",
    "svg",
    "summary",
    "instance",
    "Input",
    "variant",
    "exact",
    "shape",
    "vehicle",
    "payload",
    "min_efficiency",
];

/// Pack the items of instance files, lists or spreadsheets into bins
#[derive(clap::Args)]
#[command(after_help = "Examples:
  copyplus pack u120_00.txt --algorithm mmd
  copyplus pack films.csv --capacity 4.7GB --svg discs.svg
  echo 12 10 6 5 3 2 2 2 | copyplus pack - --capacity 14 --json")]
pub struct Args {
    /// Files to pack, or - for standard input
    #[arg(value_name = "FILE", required_unless_present = "list")]
    pub files: Vec<PathBuf>,
    /// How to pack; --list describes each [default: pd, or the problem's first]
    #[arg(long, short, value_name = "NAME", long_help = algorithm_help())]
    pub algorithm: Option<String>,
    /// What to solve [default: classic, or what the other flags imply]
    #[arg(long, ignore_case = true, value_parser = PossibleValuesParser::new(listing::problems()))]
    pub problem: Option<String>,
    /// With the MMD family: before each small item, look for one that fills the bin exactly
    #[arg(long)]
    pub exact_fit: bool,
    /// Stop a search after this long on each instance: 2, 0.5s, 300ms, 1m
    #[arg(long, value_name = "TIME", value_parser = parse_time_limit)]
    pub time_limit: Option<Duration>,
    /// Also draw the packing in this file
    #[arg(long, value_name = "FILE")]
    pub svg: Option<PathBuf>,
    /// Print one line for each instance, without its bins
    #[arg(long)]
    pub summary: bool,
    /// Pack only the instance of this name, from files that hold many
    #[arg(long, value_name = "NAME")]
    pub instance: Option<String>,
    /// Describe every algorithm, or those of one --problem, and exit
    #[arg(long, conflicts_with_all = NOT_WITH_LIST)]
    pub list: bool,
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub variant: task::Flags,
    #[command(flatten)]
    pub exact: exact::Flags,
    #[command(flatten)]
    pub spatial: spatial::Flags,
}

pub fn run(mut args: Args, global: &Global) -> Outcome {
    args.problem = args.problem.map(|problem| problem.to_ascii_lowercase());
    if args.list {
        return listing::print(args.problem.as_deref(), global);
    }
    if let Some(outcome) = spatial::run(&args, global).or_else(|| exact::run(&args, global)) {
        return outcome;
    }
    let task = Task::resolve(&args)?;
    note_idle_time_limit(&args, task.is_search(), global);
    let pairs = args.variant.pairs.as_deref().map(|path| match Source::open(path) {
        Ok(source) => Ok((path, source)),
        Err(error) => Err(Failure::refused(error.in_file(path))),
    });
    let pairs = pairs.transpose()?;
    let mut out = BufWriter::new(io::stdout().lock());
    let mut panels = Vec::new();
    let exit = files::each_instance(&args, &task.options(&args)?, |path, mut instance| {
        if let Some((path, source)) = &pairs {
            let more = read_pairs(source, &instance)
                .map_err(|error| Failure::refused(error.in_file(path)))?;
            instance.pairs.extend(more);
        }
        for problem in instance.unused.iter().filter(|_| !global.quiet) {
            warn(
                &ReadError::new(format!("some columns count only with --problem {problem}"))
                    .in_file(path),
            );
        }
        let budget = budget(args.time_limit, task.is_search());
        let start = Instant::now();
        let answer = task
            .solve(&instance, &budget)
            .map_err(|error| Failure::refused(error.in_file(path)))?;
        let seconds = start.elapsed().as_secs_f64();
        report::print(&mut out, &instance, &answer, seconds, !args.summary, global)?;
        panels.extend(args.svg.is_some().then(|| report::panel(instance, answer)));
        Ok(if budget.is_stopped() { Exit::Interrupted } else { Exit::Done })
    })?;
    if let Some(path) = args.svg.as_deref().filter(|_| !panels.is_empty()) {
        write_file(path, &svg::bins(&panels))?;
    }
    Ok(exit)
}

/// Not a refusal, so that a script may give one limit to every algorithm.
fn note_idle_time_limit(args: &Args, is_search: bool, global: &Global) {
    if args.time_limit.is_some() && !is_search && !global.quiet {
        warn("--time-limit has no effect, since this algorithm does not search");
    }
}
