//! From the command to the first plan: choose the set, scan, compare, forecast.

use super::{
    Ending, Report, Settings,
    changes::{self, History},
    choose_set::{self, ChosenSet},
    destination::Destination,
    destinations::Destinations,
    hook, preview,
    run::Run,
};
use crate::{
    copier::{
        Error, Stage, Watch,
        error::Context,
        plan::{self, Backlog, Forecast, Job, Ledger, Oversize, Planned},
        scan::{self, Kind, Scan, ScanError},
        set::SetFolder,
        volume::{Header, draft::Reading},
        workers,
    },
    sys::{Folder, Stat, Time},
    text::{counted, printable, ranges, size},
};

/// Copies, or plans to. An error means that no volume was begun; later ones end up in the report.
pub fn copy(settings: &Settings, watch: Watch) -> Result<Report, Error> {
    let opened = open_destinations(settings)?;
    let set = choose_set::choose(settings, &opened, watch)?;
    opened.iter().try_for_each(|destination| destination.check_against(&set.sources, settings))?;
    let set_folder = match &set.known {
        _ if settings.writes_volumes() && !set.is_new => {
            Some(catch_up(settings, &set, &opened, watch)?)
        }
        Some(known) => Some(known.open().or_refuse("read the catalog", settings.catalog.path())?),
        None => None,
    };

    watch.stage(Stage::Scanning);
    let scanned = Time::now().seconds;
    let Scan { mut table, omissions } = scan_sources(settings, &set, &opened, watch)?;
    let source_prefers_one = set
        .sources
        .iter()
        .take(8)
        .any(|it| Folder::open(&it.path).is_ok_and(|it| it.prefers_one_writer()));
    let jobs = workers::jobs_for(settings.jobs, source_prefers_one);
    let reading = Reading { sources: &set.sources, follow_links: set.follow_links, jobs, watch };
    let at_hand: Vec<_> = opened.iter().flat_map(Destination::sealed).collect();
    let filed = set_folder
        .as_ref()
        .and_then(SetFolder::describe)
        .map(|set| set.volumes)
        .unwrap_or_default();
    let (backlog, history) = changes::compare(
        &mut table,
        set_folder.as_ref().map(|it| (it, &filed[..])),
        &at_hand,
        reading,
    )?;
    let away: Vec<u32> =
        filed.iter().copied().filter(|&it| at_hand.iter().all(|here| here.number != it)).collect();

    let allowance =
        settings.lists.is_none().then(|| Header::allowance(&set.sources, set.follow_links));
    let job = Job::new(table, set.sources.clone(), settings.policy.clone(), allowance);
    let mut report = Report {
        set: set.name.clone(),
        algorithm: job.policy.method_name(),
        earlier: history.newest,
        ..Report::default()
    };
    omissions.into_iter().for_each(|omission| watch.problem(&mut report.skipped, omission));
    if backlog.is_empty() && history.newest > 0 && history.unfinished == 0 {
        if !away.is_empty() {
            watch.notice(format!(
                "not here: volume {}; if one is lost, --redo writes it again",
                ranges(&away)
            ));
        }
        return Ok(Report { ending: Ending::Unchanged, ..report });
    }

    if !set.is_new && set.known.is_none() && history.newest > 0 {
        watch.notice(format!(
            "the catalog did not know set \"{}\"; if it has volumes after {} on other drives, stop and run `copyplus sets --rebuild` on them",
            set.name, history.newest
        ));
    }
    if history.newest == 0 && backlog.amount(&job.table).files == 0 {
        watch.notice("the sources hold no file, or none that the filters let through");
    }

    watch.stage(Stage::Planning);
    let destinations = Destinations::new(settings, opened, history, watch);
    let (forecast, room) =
        first_plan(settings, &job, &backlog, &destinations, history, &mut report, watch)?;
    let ChosenSet { id, name, sources, follow_links, .. } = set;
    let header = Header {
        set: name,
        id,
        volume: history.newest + 1,
        scanned,
        run: scanned.max(history.run),
        sources,
        follow_links,
    };
    let mut report = match settings.writes_volumes() {
        true => Run::new(settings, watch, job, backlog, header, history, jobs).run(
            set_folder,
            destinations,
            forecast,
            report,
        )?,
        false => preview::finish(settings, job, forecast, &header, room, report, watch)?,
    };
    report.settle_capacities();
    Ok(report)
}

fn open_destinations(settings: &Settings) -> Result<Vec<Destination>, Error> {
    let mut opened: Vec<Destination> = Vec::new();
    for typed in &settings.to {
        let path = crate::sys::resolve(typed).ok();
        if opened.iter().all(|earlier| Some(&earlier.path) != path.as_ref()) {
            opened.push(Destination::open(typed, settings, false)?);
        }
    }
    Ok(opened)
}

/// Locks the set, and finishes what an interrupted run left undone after a seal.
fn catch_up(
    settings: &Settings,
    set: &ChosenSet,
    opened: &[Destination],
    watch: Watch,
) -> Result<SetFolder, Error> {
    let set_folder = choose_set::claim(settings, set.id, &set.name, false)?;
    for destination in opened {
        for volume in destination.sealed().filter(|volume| !set_folder.has(volume.number)) {
            // Its rename may be the last thing that happened.
            destination.folder().flush().or_fail("flush", &destination.path)?;
            volume
                .file_in(&set_folder, settings.hook.is_some())
                .or_fail("write the catalog", set_folder.path())?;
        }
    }
    hook::run_due(settings, &set_folder, opened, watch)?;
    Ok(set_folder)
}

fn scan_sources(
    settings: &Settings,
    set: &ChosenSet,
    opened: &[Destination],
    watch: Watch,
) -> Result<Scan, Error> {
    let mut options = scan::Options { follow_links: set.follow_links, ..settings.scan.clone() };
    options
        .avoid
        .extend(opened.iter().filter_map(|it| Some((it.id()?, "a destination of this copy"))));
    options.avoid.extend(
        Stat::of_path(settings.catalog.path()).ok().map(|stat| (stat.id, "copyplus's own catalog")),
    );
    scan::scan(&set.sources, &options, &watch.meter.names, watch.stop).map_err(
        |error| match error {
            ScanError::Stopped => Error::Stopped,
            error => Error::Refused(error.to_string()),
        },
    )
}

/// Also gives the opened' free space, when volumes of a given size are to go there.
fn first_plan(
    settings: &Settings,
    job: &Job,
    backlog: &Backlog,
    destinations: &Destinations,
    history: History,
    report: &mut Report,
    watch: Watch,
) -> Result<(Forecast, Option<u64>), Error> {
    let (shape, upcoming) = destinations
        .first()
        .ok_or_else(|| Error::Refused("give --size, or a drive with --to".into()))?;
    let open = Ledger::new(job, history.newest + 1, shape);
    let too_small = |what: String| {
        Error::Refused(format!(
            "a volume of {} is too small for {what}",
            size::exact(shape.capacity)
        ))
    };
    if !shape.measured && !open.is_sound() {
        return Err(too_small(format!(
            "anything: an empty one takes {}",
            size::exact(open.used())
        )));
    }
    let planned = match settings.writes_volumes() {
        true => plan::forecast(job, backlog, &open, &upcoming)
            .map(|forecast| (forecast, Default::default())),
        false => plan::compare(job, backlog, &open, &upcoming),
    };
    watch.go_on()?;
    let (mut forecast, comparison) = planned.map_err(|error| Error::Refused(error.to_string()))?;
    let table = &job.table;
    let is_data = |node| table[node].kind() == Kind::File && table[node].size() > 0;
    let most = job.policy.max_files.unwrap_or(u64::MAX);
    if let Some(&node) =
        forecast.refused.iter().find(|&&node| table.links(node).len() as u64 >= most)
    {
        let path = printable(&table.path(node));
        return Err(Error::Refused(format!(
            "{path} has more hard links than --max-files allows, and they must share a volume"
        )));
    }
    let hopeless = forecast
        .refused
        .iter()
        .find(|&&node| job.policy.oversize == Oversize::Split || !is_data(node));
    if let Some(&node) = hopeless.filter(|_| !shape.measured) {
        return Err(too_small(format!(
            "{} with its folders and records",
            printable(&table.path(node))
        )));
    }
    if let (Oversize::Fail, [first, rest @ ..]) = (job.policy.oversize, &forecast.refused[..]) {
        return Err(Error::Refused(format!(
            "{} has {} and does not fit a volume of {}{}; {}",
            printable(&table.path(*first)),
            size::exact(table[*first].size()),
            size::exact(shape.capacity),
            if rest.is_empty() {
                String::new()
            } else {
                format!(", nor do {} more", counted(rest.len() as u64, "file"))
            },
            match settings.lists {
                Some(_) => "a list cannot split a file, so use a larger size or --oversize skip",
                None => "use a larger size, or --oversize split or skip",
            }
        )));
    }
    if backlog.is_empty() && settings.lists.is_none() {
        // With nothing to hold, a volume still marks the set as finished.
        (forecast.volumes, forecast.lower_bound) = (vec![Planned::close(job, 0, open)], 1);
    }
    report.lower_bound = forecast.lower_bound;
    report.comparison = comparison;
    report.broken = forecast.broken.iter().map(|&folder| table.path(folder)).collect();
    Ok((forecast, destinations.room().filter(|_| !shape.measured)))
}
