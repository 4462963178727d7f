//! The catalog: a folder for each set, with a copy of each volume's manifest.

use std::{
    collections::BTreeSet,
    fs::File,
    io::{self, Read, Seek, Write},
    path::{Path, PathBuf},
};

use serde::{Deserialize, Serialize};

use crate::{
    copier::volume::{
        FolderName, Header, Manifest, ManifestError, Record, SetId, check_set_name, set_name_from,
    },
    sys::{self, Folder},
    text::percent,
};

/// The version of the notes that lie beside the manifests.
const FORMAT: u32 = 1;
const MAX_NOTE: u64 = 1 << 20;

pub struct Catalog {
    root: PathBuf,
}

/// A set as the catalog knows it.
#[derive(Clone, Debug)]
pub struct CatalogSet {
    /// Unique in the catalog.
    pub name: String,
    /// That of its newest volume.
    pub header: Header,
    /// Ascending.
    pub volumes: Vec<u32>,
    /// Whether the newest volume ended its run.
    pub ended: bool,
    /// How many paths that run failed to copy.
    pub left_out: u32,
    path: PathBuf,
}

/// Where a volume was written or last imported from.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Place {
    format: u32,
    /// Percent-encoded.
    folder: String,
    pub drive: String,
    /// Whether `--on-sealed` has yet to succeed for it.
    pub hook_due: bool,
}

impl Place {
    pub fn new(volume: &Path, drive: &str, hook_due: bool) -> Self {
        Self {
            format: FORMAT,
            folder: percent::encode(sys::bytes_of(volume)),
            drive: drive.into(),
            hook_due,
        }
    }

    pub fn folder(&self) -> PathBuf {
        sys::path_of(&percent::decode(&self.folder).unwrap_or_default()).into()
    }
}

/// What earlier restores have put into one folder.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Restored {
    format: u32,
    pub volumes: BTreeSet<u32>,
    /// Whether the last of them was still waiting for volumes.
    pub unfinished: bool,
}

impl Catalog {
    /// `root` is absolute, and need not exist.
    pub fn at(root: PathBuf) -> Self {
        Self { root }
    }

    pub fn path(&self) -> &Path {
        &self.root
    }

    /// By name. A folder with no readable manifest is no set.
    pub fn sets(&self) -> io::Result<Vec<CatalogSet>> {
        let root = match Folder::open(&self.root) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
            root => root?,
        };
        let describe = |name: Vec<u8>| {
            SetFolder::new(root.child(&name).ok()?, String::from_utf8(name).ok()?).describe()
        };
        Ok(root.names()?.into_iter().filter_map(describe).collect())
    }

    /// The names to try for a set that wants `name`: `photos`, `photos-2`, and so on.
    pub fn names_like(name: &str) -> impl Iterator<Item = String> {
        let stem = set_name_from(name.as_bytes());
        check_set_name(name).into_iter().chain((2..1_000_000).map(move |n| format!("{stem}-{n}")))
    }

    /// Opens and locks a set's folder, making one if need be. `None` if another run has the set.
    pub fn claim(&self, id: SetId, name: &str, shared: bool) -> io::Result<Option<SetFolder>> {
        let root = Folder::ensure(&self.root)?;
        let known = self.sets()?.into_iter().find(|set| set.header.id == id).map(|set| set.name);
        for name in known.iter().cloned().chain(Self::names_like(name)) {
            let set_folder = SetFolder::new(root.ensure_child(name.as_bytes())?, name);
            let locked = set_folder.folder.lock(shared);
            match set_folder.describe() {
                Some(set) if set.header.id == id => return Ok(locked.then_some(set_folder)),
                None if locked => return root.flush().map(|()| Some(set_folder)),
                _ => {}
            }
        }
        Err(io::Error::other("every name like this set's is taken"))
    }
}

impl CatalogSet {
    /// Opens it for reading.
    pub fn open(&self) -> io::Result<SetFolder> {
        Ok(SetFolder::new(Folder::open(&self.path)?, self.name.clone()))
    }

    /// Numbers below the newest that the catalog has no manifest for.
    pub fn gaps(&self) -> Vec<u32> {
        (1..self.header.volume)
            .filter(|number| self.volumes.binary_search(number).is_err())
            .collect()
    }

    pub fn is_complete(&self) -> bool {
        self.ended && self.left_out == 0 && self.gaps().is_empty()
    }
}

/// One set's folder in the catalog.
pub struct SetFolder {
    folder: Folder,
    pub name: String,
}

fn file_name(number: u32, extension: &str) -> Vec<u8> {
    format!("{}.{extension}", FolderName::sealed(number)).into_bytes()
}

impl SetFolder {
    fn new(folder: Folder, name: String) -> Self {
        Self { folder, name }
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    /// `None` while it has no volumes.
    pub fn describe(&self) -> Option<CatalogSet> {
        let names = self.folder.names().ok()?;
        let number =
            |name: &Vec<u8>| Some(FolderName::parse(name.strip_suffix(b".jsonl")?)?.number);
        let mut volumes: Vec<u32> = names.iter().filter_map(number).collect();
        volumes.sort_unstable();
        let newest_first = || {
            volumes
                .iter()
                .rev()
                .filter_map(|&it| Manifest::read_ends(&self.manifest(it).ok()?).ok())
        };
        let header = newest_first().find_map(|ends| ends.header)?;
        let mut trailers = newest_first().filter_map(|ends| ends.trailer);
        let newest = trailers.next();
        // A volume that was written again may have left out more than the rest of its run.
        let run = newest.into_iter().chain(trailers.take_while(|trailer| !trailer.last));
        Some(CatalogSet {
            name: self.name.clone(),
            ended: newest
                .is_some_and(|trailer| trailer.last && Some(&trailer.volume) == volumes.last()),
            left_out: run.map(|trailer| trailer.left_out).max().unwrap_or(0),
            header,
            volumes,
            path: self.path().to_owned(),
        })
    }

    pub fn manifest(&self, number: u32) -> io::Result<File> {
        self.folder.read(&file_name(number, "jsonl"), false)
    }

    /// The manifest from before any redo left files out.
    pub fn original(&self, number: u32) -> io::Result<File> {
        self.folder.read(&file_name(number, "original"), false).or_else(|_| self.manifest(number))
    }

    pub fn keep_original(&self, number: u32) -> io::Result<()> {
        let mut original = self.original(number)?;
        self.folder.replace_file(&file_name(number, "original"), |copy| {
            io::copy(&mut original, copy).map(drop)
        })
    }

    /// Whether it has both ends of a volume's manifest.
    pub fn has(&self, number: u32) -> bool {
        let ends = self.manifest(number).ok().and_then(|file| Manifest::read_ends(&file).ok());
        ends.is_some_and(|ends| ends.header.is_some() && ends.trailer.is_some())
    }

    pub fn read(&self, number: u32, each: impl FnMut(Record)) -> Result<Manifest, ManifestError> {
        Manifest::read_file(&self.manifest(number)?, each)
    }

    /// Files a copy of a volume's manifest, durably.
    pub fn store(&self, number: u32, mut manifest: &File, place: &Place) -> io::Result<()> {
        self.set_place(number, place)?;
        manifest.rewind()?;
        self.folder.replace_file(&file_name(number, "jsonl"), |copy| {
            io::copy(&mut manifest, copy).map(drop)
        })
    }

    pub fn place(&self, number: u32) -> Place {
        self.read_note(&file_name(number, "place"))
    }

    pub fn set_place(&self, number: u32, place: &Place) -> io::Result<()> {
        self.write_note(&file_name(number, "place"), place)
    }

    pub fn restored(&self, target: &Path) -> Restored {
        self.read_note(&restored_name(target))
    }

    pub fn set_restored(&self, target: &Path, restored: Restored) -> io::Result<()> {
        self.write_note(&restored_name(target), &Restored { format: FORMAT, ..restored })
    }

    /// Notes are hints: one that is lost or damaged reads as empty.
    fn read_note<T: Default + for<'a> Deserialize<'a>>(&self, name: &[u8]) -> T {
        let file = self.folder.read(name, false).ok();
        file.and_then(|file| serde_json::from_reader(io::BufReader::new(file.take(MAX_NOTE))).ok())
            .unwrap_or_default()
    }

    fn write_note(&self, name: &[u8], note: &impl Serialize) -> io::Result<()> {
        let text = serde_json::to_string(note)? + "\n";
        self.folder.replace_file(name, |file| file.write_all(text.as_bytes()))
    }
}

fn restored_name(target: &Path) -> Vec<u8> {
    format!("restored-{}", &blake3::hash(sys::bytes_of(target)).to_hex()[..16]).into_bytes()
}
