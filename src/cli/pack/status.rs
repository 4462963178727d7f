//! From how a job of the lab ended to how the command ends.

use crate::{
    cli::{Exit, Failure, Outcome},
    lab::{Error, Status},
};

pub fn outcome(ending: Result<Status, Error>) -> Outcome {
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
