//! Which algorithms an experiment compares, and on which problem.

use std::time::Duration;

use crate::binpack::{Algorithm, Algorithms, Problem};
use crate::cli::pack::parse_time_limit;
use crate::lab::experiment::{Experiment, Output};
use crate::lab::problem::{Chosen, ClassicMethod, Scored, names_for};
use crate::lab::{Error, Result, refuse};

/// The values of `--problem`.
pub const PROBLEMS: &[Problem] =
    &[Problem::Classic, Problem::Strip, Problem::Sheets, Problem::Vector];
const DEFAULT_ALGORITHMS: &str = "pd,mmd,mmd-at,mmd-if,mmd-r1,mmd-mf,ffd,nfd";

#[derive(clap::Args)]
pub struct TrialFlags {
    /// The algorithms to compare, with commas between; `all` is every one that does not search
    #[arg(long, short, alias = "algorithm", value_name = "NAMES", value_delimiter = ',', long_help = help())]
    algorithms: Vec<String>,
    /// Stop a search after this long on each instance: 2, 0.5s, 300ms, 1m
    #[arg(long, value_name = "TIME", value_parser = parse_time_limit)]
    time_limit: Option<Duration>,
    /// Give a row for each instance instead of the summary
    #[arg(long)]
    each: bool,
}

fn help() -> String {
    format!(
        "The algorithms to compare, with commas between; `all` is every one that does not search. \
         `copyplus pack --list` describes each.\n\n[default: {DEFAULT_ALGORITHMS}]\n[possible values: {}]",
        names_for(Problem::Classic)
    )
}

impl TrialFlags {
    pub fn classic(&self) -> Result<Vec<Chosen<ClassicMethod>>> {
        let names = self.names_or(DEFAULT_ALGORITHMS).filter(|name| !name.is_empty());
        let parse = |name: &str| Ok(name.parse::<Algorithm>().map_err(Error::refused)?.into());
        distinct(names, Algorithm::all().map(Chosen::from).collect(), parse)
    }

    /// The algorithms asked for; by default every one that does not search.
    pub fn among<M: Copy + PartialEq>(&self, algorithms: Algorithms<M>) -> Result<Vec<Chosen<M>>> {
        let named = |name: &str| Chosen::named(algorithms, Some(&name.to_ascii_lowercase()));
        distinct(self.names_or("all"), algorithms.iter().map(Chosen::from_row).collect(), named)
    }

    fn names_or(&self, default: &'static str) -> impl Iterator<Item = &str> {
        let default = default.split(',').filter(|_| self.algorithms.is_empty());
        self.algorithms.iter().map(|name| name.trim()).chain(default)
    }

    pub fn experiment<'a, S: Scored>(
        &self,
        algorithms: Vec<Chosen<S::Method>>,
        solver: S,
        output: &'a Output,
    ) -> Experiment<'a, S> {
        Experiment { solver, algorithms, time_limit: self.time_limit, each: self.each, output }
    }
}

/// The algorithms that `names` name, each once. The name `all` stands for those of `all` that do
/// not search.
fn distinct<'a, M: Clone + PartialEq>(
    names: impl Iterator<Item = &'a str>,
    mut all: Vec<Chosen<M>>,
    named: impl Fn(&str) -> Result<Chosen<M>>,
) -> Result<Vec<Chosen<M>>> {
    all.retain(|algorithm| !algorithm.is_search);
    let mut chosen = Vec::new();
    for name in names {
        let is_all = name.eq_ignore_ascii_case("all");
        for algorithm in if is_all { all.clone() } else { vec![named(name)?] } {
            if !chosen.contains(&algorithm) {
                chosen.push(algorithm);
            }
        }
    }
    if chosen.is_empty() {
        refuse!("--algorithms names none");
    }
    Ok(chosen)
}
