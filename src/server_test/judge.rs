//! Decides which results still count, and counts their outcomes.

use std::collections::BTreeMap;
use std::path::Path;

use super::findings::{self, Judged};
use super::manifest::{Input, Manifest, PairEntry};
use super::outcome::{self, Outcome};
use super::pair::Pair;
use super::results::NoAnswer;
use super::system;
use crate::diagnostics::counts::some_of;
use crate::diagnostics::{Finding, ServerTestCounts, State, rules};

pub struct Judgement {
    pub counts: ServerTestCounts,
    /// Each is in an old schema, or else in the manifest.
    pub findings: Vec<Finding>,
    pub quoted_number_matches: Option<bool>,
}

/// Reads the results in `folder`. `pairs` are the schemas and queries as they are now.
pub fn judge(folder: &Path, manifest: &Manifest, pairs: &[Pair]) -> Judgement {
    let results = folder.join("results");
    let mut changes = edited_files(folder, manifest);
    let is_edited = !changes.is_empty();
    let mut current: BTreeMap<_, _> = pairs.iter().map(|pair| (pair.names(), pair)).collect();
    let mut findings = Vec::new();
    let mut judged = Vec::new();
    for entry in &manifest.pairs {
        let pair = current.remove(&(entry.old.as_str(), entry.new.as_str()));
        let change = first_change(entry, pair);
        match pair {
            Some(pair) if change.is_none() && !is_edited => {
                judged.extend(judge_pair(&results, entry, pair, &mut findings));
            }
            _ => judged.extend(entry.checks.iter().map(|check| Judged {
                entry: check,
                schema: &entry.old,
                outcome: Outcome::NotShown(NoAnswer::Outdated),
            })),
        }
        changes.extend(change);
    }
    for (old, new) in current.into_keys() {
        changes.push(format!("the test does not compare {old} with {new}"));
    }
    let path = Manifest::path(folder);
    findings.extend(outdated(&path, changes, pairs));
    findings.extend(findings::not_shown(&path, &judged));

    let mut counts = ServerTestCounts::default();
    for check in &judged {
        match check.outcome {
            Outcome::Confirmed => counts.confirmed += 1,
            Outcome::Different(_) | Outcome::NewFails(_) => counts.different += 1,
            Outcome::NotShown(_) => counts.not_shown += 1,
        }
    }
    let mut quoted_number_matches = None;
    if !is_edited {
        quoted_number_matches = system::quoted_number_matches(&results);
    }
    Judgement {
        counts,
        findings,
        quoted_number_matches,
    }
}

fn judge_pair<'a>(
    results: &Path,
    written: &'a PairEntry,
    pair: &Pair,
    findings: &mut Vec<Finding>,
) -> Vec<Judged<'a>> {
    let mut judged = Vec::new();
    let mut contradictions = Vec::new();
    for entry in &written.checks {
        let (outcome, contradiction) = if entry.is_load {
            let outcome = outcome::of_load(results, entry);
            (outcome.unwrap_or_else(Outcome::NotShown), None)
        } else {
            outcome::of_query(results, entry)
        };
        contradictions.extend(contradiction.map(|how| (entry, how)));
        judged.push(Judged {
            entry,
            schema: &written.old,
            outcome,
        });
    }
    findings.extend(findings::differences(pair, &judged));
    findings.extend(findings::model_wrong(pair, &contradictions));
    judged
}

/// No result counts if the server ran other schemas, checks or data than were written. Files may be
/// deleted, and the scripts may be adapted.
fn edited_files(folder: &Path, manifest: &Manifest) -> Vec<String> {
    let edited = manifest.files.keys().filter(|name| {
        let is_script = ["run.vbs", "load.vbs"].contains(&name.as_str());
        !is_script && folder.join(name).is_file() && !manifest.is_intact(folder, name)
    });
    let changes = edited.map(|name| format!("{name} was edited in the test's folder"));
    changes.collect()
}

fn first_change(entry: &PairEntry, pair: Option<&Pair>) -> Option<String> {
    let PairEntry { old, new, .. } = entry;
    let Some(pair) = pair else {
        return Some(format!("this run does not compare {old} with {new}"));
    };
    let added = pair.inputs.difference(&entry.inputs).next();
    let changed = added.or_else(|| entry.inputs.difference(&pair.inputs).next())?;
    Some(match changed {
        Input::Old(_) => format!("the old {old}, or a file that it loads, has changed"),
        Input::New(_) => format!("the new {new}, or a file that it loads, has changed"),
        Input::Query(query) if added.is_some() => format!("the query {query} is new or changed"),
        Input::Query(query) => format!("the test has the query {query}, but this run does not"),
        Input::Data(name, _) => format!("--data {name} or a --load-option differs from the test"),
    })
}

/// The one error that lists what has changed. A forgotten flag can affect every schema.
fn outdated(manifest: &Path, mut changes: Vec<String>, pairs: &[Pair]) -> Option<Finding> {
    if changes.is_empty() {
        return None;
    }
    changes.sort();
    changes.dedup();
    let message = format!(
        "the server test is out of date: {}",
        some_of(&changes, 3, str::to_owned)
    );
    let help = "use the same files and flags as for --write-server-test; to change a schema or a \
                query, edit your own files, then write and run the test again";
    let finding = rules::SERVER_TEST_OUTDATED.in_file(manifest, message, help);
    let inputs = pairs.iter().flat_map(|pair| &pair.inputs);
    let state = State::of(inputs.map(Input::value));
    Some(finding.case("outdated").in_state(state))
}
