//! One entry of a manifest.

use std::borrow::Cow;

use serde::{Deserialize, Deserializer};

use super::{
    Hash, RECORDS,
    line::{Line, Sink},
};
use crate::{
    copier::scan::MAX_PATH,
    sys::{Stat, Time, Xattr},
    text::{percent, printable, size},
};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Record {
    /// The path that restore gives back.
    pub path: Vec<u8>,
    pub stored: Stored,
    pub meta: Meta,
    pub body: Body,
}

/// Where an entry lies in its volume's folder.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stored {
    AtPath,
    As(Vec<u8>),
    /// In the manifest only.
    Nowhere,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Meta {
    pub mode: u16,
    pub uid: u32,
    pub gid: u32,
    pub mtime: Time,
    pub xattrs: Vec<Xattr>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Body {
    File(Content),
    Folder,
    Symlink(Vec<u8>),
    Deleted,
    /// A file that this volume was meant to hold, by a saved plan or before a redo, and does not.
    Omitted,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Content {
    /// Of the whole file.
    pub size: u64,
    pub part: Option<Part>,
    /// Of the stored bytes: the file's, or the part's.
    pub hash: Hash,
    /// The file's other names.
    pub links: Vec<Link>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Link {
    pub path: Vec<u8>,
    pub stored: Stored,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize)]
pub struct Part {
    /// From 1.
    pub number: u32,
    /// The volume that holds part 1. It tells the versions of a file apart.
    pub first: u32,
    pub offset: u64,
    pub length: u64,
}

impl Part {
    pub fn end(&self) -> u64 {
        self.offset + self.length
    }
}

impl Content {
    /// Where the stored bytes start within the file.
    pub fn offset(&self) -> u64 {
        self.part.map_or(0, |part| part.offset)
    }

    /// How many bytes are stored.
    pub fn length(&self) -> u64 {
        self.part.map_or(self.size, |part| part.length)
    }
}

impl Stored {
    pub fn of(path: &[u8], stored: Vec<u8>) -> Self {
        if stored == path { Self::AtPath } else { Self::As(stored) }
    }

    pub fn resolve<'a>(&'a self, path: &'a [u8]) -> Option<&'a [u8]> {
        match self {
            Self::AtPath => Some(path),
            Self::As(stored) => Some(stored),
            Self::Nowhere => None,
        }
    }

    fn field(&self, sink: &mut impl Sink) {
        match self {
            Self::AtPath => {}
            Self::As(stored) => sink.text(",\"stored\":", stored),
            Self::Nowhere => sink.put(b",\"stored\":null"),
        }
    }
}

impl From<&Stat> for Meta {
    fn from(stat: &Stat) -> Self {
        Self {
            mode: stat.mode,
            uid: stat.uid,
            gid: stat.gid,
            mtime: stat.mtime,
            xattrs: Vec::new(),
        }
    }
}

impl Record {
    /// The order of a manifest: by path, and the parts of a file in turn.
    pub fn by_path(&self, other: &Self) -> std::cmp::Ordering {
        let number = |record: &Self| record.part().map(|part| part.number);
        self.path.cmp(&other.path).then_with(|| number(self).cmp(&number(other)))
    }

    pub fn stored_path(&self) -> Option<&[u8]> {
        self.stored.resolve(&self.path)
    }

    pub fn content(&self) -> Option<&Content> {
        match &self.body {
            Body::File(content) => Some(content),
            _ => None,
        }
    }

    pub fn content_mut(&mut self) -> Option<&mut Content> {
        match &mut self.body {
            Body::File(content) => Some(content),
            _ => None,
        }
    }

    pub fn part(&self) -> Option<Part> {
        self.content()?.part
    }

    /// How many bytes of data it has on the volume.
    pub fn length(&self) -> u64 {
        self.content().map_or(0, Content::length)
    }

    pub fn links(&self) -> &[Link] {
        self.content().map_or(&[], |content| &content.links)
    }

    /// Its path, then those of its hard links.
    pub fn paths(&self) -> impl Iterator<Item = &[u8]> {
        std::iter::once(&self.path[..]).chain(self.links().iter().map(|link| &link.path[..]))
    }

    /// Every path that it has in the volume's folder.
    pub fn stored_paths(&self) -> impl Iterator<Item = &[u8]> {
        let links = self.links().iter().filter_map(|link| link.stored.resolve(&link.path));
        self.stored_path().into_iter().chain(links)
    }

    pub fn kind_name(&self) -> &'static str {
        match self.body {
            Body::File(_) => "file",
            Body::Folder => "folder",
            Body::Symlink(_) => "symlink",
            Body::Deleted => "deleted",
            Body::Omitted => "omitted",
        }
    }

    /// Parses a line whose CRC was right. The volume may be a stranger's, so nothing is trusted.
    pub fn parse(line: &str) -> Result<Self, String> {
        let raw: Raw =
            serde_json::from_str(line).map_err(|error| printable(error.to_string().as_bytes()))?;
        let path = relative_path(&raw.path, MAX_PATH)?;
        let bad = |what: &str| format!("{}: {what}", printable(&path));
        let bytes = |text: &str| percent::decode(text).ok_or_else(|| bad("a bad % escape"));
        let mut stored = stored(&path, raw.stored)?;
        let body = match &*raw.kind {
            "folder" => Body::Folder,
            "symlink" => Body::Symlink(bytes(&raw.target)?),
            kind @ ("deleted" | "omitted") => {
                stored = Stored::Nowhere;
                if kind == "deleted" { Body::Deleted } else { Body::Omitted }
            }
            "file" => {
                let size = raw
                    .size
                    .filter(|&size| size <= size::MAX)
                    .ok_or_else(|| bad("an absurd size"))?;
                let fits = |part: Part| {
                    part.offset < size && (1..=size - part.offset).contains(&part.length)
                };
                if !raw.part.is_none_or(fits) || stored == Stored::Nowhere {
                    return Err(bad("its data is not where it could be"));
                }
                let hash =
                    blake3::Hash::from_hex(&*raw.blake3).map_err(|_| bad("a bad checksum"))?.into();
                let links = raw.links.into_iter().map(|link| {
                    let path = relative_path(&link.path, MAX_PATH)?;
                    Ok(Link { stored: self::stored(&path, link.stored)?, path })
                });
                Body::File(Content {
                    size,
                    part: raw.part,
                    hash,
                    links: links.collect::<Result<_, String>>()?,
                })
            }
            _ => return Err(bad("an unknown kind")),
        };
        if raw.mode > 0o7777 || raw.nanos >= 1_000_000_000 {
            return Err(bad("an impossible mode or time"));
        }
        let xattrs = raw.xattrs.iter().map(|(key, value)| Ok((bytes(key)?, bytes(value)?)));
        let xattrs = xattrs.collect::<Result<_, String>>()?;
        let mtime = Time { seconds: raw.mtime, nanos: raw.nanos };
        Ok(Self {
            path,
            stored,
            meta: Meta { mode: raw.mode, uid: raw.uid, gid: raw.gid, mtime, xattrs },
            body,
        })
    }
}

impl Line for Record {
    fn fields(&self, sink: &mut impl Sink) {
        sink.text("{\"path\":", &self.path);
        sink.put(b",\"kind\":\"");
        sink.put(self.kind_name().as_bytes());
        sink.put(b"\"");
        match &self.body {
            Body::Deleted | Body::Omitted => return,
            Body::Folder => {}
            Body::Symlink(target) => sink.text(",\"target\":", target),
            Body::File(content) => content.fields(sink),
        }
        self.stored.field(sink);
        sink.number(",\"mode\":", self.meta.mode);
        sink.number(",\"uid\":", self.meta.uid);
        sink.number(",\"gid\":", self.meta.gid);
        sink.number(",\"mtime\":", self.meta.mtime.seconds);
        // Padded, so that a plan does not hang on how many digits a time happens to have.
        let mut digits = itoa::Buffer::new();
        let nanos = digits.format(self.meta.mtime.nanos);
        sink.put(&b",\"nanos\":        "[..18 - nanos.len().min(9)]);
        sink.put(nanos.as_bytes());
        if !self.meta.xattrs.is_empty() {
            sink.list(",\"xattrs\":", &self.meta.xattrs, |sink, (key, value)| {
                sink.text("[", key);
                sink.text(",", value);
                sink.put(b"]");
            });
        }
    }
}

impl Content {
    fn fields(&self, sink: &mut impl Sink) {
        sink.number(",\"size\":", self.size);
        if let Some(part) = self.part {
            sink.number(",\"part\":{\"number\":", part.number);
            sink.number(",\"first\":", part.first);
            sink.number(",\"offset\":", part.offset);
            sink.number(",\"length\":", part.length);
            sink.put(b"}");
        }
        sink.hex(",\"blake3\":", &self.hash);
        if !self.links.is_empty() {
            sink.list(",\"links\":", &self.links, |sink, link| {
                sink.text("{\"path\":", &link.path);
                link.stored.field(sink);
                sink.put(b"}");
            });
        }
    }
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Raw<'a> {
    #[serde(borrow)]
    path: Cow<'a, str>,
    #[serde(borrow)]
    kind: Cow<'a, str>,
    #[serde(deserialize_with = "present")]
    stored: Option<Option<String>>,
    target: String,
    size: Option<u64>,
    part: Option<Part>,
    #[serde(borrow)]
    blake3: Cow<'a, str>,
    links: Vec<RawLink>,
    mode: u16,
    uid: u32,
    gid: u32,
    mtime: i64,
    nanos: u32,
    xattrs: Vec<(String, String)>,
}

#[derive(Deserialize)]
struct RawLink {
    path: String,
    #[serde(default, deserialize_with = "present")]
    stored: Option<Option<String>>,
}

/// Tells a `null` from a missing key.
fn present<'de, D: Deserializer<'de>>(value: D) -> Result<Option<Option<String>>, D::Error> {
    Option::deserialize(value).map(Some)
}

fn stored(path: &[u8], raw: Option<Option<String>>) -> Result<Stored, String> {
    let stored = match raw {
        None => Stored::AtPath,
        Some(None) => Stored::Nowhere,
        // Escaping can make a stored path longer than the true one.
        Some(Some(text)) => Stored::As(relative_path(&text, 16 * MAX_PATH)?),
    };
    Ok(match stored.resolve(path).and_then(|path| path.split(|&byte| byte == b'/').next()) {
        Some(RECORDS) => Stored::Nowhere,
        _ => stored,
    })
}

/// Whether a path is relative and can only lead downward.
pub fn stays_inside(path: &[u8]) -> bool {
    let forbidden = |byte: &u8| *byte == 0 || (cfg!(windows) && matches!(byte, b'\\' | b':'));
    !path.iter().any(forbidden)
        && !path.split(|&byte| byte == b'/').any(|name| matches!(name, b"" | b"." | b".."))
}

fn relative_path(text: &str, limit: usize) -> Result<Vec<u8>, String> {
    match percent::decode(text) {
        Some(path) if path.len() > limit => Err(format!("a path is longer than {limit} bytes")),
        Some(path) if stays_inside(&path) => Ok(path),
        _ => Err(format!("\"{}\" is not a path inside the set", printable(text.as_bytes()))),
    }
}
