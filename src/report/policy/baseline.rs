//! A list of accepted findings, so that only new ones fail a run.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::fingerprints;
use crate::diagnostics::{Accepted, Report};
use crate::input::source::Source;

/// Distinguishes a baseline from other JSON, such as a report.
const KIND: &str = "xdr2xsd-baseline";
const NEWEST_VERSION: u64 = Version::WithState as u64;

/// Findings that are known and accepted. They are matched by a fingerprint, which holds no line
/// number, no folder above the one that was named, and none of the wording. A difference is
/// accepted only while the part of the schema that it stands for is unchanged.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Baseline {
    pub(super) version: Version,
    pub(super) by_fingerprint: BTreeMap<String, Accepted>,
}

/// The formats of a baseline file, by what their fingerprints are made of.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Version {
    ByMessage = 1,
    ByIdentity = 2,
    #[default]
    WithState = 3,
}

/// Why bytes are not a usable [`Baseline`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BaselineError {
    /// The file is something else, or is damaged. Holds the cause in words.
    #[error("not a usable baseline: {0}; write one with --write-baseline")]
    Invalid(String),
    /// A later release wrote the file. Holds its format version.
    #[error(
        "the baseline has format version {0} and this release reads up to {NEWEST_VERSION}; upgrade xdr2xsd"
    )]
    TooNew(u64),
}

#[derive(Serialize, Deserialize)]
struct Document<E> {
    kind: String,
    format_version: u64,
    findings: Vec<E>,
}

impl Baseline {
    /// Accepts every finding of a report, and those that [`Report::subtract`] has taken out of it.
    pub fn of(report: &Report) -> Self {
        let mut entries = report.accepted.clone();
        entries.extend(fingerprints(report).into_iter().flat_map(|it| it.entries));
        Self::new(Version::WithState, entries)
    }

    /// Reads a baseline file of any version so far, in UTF-8 or UTF-16 and with any line ends.
    pub fn parse(bytes: &[u8]) -> Result<Self, BaselineError> {
        let source = Source::decode(Path::new(""), bytes.to_vec()).map_err(invalid)?;
        let json = serde_json::from_str(&source.text)
            .map_err(|cause| invalid(format_args!("it is not JSON ({cause})")))?;
        let version = version_of(&json)?;
        // Read from the text again, so that an error has a line.
        let document: Document<Accepted> = serde_json::from_str(&source.text).map_err(invalid)?;
        Ok(Self::new(version, document.findings))
    }

    /// The text of a baseline file, sorted by path and rule. One that was read keeps its version.
    pub fn to_json(&self) -> String {
        let mut findings: Vec<_> = self.by_fingerprint.values().collect();
        findings.sort();
        let document = Document {
            kind: KIND.into(),
            format_version: self.version as u64,
            findings,
        };
        let text = serde_json::to_string_pretty(&document);
        text.expect("strings and numbers always serialize") + "\n"
    }

    /// Whether it has version 1 or 2, which go on accepting a difference after further edits to the
    /// same part of the schema.
    pub fn is_outdated(&self) -> bool {
        self.version != Version::WithState
    }

    fn new(version: Version, entries: Vec<Accepted>) -> Self {
        let keyed = entries.into_iter().map(|it| (it.fingerprint.clone(), it));
        Self {
            version,
            by_fingerprint: keyed.collect(),
        }
    }
}

fn version_of(json: &serde_json::Value) -> Result<Version, BaselineError> {
    if json["kind"] != KIND {
        if json["summary"].is_object() && json["files"].is_array() {
            return Err(invalid("it is a report"));
        }
        return Err(invalid(format_args!("its `kind` is not `{KIND}`")));
    }
    match json["format_version"].as_u64() {
        Some(1) => Ok(Version::ByMessage),
        Some(2) => Ok(Version::ByIdentity),
        Some(3) => Ok(Version::WithState),
        Some(0) | None => Err(invalid(
            "its `format_version` is not a whole number from 1 up",
        )),
        Some(later) => Err(BaselineError::TooNew(later)),
    }
}

fn invalid(cause: impl ToString) -> BaselineError {
    BaselineError::Invalid(cause.to_string())
}
