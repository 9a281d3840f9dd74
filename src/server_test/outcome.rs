//! What the results of one check or one load show.

use std::path::Path;

use super::manifest::{CheckEntry, LoadEntry, file_stem, root_name};
use super::results::{Answer, Difference, NoAnswer, Unordered, recorded_error};
use super::write::SYSTEM_CHECK;

pub enum Outcome {
    Confirmed,
    Different(Difference),
    /// Only the new schema fails, with the server's message.
    NewFails(String),
    /// With the server's message or the cause, if there is one.
    NotShown(Reason, Option<String>),
}

/// Why results show nothing.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reason {
    NotRun,
    Foreign,
    Damaged,
    Outdated,
    OldFails,
    NoData,
    TablesUnread,
    CopiesDiffer,
    NothingLoaded,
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

/// What the check on a system view shows about a typed number and its quoted form.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum QuotedNumber {
    Equal,
    Unequal,
}

pub fn of_check(results: &Path, check: &CheckEntry) -> (Outcome, Option<Contradiction>) {
    let read = |role| {
        let stem = file_stem(check.number, role);
        let root = root_name(role, &check.stamp);
        Answer::read(results, &stem, &root, &check.question.unordered)
    };
    let old = read("old");
    let contradiction = match (&old, &check.question.refusal) {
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
    let outcome = match old.map(|old| (old, read("new"))) {
        Ok((old, Ok(new))) => match old.difference(&new) {
            Some(difference) => Outcome::Different(difference),
            None if old.has_data => Outcome::Confirmed,
            None => Outcome::NotShown(Reason::NoData, None),
        },
        Ok((_, Err(NoAnswer::Failed(message)))) => Outcome::NewFails(message),
        Ok((_, Err(cause))) | Err(cause) => not_shown(cause, Reason::OldFails),
    };
    (outcome, contradiction)
}

/// Equal tables confirm a load only if they were equal before it, and it changed them.
pub fn of_load(results: &Path, load: &LoadEntry) -> Outcome {
    let results = results.join("loads");
    let root = root_name("tables", &load.stamp);
    let read = |role| {
        let stem = file_stem(load.number, role);
        Answer::read(&results, &stem, &root, &load.unordered)
    };
    let error_of = |side| recorded_error(&results, &file_stem(load.number, side));
    let before = read("old.before").and_then(|old| Ok((old, read("new.before")?)));
    let before = match before {
        Ok((old, new)) if old.is_same(&new) => Ok(old),
        Ok(_) => return Outcome::NotShown(Reason::CopiesDiffer, None),
        // A column that only the new schema maps may not exist. Its load then fails as well.
        Err(cause @ NoAnswer::Failed(_)) => Err(cause),
        Err(cause) => return not_shown(cause, Reason::TablesUnread),
    };
    if let Some(message) = error_of("old") {
        return Outcome::NotShown(Reason::OldFails, Some(message));
    }
    if let Some(message) = error_of("new") {
        return Outcome::NewFails(message);
    }
    let tables = before.and_then(|before| Ok((before, read("old.after")?, read("new.after")?)));
    match tables {
        Ok((before, old, new)) => match old.difference(&new) {
            Some(difference) => Outcome::Different(difference),
            None if old.is_same(&before) => Outcome::NotShown(Reason::NothingLoaded, None),
            None => Outcome::Confirmed,
        },
        Err(cause) => not_shown(cause, Reason::TablesUnread),
    }
}

/// `None` unless both of its templates ran, and the bare number found its row.
pub fn of_system_check(results: &Path) -> Option<QuotedNumber> {
    let (number, stamp) = SYSTEM_CHECK;
    let ordered = Unordered::default();
    let read = |role| {
        let stem = file_stem(number, role);
        Answer::read(results, &stem, &root_name(role, stamp), &ordered).ok()
    };
    let bare = read("bare").filter(|bare| bare.has_data)?;
    let quoted = read("quoted")?;
    if quoted.is_same(&bare) {
        Some(QuotedNumber::Equal)
    } else {
        Some(QuotedNumber::Unequal)
    }
}

fn not_shown(cause: NoAnswer, if_failed: Reason) -> Outcome {
    match cause {
        NoAnswer::NotRun => Outcome::NotShown(Reason::NotRun, None),
        NoAnswer::Foreign => Outcome::NotShown(Reason::Foreign, None),
        NoAnswer::Damaged(cause) => Outcome::NotShown(Reason::Damaged, Some(cause)),
        NoAnswer::Failed(message) => Outcome::NotShown(if_failed, Some(message)),
    }
}
