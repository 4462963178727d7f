//! `pack --bound`.

use std::io::{self, Write};
use std::time::Instant;

use clap::ValueEnum;
use serde_json::json;

use crate::{
    binpack::{
        Budget, Error,
        exact::{self, Bound},
        l1, l2,
    },
    cli::{
        Exit, Failure, Global, Outcome,
        pack::{Args, budget, files},
    },
    lab::instance::{Instance, ReadError},
    text::{counted, grouped, printable},
};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Name {
    /// The total size over the capacity
    L1,
    /// Martello and Toth's count of large items
    L2,
    /// Martello and Toth's, with reduction
    L3,
    /// Lagrangian, by dual ascent
    #[value(alias = "dual-ascent")]
    Ascent,
    /// Lagrangian, by the subgradient method
    #[value(alias = "lagrangian")]
    Subgradient,
    /// Gilmore and Gomory's LP, by column generation
    Lp,
    /// Each of them
    All,
}

type Method = fn(&[u64], u64, &Budget) -> Result<(usize, Option<f64>), Error>;

const METHODS: [(Name, &str, Method); 6] = [
    (Name::L1, "l1", |sizes, capacity, _| Ok((l1(sizes, capacity)?, None))),
    (Name::L2, "l2", |sizes, capacity, _| Ok((l2(sizes, capacity)?, None))),
    (Name::L3, "l3", |sizes, capacity, budget| Ok((exact::l3(sizes, capacity, budget)?, None))),
    (Name::Ascent, "ascent", |s, c, budget| exact::lagrangian_by_ascent(s, c, budget).map(parts)),
    (Name::Subgradient, "subgradient", |s, c, b| {
        exact::lagrangian_by_subgradient(s, c, b).map(parts)
    }),
    (Name::Lp, "lp", |s, c, budget| exact::lp_bound(s, c, budget).map(parts)),
];

fn parts(bound: Bound) -> (usize, Option<f64>) {
    (bound.bins(), Some(bound.value()))
}

struct Found {
    name: &'static str,
    bins: usize,
    value: Option<f64>,
    seconds: f64,
}

pub fn run(args: &Args, global: &Global) -> Outcome {
    super::only_flags(args, &[], "--bound")?;
    if let Some(problem) = args.problem.as_deref().filter(|&problem| problem != "classic") {
        return Err(Failure::refused(format!(
            "--bound belongs to --problem classic, not {problem}"
        )));
    }
    let asked = |name: &Name| [Name::All, *name].iter().any(|name| args.exact.bound.contains(name));
    let methods: Vec<_> = METHODS.iter().filter(|(name, ..)| asked(name)).collect();
    files::each_instance(args, &args.input.options()?, |path, instance| {
        let (begun, mut found) = (Instant::now(), Vec::new());
        for (index, &&(_, name, method)) in methods.iter().enumerate() {
            // The limit is the instance's, so each bound gets its share of what is left.
            let left = args.time_limit.map(|limit| limit.saturating_sub(begun.elapsed()));
            let budget = budget(left.map(|left| left / (methods.len() - index) as u32), true);
            let start = Instant::now();
            let (bins, value) = method(&instance.sizes, instance.capacity, &budget)
                .map_err(|error| Failure::refused(ReadError::new(error).in_file(path)))?;
            found.push(Found { name, bins, value, seconds: start.elapsed().as_secs_f64() });
        }
        print(&instance, &found, args.summary, global)?;
        Ok(if budget(None, true).is_stopped() { Exit::Interrupted } else { Exit::Done })
    })
}

fn print(instance: &Instance, found: &[Found], summary: bool, global: &Global) -> io::Result<()> {
    let mut out = io::stdout().lock();
    let best = found.iter().map(|bound| bound.bins).max().unwrap_or(0);
    if global.json {
        let entry = |bound: &Found| json!({"name": bound.name, "bins": bound.bins, "value": bound.value, "seconds": bound.seconds});
        let bounds: Vec<_> = found.iter().map(entry).collect();
        return writeln!(
            out,
            "{}",
            json!({"name": instance.name, "lower_bound": best, "bounds": bounds})
        );
    }
    if global.quiet {
        return Ok(());
    }
    writeln!(
        out,
        "{}: at least {}",
        printable(instance.name.as_bytes()),
        counted(best as u64, "bin")
    )?;
    for bound in found.iter().filter(|_| !summary) {
        let value = bound.value.map_or_else(String::new, |value| format!("{value:.4}"));
        let bins = grouped(bound.bins as u64);
        writeln!(out, "  {:<11} {bins:>9} {value:>13} {:>8.3} s", bound.name, bound.seconds)?;
    }
    Ok(())
}
