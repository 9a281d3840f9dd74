//! Uses of SQLXML's IIS virtual directories, which 4.0 removed. A URL is recognised by its shape
//! and by the file that it names.

use std::collections::BTreeMap;
use std::ops::Range;

use rustc_hash::FxHashSet;

use crate::diagnostics::{Finding, rules};
use crate::input::xml::ns;
use crate::site::Site;
use crate::site::callers::{Caller, HOLE, Mention, Passage, file_name, pieces};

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
const COMPONENTS: [&str; 4] = ["sqlvdir.", "sqlisapi.dll", "sqlis2.dll", "sqlis3.dll"];
/// What comes before a string that is requested from a web server, not opened as a file.
const REQUESTS: [&str; 10] = [
    "href",
    "src",
    "action",
    "get",
    "post",
    "redirect",
    "location",
    "navigate",
    "url",
    "window.open",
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
const HELP: &str = "send the request from a page of your own, through ADO or the managed classes";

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
            let name = || file_name(&file.path).replace(' ', "%20");
            if file.is_template() {
                served.templates.insert(name());
            } else if file.is_schema() {
                served.schemas.insert(name());
            }
        }
        served
    }
}

/// The uses of virtual directories in one caller.
pub struct Urls<'c> {
    caller: &'c Caller,
    /// Whether the caller holds a template or an updategram.
    has_template: bool,
    /// By where each is written, whether it surely goes to a virtual directory.
    found: BTreeMap<(usize, usize), bool>,
}

impl<'c> Urls<'c> {
    pub fn find(caller: &'c Caller, served: &Served) -> Self {
        let mut urls = Self {
            caller,
            has_template: caller.has(&[ns::XML_SQL, ns::UPDATEGRAM, "<sql:"]),
            found: BTreeMap::new(),
        };
        for passage in caller.passages.iter().filter(|it| it.has(&SIGNS)) {
            for word in candidates(&passage.lower) {
                urls.add(passage, word, served);
            }
        }
        for component in COMPONENTS {
            for place in caller.find(component) {
                let rest = &caller.source.text[place.end..];
                let member = rest.bytes().take_while(u8::is_ascii_alphanumeric).count();
                urls.found.insert((place.start, place.end + member), true);
            }
        }
        urls
    }

    fn add(&mut self, passage: &Passage, word: Range<usize>, served: &Served) {
        let Some(url) = Url::parse(&passage.lower[word.clone()]) else {
            return;
        };
        let start = passage.text.source_start(word.start);
        let is_requested = url.is_absolute || self.caller.follows(start, &REQUESTS);
        let may_send_template =
            url.is_absolute || self.has_template || passage.lower[word.end..].starts_with('<');
        let is_evident = url.sends_text(may_send_template) || url.is_database_object();
        let runs_file = url.runs_file(served, is_requested);
        let is_sure = is_evident || (runs_file && url.is_own(served));
        if !(is_sure || runs_file && url.has_directory()) {
            return;
        }
        // Of a URL that is built from several strings, the part that gives it away is shown.
        let source = &self.caller.source.text;
        for place in passage.text.places(word) {
            let part = source.get(place.clone()).unwrap_or_default();
            if let Some(shown) = candidates(&part.to_ascii_lowercase()).next() {
                let key = (place.start + shown.start, place.start + shown.end);
                *self.found.entry(key).or_default() |= is_sure;
                break;
            }
        }
    }

    /// Whether the name of a schema is part of one of the URLs.
    pub fn hold(&self, mention: &Mention) -> bool {
        let end = mention.span.range().end;
        let url = self.found.range(..(end, 0)).next_back();
        url.is_some_and(|((_, url_end), _)| *url_end >= end)
    }

    pub fn findings(&self) -> Vec<Finding> {
        let source = &self.caller.source;
        let mut findings = Vec::from_iter(self.posted_template());
        for (&(start, end), &is_sure) in &self.found {
            let shown = without_secrets(&source.text[start..end]);
            // A URL is read up to the first quote or space, which may be inside a predicate.
            let is_cut = shown.matches('[').count() > shown.matches(']').count();
            let rest = if is_cut { "...]" } else { "" };
            let needs = if is_sure { "needs" } else { "may need" };
            let message =
                format!("{shown}{rest} {needs} an IIS virtual directory, which SQLXML 4.0 removed");
            let finding = rules::IIS_VIRTUAL_DIRECTORY.at(&source.span(start..end), message, HELP);
            let finding = match shown.split('?').next().unwrap_or_default() {
                "" => finding.case("query-string"),
                name => finding.about([name]),
            };
            findings.push(finding.note_unless(is_sure));
        }
        findings
    }

    /// The field of an HTML form in which a template is posted to a virtual directory.
    fn posted_template(&self) -> Option<Finding> {
        let caller = self.caller;
        let spellings = ["name=\"template\"", "name='template'", "name=template "];
        let field = spellings.iter().find_map(|it| caller.find(it).next())?;
        let message =
            "this form posts a template to an IIS virtual directory, which SQLXML 4.0 removed";
        let finding = rules::IIS_VIRTUAL_DIRECTORY.at(&caller.source.span(field), message, HELP);
        self.has_template.then(|| finding.case("form"))
    }
}

/// The words that may be URLs, without the `href=` of a value that has no quotes, and without the
/// end of a statement.
fn candidates(lower: &str) -> impl Iterator<Item = Range<usize>> {
    let ends_url = |c: char| c.is_whitespace() || "\"'<>(),\\".contains(c);
    pieces(lower, ends_url).filter_map(move |(start, piece)| {
        let word = piece.trim_end_matches(ends_url).trim_end_matches(';');
        let label = match word.split_once('=') {
            Some((label, _)) if !label.contains(['/', '?']) => label.len() + 1,
            _ => 0,
        };
        let has_sign = SIGNS.iter().any(|sign| word.contains(sign));
        has_sign.then_some(start + label..start + word.len())
    })
}

/// A word that may be a URL, in lower case.
struct Url<'t> {
    is_absolute: bool,
    /// With its port and user. Empty for a relative URL.
    host: &'t str,
    /// Of the path.
    segments: Vec<&'t str>,
    has_predicate: bool,
    query: Option<&'t str>,
}

impl<'t> Url<'t> {
    /// `None` for a path on a drive, or with another scheme.
    fn parse(word: &'t str) -> Option<Self> {
        let mut parts = word.splitn(2, '?');
        let path = parts.next()?;
        let is_absolute = path.starts_with("http://") || path.starts_with("https://");
        let has_predicate = path.contains('[');
        if path.contains(':') && !is_absolute && !has_predicate {
            return None;
        }
        let mut segments = path.split('/');
        let has_host = is_absolute || path.starts_with("//");
        Some(Self {
            is_absolute,
            host: if has_host { segments.nth(2)? } else { "" },
            segments: segments.collect(),
            has_predicate,
            query: parts.next(),
        })
    }

    fn is_database_object(&self) -> bool {
        self.has_predicate && self.segments.contains(&"dbobject")
    }

    /// Whether it sends T-SQL or a template to a directory. A page of the site's own has an
    /// extension.
    fn sends_text(&self, may_send_template: bool) -> bool {
        if self.segments.last().is_some_and(|last| last.contains('.')) {
            return false;
        }
        let mut parameters = self.query.unwrap_or_default().split(['&', ';']);
        parameters.any(|parameter| match parameter.split_once('=') {
            Some(("sql", _)) => true,
            // An unknown value may as well be the name of a skin.
            Some(("template", value)) if value.chars().all(|c| c == HOLE) => may_send_template,
            Some(("template", value)) => value.starts_with("%3c"),
            _ => false,
        })
    }

    /// Whether it runs a template, or an XPath after a schema's name.
    fn runs_file(&self, served: &Served, is_requested: bool) -> bool {
        let extensions = [".xml", ".xdr", ".xsd"];
        let is_xml = |name: &&str| extensions.iter().any(|end| name.ends_with(end));
        let Some(at) = self.segments.iter().position(is_xml) else {
            return false;
        };
        let name = self.segments[at];
        if at + 1 < self.segments.len() {
            let is_schema =
                served.schemas.contains(name) || self.lies_in("schema") || self.has_predicate;
            return is_schema && (self.is_absolute || at > 0);
        }
        let has_parameters = self.query.is_some();
        let is_template = served.templates.contains(name)
            || self.lies_in("template")
            || (self.lies_in("templates") && has_parameters);
        is_template && (is_requested || has_parameters)
    }

    /// Whether the path has this virtual name, which comes near the root.
    fn lies_in(&self, name: &str) -> bool {
        let segments = self.segments.iter();
        let folders = segments.filter(|folder| !matches!(**folder, "" | "." | ".."));
        folders.take(3).any(|folder| *folder == name)
    }

    /// Whether it has an XPath predicate, names a file of the run, or stays in a private network.
    /// Any other URL may be another site's.
    fn is_own(&self, served: &Served) -> bool {
        let is_served =
            |name: &&str| served.templates.contains(*name) || served.schemas.contains(*name);
        let host = self.host.rsplit('@').next().unwrap_or_default();
        let name = host.split(':').next().unwrap_or_default();
        let domain = name.rsplit_once('.').map_or("", |(_, domain)| domain);
        let is_public =
            domain.starts_with(char::is_alphabetic) && !PRIVATE_DOMAINS.contains(&domain);
        self.has_predicate || self.segments.iter().any(is_served) || !is_public
    }

    /// Whether more than the name of its first folder suggests it. Any site may have a folder
    /// called `template`.
    fn has_directory(&self) -> bool {
        self.query.is_some() || !matches!(self.segments[0], "template" | "templates" | "schema")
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
    let parameters = query.split(['&', ';']);
    let mut keys = parameters.filter_map(|parameter| Some(parameter.split_once('=')?.0));
    match keys.find(|key| matches!(&*key.to_ascii_lowercase(), "sql" | "template")) {
        Some(key) => format!("{path}?{key}=..."),
        None => path.to_owned(),
    }
}
