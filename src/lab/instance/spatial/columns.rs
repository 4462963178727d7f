//! Several measures from a table with named columns.

use super::Rows;
use crate::lab::instance::item_table::{ItemTable, TableRules};
use crate::lab::instance::{Mark, ReadError, measures::Column, table::CsvTable};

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

const RULES: TableRules = TableRules {
    more_names: PART,
    measures_may_name: false,
    // Not every measure has a sum that means anything, so one is enough.
    is_total: |items| {
        Ok(items.measures.iter().any(|&at| items.ends_in_sum(at, None, None) == Ok(true)))
    },
    not_total: "could be a row of totals or an item; delete the row, or rename it",
};

/// Reads the names, the demands and the columns at `measures`.
pub(super) fn read<'a>(
    table: &'a mut CsvTable,
    measures: &[usize],
    mark: Option<Mark>,
) -> Result<(Rows, Vec<Column<'a>>), ReadError> {
    let items = ItemTable::new(table, measures, mark, &RULES)?;
    let (columns, lines, mut demands) = (items.columns()?, items.lines(), items.demands()?);
    demands.resize(lines.len(), 1);
    Ok((Rows { lines, names: items.names(), demands }, columns))
}
