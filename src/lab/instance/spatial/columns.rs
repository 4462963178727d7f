//! Several measures from a table with named columns.

use super::{Rows, units::Column};
use crate::lab::instance::item_rows::{self, COUNT, NAME};
use crate::lab::instance::{Mark, Measures, ReadError, source::Cell, table::CsvTable};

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
    table: &'a mut CsvTable,
    measures: &[usize],
    mark: Option<Mark>,
) -> Result<(Rows, Vec<Column<'a>>), ReadError> {
    let other = |column: &usize| !measures.contains(column);
    let names = table.first_column(&[NAME, PART].concat()).filter(other);
    item_rows::drop_total(table, names, |table, label| confirm_total(table, label, measures))?;
    let table = &*table;
    let column = |&at: &usize| {
        Ok(Column { cells: table.filled_cells(at)?, notation: table.notation(at, mark) })
    };
    let columns = measures.iter().map(column).collect::<Result<Vec<_>, ReadError>>()?;
    let lines: Vec<usize> = table.cells(0).iter().map(|cell| cell.line).collect();
    let demands = item_rows::demands(table, table.column(COUNT)?.filter(other), mark)?;
    let demands = demands.unwrap_or_else(|| vec![1; lines.len()]);
    Ok((Rows { lines, names: item_rows::names(table, names), demands }, columns))
}

/// In the last row, some measure must be blank or the sum of those above it.
fn confirm_total(table: &CsvTable, label: Cell<'_>, measures: &[usize]) -> Result<(), ReadError> {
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
    Ok(())
}
