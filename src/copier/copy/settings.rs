//! What a copy is asked to do.

use std::{ffi::OsString, path::PathBuf};

use crate::copier::{
    drive::{Reserve, Shape},
    plan::Policy,
    scan::{self, Source},
    set::Catalog,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ListFormat {
    Lines,
    Nul,
    Rclone,
    Xorriso,
}

pub struct Lists {
    pub folder: PathBuf,
    pub format: ListFormat,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    /// Uses only the filters that it is given, and stores every new or changed file plainly.
    Copy,
    /// Adds the filters that it is given to the set's, and points to data that the set has.
    Update {
        /// Store plain files, also for those that are only pointed to.
        recopy: bool,
        /// Drop the set's filters.
        afresh: bool,
    },
}

pub struct Settings {
    pub mode: Mode,
    /// Empty when the set, or the saved plan, is to tell.
    pub sources: Vec<Source>,
    pub scan: scan::Options,
    pub to: Vec<PathBuf>,
    /// The volumes asked for; the last repeats. Empty if each is as large as its drive's room.
    pub sizes: Vec<Shape>,
    /// What to leave free on each drive.
    pub reserve: Reserve,
    /// Store no more than every system can hold, whatever the drive could.
    pub portable: bool,
    pub swap: bool,
    pub policy: Policy,
    /// The flags behind the sizes and the policy, for the set to remember.
    pub options: Vec<(String, Vec<u8>)>,
    pub set: Option<String>,
    pub new: bool,
    pub catalog: Catalog,
    /// Read every file, whatever its stamp says.
    pub checksum: bool,
    pub allow_empty: bool,
    pub verify: bool,
    pub jobs: Option<usize>,
    pub hook: Option<OsString>,
    pub dry_run: bool,
    pub save_plan: Option<PathBuf>,
    pub lists: Option<Lists>,
}

impl Settings {
    pub(super) fn writes_volumes(&self) -> bool {
        !self.dry_run && self.lists.is_none()
    }

    pub(super) fn reuses_data(&self) -> bool {
        matches!(self.mode, Mode::Update { recopy: false, .. })
    }

    /// The size of the volume at this position in its run, if sizes were given.
    pub(super) fn size_at(&self, position: usize) -> Option<Shape> {
        self.sizes.get(position).or(self.sizes.last()).copied()
    }
}
