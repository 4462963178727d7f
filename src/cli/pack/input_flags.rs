//! Flags that `pack` and `experiment` share.

use std::time::Duration;

use clap::ValueEnum;
use clap::builder::{PossibleValue, PossibleValuesParser};

use super::spatial;
use crate::{
    binpack::Budget,
    cli::Failure,
    lab::instance::{Format, Given, Mark, Options},
    sys::interrupt_flag,
};

/// A longer limit is surely a slip, and far longer ones overflow a clock.
const MAX_SECONDS: f64 = 365.0 * 86_400.0;

/// How to read instance files.
#[derive(clap::Args)]
#[command(next_help_heading = "Input")]
pub struct Input {
    /// What a bin holds: 150, 99.5 or 4.7GB. Lists and CSV need it; it replaces a file's own
    #[arg(long, short, value_name = "SIZE", allow_negative_numbers = true)]
    pub capacity: Option<String>,
    /// The files' layout, if it should not be guessed
    #[arg(long, ignore_case = true, value_parser = formats())]
    pub format: Option<String>,
    /// The decimal mark, for files in which numbers such as 1,234 leave it unclear
    #[arg(long, value_name = "MARK", ignore_case = true)]
    pub decimal: Option<Mark>,
    /// The CSV column that holds the sizes, if it is not called size
    #[arg(long, value_name = "NAME")]
    pub size_column: Option<String>,
}

fn formats() -> PossibleValuesParser {
    let own = Format::value_variants().iter().filter_map(Format::to_possible_value);
    let spatial = spatial::FORMATS.iter().map(|&(name, help)| PossibleValue::new(name).help(help));
    PossibleValuesParser::new(own.chain(spatial))
}

impl Input {
    /// The options for reading a classic instance.
    pub fn options(&self) -> Result<Options<'_>, Failure> {
        let format = |name: &str| {
            Format::from_str(name, true).map_err(|_| {
                Failure::refused(format!(
                    "--format {name} is not one-dimensional; name its --problem"
                ))
            })
        };
        let format = self.format.as_deref().map(format).transpose()?;
        if self.size_column.is_some() && format.is_some_and(|format| format != Format::Csv) {
            return Err(Failure::refused("--size-column belongs to --format csv"));
        }
        Ok(Options {
            format,
            mark: self.decimal,
            size_column: self.size_column.as_deref(),
            capacities: self
                .capacity
                .iter()
                .map(|text| Given { flag: "--capacity", text })
                .collect(),
            ..Options::default()
        })
    }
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

/// The budget for one instance. Ctrl-C makes a search give its best so far; anything else has
/// nothing to save, and is left to end at once.
pub fn budget(time_limit: Option<Duration>, is_search: bool) -> Budget {
    let budget = time_limit.into_iter().fold(Budget::default(), Budget::with_time_limit);
    if is_search { budget.with_stop_flag(interrupt_flag()) } else { budget }
}
