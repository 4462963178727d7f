//! Where a job's messages and files go.

use std::io::{self, Write};
use std::path::Path;

use super::{Error, Result};
use crate::text::shown;

#[derive(Debug, Clone, Copy)]
pub struct Verbosity {
    /// Standard output holds JSON alone.
    pub json: bool,
    /// Only errors, JSON and CSV are printed.
    pub quiet: bool,
}

impl Verbosity {
    /// [`warn`], unless told to be quiet.
    pub(super) fn note(self, message: &str) {
        if !self.quiet {
            warn(message);
        }
    }
}

/// Says something on standard error, and goes on.
pub fn warn(message: &str) {
    let _ = writeln!(io::stderr(), "copyplus: {message}");
}

pub(super) fn write_file(path: &Path, text: &str) -> Result<()> {
    std::fs::write(path, text)
        .map_err(|error| Error::Failed(format!("cannot write {}: {error}", shown(path))))
}
