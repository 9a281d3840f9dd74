//! Names that are bound to an old version of SQLXML or MSXML.

use std::ops::Range;

use super::text::Text;
use crate::diagnostics::{Finding, Level, rules};

const BULK_LOAD: &str = "sqlxmlbulkload.sqlxmlbulkload.";
const PROVIDER: &str = "sqlxmloledb.";
const MSXML: &str = "msxml2.";

pub fn check(text: &Text, findings: &mut Vec<Finding>) {
    for family in [BULK_LOAD, PROVIDER, MSXML] {
        for word in text.words(family, |c| c.is_ascii_alphanumeric() || c == '.') {
            let progid = text.written(&word).trim_end_matches('.');
            let Some((name, major)) = split_version(progid) else {
                continue;
            };
            let range = word.start..word.start + progid.len();
            if family == MSXML && major < 6 {
                findings.push(old_msxml(text, &range, major, &format!("{name}.6.0")));
            } else if family != MSXML && major < 4 {
                let mut finding = old_sqlxml(text, &range, &format!("{name}.4.0"));
                if family == PROVIDER {
                    finding.help += ", with SQL Server Native Client as its Data Provider";
                }
                findings.push(finding);
            }
        }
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
            findings.push(old_sqlxml(text, &word, &current));
        }
    }
}

/// A ProgID without its version, and the major version.
fn split_version(progid: &str) -> Option<(&str, u8)> {
    let (rest, minor) = progid.rsplit_once('.')?;
    let (name, major) = rest.rsplit_once('.')?;
    minor.parse::<u8>().ok()?;
    Some((name, major.parse().ok()?))
}

fn old_sqlxml(text: &Text, range: &Range<usize>, current: &str) -> Finding {
    let name = text.written(range);
    let message = format!("{name} works only where that old version is installed");
    rules::VERSIONED_PROGID
        .at(&text.span(range), message, format!("use {current}"))
        .about([name])
}

fn old_msxml(text: &Text, range: &Range<usize>, major: u8, current: &str) -> Finding {
    let mut finding = old_sqlxml(text, range, current);
    finding.help += "; it reads no XDR, so first convert any schema that this code validates with";
    if major == 3 {
        let name = text.written(range);
        finding.message = format!("{name} is old, though it still comes with Windows");
        finding.level = Level::Note;
    }
    finding
}
