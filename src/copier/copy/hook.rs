//! `--on-sealed`: the user's command, run between volumes.

use std::{ffi::OsStr, io, path::Path};

use super::{Settings, destination::Destination};
use crate::{
    copier::{
        Error, Stage, Watch,
        error::Context,
        set::{Place, SetFolder},
    },
    sys::{self, Folder},
    text::shown,
};

/// Runs the command for a sealed volume, and notes in the catalog that it succeeded.
pub fn run(
    command: &OsStr,
    set_folder: &SetFolder,
    number: u32,
    volume: &Path,
    watch: Watch,
) -> Result<(), Error> {
    let bytes =
        Folder::open(volume).and_then(|folder| folder.total_length()).or_fail("measure", volume)?;
    watch.stage(Stage::Hook);
    let status = sys::shell(command)
        .env("COPYPLUS_VOLUME", volume)
        .env("COPYPLUS_NUMBER", number.to_string())
        .env("COPYPLUS_BYTES", bytes.to_string())
        .env("COPYPLUS_SET", &set_folder.name)
        // Standard output is kept for the report.
        .stdout(io::stderr())
        .status();
    watch.stage(Stage::Planning);
    let status = status.or_fail("run the --on-sealed command for", volume)?;
    if !status.success() {
        watch.go_on()?;
        return Err(Error::Failed(format!(
            "the --on-sealed command failed for {} ({status}); the next run starts with it",
            shown(volume)
        )));
    }
    set_folder
        .set_place(number, &Place::new(volume, &set_folder.place(number).drive, false))
        .or_fail("write the catalog", set_folder.path())
}

/// Runs the command again for the volumes where it failed or never ran.
pub fn run_due(
    settings: &Settings,
    set_folder: &SetFolder,
    destinations: &[Destination],
    watch: Watch,
) -> Result<(), Error> {
    for number in set_folder.describe().map(|set| set.volumes).unwrap_or_default() {
        if !set_folder.place(number).hook_due {
            continue;
        }
        let here = destinations
            .iter()
            .flat_map(Destination::sealed)
            .find(|volume| volume.number == number);
        match (&settings.hook, here) {
            (Some(command), Some(volume)) => run(command, set_folder, number, &volume.path, watch)?,
            (None, Some(_)) => watch.notice(format!("--on-sealed never succeeded for volume {number}")),
            (_, None) => watch.notice(format!(
                "--on-sealed never succeeded for volume {number}, which is no longer here; if it is lost, --redo {number} writes it again"
            )),
        }
    }
    Ok(())
}
