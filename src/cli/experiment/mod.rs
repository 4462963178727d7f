//! `copyplus experiment`: the thesis's tables, and comparisons of the algorithms.

mod files;
#[path = "../../lab/experiment/output.rs"]
mod output;
mod random;
mod spatial;
mod thesis;
mod tree;
mod trial_flags;

use super::{Global, Outcome};
use output::Output;

/// Reproduce the thesis's tables, or compare the algorithms
#[derive(clap::Args)]
#[command(after_help = "Examples:
  copyplus experiment thesis --table 4
  copyplus experiment random --generator triplets --algorithms pd,fill,best
  copyplus experiment files instances --optima optima.csv --csv
  copyplus experiment tree ~/Videos --size 25GB")]
pub struct Args {
    #[command(subcommand)]
    kind: Kind,
    #[command(flatten)]
    output: output::Flags,
}

#[derive(clap::Subcommand)]
enum Kind {
    Thesis(thesis::Args),
    Random(random::Args),
    Files(files::Args),
    Tree(tree::Args),
}

pub fn run(args: Args, global: &Global) -> Outcome {
    let output = Output::new(args.output, global)?;
    match &args.kind {
        Kind::Thesis(args) => thesis::run(args, &output),
        Kind::Random(args) => {
            spatial::random(args, &output).unwrap_or_else(|| random::run(args, &output))
        }
        Kind::Files(args) => {
            spatial::files(args, &output).unwrap_or_else(|| files::run(args, &output))
        }
        Kind::Tree(args) => tree::run(args, &output),
    }
}
