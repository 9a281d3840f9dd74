//! The refusal of a query.

use std::ops::Range;

use crate::diagnostics::Identity;

/// Why a query is refused. The range is in the query's text.
#[derive(Clone, Debug)]
pub struct Refused {
    pub range: Range<usize>,
    pub message: String,
    pub help: String,
    /// The identity of the finding that reports it. Boxed, since every level of a deep query has
    /// room for a refusal.
    pub identity: Box<Identity>,
}

impl Refused {
    pub fn new(range: &Range<usize>, message: impl Into<String>, help: impl Into<String>) -> Self {
        Self {
            range: range.clone(),
            message: message.into(),
            help: help.into(),
            identity: Box::default(),
        }
    }

    pub fn case(mut self, case: &'static str) -> Self {
        self.identity.case = case;
        self
    }

    pub fn about(mut self, name: impl ToString) -> Self {
        self.identity.names.push(name.to_string());
        self
    }
}
