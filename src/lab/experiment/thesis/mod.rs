//! The thesis's tables, computed afresh beside the published figures.

mod comparison;
mod lists;
mod published_iv;
mod published_v;
mod recipe;
mod rectangles;
mod sampled;

use std::io::Write;

use super::{Output, result_table::ResultTable};
use crate::lab::{Error, JobEnd, JobResult};
use comparison::ThesisTable;
use recipe::{
    Instances::{Printed, Random},
    Recipe, Setup,
};

const DEFAULT_SEED: u64 = 1992;

const TABLES: &[Recipe] = &[
    ("IV.3", Random, sampled::table_3),
    ("IV.4", Random, sampled::table_4),
    ("IV.5", Random, sampled::table_5),
    ("IV.6", Random, sampled::table_6),
    ("IV.7", Random, sampled::table_7),
    ("IV.8", Random, sampled::table_8),
    ("IV.9", Random, sampled::table_9),
    ("IV.9b", Random, sampled::table_9b),
    ("IV.11", Printed, lists::table_11),
    ("IV.13", Random, sampled::table_13),
    ("IV.14", Random, sampled::table_14),
    ("IV.14b", Random, sampled::table_14b),
    ("IV.problems", Printed, lists::problems),
    ("V.14", Printed, rectangles::table_14),
    ("V.15", Printed, rectangles::table_15),
    ("V.16", Random, rectangles::table_16),
    ("V.17", Random, rectangles::table_17),
    ("V.rivals", Printed, rectangles::rivals),
];

/// Each table's chapter and number, as in `IV.3`.
pub fn ids() -> impl Iterator<Item = &'static str> {
    TABLES.iter().map(|&(id, ..)| id)
}

/// Computes and prints the tables whose ids are wanted.
pub fn run(
    is_wanted: impl Fn(&str) -> bool,
    seed: Option<u64>,
    trials: Option<usize>,
    output: &Output,
) -> JobResult {
    let recipes = || TABLES.iter().filter(|(id, ..)| is_wanted(id));
    if recipes().all(|&(_, instances, _)| instances == Printed)
        && (seed.is_some() || trials.is_some())
    {
        output
            .console
            .note("--seed and --trials have no effect, since these tables are not random");
    }
    let seed = seed.unwrap_or(DEFAULT_SEED);
    let tables: Result<Vec<_>, _> = output.with_progress(|runner| {
        recipes().map(|(id, _, compute)| compute(&Setup { id, seed, trials, runner })).collect()
    });
    let tables = tables.map_err(|error| Error::Failed(error.to_string()))?;
    let figures = ResultTable::of(tables.iter().flat_map(ThesisTable::figures));
    let json = |rows| serde_json::json!({"experiment": "thesis", "seed": seed, "rows": rows});
    output.plot(|| tables.iter().flat_map(ThesisTable::charts).collect())?;
    output.print(&figures, json, |out| {
        for (place, table) in tables.iter().enumerate() {
            if place > 0 {
                writeln!(out)?;
            }
            table.write_text(out)?;
        }
        Ok(())
    })?;
    Ok(JobEnd::Done)
}
