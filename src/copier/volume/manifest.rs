//! A manifest: a header, the records, and a trailer.

use std::{
    fs::File,
    hash::{BuildHasher, RandomState},
    io::{self, BufRead, BufReader, Seek},
};

use serde::Deserialize;

use super::{
    Record,
    line::{self, Line, Lines, Sink},
};
use crate::{
    copier::scan::Source,
    sys::{self, Time},
    text::{percent, printable},
};

/// The version that this release writes, and the newest that it reads.
const FORMAT: u64 = 1;
/// The most volumes in a set.
pub const MAX_VOLUMES: u32 = 100_000;
const MAX_SET_NAME: usize = 64;
/// Reading gives up after this many bad lines.
const MOST_BAD_LINES: usize = 100_000;

/// Tells sets apart, whatever they are called.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SetId(u64);

impl SetId {
    pub fn random() -> Self {
        Self(RandomState::new().hash_one(Time::now().as_nanos()))
    }

    fn parse(text: &str) -> Option<Self> {
        u64::from_str_radix(text, 16).ok().map(Self)
    }
}

impl std::fmt::Display for SetId {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{:016x}", self.0)
    }
}

fn is_set_name_char(c: char) -> bool {
    c.is_alphanumeric() || " ._-+@(),".contains(c)
}

/// A set's name is a folder's name in the catalog, and is written on labels.
pub fn check_set_name(name: &str) -> Result<String, String> {
    let plain =
        name.chars().all(is_set_name_char) && !name.starts_with(['.', ' ']) && !name.ends_with(' ');
    match plain && (1..=MAX_SET_NAME).contains(&name.len()) {
        true => Ok(name.to_owned()),
        false => Err(format!(
            "a set's name is 1 to {MAX_SET_NAME} bytes of letters, digits, spaces and ._-+@(), \
             and does not start with a dot"
        )),
    }
}

/// A valid set name that resembles `name`, with room for a number after it.
pub fn set_name_from(name: &[u8]) -> String {
    let name = String::from_utf8_lossy(name).replace(|c| !is_set_name_char(c), "_");
    match name[..name.floor_char_boundary(MAX_SET_NAME - 8)].trim_matches(['.', ' ']) {
        "" => "set".into(),
        name => name.into(),
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Header {
    pub set: String,
    pub id: SetId,
    pub volume: u32,
    /// When the run that wrote the volume began to read the sources, in seconds.
    pub scanned: i64,
    /// Orders the runs of a set: `scanned`, unless the clock had gone back since an earlier run.
    pub run: i64,
    pub sources: Vec<Source>,
    pub follow_links: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Trailer {
    pub records: u64,
    pub id: SetId,
    pub volume: u32,
    /// Whether the run had nothing left for further volumes.
    pub last: bool,
    /// How many paths the run had failed to copy so far.
    pub left_out: u32,
    /// The CRC-32 of `checksums.b3`.
    pub checksums: u32,
}

impl Header {
    /// The most that the header and trailer take in any volume of these sources. The set's name
    /// and the volume's number are left out of it, so that they cannot change a plan.
    pub fn allowance(sources: &[Source], follow_links: bool) -> u64 {
        let (id, volume, sources) = (SetId(0), MAX_VOLUMES, sources.to_vec());
        let header = Self {
            set: "x".repeat(MAX_SET_NAME),
            id,
            volume,
            scanned: 99_999_999_998,
            run: 99_999_999_999,
            sources,
            follow_links,
        };
        let most = u32::MAX;
        let trailer = Trailer {
            records: most.into(),
            id,
            volume,
            last: false,
            left_out: most,
            checksums: most,
        };
        header.line_len() + trailer.line_len()
    }

    /// Whether a file with this ctime may have changed after this volume's run looked at it. The
    /// second's margin covers the coarse clock that stamps files.
    pub fn may_have_missed(&self, ctime: i64) -> bool {
        ctime / 1_000_000_000 >= self.scanned.saturating_sub(1)
    }

    /// `Ok(None)` if the line is not a whole header.
    pub fn parse(line: &[u8]) -> Result<Option<Self>, ManifestError> {
        #[derive(Deserialize)]
        struct Version {
            format: u64,
        }
        #[derive(Deserialize)]
        struct Raw {
            set: String,
            id: String,
            volume: u32,
            scanned: i64,
            run: Option<i64>,
            sources: Vec<(String, String)>,
            #[serde(default)]
            follow_links: bool,
        }
        // Before the CRC: a later format may check its lines some other way.
        if let Ok(Version { format }) = serde_json::from_slice(line)
            && format > FORMAT
        {
            return Err(ManifestError::Newer(format));
        }
        let parse = || {
            let raw: Raw = serde_json::from_str(line::checked(line)?).ok()?;
            let sources = raw.sources.iter().map(|(name, path)| {
                Some(Source {
                    name: percent::decode(name)?,
                    path: sys::path_of(&percent::decode(path)?).into(),
                })
            });
            Some(Self {
                set: check_set_name(&raw.set).ok()?,
                id: SetId::parse(&raw.id)?,
                volume: Some(raw.volume).filter(|number| (1..=MAX_VOLUMES).contains(number))?,
                scanned: raw.scanned,
                run: raw.run.unwrap_or(raw.scanned),
                sources: sources.collect::<Option<_>>()?,
                follow_links: raw.follow_links,
            })
        };
        Ok(parse())
    }
}

impl Line for Header {
    fn fields(&self, sink: &mut impl Sink) {
        sink.number("{\"format\":", FORMAT);
        sink.text(",\"set\":", self.set.as_bytes());
        sink.text(",\"id\":", self.id.to_string().as_bytes());
        sink.number(",\"volume\":", self.volume);
        sink.number(",\"scanned\":", self.scanned);
        if self.run != self.scanned {
            sink.number(",\"run\":", self.run);
        }
        sink.list(",\"sources\":", &self.sources, |sink, source| {
            sink.text("[", &source.name);
            sink.text(",", sys::bytes_of(&source.path));
            sink.put(b"]");
        });
        if self.follow_links {
            sink.put(b",\"follow_links\":true");
        }
    }
}

impl Trailer {
    const START: &str = "{\"end\":";

    pub fn parse(line: &str) -> Option<Self> {
        #[derive(Deserialize)]
        struct Raw {
            end: u64,
            id: String,
            volume: u32,
            last: bool,
            left_out: u32,
            checksums: u32,
        }
        if !line.starts_with(Self::START) {
            return None;
        }
        let Raw { end, id, volume, last, left_out, checksums } = serde_json::from_str(line).ok()?;
        let trailer =
            Self { records: end, id: SetId::parse(&id)?, volume, last, left_out, checksums };
        (1..=MAX_VOLUMES).contains(&volume).then_some(trailer)
    }
}

impl Line for Trailer {
    fn fields(&self, sink: &mut impl Sink) {
        sink.number(Self::START, self.records);
        sink.text(",\"id\":", self.id.to_string().as_bytes());
        sink.number(",\"volume\":", self.volume);
        sink.put(if self.last { b",\"last\":true" } else { b",\"last\":false" });
        sink.number(",\"left_out\":", self.left_out);
        sink.number(",\"checksums\":", self.checksums);
    }
}

#[derive(Debug, thiserror::Error)]
pub enum ManifestError {
    #[error(
        "it has format version {0}, and this copyplus reads up to {FORMAT}; use a newer copyplus"
    )]
    Newer(u64),
    #[error("{0}")]
    Io(#[from] io::Error),
}

/// All that a manifest says besides its records.
#[derive(Clone, Debug, Default)]
pub struct Manifest {
    pub header: Option<Header>,
    pub trailer: Option<Trailer>,
    /// What is wrong with it; empty if it is whole.
    pub damage: Vec<String>,
}

impl Manifest {
    /// Hands each sound record to `each`, and goes on past damage.
    pub fn read(reader: impl BufRead, mut each: impl FnMut(Record)) -> Result<Self, ManifestError> {
        let mut lines = Lines::new(reader);
        let mut manifest = Self::default();
        let (mut number, mut records) = (0u64, 0);
        while manifest.damage.len() < MOST_BAD_LINES {
            number += 1;
            let line = match lines.advance() {
                Ok(Some(line)) => line,
                Ok(None) => break,
                Err(error) => {
                    manifest.damage.push(format!("cannot read line {number}: {error}"));
                    break;
                }
            };
            if number == 1 {
                manifest.header = Header::parse(line)?;
                manifest
                    .damage
                    .extend(manifest.header.is_none().then(|| "its first line is damaged".into()));
                continue;
            }
            let Some(line) = line::checked(line) else {
                manifest.damage.push(format!("line {number} is damaged"));
                continue;
            };
            match Trailer::parse(line) {
                Some(trailer) => manifest.trailer = Some(trailer),
                None => match Record::parse(line) {
                    Ok(record) => {
                        records += 1;
                        each(record);
                    }
                    Err(error) => {
                        manifest.damage.push(format!("line {number} is refused: {error}"))
                    }
                },
            }
        }
        let verdict = match (&manifest.header, manifest.trailer) {
            (_, None) => Some("it is cut short".into()),
            (Some(header), Some(end)) if (header.id, header.volume) != (end.id, end.volume) => {
                Some("its two ends belong to different volumes".into())
            }
            (_, Some(end)) if end.records != records => {
                Some(format!("{records} of its {} records can be read", end.records))
            }
            _ => None,
        };
        manifest.damage.extend(verdict);
        Ok(manifest)
    }

    pub fn read_file(mut file: &File, each: impl FnMut(Record)) -> Result<Self, ManifestError> {
        file.rewind()?;
        Self::read(BufReader::with_capacity(1 << 16, file), each)
    }

    /// Reads the first and last lines only.
    pub fn read_ends(file: &File) -> Result<Self, ManifestError> {
        let mut lines = Lines::new(BufReader::new(file));
        let header = lines.advance().ok().flatten().map(Header::parse).transpose()?.flatten();
        let len = file.metadata()?.len();
        let mut tail = vec![0; len.min(512) as usize];
        let start = len - tail.len() as u64;
        sys::read_at(file, &mut tail, start)?;
        let last = tail.trim_ascii_end().rsplit(|&byte| byte == b'\n').next();
        Ok(Self {
            header,
            trailer: last.and_then(line::checked).and_then(Trailer::parse),
            damage: Vec::new(),
        })
    }

    /// The set and number, from whichever end can be read.
    pub fn identity(&self) -> Option<(SetId, u32)> {
        let of_header = self.header.as_ref().map(|header| (header.id, header.volume));
        of_header.or(self.trailer.map(|trailer| (trailer.id, trailer.volume)))
    }

    /// The damage in one line.
    pub fn complaint(&self) -> String {
        let shown: Vec<String> =
            self.damage.iter().take(5).map(|it| printable(it.as_bytes())).collect();
        let more = if self.damage.len() > shown.len() { "; and more" } else { "" };
        format!("the manifest is damaged: {}{more}", shown.join("; "))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::copier::volume::{Body, Content, Link, Meta, Part, Stored};

    fn sample() -> (Vec<Record>, Vec<u8>) {
        let meta = Meta {
            mode: 0o4751,
            mtime: Time { seconds: -5, nanos: 70 },
            xattrs: vec![(b"user.a".to_vec(), vec![0, 255, b'"'])],
            ..Meta::default()
        };
        let content = Content {
            size: 10,
            part: Some(Part { number: 2, first: 1, offset: 4, length: 6 }),
            hash: [7; 32],
            links: vec![Link { path: b"b\n".to_vec(), stored: Stored::Nowhere }],
        };
        let record =
            |path: &[u8], stored, meta, body| Record { path: path.to_vec(), stored, meta, body };
        let records = vec![
            record(b"d", Stored::AtPath, meta.clone(), Body::Folder),
            record(
                b"d/caf\xe9%",
                Stored::As(b"d/x.part002".to_vec()),
                meta.clone(),
                Body::File(content),
            ),
            record(b"l", Stored::Nowhere, meta, Body::Symlink(b"../\\".to_vec())),
            record(b"gone", Stored::Nowhere, Meta::default(), Body::Deleted),
        ];
        let (id, mut bytes) = (SetId(9), Vec::new());
        Header {
            set: "s".into(),
            id,
            volume: 2,
            scanned: 1,
            run: 2,
            sources: vec![],
            follow_links: true,
        }
        .write(&mut bytes);
        for record in &records {
            let before = bytes.len();
            record.write(&mut bytes);
            assert_eq!(record.line_len(), (bytes.len() - before) as u64);
        }
        Trailer { records: 4, id, volume: 2, last: true, left_out: 0, checksums: 0 }
            .write(&mut bytes);
        (records, bytes)
    }

    fn read(bytes: &[u8]) -> Result<(Manifest, Vec<Record>), ManifestError> {
        let mut records = Vec::new();
        Ok((Manifest::read(bytes, |record| records.push(record))?, records))
    }

    #[test]
    fn records_come_back_as_written() {
        let (records, bytes) = sample();
        let (manifest, read) = read(&bytes).unwrap();
        assert_eq!((manifest.damage, read), (vec![], records));
    }

    #[test]
    fn every_flipped_bit_is_noticed_and_yields_no_false_record() {
        let (records, bytes) = sample();
        for bit in 0..bytes.len() * 8 {
            let mut flipped = bytes.clone();
            flipped[bit / 8] ^= 1 << (bit % 8);
            let Ok((manifest, read)) = read(&flipped) else { continue };
            assert!(!manifest.damage.is_empty(), "bit {bit}");
            assert!(
                read.len() >= 2 && read.iter().all(|record| records.contains(record)),
                "bit {bit}"
            );
        }
    }

    #[test]
    fn every_truncation_is_noticed() {
        let (_, bytes) = sample();
        for len in 0..bytes.len() - 1 {
            assert!(!read(&bytes[..len]).unwrap().0.damage.is_empty(), "{len}");
        }
    }
}
