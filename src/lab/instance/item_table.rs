//! A table of items for any problem: measures, names, demands, and perhaps a row of totals.

use super::measures::{Column, Measures, whole_numbers};
use super::number::Mark;
use super::source::ReadError;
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

/// Where the tables of one kind of item differ from the others.
pub struct TableRules {
    /// Headings of names, after those of [`NAME`].
    pub more_names: &'static [&'static str],
    /// Whether a column of measures may also give the names.
    pub measures_may_name: bool,
    /// Whether the numbers of the last row agree with its being labelled a total.
    pub is_total: fn(&ItemTable<'_>) -> Result<bool, ReadError>,
    /// What is said of the label when they do not.
    pub not_total: &'static str,
}

/// The rows of a table that are items.
pub struct ItemTable<'a> {
    csv: &'a CsvTable,
    /// The columns that hold sizes, sides or weights.
    pub measures: Vec<usize>,
    pub mark: Option<Mark>,
    names: Option<usize>,
}

impl<'a> ItemTable<'a> {
    /// A spreadsheet often ends in a row of totals, which must not be packed as one more item, so
    /// it is removed from `csv`.
    pub fn new(
        csv: &'a mut CsvTable,
        measures: &[usize],
        mark: Option<Mark>,
        rules: &TableRules,
    ) -> Result<Self, ReadError> {
        let names = csv.first_column(&[NAME, rules.more_names].concat());
        let names = names.filter(|at| rules.measures_may_name || !measures.contains(at));
        let is_total = |text: &str| {
            TOTAL.iter().any(|total| text.trim_end_matches(':').eq_ignore_ascii_case(total))
        };
        if let Some(label) = csv.cells(names.unwrap_or(0)).pop().filter(|cell| is_total(cell.text))
        {
            if !(rules.is_total)(&ItemTable { csv, measures: measures.to_vec(), mark, names })? {
                return Err(label.error(rules.not_total));
            }
            csv.pop();
        }
        Ok(Self { csv, measures: measures.to_vec(), mark, names })
    }

    /// The cells of each measure, none of them empty.
    pub fn columns(&self) -> Result<Vec<Column<'a>>, ReadError> {
        self.measures.iter().map(|&at| self.csv.filled(at, self.mark)).collect()
    }

    /// Each row's name; empty if there is no such column.
    pub fn names(&self) -> Vec<String> {
        let cells = self.names.iter().flat_map(|&at| self.csv.cells(at));
        cells.map(|cell| cell.text.to_owned()).collect()
    }

    /// The line of the file that each row is on.
    pub fn lines(&self) -> Vec<usize> {
        self.csv.cells(0).iter().map(|cell| cell.line).collect()
    }

    pub fn demand_column(&self) -> Result<Option<usize>, ReadError> {
        Ok(self.csv.column(COUNT)?.filter(|at| !self.measures.contains(at)))
    }

    /// Each row's demand; empty if there is no such column.
    pub fn demands(&self) -> Result<Vec<u64>, ReadError> {
        let Some(at) = self.demand_column()? else { return Ok(Vec::new()) };
        let Column { cells, notation } = self.csv.filled(at, self.mark)?;
        whole_numbers(&cells, notation)
    }

    /// Whether a column's last cell is blank, or is the sum of those above it. With the column of
    /// `weights`, their weighted sum will do as well.
    pub fn ends_in_sum(
        &self,
        at: usize,
        weights: Option<usize>,
        mark: Option<Mark>,
    ) -> Result<bool, ReadError> {
        let cells = self.csv.cells(at);
        if cells.last().is_none_or(|cell| cell.text.is_empty()) {
            return Ok(true);
        }
        let mut values = Measures::read(&cells, &[], self.csv.notation(at, mark))?.values;
        let stated = values.pop().map_or(0, u128::from);
        let values = values.into_iter().map(u128::from);
        if let Some(at) = weights {
            let weights =
                whole_numbers(&self.csv.cells(at)[..values.len()], self.csv.notation(at, mark))?;
            let products = values.clone().zip(weights).map(|(value, by)| value * u128::from(by));
            if stated == products.fold(0, u128::saturating_add) {
                return Ok(true);
            }
        }
        Ok(stated == values.sum())
    }
}
