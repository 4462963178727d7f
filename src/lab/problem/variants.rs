//! Which one-dimensional problem and algorithm the flags ask for, and running it.

use std::path::PathBuf;

use super::{
    Args,
    listing::{algorithms_for, names_for},
    report::{Answer, Goal},
};
use crate::{
    binpack::{
        Algorithm, Budget, Error, Solution, registry,
        variants::{self, BinType},
    },
    cli::Failure,
    lab::instance::{Given, Instance, Measures, Notation, Options, ReadError, Scale, quoted},
};

/// The flags of the one-dimensional variants.
#[derive(clap::Args)]
#[group(id = "variant")]
#[command(next_help_heading = "Variants")]
pub struct Flags {
    /// most-items: pack as many items as possible in this many bins
    #[arg(long, value_name = "M")]
    pub bins: Option<usize>,
    /// covering: fill as many bins as possible to this level [default: the capacity]
    #[arg(long, value_name = "SIZE", conflicts_with = "capacity", allow_negative_numbers = true)]
    pub threshold: Option<String>,
    /// covering: the C of FFD(C) [default: 1.5 times the threshold]
    #[arg(long, value_name = "SIZE")]
    pub ceiling: Option<String>,
    /// cardinality: at most this many items in a bin
    #[arg(long, value_name = "K", value_parser = clap::builder::RangedU64ValueParser::<usize>::new().range(1..))]
    pub max_items: Option<usize>,
    /// precedence: a file with an item, then one that comes after it, on each line
    #[arg(long, value_name = "FILE")]
    pub pairs: Option<PathBuf>,
    /// cost: a type of bin, such as 64GB:9.90; repeat it for each. Without costs, a bin costs its size
    #[arg(long = "bin", value_name = "SIZE[:COST]", conflicts_with = "capacity")]
    pub bin_types: Vec<String>,
}

impl Flags {
    /// Each flag that was given, with the problem it belongs to.
    pub fn given(&self) -> impl Iterator<Item = (&'static str, &'static str)> {
        let flags = [
            (self.bins.is_some(), "--bins", "most-items"),
            (self.threshold.is_some(), "--threshold", "covering"),
            (self.ceiling.is_some(), "--ceiling", "covering"),
            (self.max_items.is_some(), "--max-items", "cardinality"),
            (self.pairs.is_some(), "--pairs", "precedence"),
            (!self.bin_types.is_empty(), "--bin", "cost"),
        ];
        flags
            .into_iter()
            .filter_map(|(is_given, flag, problem)| is_given.then_some((flag, problem)))
    }
}

type Packer<Extra, Output> = fn(&[u64], u64, Extra) -> Result<Output, Error>;

enum Method {
    Classic(Algorithm),
    MostItems(Packer<usize, variants::Selection>, usize),
    Covering,
    Cardinality(Packer<usize, Solution>, usize),
    Precedence,
    Dynamic,
    /// With the costs, unless each bin costs its size.
    Cost(fn(&[u64], &[BinType]) -> Result<variants::Purchase, Error>, Option<(Vec<u64>, Scale)>),
}

/// The flags, checked.
pub struct Task {
    problem: &'static str,
    algorithm: String,
    method: Method,
}

impl Task {
    pub fn resolve(args: &Args) -> Result<Self, Failure> {
        let flags = &args.variant;
        let name = args.algorithm.as_ref().map(|name| name.trim().to_ascii_lowercase());
        let named =
            registry().find(|row| Some(row.name()) == name.as_deref()).map(|row| row.problem());
        let implied = flags.given().next().map(|(_, problem)| problem).or(named);
        let problem = args.problem.as_deref().or(implied).unwrap_or("classic");
        if let Some((flag, owner)) = flags.given().find(|&(_, owner)| owner != problem) {
            return Err(Failure::refused(format!(
                "{flag} belongs to --problem {owner}, not {problem}"
            )));
        }
        if problem == "classic" {
            let name = name.unwrap_or_else(|| Algorithm::default().to_string());
            let suffix = if args.exact_fit && !name.ends_with("+fit") { "+fit" } else { "" };
            let algorithm: Algorithm = (name + suffix).parse().map_err(Failure::refused)?;
            return Ok(Self {
                problem: "classic",
                algorithm: algorithm.to_string(),
                method: Method::Classic(algorithm),
            });
        }
        if args.exact_fit {
            return Err(Failure::refused(format!(
                "--exact-fit belongs to --problem classic, not {problem}"
            )));
        }
        let unknown = || {
            let name = quoted(name.as_deref().unwrap_or_default());
            Failure::refused(format!(
                "--problem {problem} has no algorithm {name}; choose from {}",
                names_for(problem)
            ))
        };
        let row = algorithms_for(problem)
            .find(|row| name.as_ref().is_none_or(|name| name == row.name()))
            .ok_or_else(unknown)?;
        let need = |flag: &str| Failure::refused(format!("--problem {problem} needs {flag}"));
        let bins = || flags.bins.ok_or_else(|| need("--bins"));
        let max_items = || flags.max_items.ok_or_else(|| need("--max-items"));
        let costs = || {
            if flags.bin_types.is_empty() {
                Err(need("--bin for each type of bin"))
            } else {
                costs(args)
            }
        };
        let method = match (problem, row.name()) {
            ("most-items", "ffi") => Method::MostItems(variants::ffi, bins()?),
            ("most-items", "immd") => Method::MostItems(variants::immd, bins()?),
            ("covering", "ffd-c") => Method::Covering,
            ("cardinality", "ff") => Method::Cardinality(variants::ff_limited, max_items()?),
            ("cardinality", "ffd") => Method::Cardinality(variants::ffd_limited, max_items()?),
            ("cardinality", "ilfd") => Method::Cardinality(variants::ilfd, max_items()?),
            ("precedence", "offd") => Method::Precedence,
            ("dynamic", "dff") => Method::Dynamic,
            ("cost", "cheapest") => Method::Cost(variants::ffd_cheapest, costs()?),
            ("cost", "ffdls") => Method::Cost(variants::ffdls, costs()?),
            ("cost", "ffdlr") => Method::Cost(variants::ffdlr, costs()?),
            (_, name) => return Err(Failure::refused(format!("{name} needs --problem {problem}"))),
        };
        Ok(Self { problem: row.problem(), algorithm: row.name().into(), method })
    }

    pub fn is_search(&self) -> bool {
        matches!(&self.method, Method::Classic(algorithm) if algorithm.is_search())
    }

    /// How to read the files for this problem.
    pub fn options<'a>(&self, args: &'a Args) -> Result<Options<'a>, Failure> {
        let flags = &args.variant;
        let mut options = args.input.options()?;
        options
            .capacities
            .extend(flags.threshold.iter().map(|text| Given { flag: "--threshold", text }));
        options.capacities.extend(
            flags.bin_types.iter().map(|text| Given { flag: "--bin", text: split_cost(text).0 }),
        );
        options.others.extend(flags.ceiling.iter().map(|text| Given { flag: "--ceiling", text }));
        options.oversize = matches!(self.method, Method::Covering);
        options.stays = matches!(self.method, Method::Dynamic);
        options.precedence = matches!(self.method, Method::Precedence);
        Ok(options)
    }

    pub fn solve(&self, instance: &Instance, budget: &Budget) -> Result<Answer, ReadError> {
        self.answer(instance, budget).map_err(|error| match error {
            Error::Cycle { items } => {
                let name = |&item: &usize| {
                    instance.item_name(item).map_or_else(|| item.to_string(), quoted)
                };
                let mut names: Vec<String> = items.iter().take(12).map(name).collect();
                names.extend((items.len() > 12).then(|| "...".into()));
                names.extend(items.first().map(name));
                ReadError::new(format!("the precedences form a cycle: {}", names.join(" before ")))
            }
            error => ReadError::new(error),
        })
    }

    fn answer(&self, instance: &Instance, budget: &Budget) -> Result<Answer, Error> {
        let (sizes, capacity) = (&instance.sizes[..], instance.capacity);
        let fewest = |solution: Solution| {
            (Goal::FewestBins { lower_bound: solution.lower_bound() }, solution.into_packing())
        };
        let mut capacities = Vec::new();
        let (goal, packing) = match &self.method {
            Method::Classic(algorithm) => fewest(algorithm.pack(sizes, capacity, budget)?),
            Method::Cardinality(pack, max_items) => fewest(pack(sizes, capacity, *max_items)?),
            Method::Precedence => fewest(variants::offd(sizes, capacity, &instance.pairs)?),
            Method::Dynamic => fewest(variants::dynamic_ff(sizes, &instance.stays, capacity)?),
            Method::MostItems(pack, bins) => {
                let selection = pack(sizes, capacity, *bins)?;
                (
                    Goal::MostItems { upper_bound: selection.upper_bound() },
                    selection.packing().clone(),
                )
            }
            Method::Covering => {
                let ceiling = instance
                    .others
                    .first()
                    .copied()
                    .unwrap_or(capacity.saturating_add(capacity / 2));
                if ceiling < capacity {
                    return Err(Error::Invalid("--ceiling is under the threshold".into()));
                }
                let covering = variants::ffd_cover(sizes, capacity, ceiling)?;
                (Goal::MostBins { upper_bound: covering.upper_bound() }, covering.packing().clone())
            }
            Method::Cost(pack, costs) => {
                let (costs, scale) = costs
                    .as_ref()
                    .map_or((&instance.capacities, instance.scale), |(costs, scale)| {
                        (costs, *scale)
                    });
                let types: Vec<BinType> = instance
                    .capacities
                    .iter()
                    .zip(costs)
                    .map(|(&capacity, &cost)| BinType::new(capacity, cost))
                    .collect();
                let purchase = pack(sizes, &types)?;
                capacities = purchase.types().iter().map(|&kind| types[kind].capacity()).collect();
                let goal = Goal::LeastCost {
                    cost: purchase.cost(),
                    cost_bound: purchase.lower_bound(),
                    scale,
                    types: purchase.types().to_vec(),
                };
                (goal, purchase.packing().clone())
            }
        };
        Ok(Answer {
            problem: self.problem,
            algorithm: self.algorithm.clone(),
            packing,
            capacities,
            labels: Vec::new(),
            goal,
        })
    }
}

fn split_cost(bin: &str) -> (&str, Option<&str>) {
    bin.split_once(':').map_or((bin, None), |(size, cost)| (size, Some(cost)))
}

fn costs(args: &Args) -> Result<Option<(Vec<u64>, Scale)>, Failure> {
    let bins = &args.variant.bin_types;
    let costs: Vec<Given<'_>> = bins
        .iter()
        .filter_map(|bin| split_cost(bin).1)
        .map(|text| Given { flag: "the cost", text })
        .collect();
    if costs.is_empty() {
        return Ok(None);
    }
    if costs.len() < bins.len() {
        return Err(Failure::refused("give a cost for every --bin, or for none"));
    }
    let notation = Notation { mark: args.input.decimal, ..Notation::default() };
    let costs = Measures::read(&[], &costs, notation).map_err(Failure::refused)?;
    Ok(Some((costs.given, costs.scale)))
}
