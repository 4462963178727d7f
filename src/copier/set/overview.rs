//! `sets`: what the catalog knows, after reading volumes into it.

use std::path::PathBuf;

use super::{Catalog, CatalogSet, sealed};
use crate::{
    copier::{Error, Watch, error::Context},
    text::counted,
};

pub struct Overview {
    pub sets: Vec<CatalogSet>,
    pub verdict: Result<(), Error>,
}

/// Files the manifests of the volumes in `folders`, and then lists the sets.
pub fn overview(catalog: &Catalog, folders: &[PathBuf], watch: Watch) -> Result<Overview, Error> {
    let (volumes, mut problems) = (sealed::find_all(folders, watch)?, Vec::new());
    for volume in &volumes {
        volume.load(None)?.1.into_iter().for_each(|problem| watch.problem(&mut problems, problem));
    }
    if !folders.is_empty() {
        let filed = sealed::file_all(catalog, &volumes, true)?;
        watch.notice(format!("added {} to the catalog", counted(filed as u64, "manifest")));
    }
    Ok(Overview {
        sets: catalog.sets().or_fail("read the catalog", catalog.path())?,
        verdict: if problems.is_empty() { Ok(()) } else { Err(Error::Problems) },
    })
}
