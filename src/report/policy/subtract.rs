//! Takes the findings that a baseline accepts out of a report.

use rustc_hash::FxHashSet;

use super::baseline::{Baseline, Version};
use super::fingerprint::{Fingerprints, RelativePaths, fingerprints};
use super::reworded::Unclaimed;
use crate::diagnostics::{Accepted, FileReport, Finding, Identity, Job, Level, Report, rules};

/// The help of a finding whose state is not the one that the baseline accepted.
const CHANGED: &str = "the baseline accepted this, but the schema has changed here since then. Review the change, then write the baseline again";

/// One identity of a finding, and the entry that accepts it.
struct Claim<'a> {
    /// The finding's position in [`Report::findings`].
    position: usize,
    file: &'a FileReport,
    finding: &'a Finding,
    identity: &'a Identity,
    entry: Option<&'a Accepted>,
}

impl Claim<'_> {
    fn has_changed(&self) -> bool {
        self.entry
            .is_some_and(|entry| entry.state != self.identity.state.to_string())
    }
}

impl Report {
    /// Takes out the findings that the baseline accepts, counting them in
    /// [`baselined`](Self::baselined). Verdicts and readiness are facts about the files, and stay
    /// as they are.
    pub fn subtract(&mut self, baseline: &Baseline) {
        let all = fingerprints(self);
        let mut claims = claims_by_fingerprint(self, &all, baseline);
        if baseline.version == Version::ByMessage {
            claim_reworded(self, baseline, &mut claims);
        }

        let mut is_accepted = vec![true; all.len()];
        let mut has_changed = vec![false; all.len()];
        for claim in &claims {
            let is_changed = !baseline.is_outdated() && claim.has_changed();
            has_changed[claim.position] |= is_changed;
            is_accepted[claim.position] &= claim.entry.is_some() && !is_changed;
        }
        let accepted_claims = claims.iter().filter(|claim| is_accepted[claim.position]);
        let used = accepted_claims.filter_map(|claim| claim.entry);
        let used: Vec<_> = used.map(|entry| entry.fingerprint.clone()).collect();
        self.spent_fingerprints.extend(used);

        for (fingerprints, is_accepted) in all.into_iter().zip(&is_accepted) {
            if *is_accepted {
                self.record_as_accepted(fingerprints);
            }
        }
        let findings = self.files.iter_mut().flat_map(|file| &mut file.findings);
        for (finding, has_changed) in findings.zip(has_changed) {
            if has_changed {
                mark_as_changed(finding, self.job);
            }
        }
        let mut is_accepted = is_accepted.into_iter();
        for file in &mut self.files {
            file.findings.retain(|_| is_accepted.next() == Some(false));
        }
    }

    fn record_as_accepted(&mut self, fingerprints: Fingerprints) {
        self.baselined += 1;
        self.spent_fingerprints.insert(fingerprints.version_1);
        for entry in fingerprints.entries {
            self.spent_fingerprints.insert(entry.fingerprint.clone());
            self.accepted.push(entry);
        }
    }
}

/// An addition harms nothing that the old schema did. But once it has been accepted, callers may
/// rely on it, and no comparison with the old schema can check an edit to it.
fn mark_as_changed(finding: &mut Finding, job: Job) {
    let is_addition = finding.rule == rules::VIEW_ADDED.id
        || (finding.rule == rules::WRITE_BEHAVIOUR.id && finding.identity.case == "added");
    if is_addition && job == Job::Verify {
        finding.level = Level::Error;
    }
    finding.help = CHANGED.into();
}

fn claims_by_fingerprint<'a>(
    report: &'a Report,
    all: &[Fingerprints],
    baseline: &'a Baseline,
) -> Vec<Claim<'a>> {
    let mut claims = Vec::new();
    let mut position = 0;
    for file in &report.files {
        for finding in &file.findings {
            let fingerprints = &all[position];
            let by_message = baseline.entry(&fingerprints.version_1);
            for (identity, own) in finding.identities().iter().zip(&fingerprints.entries) {
                claims.push(Claim {
                    position,
                    file,
                    finding,
                    identity,
                    entry: by_message.or_else(|| baseline.entry(&own.fingerprint)),
                });
            }
            position += 1;
        }
    }
    claims
}

/// Gives each claim that has no entry one that is left over and reports the same thing in other
/// words.
fn claim_reworded<'a>(report: &'a Report, baseline: &'a Baseline, claims: &mut [Claim<'a>]) {
    let mut taken: FxHashSet<_> = report.spent_fingerprints.iter().collect();
    for entry in claims.iter().filter_map(|claim| claim.entry) {
        taken.insert(&entry.fingerprint);
    }
    let left_over = baseline
        .entries()
        .filter(|entry| !taken.contains(&entry.fingerprint));
    let mut unclaimed = Unclaimed::new(left_over.collect());

    for claim in claims.iter_mut().filter(|claim| claim.entry.is_none()) {
        claim.entry = unclaimed.claim(&claim.file.relative, claim.finding, claim.identity);
    }

    let paths = RelativePaths::of(report);
    for claim in claims.iter_mut().filter(|claim| claim.entry.is_none()) {
        claim.entry = former_files(claim).find_map(|path| {
            let relative = paths.of_path(path);
            unclaimed.claim(relative, claim.finding, claim.identity)
        });
    }
}

/// The other files that version 1 may have reported a finding under. It put a fault of a template
/// or a list of queries under their schema, and a fault of an included schema under the one that
/// includes it.
fn former_files<'a>(claim: &Claim<'a>) -> impl Iterator<Item = &'a str> + use<'a> {
    let neighbours = if claim.file.kind.is_schema() {
        &claim.file.used_by
    } else {
        &claim.file.uses
    };
    let own = std::iter::once(&claim.finding.location.path);
    own.chain(neighbours).map(String::as_str)
}
