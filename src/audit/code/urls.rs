//! Uses of SQLXML's IIS virtual directories, which 4.0 removed. A URL is told by its shape and by
//! the file it names.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::text::Text;
use crate::diagnostics::{Finding, Level, rules};
use crate::input::xml::ns;
use crate::site::Site;

/// Every URL of interest holds one of these.
const SIGNS: [&str; 7] = [
    "sql=",
    "template=",
    "dbobject/",
    "/template/",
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
/// The ends of host names that only a private network knows.
const PRIVATE_DOMAINS: [&str; 6] = [
    "local",
    "localdomain",
    "internal",
    "intranet",
    "corp",
    "lan",
];

const WILL_STOP: &str = "will stop working: SQLXML 4.0 has no IIS virtual directories";
const HELP: &str =
    "run the template or query from a page of your own, through ADO or the managed classes";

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
        candidates.extend(text.words(sign, is_in_url).map(|word| trimmed(text, word)));
    }
    candidates.sort_by_key(|url| url.start);
    let mut urls: Vec<Range<usize>> = Vec::new();
    for url in candidates {
        let is_new = urls.last().is_none_or(|last| last.end <= url.start);
        if is_new && let Some(certainty) = Url::at(text, &url).and_then(|url| url.certainty(served))
        {
            findings.push(finding(text, &url, certainty));
            urls.push(url);
        }
    }
    for part in PARTS {
        for word in text.words(part, |c| c.is_ascii_alphanumeric()) {
            findings.push(finding(text, &word, Certainty::Likely));
        }
    }
    findings.extend(posted_template(text));
    urls
}

fn is_in_url(c: char) -> bool {
    !c.is_whitespace() && !"\"'<>(),\\".contains(c)
}

/// A word less the `href=` or `URL=` of a value that has no quotes, and less the end of a
/// statement.
fn trimmed(text: &Text, word: Range<usize>) -> Range<usize> {
    let written = text.live[word.clone()].trim_end_matches(';');
    let end = word.start + written.len();
    match written.split_once('=') {
        Some((label, _)) if !label.contains(['/', '?']) => word.start + label.len() + 1..end,
        _ => word.start..end,
    }
}

/// How sure it is that a URL goes to a virtual directory.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Certainty {
    Likely,
    /// It has the shape, but may as well be another site's.
    Possible,
}

/// A word that may be a URL, in lower case, with the text around it.
struct Url<'t> {
    is_absolute: bool,
    /// With its port and user. Empty for a relative URL.
    host: &'t str,
    path: &'t str,
    /// Of the path, without scheme and host.
    segments: Vec<&'t str>,
    query: Option<&'t str>,
    before: &'t str,
    after: &'t str,
}

impl<'t> Url<'t> {
    /// `None` for a path on a drive, or with another scheme.
    fn at(text: &'t Text, range: &Range<usize>) -> Option<Self> {
        let whole = &text.live[range.clone()];
        let (path, query) = match whole.split_once('?') {
            Some((path, query)) => (path, Some(query)),
            None => (whole, None),
        };
        let is_absolute = path.starts_with("http://") || path.starts_with("https://");
        if path.contains(':') && !is_absolute && !path.contains('[') {
            return None;
        }
        let has_host = is_absolute || path.starts_with("//");
        let host_segments = if has_host { 3 } else { 0 };
        let host = if has_host {
            path.split('/').nth(2)?
        } else {
            ""
        };
        Some(Self {
            is_absolute,
            host,
            path,
            segments: path.split('/').skip(host_segments).collect(),
            query,
            before: text.before(range.start),
            after: text.after(range.end),
        })
    }

    /// `None` for an ordinary URL.
    fn certainty(&self, served: &Served) -> Option<Certainty> {
        let has_predicate = self.path.contains('[');
        let is_object = self.segments.contains(&"dbobject") && has_predicate;
        if is_object || self.sends_text() {
            return Some(Certainty::Likely);
        }
        if !self.runs_file(served) && !self.runs_computed_template() {
            return None;
        }
        let is_served =
            |name: &&str| served.templates.contains(*name) || served.schemas.contains(*name);
        if has_predicate || self.segments.iter().any(is_served) || !self.has_public_host() {
            return Some(Certainty::Likely);
        }
        // Only the name of a folder speaks for it, and any site may have a folder of that name.
        let has_directory = !matches!(self.segments[0], "template" | "templates" | "schema");
        (has_directory || self.query.is_some()).then_some(Certainty::Possible)
    }

    /// Whether the host has a name on the internet, and so may be anyone's.
    fn has_public_host(&self) -> bool {
        let host = self.host.rsplit('@').next().unwrap_or_default();
        let name = host.split(':').next().unwrap_or_default();
        let Some((_, domain)) = name.rsplit_once('.') else {
            return false;
        };
        domain.starts_with(char::is_alphabetic) && !PRIVATE_DOMAINS.contains(&domain)
    }

    /// Whether it sends T-SQL or a template to a directory. A page of the site's own has an
    /// extension.
    fn sends_text(&self) -> bool {
        if self.segments.last().is_some_and(|last| last.contains('.')) {
            return false;
        }
        let mut parameters = self.query.unwrap_or_default().split(['&', ';']);
        parameters.any(|parameter| match parameter.split_once('=') {
            Some(("sql", _)) => true,
            // What follows a relative one may as well be the name of a skin.
            Some(("template", "")) => {
                let is_near = self.before.contains("<sql:") || self.after.contains("<sql:");
                self.is_absolute || self.after.starts_with('<') || is_near
            }
            Some(("template", value)) => value.starts_with("%3c"),
            _ => false,
        })
    }

    /// Whether it runs a template, or an XPath after a schema's name.
    fn runs_file(&self, served: &Served) -> bool {
        let is_xml = |name: &&str| {
            [".xml", ".xdr", ".xsd"]
                .iter()
                .any(|end| name.ends_with(end))
        };
        let Some(at) = self.segments.iter().position(is_xml) else {
            return false;
        };
        let name = self.segments[at];
        if at + 1 < self.segments.len() {
            let is_schema =
                served.schemas.contains(name) || self.lies_in("schema") || self.path.contains('[');
            return is_schema && (self.is_absolute || at > 0);
        }
        let has_parameters = self.query.is_some();
        let is_template = served.templates.contains(name)
            || self.lies_in("template")
            || (self.lies_in("templates") && has_parameters);
        is_template && (self.is_absolute || has_parameters || follows_request(self.before))
    }

    /// As in `"http://" & host & "/shop/template/" & name & ".xml"`.
    fn runs_computed_template(&self) -> bool {
        let line_before = self.before.rsplit('\n').next().unwrap_or_default();
        let line_after = self.after.lines().next().unwrap_or_default();
        let is_requested =
            self.is_absolute || line_before.contains("http") || follows_request(self.before);
        self.path.ends_with("/template/") && line_after.contains(".xml") && is_requested
    }

    /// Whether the path has this virtual name. One comes straight after its directory, so near the
    /// root.
    fn lies_in(&self, name: &str) -> bool {
        let folders = self
            .segments
            .iter()
            .filter(|folder| !matches!(**folder, "" | "." | ".."));
        folders.take(3).any(|folder| *folder == name)
    }
}

/// The field of an HTML form in which a template is posted to a virtual directory.
fn posted_template(text: &Text) -> Option<Finding> {
    if !text.live.contains(ns::XML_SQL) && !text.live.contains(ns::UPDATEGRAM) {
        return None;
    }
    let spellings = ["name=\"template\"", "name='template'", "name=template "];
    let field = spellings.iter().find_map(|field| text.find(field).next())?;
    let message = format!("posting a template from this form {WILL_STOP}");
    let finding = rules::IIS_VIRTUAL_DIRECTORY.at(&text.span(&field), message, HELP);
    Some(finding.case("form"))
}

fn follows_request(before: &str) -> bool {
    let before = before.trim_end_matches(|c: char| c.is_whitespace() || "\"'\\=(,:".contains(c));
    let word_start = before
        .trim_end_matches(|c: char| c.is_ascii_alphabetic())
        .len();
    REQUESTS.contains(&&before[word_start..]) || before.ends_with("window.open")
}

fn finding(text: &Text, range: &Range<usize>, certainty: Certainty) -> Finding {
    let shown = without_secrets(text.written(range));
    // A URL is read up to the first quote or blank, which may be inside a predicate.
    let is_cut = shown.matches('[').count() > shown.matches(']').count();
    let rest = if is_cut { "...]" } else { "" };
    let message = match certainty {
        Certainty::Likely => format!("{shown}{rest} {WILL_STOP}"),
        Certainty::Possible => format!("if SQLXML serves {shown}, it {WILL_STOP}"),
    };
    let name = shown.split('?').next().unwrap_or_default();
    let mut finding = rules::IIS_VIRTUAL_DIRECTORY.at(&text.span(range), message, HELP);
    if certainty == Certainty::Possible {
        finding.level = Level::Note;
    }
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
    let keys = query
        .split(['&', ';'])
        .filter_map(|parameter| parameter.split_once('='));
    let is_request =
        |key: &&str| key.eq_ignore_ascii_case("sql") || key.eq_ignore_ascii_case("template");
    match keys.map(|(key, _)| key).find(is_request) {
        Some(key) => format!("{path}?{key}=..."),
        None => path.to_owned(),
    }
}
