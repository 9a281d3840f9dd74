//! What a single request gives: text, or the reasons why there is none.

use itertools::Itertools;

use super::Finding;

/// The text that a request gave, with the warnings and notes met on the way.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Translation {
    /// The result.
    pub text: String,
    /// Nothing here is an error.
    pub findings: Vec<Finding>,
}

/// Why a request gave no result.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Refusal {
    /// At least one is an error.
    pub findings: Vec<Finding>,
}

impl From<Finding> for Refusal {
    fn from(finding: Finding) -> Self {
        Self {
            findings: vec![finding],
        }
    }
}

/// Prints each error on a line: place, cause and fix.
impl std::fmt::Display for Refusal {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let errors = self.findings.iter().filter(|finding| finding.is_error());
        let lines =
            errors.map(|it| format!("{}: {} ({})", it.location.place(), it.message, it.help));
        write!(f, "{}", lines.format("\n"))
    }
}

impl std::error::Error for Refusal {}
