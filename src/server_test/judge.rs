//! Decides which results still count, and counts their outcomes.

use std::collections::BTreeMap;
use std::path::Path;

use super::findings::{self, Judged};
use super::manifest::{Input, Manifest, PairEntry};
use super::outcome::{self, Outcome};
use super::pair::Pair;
use super::results::{Answer, NoAnswer};
use super::system;
use crate::diagnostics::counts::some_of;
use crate::diagnostics::{FileReport, Finding, ServerTestCounts, State, rules};

/// Reads the results in `folder`, and settles what the findings of `files` assume. `pairs` are the
/// schemas and queries as they are now. Each new finding is in an old schema, or in the manifest.
pub fn judge(
    folder: &Path,
    manifest: &Manifest,
    pairs: &[Pair],
    files: &mut [FileReport],
    findings: &mut Vec<Finding>,
) -> ServerTestCounts {
    let results = folder.join("results");
    let mut changes = edited_files(folder, manifest);
    let is_edited = !changes.is_empty();
    let mut current: BTreeMap<_, _> = pairs.iter().map(|pair| (pair.names(), pair)).collect();
    let mut judged = Vec::new();
    for written in &manifest.pairs {
        let pair = current.remove(&(written.old.as_str(), written.new.as_str()));
        let change = first_change(written, pair);
        let is_outdated = is_edited || change.is_some();
        changes.extend(change);
        let first = judged.len();
        let mut contradictions = Vec::new();
        for entry in &written.checks {
            let outcome = if is_outdated {
                Err(NoAnswer::Outdated)
            } else if entry.is_load {
                outcome::of_load(&results, entry)
            } else {
                let old = Answer::read(&results, entry, "old");
                let contradiction = outcome::contradiction(&results, entry, &old);
                contradictions.extend(contradiction.map(|how| (entry, how)));
                old.and_then(|old| outcome::of_query(&results, entry, &old))
            };
            judged.push(Judged {
                entry,
                schema: &written.old,
                outcome,
            });
        }
        if let Some(pair) = pair {
            findings::differences(pair, &judged[first..], findings);
            findings.extend(findings::model_wrong(pair, &contradictions));
        }
    }
    for (old, new) in current.into_keys() {
        changes.push(format!("the test does not compare {old} with {new}"));
    }
    let path = Manifest::path(folder);
    findings.extend(outdated(&path, changes, pairs));
    findings.extend(findings::not_shown(&path, &judged));
    let mut quoted_number_matches = None;
    if !is_edited {
        quoted_number_matches = system::quoted_number_matches(&results);
    }
    for file in files {
        system::settle_assumption(&mut file.findings, quoted_number_matches);
    }

    let mut counts = ServerTestCounts::default();
    for check in &judged {
        match check.outcome {
            Ok(Outcome::Confirmed) => counts.confirmed += 1,
            Ok(Outcome::Different { .. }) => counts.different += 1,
            Err(_) => counts.not_shown += 1,
        }
    }
    counts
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
    let changes = some_of(&changes, 3, str::to_owned);
    let message = format!("the server test is out of date: {changes}");
    let help = "use the same files and flags as for --write-server-test; to change a schema or a \
                query, edit your own files, then write and run the test again";
    let finding = rules::SERVER_TEST_OUTDATED.in_file(manifest, message, help);
    let inputs = pairs.iter().flat_map(|pair| &pair.inputs);
    let state = State::of(inputs.map(Input::value));
    Some(finding.case("outdated").in_state(state))
}
