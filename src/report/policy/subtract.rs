//! Takes the findings that a baseline accepts out of a report.

use std::{mem, ptr};

use rustc_hash::FxHashSet;

use super::baseline::Baseline;
use super::fingerprint::{Fingerprints, fingerprints, folded};
use super::former;
use crate::diagnostics::{Accepted, FileReport, Finding, Job, Level, Report};

/// One identity of a finding, and the entry that a baseline has for it.
pub struct Claim<'a> {
    pub file: &'a FileReport,
    pub finding: &'a Finding,
    /// The entry that a new baseline would have.
    pub current: &'a Accepted,
    pub entry: Option<&'a Accepted>,
}

/// What a baseline makes of a finding.
enum Decision {
    /// Holds the fingerprints of the entries that accept it.
    Accepted(Vec<String>),
    /// It was accepted, and the schema has changed since. Holds the help that says so.
    Changed(String),
    New,
}

impl Report {
    /// Takes out the findings that the baseline accepts, counting them in
    /// [`baselined`](Self::baselined). Verdicts and readiness are facts about the files, and stay
    /// as they are.
    pub fn subtract(&mut self, baseline: &Baseline) {
        let all = fingerprints(self);
        let mut claims = claims_by_fingerprint(self, &all, baseline);
        former::complete(self, baseline, &mut claims);
        let mut decisions = decide(&claims, baseline).into_iter().zip(all);

        for file in &mut self.files {
            let findings = mem::take(&mut file.findings).into_iter();
            for (mut finding, (decision, own)) in findings.zip(&mut decisions) {
                match decision {
                    Decision::Accepted(used) => {
                        self.baselined += 1;
                        let spent = &mut self.spent_fingerprints;
                        spent.extend(used);
                        spent.insert(own.version_1);
                        spent.extend(own.entries.iter().map(|it| it.fingerprint.clone()));
                        self.accepted.extend(own.entries);
                        continue;
                    }
                    Decision::Changed(help) => {
                        finding.help = help;
                        // Callers may rely on what was accepted, and the old schema cannot show
                        // whether an edit to that is harmless.
                        if self.job == Job::Verify {
                            finding.level = Level::Error;
                        }
                    }
                    Decision::New => {}
                }
                file.findings.push(finding);
            }
        }
    }
}

fn claims_by_fingerprint<'a>(
    report: &'a Report,
    all: &'a [Fingerprints],
    baseline: &'a Baseline,
) -> Vec<Claim<'a>> {
    let entry = |fingerprint| baseline.by_fingerprint.get(fingerprint);
    let mut all = all.iter();
    let mut claims = Vec::new();
    for file in &report.files {
        let of_renaming = former::entry_of_renaming(file, baseline);
        for (finding, own) in file.findings.iter().zip(&mut all) {
            for current in &own.entries {
                let mut entry = entry(&own.version_1).or(entry(&current.fingerprint));
                if !current.state.is_empty() {
                    entry = entry.or(of_renaming);
                }
                claims.push(Claim {
                    file,
                    finding,
                    current,
                    entry,
                });
            }
        }
    }
    claims
}

/// A decision for each finding, in the order of [`Report::findings`].
fn decide(claims: &[Claim], baseline: &Baseline) -> Vec<Decision> {
    let accepted_by = |claim: &Claim| {
        let entry = claim.entry?;
        let is_unchanged = baseline.is_outdated() || entry.state == claim.current.state;
        is_unchanged.then(|| entry.fingerprint.clone())
    };
    let unchanged: FxHashSet<_> = claims.iter().filter_map(accepted_by).collect();
    let entries = baseline.by_fingerprint.values();
    let changed = entries.filter(|entry| !unchanged.contains(&entry.fingerprint));
    let changed: FxHashSet<_> = changed.filter_map(subject).collect();
    let has_changed = |claim: &&Claim| {
        let replaces_entry = || subject(claim.current).is_some_and(|it| changed.contains(&it));
        accepted_by(claim).is_none() && (claim.entry.is_some() || replaces_entry())
    };

    let mut decisions = Vec::new();
    for own in claims.chunk_by(|a, b| ptr::eq(a.finding, b.finding)) {
        let used = own.iter().map(accepted_by).collect();
        decisions.push(match (used, own.iter().find(has_changed)) {
            (Some(used), _) => Decision::Accepted(used),
            (None, Some(claim)) => Decision::Changed(changed_help(claim)),
            (None, None) => Decision::New,
        });
    }
    decisions
}

/// The file and the node or query of an entry that is a difference.
fn subject(entry: &Accepted) -> Option<(String, Option<&String>)> {
    (!entry.state.is_empty()).then(|| (folded(&entry.path), entry.names.first()))
}

fn changed_help(claim: &Claim) -> String {
    let place = match claim.current.names.first() {
        Some(node) if claim.finding.covered.len() > 1 => format!("at {node}"),
        _ => "here".into(),
    };
    format!(
        "the baseline accepted this, but the schema has changed {place} since then. Review the change, then write the baseline again"
    )
}
