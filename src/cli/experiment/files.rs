//! `experiment files`.

use std::path::PathBuf;

use super::trial_flags::{PROBLEMS, TrialFlags};
use crate::binpack::Problem;
use crate::binpack::spatial::{sheets::Sheets, strip::Strip, vector};
use crate::cli::pack::input_flags::{Input, Shape};
use crate::cli::pack::ownership::refuse_strays;
use crate::cli::pack::values::problem_among;
use crate::lab::JobResult;
use crate::lab::experiment::{Output, files::InstanceFiles};
use crate::lab::problem::{
    Chosen, ClassicSolver, Container, RectangleSolver, Scored, VectorSolver,
};

/// Compare algorithms on instance files
#[derive(clap::Args)]
#[command(after_help = "Examples:
  copyplus experiment files instances --optima optima.csv --algorithms best --time-limit 1
  copyplus experiment files films.csv --capacity 4.7GB --each
  copyplus experiment files class --problem sheets --rotate --json")]
pub struct Args {
    /// Instance files, or folders of them; each folder is a family
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// A CSV of known optima, with the columns file (or name) and optimum
    #[arg(long, value_name = "CSV")]
    optima: Option<PathBuf>,
    /// What to solve
    #[arg(long, default_value = "classic", value_parser = problem_among(PROBLEMS))]
    problem: Problem,
    #[command(flatten)]
    trial_flags: TrialFlags,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    shape: Shape,
}

impl Args {
    pub fn run(&self, output: &Output) -> JobResult {
        let Self { problem, trial_flags, input, shape, .. } = self;
        refuse_strays(&shape.owned(), *problem)?;
        match problem {
            Problem::Strip => self.rectangles::<Strip>(output),
            Problem::Sheets => self.rectangles::<Sheets>(output),
            Problem::Vector => {
                let algorithms = trial_flags.among(vector::ALGORITHMS)?;
                self.compare(algorithms, VectorSolver(shape.options(input)?), output)
            }
            _ => self.compare(trial_flags.classic()?, ClassicSolver(input.options()?), output),
        }
    }

    fn rectangles<C: Container>(&self, output: &Output) -> JobResult {
        let algorithms = self.trial_flags.among(C::ALGORITHMS)?;
        let options = self.shape.options(&self.input)?;
        self.compare(algorithms, RectangleSolver::<C>::new(options, self.shape.rotation()), output)
    }

    fn compare<S: Scored>(
        &self,
        algorithms: Vec<Chosen<S::Method>>,
        solver: S,
        output: &Output,
    ) -> JobResult {
        let (optima, has_capacity) = (self.optima.as_deref(), self.input.capacity.is_some());
        let files = InstanceFiles { paths: &self.paths, optima, has_capacity };
        files.run(&self.trial_flags.experiment(algorithms, solver, output))
    }
}
