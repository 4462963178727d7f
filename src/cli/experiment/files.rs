//! `experiment files`.

use std::path::{Path, PathBuf};

use clap::builder::PossibleValuesParser;
use walkdir::WalkDir;

use super::{
    output::Output,
    spatial,
    trial_flags::{Contest, Entry},
};
use crate::{
    cli::{
        Exit, Failure, Outcome,
        pack::{Input, Shape, warn},
    },
    lab::{
        experiment::study::Study,
        instance::{self, Optima, Source},
    },
    text::{counted, printable, shown},
};

/// What counts as an instance file inside a folder. Tables do only when there is a `--capacity`.
const EXTENSIONS: [&str; 8] = ["", "txt", "bpp", "csp", "vbp", "dat", "in", "2bp"];
const TABLE_EXTENSIONS: [&str; 2] = ["csv", "tsv"];

/// Compare algorithms on instance files
#[derive(clap::Args)]
#[command(after_help = "Examples:
  copyplus experiment files instances --optima optima.csv --algorithms best --time-limit 1
  copyplus experiment files films.csv --capacity 4.7GB --each
  copyplus experiment files class --problem sheets --rotate --json")]
pub struct Args {
    /// Instance files, or folders of them; each folder is a family
    #[arg(value_name = "PATH", required = true)]
    pub paths: Vec<PathBuf>,
    /// A CSV of known optima, with the columns file (or name) and optimum
    #[arg(long, value_name = "CSV")]
    pub optima: Option<PathBuf>,
    /// What to solve
    #[arg(long, default_value = "classic", value_parser = PossibleValuesParser::new(spatial::PROBLEMS))]
    pub problem: String,
    #[command(flatten)]
    pub contest: Contest,
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub spatial: Shape,
}

impl Args {
    /// The files named, and those in the folders named, in order of their paths.
    pub fn files(&self) -> Result<Vec<PathBuf>, Failure> {
        let optima = self.optima.as_ref().and_then(|path| path.canonicalize().ok());
        let is_instance = |path: &Path| {
            let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
            let is_table = self.input.capacity.is_some() && TABLE_EXTENSIONS.contains(&&*extension);
            let is_notes = ["readme", "license", "licence"]
                .iter()
                .any(|name| path.file_stem().is_some_and(|stem| stem.eq_ignore_ascii_case(name)));
            (is_table || EXTENSIONS.contains(&&*extension))
                && !is_notes
                && path.is_file()
                && path.canonicalize().ok() != optima
        };
        let mut files = Vec::new();
        for path in &self.paths {
            if !path.is_dir() {
                files.push(path.clone());
                continue;
            }
            let start = files.len();
            let is_visible = |entry: &walkdir::DirEntry| {
                entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".")
            };
            for entry in WalkDir::new(path).into_iter().filter_entry(is_visible) {
                let entry = entry
                    .map_err(|error| Failure::refused(printable(error.to_string().as_bytes())))?;
                files.extend(Some(entry.into_path()).filter(|path| is_instance(path)));
            }
            if files.len() == start {
                return Err(Failure::refused(format!("{} holds no instance files", shown(path))));
            }
            files[start..].sort();
        }
        Ok(files)
    }

    pub fn optima(&self) -> Result<Optima, Failure> {
        let Some(path) = &self.optima else { return Ok(Optima::default()) };
        Source::open(path)
            .and_then(|source| Optima::read(&source))
            .map_err(|error| Failure::refused(error.in_file(path)))
    }
}

/// A file of many instances is a family. Any other belongs to its folder's.
pub fn family(path: &Path, instances: usize) -> String {
    let absolute = path.canonicalize().unwrap_or_default();
    let name = if instances > 1 {
        path.file_stem()
    } else {
        path.parent().and_then(Path::file_name).or(absolute.parent().and_then(Path::file_name))
    };
    name.map_or_else(|| "files".into(), |name| shown(Path::new(name)))
}

pub fn run(args: &Args, output: &Output) -> Outcome {
    args.contest.algorithms()?;
    let (optima, options) = (args.optima()?, args.input.options()?);
    let mut entries = Vec::new();
    let mut refused = 0;
    for path in args.files()? {
        let instances = Source::open(&path)
            .and_then(|source| instance::read(&source, &options))
            .unwrap_or_else(|error| {
                warn(&error.in_file(&path));
                refused += 1;
                Vec::new()
            });
        let group = family(&path, instances.len());
        let file_name =
            path.file_name().filter(|_| instances.len() == 1).unwrap_or_default().to_string_lossy();
        entries.extend(instances.into_iter().map(|instance| {
            let optimum = optima.get(&group, &[&file_name, &instance.name]);
            (group.clone(), optimum, instance)
        }));
    }
    if entries.is_empty() {
        return Ok(Exit::Refused);
    }
    let mut unlisted =
        entries.iter().filter(|(_, optimum, _)| optimum.is_none() && args.optima.is_some());
    if let Some((.., first)) = unlisted.next() {
        let count = counted(1 + unlisted.count() as u64, "instance");
        output.note(&format!(
            "--optima lacks {count}, such as {}; lower bounds stand in",
            printable(first.name.as_bytes())
        ));
    }
    let study = Study {
        audit: true,
        ..Study::new(format!("{} from files", counted(entries.len() as u64, "instance")), "family")
    };
    let entry = |index: usize| {
        let (group, optimum, instance) = &entries[index];
        Ok(Entry {
            group: group.clone(),
            name: instance.name.clone(),
            optimum: *optimum,
            sizes: instance.sizes[..].into(),
            capacity: instance.capacity,
        })
    };
    match args.contest.hold("files", study, entries.len(), entry, output)? {
        Exit::Done if refused > 0 => Ok(Exit::Failed),
        exit => Ok(exit),
    }
}
