//! Which names of a source are wanted.

use ignore::gitignore::{Gitignore, GitignoreBuilder};
use rustc_hash::FxHashSet;

use super::Selection;
use crate::{sys::path_of, text::printable};

#[derive(Clone, Default)]
pub struct Filter {
    include: Option<Gitignore>,
    exclude: Option<Gitignore>,
    /// Exact paths in the set.
    omit: FxHashSet<Vec<u8>>,
    selection: Option<Selection>,
}

/// What a folder passes on to everything inside it.
#[derive(Clone, Copy, Default)]
pub(super) struct Scope {
    included: bool,
    listed: bool,
}

impl Filter {
    /// Patterns are read as a `.gitignore` at the top of each source would be.
    pub fn new(
        include: &[String],
        exclude: &[String],
        omit: impl IntoIterator<Item = Vec<u8>>,
        selection: Option<Selection>,
    ) -> Result<Self, String> {
        let omit = omit.into_iter().collect();
        Ok(Self { include: compile(include)?, exclude: compile(exclude)?, omit, selection })
    }

    pub(super) fn is_open(&self) -> bool {
        self.include.is_none()
            && self.exclude.is_none()
            && self.omit.is_empty()
            && self.selection.is_none()
    }

    pub(super) fn selection(&self) -> Option<&Selection> {
        self.selection.as_ref()
    }

    /// Judges `path`, which is `inner` within its source. `None` leaves it out.
    pub(super) fn admit(
        &self,
        path: &[u8],
        inner: &[u8],
        is_folder: bool,
        above: Scope,
    ) -> Option<Scope> {
        let verdict = |patterns: &Gitignore| {
            let verdict = patterns.matched(path_of(inner), is_folder);
            (!inner.is_empty() && !verdict.is_none()).then(|| verdict.is_ignore())
        };
        if self.omit.contains(path) || self.exclude.as_ref().and_then(verdict) == Some(true) {
            return None;
        }
        let listed = match &self.selection {
            Some(selection) if !above.listed => selection.takes_whole(path)?,
            _ => true,
        };
        let included = self.include.as_ref().is_none_or(|it| verdict(it).unwrap_or(above.included));
        (included || is_folder).then_some(Scope { included, listed })
    }
}

impl Scope {
    /// False for a folder that was entered only to look for included files.
    pub(super) fn is_included(self) -> bool {
        self.included
    }
}

fn compile(patterns: &[String]) -> Result<Option<Gitignore>, String> {
    if patterns.is_empty() {
        return Ok(None);
    }
    let complain =
        |error: ignore::Error| format!("bad pattern: {}", printable(error.to_string().as_bytes()));
    let mut builder = GitignoreBuilder::new(".");
    for pattern in patterns {
        builder.add_line(None, pattern).map_err(complain)?;
    }
    builder.build().map(Some).map_err(complain)
}
