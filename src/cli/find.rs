//! `copyplus find`.

use std::ffi::OsString;

use super::{
    Exit, Failure, Global, Outcome,
    sets::read_sets,
    shared::{CatalogFlag, print},
};
use crate::{
    copier::{
        set::search::{Query, find},
        ui::{self, Style, report},
    },
    sys::bytes_of,
    text::printable,
};

/// Name the volume and drive that hold a file, with no drive plugged in
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  copyplus find wedding                    any path with that in it
  copyplus find '*.raw' --set photos       a glob, in one set")]
pub struct Args {
    /// Part of a path, or a glob; letter case is ignored
    pattern: OsString,
    /// Look in this set only
    #[arg(long, value_name = "NAME")]
    set: Option<String>,
    #[command(flatten)]
    catalog: CatalogFlag,
}

pub fn run(args: Args, global: &Global) -> Outcome {
    let pattern = bytes_of(&args.pattern);
    let query = Query::new(pattern).map_err(Failure::refused)?;
    let mut sets = read_sets(&args.catalog.resolve()?)?;
    sets.retain(|set| args.set.as_ref().is_none_or(|name| *name == set.name));
    let (mut hits, mut problems) = (Vec::new(), Vec::new());
    ui::watch(
        if global.quiet { Style::Quiet } else { Style::Lines },
        Default::default(),
        |watch| {
            sets.iter().try_for_each(|set| {
                let (found, damage) = find(set, &query)?;
                hits.extend(found);
                damage.into_iter().for_each(|problem| watch.problem(&mut problems, problem));
                Ok::<(), Failure>(())
            })
        },
    )?;
    let text =
        |out: &mut _| if hits.is_empty() { Ok(()) } else { report::catalog::hits_text(out, &hits) };
    print(global, |out| report::json_line(out, &report::catalog::hits_json(&hits)), text)?;
    match (sets.is_empty(), hits.is_empty()) {
        (true, _) => Err(Failure::failed(
            "the catalog has no such set; `copyplus sets --rebuild DIR` reads sets from their volumes",
        )),
        (_, true) => Err(Failure::failed(format!(
            "nothing in the catalog matches \"{}\"",
            printable(pattern)
        ))),
        _ => Ok(if problems.is_empty() { Exit::Done } else { Exit::Failed }),
    }
}
