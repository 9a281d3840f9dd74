//! What the results of one check or one load show.

use std::path::Path;

use super::manifest::Entry;
use super::results::{Answer, Difference, NoAnswer, recorded_error};

pub enum Outcome {
    Confirmed,
    Different(Difference),
    /// Only the new schema fails, with the server's message.
    NewFails(String),
    NotShown(NoAnswer),
}

/// How SQLXML contradicts the model under the old schema.
pub enum Contradiction {
    /// SQLXML's result comes first.
    OtherXml(Difference),
    /// With the server's message.
    OnlySqlXmlFails(String),
    OnlySelectFails(String),
    /// With the model's reason.
    OnlyModelRefuses(String),
}

pub fn of_query(results: &Path, check: &Entry) -> (Outcome, Option<Contradiction>) {
    let read = |role| Answer::read(results, check, role);
    let old = read("old");
    let contradiction = match (&old, &check.refusal) {
        (Ok(_), Some(reason)) => Some(Contradiction::OnlyModelRefuses(reason.clone())),
        (Err(_), Some(_)) => None,
        (_, None) => match (&old, read("model")) {
            (Ok(old), Ok(model)) => old.difference(&model).map(Contradiction::OtherXml),
            (Ok(_), Err(NoAnswer::Failed(why))) => Some(Contradiction::OnlySelectFails(why)),
            (Err(NoAnswer::Failed(why)), Ok(_)) => {
                Some(Contradiction::OnlySqlXmlFails(why.clone()))
            }
            _ => None,
        },
    };
    let outcome = match (old, read("new")) {
        (Ok(old), Ok(new)) => match old.difference(&new) {
            Some(difference) => Outcome::Different(difference),
            None if old.has_data => Outcome::Confirmed,
            None => Outcome::NotShown(NoAnswer::NoData),
        },
        (Ok(_), Err(NoAnswer::Failed(message))) => Outcome::NewFails(message),
        (Err(cause), _) | (_, Err(cause)) => Outcome::NotShown(cause),
    };
    (outcome, contradiction)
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
        return Ok(Outcome::NewFails(message));
    }
    let before = before?;
    let old = read("old.after")?;
    match old.difference(&read("new.after")?) {
        Some(difference) => Ok(Outcome::Different(difference)),
        None if old.is_same(&before) => Err(NoAnswer::NothingLoaded),
        None => Ok(Outcome::Confirmed),
    }
}
