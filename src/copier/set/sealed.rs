//! Finding sealed volumes and reading what they say of themselves, damaged or not.

use std::{
    io::{self, BufReader, Read},
    path::{Path, PathBuf},
};

use rustc_hash::FxHashSet;

use super::{Catalog, Place, SetFolder};
use crate::{
    copier::{
        Amount, Error, VolumeInfo, Watch,
        drive::Drive,
        error::Context,
        scan::Omission,
        volume::{
            Body, CHECKSUMS, Content, FolderKind, FolderName, MANIFEST, MANIFEST_PATH, Manifest,
            ManifestError, Meta, Record, SetId, Stored, checksums, line::Lines, open_record_file,
        },
    },
    sys::{Folder, Missing, Trail, bytes_of},
    text::shown,
};

/// A sealed volume, known by its two ends.
#[derive(Clone)]
pub struct Sealed {
    pub path: PathBuf,
    /// `None` if neither the volume nor its neighbours can tell.
    pub id: Option<SetId>,
    pub number: u32,
    pub ends: Manifest,
}

/// The first and last lines of a volume's manifest; empty if it has none.
pub fn read_ends(volume: &Folder) -> Result<Manifest, Error> {
    match open_record_file(volume, MANIFEST)
        .map_err(ManifestError::from)
        .and_then(|it| Manifest::read_ends(&it))
    {
        Err(ManifestError::Io(_)) => Ok(Manifest::default()),
        read => read.or_refuse("read", volume.path()),
    }
}

/// The sealed volumes that `typed` is or holds, by number.
pub fn find(typed: &Path, watch: Watch) -> Result<Vec<Sealed>, Error> {
    let folder =
        typed.canonicalize().and_then(|path| Folder::open(&path)).or_refuse("open", typed)?;
    let name_of = |folder: &Folder| {
        folder.path().file_name().and_then(|name| FolderName::parse(bytes_of(name)))
    };
    let describe = |folder: &Folder, is_typed: bool| -> Result<Option<Sealed>, Error> {
        let name = name_of(folder);
        match name.map(|name| name.kind) {
            Some(FolderKind::Partial) => {
                watch.notice(format!("{} is not sealed, and is passed over", shown(folder.path())));
                return Ok(None);
            }
            Some(FolderKind::Replaced) if !is_typed => return Ok(None),
            _ => {}
        }
        let ends = read_ends(folder)?;
        let has_checksums = || open_record_file(folder, CHECKSUMS).is_ok().then_some(1);
        let number = ends
            .identity()
            .map(|it| it.1)
            .or(name.map(|name| name.number.max(1)))
            .or_else(has_checksums);
        let id = ends.identity().map(|it| it.0);
        Ok(number.map(|number| Sealed { path: folder.path().to_owned(), id, number, ends }))
    };
    let mut found = Vec::from_iter(describe(&folder, true)?);
    if found.is_empty() && name_of(&folder).is_none() {
        for name in folder.names().or_refuse("read", typed)? {
            match folder.child_through_link(&name) {
                Ok(child) => found.extend(describe(&child, false)?),
                Err(error) if FolderName::parse(&name).is_some() => {
                    Err(error).or_refuse("open", &folder.path_to(&name))?
                }
                Err(_) => {}
            }
        }
    }
    // A run never puts two sets in one folder, so a volume that has lost its name has its neighbours'.
    let ids: FxHashSet<SetId> = found.iter().filter_map(|volume| volume.id).collect();
    if ids.len() == 1 {
        found.iter_mut().for_each(|volume| volume.id = ids.iter().next().copied());
    }
    found.sort_by_key(|volume| volume.number);
    match found.is_empty() {
        true => {
            Err(Error::Refused(format!("{} is not a sealed volume, and holds none", shown(typed))))
        }
        false => Ok(found),
    }
}

/// [`find`] for several folders, giving each volume once.
pub fn find_all(folders: &[PathBuf], watch: Watch) -> Result<Vec<Sealed>, Error> {
    let (mut all, mut seen) = (Vec::new(), FxHashSet::default());
    for folder in folders {
        all.extend(
            find(folder, watch)?.into_iter().filter(|volume| seen.insert(volume.path.clone())),
        );
    }
    Ok(all)
}

/// The set's folder in the catalog, for reading.
pub fn set_folder_of(catalog: Option<&Catalog>, id: Option<SetId>) -> Option<SetFolder> {
    catalog?.sets().ok()?.into_iter().find(|set| Some(set.header.id) == id)?.open().ok()
}

pub fn amount_of(records: &[Record]) -> Amount {
    let files =
        records.iter().filter(|record| matches!(record.body, Body::File(_) | Body::Symlink(_)));
    files
        .map(|record| Amount { files: record.paths().count() as u64, bytes: record.length() })
        .sum()
}

/// A volume's manifest in full.
pub struct Loaded {
    pub manifest: Manifest,
    pub records: Vec<Record>,
}

impl Loaded {
    pub fn from_catalog(set_folder: &SetFolder, number: u32) -> Option<Self> {
        Self::from_copy(&set_folder.manifest(number).ok()?)
    }

    /// `None` unless it is whole.
    pub fn from_copy(file: &std::fs::File) -> Option<Self> {
        let mut records = Vec::new();
        let manifest = Manifest::read_file(file, |record| records.push(record)).ok()?;
        manifest.damage.is_empty().then_some(Self { manifest, records })
    }

    pub fn info(&self, number: u32) -> VolumeInfo {
        let amount = amount_of(&self.records);
        VolumeInfo { number, capacity: amount.bytes, used: amount.bytes, amount }
    }
}

impl Sealed {
    pub fn open(&self) -> Result<Folder, Error> {
        Folder::open(&self.path).or_fail("open", &self.path)
    }

    pub fn set_name(&self) -> Option<&str> {
        self.ends.header.as_ref().map(|header| &*header.set)
    }

    /// Reads the manifest. If it is damaged, that is the problem returned, and the records are
    /// the catalog's copy, or else the sound lines and whatever the checksums file adds.
    pub fn load(
        &self,
        set_folder: Option<&SetFolder>,
    ) -> Result<(Loaded, Option<Omission>), Error> {
        let folder = self.open()?;
        let mut records = Vec::new();
        let file = open_record_file(&folder, MANIFEST).map_err(ManifestError::from);
        let manifest = match file
            .and_then(|file| Manifest::read_file(&file, |record| records.push(record)))
        {
            Err(ManifestError::Io(error)) => {
                Manifest { damage: vec![format!("cannot read it: {error}")], ..Manifest::default() }
            }
            read => read.or_refuse("read", &self.path)?,
        };
        if manifest.damage.is_empty() {
            return Ok((Loaded { manifest, records }, None));
        }
        let is_this = |copy: &Loaded| {
            let crc = copy.manifest.trailer.map(|trailer| trailer.checksums);
            (manifest.header.is_some() && manifest.header == copy.manifest.header)
                || crc == checksums_crc(&folder).ok()
        };
        let path = folder.path_to(MANIFEST_PATH);
        let problem = |remedy| {
            Some(Omission::failure(bytes_of(&path), format!("{}; {remedy}", manifest.complaint())))
        };
        if let Some(copy) = set_folder
            .and_then(|set_folder| Loaded::from_catalog(set_folder, self.number))
            .filter(is_this)
        {
            return Ok((copy, problem("the catalog's copy stands in for it")));
        }
        let problem = problem(
            "files that it no longer tells of go by the checksums file, under their stored names",
        );
        let salvaged = salvage(&folder, &records).unwrap_or_default();
        records.extend(salvaged);
        Ok((Loaded { manifest, records }, problem))
    }

    /// Files the manifest in the catalog, unless it has a whole copy. False if nothing was filed.
    pub fn file_in(&self, set_folder: &SetFolder, hook_due: bool) -> io::Result<bool> {
        let is_whole =
            |read: Result<Manifest, ManifestError>| read.is_ok_and(|it| it.damage.is_empty());
        if is_whole(set_folder.read(self.number, drop)) {
            return Ok(false);
        }
        let folder = Folder::open(&self.path)?;
        let Ok(file) = open_record_file(&folder, MANIFEST) else { return Ok(false) };
        if !is_whole(Manifest::read_file(&file, drop)) {
            return Ok(false);
        }
        set_folder.store(
            self.number,
            &file,
            &Place::new(&self.path, &Drive::measure(&folder)?.label, hook_due),
        )?;
        Ok(true)
    }
}

pub fn checksums_crc(volume: &Folder) -> io::Result<u32> {
    // No checksums file is longer than its manifest; the limit stops an absurd one quickly.
    let manifest = open_record_file(volume, MANIFEST).and_then(|file| file.metadata());
    let limit = manifest.map_or(0, |meta| meta.len()).clamp(1 << 28, 1 << 33);
    let mut file = open_record_file(volume, CHECKSUMS)?.take(limit);
    let (mut crc, mut buffer) = (crc32fast::Hasher::new(), vec![0; 1 << 16]);
    loop {
        match file.read(&mut buffer)? {
            0 => return Ok(crc.finalize()),
            read => crc.update(&buffer[..read]),
        }
    }
}

/// Records for the files that `checksums.b3` lists and `known` does not.
fn salvage(volume: &Folder, known: &[Record]) -> io::Result<Vec<Record>> {
    let known: FxHashSet<&[u8]> = known.iter().filter_map(Record::stored_path).collect();
    let mut lines = Lines::new(BufReader::new(open_record_file(volume, CHECKSUMS)?));
    let (mut trail, mut records) = (Trail::new(volume.reopen()?, Missing::Fail), Vec::new());
    while let Ok(Some(line)) = lines.advance() {
        let Some((hash, path)) =
            checksums::parse_line(line).filter(|(_, path)| !known.contains(&path[..]))
        else {
            continue;
        };
        let Ok(stat) = trail.stat(&path) else { continue };
        let body = Body::File(Content { size: stat.len, hash, ..Content::default() });
        records.push(Record { path, stored: Stored::AtPath, meta: Meta::from(&stat), body });
    }
    Ok(records)
}

/// Files the manifests that the catalog lacks, and gives how many there were. `thorough` also
/// reads the copies that it has, and replaces those that are damaged.
pub fn file_all(catalog: &Catalog, volumes: &[Sealed], thorough: bool) -> Result<usize, Error> {
    let mut filed = 0;
    for set in volumes.chunk_by(|a, b| a.id == b.id) {
        let Some(header) = set.iter().find_map(|volume| volume.ends.header.as_ref()) else {
            continue;
        };
        let claimed = catalog
            .claim(header.id, &header.set, true)
            .or_fail("write the catalog", catalog.path())?;
        let set_folder = claimed.ok_or_else(|| {
            Error::Failed(format!("another copyplus is writing set \"{}\"", header.set))
        })?;
        for volume in set.iter().filter(|volume| thorough || !set_folder.has(volume.number)) {
            filed += usize::from(
                volume
                    .file_in(&set_folder, false)
                    .or_fail("write the catalog", set_folder.path())?,
            );
        }
    }
    Ok(filed)
}
