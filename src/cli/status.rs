//! How a verb ends.

use std::io;

use crate::api::{Diagnostic, Error};

/// The exit status of a verb that answered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Status {
    Success = 0,
    /// Something fails, or nothing was found.
    Negative = 1,
    Unknown = 3,
}

impl Status {
    /// The status of an answer that is a failure, is none, or is unknown.
    pub fn of(is_failure: Option<bool>) -> Status {
        match is_failure {
            Some(true) => Status::Negative,
            Some(false) => Status::Success,
            None => Status::Unknown,
        }
    }
}

/// Why a verb did not end with an answer.
pub(super) enum Failure {
    Input(Diagnostic),
    /// A limit was reached; the text names it.
    Stopped(String),
    /// Standard output could not be written.
    Output(io::Error),
}

impl From<Diagnostic> for Failure {
    fn from(error: Diagnostic) -> Failure {
        Failure::Input(error)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        match error {
            Error::Input(error) => Failure::Input(error),
            Error::Limit(reason) => Failure::Stopped(reason),
        }
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Failure {
        Failure::Output(error)
    }
}
