//! `experiment random` and `experiment files` for strips, sheets and vectors.

use std::path::Path;

use clap::builder::RangedU64ValueParser;

use super::{
    files,
    output::Output,
    random::{self, Kind},
    trial_flags::{Contest, MAX_TRIALS},
};
use crate::{
    binpack::{
        Budget,
        generate::Rng,
        registry,
        spatial::{Error, MAX_PIECES, Rect, Rotation, generate},
    },
    cli::{
        Exit, Failure, Outcome,
        pack::{Shape, warn},
    },
    lab::{
        experiment::{spatial::trial::Case, study::Study, trial::Trial},
        instance::{
            MAX_ITEMS, ReadError, Scale, Source, quoted,
            spatial::{Optima, Options, Rectangles, Vectors},
        },
    },
    text::{counted, grouped, printable},
};

pub use crate::lab::experiment::thesis::rectangles::TABLES;

/// The values of `--problem`.
pub const PROBLEMS: &[&str] = &["classic", "strip", "sheets", "vector"];

#[derive(clap::Args)]
#[group(id = "spatial")]
pub struct RandomFlags {
    #[command(flatten)]
    shape: Shape,
    /// vector: the number of dimensions [default: 2]
    #[arg(long, value_name = "D", value_parser = RangedU64ValueParser::<usize>::new().range(1..=1000), help_heading = "Two and three dimensions")]
    dimensions: Option<usize>,
}

/// Runs `experiment random`, unless its problem is the classic one.
pub fn random(args: &random::Args, output: &Output) -> Option<Outcome> {
    let problem = args.problem.as_str();
    if args.spatial.dimensions.is_some() && problem != "vector" {
        return Some(Err(Failure::refused(format!(
            "--dimensions belongs to --problem vector, not {problem}"
        ))));
    }
    let strays = args.spatial.shape.refuse_strays(problem).err().map(Err);
    strays.or_else(|| (problem != "classic").then(|| on_random(args, output)))
}

/// Runs `experiment files`, unless its problem is the classic one.
pub fn files(args: &files::Args, output: &Output) -> Option<Outcome> {
    let strays = args.spatial.refuse_strays(&args.problem).err().map(Err);
    strays.or_else(|| (args.problem != "classic").then(|| on_files(args, output)))
}

/// The algorithms asked for; by default every one that does not search.
fn algorithms(contest: &Contest, problem: &str) -> Result<Vec<String>, Failure> {
    let known: Vec<&str> =
        registry().filter(|row| row.problem() == problem).map(|row| row.name()).collect();
    let asked = contest.algorithms.iter().map(|name| name.trim().to_ascii_lowercase());
    let mut chosen: Vec<String> = Vec::new();
    for name in asked.chain(contest.algorithms.is_empty().then(|| "all".into())) {
        if name != "all" && !known.contains(&name.as_str()) {
            let (name, known) = (quoted(&name), known.join(", "));
            return Err(Failure::refused(format!(
                "--problem {problem} has no algorithm {name}; choose from {known}"
            )));
        }
        for &each in known.iter().filter(|&&each| each == name || (name == "all" && each != "best"))
        {
            if !chosen.iter().any(|other| other == each) {
                chosen.push(each.into());
            }
        }
    }
    Ok(chosen)
}

/// A study with its algorithms and no trials yet.
fn study(
    contest: &Contest,
    problem: &str,
    rotation: Rotation,
    title: &str,
    group_key: &'static str,
) -> Result<Study, Failure> {
    let turning = if rotation == Rotation::Allowed { " with rotation" } else { "" };
    let result_key = match problem {
        "strip" => "length",
        "sheets" => "sheets",
        _ => "bins",
    };
    let blank = Study::new(format!("{problem}{turning}: {title}"), group_key);
    Ok(Study { result_key, algorithms: algorithms(contest, problem)?, ..blank })
}

/// [`Contest::conduct`] for these problems. `entry` gives a case and its trial without attempts.
fn hold(
    experiment: &str,
    contest: &Contest,
    study: Study,
    count: usize,
    entry: impl Fn(usize) -> Result<(Trial, Case), Error> + Sync,
    output: &Output,
) -> Outcome {
    let names = study.algorithms.clone();
    let trial = |index, budget: &Budget| -> Result<Option<Trial>, Error> {
        let (blank, case) = entry(index)?;
        let attempts = names.iter().map(|name| case.attempt(name, budget));
        let trial = Trial { attempts: attempts.collect::<Result<_, _>>()?, ..blank };
        Ok((!budget.is_stopped()).then_some(trial))
    };
    let has_search = names.iter().any(|name| name == "best");
    contest.conduct(experiment, study, count, has_search, trial, output)
}

/// The sheet that pieces are drawn for. A strip's is a square of its width.
fn sheet(args: &random::Args) -> Result<Rect, Failure> {
    let Some(given) = args.spatial.shape.container() else {
        let side = args.capacity.unwrap_or(100);
        return Ok(Rect::new(side, side));
    };
    let sides: Result<Vec<u64>, _> =
        given.text.split(['x', 'X', '×']).map(|side| side.trim().parse()).collect();
    match (sides.as_deref(), args.problem.as_str()) {
        (Ok(&[side]), "strip") => Ok(Rect::new(side, side)),
        (Ok(&[width, height]), "sheets") => Ok(Rect::new(width, height)),
        _ => Err(Failure::refused("write whole numbers, as in --width 100 or --sheet 200x100")),
    }
}

fn on_random(args: &random::Args, output: &Output) -> Outcome {
    let (problem, rotation, sheet) =
        (args.problem.as_str(), args.spatial.shape.rotation(), sheet(args)?);
    let is_cut = match args.generator {
        None | Some(Kind::Uniform) => false,
        Some(Kind::Gerador) if problem != "vector" => true,
        Some(_) => {
            return Err(Failure::refused(format!(
                "--problem {problem} does not have this generator"
            )));
        }
    };
    let is_stray = if is_cut { args.min.or(args.max).is_some() } else { args.dom.is_some() };
    if is_stray || args.median.is_some() || args.sigma.is_some() {
        return Err(Failure::refused(
            "here uniform takes only --min and --max, and gerador only --dom",
        ));
    }
    let least = args.min.unwrap_or(1);
    let most = args.max.map_or(sheet, |side| Rect::new(side, side));
    if !most.fits_in(sheet) || !(1..=most.width.min(most.height)).contains(&least) {
        return Err(Failure::refused(
            "--min and --max must run upward, from 1 to the container's side at most",
        ));
    }
    let (domain, dimensions) = (args.dom.unwrap_or(7), args.spatial.dimensions.unwrap_or(2));
    let mut sizes = args.sizes.clone();
    if sizes.is_empty() {
        sizes = if is_cut { vec![10, 20, 50, 100] } else { vec![50, 100, 200, 500] };
    }
    sizes.sort_unstable();
    sizes.dedup();
    if sizes.iter().any(|&size| size > MAX_PIECES || (size * dimensions) as u64 > MAX_ITEMS)
        || sizes.len().saturating_mul(args.trials) > MAX_TRIALS
    {
        let [pieces, numbers] = [MAX_PIECES as u64, MAX_ITEMS].map(grouped);
        return Err(Failure::refused(format!(
            "the limits are {pieces} items, {numbers} items times dimensions, and {} trials",
            grouped(MAX_TRIALS as u64)
        )));
    }

    let draw = |rng: &mut Rng, size: usize| {
        if problem == "vector" {
            let sizes = (0..size * dimensions).map(|_| rng.range(least..=most.width));
            return Ok(Case::Vectors(vec![sheet.width; dimensions], sizes.collect()));
        }
        let pieces = if is_cut {
            generate::gerador(rng, size, domain, sheet)?
        } else {
            generate::uniform(rng, size, Rect::new(least, least), most)?
        };
        Ok(if problem == "strip" {
            Case::Strip(sheet.width, pieces, rotation)
        } else {
            Case::Sheets(sheet, pieces, rotation)
        })
    };
    let generator = if is_cut {
        format!("GERADOR with dom {domain}")
    } else {
        format!("uniform from {least} to {}", most.width.max(most.height))
    };
    let container = match problem {
        "strip" => format!("width {}", sheet.width),
        "sheets" => format!("sheets of {} x {}", sheet.width, sheet.height),
        _ => format!("capacity {} in {}", sheet.width, counted(dimensions as u64, "dimension")),
    };
    let title = format!(
        "{generator}, {container}, {}, seed {}",
        counted(args.trials as u64, "trial"),
        args.seed
    );
    let study = study(
        &args.contest,
        problem,
        rotation,
        &title,
        if is_cut { "full_sheets" } else { "items" },
    )?;
    let entry = |index: usize| {
        let (size, number) = (sizes[index / args.trials], index % args.trials);
        let case = draw(&mut Rng::new(args.seed).fork(size as u64).fork(number as u64), size)?;
        let optimum =
            is_cut.then(|| size as u64 * if problem == "strip" { sheet.height } else { 1 });
        let name = format!("trial {}", number + 1);
        Ok((Trial { group: size.to_string(), name, optimum, attempts: Vec::new() }, case))
    };
    hold("random", &args.contest, study, sizes.len() * args.trials, entry, output)
}

/// Each instance of a file: its name, the scale of its result, and itself.
fn read(
    path: &Path,
    problem: &str,
    options: &Options<'_>,
    rotation: Rotation,
) -> Result<Vec<(String, Scale, Case)>, ReadError> {
    let source = Source::open(path)?;
    if problem == "vector" {
        let instance = Vectors::read(&source, options)?;
        let sizes = instance.items().concat();
        return Ok(vec![(
            instance.name,
            Scale::default(),
            Case::Vectors(instance.capacity, sizes),
        )]);
    }
    let case = |instance: Rectangles| {
        let sheet = instance.sheet();
        Ok(if problem == "strip" {
            instance.strip(rotation)?;
            (
                instance.name,
                instance.units.scale,
                Case::Strip(sheet.width, instance.pieces, rotation),
            )
        } else {
            instance.sheets(rotation)?;
            (instance.name, Scale::default(), Case::Sheets(sheet, instance.pieces, rotation))
        })
    };
    Rectangles::read(&source, options, if problem == "strip" { 1 } else { 2 })?
        .into_iter()
        .map(case)
        .collect()
}

fn on_files(args: &files::Args, output: &Output) -> Outcome {
    let (problem, rotation) = (args.problem.as_str(), args.spatial.rotation());
    algorithms(&args.contest, problem)?;
    let format = args.input.format.as_deref().map(str::to_ascii_lowercase);
    let options = args.spatial.options(&args.input, format.as_deref())?;
    let optima = args.optima.as_deref().map(|path| {
        let optima = Source::open(path).and_then(|source| Optima::read(&source, rotation));
        optima.map_err(|error| Failure::refused(error.in_file(path)))
    });
    let optima = optima.transpose()?.unwrap_or_default();
    let (mut entries, mut worst) = (Vec::new(), Exit::Done);
    for path in args.files()? {
        let Ok(cases) =
            read(&path, problem, &options, rotation).map_err(|error| warn(&error.in_file(&path)))
        else {
            worst = Exit::Failed;
            continue;
        };
        let (group, file) = (
            files::family(&path, cases.len()),
            path.file_name().unwrap_or_default().to_string_lossy(),
        );
        let file = if cases.len() == 1 { &*file } else { "" };
        for (name, scale, case) in cases {
            if scale.decimals > 0 {
                let unit = scale.exact(1u64);
                output.note(&format!(
                    "{}: lengths are given in units of {unit}",
                    printable(name.as_bytes())
                ));
            }
            let optimum = optima.get(&[file, &name], scale);
            entries
                .push((Trial { group: group.clone(), name, optimum, attempts: Vec::new() }, case));
        }
    }
    if entries.is_empty() {
        return Ok(Exit::Refused);
    }
    let title = format!("{} from files", counted(entries.len() as u64, "instance"));
    let study = Study { audit: true, ..study(&args.contest, problem, rotation, &title, "family")? };
    let entry = |index: usize| Ok(entries[index].clone());
    let exit = hold("files", &args.contest, study, entries.len(), entry, output)?;
    Ok(if exit == Exit::Done { worst } else { exit })
}
