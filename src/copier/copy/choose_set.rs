//! Whether a run continues a set or starts one.

use super::{Settings, destination::Destination};
use crate::{
    copier::{
        Error, Watch,
        error::Context,
        scan::Source,
        set::{Catalog, CatalogSet, SetFolder},
        volume::{Header, SetId, set_name_from},
    },
    text::{counted, shown},
};

pub struct ChosenSet {
    pub id: SetId,
    pub name: String,
    pub sources: Vec<Source>,
    pub follow_links: bool,
    pub is_new: bool,
    pub known: Option<CatalogSet>,
}

pub fn choose(
    settings: &Settings,
    destinations: &[Destination],
    watch: Watch,
) -> Result<ChosenSet, Error> {
    let sets = match settings.lists {
        Some(_) => Vec::new(),
        None => settings.catalog.sets().or_refuse("read the catalog", settings.catalog.path())?,
    };
    let named = sets.iter().find(|set| Some(&set.name) == settings.set.as_ref());
    let headers =
        destinations.iter().flat_map(|it| &it.found).filter(|found| found.volume.id.is_some());
    let here = headers
        .filter_map(|found| found.volume.ends.header.as_ref())
        .max_by_key(|header| header.volume);
    let continued: Option<&Header> = match (named, here) {
        (Some(set), _) if settings.new => {
            return Err(Error::Refused(format!(
                "there is a set named \"{}\" already; --new needs another name",
                set.name
            )));
        }
        _ if settings.new => None,
        (Some(set), _) => Some(&set.header),
        (None, Some(header)) => {
            let newest = sets.iter().find(|set| set.header.id == header.id).map(|set| &set.header);
            let is_same = match &settings.set {
                Some(name) => *name == header.set,
                None => [Some(header), newest]
                    .into_iter()
                    .flatten()
                    .any(|it| it.sources == settings.sources),
            };
            if !is_same && settings.set.is_none() {
                return Err(other_sources(header, destinations));
            }
            is_same.then(|| newest.unwrap_or(header))
        }
        (None, None) if settings.set.is_some() => None,
        (None, None) => carried_away(settings, &sets, destinations, watch)?,
    };
    destinations
        .iter()
        .try_for_each(|it| it.check_holds_only(continued.map(|header| header.id), false))?;
    let Some(header) = continued else { return start(settings, &sets) };
    let known = sets.iter().find(|set| set.header.id == header.id).cloned();
    let name = known.as_ref().map_or(&header.set, |set| &set.name).clone();
    let (sources, follow_links) = match settings.sources.is_empty() {
        // A set that came from a stranger's drive must not choose which of our files to read.
        true if known.is_none() => {
            return Err(Error::Refused(format!(
                "the catalog does not know set \"{name}\"; name its sources"
            )));
        }
        true => (header.sources.clone(), header.follow_links || settings.scan.follow_links),
        false => (settings.sources.clone(), settings.scan.follow_links),
    };
    if !sources
        .iter()
        .any(|source| header.sources.iter().any(|earlier| earlier.name == source.name))
    {
        return Err(Error::Refused(format!(
            "set \"{name}\" was made from other sources ({}); choose another name",
            listed(&header.sources)
        )));
    }
    Ok(ChosenSet { id: header.id, name, sources, follow_links, is_new: false, known })
}

fn listed(sources: &[Source]) -> String {
    let shown: Vec<String> = sources.iter().take(3).map(|source| shown(&source.path)).collect();
    shown.join(", ") + if sources.len() > shown.len() { ", ..." } else { "" }
}

fn other_sources(header: &Header, destinations: &[Destination]) -> Error {
    let found = destinations
        .iter()
        .flat_map(|it| &it.found)
        .find(|found| found.volume.id == Some(header.id));
    Error::Refused(format!(
        "{} belongs to set \"{}\", made from {}; choose another folder with --to, or, if that source has only moved, add --set {1:?}",
        found.map(|found| shown(&found.volume.path)).unwrap_or_default(),
        header.set,
        listed(&header.sources),
    ))
}

/// The one unclear case: an unfinished set of these sources and this destination, whose sealed
/// volumes are no longer there.
fn carried_away<'a>(
    settings: &Settings,
    sets: &'a [CatalogSet],
    destinations: &[Destination],
    watch: Watch,
) -> Result<Option<&'a Header>, Error> {
    let went_here = |set: &CatalogSet| {
        let is_here = |folder: std::path::PathBuf| {
            destinations.iter().any(|it| Some(&*it.path) == folder.parent())
        };
        set.open().is_ok_and(|set_folder| {
            set.volumes.iter().any(|&number| is_here(set_folder.place(number).folder()))
        })
    };
    let candidates =
        sets.iter().filter(|set| set.header.sources == settings.sources && went_here(set));
    // A later set of the same job shows that the earlier one was given up.
    let newest = candidates.max_by_key(|set| (set.header.scanned, set.name.len(), &set.name));
    let Some(set) = newest.filter(|set| !set.ended) else { return Ok(None) };
    let facts = format!(
        "set \"{}\" is unfinished, and this destination no longer has its {}",
        set.name,
        counted(set.volumes.len() as u64, "sealed volume")
    );
    match watch.observer.confirm(&format!(
        "The {facts}.\nContinue that set (y), or start a new one and copy everything (n)?"
    )) {
        Some(go_on) => Ok(go_on.then_some(&set.header)),
        None => Err(Error::Refused(format!(
            "{facts}; add --set {} to go on with it, or --new to start again and copy everything",
            crate::text::shell_word(set.name.as_bytes())
        ))),
    }
}

fn start(settings: &Settings, sets: &[CatalogSet]) -> Result<ChosenSet, Error> {
    let Some(first) = settings.sources.first() else {
        return Err(Error::Refused(
            "there is no such set to continue; name a SOURCE, or see `copyplus sets`".into(),
        ));
    };
    let own = first.path.file_name().map(crate::sys::bytes_of).unwrap_or_default();
    let wanted = settings
        .set
        .clone()
        .unwrap_or_else(|| set_name_from(if first.name.is_empty() { own } else { &first.name }));
    let name = Catalog::names_like(&wanted)
        .find(|name| sets.iter().all(|set| set.name != *name))
        .unwrap_or_default();
    let (sources, follow_links) = (settings.sources.clone(), settings.scan.follow_links);
    Ok(ChosenSet { id: SetId::random(), name, sources, follow_links, is_new: true, known: None })
}

/// Locks the set's folder in the catalog.
pub fn claim(settings: &Settings, id: SetId, name: &str, shared: bool) -> Result<SetFolder, Error> {
    let claimed = settings
        .catalog
        .claim(id, name, shared)
        .or_refuse("write the catalog", settings.catalog.path())?;
    claimed.ok_or_else(|| {
        Error::Refused(format!("another copyplus is writing set \"{name}\"; wait for it to end"))
    })
}
