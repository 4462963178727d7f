//! The names of a volume's folder and of our own files in it.

use std::{fmt, fs::File, io};

use crate::sys::{Folder, Missing, Trail};

pub const RECORDS: &[u8] = b".copyplus";
pub const MANIFEST: &[u8] = b"manifest.jsonl";
pub const CHECKSUMS: &[u8] = b"checksums.b3";
/// The same two, from the volume's folder.
pub const MANIFEST_PATH: &[u8] = b".copyplus/manifest.jsonl";
pub const CHECKSUMS_PATH: &[u8] = b".copyplus/checksums.b3";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// Being written, or left by an interrupted run.
    Partial,
    Sealed,
    /// Set aside by `--redo`.
    Replaced,
}

/// `vol-001`, `vol-001.partial` or `vol-001.replaced`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FolderName {
    pub number: u32,
    pub stage: Stage,
}

impl FolderName {
    pub fn sealed(number: u32) -> Self {
        Self { number, stage: Stage::Sealed }
    }

    pub fn at(self, stage: Stage) -> Self {
        Self { stage, ..self }
    }

    /// In any letter case, since some drives and discs change it.
    pub fn parse(name: &[u8]) -> Option<Self> {
        let name = str::from_utf8(name).ok()?.to_ascii_lowercase();
        let number = name.strip_prefix("vol-")?.split('.').next()?.parse().ok()?;
        let stages = [Stage::Sealed, Stage::Partial, Stage::Replaced];
        stages.map(|stage| Self { number, stage }).into_iter().find(|it| it.to_string() == name)
    }

    pub fn bytes(self) -> Vec<u8> {
        self.to_string().into_bytes()
    }
}

impl fmt::Display for FolderName {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let suffix = match self.stage {
            Stage::Partial => ".partial",
            Stage::Sealed => "",
            Stage::Replaced => ".replaced",
        };
        write!(f, "vol-{:03}{suffix}", self.number)
    }
}

/// Opens a volume's manifest or checksums.
pub fn open_record_file(volume: &Folder, name: &[u8]) -> io::Result<File> {
    let mut trail = Trail::new(volume.child(RECORDS)?, Missing::Fail);
    Ok(trail.read(name)?.0)
}
