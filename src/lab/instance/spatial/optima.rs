//! A table of optimal, or best known, lengths and sheet counts.

use std::collections::HashMap;
use std::path::Path;

use crate::{
    binpack::spatial::Rotation,
    lab::instance::{Measures, ReadError, Scale, Source, table::Table},
};

const EITHER: [&str; 6] =
    ["optimum", "optimal", "opt", "optimal height", "optimal length", "best known"];
const INSTANCE: [&str; 3] = ["instance", "name", "file"];

#[derive(Default)]
pub struct Optima {
    by_name: HashMap<String, u64>,
    scale: Scale,
}

impl Optima {
    pub fn read(source: &Source, rotation: Rotation) -> Result<Self, ReadError> {
        let own = if rotation == Rotation::Allowed {
            "best known rotation"
        } else {
            "best known oriented"
        };
        let headings = [&[own][..], &EITHER].concat();
        let missing = || ReadError::new("no header has a column called optimum");
        let table = Table::find(source, &headings)?.ok_or_else(missing)?;
        let column = table.first_column(&headings).ok_or_else(missing)?;
        let Measures { values, scale, .. } =
            Measures::read(&table.filled_cells(column)?, &[], table.notation(column, None))?;
        let names =
            table.first_column(&INSTANCE).map_or_else(|| table.required_column(&INSTANCE), Ok)?;
        let serials = table.column(&["absolute no"])?.map(|column| table.cells(column));
        let mut by_name = HashMap::new();
        for (row, (cell, value)) in table.filled_cells(names)?.into_iter().zip(values).enumerate() {
            let name = cell.text.to_lowercase();
            let stem = Path::new(&name).file_stem().unwrap_or_default().to_string_lossy();
            let key = serials
                .as_ref()
                .map_or(name.clone(), |cells| format!("{stem}_{}", cells[row].text));
            if by_name.insert(key, value).is_some_and(|other| other != value) {
                return Err(cell.error("is listed twice, with different optima"));
            }
        }
        Ok(Self { by_name, scale })
    }

    /// The optimum under the first of `names` that is listed, as an integer on `scale`.
    pub fn get(&self, names: &[&str], scale: Scale) -> Option<u64> {
        let value = names.iter().find_map(|name| self.by_name.get(&name.to_lowercase()))?;
        let scaled =
            u128::from(*value) * 10u128.pow(scale.decimals) / 10u128.pow(self.scale.decimals);
        scaled.try_into().ok()
    }
}
