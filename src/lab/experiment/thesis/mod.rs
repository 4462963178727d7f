//! Chapter IV of the thesis, computed afresh.

pub mod comparison;
mod lists;
mod published_iv;
mod published_v;
pub mod rectangles;
mod sampled;

use super::{
    parallel::Runner,
    thesis::comparison::{Column, Comparison, Measure},
};
use crate::binpack::Error;

/// What a table is computed with.
pub struct Setup<'a> {
    pub seed: u64,
    /// Trials for each row, in place of the thesis's 50.
    pub trials: Option<usize>,
    pub runner: &'a Runner<'a>,
}

/// A table's id, and how to compute it.
pub type Recipe = (&'static str, fn(&'static str, &Setup<'_>) -> Result<Comparison, Error>);

pub const TABLES: &[Recipe] = &[
    ("IV.3", sampled::table_3),
    ("IV.4", sampled::table_4),
    ("IV.5", sampled::table_5),
    ("IV.6", sampled::table_6),
    ("IV.7", sampled::table_7),
    ("IV.8", sampled::table_8),
    ("IV.9", sampled::table_9),
    ("IV.11", lists::table_11),
    ("IV.13", sampled::table_13),
    ("IV.14", sampled::table_14),
    ("IV.problems", lists::problems),
];

/// The columns of most tables, in the thesis's order.
const SEVEN: [&str; 7] = ["ffd", "mmd", "mmd-at", "mmd-if", "mmd-r1", "mmd-mf", "nfd"];

/// Pairs `ours(row, column)` with the published figures, which are in units of the last decimal.
fn measure<const N: usize>(
    name: &'static str,
    decimals: usize,
    algorithms: [&str; N],
    published: &[[u16; N]],
    ours: impl Fn(usize, usize) -> Option<f64>,
) -> Measure {
    let unit = 10f64.powi(decimals as i32);
    let column = |(column, algorithm): (usize, &str)| Column {
        algorithm: algorithm.into(),
        ours: (0..published.len()).map(|row| ours(row, column)).collect(),
        published: published.iter().map(|row| Some(f64::from(row[column]) / unit)).collect(),
    };
    Measure { name, decimals, columns: algorithms.into_iter().enumerate().map(column).collect() }
}
