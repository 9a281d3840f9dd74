//! A finding: what is wrong, where, and the way out.

use std::path::Path;

use super::{Level, Location, Rule};

/// One thing worth telling about one place in a file.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// The id of the [`Rule`] behind it.
    pub rule: &'static str,
    /// How much it matters in this run.
    pub level: Level,
    /// The cause, in words.
    pub message: String,
    /// The way out.
    pub help: String,
    /// Where it is.
    #[serde(flatten)]
    pub location: Location,
    /// The matching place in the other schema, or the earlier declaration.
    pub related: Option<Location>,
    /// The XPath of the query that shows it.
    pub xpath: Option<String>,
}

impl Rule {
    /// A finding of this rule about a file as a whole.
    pub(crate) fn in_file(
        &self,
        path: &Path,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Finding {
        self.finding(Location::of_file(path), message.into(), help.into())
    }

    pub(crate) fn finding(&self, location: Location, message: String, help: String) -> Finding {
        Finding {
            rule: self.id,
            level: self.level,
            message,
            help,
            location,
            related: None,
            xpath: None,
        }
    }
}

impl Finding {
    pub(crate) fn is_error(&self) -> bool {
        self.level == Level::Error
    }
}
