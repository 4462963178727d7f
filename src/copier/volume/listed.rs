//! Knowing a stored path again in a folder's listing.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use crate::{sys::parents, text::composed};

/// Paths, with the folders above them. A Mac's HFS+, FAT and exFAT list a name in another Unicode form
/// than it was given, and open it by either.
pub struct ListedPaths<'a> {
    paths: FxHashSet<Cow<'a, [u8]>>,
    ignores_form: bool,
}

impl<'a> ListedPaths<'a> {
    pub fn new(paths: impl Iterator<Item = &'a [u8]>, ignores_form: bool) -> Self {
        let mut listed = Self { paths: FxHashSet::default(), ignores_form };
        for path in paths {
            for path in std::iter::once(path).chain(parents(path)) {
                if !listed.paths.insert(listed.key(path)) {
                    break;
                }
            }
        }
        listed
    }

    fn key<'p>(&self, path: &'p [u8]) -> Cow<'p, [u8]> {
        if self.ignores_form { composed(path) } else { path.into() }
    }

    pub fn contains(&self, path: &[u8]) -> bool {
        self.paths.contains(&*self.key(path))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn another_unicode_form_is_the_same_path_only_where_the_drive_takes_it_so() {
        let listed = |ignores_form| ListedPaths::new(["é/ü".as_bytes()].into_iter(), ignores_form);
        for path in ["e\u{301}", "e\u{301}/u\u{308}"].map(str::as_bytes) {
            assert!(listed(true).contains(path) && !listed(false).contains(path));
        }
        assert!(listed(false).contains("é".as_bytes()) && !listed(true).contains(b"e"));
    }
}
