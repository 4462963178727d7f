//! `experiment random`.

use clap::builder::{PossibleValuesParser, RangedU64ValueParser};

use super::{
    output::Output,
    spatial,
    trial_flags::{Contest, Entry, MAX_TRIALS},
};
use crate::{
    binpack::generate::Rng,
    cli::{Failure, Outcome},
    lab::{
        experiment::{generator::Generator, study::Study},
        instance::MAX_ITEMS,
    },
    text::{counted, grouped, size},
};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Kind {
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
    pub generator: Option<Kind>,
    /// How large the instances are, with commas between: items, or for gerador full bins
    #[arg(long, short = 'n', alias = "items", value_name = "N", value_delimiter = ',', value_parser = RangedU64ValueParser::<usize>::new().range(1..=MAX_ITEMS))]
    pub sizes: Vec<usize>,
    /// Instances of each size
    #[arg(long, value_name = "N", default_value_t = 50, value_parser = RangedU64ValueParser::<usize>::new().range(1..=MAX_TRIALS as u64))]
    pub trials: usize,
    /// One seed gives one result, on any number of threads
    #[arg(long, value_name = "N", default_value_t = 1992)]
    pub seed: u64,
    /// What to solve
    #[arg(long, default_value = "classic", value_parser = PossibleValuesParser::new(spatial::PROBLEMS))]
    pub problem: String,
    #[command(flatten)]
    pub contest: Contest,
    /// What a bin holds [default: 1000, or for log-normal 4.7GB]
    #[arg(long, short, value_name = "SIZE", value_parser = size::parse, help_heading = "Generator")]
    pub capacity: Option<u64>,
    /// uniform: the least size [default: 1]
    #[arg(long, value_name = "SIZE", value_parser = size::parse, help_heading = "Generator")]
    pub min: Option<u64>,
    /// uniform, log-normal: the largest size [default: the capacity]
    #[arg(long, value_name = "SIZE", value_parser = size::parse, help_heading = "Generator")]
    pub max: Option<u64>,
    /// gerador: the most cuts in a bin [default: 10]
    #[arg(long, value_name = "N", help_heading = "Generator")]
    pub dom: Option<usize>,
    /// log-normal: the median size [default: a fiftieth of the largest]
    #[arg(long, value_name = "SIZE", value_parser = size::parse, help_heading = "Generator")]
    pub median: Option<u64>,
    /// log-normal: the standard deviation of the sizes' natural logarithm [default: 2]
    #[arg(long, value_name = "X", help_heading = "Generator")]
    pub sigma: Option<f64>,
    #[command(flatten)]
    pub spatial: spatial::RandomFlags,
}

fn generator(args: &Args, kind: Kind, capacity: u64) -> Result<Generator, Failure> {
    let flags = [
        (args.min.is_some() && kind != Kind::Uniform, "--min", "uniform"),
        (
            args.max.is_some() && !matches!(kind, Kind::Uniform | Kind::LogNormal),
            "--max",
            "uniform or log-normal",
        ),
        (args.dom.is_some() && kind != Kind::Gerador, "--dom", "gerador"),
        (args.median.is_some() && kind != Kind::LogNormal, "--median", "log-normal"),
        (args.sigma.is_some() && kind != Kind::LogNormal, "--sigma", "log-normal"),
    ];
    if let Some((_, flag, owner)) = flags.iter().find(|(is_stray, ..)| *is_stray) {
        return Err(Failure::refused(format!("{flag} belongs to --generator {owner}")));
    }
    let most = args.max.unwrap_or(capacity);
    if capacity == 0 {
        return Err(Failure::refused("the capacity must be above zero"));
    }
    if most > capacity {
        return Err(Failure::refused(format!("--max {most} is above the capacity {capacity}")));
    }
    Ok(match kind {
        Kind::Uniform => Generator::Uniform { least: args.min.unwrap_or(1), most },
        Kind::Gerador => Generator::Gerador { dom: args.dom.unwrap_or(10) },
        Kind::Triplets => Generator::Triplets,
        Kind::LogNormal => Generator::LogNormal {
            median: args.median.unwrap_or(most.div_ceil(50)),
            sigma: args.sigma.unwrap_or(2.0),
            most,
        },
    })
}

fn sizes(args: &Args, generator: Generator) -> Result<Vec<usize>, Failure> {
    let mut sizes = match generator {
        _ if !args.sizes.is_empty() => args.sizes.clone(),
        Generator::Triplets => vec![60, 120, 249, 501],
        _ => vec![100, 200, 500, 1000],
    };
    sizes.sort_unstable();
    sizes.dedup();
    if sizes.len().saturating_mul(args.trials) > MAX_TRIALS {
        return Err(Failure::refused(format!(
            "that is more than the limit of {} trials",
            grouped(MAX_TRIALS as u64)
        )));
    }
    for &size in &sizes {
        match generator {
            Generator::Triplets if !size.is_multiple_of(3) => {
                return Err(Failure::refused(format!(
                    "triplets come in threes; try --sizes {}",
                    size.next_multiple_of(3)
                )));
            }
            Generator::Gerador { dom }
                if size.saturating_mul(dom.saturating_add(1)) as u64 > MAX_ITEMS =>
            {
                return Err(Failure::refused(format!(
                    "{size} bins with dom {dom} could pass the limit of {} items",
                    grouped(MAX_ITEMS)
                )));
            }
            _ => {}
        }
    }
    Ok(sizes)
}

pub fn run(args: &Args, output: &Output) -> Outcome {
    let kind = args.generator.unwrap_or(Kind::Uniform);
    let capacity =
        args.capacity.unwrap_or(if kind == Kind::LogNormal { 4_700_000_000 } else { 1000 });
    let generator = generator(args, kind, capacity)?;
    let sizes = sizes(args, generator)?;
    let title = format!(
        "{generator}, capacity {capacity}, {}, seed {}",
        counted(args.trials as u64, "trial"),
        args.seed
    );
    let study = Study::new(title, if kind == Kind::Gerador { "full_bins" } else { "items" });
    let entry = |index: usize| {
        let (size, trial) = (sizes[index / args.trials], index % args.trials);
        let mut rng = Rng::new(args.seed).fork(size as u64).fork(trial as u64);
        Ok(Entry {
            group: size.to_string(),
            name: format!("trial {}", trial + 1),
            optimum: generator.optimum(size),
            sizes: generator.draw(&mut rng, size, capacity)?.into(),
            capacity,
        })
    };
    args.contest.hold("random", study, sizes.len() * args.trials, entry, output)
}
