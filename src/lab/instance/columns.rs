//! A one-dimensional instance from a table with named columns.

use super::{
    measures::{Measures, whole_numbers},
    model::{Draft, Instance, Options},
    pairs,
    source::{ReadError, Source},
    table::Table,
};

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
pub(super) const RECTANGLES: &str = "for rectangles add --problem strip or --problem sheets";
const ARRIVAL: &[&str] = &["arrival", "arrive", "arrives", "start"];
const DEPARTURE: &[&str] = &["departure", "depart", "departs", "end"];
const AFTER: &[&str] = &["after", "predecessors", "predecessor", "depends on"];
const TOTAL: &[&str] = &["total", "totals", "grand total", "sum"];

/// The file as a table, if it has a header with a size column.
pub(super) fn find(source: &Source, options: &Options<'_>) -> Result<Option<Table>, ReadError> {
    let Some(name) = options.size_column else {
        return Table::find(source, &[SIZE, MEASURE].concat());
    };
    let missing =
        || ReadError::new(format!("no header has a column called {}", super::quoted(name)));
    Table::find(source, &[&name.to_lowercase()])?.ok_or_else(missing).map(Some)
}

pub(super) fn read(
    name: &str,
    mut table: Table,
    options: &Options<'_>,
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
    drop_total(&mut table, size, names, count, options)?;
    let demands = match count {
        Some(count) => {
            whole_numbers(&table.filled_cells(count)?, table.notation(count, options.mark))?
        }
        None => Vec::new(),
    };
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
    let draft = Draft { name: name.into(), capacity: None, sizes, demands, notation };
    let mut instance = draft.finish(options, &mut 0)?;
    if let Some(names) = names {
        instance.names = table.cells(names).iter().map(|cell| cell.text.to_owned()).collect();
    }
    if options.stays {
        read_stays(&table, options, &mut instance)?;
    } else if table.first_column(&ARRIVAL[..1]).is_some() {
        instance.unused.push("dynamic");
    }
    if options.precedence {
        if let Some(after) = table.column(AFTER)? {
            instance.pairs = pairs::from_column(&table.cells(after), &instance)?;
        }
    } else if table.first_column(AFTER).is_some() {
        instance.unused.push("precedence");
    }
    Ok(instance)
}

/// A spreadsheet often ends in a row of totals, which must not be packed as one more item.
fn drop_total(
    table: &mut Table,
    size: usize,
    names: Option<usize>,
    count: Option<usize>,
    options: &Options<'_>,
) -> Result<(), ReadError> {
    let is_total = |text: &str| {
        TOTAL.iter().any(|total| text.trim_end_matches(':').eq_ignore_ascii_case(total))
    };
    let label = table.cells(names.unwrap_or(0)).pop().filter(|label| is_total(label.text));
    let Some(label) = label else { return Ok(()) };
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
    table.pop();
    Ok(())
}

fn read_stays(
    table: &Table,
    options: &Options<'_>,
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
