//! Where the parts of a split file wait for each other, between runs.

use std::{
    fs::File,
    io::{self, Read, Write},
};

use serde::{Deserialize, Serialize};

use super::state::Version;
use crate::{
    copier::volume::{
        Content, Hash,
        stream::{Span, Streamer},
    },
    sys::Folder,
};

/// The same in every run, so that a run clears up after one that was killed.
pub fn hidden_name(key: &[u8], extension: &str) -> Vec<u8> {
    format!(".copyplus-{}.{extension}", &blake3::hash(key).to_hex()[..20]).into_bytes()
}

/// A part that is in place and flushed.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Gathered {
    offset: u64,
    length: u64,
    hash: Hash,
}

impl Gathered {
    pub fn of(part: &Content) -> Self {
        Self { offset: part.offset(), length: part.length(), hash: part.hash }
    }

    pub fn range(&self) -> (u64, u64) {
        (self.offset, self.length)
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        self.offset < other.offset.saturating_add(other.length)
            && other.offset < self.offset.saturating_add(self.length)
    }

    /// It may have waited for weeks, where anything could touch it.
    pub fn is_intact(&self, file: &File, streamer: &mut Streamer) -> bool {
        streamer
            .hash(Span { file, offset: self.offset }, None, self.length, |_| true)
            .is_ok_and(|hash| hash == self.hash)
    }
}

/// Two hidden files beside the path: the data so far, and a note of which parts that is.
pub struct PartialFile {
    pub data: Vec<u8>,
    pub note: Vec<u8>,
}

impl PartialFile {
    pub fn new(path: &[u8], version: &Version) -> Self {
        let record = version.record();
        let first = record.part().map_or(0, |part| part.first);
        let key = [
            path,
            format!("/{first} {} {}", version.size(), record.meta.mtime.as_nanos()).as_bytes(),
        ]
        .concat();
        Self { data: hidden_name(&key, "joining"), note: hidden_name(&key, "parts") }
    }

    pub fn noted(&self, folder: &Folder) -> Vec<Gathered> {
        let mut text = String::new();
        let read = folder
            .stat(&self.data)
            .and_then(|_| folder.read(&self.note, false)?.take(1 << 26).read_to_string(&mut text));
        read.ok().and_then(|_| serde_json::from_str(&text).ok()).unwrap_or_default()
    }

    pub fn keep(&self, folder: &Folder, data: &File, parts: &[Gathered]) -> io::Result<()> {
        data.sync_all()?;
        folder.replace_file(&self.note, |note| note.write_all(&serde_json::to_vec(parts)?))
    }

    pub fn remove(&self, folder: &Folder) -> io::Result<()> {
        folder.remove_file(&self.note).and_then(|()| folder.remove_file(&self.data))
    }
}
