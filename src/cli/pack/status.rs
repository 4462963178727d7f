//! From how a job of the lab ended to how the command ends.

use crate::cli::{Exit, Failure, Outcome};
use crate::lab::{Error, JobEnd, JobResult};

pub fn outcome(ending: JobResult) -> Outcome {
    match ending {
        Ok(JobEnd::Done) => Ok(Exit::Done),
        Ok(JobEnd::Failed) => Ok(Exit::Failed),
        Ok(JobEnd::Refused) => Ok(Exit::Refused),
        Ok(JobEnd::Interrupted) => Ok(Exit::Interrupted),
        Err(Error::Refused(message)) => Err(Failure::refused(message)),
        Err(Error::Failed(message)) => Err(Failure::failed(message)),
        Err(Error::Output(error)) => Err(error.into()),
    }
}
