//! Why a statement gives no XML.

use std::fmt;

use crate::database::values::ServerError;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Failure {
    Server(ServerError),
    /// Our own limit, which says nothing about the server.
    TooMuchWork,
}

impl From<ServerError> for Failure {
    fn from(error: ServerError) -> Self {
        Self::Server(error)
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Server(error) => error.fmt(f),
            Self::TooMuchWork => f.write_str("these rows take too long to work through"),
        }
    }
}
