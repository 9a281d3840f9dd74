//! How a command ends.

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
