//! How a command ends.

use std::io;

/// A command that is itself wrong, or whose own files cannot be used.
pub type Failure = Box<dyn std::error::Error>;

/// How a command that could run came out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    Passed,
    Failed,
}

impl Outcome {
    pub fn failed_if(failed: bool) -> Self {
        if failed { Self::Failed } else { Self::Passed }
    }
}

/// The cause of a failure of the system, without its number.
pub fn describe(cause: &io::Error) -> String {
    match cause.kind() {
        io::ErrorKind::NotFound => "there is no such file or folder".into(),
        io::ErrorKind::PermissionDenied => "access is denied".into(),
        _ => {
            let text = cause.to_string();
            let words = text.split(" (os error").next().unwrap_or_default();
            words.trim_end_matches('.').to_owned()
        }
    }
}
