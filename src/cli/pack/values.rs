//! Parsers of the values of flags.

use std::time::Duration;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use crate::binpack::Problem;
use crate::lab::Keywords;

/// A longer limit is surely a slip, and far longer ones overflow a clock.
const MAX_SECONDS: f64 = 365.0 * 86_400.0;

pub fn keyword<T: Copy + Send + Sync>(keywords: Keywords<T>) -> impl TypedValueParser<Value = T> {
    keyword_as_typed(keywords).map(|(value, _)| value)
}

/// The value, and the word as the user typed it.
pub fn keyword_as_typed<T: Copy + Send + Sync>(
    keywords: Keywords<T>,
) -> impl TypedValueParser<Value = (T, String)> {
    let possible = keywords.iter().filter_map(|&(value, names, help)| {
        let (name, aliases) = names.split_first()?;
        Some((value, PossibleValue::new(name).aliases(aliases).help(help)))
    });
    one_of(possible.collect())
}

pub fn problem_among(
    problems: impl Iterator<Item = Problem>,
) -> impl TypedValueParser<Value = Problem> {
    one_of(problems.map(|problem| (problem, problem.name().into())).collect())
        .map(|(problem, _)| problem)
}

fn one_of<T: Copy + Send + Sync + 'static>(
    values: Vec<(T, PossibleValue)>,
) -> impl TypedValueParser<Value = (T, String)> {
    let names = PossibleValuesParser::new(values.iter().map(|(_, name)| name.clone()));
    names.try_map(move |text| {
        let found = values.iter().find(|(_, name)| name.matches(&text, true));
        found.map(|&(value, _)| (value, text)).ok_or("it is not one of the possible values")
    })
}

/// Reads `2`, `0.5s`, `300ms`, `1m` or `1h`.
pub fn parse_time_limit(text: &str) -> Result<Duration, String> {
    let text = text.trim().to_ascii_lowercase();
    let number = text.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let unit = match &text[number.len()..] {
        "ms" => Some(0.001),
        "" | "s" | "sec" => Some(1.0),
        "m" | "min" => Some(60.0),
        "h" => Some(3600.0),
        _ => None,
    };
    let seconds = number.trim().parse::<f64>().ok().zip(unit).map(|(number, unit)| number * unit);
    let seconds = seconds.filter(|seconds| (0.0..=MAX_SECONDS).contains(seconds));
    seconds
        .map(|seconds| Duration::from_secs_f64(seconds.abs()))
        .ok_or_else(|| "write a time of at most a year, such as 2, 0.5s, 300ms or 1m".into())
}

pub fn parse_share(text: &str) -> Result<f64, &'static str> {
    let (number, whole) =
        text.trim().strip_suffix('%').map_or((text, 1.0), |number| (number, 100.0));
    let share = number.trim().parse::<f64>().ok().map(|number| number / whole);
    share
        .filter(|share| (0.0..=1.0).contains(share))
        .ok_or("write a share from 0 to 1, or from 0% to 100%")
}
