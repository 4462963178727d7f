//! Flags that only some problems take.

use crate::binpack::Problem;
use crate::lab::{Error, Result};

/// Whether the flag was given, its name, and the problems that take it.
pub type OwnedFlag = (bool, &'static str, &'static [Problem]);

/// Refuses the first flag that was given and that `problem` does not take.
pub fn refuse_strays(flags: &[OwnedFlag], problem: Problem) -> Result<()> {
    let stray = flags.iter().find(|(is_given, _, owners)| *is_given && !owners.contains(&problem));
    let Some((_, flag, owners)) = stray else { return Ok(()) };
    let owners = owners.iter().map(|owner| owner.name()).collect::<Vec<_>>().join(" or ");
    Err(Error::Refused(format!("{flag} belongs to --problem {owners}, not {problem}")))
}

/// The problem of the first flag that was given and that only one problem takes.
pub fn implied_by(flags: &[OwnedFlag]) -> Option<Problem> {
    flags.iter().find_map(|flag| match *flag {
        (true, _, &[owner]) => Some(owner),
        _ => None,
    })
}
