//! A one-dimensional instance from a table with named columns.

use super::item_table::{ItemTable, TableRules};
use super::measures::{Column, Measures};
use super::model::{Instance, ReadOptions, SizeCells};
use super::source::{ReadError, TextFile};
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

const RULES: TableRules = TableRules {
    more_names: &[],
    measures_may_name: true,
    is_total: |items| items.ends_in_sum(items.measures[0], items.demand_column()?, items.mark),
    not_total: "is not the sum of the rows above it; delete the row, or rename it if it is an item",
};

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
    let items = ItemTable::new(&mut table, &[size], options.mark, &RULES)?;
    let (demands, names) = (items.demands()?, items.names());
    let Column { cells: mut sizes, notation } = table.filled(size, options.mark)?;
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
    instance.names = names;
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
    instance.table = options.keeps_table.then_some(table);
    Ok(instance)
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
