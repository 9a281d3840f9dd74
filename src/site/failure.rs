//! A failure of the system, as the failure of a job.

use std::io;
use std::path::Path;

use crate::diagnostics::Error;
use crate::input::source::describe;

impl Error {
    /// Why the system could not read or write a path, in the words of every other message: without
    /// an error code.
    pub fn io(path: &Path, cause: &io::Error) -> Self {
        Self::path(path, describe(cause))
    }
}
