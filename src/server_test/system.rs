//! The check on a system view, which asks whether a typed integer equals its quoted form.

use std::path::Path;

use super::folder::Folder;
use super::manifest::Entry;
use super::results::Answer;
use super::templates;
use crate::diagnostics::counts::count;
use crate::diagnostics::{Error, Finding, Level, rules};
use crate::query::xpath::Query;

/// A number in that view. A short one would also match on a server that rounds to six digits, as
/// `CONVERT` does by default with a `float`.
const NUMBER: &str = "1073741824";

fn entry() -> Entry {
    Entry {
        stamp: "number".into(),
        ..Entry::default()
    }
}

/// The bare form of the number shows that the check itself works.
pub fn write(folder: &mut Folder) -> Result<(), Error> {
    let schema = "system.xsd";
    folder.write(schema, include_str!("scripts/system.xsd"))?;
    let entry = entry();
    for (role, value) in [("quoted", format!("'{NUMBER}'")), ("bare", NUMBER.into())] {
        let query = Query::probe(format!("/Value[@Id={value} and @IdWithDatatype={value}]"));
        let text = templates::xpath_query(&entry.root(role), &query, schema, None);
        folder.write_check(&entry.stem(role), &text)?;
    }
    Ok(())
}

/// `None` unless both templates ran, and the bare number found its row.
pub fn quoted_number_matches(results: &Path) -> Option<bool> {
    let entry = entry();
    let bare = Answer::read(results, &entry, "bare").ok()?;
    let quoted = Answer::read(results, &entry, "quoted").ok()?;
    bare.has_data.then(|| quoted.is_same(&bare))
}

/// Adds the server's answer to the findings that assume that a quoted number does not match. If it
/// does, one note replaces those that are warnings.
pub fn settle_assumption(findings: &mut Vec<Finding>, quoted_number_matches: Option<bool>) {
    let remark = match quoted_number_matches {
        Some(true) => ". On your server, a typed number did match its quoted form",
        Some(false) => ". On your server, a typed number did not match its quoted form",
        None => ". Check 0000 of your server test gave no answer",
    };
    let mut disproved = Vec::new();
    findings.retain_mut(|finding| {
        if !finding.assumes_unequal_quoted_number {
            return true;
        }
        finding.help += remark;
        let is_disproved = quoted_number_matches == Some(true) && finding.level == Level::Warning;
        if is_disproved {
            disproved.push(finding.location.clone());
        }
        !is_disproved
    });
    if let Some(first) = disproved.first() {
        let warnings = count(disproved.len(), "warning");
        let message = format!(
            "on your server a typed number matches its quoted form, which removes {warnings}"
        );
        let note = rules::VIEW_RETYPED.finding(first.clone(), message, "nothing to do".into());
        findings.push(note.at_level(Level::Note).case("settled-by-server"));
    }
}
