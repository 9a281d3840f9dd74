//! Uses of SQLXML's IIS virtual directories, which 4.0 removed. A URL is told by its shape and by the file it names.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::text::Text;
use crate::diagnostics::{Finding, rules};
use crate::site::Site;

/// Every URL of interest holds one of these.
const SIGNS: [&str; 6] = [
    "?sql=",
    "?template=",
    "/dbobject/",
    ".xml",
    ".xdr/",
    ".xsd/",
];
/// The ISAPI extensions, and the object that sets their directories up.
const PARTS: [&str; 4] = ["sqlvdir.", "sqlisapi.dll", "sqlis2.dll", "sqlis3.dll"];
/// What comes before a string that is requested from a web server, not opened as a file.
const REQUESTS: [&str; 9] = [
    "href", "src", "action", "get", "post", "redirect", "location", "navigate", "url",
];

/// The file names of the run that a virtual directory could serve, in lower case.
#[derive(Default)]
pub struct Served {
    templates: FxHashSet<String>,
    schemas: FxHashSet<String>,
}

impl Served {
    pub fn of(site: &Site) -> Self {
        let mut served = Self::default();
        for file in &site.files {
            let name = || {
                let name = file.path.file_name().unwrap_or_default().to_string_lossy();
                name.to_ascii_lowercase().replace(' ', "%20")
            };
            if file.is_template() {
                served.templates.insert(name());
            } else if file.is_schema() {
                served.schemas.insert(name());
            }
        }
        served
    }
}

/// Adds the findings, and returns where the URLs are, in order.
pub fn check(text: &Text, served: &Served, findings: &mut Vec<Finding>) -> Vec<Range<usize>> {
    let mut candidates = Vec::new();
    for sign in SIGNS {
        candidates.extend(
            text.words(sign, is_in_url)
                .map(|word| without_label(text, word)),
        );
    }
    candidates.sort_by_key(|url| url.start);
    let mut urls: Vec<Range<usize>> = Vec::new();
    for url in candidates {
        let is_new = urls.last().is_none_or(|last| last.end <= url.start);
        if is_new && is_virtual(text, &url, served) {
            findings.push(finding(text, &url));
            urls.push(url);
        }
    }
    for part in PARTS {
        for word in text.words(part, |c| c.is_ascii_alphanumeric()) {
            findings.push(finding(text, &word));
        }
    }
    urls
}

fn is_in_url(c: char) -> bool {
    !c.is_whitespace() && !"\"'<>(),;\\".contains(c)
}

/// A word less the `href=` or `URL=` of a value that has no quotes.
fn without_label(text: &Text, word: Range<usize>) -> Range<usize> {
    match text.live[word.clone()].split_once('=') {
        Some((label, _)) if !label.contains(['/', '?']) => word.start + label.len() + 1..word.end,
        _ => word,
    }
}

fn is_virtual(text: &Text, range: &Range<usize>, served: &Served) -> bool {
    let url = &text.live[range.clone()];
    let (path, query) = url.split_once('?').unwrap_or((url, ""));
    let is_absolute = path.starts_with("http://") || path.starts_with("https://");
    if path.contains(':') && !is_absolute && !path.contains('[') {
        return false;
    }
    let host_segments = if is_absolute { 3 } else { 0 };
    let segments: Vec<_> = path.split('/').skip(host_segments).collect();

    // A page of the site's own has an extension. A virtual directory has none.
    let is_directory = segments.last().is_none_or(|last| !last.contains('.'));
    let sends_template = query == "template=" || query.starts_with("template=%3c");
    if is_directory && (query.starts_with("sql=") || sends_template) {
        // `?template=` alone may as well be followed by the name of a skin.
        let follows = text.after(range.end);
        return query != "template=" || follows.starts_with('<') || text.live.contains("xml-sql");
    }
    if path.contains("/dbobject/") && path.contains('[') {
        return true;
    }

    let is_xml = |name: &&str| {
        [".xml", ".xdr", ".xsd"]
            .iter()
            .any(|end| name.ends_with(end))
    };
    let Some(at) = segments.iter().position(is_xml) else {
        return false;
    };
    let name = segments[at];
    let lies_in = |folder: &str| segments[..at].contains(&folder);
    if at + 1 < segments.len() {
        let is_schema = served.schemas.contains(name) || lies_in("schema") || path.contains('[');
        return is_schema && (is_absolute || at > 0);
    }
    let is_template = served.templates.contains(name) || lies_in("template");
    let has_parameters = url.contains('?');
    let is_requested = is_absolute || has_parameters || follows_request(text.before(range.start));
    is_requested && (is_template || (lies_in("templates") && has_parameters))
}

fn follows_request(before: &str) -> bool {
    let before = before.trim_end_matches(|c: char| c.is_whitespace() || "\"'\\=(,:".contains(c));
    let word_start = before
        .trim_end_matches(|c: char| c.is_ascii_alphabetic())
        .len();
    REQUESTS.contains(&&before[word_start..]) || before.ends_with("window.open")
}

fn finding(text: &Text, range: &Range<usize>) -> Finding {
    let shown = without_secrets(text.written(range));
    let message = format!("{shown} will stop working: SQLXML 4.0 has no IIS virtual directories");
    let help =
        "run the template or query from a page of your own, through ADO or the managed classes";
    let name = shown.split('?').next().unwrap_or_default();
    let finding = rules::IIS_VIRTUAL_DIRECTORY.at(&text.span(range), message, help);
    match name {
        "" => finding.case("query-string"),
        _ => finding.about([name]),
    }
}

/// A password or a query string may hold secrets, and a baseline keeps the message.
fn without_secrets(url: &str) -> String {
    let (path, query) = url.split_once('?').unwrap_or((url, ""));
    let authority_end = path.find("//").map_or(0, |scheme| {
        let authority = &path[scheme + 2..];
        scheme + 2 + authority.find('/').unwrap_or(authority.len())
    });
    let start = path[..authority_end].rfind('@').map_or(0, |at| at + 1);
    let path = &path[start..];
    match query.split_once('=') {
        Some((key, _)) if ["sql", "template"].contains(&key.to_ascii_lowercase().as_str()) => {
            format!("{path}?{key}=...")
        }
        _ => path.to_owned(),
    }
}
