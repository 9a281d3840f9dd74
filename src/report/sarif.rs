//! SARIF 2.1.0, for code scanning. Section numbers are those of the OASIS standard.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::conclusion::Conclusion;
use super::items::Item;
use super::outline::{self, Detail};
use super::summary::{Summary, left_out};
use super::words::Label;
use super::{VERSION, diff, items, json};
use crate::diagnostics::{Job, Location, MARKER, Report, Rule};
use crate::report::policy::{Fingerprints, fingerprints};

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
const DIFF_LINES: usize = 40;

pub fn render(report: &Report) -> String {
    let used: BTreeSet<_> = report.findings().map(|finding| finding.rule).collect();
    let rules = used.into_iter().filter_map(Rule::find);
    let rules: Vec<_> = rules.map(descriptor).collect();
    let summary = Summary::of(report);
    let plan = outline::plan(report);
    let totals = [summary.totals(Detail::Complete), left_out(report)].concat();
    let mut log = json!({
        "$schema": SCHEMA,
        "properties": { "generator": MARKER },
        "version": "2.1.0",
        "runs": [{
            "properties": {
                "answer": Conclusion::of(&summary, &plan).answer(&plan),
                "plan": json::steps(&plan),
                "summary": totals,
                "caveats": summary.caveats(),
            },
            "tool": { "driver": { "name": "xdr2xsd", "version": VERSION, "rules": rules } },
            "columnKind": "unicodeCodePoints",
        }],
    });
    let mut results = Vec::new();
    for (item, fingerprints) in items::all(report).zip(fingerprints(report)) {
        results.push(result(&item, &fingerprints, report.job));
    }
    // Moved in afterwards, as `json!` would copy them.
    log["runs"][0]["results"] = Value::Array(results);
    json::pretty(&log)
}

fn descriptor(rule: &Rule) -> Value {
    let explanation = if rule.explanation().is_empty() {
        rule.summary()
    } else {
        rule.explanation()
    };
    let first_paragraph: Vec<_> = explanation
        .lines()
        .take_while(|line| !line.is_empty())
        .collect();
    json!({
        "id": rule.id,
        "shortDescription": { "text": rule.summary() },
        "fullDescription": { "text": first_paragraph.join(" ") },
        "help": { "text": explanation, "markdown": explanation },
        "defaultConfiguration": { "level": rule.level.label() },
    })
}

fn result(item: &Item<'_>, fingerprints: &Fingerprints, job: Job) -> Value {
    let (place, other_place) = item.annotated_places(job);
    let mut result = json!({
        "ruleId": item.finding.rule,
        "level": item.finding.level.label(),
        "message": { "text": literal(&item.plain_text()) },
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
        let diff = diff::excerpt(&query.changes, DIFF_LINES);
        result["properties"] =
            json!({ "xpath": query.xpath, "verdict": query.verdict, "diff": diff });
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
