//! `--bin`, `--bins` and the files of pairs.

use std::path::Path;

use super::flags::Args;
use crate::lab::instance::{Given, Measures, Notation, PairsFile, ReadOptions, Scale, quoted};
use crate::lab::problem::{BinKind, BinKinds, GeneralisedSolver, KnapsackSolver};
use crate::lab::{Error, Result, refuse};

/// More bins than this are surely a slip.
const MAX_BINS: usize = 1_000_000;
const SOME_COSTS: &str = "give a cost for every --bin, or for none";

/// One `--bin [NAME=][COUNTx]SIZE[:COST[:SLACK-COST]]`.
struct BinFlag<'a> {
    name: String,
    count: usize,
    /// `None` for bins of the instance's own capacity.
    size: Option<&'a str>,
    costs: Vec<&'a str>,
}

impl<'a> BinFlag<'a> {
    fn parse((place, text): (usize, &'a str)) -> Self {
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

/// `--bin SIZE[:COST]`, as `--problem cost` takes it.
pub fn size_and_cost(bin: &str) -> (&str, Option<&str>) {
    bin.split_once(':').map_or((bin, None), |(size, cost)| (size, Some(cost)))
}

/// The cost of each `--bin SIZE[:COST]`, if they have any.
pub fn type_costs(args: &Args) -> Result<Option<(Vec<u64>, Scale)>> {
    let bins = &args.variant.bin_types;
    let costs = bins.iter().filter_map(|bin| size_and_cost(bin).1);
    let costs: Vec<_> = costs.map(|text| Given { flag: "the cost", text }).collect();
    match costs.len() {
        0 => Ok(None),
        count if count < bins.len() => Err(Error::refused(SOME_COSTS)),
        _ => read_costs(args, &costs).map(Some),
    }
}

fn read_costs(args: &Args, costs: &[Given<'_>]) -> Result<(Vec<u64>, Scale)> {
    let notation = Notation { mark: args.input.decimal, ..Notation::default() };
    let costs = Measures::read(&[], costs, notation).map_err(Error::refused)?;
    Ok((costs.given, costs.scale))
}

pub fn knapsacks(args: &Args) -> Result<KnapsackSolver<'_>> {
    kinds(args, Costs::Refused).map(KnapsackSolver)
}

pub fn generalised(args: &Args) -> Result<GeneralisedSolver<'_>> {
    let bins = kinds(args, Costs::Allowed)?;
    let mut files: Vec<_> = args.variant.pairs.iter().map(|path| (None, path.as_path())).collect();
    for text in &args.exact.pairs_in {
        let (name, path) = text.split_once('=').unwrap_or_default();
        let kind = bins.kinds.iter().position(|kind| kind.name.eq_ignore_ascii_case(name.trim()));
        if kind.is_none() {
            let text = quoted(text);
            refuse!("--pairs-in {text} must start with the name of a --bin and =");
        }
        files.push((kind, Path::new(path)));
    }
    let open = |(kind, path)| Ok((kind, PairsFile::open(path).map_err(Error::in_file(path))?));
    let pairs = files.into_iter().map(open).collect::<Result<_>>()?;
    Ok(GeneralisedSolver { bins, pairs })
}

#[derive(PartialEq)]
enum Costs {
    Allowed,
    Refused,
}

/// Reads `--bin`, or else `--bins`.
fn kinds(args: &Args, costs: Costs) -> Result<BinKinds<'_>> {
    let flags = match (args.variant.bins, &args.variant.bin_types[..]) {
        (None, texts @ [_, ..]) => {
            texts.iter().map(String::as_str).enumerate().map(BinFlag::parse).collect()
        }
        (Some(count), []) => vec![BinFlag { count, size: None, ..BinFlag::parse((0, "")) }],
        _ => refuse!("give either --bin for each kind of bin, or --bins for equal ones"),
    };
    let total = flags.iter().fold(0, |total: usize, flag| total.saturating_add(flag.count));
    let priced = flags.iter().filter(|flag| !flag.costs.is_empty()).count();
    let repeated = |(place, flag): (usize, &BinFlag<'_>)| {
        flags[..place].iter().any(|earlier| earlier.name.eq_ignore_ascii_case(&flag.name))
    };
    if !(1..=MAX_BINS).contains(&total) {
        refuse!("there must be from 1 to 1,000,000 bins");
    } else if costs == Costs::Refused && priced > 0 {
        refuse!("a knapsack has no cost; write --bin [NAME=][COUNTx]SIZE");
    } else if priced > 0 && priced < flags.len() {
        refuse!("{SOME_COSTS}");
    } else if flags.iter().any(|flag| flag.costs.len() > 2) {
        refuse!("write --bin [NAME=][COUNTx]SIZE[:COST[:SLACK-COST]]");
    } else if flags.iter().enumerate().any(repeated) {
        refuse!("two --bin flags have the same name");
    }
    let given = flags.iter().flat_map(|flag| {
        let cost = |at: usize, default| flag.costs.get(at).copied().unwrap_or(default);
        [
            Given { flag: "the cost", text: cost(0, "1") },
            Given { flag: "the cost of slack", text: cost(1, "0") },
        ]
    });
    let (costs, cost_scale) = read_costs(args, &given.collect::<Vec<_>>())?;
    let mut options = ReadOptions { oversize: true, keeps_table: true, ..args.input.options()? };
    let sizes = flags.iter().filter_map(|flag| flag.size);
    options.capacities.extend(sizes.map(|text| Given { flag: "--bin", text }));
    let kinds = flags.into_iter().zip(costs.as_chunks().0).map(|(flag, &[cost, slack_cost])| {
        BinKind { name: flag.name, count: flag.count, cost, slack_cost }
    });
    Ok(BinKinds { kinds: kinds.collect(), cost_scale, options })
}
