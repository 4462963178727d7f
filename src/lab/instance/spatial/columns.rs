//! Several measures from a table with named columns.

use super::{Rows, units::Column};
use crate::lab::instance::{
    Mark, Measures, ReadError,
    columns::{COUNT, NAME},
    measures::whole_numbers,
    table::Table,
};

pub(super) const WIDTH: &[&str] =
    &["width", "widths", "w", "breadth", "largura", "ancho", "largeur", "breite"];
pub(super) const HEIGHT: &[&str] =
    &["height", "heights", "h", "altura", "alto", "hauteur", "höhe", "hoehe"];
pub(super) const LENGTH: &[&str] =
    &["length", "lengths", "l", "depth", "comprimento", "largo", "longueur", "länge", "laenge"];
pub(super) const WEIGHT: &[&str] = &["weight", "weights", "mass", "kg", "peso", "poids", "gewicht"];
/// Headings of names that only pieces and boxes have.
pub(super) const PART: &[&str] =
    &["part", "piece", "box", "type", "box type", "sku", "description"];

/// Reads the names, the demands and the columns at `measures`.
pub(super) fn read<'a>(
    table: &'a Table,
    measures: &[usize],
    mark: Option<Mark>,
) -> Result<(Rows, Vec<Column<'a>>), ReadError> {
    let other = |column: &usize| !measures.contains(column);
    let names = table.first_column(&[NAME, PART].concat()).filter(other);
    let rows = rows_before_total(table, names, measures)?;
    let cells = |column: usize| {
        let mut cells = table.cells(column);
        cells.truncate(rows);
        if cells.iter().any(|cell| cell.text.is_empty()) {
            table.filled_cells(column)?;
        }
        Ok::<_, ReadError>(cells)
    };
    let column = |&at: &usize| Ok(Column { cells: cells(at)?, notation: table.notation(at, mark) });
    let columns = measures.iter().map(column).collect::<Result<Vec<_>, ReadError>>()?;
    let demands = match table.column(COUNT)?.filter(other) {
        Some(count) => whole_numbers(&cells(count)?, table.notation(count, mark))?,
        None => vec![1; rows],
    };
    let lines = table.cells(0).iter().take(rows).map(|cell| cell.line).collect();
    let names =
        names.iter().flat_map(|&at| table.cells(at)).map(|cell| cell.text.to_owned()).collect();
    Ok((Rows { lines, names, demands }, columns))
}

/// A spreadsheet often ends in a row of totals, which must not be packed as one more item.
fn rows_before_total(
    table: &Table,
    names: Option<usize>,
    measures: &[usize],
) -> Result<usize, ReadError> {
    let labels = table.cells(names.unwrap_or(0));
    let is_total = |text: &str| {
        ["total", "totals", "grand total", "sum"]
            .contains(&text.trim_end_matches(':').to_lowercase().as_str())
    };
    let Some(label) = labels.last().filter(|label| is_total(label.text)) else {
        return Ok(labels.len());
    };
    let is_blank_or_sum = |&at: &usize| {
        let cells = table.cells(at);
        let values = Measures::read(&cells, &[], table.notation(at, None)).map(|read| read.values);
        let is_sum = |(last, rest): (&u64, &[u64])| {
            u128::from(*last) == rest.iter().map(|&value| u128::from(value)).sum()
        };
        cells.last().is_some_and(|cell| cell.text.is_empty())
            || values.is_ok_and(|values| values.split_last().is_some_and(is_sum))
    };
    if !measures.iter().any(is_blank_or_sum) {
        return Err(
            label.error("could be a row of totals or an item; delete the row, or rename it")
        );
    }
    Ok(labels.len() - 1)
}
