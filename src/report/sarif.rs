//! SARIF 2.1.0, for code scanning. Section numbers are those of the OASIS standard.

use std::collections::BTreeSet;

use itertools::Itertools;
use serde_json::{Value, json};

use super::items::{self, Item};
use super::outline::Detail;
use super::paint::Paint;
use super::policy::{Fingerprints, fingerprints};
use super::{VERSION, conclusion, json, summary};
use crate::audit;
use crate::diagnostics::{Location, MARKER, Report, Rule};

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
const DIFF_LINES: usize = 40;

pub fn render(report: &Report) -> String {
    let used: BTreeSet<_> = report.findings().map(|finding| finding.rule).collect();
    let rules = used.into_iter().filter_map(Rule::find);
    let rules: Vec<_> = rules.map(descriptor).collect();
    let plan = audit::plan(report);
    let mut totals = summary::totals(report, Detail::Complete);
    totals.extend(summary::left_out(report));
    let mut log = json!({
        "$schema": SCHEMA,
        "properties": { "generator": MARKER },
        "version": "2.1.0",
        "runs": [{
            "properties": {
                "answer": conclusion::answer(report, &plan),
                "plan": json::steps(&plan, report.job),
                "summary": totals,
                "caveats": summary::caveats(report),
            },
            "tool": { "driver": { "name": "xdr2xsd", "version": VERSION, "rules": rules } },
            "columnKind": "unicodeCodePoints",
        }],
    });
    let findings = items::all(report).into_iter().zip(fingerprints(report));
    // Moved in afterwards, as `json!` would copy them.
    log["runs"][0]["results"] = findings.map(result).collect();
    json::pretty(&log)
}

fn descriptor(rule: &Rule) -> Value {
    let explanation = rule.explanation();
    let mut first_paragraph = explanation.lines().take_while(|line| !line.is_empty());
    json!({
        "id": rule.id,
        "shortDescription": { "text": rule.summary() },
        "fullDescription": { "text": first_paragraph.join(" ") },
        "help": { "text": explanation, "markdown": explanation },
        "defaultConfiguration": { "level": rule.level },
    })
}

fn result((item, fingerprints): (Item<'_>, Fingerprints)) -> Value {
    let (place, other_place) = item.annotated_places();
    let mut result = json!({
        "ruleId": item.finding.rule,
        "level": item.finding.level,
        "message": { "text": literal(&item.plain_text().join("\n")) },
        "locations": [location(place)],
        "partialFingerprints": {
            "xdr2xsd/v1": fingerprints.version_1,
            "xdr2xsd/v2": fingerprints.version_2(),
            "xdr2xsd/v3": fingerprints.version_3(),
        },
    });
    if let Some(other_place) = other_place {
        result["relatedLocations"] = json!([location(other_place)]);
    }
    if let Some(query) = item.query {
        let diff = query.changes.excerpt(DIFF_LINES).unified(Paint::PLAIN);
        result["properties"] =
            json!({ "xpath": query.xpath, "verdict": query.verdict, "diff": diff.join("\n") });
    }
    result
}

/// Keeps braces from reading as placeholders (3.11.5), and `[Order Details](OrderID)` as a link
/// (3.11.6).
fn literal(message: &str) -> String {
    message
        .replace('{', "{{")
        .replace('}', "}}")
        .replace("](", "] (")
}

fn location(location: &Location) -> Value {
    json!({ "physicalLocation": {
        "artifactLocation": { "uri": uri(&location.path) },
        "region": { "startLine": location.line, "startColumn": location.column },
    }})
}

/// A relative reference for a relative path, and a `file:` URI for any other.
fn uri(path: &str) -> String {
    let path = match path.strip_prefix("//?/UNC/") {
        Some(share) => format!("//{share}"),
        None => path.replacen("//?/", "", 1),
    };
    let (mut uri, rest) = match path.as_bytes() {
        [b'/', b'/', ..] => ("file:".to_owned(), &*path),
        [b'/', ..] => ("file://".to_owned(), &*path),
        [drive, b':', b'/', ..] if drive.is_ascii_alphabetic() => {
            (format!("file:///{}", &path[..2]), &path[2..])
        }
        _ => (String::new(), path.trim_start_matches("./")),
    };
    for byte in rest.bytes() {
        if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) {
            uri.push(char::from(byte));
        } else {
            uri.push_str(&format!("%{byte:02X}"));
        }
    }
    uri
}

#[cfg(test)]
mod tests {
    #[test]
    fn paths_become_uris() {
        for (path, uri) in [
            ("./old views/é#1.xdr", "old%20views/%C3%A9%231.xdr"),
            ("a:b.xdr", "a%3Ab.xdr"),
            ("/srv/a.xdr", "file:///srv/a.xdr"),
            ("C:/a b.xdr", "file:///C:/a%20b.xdr"),
            ("//?/C:/a.xdr", "file:///C:/a.xdr"),
            ("//host/share/a.xdr", "file://host/share/a.xdr"),
            ("//?/UNC/host/share/a.xdr", "file://host/share/a.xdr"),
        ] {
            assert_eq!(super::uri(path), uri);
        }
    }
}
