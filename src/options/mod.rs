//! What a caller may choose.

mod load;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

pub(crate) use load::LoadProperty;
pub use load::{LoadOption, UnknownLoadOption};

use crate::database::catalog::Catalog;

/// Settings for a run. Start from [`Options::default`] and set fields; a job ignores those that it
/// has no use for.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// XPath queries to translate under both schemas. In a folder, each applies to the schemas with
    /// its first element.
    pub queries: Vec<String>,
    /// Files of such queries: one a line, with `#` comments.
    pub query_files: Vec<PathBuf>,
    /// Bulk-load data to shred under both schemas. Each file applies to the schemas that map its
    /// elements.
    pub data: Vec<PathBuf>,
    /// Files to leave out: patterns with `*` and `?` for a name or a path, in any letter case.
    pub exclude: Vec<String>,
    /// Write the outputs with their paths relative to this folder. Without it, the content of each
    /// goes to the top of the output.
    pub base: Option<PathBuf>,
    /// Also write the callers, with the names of converted schemas changed and every other byte
    /// kept.
    pub code: bool,
    /// In a bulk load, let the server number the catalog's identity columns, as
    /// `KeepIdentity = false` does.
    pub new_identities: bool,
    /// The properties that are set on the bulk loader.
    pub load_options: Vec<LoadOption>,
    /// In `verify`, also write a test for a real SQLXML server to this folder.
    pub write_server_test: Option<PathBuf>,
    /// In `verify`, add the results that were recorded in such a folder to the report.
    pub server_test: Option<PathBuf>,
    /// Namespace URIs for the prefixes in queries.
    pub namespaces: BTreeMap<String, String>,
    /// Values for the `$parameters` in queries. They beat a template's defaults.
    pub params: BTreeMap<String, String>,
    /// The database's tables and columns.
    pub catalog: Option<Catalog>,
    /// Which nodes get an XSD type.
    pub types: TypePolicy,
    /// What the XSD is written for.
    pub profile: Profile,
    /// The `sql:max-depth` of recursive elements.
    pub max_depth: MaxDepth,
    /// Drop XDR references that do not resolve, with a warning each, instead of failing the file.
    pub repair: bool,
    /// Replace an output that exists with other content.
    pub force: bool,
    /// Convert and verify, but write nothing.
    pub dry_run: bool,
    /// Convert without verifying.
    pub no_verify: bool,
    /// In an audit, also check what an XML schema collection refuses or narrows.
    pub typed_xml: bool,
    /// Keep each view in the report, for the HTML report's tables and pictures.
    pub outlines: bool,
    /// Save time by leaving out what only a detailed report or a baseline needs: the probes and
    /// examples of warnings and notes, the list of sampled entry points, and the states and links
    /// that a baseline compares. Every check still runs, so verdicts and findings are the same.
    pub brief: bool,
    /// Called from worker threads as files are finished.
    pub progress: Option<Progress>,
}

/// Which nodes get an XSD type. A `dt:type` is mapped under every policy.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum TypePolicy {
    /// A node with only a SQL type gets the natural XSD type, unless it is a numeric key or the
    /// type would change what the site reads or writes.
    #[default]
    Natural,
    /// An attribute with no `dt:type` stays untyped, and such an element becomes `xsd:string`.
    Preserve,
    /// As `Natural`, and a node with only a `dt:type` gains the `sql:datatype` that it implies.
    Infer,
}

/// What the XSD is written for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Profile {
    /// `Sqlxml` if the schema declares the `xml-sql` namespace, or if a template, query, mapping or
    /// SQLXML code uses it. Otherwise `Validation`.
    #[default]
    Auto,
    /// Only constructs that are known to work in SQLXML.
    Sqlxml,
    /// The XSD closest to what an XDR validator accepts.
    Validation,
}

/// A value of `sql:max-depth`: 1 to 50, and 5 by default.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MaxDepth(u8);

impl MaxDepth {
    /// `None` if SQLXML does not allow the depth.
    pub fn new(depth: u8) -> Option<Self> {
        (1..=50).contains(&depth).then_some(Self(depth))
    }

    /// The depth.
    pub fn get(self) -> u8 {
        self.0
    }
}

impl Default for MaxDepth {
    fn default() -> Self {
        Self(5)
    }
}

/// A listener for the progress of a run.
#[derive(Clone)]
pub struct Progress(pub(crate) Arc<dyn Fn(usize, usize) + Send + Sync>);

impl Progress {
    /// `listener` gets the number of files finished and the number in all.
    pub fn new(listener: impl Fn(usize, usize) + Send + Sync + 'static) -> Self {
        Self(Arc::new(listener))
    }
}

impl std::fmt::Debug for Progress {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Progress")
    }
}
