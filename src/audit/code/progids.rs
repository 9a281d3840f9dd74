//! Names that are bound to an old version of SQLXML or MSXML.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::text::Text;
use crate::audit::subject::note_unless;
use crate::diagnostics::{Finding, Level, rules};

const BULK_LOAD: &str = "sqlxmlbulkload.sqlxmlbulkload.";
const PROVIDER: &str = "sqlxmloledb.";
const MSXML: &str = "msxml2.";

pub fn check(text: &Text, findings: &mut Vec<Finding>) {
    for family in [BULK_LOAD, PROVIDER] {
        for progid in progids(text, family).filter(|progid| progid.major < 4) {
            let mut finding = old_version(text, &progid.range, &format!("{}.4.0", progid.name));
            if family == PROVIDER {
                finding.help += ", with SQL Server Native Client as its Data Provider";
            }
            findings.push(finding);
        }
    }

    let msxml: Vec<_> = progids(text, MSXML).collect();
    let installed = msxml.iter().filter(|progid| matches!(progid.major, 3 | 6));
    let installed: FxHashSet<_> = installed
        .map(|progid| progid.name.to_ascii_lowercase())
        .collect();
    for progid in msxml.iter().filter(|progid| progid.major < 6) {
        let current = format!("{}.6.0", progid.name);
        let finding = old_msxml(text, &progid.range, progid.major, &current);
        // Script libraries try one version after another, on one line.
        let line_before = text.before(progid.range.start).rsplit('\n').next();
        let line_after = text.after(progid.range.end).lines().next();
        let name = progid.name.to_ascii_lowercase();
        let is_listed = line_before
            .into_iter()
            .chain(line_after)
            .any(|part| part.contains(&name));
        findings.push(note_unless(
            !(is_listed && installed.contains(&name)),
            finding,
        ));
    }

    // Early-bound code names a class in place of a ProgID.
    for word in text.words(MSXML, |c| c.is_ascii_alphanumeric()) {
        let class = text.live[word.clone()].trim_end_matches("class");
        let versions = [("26", 2), ("30", 3), ("40", 4), ("50", 5)];
        if let Some((suffix, major)) = versions.iter().find(|(end, _)| class.ends_with(end)) {
            let current = text.written(&word).replace(suffix, "60");
            findings.push(old_msxml(text, &word, *major, &current));
        }
    }
    for class in ["sqlxmlbulkload2", "sqlxmlbulkload3"] {
        for word in text.words(class, |c| c.is_ascii_alphanumeric()) {
            let current = text.written(&word).replace(['2', '3'], "4");
            findings.push(old_version(text, &word, &current));
        }
    }
}

/// A ProgID that has a version.
struct ProgId<'t> {
    range: Range<usize>,
    /// As written, without the version.
    name: &'t str,
    major: u8,
}

fn progids<'t>(text: &'t Text, family: &'static str) -> impl Iterator<Item = ProgId<'t>> {
    let words = text.words(family, |c| c.is_ascii_alphanumeric() || c == '.');
    words.filter_map(|word| {
        let written = text.written(&word).trim_end_matches('.');
        let (name, major) = split_version(written)?;
        let range = word.start..word.start + written.len();
        Some(ProgId { range, name, major })
    })
}

/// A ProgID without its version, and the major version.
fn split_version(progid: &str) -> Option<(&str, u8)> {
    let (rest, minor) = progid.rsplit_once('.')?;
    let (name, major) = rest.rsplit_once('.')?;
    minor.parse::<u8>().ok()?;
    Some((name, major.parse().ok()?))
}

fn old_version(text: &Text, range: &Range<usize>, current: &str) -> Finding {
    let name = text.written(range);
    let message = format!("{name} works only where that old version is installed");
    rules::VERSIONED_PROGID
        .at(&text.span(range), message, format!("use {current}"))
        .about([name])
}

fn old_msxml(text: &Text, range: &Range<usize>, major: u8, current: &str) -> Finding {
    let mut finding = old_version(text, range, current);
    if !current.to_ascii_lowercase().contains("xmlhttp") {
        finding.help +=
            "; it reads no XDR, so first convert any schema that this code validates with";
    }
    if major == 3 {
        let name = text.written(range);
        finding.message = format!("{name} is old, though it still comes with Windows");
        finding.level = Level::Note;
    }
    finding
}
