//! The folder that is restored into, and the names that things have in it.

use std::{borrow::Cow, fmt::Display, io};

use rustc_hash::{FxHashMap, FxHashSet};

use super::wishes::Wishes;
use crate::{
    copier::{
        drive::{Abilities, Drive, FileSystem, Naming, in_scratch, probe},
        volume::{SetId, names},
    },
    sys::{self, Folder, Missing, Trail, join_path, parents, split_path},
};

/// What the name of every working file starts with.
pub const HIDDEN: &str = ".copyplus-";

pub struct Target {
    pub root: Folder,
    pub drive: Drive,
    /// Sets apart the working files of one set from those of another.
    tag: String,
}

pub fn work_folder_of(set: impl Display) -> Vec<u8> {
    format!("{HIDDEN}{set}").into_bytes()
}

impl Target {
    /// Finds what the drive can hold by trying it, since its type says little.
    pub fn open(root: Folder, id: SetId) -> io::Result<Self> {
        let mut drive = Drive::measure(&root)?;
        let best =
            Abilities { max_name: drive.abilities.max_name, ..FileSystem::Other.abilities() };
        drive.abilities = match probe(&root, best) {
            Err(error) if error.kind() == io::ErrorKind::PermissionDenied => best,
            probed => probed?,
        };
        Ok(Self { root, drive, tag: id.to_string() })
    }

    pub fn trail(&self) -> io::Result<Trail> {
        Ok(Trail::new(self.root.reopen()?, Missing::Fail))
    }

    /// The folder at its top where an unfinished restore keeps what it needs to go on.
    pub fn work_folder(&self) -> Vec<u8> {
        work_folder_of(&self.tag)
    }

    /// Opens the work folder, making it if need be.
    pub fn make_work_folder(&self) -> io::Result<Folder> {
        let folder = self.root.ensure_child(&self.work_folder())?;
        // It may hold private files, and has their names. Some drives keep no modes.
        let _ = self.root.set_child_mode(&self.work_folder(), 0o700);
        Ok(folder)
    }

    /// The same in every run, so that a run takes over from one that was killed.
    pub fn working_name(&self, key: &[u8], extension: &str) -> Vec<u8> {
        format!("{HIDDEN}{}{}.{extension}", &self.tag[..8], &blake3::hash(key).to_hex()[..20])
            .into_bytes()
    }

    pub fn is_working_name(&self, name: &[u8]) -> bool {
        let rest = name
            .strip_prefix(HIDDEN.as_bytes())
            .and_then(|it| it.strip_prefix(&self.tag.as_bytes()[..8]));
        rest.is_some_and(|rest| matches!(rest.get(20..), Some(b".tmp" | b".joining")))
    }

    pub fn flush(&self) -> io::Result<()> {
        self.root.flush_drive()?;
        self.root.flush()
    }
}

/// Stand-ins for the names that the target cannot hold.
#[derive(Default)]
pub struct StandIns<'h> {
    /// By path in the set, the last name that it has here.
    names: FxHashMap<&'h [u8], Vec<u8>>,
}

impl<'h> StandIns<'h> {
    pub fn choose(target: &Target, wishes: &Wishes<'h>) -> io::Result<Self> {
        let abilities = target.drive.abilities;
        let wanted = wishes.files.iter().flat_map(|wish| &wish.paths).chain(&wishes.folders);
        let all = wanted
            .map(|&path| (path, true))
            .chain(wishes.unwanted.iter().map(|&path| (path, false)));
        let mut stand_ins = Self::default();
        if abilities.naming == Naming::Any
            && all.clone().all(|(path, _)| split_path(path).1.len() <= abilities.max_name)
        {
            return Ok(stand_ins);
        }
        let mut all: Vec<(&[u8], bool)> = all.collect();
        all.sort_unstable_by_key(|(path, _)| split_path(path));
        for siblings in all.chunk_by_mut(|a, b| split_path(a.0).0 == split_path(b.0).0) {
            stand_ins.choose_among(target, siblings)?;
        }
        Ok(stand_ins)
    }

    /// `siblings` are the paths of one folder, each with whether it is wanted.
    fn choose_among(
        &mut self,
        target: &Target,
        siblings: &mut [(&'h [u8], bool)],
    ) -> io::Result<()> {
        let (abilities, name_of) =
            (target.drive.abilities, |&(path, _): &(&'h [u8], bool)| split_path(path).1);
        if names::rename_among(siblings.iter().map(name_of), abilities, false).is_empty() {
            return Ok(());
        }
        // Of names that are alike here, one that an earlier run has placed keeps its place.
        let listed = target
            .trail()?
            .go(&self.path_of(split_path(siblings[0].0).0))
            .and_then(Folder::names)
            .unwrap_or_default();
        siblings.sort_by_key(|it| {
            (!it.1, listed.binary_search_by_key(&name_of(it), Vec::as_slice).is_err())
        });
        let changes = names::rename_among(siblings.iter().map(name_of), abilities, false);
        // Those rules are for any drive that Windows might read. This one may take more.
        let fold = |it: &(&'h [u8], bool)| names::fold(name_of(it), abilities.naming);
        let doubted: FxHashSet<Vec<u8>> =
            changes.iter().map(|&(position, _)| fold(&siblings[position])).collect();
        // On FAT, a name like LONGFI~1 may turn out to be another file's short one.
        let may_try = |it: &&(&'h [u8], bool)| {
            it.1 && !(target.drive.rules.file_system == FileSystem::Fat32
                && name_of(it).contains(&b'~'))
        };
        let held = in_scratch(&target.root, |scratch| {
            for sibling in siblings.iter().filter(may_try).filter(|it| doubted.contains(&fold(it)))
            {
                match scratch.create(name_of(sibling), 0o600) {
                    Err(error) if sys::is_full(&error) => return Err(error),
                    _ => {}
                }
            }
            scratch.names()
        })?;
        for (position, stand_in) in changes {
            if held.binary_search_by_key(&name_of(&siblings[position]), Vec::as_slice).is_err() {
                self.names.insert(siblings[position].0, stand_in);
            }
        }
        Ok(())
    }

    /// Where a path of the set lies in the target.
    pub fn path_of<'p>(&self, path: &'p [u8]) -> Cow<'p, [u8]> {
        if self.names.is_empty() || path.is_empty() {
            return path.into();
        }
        let steps: Vec<&[u8]> = std::iter::once(path).chain(parents(path)).collect();
        let name = |step: &'p [u8]| self.names.get(step).map_or(split_path(step).1, Vec::as_slice);
        steps.into_iter().rev().fold(Vec::new(), |above, step| join_path(&above, name(step))).into()
    }

    /// The paths whose own last name is a stand-in.
    pub fn paths(&self) -> impl Iterator<Item = &'h [u8]> {
        self.names.keys().copied()
    }
}
