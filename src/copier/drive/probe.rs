//! Finding what a drive can hold by trying it.

use std::io;

use super::{Abilities, Naming};
use crate::sys::{self, Folder};

/// The start of the name of the scratch folder, which a killed run may leave behind.
pub const PROBE_FOLDER: &str = ".copyplus-probe";

/// Tries names and links in a scratch folder below `folder`, and gives what is left of `claimed`.
///
/// A type's name says little: ext4 may fold case, a share may sit on anything, and FAT may be
/// mounted with a character set that lacks most of Unicode.
pub fn probe(folder: &Folder, claimed: Abilities) -> io::Result<Abilities> {
    in_scratch(folder, |scratch| try_all(scratch, claimed))
}

/// Runs `work` in an empty folder below `folder`, and removes that afterwards.
pub fn in_scratch<T>(
    folder: &Folder,
    work: impl FnOnce(&Folder) -> io::Result<T>,
) -> io::Result<T> {
    let name = format!("{PROBE_FOLDER}-{}", std::process::id()).into_bytes();
    let found = folder.ensure_child(&name).and_then(|scratch| work(&scratch));
    let removed = folder.remove_tree(&name);
    found.and_then(|found| removed.map(|()| found))
}

fn try_all(scratch: &Folder, claimed: Abilities) -> io::Result<Abilities> {
    scratch.create(b"case", 0o600)?;
    // A drive that is full or failing has not refused the name.
    let worked = |result: io::Result<()>| match result {
        Err(error) if sys::is_full(&error) => Err(error),
        result => Ok(result.is_ok()),
    };
    let keeps = |name: &[u8]| -> io::Result<bool> {
        Ok(worked(scratch.create(name, 0o600).map(drop))?
            && scratch.names()?.iter().any(|it| it == name))
    };
    let naming = if !keeps("é写🙂".as_bytes())? {
        Naming::Ascii
    } else if claimed.naming == Naming::Any && keeps(b"CASE")? && keeps(b":?*\"<>|\\\n\xe9 .")? {
        Naming::Any
    } else {
        Naming::Windows
    };
    let mut max_name = claimed.max_name;
    while max_name > 64 && !keeps(&vec![b'n'; max_name])? {
        max_name -= 16;
    }
    Ok(claimed.and(Abilities {
        naming,
        max_name,
        symlinks: claimed.symlinks && worked(scratch.symlink(b"soft", b"case"))?,
        hard_links: claimed.hard_links && worked(scratch.hard_link(b"case", scratch, b"hard"))?,
    }))
}
