//! Rectangles for a strip or for sheets.

use super::columns::{self, HEIGHT, LENGTH, WIDTH};
use super::lines::{NumberLines, fields};
use super::rows::{misfit, refusal, side_limit};
use super::units::{self, Quantities};
use super::{Rows, SpatialOptions, UnitScale, options::wrong_format};
use crate::binpack::spatial::{Error, Layout, MAX_PIECES, Rect, Rotation};
use crate::lab::instance::measures::{Column, whole_number};
use crate::lab::instance::source::Cell;
use crate::lab::instance::table::CsvTable;
use crate::lab::instance::{FileFormat, Notation, ReadError, TextFile};

#[derive(Debug, Clone, Default)]
pub struct Rectangles {
    pub name: String,
    /// The strip's width, or the sheet's width and height.
    pub container: Vec<u64>,
    /// In input order, with demands expanded.
    pub pieces: Vec<Rect>,
    pub row_of: Vec<usize>,
    pub rows: Rows,
    pub units: UnitScale,
}

/// An instance as the cells of its file.
struct RectangleCells<'a> {
    name: String,
    /// The container's width and height, as far as the file gives them.
    container: Vec<Cell<'a>>,
    rows: Rows,
    /// Widths, then heights.
    columns: Vec<Column<'a>>,
}

impl Rectangles {
    /// The instances in a file, for a container of one side (a strip) or two.
    pub fn read(
        source: &TextFile,
        options: &SpatialOptions<'_>,
        sides: usize,
    ) -> Result<Vec<Self>, ReadError> {
        let mut table = match options.format {
            // The comments of the class layout, such as "H(I),W(I)", would pass for a header.
            None if source
                .lines()
                .take(10)
                .any(|line| line.text.to_uppercase().contains("W(I)")) =>
            {
                None
            }
            None | Some(FileFormat::Csv) => CsvTable::find(source, WIDTH)?,
            Some(_) => None,
        };
        let drafts = match (&mut table, options.format) {
            (Some(table), _) => {
                let measures = [table.required_column(WIDTH)?, height_column(table)?];
                let (rows, columns) = columns::read(table, &measures, options.mark)?;
                vec![RectangleCells {
                    name: source.name.clone(),
                    container: Vec::new(),
                    rows,
                    columns,
                }]
            }
            (None, Some(FileFormat::Csv)) => return Err(no_header()),
            (None, Some(FileFormat::Hopper)) => hopper(source, options)?,
            (None, Some(FileFormat::Classes)) => classes(source, options)?,
            (None, Some(FileFormat::List)) => list(source, options)?,
            (None, Some(other)) => return Err(wrong_format(other, "hopper, 2bp, list, csv")),
            (None, None) => guess(source, options)?,
        };
        let mut room = MAX_PIECES;
        drafts.into_iter().map(|draft| draft.finish(options, sides, &mut room)).collect()
    }

    pub fn is_strip(&self) -> bool {
        self.container.len() == 1
    }

    /// The length of strip, or the number of sheets, that a layout takes.
    pub fn used_by(&self, layout: &Layout) -> u64 {
        if self.is_strip() { layout.length() } else { layout.count() as u64 }
    }

    /// The sheet, or for a strip a square of its width.
    pub fn sheet(&self) -> Rect {
        Rect::new(self.container[0], self.container[self.container.len() - 1])
    }

    /// The library's refusal, with the piece's name and line.
    pub fn explain(&self, error: &Error, rotation: Rotation) -> ReadError {
        let is_strip = self.is_strip();
        let noun = if is_strip { "strip of width" } else { "sheet of" };
        let container = format!("the {noun} {}", self.units.sides(&self.container));
        let (item, cause) = match *error {
            Error::ZeroSide { item } => (item, "has a side of zero".to_owned()),
            Error::LongSide { item } => {
                (item, format!("has a side above {}", side_limit(self.units.scale)))
            }
            Error::DoesNotFit { item } => {
                let (piece, sheet) = (self.pieces[item], self.sheet());
                let fits_turned =
                    piece.height <= sheet.width && (is_strip || piece.width <= sheet.height);
                (item, misfit(&container, fits_turned, rotation, " either way round"))
            }
            _ => return refusal(error, &container, self.units.scale),
        };
        let Rect { width, height } = self.pieces[item];
        self.rows.error(self.row_of[item], "piece", &self.units.sides(&[width, height]), &cause)
    }
}

impl RectangleCells<'_> {
    fn finish(
        mut self,
        options: &SpatialOptions<'_>,
        sides: usize,
        room: &mut usize,
    ) -> Result<Rectangles, ReadError> {
        let mut given = Vec::new();
        if let Some(container) = options.container {
            given = units::sides(container, &["WIDTH", "HEIGHT"][..sides])?;
        } else if let Some(cells) = self.container.get(..sides) {
            self.columns.push(Column { cells: cells.to_vec(), notation: Notation::default() });
        } else if sides == 1 {
            return Err(ReadError::new("this file names no strip; give its width with --width"));
        } else {
            return Err(ReadError::new(
                "this file names no sheet; give one with --sheet WIDTHxHEIGHT",
            ));
        }
        let Quantities { columns, given, units } = units::read(&self.columns, &given)?;
        let row_of = self.rows.expand(room)?;
        let pieces =
            row_of.iter().map(|&row| Rect::new(columns[0][row], columns[1][row])).collect();
        let container = columns.get(2).cloned().unwrap_or(given);
        Ok(Rectangles { name: self.name, container, pieces, row_of, rows: self.rows, units })
    }
}

/// A cutting list calls the second side its length. A table with both is one of boxes or has a
/// thickness, and which two sides are meant is unclear.
fn height_column(table: &CsvTable) -> Result<usize, ReadError> {
    table
        .column(&[HEIGHT, LENGTH].concat())?
        .map_or_else(|| table.required_column(&["height", "length"]), Ok)
}

fn no_header() -> ReadError {
    ReadError::new(
        "found no rectangles; a table needs a header with columns called width and height",
    )
}

fn guess<'a>(
    source: &'a TextFile,
    options: &SpatialOptions<'_>,
) -> Result<Vec<RectangleCells<'a>>, ReadError> {
    let lines = NumberLines::of(source);
    let head = &lines.rest()[..lines.rest().len().min(2)];
    let shape: Vec<usize> = head.iter().map(|&line| fields(line, 2).len()).collect();
    match shape[..] {
        [] => Err(no_header()),
        [1, 1] => match (hopper(source, options), classes(source, options)) {
            (Ok(_), Ok(_)) => Err(ReadError::new(
                "this could be in either of two layouts; add --format hopper or --format 2bp",
            )),
            (Ok(drafts), Err(_)) | (Err(_), Ok(drafts)) => Ok(drafts),
            (Err(_), Err(error)) if head[0].text.contains(char::is_alphabetic) => Err(error),
            (Err(error), Err(_)) => Err(error),
        },
        [1, ..] => hopper(source, options),
        // Words above the numbers may be headings in an order that a list does not have.
        _ if source.lines().next().is_some_and(|first| first.line != head[0].line) => {
            Err(no_header().with_hint("if each line is a width and a height, add --format list"))
        }
        _ => list(source, options),
    }
}

fn list<'a>(
    source: &'a TextFile,
    options: &SpatialOptions<'_>,
) -> Result<Vec<RectangleCells<'a>>, ReadError> {
    let mut lines = NumberLines::of(source);
    let (rows, columns) =
        lines.rows(lines.rest().len().max(1), 2, "a width and a height", options.mark)?;
    Ok(vec![RectangleCells { name: source.name.clone(), container: Vec::new(), rows, columns }])
}

fn hopper<'a>(
    source: &'a TextFile,
    options: &SpatialOptions<'_>,
) -> Result<Vec<RectangleCells<'a>>, ReadError> {
    let mut lines = NumberLines::of(source);
    let count = lines.count(1, false)?;
    let container = lines.take(1, 2, "the strip's width, and perhaps a height")?;
    let (rows, columns) = lines.rows(count, 2, "a width and a height", options.mark)?;
    Ok(vec![RectangleCells { name: source.name.clone(), container, rows, columns }])
}

/// This layout gives heights before widths.
fn classes<'a>(
    source: &'a TextFile,
    options: &SpatialOptions<'_>,
) -> Result<Vec<RectangleCells<'a>>, ReadError> {
    let mut lines = NumberLines::of(source);
    let mut drafts = Vec::new();
    while drafts.is_empty() || !lines.rest().is_empty() {
        lines.take(1, 1, "the class of the next instance, by the count of the last")?;
        let count = lines.count(2, true)?;
        let serial = whole_number(lines.take(2, 2, "the instance's two serial numbers")?[1])?;
        let mut container = lines.take(2, 2, "the sheet's height and width")?;
        let (rows, mut columns) = lines.rows(count, 2, "a height and a width", options.mark)?;
        container.reverse();
        columns.reverse();
        drafts.push(RectangleCells {
            name: format!("{}_{serial}", source.name),
            container,
            rows,
            columns,
        });
    }
    Ok(drafts)
}
