//! `experiment random`.

use clap::builder::RangedU64ValueParser;

use super::trial_flags::{PROBLEMS, TrialFlags};
use crate::binpack::Problem;
use crate::binpack::spatial::{Rect, sheets::Sheets, strip::Strip, vector};
use crate::cli::pack::input_flags::Shape;
use crate::cli::pack::ownership::refuse_strays;
use crate::cli::pack::values::problem_among;
use crate::lab::experiment::random::{MAX_TRIALS, Sampling};
use crate::lab::experiment::{Generator, Output, PieceGenerator};
use crate::lab::problem::{ClassicSolver, Container, RectangleSolver, VectorSolver};
use crate::lab::{Error, JobResult, Result, instance::MAX_ITEMS, refuse};
use crate::text::size;
use GeneratorName::{Gerador, LogNormal, Triplets, Uniform};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum GeneratorName {
    /// Sizes from --min to --max
    Uniform,
    /// The thesis's: full bins cut into 2 to dom + 1 pieces, so the optimum is known
    Gerador,
    /// Falkenauer's: full bins of three items, so the optimum is known
    Triplets,
    /// Like the sizes of files
    #[value(alias = "lognormal")]
    LogNormal,
}

/// Compare algorithms on random instances
#[derive(clap::Args)]
#[command(after_help = "Examples:
  copyplus experiment random --sizes 100,1000 --trials 20 --seed 7
  copyplus experiment random --generator gerador --dom 5 --algorithms all
  copyplus experiment random --problem strip --width 100 --plot strips.svg")]
pub struct Args {
    /// How the sizes are drawn [default: uniform]
    #[arg(long, short, ignore_case = true)]
    generator: Option<GeneratorName>,
    /// How large the instances are, with commas between: items, or for gerador full bins
    #[arg(long, short = 'n', alias = "items", value_name = "N", value_delimiter = ',', value_parser = RangedU64ValueParser::<usize>::new().range(1..=MAX_ITEMS))]
    sizes: Vec<usize>,
    /// Instances of each size
    #[arg(long, value_name = "N", default_value_t = 50, value_parser = RangedU64ValueParser::<usize>::new().range(1..=MAX_TRIALS as u64))]
    trials: usize,
    /// One seed gives one result, on any number of threads
    #[arg(long, value_name = "N", default_value_t = 1992)]
    seed: u64,
    /// What to solve
    #[arg(long, default_value = "classic", value_parser = problem_among(PROBLEMS))]
    problem: Problem,
    #[command(flatten)]
    trial_flags: TrialFlags,
    /// What a bin holds [default: 1000, or for log-normal 4.7GB]
    #[arg(long, short, value_name = "SIZE", value_parser = size::parse, help_heading = "Generator")]
    capacity: Option<u64>,
    /// uniform: the least size [default: 1]
    #[arg(long, value_name = "SIZE", value_parser = size::parse, help_heading = "Generator")]
    min: Option<u64>,
    /// uniform, log-normal: the largest size [default: the capacity]
    #[arg(long, value_name = "SIZE", value_parser = size::parse, help_heading = "Generator")]
    max: Option<u64>,
    /// gerador: the most cuts in a bin [default: 10]
    #[arg(long, value_name = "N", help_heading = "Generator")]
    dom: Option<usize>,
    /// log-normal: the median size [default: a fiftieth of the largest]
    #[arg(long, value_name = "SIZE", value_parser = size::parse, help_heading = "Generator")]
    median: Option<u64>,
    /// log-normal: the standard deviation of the sizes' natural logarithm [default: 2]
    #[arg(long, value_name = "X", help_heading = "Generator")]
    sigma: Option<f64>,
    #[command(flatten)]
    shape: Shape,
    /// vector: the number of dimensions [default: 2]
    #[arg(long, value_name = "D", value_parser = RangedU64ValueParser::<usize>::new().range(1..=1000), help_heading = "Two and three dimensions")]
    dimensions: Option<usize>,
}

impl Args {
    pub fn run(&self, output: &Output) -> JobResult {
        let (problem, flags) = (self.problem, &self.trial_flags);
        refuse_strays(&[(self.dimensions.is_some(), "--dimensions", &[Problem::Vector])], problem)?;
        refuse_strays(&self.shape.owned(), problem)?;
        let sampling = Sampling { sizes: &self.sizes, trials: self.trials, seed: self.seed };
        match problem {
            Problem::Strip => self.rectangles::<Strip>(sampling, output),
            Problem::Sheets => self.rectangles::<Sheets>(sampling, output),
            Problem::Vector => {
                let room = sheet(self)?;
                let (least, most) = uniform_sides(self, room)?;
                let dimensions = self.dimensions.unwrap_or(2);
                let instances = sampling.vectors(least..=most.width, room.width, dimensions)?;
                let algorithms = flags.among(vector::ALGORITHMS)?;
                instances.run(&flags.experiment(algorithms, VectorSolver::default(), output))
            }
            _ => {
                let (generator, capacity) = generator(self)?;
                let instances = sampling.classic(generator, capacity)?;
                instances.run(&flags.experiment(flags.classic()?, ClassicSolver::default(), output))
            }
        }
    }

    fn rectangles<C: Container>(&self, sampling: Sampling<'_>, output: &Output) -> JobResult {
        let (sheet, rotation) = (sheet(self)?, self.shape.rotation());
        let (least, most) = uniform_sides(self, sheet)?;
        let generator = match self.generator {
            Some(Gerador) => PieceGenerator::Gerador { dom: self.dom.unwrap_or(7) },
            _ => PieceGenerator::Uniform { least, most },
        };
        let instances = sampling.rectangles(generator, sheet, rotation)?;
        let algorithms = self.trial_flags.among(C::ALGORITHMS)?;
        let solver = RectangleSolver::<C>::new(Default::default(), rotation);
        instances.run(&self.trial_flags.experiment(algorithms, solver, output))
    }
}

/// The generator of sizes, and the capacity.
fn generator(args: &Args) -> Result<(Generator, u64)> {
    let kind = args.generator.unwrap_or(Uniform);
    let capacity = args.capacity.unwrap_or(if kind == LogNormal { 4_700_000_000 } else { 1000 });
    let flags = [
        (args.min.is_some() && kind != Uniform, "--min", "uniform"),
        (
            args.max.is_some() && !matches!(kind, Uniform | LogNormal),
            "--max",
            "uniform or log-normal",
        ),
        (args.dom.is_some() && kind != Gerador, "--dom", "gerador"),
        (args.median.is_some() && kind != LogNormal, "--median", "log-normal"),
        (args.sigma.is_some() && kind != LogNormal, "--sigma", "log-normal"),
    ];
    if let Some((_, flag, owner)) = flags.iter().find(|(is_stray, ..)| *is_stray) {
        refuse!("{flag} belongs to --generator {owner}");
    }
    let most = args.max.unwrap_or(capacity);
    if capacity == 0 {
        refuse!("the capacity must be above zero");
    }
    if most > capacity {
        refuse!("--max {most} is above the capacity {capacity}");
    }
    let generator = match kind {
        Uniform => Generator::Uniform { least: args.min.unwrap_or(1), most },
        Gerador => Generator::Gerador { dom: args.dom.unwrap_or(10) },
        Triplets => Generator::Triplets,
        LogNormal => Generator::LogNormal {
            median: args.median.unwrap_or(most.div_ceil(50)),
            sigma: args.sigma.unwrap_or(2.0),
            most,
        },
    };
    Ok((generator, capacity))
}

/// The sheet that pieces are drawn for. A strip's is a square of its width.
fn sheet(args: &Args) -> Result<Rect> {
    let Some(given) = args.shape.container() else {
        let side = args.capacity.unwrap_or(100);
        return Ok(Rect::new(side, side));
    };
    let sides: Result<Vec<u64>, _> =
        given.text.split(['x', 'X', '×']).map(|side| side.trim().parse()).collect();
    match (sides.as_deref(), args.problem) {
        (Ok(&[side]), Problem::Strip) => Ok(Rect::new(side, side)),
        (Ok(&[width, height]), Problem::Sheets) => Ok(Rect::new(width, height)),
        _ => Err(Error::refused("write whole numbers, as in --width 100 or --sheet 200x100")),
    }
}

/// The least side and the largest piece, once the generator and its flags suit a spatial problem.
fn uniform_sides(args: &Args, sheet: Rect) -> Result<(u64, Rect)> {
    let problem = args.problem;
    let is_cut = match args.generator {
        None | Some(Uniform) => false,
        Some(Gerador) if problem != Problem::Vector => true,
        Some(_) => refuse!("--problem {problem} does not have this generator"),
    };
    let is_stray = if is_cut { args.min.or(args.max).is_some() } else { args.dom.is_some() };
    if is_stray || args.median.is_some() || args.sigma.is_some() {
        refuse!("here uniform takes only --min and --max, and gerador only --dom");
    }
    let least = args.min.unwrap_or(1);
    let most = args.max.map_or(sheet, |side| Rect::new(side, side));
    if !most.fits_in(sheet) || !(1..=most.width.min(most.height)).contains(&least) {
        refuse!("--min and --max must run upward, from 1 to the container's side at most");
    }
    Ok((least, most))
}
