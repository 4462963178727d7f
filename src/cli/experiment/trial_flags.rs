//! Which algorithms an experiment compares, and running them on its instances.

use std::borrow::Cow;
use std::fmt::Display;
use std::time::Duration;

use super::output::Output;
use crate::{
    binpack::{Algorithm, Budget, Error, registry},
    cli::{
        Exit, Failure, Outcome,
        pack::{budget, parse_time_limit, warn},
    },
    lab::experiment::{
        study::Study,
        trial::{Trial, attempts},
    },
};

/// The most trials in all; each keeps its results in memory.
pub const MAX_TRIALS: usize = 1_000_000;
const DEFAULT_ALGORITHMS: &str = "pd,mmd,mmd-at,mmd-if,mmd-r1,mmd-mf,ffd,nfd";

#[derive(clap::Args)]
pub struct Contest {
    /// The algorithms to compare, with commas between; `all` is every one that does not search
    #[arg(long, short, alias = "algorithm", value_name = "NAMES", value_delimiter = ',', long_help = help())]
    pub algorithms: Vec<String>,
    /// Stop a search after this long on each instance: 2, 0.5s, 300ms, 1m
    #[arg(long, value_name = "TIME", value_parser = parse_time_limit)]
    pub time_limit: Option<Duration>,
    /// Give a row for each instance instead of the summary
    #[arg(long)]
    pub each: bool,
}

fn help() -> String {
    let classic = registry().filter(|row| row.problem() == "classic");
    let names: Vec<&str> = classic.map(|row| row.name()).collect();
    format!(
        "The algorithms to compare, with commas between; `all` is every one that does not search. \
         `copyplus pack --list` describes each.\n\n[default: {DEFAULT_ALGORITHMS}]\n[possible values: {}]",
        names.join(", ")
    )
}

/// One instance to be packed.
pub struct Entry<'a> {
    pub group: String,
    pub name: String,
    pub optimum: Option<u64>,
    pub sizes: Cow<'a, [u64]>,
    pub capacity: u64,
}

impl Contest {
    pub fn algorithms(&self) -> Result<Vec<Algorithm>, Failure> {
        let names = if self.algorithms.is_empty() {
            DEFAULT_ALGORITHMS.into()
        } else {
            self.algorithms.join(",")
        };
        let mut algorithms = Vec::new();
        for name in names.split(',').map(str::trim).filter(|name| !name.is_empty()) {
            let named = if name.eq_ignore_ascii_case("all") {
                Algorithm::all().filter(|algorithm| !algorithm.is_search()).collect()
            } else {
                vec![name.parse().map_err(Failure::refused)?]
            };
            for algorithm in named {
                if !algorithms.contains(&algorithm) {
                    algorithms.push(algorithm);
                }
            }
        }
        if algorithms.is_empty() {
            return Err(Failure::refused("--algorithms names none"));
        }
        Ok(algorithms)
    }

    /// [`conduct`](Self::conduct) for the classic problem.
    pub fn hold<'a>(
        &self,
        experiment: &str,
        mut study: Study,
        count: usize,
        entry: impl Fn(usize) -> Result<Entry<'a>, Error> + Sync,
        output: &Output,
    ) -> Outcome {
        let algorithms = self.algorithms()?;
        study.algorithms = algorithms.iter().map(Algorithm::to_string).collect();
        let trial = |index, budget: &Budget| -> Result<Option<Trial>, Error> {
            let Entry { group, name, optimum, sizes, capacity } = entry(index)?;
            let attempts = attempts(&sizes, capacity, &algorithms, budget)?;
            Ok(attempts.map(|attempts| Trial { group, name, optimum, attempts }))
        };
        let has_search = algorithms.iter().any(Algorithm::is_search);
        self.conduct(experiment, study, count, has_search, trial, output)
    }

    /// Fills `study` with `count` trials and prints it. Ctrl-C during a search prints the trials
    /// that were finished; `trial` gives `None` for one that it cut short.
    pub fn conduct<E: Display + Send>(
        &self,
        experiment: &str,
        mut study: Study,
        count: usize,
        has_search: bool,
        trial: impl Fn(usize, &Budget) -> Result<Option<Trial>, E> + Sync,
        output: &Output,
    ) -> Outcome {
        if self.time_limit.is_some() && !has_search {
            output.note("--time-limit has no effect, since none of these algorithms searches");
        }
        let budget = budget(self.time_limit, has_search);
        let unless_stopped =
            |index| if budget.is_stopped() { Ok(None) } else { trial(index, &budget) };
        let trials = output.with_progress(|runner| runner.map(count, unless_stopped));
        study.trials = trials
            .into_iter()
            .filter_map(Result::transpose)
            .collect::<Result<_, _>>()
            .map_err(Failure::refused)?;
        let exit = output.study(experiment, &study, self.each)?;
        if budget.is_stopped() {
            warn(&format!("interrupted after {} of {count} instances", study.trials.len()));
            return Ok(Exit::Interrupted);
        }
        Ok(exit)
    }
}
