//! Unequal bins as the command line describes them, and the generalised problem that they make.

use std::path::Path;

use crate::{
    binpack::{Packing, exact::Generalised},
    cli::{
        Failure,
        pack::{
            Args,
            report::{Answer, Goal},
        },
    },
    lab::instance::{
        Extras, Given, Instance, Measures, Notation, Options, ReadError, Scale, Source, quoted,
        read_pairs,
    },
};

/// More bins than this are surely a slip.
const MAX_BINS: usize = 1_000_000;
/// Where sizes are bytes, slack is priced by the gigabyte: 10 to this power.
const GIGABYTE_DIGITS: u32 = 9;

/// One `--bin [NAME=][COUNTx]SIZE[:COST[:SLACK-COST]]`.
struct Kind<'a> {
    name: String,
    count: usize,
    /// `None` for bins of the instance's own capacity.
    size: Option<&'a str>,
    costs: Vec<&'a str>,
}

impl<'a> Kind<'a> {
    fn parse(text: &'a str, place: usize) -> Self {
        let (name, rest) = text.split_once('=').unwrap_or(("", text));
        let counted = rest.split_once(['x', 'X', '*']);
        let counted = counted.and_then(|(count, rest)| Some((count.trim().parse().ok()?, rest)));
        let (count, rest) = counted.unwrap_or((1, rest));
        let mut parts = rest.split(':');
        let name =
            if name.trim().is_empty() { format!("type {}", place + 1) } else { name.trim().into() };
        Self { name, count, size: parts.next(), costs: parts.collect() }
    }
}

/// A file of pairs, after the kind of bin that it is for, if not for all.
type PairsFile<'a> = (Option<usize>, &'a Path, Source);

pub struct Bins<'a> {
    kinds: Vec<Kind<'a>>,
    /// For each bin, its place in `kinds`.
    pub types: Vec<usize>,
    /// The cost and the cost of slack of each kind, in turn.
    costs: Measures,
    pairs: Vec<PairsFile<'a>>,
}

/// A generalised problem, and how its integer costs relate to those written.
pub struct Priced {
    pub problem: Generalised,
    pub scale: Scale,
}

impl<'a> Bins<'a> {
    /// Reads `--bin`, or else `--bins`, and the files of pairs.
    pub fn parse(args: &'a Args, free: bool) -> Result<Self, Failure> {
        let texts = args.variant.bin_types.iter().enumerate();
        let mut kinds: Vec<Kind<'_>> =
            texts.map(|(place, text)| Kind::parse(text, place)).collect();
        match (args.variant.bins, kinds.is_empty()) {
            (None, false) => {}
            (Some(count), true) => kinds.push(Kind { count, size: None, ..Kind::parse("", 0) }),
            _ => {
                return Err(Failure::refused(
                    "give either --bin for each kind of bin, or --bins for equal ones",
                ));
            }
        }
        let total = kinds.iter().fold(0, |total: usize, kind| total.saturating_add(kind.count));
        let priced = kinds.iter().filter(|kind| !kind.costs.is_empty()).count();
        let repeated = |(place, kind): (usize, &Kind<'_>)| {
            kinds[..place].iter().any(|earlier| earlier.name.eq_ignore_ascii_case(&kind.name))
        };
        let faults = [
            (!(1..=MAX_BINS).contains(&total), "there must be from 1 to 1,000,000 bins"),
            (free && priced > 0, "a knapsack has no cost; write --bin [NAME=][COUNTx]SIZE"),
            (priced > 0 && priced < kinds.len(), "give a cost for every --bin, or for none"),
            (
                kinds.iter().any(|kind| kind.costs.len() > 2),
                "write --bin [NAME=][COUNTx]SIZE[:COST[:SLACK-COST]]",
            ),
            (kinds.iter().enumerate().any(repeated), "two --bin flags have the same name"),
        ];
        if let Some((_, cause)) = faults.into_iter().find(|&(found, _)| found) {
            return Err(Failure::refused(cause));
        }
        let costs = kinds.iter().flat_map(|kind| {
            let cost = |at: usize, default| kind.costs.get(at).copied().unwrap_or(default);
            [
                Given { flag: "the cost", text: cost(0, "1") },
                Given { flag: "the cost of slack", text: cost(1, "0") },
            ]
        });
        let notation = Notation { mark: args.input.decimal, ..Notation::default() };
        let costs =
            Measures::read(&[], &costs.collect::<Vec<_>>(), notation).map_err(Failure::refused)?;
        let types =
            kinds.iter().enumerate().flat_map(|(place, kind)| vec![place; kind.count]).collect();
        Ok(Self { pairs: open_pairs(args, &kinds)?, kinds, types, costs })
    }

    /// How to read the items.
    pub fn options(&self, args: &'a Args) -> Result<Options<'a>, Failure> {
        let mut options = Options { oversize: true, ..args.input.options()? };
        let sizes = self.kinds.iter().filter_map(|kind| kind.size);
        options.capacities.extend(sizes.map(|text| Given { flag: "--bin", text }));
        Ok(options)
    }

    /// The answer that a packing of all the bins makes: those in use, with `goal` told their kinds.
    pub fn answer(
        &self,
        problem: &'static str,
        instance: &Instance,
        packing: &Packing,
        goal: impl FnOnce(Vec<usize>) -> Goal,
    ) -> Answer {
        let used = packing.bins().zip(&self.types).filter(|(items, _)| !items.is_empty());
        let types: Vec<usize> = used.clone().map(|(_, &kind)| kind).collect();
        let named = types.iter().filter(|_| self.kinds.len() > 1);
        Answer {
            problem,
            algorithm: "exact".into(),
            packing: used.map(|(items, _)| items.iter().copied()).collect(),
            capacities: types.iter().map(|&kind| instance.capacities[kind]).collect(),
            labels: named.map(|&kind| self.kinds[kind].name.clone()).collect(),
            goal: goal(types),
        }
    }

    /// The problem of loading the instance into these bins. Its scale may become finer.
    pub fn generalised(
        &self,
        args: &'a Args,
        path: &Path,
        source: &Source,
        instance: &mut Instance,
    ) -> Result<Priced, Failure> {
        let in_file = |error: ReadError| Failure::refused(error.in_file(path));
        let refused = |error| in_file(ReadError::new(error));
        let options = self.options(args)?;
        let names: Vec<&str> = self.kinds.iter().map(|kind| kind.name.as_str()).collect();
        let extras = Extras::new(source, &options).map_err(in_file)?;
        let own = extras.own_sizes(&names, instance, &options).map_err(in_file)?;
        let mut problem = Generalised::new(&instance.sizes).map_err(refused)?;

        // A cost of slack times a size has the decimal places of both.
        let (costs, _) = self.costs.given.as_chunks::<2>();
        let digits = match (costs.iter().any(|cost| cost[1] > 0), instance.scale.bytes) {
            (false, _) => 0,
            (true, false) => instance.scale.decimals,
            (true, true) => GIGABYTE_DIGITS,
        };
        for &kind in &self.types {
            let cost = costs[kind][0].saturating_mul(10_u64.saturating_pow(digits));
            let capacity = instance.capacities[kind];
            let bin = problem.add_bin(capacity, cost, costs[kind][1]).map_err(refused)?;
            for &(item, size) in &own[kind] {
                problem.set_size(item, bin, size.unwrap_or(u64::MAX)).map_err(refused)?;
            }
        }
        for (kind, path, source) in &self.pairs {
            let pairs = read_pairs(source, instance)
                .map_err(|error| Failure::refused(error.in_file(path)))?;
            // A row of several items that is paired with itself keeps its items from each other.
            for (first, second) in pairs.into_iter().filter(|(first, second)| first != second) {
                let mut bins = (0..self.types.len()).filter(|&bin| Some(self.types[bin]) == *kind);
                match kind {
                    Some(_) => bins.try_for_each(|bin| problem.keep_apart_in(first, second, bin)),
                    None => problem.keep_apart(first, second),
                }
                .map_err(refused)?;
            }
        }
        Ok(Priced {
            problem,
            scale: Scale { decimals: self.costs.scale.decimals + digits, bytes: false },
        })
    }
}

fn open_pairs<'a>(args: &'a Args, kinds: &[Kind<'_>]) -> Result<Vec<PairsFile<'a>>, Failure> {
    let mut files: Vec<_> = args.variant.pairs.iter().map(|path| (None, path.as_path())).collect();
    for text in &args.exact.pairs_in {
        let (name, path) = text.split_once('=').unwrap_or_default();
        let kind = kinds.iter().position(|kind| kind.name.eq_ignore_ascii_case(name.trim()));
        let unknown =
            || format!("--pairs-in {} must start with the name of a --bin and =", quoted(text));
        files.push((Some(kind.ok_or_else(|| Failure::refused(unknown()))?), Path::new(path)));
    }
    let open = |(kind, path): (_, &'a Path)| match Source::open(path) {
        Ok(source) => Ok((kind, path, source)),
        Err(error) => Err(Failure::refused(error.in_file(path))),
    };
    files.into_iter().map(open).collect()
}

/// Heads a model with the worth of one unit of its objective, where that is not 1.
pub fn with_cost_unit(priced: &Priced, model: String) -> String {
    match priced.scale.decimals {
        0 => model,
        _ => format!("\\ The objective counts units of {}\n{model}", priced.scale.exact(1_u64)),
    }
}
