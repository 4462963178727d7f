//! What can be done with a set, and the command for each.

use std::{ffi::OsString, path::PathBuf};

use crate::copier::{set::overview::SetSummary, ui::entry::page::flag_with};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Action {
    /// An update, of a set whose last run was cut short.
    GoOn,
    Update,
    Restore,
    Check,
    Repair,
    Protect,
    Index,
}

/// The answers that a command needs.
#[derive(Clone, Default)]
pub struct Answers {
    /// Where the set's volumes are.
    pub from: Vec<PathBuf>,
    /// Whether those are all that is needed.
    pub has_all: bool,
    /// For an update, none means a dry run.
    pub to: Vec<PathBuf>,
    /// What to restore; empty for everything.
    pub paths: Vec<Vec<u8>>,
}

impl Answers {
    /// Words that stand for answers which are yet to be given.
    pub fn placeholders(action: Action) -> Self {
        let to = match action {
            Action::Restore => "FOLDER",
            Action::Index => "FILE.html",
            _ => "DRIVE",
        };
        let from = Vec::from_iter(action.reads_volumes().then(|| "DRIVE".into()));
        Self { from, to: vec![to.into()], ..Self::default() }
    }
}

impl Action {
    /// Whether it must be told where a volume is.
    pub fn reads_volumes(self) -> bool {
        matches!(self, Self::Restore | Self::Check | Self::Repair)
    }

    pub fn arguments(self, set: &SetSummary, answers: &Answers) -> Vec<OsString> {
        let name = OsString::from(&set.name);
        let from = answers.from.iter().map(OsString::from);
        let to = answers.to.iter().flat_map(|to| ["--to".into(), to.into()]);
        let (mut words, swaps) = match self {
            Self::GoOn | Self::Update if answers.to.is_empty() => {
                (vec!["update".into(), name, "--dry-run".into()], false)
            }
            Self::GoOn | Self::Update => {
                (Vec::from_iter(["update".into(), name].into_iter().chain(to)), !set.is_loose)
            }
            Self::Restore => {
                (["restore".into()].into_iter().chain(from).chain(to).collect(), !answers.has_all)
            }
            Self::Check => (["verify".into()].into_iter().chain(from).collect(), !answers.has_all),
            Self::Repair => (["repair".into()].into_iter().chain(from).collect(), !answers.has_all),
            Self::Protect => {
                let words =
                    ["protect".into()].into_iter().chain(from).chain(["--set".into(), name]);
                (words.chain(to).collect(), !(set.is_loose && answers.has_all))
            }
            Self::Index => (["index".into(), name].into_iter().chain(to).collect(), false),
        };
        if swaps {
            words.push("--swap".into());
        }
        words.extend(answers.paths.iter().map(|path| flag_with("--only-path", path)));
        words
    }
}
