//! What a caller may choose.

use std::collections::BTreeMap;

/// Settings for a run. Start from [`Options::default`] and set fields; a job ignores those that it has no use for.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Namespace URIs for the prefixes in queries.
    pub namespaces: BTreeMap<String, String>,
    /// Keep each view in the report, for the HTML report's tables and pictures.
    pub outlines: bool,
}
