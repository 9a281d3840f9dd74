//! The refusal of a query.

use std::ops::Range;

/// Why a query is refused. The range is in the query's text.
#[derive(Clone, Debug)]
pub struct Refused {
    pub range: Range<usize>,
    pub message: String,
    pub help: String,
}

impl Refused {
    pub fn new(range: &Range<usize>, message: impl Into<String>, help: impl Into<String>) -> Self {
        Self {
            range: range.clone(),
            message: message.into(),
            help: help.into(),
        }
    }
}
