//! What a table of items has for any problem: names, demands, and perhaps a row of totals.

use super::measures::whole_numbers;
use super::number::Mark;
use super::source::{Cell, ReadError};
use super::table::CsvTable;

/// The headings of a column of names, the likeliest first.
pub const NAME: &[&str] = &[
    "name",
    "names",
    "item name",
    "path",
    "file name",
    "filename",
    "file",
    "label",
    "title",
    "item",
    "task",
    "nome",
    "nombre",
    "nom",
    "id",
];
/// The headings of a column of demands.
pub const COUNT: &[&str] = &[
    "count",
    "counts",
    "demand",
    "demands",
    "multiplicity",
    "frequency",
    "quantity",
    "qty",
    "copies",
    "pieces",
    "pcs",
    "quantidade",
    "cantidad",
    "quantité",
    "anzahl",
    "menge",
];
const TOTAL: &[&str] = &["total", "totals", "grand total", "sum"];

/// A spreadsheet often ends in a row of totals, which must not be packed as one more item. If the
/// last row is labelled as one, it is removed once `confirm`, which is given the label, agrees.
pub fn drop_total(
    table: &mut CsvTable,
    names: Option<usize>,
    confirm: impl FnOnce(&CsvTable, Cell<'_>) -> Result<(), ReadError>,
) -> Result<(), ReadError> {
    let is_total = |label: &Cell<'_>| {
        TOTAL.iter().any(|total| label.text.trim_end_matches(':').eq_ignore_ascii_case(total))
    };
    if let Some(label) = table.cells(names.unwrap_or(0)).pop().filter(is_total) {
        confirm(table, label)?;
        table.pop();
    }
    Ok(())
}

/// Each row's name; empty if there is no such column.
pub fn names(table: &CsvTable, column: Option<usize>) -> Vec<String> {
    column.iter().flat_map(|&at| table.cells(at)).map(|cell| cell.text.to_owned()).collect()
}

/// Each row's demand, if there is such a column.
pub fn demands(
    table: &CsvTable,
    column: Option<usize>,
    mark: Option<Mark>,
) -> Result<Option<Vec<u64>>, ReadError> {
    column.map(|at| whole_numbers(&table.filled_cells(at)?, table.notation(at, mark))).transpose()
}
