//! `experiment tree`.

use std::path::{Path, PathBuf};

use super::{
    output::Output,
    trial_flags::{Contest, Entry},
};
use crate::{
    cli::{Exit, Failure, Outcome, pack::warn},
    copier::{
        drive::parse_sizes,
        scan::{Kind, Omission, Options, Scan, Source, scan},
    },
    lab::experiment::study::Study,
    text::{counted, printable, shown, size},
};

/// Compare algorithms on the sizes of the files in a folder
#[derive(clap::Args)]
#[command(after_help = "Examples:
  copyplus experiment tree ~/Videos --size 25GB
  copyplus experiment tree ~/Photos --size dvd,32GB --algorithms pd,fill,best")]
pub struct Args {
    /// The folder; it is only read
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// What a volume holds, such as 4.7GB or dvd; a list compares sizes
    #[arg(long, short, required = true)]
    size: Vec<String>,
    #[command(flatten)]
    contest: Contest,
}

/// The length of each file, counting hard links once, and what could not be read.
fn file_sizes(folder: &Path) -> Result<(Vec<u64>, Vec<Omission>), Failure> {
    let unreadable = |error| Failure::refused(format!("cannot read {}: {error}", shown(folder)));
    let source = Source::resolve(&folder.join(".")).map_err(unreadable)?;
    let scanned = scan(&[source], &Options::default(), &Default::default(), &Default::default());
    let Scan { table, mut omissions } = scanned.map_err(Failure::refused)?;
    omissions.retain(|omission| omission.is_failure);
    let entries = table.order().iter().map(|&node| &table[node]);
    let files = entries.filter(|entry| entry.kind() == Kind::File);
    Ok((files.map(|file| file.size()).collect(), omissions))
}

pub fn run(args: &Args, output: &Output) -> Outcome {
    args.contest.algorithms()?;
    if !args.folder.is_dir() {
        return Err(Failure::refused(format!("{} is not a folder", shown(&args.folder))));
    }
    let volumes = parse_sizes(&args.size.join(",")).map_err(Failure::refused)?;
    let (sizes, failures) = file_sizes(&args.folder)?;
    for Omission { path, reason, .. } in &failures {
        warn(&format!("{}: {reason}", printable(path)));
    }
    if sizes.is_empty() {
        return Err(Failure::refused(format!("{} holds no files", shown(&args.folder))));
    }
    for capacity in volumes.iter().map(|volume| volume.bytes) {
        if let count @ 1.. = sizes.iter().filter(|&&size| size > capacity).count() {
            output.note(&format!(
                "left out for being above {}: {}",
                size::exact(capacity),
                counted(count as u64, "file")
            ));
        }
    }
    let total = sizes.iter().fold(0u64, |sum, &size| sum.saturating_add(size));
    let title = format!(
        "{}: {}, {}",
        shown(&args.folder),
        counted(sizes.len() as u64, "file"),
        size::exact(total)
    );
    let entry = |index: usize| {
        let capacity = volumes[index].bytes;
        let sizes = sizes.iter().copied().filter(|&size| size <= capacity).collect();
        Ok(Entry {
            group: capacity.to_string(),
            name: shown(&args.folder),
            optimum: None,
            sizes,
            capacity,
        })
    };
    match args.contest.hold(
        "tree",
        Study::new(title, "volume_bytes"),
        volumes.len(),
        entry,
        output,
    )? {
        Exit::Done if !failures.is_empty() => Ok(Exit::Failed),
        exit => Ok(exit),
    }
}
