//! ProgIDs and classes that are bound to an old version of SQLXML or MSXML.

use std::sync::LazyLock;

use regex::Regex;

use crate::diagnostics::{Finding, rules};
use crate::input::source::Span;
use crate::site::callers::{Caller, Passage};

/// Each alternative captures the major version. The last two are the classes of early-bound code.
static VERSIONED: LazyLock<Regex> = LazyLock::new(|| {
    let alternatives = [
        r"(?:sqlxmlbulkload\.sqlxmlbulkload|sqlxmloledb)\.([1-3])\.[0-9]",
        r"msxml2\.[a-z0-9]+\.([1-5])\.[0-9]",
        r"msxml2\.[a-z]+([2-5])[06](?:class)?",
        r"[a-z]*sqlxmlbulkload([23])[a-z]*",
    ];
    let pattern = format!(r"(?:{})(?-u:\b)", alternatives.join("|"));
    Regex::new(&pattern).expect("the pattern is a constant")
});

pub fn check(caller: &Caller, passage: &Passage, findings: &mut Vec<Finding>) {
    if !passage.has(&["sqlxmlbulkload", "sqlxmloledb.", "msxml2."]) {
        return;
    }
    for found in VERSIONED.captures_iter(&passage.lower) {
        let whole = found.get_match();
        let (_, [major]) = found.extract();
        let name = &passage.text.string[whole.range()];
        let span = caller.source.span(passage.text.place(whole.range()));
        let finding = if whole.as_str().starts_with("msxml2.") {
            old_msxml(caller, &span, name, major)
        } else {
            old_sqlxml(&span, name, major)
        };
        findings.push(finding.about([name]));
    }
}

fn old_sqlxml(span: &Span, name: &str, major: &str) -> Finding {
    let message = format!("{name} is not part of SQLXML 4.0");
    let mut help = format!("use {}", name.replace(major, "4"));
    if name.to_ascii_lowercase().starts_with("sqlxmloledb") {
        help += ", with SQL Server Native Client as its Data Provider";
    }
    rules::VERSIONED_PROGID.at(span, message, help)
}

/// MSXML is installed apart from SQLXML, so an old version may still be there after the upgrade.
fn old_msxml(caller: &Caller, span: &Span, name: &str, major: &str) -> Finding {
    let class = &name[..name.rfind(major).unwrap_or_default()];
    let version = if class.ends_with('.') { "6.0" } else { "60" };
    let mut help = format!("use {class}{version}");
    if !name.to_ascii_lowercase().contains("xmlhttp") {
        help += "; it cannot read XDR, so convert this code's schemas first";
    }
    let is_in_windows = major == "3";
    let message = if is_in_windows {
        format!("{name} is old, but still comes with Windows")
    } else {
        format!("{name} works only where that old version is installed")
    };
    // Script libraries try one version after another.
    let line = caller.line_around(span.range().start);
    let class = class.to_ascii_lowercase();
    let has_fallback = line.contains(&format!("{class}3")) || line.contains(&format!("{class}6"));
    let finding = rules::VERSIONED_PROGID.at(span, message, help).may_fail();
    finding.note_unless(!is_in_windows && !has_fallback)
}
