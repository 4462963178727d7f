//! What files held when they were last read. While a file's stamp stays the same, this spares
//! reading it again. It is only a cache: losing it costs one reading.

use std::io::{self, BufReader, Read, Write};

use super::{SetFolder, history::ContentKey};
use crate::{
    copier::volume::start_of,
    sys::{self, Stamp, split_path},
};

const OPENING: &[u8; 24] = b"copyplus evidence v2   \n";
const ENTRY: usize = 24;

/// That a file, as it was then, had this content.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sighting {
    file: u64,
    content: ContentKey,
}

impl Sighting {
    pub fn new(stamp: Stamp, path: &[u8], content: ContentKey) -> Self {
        Self { file: fingerprint(stamp, path), content }
    }
}

/// A file keeps its stamp when a folder above it is renamed. But where the stamp does not tell one
/// file from another, the path must.
fn fingerprint(stamp: Stamp, path: &[u8]) -> u64 {
    let name = if stamp.has_identity() { split_path(path).1 } else { path };
    let mut key = [0; 32];
    key[..8].copy_from_slice(&stamp.0.to_le_bytes());
    start_of(blake3::keyed_hash(&key, name).as_bytes())
}

#[derive(Default)]
pub struct Evidence {
    /// Sorted by file; of several for one file, the latest is last.
    sightings: Vec<Sighting>,
}

impl Evidence {
    /// One that is missing or unreadable is empty.
    pub fn read(folder: &SetFolder, name: &str) -> Self {
        let mut sightings = Vec::new();
        if let Ok(file) = folder.read(name) {
            let _ = sightings
                .try_reserve_exact(file.metadata().map_or(0, |it| it.len() as usize / ENTRY));
            let (mut reader, mut entry) = (BufReader::with_capacity(1 << 16, file), [0; ENTRY]);
            let is_ours = reader.read_exact(&mut entry).is_ok() && entry == *OPENING;
            while is_ours && reader.read_exact(&mut entry).is_ok() {
                sightings.push(Sighting {
                    file: start_of(&entry),
                    content: ContentKey(std::array::from_fn(|at| entry[8 + at])),
                });
            }
        }
        Self::of(sightings)
    }

    pub fn of(mut sightings: Vec<Sighting>) -> Self {
        sightings.sort_by_key(|it| it.file);
        Self { sightings }
    }

    pub fn sightings(&self) -> &[Sighting] {
        &self.sightings
    }

    pub fn content_of(&self, stamp: Stamp, path: &[u8]) -> Option<ContentKey> {
        let file = fingerprint(stamp, path);
        let last = self.sightings[..self.sightings.partition_point(|it| it.file <= file)].last()?;
        (last.file == file).then_some(last.content)
    }
}

fn encode(sightings: &[Sighting]) -> Vec<u8> {
    sightings.iter().flat_map(|it| it.file.to_be_bytes().into_iter().chain(it.content.0)).collect()
}

pub fn replace(folder: &SetFolder, name: &str, sightings: &[Sighting]) -> io::Result<()> {
    folder.replace(name, |file| {
        file.write_all(OPENING).and_then(|()| file.write_all(&encode(sightings)))
    })
}

/// An entry that a crash tears or loses matches no file, so this needs no flush.
pub fn append(folder: &SetFolder, name: &str, sightings: &[Sighting]) -> io::Result<()> {
    let mut opening = [0; ENTRY];
    match folder.edit(name) {
        _ if sightings.is_empty() => Ok(()),
        Ok(file) if sys::read_at(&file, &mut opening, 0).is_ok() && opening == *OPENING => {
            let len = file.metadata()?.len();
            sys::write_at(&file, &encode(sightings), len - len % ENTRY as u64)
        }
        _ => replace(folder, name, sightings),
    }
}
