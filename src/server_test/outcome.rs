//! What the results of one check or one load show.

use std::path::Path;

use super::manifest::Entry;
use super::results::{Answer, NoAnswer, recorded_error};

pub enum Outcome {
    Confirmed,
    Different {
        /// The node that differs, or the server's message. Many checks may have one cause.
        cause: String,
        /// What the query or load does, in words.
        effect: String,
    },
}

/// `old` is the query's result under the old schema.
pub fn of_query(results: &Path, check: &Entry, old: &Answer) -> Result<Outcome, NoAnswer> {
    let new = match Answer::read(results, check, "new") {
        Err(NoAnswer::Failed(message)) => return Ok(new_fails(message)),
        new => new?,
    };
    match compare(old, &new, "returns different XML") {
        Outcome::Confirmed if !old.has_data => Err(NoAnswer::NoData),
        outcome => Ok(outcome),
    }
}

/// Equal tables confirm a load only if they were equal before it, and it changed them.
pub fn of_load(results: &Path, load: &Entry) -> Result<Outcome, NoAnswer> {
    let results = results.join("loads");
    let read = |role| match Answer::read(&results, load, role) {
        Err(NoAnswer::Failed(message)) => Err(NoAnswer::TablesUnread(message)),
        other => other,
    };
    let before = match (read("old.before"), read("new.before")) {
        (Ok(old), Ok(new)) if old.is_same(&new) => Ok(old),
        (Ok(_), Ok(_)) => return Err(NoAnswer::CopiesDiffer),
        // A column that only the new schema maps may not exist. Its load then fails as well.
        (Err(cause @ NoAnswer::TablesUnread(_)), _) => Err(cause),
        (Err(cause), _) | (_, Err(cause)) => return Err(cause),
    };
    if let Some(message) = recorded_error(&results, &load.stem("old")) {
        return Err(NoAnswer::Failed(message));
    }
    if let Some(message) = recorded_error(&results, &load.stem("new")) {
        return Ok(new_fails(message));
    }
    let before = before?;
    let old = read("old.after")?;
    match compare(&old, &read("new.after")?, "writes different rows") {
        Outcome::Confirmed if old.is_same(&before) => Err(NoAnswer::NothingLoaded),
        outcome => Ok(outcome),
    }
}

/// How the query's result under the old schema contradicts the model, if it does.
pub fn contradiction(
    results: &Path,
    check: &Entry,
    old: &Result<Answer, NoAnswer>,
) -> Option<String> {
    if let Some(reason) = &check.refusal {
        let words = format!("SQLXML answers, but the model expects a failure: {reason}");
        return old.is_ok().then_some(words);
    }
    Some(match (old, Answer::read(results, check, "model")) {
        (Ok(old), Ok(model)) => {
            let difference = old.difference(&model)?;
            difference.describe("from SQLXML", "from the model's SELECT")
        }
        (Ok(_), Err(NoAnswer::Failed(message))) => {
            format!("SQLXML answers, but the model's SELECT fails: {message}")
        }
        (Err(NoAnswer::Failed(message)), Ok(_)) => {
            format!("the model's SELECT runs, but SQLXML fails: {message}")
        }
        _ => return None,
    })
}

fn compare(old: &Answer, new: &Answer, effect: &str) -> Outcome {
    let Some(difference) = old.difference(new) else {
        return Outcome::Confirmed;
    };
    let last_steps = difference.path.rsplit('/').take(2);
    let names = last_steps.filter_map(|step| step.split('[').next());
    let values = difference.describe("under the old schema", "under the new");
    Outcome::Different {
        cause: names.collect(),
        effect: format!("{effect}: {values}"),
    }
}

fn new_fails(cause: String) -> Outcome {
    let effect = format!("fails under the new schema: {cause}");
    Outcome::Different { cause, effect }
}
