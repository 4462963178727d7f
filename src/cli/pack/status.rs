//! From how a job of the lab ended to how the command ends.

use crate::cli::{Exit, Failure, Outcome};
use crate::lab::{Error, JobResult, Status};

pub fn outcome(ending: JobResult) -> Outcome {
    match ending {
        Ok(Status::Done) => Ok(Exit::Done),
        Ok(Status::Failed) => Ok(Exit::Failed),
        Ok(Status::Refused) => Ok(Exit::Refused),
        Ok(Status::Interrupted) => Ok(Exit::Interrupted),
        Err(Error::Refused(message)) => Err(Failure::refused(message)),
        Err(Error::Failed(message)) => Err(Failure::failed(message)),
        Err(Error::Output(error)) => Err(error.into()),
    }
}
