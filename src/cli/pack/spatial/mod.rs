//! `pack` for strips, sheets, vectors and loads.

mod flags;
#[path = "../../../lab/report/json.rs"]
mod json;
#[path = "../../../lab/report/layout.rs"]
mod layout;
#[path = "../../../lab/report/load.rs"]
mod load;
#[path = "../../../lab/report/vectors.rs"]
mod vectors;

use std::io::{self, BufWriter, StdoutLock, Write};
use std::path::Path;

pub use flags::{FORMATS, Flags, Shape};

use super::{
    Args,
    files::{each_source, write_file},
    listing::{algorithms_for, names_for},
};
use crate::{
    binpack::{Budget, registry},
    cli::{Exit, Failure, Global, Outcome},
    lab::{
        instance::{ReadError, quoted, spatial::Options},
        svg::spatial::Picture,
    },
};

const PROBLEMS: [&str; 4] = ["strip", "sheets", "vector", "loading"];

/// Runs the command if the arguments ask for one of these problems; otherwise `None`.
pub fn run(args: &Args, global: &Global) -> Option<Outcome> {
    let problem = args.problem.as_deref().or_else(|| implied(args));
    match problem.filter(|problem| PROBLEMS.contains(problem)) {
        Some(problem) => Some(pack(problem, args, global)),
        None => args.spatial.refuse_strays(problem.unwrap_or("classic")).err().map(Err),
    }
}

/// The problem that a flag belongs to, or else the first in the registry that has the
/// algorithm.
fn implied(args: &Args) -> Option<&'static str> {
    let name = args.algorithm.as_deref().unwrap_or_default().trim();
    let named = registry().find(|row| row.name().eq_ignore_ascii_case(name));
    args.spatial.implied().or(named.map(|row| row.problem()))
}

/// One run over the files.
struct Job<'a> {
    args: &'a Args,
    global: &'a Global,
    algorithm: &'static str,
    options: Options<'a>,
    budget: Budget,
    out: BufWriter<StdoutLock<'static>>,
    /// Present with `--svg`.
    picture: Option<Picture>,
    has_packed: bool,
}

impl Job<'_> {
    /// Whether `--instance` lets this instance through.
    fn wants(&self, name: &str) -> bool {
        self.args.instance.as_ref().is_none_or(|wanted| wanted.eq_ignore_ascii_case(name))
    }

    /// Prints one instance's answer in the form that was asked for.
    fn report(
        &mut self,
        headline: &str,
        json: impl FnOnce(&mut dyn Write, bool) -> io::Result<()>,
        details: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Outcome {
        self.has_packed = true;
        if self.global.json {
            json(&mut self.out, !self.args.summary)?;
        } else if !self.global.quiet {
            writeln!(self.out, "{headline}")?;
            if !self.args.summary {
                details(&mut self.out)?;
            }
        }
        self.out.flush()?;
        Ok(if self.budget.is_stopped() { Exit::Interrupted } else { Exit::Done })
    }
}

fn pack(problem: &str, args: &Args, global: &Global) -> Outcome {
    let strays = args.variant.given().chain(args.exact_fit.then_some(("--exact-fit", "classic")));
    if let Some((flag, owner)) = strays.into_iter().next() {
        return Err(Failure::refused(format!(
            "{flag} belongs to --problem {owner}, not {problem}"
        )));
    }
    if let Some(flag) = args.exact.first_given() {
        return Err(Failure::refused(format!("{flag} does not go with --problem {problem}")));
    }
    args.spatial.refuse_strays(problem)?;
    let name = args.algorithm.as_deref().map(str::trim);
    let row = algorithms_for(problem)
        .find(|row| name.is_none_or(|name| row.name().eq_ignore_ascii_case(name)));
    let algorithm = row.map(|row| row.name()).ok_or_else(|| {
        let name = quoted(name.unwrap_or_default());
        Failure::refused(format!(
            "--problem {problem} has no algorithm {name}; choose from {}",
            names_for(problem)
        ))
    })?;
    let format = args.input.format.as_deref().map(str::to_ascii_lowercase);
    let is_search = algorithm == "best" || problem == "loading";
    super::note_idle_time_limit(args, is_search, global);
    let mut job = Job {
        args,
        global,
        algorithm,
        options: args.spatial.options(&args.input, format.as_deref())?,
        budget: super::budget(args.time_limit, is_search),
        out: BufWriter::new(io::stdout().lock()),
        picture: args.svg.as_ref().map(|_| Picture::default()),
        has_packed: false,
    };
    let exit = each_source(args, |path, source| match problem {
        "vector" => vectors::pack(&mut job, path, &source),
        "loading" => load::pack(&mut job, path, &source),
        _ => layout::pack(&mut job, problem == "strip", path, &source),
    })?;
    if let Some(name) = args.instance.as_ref().filter(|_| !job.has_packed && exit == Exit::Done) {
        return Err(Failure::refused(format!("no instance is called {}", quoted(name))));
    }
    if let Some((path, picture)) =
        args.svg.as_deref().zip(job.picture.filter(|picture| !picture.is_empty()))
    {
        write_file(path, &picture.finish())?;
    }
    Ok(exit)
}

fn refused(path: &Path) -> impl Fn(ReadError) -> Failure {
    move |error| Failure::refused(error.in_file(path))
}

/// `optimal`, or the bound that was not met.
fn verdict(is_optimal: bool, bound: &str) -> String {
    if is_optimal { "optimal".into() } else { format!("lower bound {bound}") }
}

fn percent(part: u128, whole: u128) -> String {
    format!("{:.1}%", 100.0 * part as f64 / whole.max(1) as f64)
}
