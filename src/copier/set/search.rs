//! Looking a file up in the catalog.

use std::path::PathBuf;

use rustc_hash::FxHashMap;

use super::Catalog;
use super::{CatalogSet, Place};
use crate::copier::Watch;
use crate::{
    copier::{
        Error,
        error::Context,
        scan::Omission,
        volume::{Body, Part},
    },
    sys::{Time, bytes_of},
    text::{Pattern, printable},
};

/// A glob; or, with no wildcard in it, any part of a path. Letter case is ignored.
pub struct Query {
    /// Safe to show.
    typed: String,
    glob: Option<Pattern>,
    /// In lower case; `None` if it can only be a glob.
    text: Option<String>,
}

impl Query {
    pub fn new(typed: &[u8]) -> Result<Self, String> {
        let text = String::from_utf8_lossy(typed);
        let glob =
            text.contains(['*', '?', '[', '{']).then(|| Pattern::new(&text, true)).transpose()?;
        let text = glob.as_ref().map_or(&*text, Pattern::text);
        Ok(Self {
            typed: printable(typed),
            text: (!text.contains('*')).then(|| text.to_lowercase()),
            glob,
        })
    }

    fn matches(&self, path: &[u8]) -> bool {
        let holds = |text: &String| String::from_utf8_lossy(path).to_lowercase().contains(text);
        self.glob.as_ref().is_some_and(|glob| glob.covers(path))
            || self.text.as_ref().is_some_and(holds)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    Current,
    /// A later volume has a newer version.
    Older,
    /// A later volume records that it left the source.
    Deleted,
}

pub struct Hit {
    pub set: String,
    pub path: Vec<u8>,
    pub volume: u32,
    pub drive: String,
    pub folder: PathBuf,
    /// Where it lies in the volume's folder.
    pub stored: Option<Vec<u8>>,
    pub size: u64,
    pub mtime: Time,
    pub part: Option<Part>,
    pub standing: Standing,
}

pub struct Matches {
    pub hits: Vec<Hit>,
    pub verdict: Result<(), Error>,
}

/// Looks in every set of the catalog, or in the one named.
pub fn find(
    catalog: &Catalog,
    name: Option<&str>,
    query: &Query,
    watch: Watch,
) -> Result<Matches, Error> {
    let mut sets = catalog.sets().or_fail("read the catalog", catalog.path())?;
    sets.retain(|set| name.is_none_or(|name| name == set.name));
    let (mut hits, mut problems) = (Vec::new(), Vec::new());
    for set in &sets {
        let (found, damage) = find_in(set, query)?;
        hits.extend(found);
        damage.into_iter().for_each(|problem| watch.problem(&mut problems, problem));
    }
    let verdict = match (sets.is_empty(), hits.is_empty()) {
        (true, _) => Err(Error::Failed("the catalog has no such set; `copyplus sets --rebuild DIR` reads sets from their volumes".into())),
        (_, true) => Err(Error::Failed(format!("nothing in the catalog matches \"{}\"", query.typed))),
        _ if problems.is_empty() => Ok(()),
        _ => Err(Error::Problems),
    };
    Ok(Matches { hits, verdict })
}

/// The files and links of a set that match, by path and volume, and the manifests that are damaged.
fn find_in(set: &CatalogSet, query: &Query) -> Result<(Vec<Hit>, Vec<Omission>), Error> {
    let set_folder = set.open().or_fail("read the catalog for", set.name.as_ref())?;
    let mut hits: FxHashMap<Vec<u8>, Vec<Hit>> = FxHashMap::default();
    let mut problems = Vec::new();
    for &volume in &set.volumes {
        let place: Place = set_folder.place(volume);
        let read = set_folder.read(volume, |record| {
            for path in record.paths().filter(|path| query.matches(path)) {
                let earlier = hits.entry(path.to_vec()).or_default();
                let version = |part: Option<Part>| part.map(|part| part.first);
                let standing =
                    if record.body == Body::Deleted { Standing::Deleted } else { Standing::Older };
                let replaced =
                    earlier.iter_mut().rev().take_while(|hit| hit.standing == Standing::Current);
                replaced
                    .take_while(|hit| {
                        hit.part.is_none() || version(hit.part) != version(record.part())
                    })
                    .for_each(|hit| hit.standing = standing);
                if matches!(record.body, Body::File(_) | Body::Symlink(_)) {
                    earlier.push(Hit {
                        set: set.name.clone(),
                        path: path.to_vec(),
                        volume,
                        drive: place.drive.clone(),
                        folder: place.folder(),
                        stored: record.stored_path().map(<[u8]>::to_vec),
                        size: record.content().map_or(0, |content| content.size),
                        mtime: record.meta.mtime,
                        part: record.part(),
                        standing: Standing::Current,
                    });
                }
            }
        });
        let complaint = match read {
            Ok(manifest) if manifest.damage.is_empty() => continue,
            Ok(manifest) => manifest.complaint(),
            Err(error) => error.to_string(),
        };
        let reason = format!(
            "volume {volume}: {complaint}; `copyplus sets --rebuild` reads it again from the volume"
        );
        problems.push(Omission::failure(bytes_of(set_folder.path()), reason));
    }
    let mut hits: Vec<Hit> = hits.into_values().flatten().collect();
    hits.sort_by(|a, b| a.path.cmp(&b.path));
    Ok((hits, problems))
}
