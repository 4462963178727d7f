//! One volume whose contents are already decided: by a saved plan, or by its own lost manifest.

use std::{
    fs::File,
    io::{BufRead, BufReader, Read},
    path::Path,
};

use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    Ending, Report, Settings, VolumeReport, choose_set,
    destination::{Destination, Readiness},
    hook,
};
use crate::{
    copier::{
        Error, Event, Stage, VolumeInfo, Watch,
        error::Context,
        scan::{Omission, Source, SourceReader},
        set::{
            Place, SetFolder,
            sealed::{self, Loaded},
        },
        volume::{
            self, Body, FolderName, Header, Manifest, Meta, Record, Stored, Trailer, adapt,
            draft::{Item, ItemState, OpenVolume, Reading, RoundEnd, Seal, SealError},
            plan_file,
        },
        workers,
    },
    sys,
    text::{self, shown},
};

struct Fixed {
    header: Header,
    records: Vec<Record>,
    trailer: Trailer,
    capacity: Option<u64>,
    basis: Basis,
}

/// What shows that a file is still the one that its record describes, besides its length.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Basis {
    /// A redo: its checksum.
    Checksum,
    /// A plan: its time. Parts, which other runs write too, must also have a ctime from before
    /// the plan was saved, where that can be compared.
    Time { saved: Option<i64> },
}

impl Basis {
    fn prepare(self, item: &mut Item, source: &mut SourceReader) {
        let record = &mut item.record;
        match self {
            Self::Checksum if record.content().is_some() => {
                record.meta.mtime =
                    source.stat(&record.path).map_or(record.meta.mtime, |now| now.mtime);
            }
            Self::Time { saved: Some(saved) }
                if record.part().is_some()
                    && source.stat(&record.path).is_ok_and(|now| now.ctime > saved) =>
            {
                item.state = ItemState::Changed;
            }
            _ => {}
        }
    }
}

/// Writes one volume of a saved plan. Machines may write different volumes side by side.
pub fn from_plan(
    settings: &Settings,
    plan: &Path,
    number: u32,
    watch: Watch,
) -> Result<Report, Error> {
    let mut reader = BufReader::new(File::open(plan).or_refuse("read the plan", plan)?);
    let read = match reader.fill_buf().or_refuse("read the plan", plan)? {
        // An editor has saved it again.
        [0xEF | 0xFE | 0xFF | 0, ..] | [_, 0, ..] => {
            let mut bytes = Vec::new();
            reader.take(1 << 30).read_to_end(&mut bytes).or_refuse("read the plan", plan)?;
            plan_file::read(&*text::decode(&bytes).or_refuse("read the plan", plan)?, number)
        }
        _ => plan_file::read(reader, number),
    };
    let plan_file::PlannedVolume { saved, divider, header, records, trailer } =
        read.or_refuse("use the plan", plan)?;
    // A source at another path may be a copy, with ctimes of its own.
    let basis = Basis::Time {
        saved: saved.filter(|_| settings.sources.is_empty() || settings.sources == header.sources),
    };
    write(
        settings,
        Fixed { header, records, trailer, capacity: Some(divider.capacity), basis },
        watch,
    )
}

/// Writes a volume again from the source, as the catalog describes it.
pub fn redo(settings: &Settings, number: u32, watch: Watch) -> Result<Report, Error> {
    let name = settings.set.as_deref().unwrap_or_default();
    let sets = settings.catalog.sets().or_refuse("read the catalog", settings.catalog.path())?;
    let set = sets.iter().find(|set| set.name == name);
    let set = set.ok_or_else(|| {
        Error::Refused(format!("the catalog has no set \"{name}\"; `copyplus sets` lists them"))
    })?;
    let set_folder = set.open().or_refuse("read the catalog", settings.catalog.path())?;
    let parts = set_folder
        .original(number)
        .ok()
        .and_then(|file| Loaded::from_copy(&file))
        .and_then(|it| Some((it.manifest.header?, it.records, it.manifest.trailer?)));
    let Some((header, records, trailer)) = parts else {
        return Err(Error::Refused(format!(
            "the catalog has no whole manifest for volume {number} of \"{name}\"; \
             a plain `copyplus copy --set` copies again whatever the known volumes lack"
        )));
    };
    let capacity = settings
        .sizes
        .get(number as usize - 1)
        .or(settings.sizes.last())
        .map(|shape| shape.capacity);
    write(settings, Fixed { header, records, trailer, capacity, basis: Basis::Checksum }, watch)
}

fn write(settings: &Settings, mut fixed: Fixed, watch: Watch) -> Result<Report, Error> {
    let (id, number, is_redo) =
        (fixed.header.id, fixed.header.volume, fixed.basis == Basis::Checksum);
    let sources = sources_for(settings, &fixed.header)?;
    let [to] = &settings.to[..] else {
        return Err(Error::Refused("one volume goes to one folder: give --to once".into()));
    };
    let mut destination = Destination::open(to, settings, !is_redo)?;
    destination.check_apart_from(&sources, settings)?;
    destination.check_holds_only(Some(id), is_redo)?;
    let set_folder = choose_set::claim(settings, id, &fixed.header.set, !is_redo)?;
    let mut report = Report {
        set: set_folder.name.clone(),
        algorithm: if is_redo { "redo" } else { "plan" }.into(),
        ..Report::default()
    };
    let filed =
        set_folder.manifest(number).ok().and_then(|file| Manifest::read_ends(&file).ok()?.header);
    let present = destination.sealed().find(|volume| volume.number == number).cloned();
    let here = present.iter().filter_map(|volume| volume.ends.header.as_ref());
    if !is_redo && here.chain(&filed).any(|written| written.scanned != fixed.header.scanned) {
        return Err(Error::Refused(format!(
            "the plan is out of date: another run has written volume {number} since; save it again"
        )));
    }
    if let Some(volume) = present.as_ref().filter(|_| !is_redo) {
        volume
            .file_in(&set_folder, settings.hook.is_some())
            .or_fail("write the catalog", set_folder.path())?;
        if let Some(command) = settings.hook.as_ref().filter(|_| set_folder.place(number).hook_due)
        {
            hook::run(command, &set_folder, number, &volume.path, watch)?;
        }
        return Ok(Report { ending: Ending::Unchanged, earlier: number, ..report });
    }
    let aside = FolderName::sealed(number).at(volume::FolderKind::Replaced).bytes();
    if present.is_some() && destination.folder().stat(&aside).is_ok() {
        let aside = shown(&destination.folder().path_to(&aside));
        return Err(Error::Refused(format!(
            "{aside} is left from an earlier --redo; move or delete it first"
        )));
    }
    if destination.prepare(number)? == Readiness::DriveFull {
        return Err(no_room(&destination, number));
    }
    adapt(&mut fixed.records, destination.drive.abilities);
    let jobs = workers::jobs_for(settings.jobs, destination.drive.prefers_one_writer);
    let reading =
        Reading { sources: &sources, follow_links: fixed.header.follow_links, jobs, watch };
    if let Err(error) = store(settings, fixed, destination, &set_folder, reading, &mut report) {
        report.ending = Ending::Cut(error);
    } else if let Some(old) = present {
        watch.notice(format!(
            "the old volume is now {}.replaced; delete it once you need nothing from it",
            shown(&old.path)
        ));
    }
    // Its plan chose this volume's files; nothing is claimed about the number of volumes.
    Ok(Report { lower_bound: report.volumes.len(), departed: true, ..report })
}

/// The set's own sources, or those given if they are mounted elsewhere on this machine.
fn sources_for(settings: &Settings, header: &Header) -> Result<Vec<Source>, Error> {
    let names =
        |sources: &[Source]| sources.iter().map(|source| source.name.clone()).collect::<Vec<_>>();
    if !settings.sources.is_empty() && names(&settings.sources) != names(&header.sources) {
        return Err(Error::Refused(
            "the sources given do not have the names of the set's own".into(),
        ));
    }
    let sources = if settings.sources.is_empty() { &header.sources } else { &settings.sources };
    sources.iter().try_for_each(|source| {
        sys::Stat::of_path(&source.path).map(drop).or_refuse("read the source", &source.path)
    })?;
    Ok(sources.clone())
}

fn no_room(destination: &Destination, number: u32) -> Error {
    Error::Failed(format!(
        "{} has no room for volume {number}: no space left on the drive",
        shown(&destination.path)
    ))
}

fn store(
    settings: &Settings,
    fixed: Fixed,
    destination: Destination,
    set_folder: &SetFolder,
    reading: Reading,
    report: &mut Report,
) -> Result<(), Error> {
    let (watch, number, is_redo) =
        (reading.watch, fixed.header.volume, fixed.basis == Basis::Checksum);
    let mut draft = OpenVolume::open(destination.folder(), fixed.header, &destination.drive)
        .or_fail("write to", &destination.path)?;
    let amount = sealed::amount_of(&fixed.records);
    let info = VolumeInfo {
        number,
        capacity: fixed.capacity.unwrap_or(amount.bytes),
        used: amount.bytes,
        amount,
    };
    watch.observer.event(Event::Planned { set: &set_folder.name, volumes: vec![info], beyond: 0 });

    let mut source = reading.reader();
    let wanted: FxHashSet<_> = fixed
        .records
        .iter()
        .map(|it| (&it.path, it.stored_path(), it.part(), it.meta.mtime, it.length()))
        .collect();
    let recovered = draft.recover(|it| {
        let stat = source.stat(&it.path).ok().filter(|stat| stat.mtime == it.meta.mtime)?;
        wanted
            .contains(&(&it.path, it.stored_path(), it.part(), it.meta.mtime, it.length()))
            .then_some(stat.ctime)
    });
    let by_place = |item: Item| (item.record.stored_path().map(<[u8]>::to_vec), item);
    let mut recovered: FxHashMap<_, _> =
        recovered.or_fail("read", draft.path())?.into_iter().map(by_place).collect();
    let resume = |record: &Record| {
        recovered
            .remove(&record.stored_path().map(<[u8]>::to_vec))
            .unwrap_or_else(|| Item::new(record.clone(), None))
    };
    let mut items: Vec<Item> = fixed.records.iter().map(resume).collect();
    for item in items.iter_mut().filter(|item| matches!(item.state, ItemState::Waiting)) {
        fixed.basis.prepare(item, &mut source);
    }
    draft.keep_only(&items).or_fail("write", draft.path())?;

    watch.opened(info, draft.path(), items.iter().map(Item::done).sum());
    watch.stage(Stage::Copying);
    if draft.store(&mut items, reading)? == RoundEnd::DriveFull {
        draft.discard().or_fail("clear", &destination.path)?;
        return Err(no_room(&destination, number));
    }
    let mut records = Vec::new();
    for (item, mut record) in items.iter_mut().zip(fixed.records) {
        let hash = item.record.content().map(|content| content.hash);
        if is_redo && item.is_stored() && hash != record.content().map(|content| content.hash) {
            item.state = ItemState::Changed;
        }
        let since = if is_redo { "the volume was first written" } else { "the plan was made" };
        let reason = match &item.state {
            ItemState::Unreadable(error) if sys::is_absent(error) => {
                format!("it has vanished since {since}")
            }
            ItemState::Unreadable(error) => format!("cannot read: {error}"),
            ItemState::Rejected(error) => format!("the drive would not take it: {error}"),
            _ if !item.is_stored() => format!(
                "it has changed since {since}, and is left out; an update of the set copies it"
            ),
            _ => {
                record
                    .content_mut()
                    .into_iter()
                    .zip(hash)
                    .for_each(|(content, hash)| content.hash = hash);
                records.push(record);
                continue;
            }
        };
        for path in record.paths() {
            watch.problem(&mut report.skipped, Omission::failure(path, &reason));
            // A file that lacks a part tells by itself that it is not whole.
            let note = Record {
                path: path.to_vec(),
                stored: Stored::Nowhere,
                meta: Meta::default(),
                body: Body::Omitted,
            };
            if record.part().is_none() {
                records.push(note);
            }
        }
    }
    if !report.skipped.is_empty() {
        draft
            .flush()
            .and_then(|()| draft.keep_only(&items))
            .or_fail("take unfinished files back from", draft.path())?;
    }

    let left_out = fixed.trailer.left_out.saturating_add(report.skipped.len() as u32);
    let limit = fixed.capacity.unwrap_or(u64::MAX);
    let seal = Seal {
        last: fixed.trailer.last,
        left_out,
        limit,
        verify: settings.verify,
        replace: is_redo,
    };
    let (path, manifest) =
        draft.seal(&mut records, seal, reading).map_err(|error| match error {
            SealError::Full => no_room(&destination, number),
            SealError::Other(error) => error,
        })?;
    let used = sys::Folder::open(&path)
        .and_then(|folder| folder.total_length())
        .or_fail("measure", &path)?;
    let info = VolumeInfo {
        capacity: fixed.capacity.unwrap_or(used),
        used,
        amount: sealed::amount_of(&records),
        number,
    };
    watch.observer.event(Event::Finished { volume: info, folder: &path, outcome: "sealed" });
    report.volumes.push(VolumeReport::listed(info, path.clone(), records));
    let place = Place::new(&path, &destination.drive.label, settings.hook.is_some());
    let keep_original = if is_redo && !report.skipped.is_empty() {
        set_folder.keep_original(number)
    } else {
        Ok(())
    };
    keep_original
        .and_then(|()| set_folder.store(number, &manifest, &place))
        .or_fail("write the catalog", set_folder.path())?;
    drop((draft, manifest, destination));
    settings
        .hook
        .iter()
        .try_for_each(|command| hook::run(command, set_folder, number, &path, watch))
}
