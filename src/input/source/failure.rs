//! Failures of the file system, in plain words.

use std::io::{self, ErrorKind};
use std::path::Path;

use crate::diagnostics::Error;

/// Windows' codes for a file that another program has open or locked.
const SHARING_VIOLATIONS: [i32; 2] = [32, 33];

/// Why a file could not be read or written. It names no file and no error code, so it is the same
/// on every run.
pub fn describe(error: &io::Error) -> String {
    let is_locked = SHARING_VIOLATIONS.contains(&error.raw_os_error().unwrap_or(0));
    let words = match error.kind() {
        _ if cfg!(windows) && is_locked => "another program has it open",
        ErrorKind::NotFound => "there is no such file or folder",
        ErrorKind::PermissionDenied => "access to it is denied",
        ErrorKind::AlreadyExists => "something of that name is there already",
        ErrorKind::IsADirectory => "it is a folder",
        ErrorKind::NotADirectory => "a part of its path is a file, not a folder",
        ErrorKind::ReadOnlyFilesystem => "the disk is read-only",
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded => "the disk is full",
        ErrorKind::InvalidFilename => {
            "its name is too long, or has a character that is not allowed"
        }
        _ => return without_details(&error.to_string()),
    };
    words.into()
}

impl Error {
    /// Why the system could not read or write a path, in the words of every other message: without
    /// an error code.
    pub fn io(path: &Path, cause: &io::Error) -> Self {
        Self::path(path, describe(cause))
    }

    pub(crate) fn not_written(path: &Path, cause: &io::Error) -> Self {
        Self::path(path, format!("cannot write the file: {}", describe(cause)))
    }
}

/// The system's own words, less the code that Rust adds and the name of a temporary file.
fn without_details(message: &str) -> String {
    let details = [" (os error", " at path "];
    let end = details.iter().filter_map(|start| message.find(start)).min();
    let words = &message[..end.unwrap_or(message.len())];
    words.trim_end_matches('.').into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_failure_is_reported_by_its_code() {
        for code in 1..130 {
            let words = describe(&io::Error::from_raw_os_error(code));
            assert!(!words.is_empty() && !words.contains("os error"), "{words}");
        }
        assert_eq!(describe(&io::Error::other("it is a link")), "it is a link");
    }
}
