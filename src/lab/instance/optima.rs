//! A table of known optima.

use std::collections::HashMap;

use super::{
    measures::whole_numbers,
    source::{ReadError, Source},
    table::Table,
};

const OPTIMUM: &[&str] = &["optimum", "optima", "optimal", "opt"];
const INSTANCE: &[&str] = &["file", "instance", "name", "file name", "filename"];

/// Optima by instance name, with or without the file's extension.
#[derive(Default)]
pub struct Optima {
    /// The family, which may be empty, and the optimum.
    by_name: HashMap<String, Vec<(String, u64)>>,
}

impl Optima {
    pub fn read(source: &Source) -> Result<Self, ReadError> {
        let table = Table::find(source, OPTIMUM)?
            .ok_or_else(|| ReadError::new("no header has a column called optimum"))?;
        let optimum = table.required_column(OPTIMUM)?;
        let values = whole_numbers(&table.filled_cells(optimum)?, table.notation(optimum, None))?;
        let names = table
            .first_column(INSTANCE)
            .map_or_else(|| table.required_column(&INSTANCE[..3]), Ok)?;
        let families = table.column(&["family"])?.map(|column| table.cells(column));
        let mut optima = Self::default();
        for (row, (name, value)) in table.filled_cells(names)?.into_iter().zip(values).enumerate() {
            let mut parts = name.text.rsplit(['/', '\\']);
            let key = parts.next().unwrap_or_default().to_lowercase();
            let family = families
                .as_ref()
                .map(|cells| cells[row].text)
                .or(parts.next())
                .unwrap_or_default()
                .to_lowercase();
            let known = optima.by_name.entry(key).or_default();
            if known.iter().any(|(other, optimum)| *other == family && *optimum != value) {
                return Err(name.error("is listed twice, with different optima"));
            }
            known.push((family, value));
        }
        Ok(optima)
    }

    /// The optimum under the first of `names` that is listed. The family decides between rows
    /// that share a name.
    pub fn get(&self, family: &str, names: &[&str]) -> Option<u64> {
        let known = names.iter().find_map(|name| self.by_name.get(&name.to_lowercase()))?;
        let in_family = known.iter().find(|(other, _)| *other == family.to_lowercase());
        let agreed = known.first().filter(|first| known.iter().all(|other| other.1 == first.1));
        in_family.or(agreed).map(|&(_, optimum)| optimum)
    }
}
