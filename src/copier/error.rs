//! How a job falls short.

use std::{fmt::Display, path::Path};

use super::scan::ScanError;
use crate::text::shown;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// Nothing was written.
    #[error("{0}")]
    Refused(String),
    #[error("{0}")]
    Failed(String),
    /// Problems that were named as they came up.
    #[error("")]
    Problems,
    #[error("{0}")]
    MoreVolumes(String),
    #[error("interrupted")]
    Stopped,
}

impl Error {
    /// The same error once something may have been written, when it is too late to refuse.
    pub fn after_writing(self) -> Self {
        match self {
            Self::Refused(message) => Self::Failed(message),
            other => other,
        }
    }
}

impl From<ScanError> for Error {
    fn from(error: ScanError) -> Self {
        match error {
            ScanError::Stopped => Self::Stopped,
            error => Self::Refused(error.to_string()),
        }
    }
}

pub trait Context<T> {
    /// "cannot `doing` `path`: the cause".
    fn or_fail(self, doing: &str, path: &Path) -> Result<T, Error>;
    /// The same, before anything was written.
    fn or_refuse(self, doing: &str, path: &Path) -> Result<T, Error>;
}

fn message(doing: &str, path: &Path, cause: impl Display) -> String {
    format!("cannot {doing} {}: {cause}", shown(path))
}

impl<T, E: Display> Context<T> for Result<T, E> {
    fn or_fail(self, doing: &str, path: &Path) -> Result<T, Error> {
        self.map_err(|cause| Error::Failed(message(doing, path, cause)))
    }

    fn or_refuse(self, doing: &str, path: &Path) -> Result<T, Error> {
        self.map_err(|cause| Error::Refused(message(doing, path, cause)))
    }
}
