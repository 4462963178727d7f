//! How a job ends.

use std::{fmt::Display, io, path::Path};

use super::instance::ReadError;

pub type Result<T, E = Error> = std::result::Result<T, E>;
pub type JobResult = Result<JobEnd>;

/// Returns a refusal, worded as by `format!`.
macro_rules! refuse {
    ($($message:tt)*) => {
        return Err($crate::lab::Error::Refused(format!($($message)*)))
    };
}
pub(crate) use refuse;

/// How a job ended that has already said all there is to say.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum JobEnd {
    Done,
    /// Some input was refused or left unsolved, or a result is wrong.
    Failed,
    /// Every input was refused.
    Refused,
    Interrupted,
}

impl JobEnd {
    /// `Failed` in place of `Done` if `condition` holds.
    pub fn failed_if(self, condition: bool) -> Self {
        if self == Self::Done && condition { Self::Failed } else { self }
    }
}

#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The settings or the input make no sense.
    #[error("{0}")]
    Refused(String),
    #[error("{0}")]
    Failed(String),
    /// Standard output could not be written.
    #[error(transparent)]
    Output(#[from] io::Error),
}

impl Error {
    pub fn refused(message: impl Display) -> Self {
        Self::Refused(message.to_string())
    }

    /// Makes what is wrong with the file at `path` a refusal that names it.
    pub fn in_file(path: &Path) -> impl Fn(ReadError) -> Self {
        move |error| Self::Refused(error.in_file(path))
    }
}
