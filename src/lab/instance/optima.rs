//! A table of optimal, or best known, results.

use std::collections::HashMap;
use std::path::Path;

use super::measures::{Measures, Scale, whole_numbers};
use super::source::{ReadError, TextFile};
use super::table::CsvTable;
use crate::binpack::spatial::Rotation;

const BINS: &[&str] = &["optimum", "optima", "optimal", "opt"];
const SPATIAL: &[&str] =
    &["optimum", "optimal", "opt", "optimal height", "optimal length", "best known"];

/// Which published tables a file follows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum OptimaLayout {
    /// Whole numbers of bins, by file or name, and perhaps by family.
    Bins,
    /// Lengths or counts by name, and perhaps by serial number within a file. The rotation chooses
    /// between two columns of best known results.
    Spatial(Rotation),
}

/// Optima by instance name, in lower case.
#[derive(Default)]
pub struct Optima {
    /// The family, which may be empty, and the optimum.
    by_name: HashMap<String, Vec<(String, u64)>>,
    scale: Scale,
}

impl Optima {
    pub fn read(source: &TextFile, layout: OptimaLayout) -> Result<Self, ReadError> {
        let headings = match layout {
            OptimaLayout::Bins => BINS.to_vec(),
            OptimaLayout::Spatial(Rotation::Fixed) => [&["best known oriented"], SPATIAL].concat(),
            OptimaLayout::Spatial(Rotation::Allowed) => {
                [&["best known rotation"], SPATIAL].concat()
            }
        };
        let missing = || ReadError::new("no header has a column called optimum");
        let table = CsvTable::find(source, &headings)?.ok_or_else(missing)?;
        let (values, scale, name_headings, qualifier): (_, _, &[&str], _) =
            if layout == OptimaLayout::Bins {
                let at = table.required_column(&headings)?;
                let values = whole_numbers(&table.filled_cells(at)?, table.notation(at, None))?;
                (
                    values,
                    Scale::default(),
                    &["file", "instance", "name", "file name", "filename"],
                    "family",
                )
            } else {
                let at = table.first_column(&headings).ok_or_else(missing)?;
                let read = Measures::read(&table.filled_cells(at)?, &[], table.notation(at, None))?;
                (read.values, read.scale, &["instance", "name", "file"], "absolute no")
            };
        let names = table.first_column(name_headings);
        let names = names.map_or_else(|| table.required_column(&name_headings[..3]), Ok)?;
        let qualifiers = table.column(&[qualifier])?.map(|column| table.cells(column));
        let mut optima = Self { scale, ..Self::default() };
        for (row, (cell, value)) in table.filled_cells(names)?.into_iter().zip(values).enumerate() {
            let qualifier = qualifiers.as_ref().map(|cells| cells[row].text);
            let (family, name) = layout.family_and_name(&cell.text.to_lowercase(), qualifier);
            let known = optima.by_name.entry(name).or_default();
            if known.iter().any(|(other, optimum)| *other == family && *optimum != value) {
                return Err(cell.error("is listed twice, with different optima"));
            }
            known.push((family, value));
        }
        Ok(optima)
    }

    /// The optimum under the first of `names` that is listed, as an integer on `scale`. The family
    /// decides between rows that share a name.
    pub fn get(&self, family: &str, names: &[&str], scale: Scale) -> Option<u64> {
        let known = names.iter().find_map(|name| self.by_name.get(&name.to_lowercase()))?;
        let in_family = known.iter().find(|(other, _)| *other == family.to_lowercase());
        let agreed = known.first().filter(|first| known.iter().all(|other| other.1 == first.1));
        let optimum = u128::from(in_family.or(agreed)?.1);
        (optimum * 10u128.pow(scale.decimals) / 10u128.pow(self.scale.decimals)).try_into().ok()
    }
}

impl OptimaLayout {
    /// `qualifier` is the row's family or its serial number, as the layout has it.
    fn family_and_name(self, name: &str, qualifier: Option<&str>) -> (String, String) {
        match (self, qualifier) {
            (Self::Bins, family) => {
                let mut parts = name.rsplit(['/', '\\']);
                let file = parts.next().unwrap_or_default();
                (family.or(parts.next()).unwrap_or_default().to_lowercase(), file.into())
            }
            (Self::Spatial(_), Some(serial)) => {
                let stem = Path::new(name).file_stem().unwrap_or_default().to_string_lossy();
                (String::new(), format!("{stem}_{serial}"))
            }
            (Self::Spatial(_), None) => (String::new(), name.into()),
        }
    }
}
