//! The failure of a whole job.

use std::path::PathBuf;

/// Why a job could not start. What is wrong with one file among many is a
/// [`Finding`](crate::Finding) instead.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A path that the caller named is missing or cannot be used.
    #[error("{}: {cause}", .path.display())]
    #[non_exhaustive]
    Path {
        /// The path.
        path: PathBuf,
        /// What is wrong with it, and how to fix it.
        cause: String,
    },
}

impl Error {
    pub(crate) fn path(path: impl Into<PathBuf>, cause: impl ToString) -> Self {
        Self::Path {
            path: path.into(),
            cause: cause.to_string(),
        }
    }
}
