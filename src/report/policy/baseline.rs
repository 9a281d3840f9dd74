//! A list of accepted findings, so that only new ones fail a run.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::fingerprints;
use crate::diagnostics::{Accepted, Report};
use crate::input::source::Source;

/// Tells a baseline from other JSON, such as a report.
const KIND: &str = "xdr2xsd-baseline";
const FORMAT_VERSION: u64 = 1;

/// Findings that are known and accepted. They are told by fingerprint, which holds no line number and no folder above
/// the one that was named.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Baseline {
    by_fingerprint: BTreeMap<String, Accepted>,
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
        "the baseline has format version {0} and this release reads up to {FORMAT_VERSION}; upgrade xdr2xsd"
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
        let findings = report
            .files
            .iter()
            .flat_map(|file| file.findings.iter().map(move |finding| (file, finding)));
        let mut baseline = Self {
            by_fingerprint: report.accepted.clone(),
        };
        for ((file, finding), fingerprint) in findings.zip(fingerprints(report)) {
            let (path, message) = (file.relative.clone(), finding.message.clone());
            baseline.insert(Accepted {
                path,
                rule: finding.rule.to_owned(),
                message,
                fingerprint,
            });
        }
        baseline
    }

    /// Reads a baseline file, in UTF-8 or UTF-16 and with any line ends.
    pub fn parse(bytes: &[u8]) -> Result<Self, BaselineError> {
        use BaselineError::{Invalid, TooNew};
        let source = Source::decode(Path::new(""), bytes.to_vec())
            .map_err(|cause| Invalid(cause.to_string()))?;
        let json: serde_json::Value = serde_json::from_str(&source.text)
            .map_err(|cause| Invalid(format!("it is not JSON ({cause})")))?;
        if json["kind"] != KIND {
            let is_report = json["summary"].is_object() && json["files"].is_array();
            return Err(Invalid(if is_report {
                "it is a report".into()
            } else {
                format!("its `kind` is not `{KIND}`")
            }));
        }
        match json["format_version"].as_u64() {
            Some(FORMAT_VERSION) => {}
            Some(version) if version > FORMAT_VERSION => return Err(TooNew(version)),
            _ => {
                return Err(Invalid(
                    "its `format_version` is not a whole number from 1 up".into(),
                ));
            }
        }
        // Read from the text again, so that an error has a line.
        let document: Document<Accepted> =
            serde_json::from_str(&source.text).map_err(|cause| Invalid(cause.to_string()))?;
        let mut baseline = Self::default();
        document
            .findings
            .into_iter()
            .for_each(|entry| baseline.insert(entry));
        Ok(baseline)
    }

    /// The text of a baseline file, sorted by path, rule and message.
    pub fn to_json(&self) -> String {
        let mut findings: Vec<_> = self.by_fingerprint.values().collect();
        findings.sort();
        let document = Document {
            kind: KIND.into(),
            format_version: FORMAT_VERSION,
            findings,
        };
        serde_json::to_string_pretty(&document).expect("strings and numbers always serialize")
            + "\n"
    }

    fn insert(&mut self, entry: Accepted) {
        self.by_fingerprint.insert(entry.fingerprint.clone(), entry);
    }
}

impl Report {
    /// Takes out the findings that the baseline accepts, counting them in [`baselined`](Self::baselined).
    /// Verdicts and readiness are facts about the files, and stay as they are.
    pub fn subtract(&mut self, baseline: &Baseline) {
        let mut entries = fingerprints(self)
            .into_iter()
            .map(|fingerprint| baseline.by_fingerprint.get(&fingerprint));
        for file in &mut self.files {
            file.findings.retain(|_| {
                let Some(entry) = entries.next().flatten() else {
                    return true;
                };
                self.accepted
                    .insert(entry.fingerprint.clone(), entry.clone());
                self.baselined += 1;
                false
            });
        }
    }
}
