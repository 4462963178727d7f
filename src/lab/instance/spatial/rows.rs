//! The rows of a file: what each is called, where it is and how many items it stands for.

use crate::binpack::spatial::{Error, MAX_PIECES, MAX_SIDE, Rotation};
use crate::lab::instance::model::{MAX_COUNTED_ITEMS, too_many};
use crate::lab::instance::{ReadError, Scale, quoted};
use crate::text::{grouped, printable};

#[derive(Debug, Clone, Default)]
pub struct Rows {
    pub(super) lines: Vec<usize>,
    /// Empty if the file has no names.
    pub(super) names: Vec<String>,
    pub(super) demands: Vec<u64>,
    /// What the user may not expect about how they were read.
    pub notes: Vec<String>,
}

impl Rows {
    /// The row's name, if it has one.
    pub fn name(&self, row: usize) -> Option<&str> {
        self.names.get(row).map(String::as_str).filter(|name| !name.is_empty())
    }

    /// The row's name, safe for a terminal, or else `noun` and `number`.
    pub fn label(&self, row: usize, noun: &str, number: usize) -> String {
        self.name(row).map_or_else(|| format!("{noun} {number}"), |name| printable(name.as_bytes()))
    }

    /// The row of each item, once demands are expanded. `room` is how many more items the file
    /// may have.
    pub(super) fn expand(&self, room: &mut usize) -> Result<Vec<usize>, ReadError> {
        for (&demand, &line) in self.demands.iter().zip(&self.lines) {
            let rest = usize::try_from(demand).ok().and_then(|demand| room.checked_sub(demand));
            *room = rest.ok_or_else(|| too_many(line, MAX_PIECES as u64))?;
        }
        let copies = |(row, &demand): (usize, &u64)| std::iter::repeat_n(row, demand as usize);
        Ok(self.demands.iter().enumerate().flat_map(copies).collect())
    }

    /// The rows that have items, with their demands.
    pub(super) fn counted(&self) -> Result<(Vec<usize>, Vec<u64>), ReadError> {
        let mut total = 0u64;
        for (&demand, &line) in self.demands.iter().zip(&self.lines) {
            total = total.saturating_add(demand);
            if total > MAX_COUNTED_ITEMS {
                return Err(too_many(line, MAX_COUNTED_ITEMS));
            }
        }
        Ok(self.demands.iter().copied().enumerate().filter(|&(_, demand)| demand > 0).unzip())
    }

    /// An error that names the row: `line 3: "door" (80 x 200) is ...`.
    pub(super) fn error(&self, row: usize, noun: &str, sides: &str, cause: &str) -> ReadError {
        let subject = match self.name(row) {
            Some(name) => format!("{} ({sides})", quoted(name)),
            None => format!("the {noun} {sides}"),
        };
        ReadError::at(self.lines[row], format!("{subject} {cause}"))
    }
}

/// The library's refusal of a side, in the file's numbers.
pub(super) fn side_limit(scale: Scale) -> String {
    match scale.decimals {
        0 => format!("the limit of {}", grouped(MAX_SIDE)),
        places => format!(
            "{}, the limit when numbers have {places} decimal places; round those",
            scale.exact(MAX_SIDE)
        ),
    }
}

/// That an item does not fit. `otherwise` ends the sentence if `--rotate` would not help.
pub(super) fn misfit(room: &str, fits_turned: bool, rotation: Rotation, otherwise: &str) -> String {
    let would_fit = fits_turned && rotation == Rotation::Fixed;
    format!("does not fit {room}{}", if would_fit { "; with --rotate it would" } else { otherwise })
}

/// A refusal that is about no one row.
pub(super) fn refusal(error: &Error, container: &str, scale: Scale) -> ReadError {
    match error {
        Error::BadContainer => ReadError::new(format!(
            "{container} has a side of zero, or one above {}",
            side_limit(scale)
        )),
        other => ReadError::new(other),
    }
}
