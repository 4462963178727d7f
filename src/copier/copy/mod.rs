//! The main job: take a volume, ask how much room it has, choose its files, copy them, seal it.

mod changes;
mod choose_set;
mod destination;
mod destinations;
mod fill;
mod hook;
mod lists;
mod preview;
mod replay;
mod report;
mod run;
mod start;
mod volume_loop;

use std::{ffi::OsString, path::PathBuf};

pub use lists::{ListFormat, Lists};
pub use replay::{from_plan, redo};
pub use report::{Ending, Report, VolumeReport};
pub use start::copy;

use crate::copier::{
    drive::{Reserve, Shape},
    plan::Policy,
    scan::{self, Source},
    set::Catalog,
};

pub struct Settings {
    /// Empty when the set, or the saved plan, is to tell.
    pub sources: Vec<Source>,
    pub scan: scan::Options,
    pub to: Vec<PathBuf>,
    /// The volumes asked for; the last repeats. Empty if each is as large as its drive's room.
    pub sizes: Vec<Shape>,
    /// What to leave free on each drive.
    pub reserve: Reserve,
    pub swap: bool,
    pub policy: Policy,
    pub set: Option<String>,
    pub new: bool,
    pub catalog: Catalog,
    pub verify: bool,
    pub jobs: Option<usize>,
    pub hook: Option<OsString>,
    pub dry_run: bool,
    pub save_plan: Option<PathBuf>,
    pub lists: Option<Lists>,
}

impl Settings {
    fn writes_volumes(&self) -> bool {
        !self.dry_run && self.lists.is_none()
    }
}
