//! Decides which results still count, and counts their outcomes.

use std::collections::BTreeMap;
use std::iter::repeat_with;
use std::path::Path;

use super::findings::{self, Judged};
use super::manifest::{Inputs, Manifest, PairEntry};
use super::outcome::{self, Outcome, QuotedNumber, Reason};
use super::pair::{Pair, Resolved, resolve};
use crate::diagnostics::counts::some_of;
use crate::diagnostics::{Error, Finding, ServerTestCounts, State, rules};
use crate::options::Options;

const WRITE_AGAIN: &str = "use the same files and flags as for --write-server-test; if the change \
                           is intended, write and run the test again";

pub struct Judgement {
    pub counts: ServerTestCounts,
    /// Each is in an old schema, or else in the manifest.
    pub findings: Vec<Finding>,
    pub quoted_number: Option<QuotedNumber>,
}

/// Reads the results in `folder`. `pairs` are the schemas and queries as they are now.
pub fn judge(
    folder: &Path,
    manifest: &Manifest,
    pairs: Vec<Pair>,
    options: &Options,
) -> Result<Judgement, Error> {
    let results = folder.join("results");
    let mut findings = Vec::from_iter(edited_files(folder, manifest));
    let is_edited = !findings.is_empty();
    let mut current = BTreeMap::new();
    for resolved in resolve(pairs, options)? {
        let Pair { old, new, .. } = &resolved.pair;
        current.insert((old.name.clone(), new.name.clone()), resolved);
    }

    let mut judged = Vec::new();
    for entry in &manifest.pairs {
        let resolved = current.remove(&(entry.old.clone(), entry.new.clone()));
        let outdated = match &resolved {
            Some(resolved) => changed_pair(entry, resolved),
            None => Some(removed_pair(folder, entry)),
        };
        let is_valid = outdated.is_none() && !is_edited;
        findings.extend(outdated);
        judged.extend(match resolved {
            Some(resolved) if is_valid => {
                judge_pair(&results, entry, &resolved.pair, &mut findings)
            }
            _ => with_outcomes(
                entry,
                repeat_with(|| Outcome::NotShown(Reason::Outdated, None)),
            ),
        });
    }
    findings.extend(current.into_values().map(|added| added_pair(added.pair)));
    findings.extend(findings::not_shown(&Manifest::path(folder), &judged));

    let mut counts = ServerTestCounts::default();
    for check in &judged {
        match check.outcome {
            Outcome::Confirmed => counts.confirmed += 1,
            Outcome::Different(_) | Outcome::NewFails(_) => counts.different += 1,
            Outcome::NotShown(..) => counts.not_shown += 1,
        }
    }
    let mut quoted_number = None;
    if !is_edited {
        quoted_number = outcome::of_system_check(&results);
    }
    Ok(Judgement {
        counts,
        findings,
        quoted_number,
    })
}

fn judge_pair<'a>(
    results: &Path,
    entry: &'a PairEntry,
    pair: &Pair,
    findings: &mut Vec<Finding>,
) -> Vec<Judged<'a>> {
    let mut outcomes = Vec::new();
    let mut contradictions = Vec::new();
    for check in &entry.checks {
        let (outcome, contradiction) = outcome::of_check(results, check);
        outcomes.push(outcome);
        contradictions.extend(contradiction.map(|how| (&check.question, how)));
    }
    for load in &entry.loads {
        outcomes.push(outcome::of_load(results, load));
    }
    let judged = with_outcomes(entry, outcomes);
    findings.extend(findings::differences(pair, &judged));
    findings.extend(findings::model_wrong(pair, &contradictions));
    judged
}

/// A pair's checks and then its loads, each with the next of the outcomes.
fn with_outcomes(
    entry: &PairEntry,
    outcomes: impl IntoIterator<Item = Outcome>,
) -> Vec<Judged<'_>> {
    let checks = entry.checks.iter();
    let checks = checks.map(|check| (&check.question.query, &check.stamp, false));
    let loads = entry
        .loads
        .iter()
        .map(|load| (&load.data, &load.stamp, true));
    let mut judged = Vec::new();
    for ((subject, stamp, is_load), outcome) in checks.chain(loads).zip(outcomes) {
        judged.push(Judged {
            subject,
            is_load,
            schema: &entry.old,
            stamp,
            outcome,
        });
    }
    judged
}

/// Results show nothing if the server ran other schemas, checks or data than were written. Files
/// may be deleted, and the scripts may be adapted.
fn edited_files(folder: &Path, manifest: &Manifest) -> Option<Finding> {
    let mut edited: Vec<_> = manifest.files.keys().collect();
    edited.retain(|name| {
        let is_script = ["run.vbs", "load.vbs"].contains(&name.as_str());
        !is_script && folder.join(name).is_file() && !manifest.is_intact(folder, name)
    });
    if edited.is_empty() {
        return None;
    }
    let message = format!(
        "no result counts, because the server test was edited after it was written: {}",
        some_of(&edited, 3, str::to_owned)
    );
    let help = "make the change in your own files, write the test to a new folder, and run it";
    let finding = rules::SERVER_TEST_OUTDATED.in_file(&Manifest::path(folder), message, help);
    Some(finding.case("edited").about(edited))
}

fn removed_pair(folder: &Path, entry: &PairEntry) -> Finding {
    let PairEntry { old, new, .. } = entry;
    let message = format!("the server test compares {old} with {new}, but this run does not");
    let finding =
        rules::SERVER_TEST_OUTDATED.in_file(&Manifest::path(folder), message, WRITE_AGAIN);
    finding.case("removed").about([old, new])
}

fn added_pair(Pair { old, new, .. }: Pair) -> Finding {
    let message = format!(
        "the server test does not compare {} with {}",
        old.name, new.name
    );
    let finding = rules::SERVER_TEST_OUTDATED.finding(old.location, message, WRITE_AGAIN.into());
    finding.case("added").about([old.name, new.name])
}

fn changed_pair(entry: &PairEntry, resolved: &Resolved) -> Option<Finding> {
    let now = &resolved.inputs;
    let change = first_change(entry, now)?;
    let message = format!("the server's results for this schema do not count: {change}");
    let location = resolved.pair.old.location.clone();
    let finding = rules::SERVER_TEST_OUTDATED.finding(location, message, WRITE_AGAIN.into());
    let schemas = [&now.old, &now.new].into_iter();
    let state = State::of(schemas.chain(&now.queries).chain(now.data.keys()));
    Some(finding.case("changed").about([&entry.new]).in_state(state))
}

fn first_change(entry: &PairEntry, now: &Inputs) -> Option<String> {
    let then = &entry.inputs;
    let mut data = now.data.iter().chain(&then.data);
    let is_in_both = |digest| now.data.contains_key(digest) && then.data.contains_key(digest);
    Some(if now.old != then.old {
        format!("{}, or a file that it loads, has changed", entry.old)
    } else if now.new != then.new {
        format!("{}, or a file that it loads, has changed", entry.new)
    } else if let Some(query) = now.queries.difference(&then.queries).next() {
        format!("the query {query} is new or has changed")
    } else if let Some(query) = then.queries.difference(&now.queries).next() {
        format!("the test has the query {query}, but this run does not")
    } else {
        let (_, name) = data.find(|(digest, _)| !is_in_both(*digest))?;
        format!("--data {name}, or a --load-option, is not the same as in the test")
    })
}
