//! Takes the findings that a baseline accepts out of a report.

use rustc_hash::{FxHashMap, FxHashSet};

use super::baseline::{Baseline, Version};
use super::fingerprint::{Fingerprints, RelativePaths, fingerprints, folded};
use super::reworded::Unclaimed;
use crate::diagnostics::{
    Accepted, FileReport, Finding, Identity, Job, Level, Report, State, rules,
};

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
    fn is_accepted_by(&self, baseline: &Baseline) -> bool {
        let has_state = |entry: &Accepted| entry.state == self.identity.state.to_string();
        self.entry
            .is_some_and(|entry| baseline.is_outdated() || has_state(entry))
    }
}

impl Report {
    /// Takes out the findings that the baseline accepts, counting them in
    /// [`baselined`](Self::baselined). Verdicts and readiness are facts about the files, and stay
    /// as they are.
    pub fn subtract(&mut self, baseline: &Baseline) {
        let all = fingerprints(self);
        let mut claims = claims_by_fingerprint(self, &all, baseline);
        match baseline.version {
            Version::ByMessage => claim_reworded(self, baseline, &mut claims),
            Version::ByIdentity => {
                claim_regrouped(self, baseline, &mut claims);
                claim_by_former_digest(self, baseline, &mut claims);
            }
            Version::WithState => {}
        }

        let changed = changed_subjects(baseline, &claims);
        let mut is_accepted = vec![true; all.len()];
        let mut changes = vec![None; all.len()];
        for claim in claims.iter().filter(|it| !it.is_accepted_by(baseline)) {
            is_accepted[claim.position] = false;
            let path = folded(&all[claim.position].entries[0].path);
            let subject = claim.identity.subject();
            let is_difference = claim.identity.state != State::default();
            if claim.entry.is_some() || (is_difference && changed.contains(&(path, subject))) {
                changes[claim.position].get_or_insert_with(|| changed_help(claim));
            }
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
        for (finding, help) in findings.zip(changes) {
            let Some(help) = help else { continue };
            finding.help = help;
            // Callers may rely on what was accepted, and the old schema cannot show whether an edit
            // to that is harmless.
            if self.job == Job::Verify {
                finding.level = Level::Error;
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

/// The file and the subject of each accepted difference that is no longer as it was.
fn changed_subjects<'a>(
    baseline: &'a Baseline,
    claims: &[Claim],
) -> FxHashSet<(String, Option<&'a str>)> {
    let accepted = claims.iter().filter(|claim| claim.is_accepted_by(baseline));
    let unchanged: FxHashSet<_> = accepted
        .filter_map(|it| Some(&it.entry?.fingerprint))
        .collect();
    let entries = baseline.entries();
    entries
        .filter(|entry| !entry.state.is_empty() && !unchanged.contains(&entry.fingerprint))
        .map(|entry| (folded(&entry.path), entry.names.first().map(String::as_str)))
        .collect()
}

fn changed_help(claim: &Claim) -> String {
    let place = match claim.identity.subject() {
        Some(node) if claim.finding.covered.len() > 1 => format!("at {node}"),
        _ => "here".into(),
    };
    format!(
        "the baseline accepted this, but the schema has changed {place} since then. Review the change, then write the baseline again"
    )
}

fn claims_by_fingerprint<'a>(
    report: &'a Report,
    all: &[Fingerprints],
    baseline: &'a Baseline,
) -> Vec<Claim<'a>> {
    let mut claims = Vec::new();
    let mut position = 0;
    for file in &report.files {
        let of_renaming = entry_of_renaming(file, baseline);
        for finding in &file.findings {
            let fingerprints = &all[position];
            let by_message = baseline.entry(&fingerprints.version_1);
            for (identity, own) in finding.identities().iter().zip(&fingerprints.entries) {
                let mut entry = by_message.or_else(|| baseline.entry(&own.fingerprint));
                if identity.state != State::default() {
                    entry = entry.or(of_renaming);
                }
                claims.push(Claim {
                    position,
                    file,
                    finding,
                    identity,
                    entry,
                });
            }
            position += 1;
        }
    }
    claims
}

/// Up to version 2, the differences of a renamed schema were one finding, in the template that
/// named it.
fn entry_of_renaming<'a>(file: &FileReport, baseline: &'a Baseline) -> Option<&'a Accepted> {
    let digest = file.digest_if_renamed.as_ref()?;
    let name = folded(file.relative.rsplit('/').next()?);
    baseline.entries().find(|entry| match baseline.version {
        Version::ByMessage => {
            let named = entry.message.split_once("is not the counterpart of ");
            named.is_some_and(|(_, old)| folded(old).rsplit(['/', '\\']).next() == Some(&name))
        }
        Version::ByIdentity => entry.names.last() == Some(digest),
        Version::WithState => false,
    })
}

/// The entries that no claim has.
fn left_over<'a>(report: &Report, baseline: &'a Baseline, claims: &[Claim]) -> Vec<&'a Accepted> {
    let claimed = claims.iter().filter_map(|it| Some(&it.entry?.fingerprint));
    let taken: FxHashSet<_> = claimed.chain(&report.spent_fingerprints).collect();
    let is_left = |entry: &&Accepted| !taken.contains(&entry.fingerprint);
    baseline.entries().filter(is_left).collect()
}

/// Version 2 could put the changed writes of several libraries under the first of those files.
fn claim_regrouped<'a>(report: &Report, baseline: &'a Baseline, claims: &mut [Claim<'a>]) {
    let mut left = FxHashMap::default();
    for entry in left_over(report, baseline, claims) {
        left.insert(
            (entry.rule.as_str(), entry.case.as_str(), &entry.names),
            entry,
        );
    }
    for claim in claims.iter_mut().filter(|claim| claim.entry.is_none()) {
        let rule = claim.finding.rule;
        if rule == rules::WRITE_BEHAVIOUR.id && claim.finding.location.path != claim.file.path {
            claim.entry = left.remove(&(rule, claim.identity.case, &claim.identity.names));
        }
    }
}

/// Version 2 could have another digest for the move of a use to another schema.
fn claim_by_former_digest<'a>(report: &Report, baseline: &'a Baseline, claims: &mut [Claim<'a>]) {
    let mut left = FxHashMap::<_, Vec<_>>::default();
    for entry in left_over(report, baseline, claims) {
        let key = (
            folded(&entry.path),
            entry.case.as_str(),
            entry.names.clone(),
        );
        left.entry(key).or_default().push(entry);
    }
    for claim in claims.iter_mut().filter(|claim| claim.entry.is_none()) {
        if let Some(digest) = &claim.finding.former_digest {
            let mut names = claim.identity.names.clone();
            names.pop();
            names.push(digest.clone());
            let key = (folded(&claim.file.relative), claim.identity.case, names);
            claim.entry = left.get_mut(&key).and_then(Vec::pop);
        }
    }
}

/// Gives each claim that has no entry one that is left over and reports the same thing in other
/// words.
fn claim_reworded<'a>(report: &'a Report, baseline: &'a Baseline, claims: &mut [Claim<'a>]) {
    let mut unclaimed = Unclaimed::new(left_over(report, baseline, claims));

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
