//! `copyplus sets`.

use std::path::PathBuf;

use super::{
    Exit, Failure, Global, Outcome,
    shared::{CatalogFlag, print},
};
use crate::{
    copier::{
        set::{Catalog, CatalogSet, rebuild_catalog},
        ui::{self, Style, report},
    },
    text::{counted, shown},
};

/// List the sets in the catalog, their volumes, and whether each is complete
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  copyplus sets
  copyplus sets --rebuild /media/a /media/b    after the catalog was lost")]
pub struct Args {
    /// First read the manifests of these volumes, or folders of volumes, into the catalog
    #[arg(long, value_name = "DIR", num_args = 1..)]
    rebuild: Vec<PathBuf>,
    #[command(flatten)]
    catalog: CatalogFlag,
}

pub fn read_sets(catalog: &Catalog) -> Result<Vec<CatalogSet>, Failure> {
    catalog.sets().map_err(|error| {
        Failure::failed(format!("cannot read the catalog {}: {error}", shown(catalog.path())))
    })
}

pub fn run(args: Args, global: &Global) -> Outcome {
    let catalog = args.catalog.resolve()?;
    let mut is_whole = true;
    if !args.rebuild.is_empty() {
        ui::watch(
            if global.quiet { Style::Quiet } else { Style::Lines },
            Default::default(),
            |watch| {
                let (filed, problems) = rebuild_catalog(&catalog, &args.rebuild, watch)?;
                watch.notice(format!("added {} to the catalog", counted(filed as u64, "manifest")));
                is_whole = problems.is_empty();
                Ok::<(), Failure>(())
            },
        )?;
    }
    let sets = read_sets(&catalog)?;
    print(
        global,
        |out| report::json_line(out, &report::catalog::sets_json(&sets)),
        |out| report::catalog::sets_text(out, &sets),
    )?;
    Ok(if is_whole { Exit::Done } else { Exit::Failed })
}
