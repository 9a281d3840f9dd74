//! Words the outcomes of a test as findings.

use std::collections::BTreeMap;
use std::path::Path;

use super::manifest::Question;
use super::outcome::{Contradiction, Outcome, Reason};
use super::pair::Pair;
use super::results::Difference;
use crate::diagnostics::counts::{count, number, some_of};
use crate::diagnostics::{Finding, State, rules};

/// The case of a `server-different` finding that is about a load.
pub const LOAD_CASE: &str = "load";

/// A check or a load, with its outcome.
pub struct Judged<'a> {
    /// The query, or the name of the data file.
    pub subject: &'a str,
    pub is_load: bool,
    pub schema: &'a str,
    pub stamp: &'a str,
    pub outcome: Outcome,
}

impl Judged<'_> {
    fn name(&self) -> String {
        let verb = if self.is_load { "loading " } else { "" };
        format!("{verb}{}", self.subject)
    }
}

/// One mistake in a schema shows in many queries, so there is one error for each node that differs
/// and each message of the server's.
pub fn differences(pair: &Pair, judged: &[Judged]) -> Vec<Finding> {
    let mut causes: BTreeMap<_, (String, Vec<&Judged>)> = BTreeMap::new();
    for check in judged {
        let (cause, effect) = match &check.outcome {
            Outcome::NewFails(message) => (
                message.clone(),
                format!("fails under the new schema: {message}"),
            ),
            Outcome::Different(difference) => {
                let effect = if check.is_load {
                    "writes different rows"
                } else {
                    "returns different XML"
                };
                let values = both_values(difference, ["under the old schema", "under the new"]);
                (last_steps(&difference.path), format!("{effect}: {values}"))
            }
            Outcome::Confirmed | Outcome::NotShown(..) => continue,
        };
        let known = causes.entry((check.is_load, cause));
        let (_, checks) = known.or_insert((effect, Vec::new()));
        checks.push(check);
    }
    let causes = causes.values();
    causes
        .map(|(effect, checks)| different(pair, effect, checks))
        .collect()
}

fn different(pair: &Pair, effect: &str, checks: &[&Judged]) -> Finding {
    let names: Vec<_> = checks.iter().map(|check| check.name()).collect();
    let mut message = format!("on your server, {} {effect}", names[0]);
    if names.len() > 1 {
        let others = some_of(&names[1..], 2, str::to_owned);
        message = format!(
            "{}. This also affects {others}",
            message.trim_end_matches('.')
        );
    }
    let help = "fix the new schema, then write and run the test again. If the data changed while \
                the test ran, run it on a database that nobody else uses";
    let location = pair.old.location.clone();
    let mut finding = rules::SERVER_DIFFERENT.finding(location, message, help.into());
    finding.related = Some(pair.new.location.clone());
    let case = if checks[0].is_load {
        LOAD_CASE
    } else {
        "query"
    };
    // The stamp ties an accepted difference to this state of the two schemas.
    let state = State::of(checks.iter().map(|check| check.stamp));
    finding
        .case(case)
        .about([checks[0].subject])
        .in_state(state)
}

pub fn model_wrong(pair: &Pair, contradictions: &[(&Question, Contradiction)]) -> Option<Finding> {
    let (question, contradiction) = contradictions.first()?;
    let what = match contradiction {
        Contradiction::OtherXml(difference) => {
            both_values(difference, ["from SQLXML", "from the model's SELECT"])
        }
        Contradiction::OnlySqlXmlFails(message) => {
            format!("the model's SELECT runs, but SQLXML fails: {message}")
        }
        Contradiction::OnlySelectFails(message) => {
            format!("SQLXML answers, but the model's SELECT fails: {message}")
        }
        Contradiction::OnlyModelRefuses(reason) => {
            format!("SQLXML answers, but the model expects a failure: {reason}")
        }
    };
    let mut message = format!(
        "the model is wrong about this schema in {}. For {}, {what}",
        count(contradictions.len(), "check"),
        question.query
    );
    if !question.assumptions.is_empty() {
        let assumptions = some_of(&question.assumptions, 2, |text| format!("\"{text}\""));
        message += &format!(". The cause may be an assumption: {assumptions}");
    }
    let help = "for this schema, rely on the server's results and not on the model's verdict; add \
                your other queries to the test with --queries";
    let location = pair.old.location.clone();
    let finding = rules::MODEL_WRONG.finding(location, message, help.into());
    let state = State::of(contradictions.iter().map(|(question, _)| &question.query));
    Some(finding.case("contradicted").in_state(state))
}

/// The one warning that counts the checks that showed nothing, with an example of each reason.
pub fn not_shown(manifest: &Path, judged: &[Judged]) -> Option<Finding> {
    let mut by_reason: BTreeMap<Reason, Vec<_>> = BTreeMap::new();
    for check in judged {
        if let Outcome::NotShown(reason, cause) = &check.outcome {
            by_reason.entry(*reason).or_default().push((check, cause));
        }
    }
    let total: usize = by_reason.values().map(Vec::len).sum();
    if total == 0 {
        return None;
    }
    let mut parts = Vec::new();
    let mut remedies = Vec::new();
    for (reason, checks) in &by_reason {
        let (what, remedy) = explain(*reason);
        let (first, cause) = checks[0];
        let such_as = if checks.len() > 1 { "such as " } else { "" };
        let mut example = format!("{such_as}{} in {}", first.name(), first.schema);
        if let Some(cause) = cause {
            example += &format!(": {cause}");
        }
        parts.push(format!("{} {what} ({example})", number(checks.len())));
        remedies.push(remedy);
    }
    remedies.dedup();
    let message = format!(
        "the server test showed nothing for {} of {}: {}",
        number(total),
        count(judged.len(), "check"),
        parts.join("; ")
    );
    let finding = rules::SERVER_NOT_SHOWN.in_file(manifest, message, remedies.join("; "));
    let checks = by_reason.values().flatten();
    let state = checks
        .map(|(check, _)| State::of([check.schema, check.subject]))
        .sum();
    Some(finding.case("not-shown").in_state(state))
}

/// What happened to a check, and what to do about it.
fn explain(reason: Reason) -> (&'static str, &'static str) {
    const RUN_AGAIN: &str = "run the scripts in this folder, and copy all of it back";
    match reason {
        Reason::NotRun => ("did not run", RUN_AGAIN),
        Reason::Foreign => ("had a result from another test", RUN_AGAIN),
        Reason::Damaged => ("had an incomplete or unreadable result", RUN_AGAIN),
        Reason::Outdated => ("became outdated", "write and run the test again"),
        Reason::OldFails => (
            "failed under the old schema",
            "a failure under the old schema matters only if your site needs that query or load",
        ),
        Reason::NoData => (
            "returned no data",
            "use a database, and --param values, for which the queries find rows",
        ),
        Reason::TablesUnread => (
            "could not read the loaded tables",
            "check that the mapped columns exist and that the login may read them",
        ),
        Reason::CopiesDiffer => (
            "began with databases that already differed",
            "run load.vbs on two fresh copies of one database",
        ),
        Reason::NothingLoaded => ("loaded no rows", "check the data with `xdr2xsd shred`"),
    }
}

fn both_values(difference: &Difference, [first, second]: [&str; 2]) -> String {
    let Difference { path, values } = difference;
    format!("{path} is {} {first} and {} {second}", values[0], values[1])
}

/// The names in the last two steps of a path.
fn last_steps(path: &str) -> String {
    let steps = path.rsplit('/').take(2);
    steps.filter_map(|step| step.split('[').next()).collect()
}
