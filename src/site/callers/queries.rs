//! Picks out the strings that may be queries: in commands, in URLs, and in templates that code
//! builds.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::mention::Key;
use super::names::KnownNames;
use super::read::has;
use super::role::Role;
use super::scan::Code;
use super::strings::{Place, Use};
use super::text::{Text, leading_escape, pieces, unescape_markup, unescape_url};
use super::xpath::{is_evident, is_sql};

/// A string that may be a query.
pub struct Candidate {
    pub string: String,
    /// In the source: the whole of it, or its first part.
    pub range: Range<usize>,
    /// The offset at which it is sent.
    pub at: usize,
    pub route: Route,
    pub varies: bool,
}

/// How a string gets to SQLXML.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Route {
    /// Together with the name of its schema.
    WithSchema(Key),
    /// As the text of a command, whose schema is set apart.
    Command,
    /// Perhaps not at all: it is only kept in a variable, or passed to some function.
    Unknown,
}

/// Whether a function or an attribute takes XPath for a document in memory, or for SQL Server's own
/// XML.
fn takes_other_xpath(name: &str) -> bool {
    let whole = [
        "select", "match", "test", "use", "evaluate", "compile", "openxml", "nodes", "exist",
    ];
    let parts = [
        "selectnodes",
        "selectsinglenode",
        "xpathselect",
        "xpathevaluate",
        "getelement",
    ];
    whole.contains(&name) || has(name, &parts)
}

pub fn candidates(code: &Code) -> Vec<Candidate> {
    let names = &code.resolver.names;
    let mut found = Vec::new();
    let mut unsent = Vec::new();
    // Where the strings start whose purpose is known.
    let mut explained = FxHashSet::default();
    for used in code.uses.iter().filter(|used| !used.text.is_unknown()) {
        let before = found.len();
        in_urls(used, names, &mut found);
        if used.text.string.contains("?template=") {
            found.extend(in_templates(&used.text.unescaped(), names));
        } else {
            found.extend(in_templates(&used.text, names));
        }
        let member = used.place.member();
        let whole = 0..used.text.string.len();
        if found.len() > before || takes_other_xpath(member) || is_sql(&used.text.string) {
            explained.insert(used.text.source_start(0));
        } else if member == "commandtext" && matches!(used.place, Place::AssignedTo(_)) {
            explained.insert(used.text.source_start(0));
            found.push(candidate(&used.text, whole, used.at, Route::Command));
        } else if is_evident(&used.text.string) && used.place.role() == Role::Unknown {
            let mut kept = candidate(&used.text, whole, used.at, Route::Unknown);
            kept.string = unescape_markup(&kept.string);
            unsent.push((used.text.source_start(0), kept));
        }
    }
    unsent.retain(|(start, _)| !explained.contains(start));
    found.extend(unsent.into_iter().map(|(_, candidate)| candidate));
    // A page may hold a template as markup, and not in a string.
    let seen: FxHashSet<_> = found.iter().map(|it| it.range.start).collect();
    for mut candidate in in_templates(&code.source, names) {
        if !seen.contains(&candidate.range.start) && is_evident(&candidate.string) {
            candidate.varies = true;
            found.push(candidate);
        }
    }
    found.retain(|it| !code.lexed.is_comment(it.range.start));
    found
}

fn candidate(text: &Text, range: Range<usize>, at: usize, route: Route) -> Candidate {
    let string = &text.string[range.clone()];
    let start = range.end - string.trim_start().len();
    let range = start..start + string.trim().len();
    Candidate {
        string: text.string[range.clone()].into(),
        range: text.place(range),
        at,
        route,
        varies: text.varies,
    }
}

/// `http://server/root/schema/orders.xdr/Order[@ID=1]?root=r`
fn in_urls(used: &Use, names: &KnownNames, found: &mut Vec<Candidate>) {
    let string = &used.text.string;
    for named in names.find(string) {
        let start = named.name.end;
        if !named.is_known || !string[start..].starts_with('/') {
            continue;
        }
        let end = start + length_in_url(&string[start..]);
        let route = Route::WithSchema(used.text.key(&named.name));
        let mut query = candidate(&used.text, start..end, used.at, route);
        // Whether a `+` is a blank or a sum depends on who reads the URL first.
        query.varies |= query.string.contains('+');
        query.string = unescape_url(&unescape_markup(&query.string).replace('+', " "));
        found.push(query);
    }
}

/// Outside its predicates, a query ends at whatever ends a URL's path.
fn length_in_url(rest: &str) -> usize {
    /// Browsers of the time sent no longer URL.
    const LONGEST_URL: usize = 2_083;
    let mut depth = 0_usize;
    let mut length = 0;
    for c in rest.chars().take(LONGEST_URL) {
        let escaped = leading_escape(&rest[length..]);
        match escaped.map_or(c, char::from) {
            '[' => depth += 1,
            ']' => depth = depth.saturating_sub(1),
            _ if escaped.is_some() => {}
            '?' | '\r' | '\n' => break,
            _ if depth == 0 && (c.is_whitespace() || "#\"'<>\\".contains(c)) => break,
            _ => {}
        }
        length += c.len_utf8();
    }
    length
}

/// `<sql:xpath-query mapping-schema="orders.xdr">/Order</sql:xpath-query>`
fn in_templates(text: &Text, names: &KnownNames) -> impl Iterator<Item = Candidate> {
    let tags = pieces(&text.string, |c| c == '<').skip(1);
    tags.filter_map(move |(start, tag)| {
        let (opening, content) = tag.split_once('>')?;
        let name = opening.split_whitespace().next()?;
        if !name.ends_with(":xpath-query") || name.starts_with('/') {
            return None;
        }
        let route = match names.find(opening).next().map(|named| named.name) {
            Some(name) => Route::WithSchema(text.key(&(start + name.start..start + name.end))),
            // An inline schema is not one of the run's schema files.
            None if opening.contains('#') => return None,
            None => Route::Command,
        };
        let from = start + opening.len() + 1;
        let range = from..from + content.trim_end_matches('<').len();
        let mut query = candidate(text, range, text.source_start(from), route);
        query.string = unescape_markup(&query.string);
        Some(query)
    })
}
