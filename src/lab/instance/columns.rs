//! A one-dimensional instance from a table with named columns.

use super::item_rows::{self, COUNT, NAME};
use super::measures::{Measures, whole_numbers};
use super::model::{Instance, ReadOptions, SizeCells};
use super::source::{Cell, ReadError, TextFile};
use super::{pairs, table::CsvTable};
use crate::binpack::Problem;

const SIZE: &[&str] = &[
    "size",
    "sizes",
    "item size",
    "file size",
    "filesize",
    "bytes",
    "tamanho",
    "tamaño",
    "taille",
    "größe",
    "groesse",
];
/// These stand for the size only in a table that has none of the above.
const MEASURE: &[&str] =
    &["size", "weight", "weights", "length", "lengths", "width", "duration", "peso"];
pub(super) const RECTANGLES: &str = "for rectangles add --problem strip or --problem sheets";
const ARRIVAL: &[&str] = &["arrival", "arrive", "arrives", "start"];
const DEPARTURE: &[&str] = &["departure", "depart", "departs", "end"];
const AFTER: &[&str] = &["after", "predecessors", "predecessor", "depends on"];

/// The file as a table, if it has a header with a size column.
pub(super) fn find(
    source: &TextFile,
    options: &ReadOptions<'_>,
) -> Result<Option<CsvTable>, ReadError> {
    let Some(name) = options.size_column else {
        return CsvTable::find(source, &[SIZE, MEASURE].concat());
    };
    let missing =
        || ReadError::new(format!("no header has a column called {}", super::quoted(name)));
    CsvTable::find(source, &[&name.to_lowercase()])?.ok_or_else(missing).map(Some)
}

pub(super) fn read(
    name: &str,
    mut table: CsvTable,
    options: &ReadOptions<'_>,
) -> Result<Instance, ReadError> {
    let size = match options.size_column {
        Some(name) => table.required_column(&[&name.to_lowercase()])?,
        None => table.column(SIZE)?.map_or_else(|| table.required_column(MEASURE), Ok)?,
    };
    let is_width = options.size_column.is_none() && table.first_column(&["width"]) == Some(size);
    if is_width && table.first_column(&["height"]).is_some() {
        let cause = "there are widths and heights; for one of them alone give --size-column";
        return Err(ReadError::new(cause).with_hint(RECTANGLES));
    }
    let names = table.first_column(NAME);
    let count = table.column(COUNT)?.filter(|&count| count != size);
    item_rows::drop_total(&mut table, names, |table, label| {
        confirm_total(table, label, size, count, options)
    })?;
    let demands = item_rows::demands(&table, count, options.mark)?.unwrap_or_default();
    let notation = table.notation(size, options.mark);
    let mut sizes = table.filled_cells(size)?;
    let units = table.first_column(&["unit"]).map(|unit| table.cells(unit)).unwrap_or_default();
    let with_units: Vec<String> = sizes
        .iter()
        .zip(units)
        .map(|(size, unit)| format!("{} {}", size.text, unit.text))
        .collect();
    for (size, text) in sizes.iter_mut().zip(&with_units) {
        size.text = text.trim_end();
    }
    let draft = SizeCells { name: name.into(), capacity: None, sizes, demands, notation };
    let mut instance = draft.finish(options, &mut 0)?;
    instance.names = item_rows::names(&table, names);
    if options.stays {
        read_stays(&table, options, &mut instance)?;
    } else if table.first_column(&ARRIVAL[..1]).is_some() {
        instance.unused.push(Problem::Dynamic);
    }
    if options.precedence {
        if let Some(after) = table.column(AFTER)? {
            instance.pairs = pairs::from_column(&table.cells(after), &instance)?;
        }
    } else if table.first_column(AFTER).is_some() {
        instance.unused.push(Problem::Precedence);
    }
    Ok(instance)
}

/// The last row's size must be blank, or the sum of those above it, with or without their demands.
fn confirm_total(
    table: &CsvTable,
    label: Cell<'_>,
    size: usize,
    count: Option<usize>,
    options: &ReadOptions<'_>,
) -> Result<(), ReadError> {
    let cells = table.cells(size);
    if cells.last().is_some_and(|cell| !cell.text.is_empty()) {
        let mut values = Measures::read(&cells, &[], table.notation(size, options.mark))?.values;
        let stated = values.pop().map_or(0, u128::from);
        let demands = match count {
            Some(count) => whole_numbers(
                &table.cells(count)[..values.len()],
                table.notation(count, options.mark),
            )?,
            None => vec![1; values.len()],
        };
        let weighted = values.iter().zip(demands).fold(0u128, |sum, (&size, demand)| {
            sum.saturating_add(u128::from(size) * u128::from(demand))
        });
        if stated != weighted && stated != values.iter().map(|&size| u128::from(size)).sum() {
            return Err(label.error("is not the sum of the rows above it; delete the row, or rename it if it is an item"));
        }
    }
    Ok(())
}

fn read_stays(
    table: &CsvTable,
    options: &ReadOptions<'_>,
    instance: &mut Instance,
) -> Result<(), ReadError> {
    let arrival = table.required_column(ARRIVAL)?;
    let cells =
        [table.filled_cells(arrival)?, table.filled_cells(table.required_column(DEPARTURE)?)?]
            .concat();
    let times = Measures::read(&cells, &[], table.notation(arrival, options.mark))?;
    if times.scale.bytes {
        return Err(ReadError::new("arrivals and departures must be plain numbers, without units"));
    }
    instance.time_scale = times.scale;
    let (arrivals, departures) = times.values.split_at(cells.len() / 2);
    for (row, (&arrival, &departure)) in arrivals.iter().zip(departures).enumerate() {
        if departure <= arrival {
            return Err(ReadError::at(cells[row].line, "the departure must be after the arrival"));
        }
        let items = instance.row_items(row);
        instance.stays.extend(items.map(|_| arrival..departure));
    }
    Ok(())
}
