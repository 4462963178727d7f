//! `copyplus sets`.

use std::path::PathBuf;

use super::{
    Exit, Global, Outcome,
    shared::{CatalogFlag, print},
};
use crate::copier::{
    set::overview::overview,
    ui::{self, Style, report},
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

pub fn run(args: Args, global: &Global) -> Outcome {
    let catalog = args.catalog.resolve()?;
    let overview = ui::watch(Style::lines(global.quiet), Default::default(), |watch| {
        overview(&catalog, &args.rebuild, watch)
    })?;
    print(
        global,
        |out| report::json_line(out, &report::catalog::sets_json(&overview.sets)),
        |out| report::catalog::sets_text(out, &overview.sets),
    )?;
    overview.verdict?;
    Ok(Exit::Done)
}
