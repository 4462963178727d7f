//! Chapter V of the thesis, computed afresh.

use super::comparison::{Measure, ThesisTable};
use super::published_v as published;
use super::recipe::{Computed, Setup, TableError};
use crate::binpack::spatial::sheets::{self, Closing, Sheets};
use crate::binpack::spatial::strip::{self, Strip};
use crate::binpack::spatial::{Rect, Rotation, check, generate};
use crate::binpack::{Budget, generate::Rng};

const ROTATIONS: [Rotation; 2] = [Rotation::Fixed, Rotation::Allowed];
const STRIP_COLUMNS: [&str; 2] = ["bi-mmd", "bi-mmd --rotate"];
/// GERADOR's sides count hundredths, since Table V.17's lengths have two decimals.
const SQUARE: Rect = Rect::new(10_000, 10_000);
/// This gives five pieces a square on average, which is what the thesis has.
const DOMAIN: usize = 7;
const TRIALS: usize = 20;

fn rectangles() -> Vec<Rect> {
    published::TABLE_13.iter().map(|&(along, across)| Rect::new(across, along)).collect()
}

/// The length of a checked packing.
fn length(
    algorithm: strip::Algorithm,
    width: u64,
    pieces: &[Rect],
    rotation: Rotation,
) -> Result<f64, TableError> {
    let layout = algorithm.pack(&Strip::new(width, pieces, rotation)?, &Budget::default())?;
    check::strip(width, pieces, rotation, layout.placements())?;
    Ok(layout.length() as f64)
}

/// BI-MMD's length without and with rotation.
fn lengths(width: u64, pieces: &[Rect]) -> Result<Vec<f64>, TableError> {
    let length = |rotation| length(strip::Algorithm::BiMmd, width, pieces, rotation);
    ROTATIONS.into_iter().map(length).collect()
}

/// Lengths and yields on (width, number of rectangles) from Table V.13.
fn on_the_list(cases: &[(u64, usize)], published: &[[f64; 2]]) -> Result<Vec<Measure>, TableError> {
    let pieces = rectangles();
    let ours = cases
        .iter()
        .map(|&(width, count)| lengths(width, &pieces[..count]))
        .collect::<Result<Vec<_>, _>>()?;
    let used = |row: usize, length: f64| {
        let (width, count) = cases[row];
        100.0 * pieces[..count].iter().map(|piece| piece.area()).sum::<u128>() as f64
            / (width as f64 * length)
    };
    Ok(vec![
        Measure::new("length", 0, &STRIP_COLUMNS, cases.len(), |row, column| {
            (ours[row][column], Some(published[row][column]))
        }),
        Measure::new("percent used", 2, &STRIP_COLUMNS, cases.len(), |row, column| {
            (used(row, ours[row][column]), Some(used(row, published[row][column])))
        }),
    ])
}

const TIES: &str = "The thesis does not say in which order it takes rectangles of equal length.";

pub fn table_14(setup: &Setup<'_>) -> Computed {
    let counts = (10..=100).step_by(10);
    let cases: Vec<_> = counts.clone().map(|count| (100, count)).collect();
    let title = "BI-MMD on the first rectangles of Table V.13, strip width 100".into();
    let measures = on_the_list(&cases, &published::TABLE_14)?;
    Ok(ThesisTable::curve(setup.id, title, "pieces", counts).with(measures, TIES))
}

pub fn table_15(setup: &Setup<'_>) -> Computed {
    let widths = (60..=140).step_by(20);
    let cases: Vec<_> = widths.clone().map(|width| (width as u64, 100)).collect();
    let title = "BI-MMD on the 100 rectangles of Table V.13".into();
    let measures = on_the_list(&cases, &published::TABLE_15)?;
    Ok(ThesisTable::curve(setup.id, title, "width", widths).with(measures, TIES))
}

/// For each of `rows` rows, the means over the trials of `figures` on the pieces of 10, 20, ...
/// squares. One seed gives both tables the same pieces, as the thesis does.
fn means(
    setup: &Setup<'_>,
    rows: usize,
    figures: impl Fn(&[Rect]) -> Result<Vec<f64>, TableError> + Sync,
) -> Result<Vec<Vec<f64>>, TableError> {
    let trials = setup.trials.unwrap_or(TRIALS);
    let trial = |index: usize| {
        let squares = 10 * (index / trials + 1);
        let mut rng = Rng::new(setup.seed).fork(squares as u64).fork((index % trials) as u64);
        figures(&generate::gerador(&mut rng, squares, DOMAIN, SQUARE)?)
    };
    let all = setup.runner.map(rows * trials, trial).into_iter().collect::<Result<Vec<_>, _>>()?;
    let mean = |row: &[Vec<f64>]| {
        (0..row[0].len())
            .map(|at| row.iter().map(|trial| trial[at]).sum::<f64>() / trials as f64)
            .collect()
    };
    Ok(all.chunks(trials).map(mean).collect())
}

pub fn table_16(setup: &Setup<'_>) -> Computed {
    let ours = means(setup, 10, |pieces| {
        let mut figures = Vec::new();
        for sheet in [SQUARE, Rect { width: 2 * SQUARE.width, ..SQUARE }] {
            for rotation in ROTATIONS {
                let sheets = Sheets::new(sheet, pieces, rotation)?;
                for closing in [Closing::AtOnce, Closing::AfterStack] {
                    let layout = sheets::bi_mmd(&sheets, closing);
                    check::sheets(sheet, pieces, rotation, layout.placements())?;
                    figures.push(layout.count() as f64);
                }
            }
        }
        figures.push(pieces.len() as f64);
        Ok(figures)
    })?;
    let columns = ["bi-mmd", "bi-mmd-pec", "bi-mmd --rotate", "bi-mmd-pec --rotate"];
    let sheets = |name, first: usize| {
        Measure::new(name, 1, &columns, 10, |row, column| {
            (ours[row][first + column], Some(published::TABLE_16[row][first + column]))
        })
    };
    let measures = vec![
        sheets("sheets of 100 x 100", 0),
        sheets("sheets of 200 x 100", 4),
        Measure::new("pieces", 0, &["gerador"], 10, |row, _| {
            (ours[row][8], Some(published::PIECES[row]))
        }),
    ];
    let trials = setup.trials.unwrap_or(TRIALS);
    let title = format!("BI-MMD on squares of 100 x 100 cut up by GERADOR, mean of {trials}");
    let note = "The optimum is the number of squares, or half of it. The thesis has one draw, from a generator that it does not describe.";
    Ok(ThesisTable::curve(setup.id, title, "squares", (10..=100).step_by(10)).with(measures, note))
}

pub fn table_17(setup: &Setup<'_>) -> Computed {
    let ours = means(setup, 5, |pieces| lengths(2 * SQUARE.width, pieces))?;
    let figures = |row: usize, column: usize, unit: f64| {
        (ours[row][column] / 100.0 / unit, Some(published::TABLE_17[row][column] / unit))
    };
    let measures = vec![
        Measure::new("length", 2, &STRIP_COLUMNS, 5, |row, column| figures(row, column, 1.0)),
        Measure::new("ratio", 3, &STRIP_COLUMNS, 5, |row, column| {
            figures(row, column, 500.0 * (row + 1) as f64)
        }),
    ];
    let trials = setup.trials.unwrap_or(TRIALS);
    let title = format!("BI-MMD on a strip, with the pieces of Table V.16, mean of {trials}");
    let note = "The strip is 200 wide, the only width at which those pieces have these optima. The printed 529.69 is read as 592.69.";
    Ok(ThesisTable::curve(setup.id, title, "optimum", (500..=2500).step_by(500))
        .with(measures, note))
}

/// Not a table of the thesis: every one-pass strip algorithm on its list.
pub fn rivals(setup: &Setup<'_>) -> Computed {
    let algorithms: Vec<_> =
        strip::Algorithm::all().filter(|&algorithm| algorithm != strip::Algorithm::Best).collect();
    let mut ours = Vec::new();
    for rotation in ROTATIONS {
        let length = |&algorithm: &_| length(algorithm, 100, &rectangles(), rotation);
        ours.push(algorithms.iter().map(length).collect::<Result<Vec<_>, TableError>>()?);
    }
    let published = |row: usize, column: usize| {
        (algorithms[row] == strip::Algorithm::BiMmd).then_some(published::TABLE_14[9][column])
    };
    let figures = |row: usize, column: usize| (ours[column][row], published(row, column));
    let lengths = Measure::new("length", 0, &["fixed", "--rotate"], algorithms.len(), figures);
    let title = "BI-MMD and its rivals on the 100 rectangles of Table V.13, strip width 100".into();
    let table = ThesisTable {
        is_curve: false,
        ..ThesisTable::curve(setup.id, title, "method", &algorithms)
    };
    Ok(table.with(vec![lengths], "The thesis describes the rivals but does not run them."))
}
