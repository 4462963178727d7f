//! From a problem to its solver, for `pack` and for the experiments.

use super::input_flags::{Input, Shape};
use super::{bins, request::Request};
use crate::binpack::Problem;
use crate::binpack::registry::variants::*;
use crate::binpack::spatial::{loading, sheets::Sheets, strip::Strip};
use crate::lab::experiment::random::Drawn;
use crate::lab::problem::{ClassicSolver, LoadingSolver, RectangleSolver, Variant, VectorSolver};
use crate::lab::{Error, JobResult, Result, refuse};
use Route::{Compared, PackOnly};

/// `pack`, or an experiment that takes `--problem`.
pub trait SolverCommand {
    /// Runs with the solver that `solver` makes from the flags that all these commands have.
    fn run_with<'a, S: Drawn>(&'a self, solver: fn(&'a Input, &'a Shape) -> Result<S>)
    -> JobResult;
}

/// How a problem is run.
enum Route<C> {
    /// By any command.
    Compared(fn(&C) -> JobResult),
    /// With flags that only `pack` has.
    PackOnly(fn(&Request<'_>) -> JobResult),
}

fn route<C: SolverCommand>(problem: Problem) -> Route<C> {
    match problem {
        Problem::Classic => Compared(|command| {
            command.run_with(|input, _| {
                Ok(ClassicSolver { options: input.options()?, precision: None })
            })
        }),
        Problem::MostItems => PackOnly(|request| {
            let algorithm = request.choose(MOST_ITEMS)?;
            let bins = request.args.variant.bins.ok_or(needs(algorithm.problem, "--bins"))?;
            request.variant(algorithm.map(|pack| Variant::MostItems { pack, bins }))
        }),
        Problem::Covering => {
            PackOnly(|request| request.variant(request.choose(COVERING)?.map(Variant::Covering)))
        }
        Problem::Cardinality => PackOnly(|request| {
            let algorithm = request.choose(CARDINALITY)?;
            let max_items =
                request.args.variant.max_items.ok_or(needs(algorithm.problem, "--max-items"))?;
            request.variant(algorithm.map(|pack| Variant::Cardinality { pack, max_items }))
        }),
        Problem::Precedence => PackOnly(|request| {
            request.variant(request.choose(PRECEDENCE)?.map(Variant::Precedence))
        }),
        Problem::Dynamic => {
            PackOnly(|request| request.variant(request.choose(DYNAMIC)?.map(Variant::Dynamic)))
        }
        Problem::Cost => PackOnly(|request| {
            let algorithm = request.choose(COST)?;
            if request.args.variant.bin_types.is_empty() {
                return Err(needs(algorithm.problem, "--bin for each type of bin"));
            }
            let offers = bins::offers(request.args)?;
            request.variant(algorithm.map(|pack| Variant::Cost(pack, offers)))
        }),
        Problem::Generalised => PackOnly(|request| {
            let algorithm = request.choose_exact(GENERALISED, &["--bin", "--bins", "--pairs"])?;
            request.pack(&algorithm, || bins::generalised(request.args))
        }),
        Problem::Knapsack => PackOnly(|request| {
            let algorithm = request.choose_exact(KNAPSACK, &["--bin", "--bins"])?;
            request.pack(&algorithm, || bins::knapsacks(request.args))
        }),
        Problem::Strip => Compared(|command| command.run_with(rectangles::<Strip>)),
        Problem::Sheets => Compared(|command| command.run_with(rectangles::<Sheets>)),
        Problem::Vector => Compared(|command| {
            command.run_with(|input, shape| shape.options(input).map(VectorSolver))
        }),
        Problem::Loading => PackOnly(|request| {
            let (flags, input) = (&request.args.spatial, &request.args.input);
            let (rotation, min_efficiency) = (flags.shape.rotation(), flags.min_efficiency);
            request.pack(&request.choose(loading::ALGORITHMS)?, || {
                let (options, fleet) = (flags.shape.options(input)?, flags.fleet(input)?);
                let bank = flags.bank.as_deref();
                if bank == Some("-".as_ref()) {
                    refuse!("--bank is read and written again, so it needs a file");
                }
                Ok(LoadingSolver { options, fleet, bank, rotation, min_efficiency })
            })
        }),
    }
}

fn rectangles<'a, C>(input: &'a Input, shape: &'a Shape) -> Result<RectangleSolver<'a, C>> {
    Ok(RectangleSolver::new(shape.options(input)?, shape.rotation()))
}

fn needs(problem: Problem, flag: &str) -> Error {
    Error::Refused(format!("--problem {problem} needs {flag}"))
}

pub(super) fn pack(problem: Problem, request: &Request<'_>) -> JobResult {
    match route(problem) {
        Compared(run) => run(request),
        PackOnly(run) => run(request),
    }
}

impl SolverCommand for Request<'_> {
    fn run_with<'a, S: Drawn>(
        &'a self,
        solver: fn(&'a Input, &'a Shape) -> Result<S>,
    ) -> JobResult {
        let algorithm = S::algorithm(&self.algorithm_name(S::PROBLEM))?;
        self.pack(&algorithm, || solver(&self.args.input, &self.args.spatial.shape))
    }
}

/// The problems that an experiment takes.
pub fn compared() -> impl Iterator<Item = Problem> {
    let is_compared = |&problem: &Problem| matches!(route::<Request<'_>>(problem), Compared(_));
    Problem::ALL.iter().copied().filter(is_compared)
}

pub fn compare(problem: Problem, experiment: &impl SolverCommand) -> JobResult {
    match route(problem) {
        Compared(run) => run(experiment),
        PackOnly(_) => refuse!("--problem {problem} has no experiment"),
    }
}
