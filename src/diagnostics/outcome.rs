//! The one result of a run, from which every report is made.

use std::collections::BTreeSet;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::diagnostics::{Diff, Finding, Level, Outline, display_path};

/// What a run of `convert`, `verify` or `audit` found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// Which job was run.
    pub job: Job,
    /// The files, in the order of their paths.
    pub files: Vec<FileReport>,
    /// How many findings `--allow` took out.
    pub allowed: usize,
    /// How many findings a baseline took out.
    pub baselined: usize,
    /// Set this after saving the findings as a baseline. A report with errors then says `Recorded`,
    /// not `Failed`.
    pub baseline_written: bool,
    /// The files that were not searched for callers, being no text, too large or unreadable.
    pub(crate) unsearched: BTreeSet<String>,
    /// The paths of each file that includes, imports or links to another, and of that other.
    pub(crate) links: Vec<[String; 2]>,
    /// The patterns of `--exclude` that left nothing out.
    pub(crate) idle_exclusions: Vec<String>,
    /// How many schemas an error kept from being compared. Accepting the error does not change
    /// that.
    pub(crate) stopped: usize,
    /// Whether tables and columns were checked against a catalog.
    pub(crate) catalog_given: bool,
    /// The findings that a baseline took out, as a new baseline would hold them.
    pub(crate) accepted: Vec<Accepted>,
    /// Their fingerprints of either version, so that the other findings keep theirs.
    pub(crate) spent_fingerprints: BTreeSet<String>,
    /// The files of `--data` that were loaded under both schemas.
    pub(crate) data_files: Vec<ComparedData>,
    /// The server test that this run wrote.
    pub(crate) server_test_folder: Option<ServerTestFolder>,
    /// What the server test that this run read has shown.
    pub(crate) server_test: Option<ServerTestCounts>,
}

/// A file of bulk-load data that was loaded under both schemas.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub(crate) struct ComparedData {
    /// As the caller named it, with forward slashes.
    pub path: String,
    /// How many of its records were compared.
    pub records: usize,
}

/// A folder of checks to run on a test server.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub(crate) struct ServerTestFolder {
    /// As the caller named it, with forward slashes.
    pub path: String,
    pub checks: usize,
    /// How many files of `--data` it loads.
    pub loads: usize,
}

/// How many checks of a server test had each result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub(crate) struct ServerTestCounts {
    /// The server returned the same XML under both schemas.
    pub confirmed: usize,
    /// It returned different XML, or only the new schema failed.
    pub different: usize,
    /// The recorded result shows neither.
    pub not_shown: usize,
}

/// A finding as a baseline holds it. The fingerprint is made from the other fields, which are for
/// whoever reviews the file, and set its order.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Accepted {
    pub path: String,
    pub rule: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub case: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub names: Vec<String>,
    pub message: String,
    pub fingerprint: String,
    /// From version 3 on, this must match too.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub state: String,
}

/// A job that yields a [`Report`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Job {
    /// Converting, and verifying what was written.
    Convert,
    /// Converting without writing.
    DryRun,
    /// Comparing old schemas with new.
    Verify,
    /// Listing what an upgrade will break.
    Audit,
}

/// What a run found about one file.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct FileReport {
    /// The input as the caller named it, with forward slashes.
    pub path: String,
    /// What the file is, as recognised from its content.
    pub kind: FileKind,
    /// The file that was written for it, or that it was compared with.
    pub output: Option<String>,
    /// The worst verdict. `None` if no SQL was compared.
    pub verdict: Option<Verdict>,
    /// Whether bulk load and updategrams write the same rows. `None` if that was not compared.
    pub writes: Option<WriteVerdict>,
    /// The queries that were translated under both schemas.
    pub queries: Vec<QueryReport>,
    /// The findings, in the order of the source.
    pub findings: Vec<Finding>,
    /// How much of the view was compared.
    pub coverage: Option<Coverage>,
    /// For a schema in an audit, how far it is from a clean conversion. `None` if it was left out.
    pub readiness: Option<Readiness>,
    /// The schemas that this file names.
    pub uses: Vec<String>,
    /// The files that name this schema.
    pub used_by: Vec<String>,
    /// The path below the folder that was named, which stays the same when a checkout moves.
    #[serde(skip)]
    pub(crate) relative: String,
    /// The view, if [`Options::outlines`](crate::Options::outlines) asked for it.
    #[serde(skip)]
    pub(crate) outline: Option<Outline>,
    /// For a schema that was renamed, the digest by which version 2 baselines accept all of its
    /// differences at once.
    #[serde(skip)]
    pub(crate) digest_if_renamed: Option<String>,
}

/// What a file is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum FileKind {
    /// An XDR schema.
    Xdr,
    /// An XSD schema.
    Xsd,
    /// A SQLXML template.
    Template,
    /// A template that holds an updategram.
    Updategram,
    /// A template that holds a DiffGram.
    Diffgram,
    /// Data with an XDR schema inside: an ADO rowset, or `FOR XML ... XMLDATA` output.
    Data,
    /// A script, program or configuration file.
    Code,
    /// A list of XPath queries.
    Queries,
    /// A description of the database.
    Catalog,
    /// None of these, or unreadable.
    Unknown,
}

/// How a query, or a whole view, compares under two schemas. Later ones are worse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Verdict {
    /// The same SQL.
    Identical,
    /// The SQL differs only in ways that cannot change a result.
    Equivalent,
    /// Only the new schema answers.
    Added,
    /// An untyped node has a type: its output is the same, but some comparison on it converts
    /// differently.
    Retyped,
    /// Both schemas refuse the query.
    Refused,
    /// A result can change.
    Different,
}

/// How two schemas compare in what bulk load, updategrams and DiffGrams write. The later is worse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum WriteVerdict {
    /// Every document gives the same operations.
    Same,
    /// Some document can give different operations.
    Different,
}

/// One query, translated under both schemas.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct QueryReport {
    /// The query.
    pub xpath: String,
    /// Where it came from.
    pub origin: Origin,
    /// How its two translations compare.
    pub verdict: Verdict,
    /// A unified diff of the two statements, without file headers and NULL padding. Empty if they
    /// are the same.
    pub diff: String,
    /// The prefixes that the query uses, as `--namespace` takes them: `prefix=uri`.
    pub namespaces: Vec<String>,
    /// What `diff` is printed from.
    #[serde(skip)]
    pub(crate) changes: Diff,
}

/// Where a query came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Origin {
    /// A flag or a query file.
    User,
    /// A template.
    Template,
    /// Derived from the schemas.
    Probe,
    /// A script, a program or a URL.
    Code,
}

/// How much of a view a comparison covered.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Coverage {
    /// Mapped elements and attributes compared.
    pub compared: usize,
    /// Those of them that the user's queries read.
    pub touched: usize,
}

/// How far a schema is from a clean conversion.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Readiness {
    /// It converts cleanly: nothing above a note.
    Clean,
    /// It has warnings.
    NeedsReview,
    /// It has errors.
    Blocked,
}

impl Report {
    pub(crate) fn new(job: Job, files: Vec<FileReport>) -> Self {
        let is_stopped = |file: &&FileReport| {
            let may_be_schema = file.kind.is_schema() || file.kind == FileKind::Unknown;
            may_be_schema && file.verdict.is_none() && file.findings.iter().any(Finding::is_error)
        };
        let stopped = files.iter().filter(is_stopped).count();
        Self {
            job,
            files,
            allowed: 0,
            baselined: 0,
            baseline_written: false,
            unsearched: BTreeSet::new(),
            links: Vec::new(),
            idle_exclusions: Vec::new(),
            stopped,
            catalog_given: false,
            accepted: Vec::new(),
            spent_fingerprints: BTreeSet::new(),
            data_files: Vec::new(),
            server_test_folder: None,
            server_test: None,
        }
    }

    /// Every finding of every file.
    pub fn findings(&self) -> impl Iterator<Item = &Finding> {
        self.files.iter().flat_map(|file| &file.findings)
    }

    /// Whether any finding is an error. A `different` verdict and a refused query always come with
    /// one.
    pub fn has_errors(&self) -> bool {
        self.findings().any(Finding::is_error)
    }
}

impl FileReport {
    /// The report of a file that was named by a flag, not found under an input.
    pub(crate) fn of_flag(path: &Path, kind: FileKind) -> Self {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        Self::new(display_path(path), name.into(), kind)
    }

    /// A report that only collects the result of a comparison, and is never shown.
    pub(crate) fn unnamed(kind: FileKind) -> Self {
        Self::new(String::new(), String::new(), kind)
    }

    pub(crate) fn new(path: String, relative: String, kind: FileKind) -> Self {
        Self {
            path,
            kind,
            output: None,
            verdict: None,
            writes: None,
            queries: Vec::new(),
            findings: Vec::new(),
            coverage: None,
            readiness: None,
            uses: Vec::new(),
            used_by: Vec::new(),
            relative,
            outline: None,
            digest_if_renamed: None,
        }
    }
}

impl FileKind {
    pub(crate) fn is_schema(self) -> bool {
        matches!(self, Self::Xdr | Self::Xsd)
    }

    pub(crate) fn is_template(self) -> bool {
        matches!(self, Self::Template | Self::Updategram | Self::Diffgram)
    }
}

impl Readiness {
    pub(crate) fn of(findings: &[Finding]) -> Self {
        match findings.iter().map(|finding| finding.level).max() {
            Some(Level::Error) => Self::Blocked,
            Some(Level::Warning) => Self::NeedsReview,
            Some(Level::Note) | None => Self::Clean,
        }
    }
}
