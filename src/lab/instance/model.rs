//! A one-dimensional instance, and what the user says about reading one.

use std::ops::Range;

use super::format::FileFormat;
use super::measures::{Given, Measures};
use super::number::Mark;
use super::scale::Scale;
use super::source::{Cell, ReadError};
use super::table::CsvTable;
use crate::text::grouped;

/// The most items in one file, once demands are expanded.
pub const MAX_ITEMS: u64 = 20_000_000;

/// What the user says about reading a file.
#[derive(Debug, Clone, Default)]
pub struct ReadOptions<'a> {
    pub format: Option<FileFormat>,
    pub mark: Option<Mark>,
    pub size_column: Option<&'a str>,
    pub count_column: Option<&'a str>,
    /// They replace the file's capacity, and the largest bounds the items.
    pub capacities: Vec<Given<'a>>,
    /// For covering: the most that a bin may be filled to.
    pub ceiling: Option<Given<'a>>,
    /// Items may be above the capacity, as in covering.
    pub oversize: bool,
    /// Read the columns of arrivals and departures.
    pub stays: bool,
    /// Read the column of predecessors.
    pub precedence: bool,
    /// Keep the table, for the columns of profits and of sizes in particular bins.
    pub keeps_table: bool,
}

/// A one-dimensional instance.
#[derive(Default)]
pub struct Instance {
    pub name: String,
    /// The largest of `capacities`.
    pub capacity: u64,
    /// Those of [`ReadOptions::capacities`], or else the file's.
    pub capacities: Vec<u64>,
    /// That of [`ReadOptions::ceiling`].
    pub ceiling: Option<u64>,
    /// In input order, with demands expanded.
    pub sizes: Vec<u64>,
    pub scale: Scale,
    /// Empty for bytes, and if none was named.
    pub unit: String,
    /// The name of each row; empty if the file has none.
    pub names: Vec<String>,
    /// For each row, one past its last item.
    pub(super) row_ends: Vec<u32>,
    pub stays: Vec<Range<u64>>,
    pub time_scale: Scale,
    pub pairs: Vec<(usize, usize)>,
    /// What the user may not expect about how it was read.
    pub(super) notes: Vec<String>,
    /// The table that it was read from, with [`ReadOptions::keeps_table`].
    pub(super) table: Option<CsvTable>,
}

impl Instance {
    /// An instance that comes from no file.
    pub fn of_sizes(sizes: Vec<u64>, capacity: u64) -> Self {
        Self { sizes, capacity, capacities: vec![capacity], ..Self::default() }
    }

    /// What the user may not expect about how it was read.
    pub fn notes(&self) -> Vec<String> {
        self.table.iter().flat_map(CsvTable::notes).chain(self.notes.iter().cloned()).collect()
    }

    /// The item's name, if it has one.
    pub fn item_name(&self, item: usize) -> Option<&str> {
        let row = self.row_ends.partition_point(|&end| end as usize <= item);
        self.names.get(row).map(String::as_str).filter(|name| !name.is_empty())
    }

    pub(super) fn row_items(&self, row: usize) -> Range<usize> {
        row.checked_sub(1).map_or(0, |before| self.row_ends[before] as usize)
            ..self.row_ends[row] as usize
    }
}

/// An instance as the cells of its file.
#[derive(Default)]
pub(super) struct SizeCells<'a> {
    pub(super) name: String,
    pub(super) capacity: Option<Cell<'a>>,
    pub(super) sizes: Vec<Cell<'a>>,
    /// One for each size, or none at all.
    pub(super) demands: Vec<u64>,
    pub(super) notation: super::measures::Notation<'a>,
}

impl SizeCells<'_> {
    /// Reads the numbers and expands the demands. `total` counts the items of the whole file.
    pub(super) fn finish(
        self,
        options: &ReadOptions<'_>,
        total: &mut u64,
    ) -> Result<Instance, ReadError> {
        let Self { name, capacity: own, sizes: mut cells, demands, mut notation } = self;
        let own = own.filter(|_| options.capacities.is_empty());
        let rows = cells.len();
        cells.extend(own);
        notation.mark = options.mark;
        let given = [&options.capacities[..], options.ceiling.as_slice()].concat();
        let Measures { mut values, given: mut capacities, scale, unit, note } =
            Measures::read(&cells, &given, notation)?;
        let ceiling = options.ceiling.and_then(|_| capacities.pop());
        capacities.extend(values.drain(rows..));
        let Some(&capacity) = capacities.iter().max() else {
            return Err(ReadError::new("this file names no capacity; give one with --capacity"));
        };
        if capacities.contains(&0) {
            let cause = "the capacity must be above zero";
            return Err(
                own.map_or_else(|| ReadError::new(cause), |cell| ReadError::at(cell.line, cause))
            );
        }
        let demand = |row: usize| demands.get(row).copied().unwrap_or(1);
        let before = *total;
        let mut row_ends = Vec::with_capacity(rows);
        for (row, (&size, cell)) in values.iter().zip(&cells).enumerate() {
            if size > capacity && demand(row) > 0 && !options.oversize {
                let (size, capacity) = (scale.full(size), scale.full(capacity));
                let cause = format!("the size {size} is above the capacity {capacity}");
                return Err(ReadError::at(cell.line, cause));
            }
            *total = total.saturating_add(demand(row));
            if *total > MAX_ITEMS {
                return Err(too_many(cell.line, MAX_ITEMS));
            }
            row_ends.push((*total - before) as u32);
        }
        let copies = |(row, &size): (usize, &u64)| std::iter::repeat_n(size, demand(row) as usize);
        let sizes = if demands.is_empty() {
            values
        } else {
            values.iter().enumerate().flat_map(copies).collect()
        };
        Ok(Instance {
            name,
            capacities,
            ceiling,
            scale,
            unit,
            notes: note.into_iter().collect(),
            row_ends,
            ..Instance::of_sizes(sizes, capacity)
        })
    }
}

pub(super) fn too_many(line: usize, limit: u64) -> ReadError {
    ReadError::at(line, format!("this takes the file past the limit of {} items", grouped(limit)))
}
