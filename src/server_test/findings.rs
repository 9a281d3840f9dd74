//! Words the outcomes of a test as findings.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use itertools::Itertools;

use super::manifest::Entry;
use super::outcome::Outcome;
use super::pair::{Pair, file_name};
use super::results::NoAnswer;
use crate::diagnostics::counts::{count, number, some_of};
use crate::diagnostics::{Finding, Level, State, rules};

/// The case of a `server-different` finding that is about a load.
pub const LOAD_CASE: &str = "load";

/// A query or a load, with its outcome.
pub struct Judged<'a> {
    pub entry: &'a Entry,
    pub schema: &'a str,
    pub outcome: Result<Outcome, NoAnswer>,
}

/// One mistake in a schema shows in many queries, so there is one error for each node that differs
/// and each message of the server's.
pub fn differences(pair: &Pair, judged: &[Judged], findings: &mut Vec<Finding>) {
    let mut causes = BTreeMap::new();
    for Judged { entry, outcome, .. } in judged {
        if let Ok(Outcome::Different { cause, effect }) = outcome {
            let case = if entry.is_load { LOAD_CASE } else { "query" };
            let (_, checks) = causes.entry((case, cause)).or_insert((effect, Vec::new()));
            checks.push(*entry);
        }
    }
    for ((case, _), (effect, checks)) in causes {
        findings.push(different(pair, effect, &checks).case(case));
    }
}

fn different(pair: &Pair, effect: &str, checks: &[&Entry]) -> Finding {
    let names: Vec<_> = checks.iter().map(|check| check.name()).collect();
    let mut message = format!("on your server, {} {effect}", names[0]);
    if names.len() > 1 {
        message.truncate(message.trim_end_matches('.').len());
        message += ". This also affects ";
        message += &some_of(&names[1..], 2, str::to_owned);
    }
    let help = "fix the new schema, then write and run the test again. If the data changed while \
                the test ran, run it on a database that nobody else uses";
    let location = pair.old.location.clone();
    let mut finding = rules::SERVER_DIFFERENT.finding(location, message, help.into());
    finding.related = Some(pair.new.location.clone());
    // The stamp ties an accepted difference to this state of the two schemas.
    let state = State::of(checks.iter().map(|check| &check.stamp));
    finding.about([&checks[0].subject]).in_state(state)
}

pub fn model_wrong(pair: &Pair, contradictions: &[(&Entry, String)]) -> Option<Finding> {
    let (check, what) = contradictions.first()?;
    let mut message = format!(
        "the model is wrong about this schema in {}. For {}, {what}",
        count(contradictions.len(), "check"),
        check.subject
    );
    if !check.assumptions.is_empty() {
        let assumptions = some_of(&check.assumptions, 2, |text| format!("\"{text}\""));
        message += &format!(". The cause may be an assumption: {assumptions}");
    }
    let help = "for this schema, rely on the server's results and not on the model's verdict; add \
                your other queries to the test with --queries";
    let location = pair.old.location.clone();
    let finding = rules::MODEL_WRONG.finding(location, message, help.into());
    let state = State::of(contradictions.iter().map(|(check, _)| &check.subject));
    Some(finding.case("contradicted").in_state(state))
}

/// The one warning that counts the checks that showed nothing, with an example of each reason.
pub fn not_shown(manifest: &Path, judged: &[Judged]) -> Option<Finding> {
    let mut by_reason = BTreeMap::new();
    let mut remedies = BTreeSet::new();
    let mut state = State::default();
    for check in judged {
        let Err(reason) = &check.outcome else {
            continue;
        };
        let (what, remedy) = explain(reason);
        let mut example = format!("{} in {}", check.entry.name(), check.schema);
        if let NoAnswer::Failed(cause) | NoAnswer::Damaged(cause) | NoAnswer::TablesUnread(cause) =
            reason
        {
            example += &format!(": {cause}");
        }
        let (_, checks) = by_reason.entry(what).or_insert((example, 0));
        *checks += 1;
        remedies.insert(remedy);
        state += State::of([check.schema, &check.entry.subject]);
    }
    let total = by_reason.values().map(|(_, checks)| *checks).sum1()?;
    let mut parts = by_reason.into_iter().map(|(what, (example, checks))| {
        let such_as = if checks > 1 { "such as " } else { "" };
        format!("{} {what} ({such_as}{example})", number(checks))
    });
    let message = format!(
        "the server test showed nothing for {} of {}: {}",
        number(total),
        count(judged.len(), "check"),
        parts.join("; ")
    );
    let help = remedies.iter().join("; ");
    let finding = rules::SERVER_NOT_SHOWN.in_file(manifest, message, help);
    Some(finding.case("not-shown").in_state(state))
}

/// Says that the test leaves out the loads of a pair, if it does.
pub fn without_load(pair: &Pair) -> Option<Finding> {
    let data = file_name(pair.data.first()?);
    let is_inline = pair.old.inline().is_some() || pair.new.inline().is_some();
    let (level, cause, help) = if is_inline {
        (
            Level::Note,
            "the bulk loader cannot use an inline schema".into(),
            "nothing to do, unless you also bulk-load with a copy of it in a file",
        )
    } else {
        let mut tables = pair.tables.iter().map(|(table, _)| table);
        let table = tables.find(|table| !table.database().is_empty())?;
        (
            Level::Warning,
            format!("rows would be written to {table}, outside the two copies of the database"),
            "to test the load, use copies of both schemas that name no database",
        )
    };
    let message = format!("the server test does not load {data} with this schema: {cause}");
    let finding = rules::SERVER_NOT_SHOWN.finding(pair.old.location.clone(), message, help.into());
    let finding = finding.about([&pair.old.name]);
    Some(finding.at_level(level).case("no-load"))
}

/// What happened to a check, and what to do about it.
fn explain(reason: &NoAnswer) -> (&'static str, &'static str) {
    const RUN_AGAIN: &str = "run the scripts in this folder, and copy all of it back";
    match reason {
        NoAnswer::NotRun => ("did not run", RUN_AGAIN),
        NoAnswer::Foreign => ("had a result from another test", RUN_AGAIN),
        NoAnswer::Damaged(_) => ("had an incomplete or unreadable result", RUN_AGAIN),
        NoAnswer::Outdated => ("became outdated", "write and run the test again"),
        NoAnswer::Failed(_) => (
            "failed under the old schema",
            "a failure under the old schema matters only if your site needs that query or load",
        ),
        NoAnswer::NoData => (
            "returned no data",
            "use a database, and --param values, for which the queries find rows",
        ),
        NoAnswer::TablesUnread(_) => (
            "could not read the loaded tables",
            "check that the mapped columns exist and that the login may read them",
        ),
        NoAnswer::CopiesDiffer => (
            "began with databases that already differed",
            "run load.vbs on two fresh copies of one database",
        ),
        NoAnswer::NothingLoaded => ("loaded no rows", "check the data with `xdr2xsd shred`"),
    }
}
