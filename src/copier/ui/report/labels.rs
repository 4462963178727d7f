//! What to write on the drives that a job has filled.

use std::{
    io::{self, Write},
    path::Path,
};

use super::table;
use crate::{copier::volume::FolderName, text::shown};

/// A longer list shows only its ends.
const MOST: usize = 8;

/// `written` are in the order of writing, each with its folder.
pub fn text(out: &mut impl Write, set: &str, written: &[(FolderName, &Path)]) -> io::Result<()> {
    let row = |(name, path): &(FolderName, &Path)| {
        vec![
            format!("  {}", name.label(set)),
            format!("written to {}", shown(path.parent().unwrap_or(path))),
        ]
    };
    let rows = match written {
        [] => return Ok(()),
        [(name, _)] => return writeln!(out, "Write on its label: {}", name.label(set)),
        [first, .., last] if written.len() > MOST => {
            vec![row(first), vec!["  and so on, to".into(), String::new()], row(last)]
        }
        _ => written.iter().map(row).collect(),
    };
    writeln!(out, "Write on the label of each drive or disc which volume it has:")?;
    table(out, &[false; 2], &rows)
}
