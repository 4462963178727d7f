//! The flags of strips, sheets and loads.

use crate::{
    binpack::spatial::Rotation,
    cli::{Failure, pack::Input},
    lab::instance::{Given, spatial::Options},
};

/// More values for `--format`, each with its help.
pub const FORMATS: &[(&str, &str)] = &[
    ("hopper", "Rectangles: count, strip width, then \"width height\" lines (Hopper and Turton)"),
    (
        "2bp",
        "Rectangles: many problems of \"height width\" lines (Berkey and Wang, Martello and Vigo)",
    ),
];

/// The flags that `pack` and `experiment` share.
#[derive(clap::Args)]
#[group(id = "shape")]
#[command(next_help_heading = "Two and three dimensions")]
pub struct Shape {
    /// strip, sheets, loading: let pieces turn by a quarter; boxes stay upright
    #[arg(long)]
    rotate: bool,
    /// strip: the strip's width; it replaces a file's own
    #[arg(long, value_name = "WIDTH", conflicts_with_all = ["capacity", "sheet"])]
    width: Option<String>,
    /// sheets: the size of a sheet, such as 2440x1220; it replaces a file's own
    #[arg(long, value_name = "WxH", conflicts_with = "capacity")]
    sheet: Option<String>,
}

#[derive(clap::Args)]
#[group(id = "spatial")]
pub struct Flags {
    #[command(flatten)]
    pub(super) shape: Shape,
    /// loading: the vehicle's inside, such as 1360x245x270 or 13.6x2.45x2.7m
    #[arg(
        long,
        value_name = "LxWxH",
        conflicts_with = "capacity",
        help_heading = "Two and three dimensions"
    )]
    vehicle: Option<String>,
    /// loading: the most weight that it may carry [default: no limit]
    #[arg(long, value_name = "WEIGHT", help_heading = "Two and three dimensions")]
    payload: Option<String>,
    /// loading: the least share of its floor that a strip must cover, as 0.9 or 90% [default: 80%]
    #[arg(long, value_name = "SHARE", value_parser = parse_share, help_heading = "Two and three dimensions")]
    pub(super) min_efficiency: Option<f64>,
}

fn parse_share(text: &str) -> Result<f64, &'static str> {
    let (number, whole) =
        text.trim().strip_suffix('%').map_or((text, 1.0), |number| (number, 100.0));
    let share = number.trim().parse::<f64>().ok().map(|number| number / whole);
    share
        .filter(|share| (0.0..=1.0).contains(share))
        .ok_or("write a share from 0 to 1, or from 0% to 100%")
}

fn given<'a>(flag: &'static str, text: &'a Option<String>) -> Option<Given<'a>> {
    text.as_deref().map(|text| Given { flag, text })
}

/// Refuses the first flag that was given and that `problem` does not own.
fn refuse_strays(flags: &[(bool, &str, &[&str])], problem: &str) -> Result<(), Failure> {
    match flags.iter().find(|(is_given, _, owners)| *is_given && !owners.contains(&problem)) {
        Some((_, flag, owners)) => Err(Failure::refused(format!(
            "{flag} belongs to --problem {}, not {problem}",
            owners.join(" or ")
        ))),
        None => Ok(()),
    }
}

impl Shape {
    pub fn rotation(&self) -> Rotation {
        if self.rotate { Rotation::Allowed } else { Rotation::Fixed }
    }

    /// `--width` or `--sheet`.
    pub fn container(&self) -> Option<Given<'_>> {
        given("--width", &self.width).or(given("--sheet", &self.sheet))
    }

    pub fn refuse_strays(&self, problem: &str) -> Result<(), Failure> {
        let flags: [(bool, &str, &[&str]); 3] = [
            (self.width.is_some(), "--width", &["strip"]),
            (self.sheet.is_some(), "--sheet", &["sheets"]),
            (self.rotate, "--rotate", &["strip", "sheets", "loading"]),
        ];
        refuse_strays(&flags, problem)
    }

    /// How to read files. `--capacity` may stand for any container.
    pub fn options<'a>(
        &'a self,
        input: &'a Input,
        format: Option<&'a str>,
    ) -> Result<Options<'a>, Failure> {
        if input.size_column.is_some() {
            return Err(Failure::refused("--size-column is for one dimension only"));
        }
        let container = self.container().or(given("--capacity", &input.capacity));
        Ok(Options { format, mark: input.decimal, container, payload: None })
    }
}

impl Flags {
    pub(super) fn implied(&self) -> Option<&'static str> {
        let flags = [
            (&self.shape.width, "strip"),
            (&self.shape.sheet, "sheets"),
            (&self.vehicle, "loading"),
        ];
        flags.into_iter().find_map(|(flag, problem)| flag.as_ref().and(Some(problem)))
    }

    pub(super) fn refuse_strays(&self, problem: &str) -> Result<(), Failure> {
        self.shape.refuse_strays(problem)?;
        let flags: [(bool, &str, &[&str]); 3] = [
            (self.vehicle.is_some(), "--vehicle", &["loading"]),
            (self.payload.is_some(), "--payload", &["loading"]),
            (self.min_efficiency.is_some(), "--min-efficiency", &["loading"]),
        ];
        refuse_strays(&flags, problem)
    }

    pub(super) fn options<'a>(
        &'a self,
        input: &'a Input,
        format: Option<&'a str>,
    ) -> Result<Options<'a>, Failure> {
        let options = self.shape.options(input, format)?;
        let container = given("--vehicle", &self.vehicle).or(options.container);
        Ok(Options { container, payload: given("--payload", &self.payload), ..options })
    }
}
