//! Ties each query of a caller to the schema that it is sent with.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::OnceLock;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::mention::{Caller, Mention, NamedFile};
use super::queries::{Candidate, Route, candidates};
use super::role::Role;
use super::scan::Code;
use super::strings::Use;
use super::text::HOLE;
use super::xpath::{self, STAND_IN};
use crate::diagnostics::{Finding, Level, Origin, rules};
use crate::input::limits;
use crate::input::xml::is_name_char;
use crate::query::xpath::{Query, parse};
use crate::site::flag_queries::first_element;
use crate::site::{Site, SiteFile};

/// The elements that queries can start at. A schema is read for them only when a query needs it.
pub struct Entries<'s> {
    site: &'s Site,
    of_schema: Vec<OnceLock<FxHashSet<String>>>,
    by_name: OnceLock<HashMap<String, Vec<usize>>>,
}

impl<'s> Entries<'s> {
    pub fn new(site: &'s Site) -> Self {
        Self {
            site,
            of_schema: vec![OnceLock::new(); site.files.len()],
            by_name: OnceLock::new(),
        }
    }

    fn of(&self, schema: usize) -> &FxHashSet<String> {
        self.of_schema[schema]
            .get_or_init(|| top_level_names(&self.site.files[schema]).unwrap_or_default())
    }

    /// Whether a schema declares the element, or one that it includes or links to does.
    fn has(&self, schema: usize, name: &str) -> bool {
        let mut parts = self.site.files[schema].uses.iter().chain([&schema]);
        parts.any(|part| self.of(*part).contains(name))
    }

    /// The schemas that declare an element.
    fn declaring(&self, name: &str) -> &[usize] {
        let index = self.by_name.get_or_init(|| {
            let files = &self.site.files;
            let schemas = (0..files.len()).filter(|at| files[*at].is_schema());
            let declared = |at| self.of(at).iter().map(move |name| (name.clone(), at));
            schemas.flat_map(declared).into_group_map()
        });
        index.get(name).map_or(&[], Vec::as_slice)
    }

    /// Those of some schemas that declare an element, or enough of them to show that they are many.
    fn declaring_among(&self, name: &str, schemas: &[usize]) -> Vec<usize> {
        let mut tried = schemas;
        if schemas.len() > limits::GUESSED_SCHEMAS && self.declaring(name).len() < schemas.len() {
            tried = self.declaring(name);
        }
        let fits = |at: &usize| schemas.binary_search(at).is_ok() && self.of(*at).contains(name);
        let fitting = tried.iter().copied().filter(fits);
        fitting.take(limits::GUESSED_SCHEMAS + 1).collect()
    }
}

/// Errors in the schema are reported later, when it is read in full.
fn top_level_names(schema: &SiteFile) -> Option<FxHashSet<String>> {
    let xml = schema.peek()?;
    let nodes = xml.document().root()?.elements();
    let elements = nodes.filter(|node| matches!(node.local(), "ElementType" | "element"));
    let names = elements.filter_map(|node| node.value("name"));
    Some(names.map(String::from).collect())
}

/// The queries of a caller.
#[derive(Default)]
pub struct Tied {
    /// Each with its schema.
    pub queries: Vec<(usize, Query)>,
    /// A note for each that cannot be verified.
    pub notes: Vec<Finding>,
}

struct Sender<'a> {
    code: &'a Code<'a>,
    caller: &'a Caller,
    /// The schemas that the caller names, in order.
    named: Vec<usize>,
    /// Each place at which a command is given its schema, in order.
    settings: Vec<&'a Use>,
    /// The prefixes that the strings declare.
    namespaces: BTreeMap<&'a str, &'a str>,
}

pub fn tie(code: &Code, caller: &Caller) -> Tied {
    let mut tied = Tied::default();
    let candidates = candidates(code);
    if candidates.is_empty() {
        return tied;
    }
    let named: BTreeSet<_> = caller.live_mentions().flat_map(Mention::schemas).collect();
    let mut settings = Vec::from_iter(&code.uses);
    settings.retain(|used| used.place.role() == Role::Mapping);
    settings.sort_by_key(|used| used.at);
    let sender = Sender {
        code,
        caller,
        named: named.into_iter().copied().collect(),
        settings,
        namespaces: code.uses.iter().flat_map(namespaces).collect(),
    };
    for candidate in &candidates {
        sender.add(candidate, &mut tied);
    }
    tied
}

/// Each `xmlns:prefix="uri"` in a string, as templates and the `Namespaces` property of a command
/// have them.
fn namespaces(used: &Use) -> impl Iterator<Item = (&str, &str)> {
    let declarations = used.text.string.split("xmlns:").skip(1);
    declarations.filter_map(|declaration| {
        let (prefix, quoted) = declaration.split_once('=')?;
        Some((prefix.trim(), quoted.split(['"', '\'']).nth(1)?))
    })
}

impl Sender<'_> {
    fn add(&self, candidate: &Candidate, tied: &mut Tied) {
        let string = candidate.string.trim();
        let is_xpath = match candidate.route {
            Route::WithSchema(_) => self.given(candidate).is_some(),
            // A mere word may be the name of a stored procedure.
            Route::Command => {
                xpath::is_evident(string)
                    || (self.caller.sends_xpath && first_element(string).is_some())
            }
            Route::Unknown => false,
        };
        let texts = xpath::read(string);
        if texts.is_empty() && is_xpath {
            let cause = match parse(&candidate.string) {
                Err(refused) if !string.contains(HOLE) => refused.message,
                _ => "the code builds it in a way that cannot be followed".into(),
            };
            let note = self.unverified(candidate, &cause);
            tied.notes.push(note.case("unreadable-query"));
        }
        let Some(first) = texts.first().and_then(|text| first_element(text)) else {
            return;
        };
        let (schemas, is_sure) = self.schemas(candidate, first, is_xpath);
        if schemas.is_empty() && is_xpath {
            let note = self.unverified(candidate, "it is not clear which schema it is for");
            tied.notes.push(note.case("query-of-unknown-schema"));
        }
        for text in &texts {
            let is_whole = text == string && !candidate.varies;
            let query = self.query(text, candidate, !(is_whole && is_sure && is_xpath));
            let pairs = schemas.iter().map(|schema| (*schema, query.clone()));
            tied.queries.extend(pairs);
        }
    }

    /// The schemas that a query may be for, and whether that is certain.
    fn schemas(&self, candidate: &Candidate, first: &str, is_xpath: bool) -> (Vec<usize>, bool) {
        let entries = &self.code.resolver.entries;
        let given = self.given(candidate);
        let given_schemas = few(given.map_or(&[], Mention::schemas));
        let mut fitting = given_schemas.to_vec();
        fitting.retain(|schema| entries.has(*schema, first));
        let named = &entries.declaring_among(first, &self.named);

        let is_named_with_it = matches!(candidate.route, Route::WithSchema(_));
        if !fitting.is_empty() && (is_named_with_it || few(named).len() <= 1) {
            let has_no_rival = is_named_with_it || named.len() <= 1;
            return (fitting, given_schemas.len() == 1 && has_no_rival);
        }
        let is_set = !self.settings.is_empty();
        let declaring = || few(entries.declaring(first));
        let schemas = if is_named_with_it {
            given_schemas
        } else if is_xpath && given.is_none() && !declaring().is_empty() && is_set {
            // The command's schema comes from a setting, so it need not be one that this file
            // names.
            declaring()
        } else if !named.is_empty() {
            few(named)
        } else if is_xpath && given.is_some_and(|it| it.target != NamedFile::Unknown) {
            given_schemas
        } else if is_xpath || (self.caller.uses_sqlxml && candidate.string.contains('[')) {
            // The schema's name comes from a setting, or from another file.
            declaring()
        } else {
            &[]
        };
        (schemas.to_vec(), false)
    }

    /// The schema that is named with a query, or was last given to a command before it, or else is
    /// first given.
    fn given(&self, candidate: &Candidate) -> Option<&Mention> {
        let mentions = &self.caller.mentions;
        if let Route::WithSchema(key) = candidate.route {
            return mentions.get(mentions.binary_search_by_key(&key, |it| it.key).ok()?);
        }
        let next = self.settings.partition_point(|it| it.at < candidate.at);
        let setting = self.settings.get(next.saturating_sub(1))?;
        self.caller.mention_ending(&setting.text)
    }

    fn query(&self, text: &str, candidate: &Candidate, guessed: bool) -> Query {
        let span = self.caller.source.span(candidate.range.clone());
        let mut query = Query::user(text, Some(span), self.code.resolver.options);
        query.origin = Origin::Code;
        query.guessed = guessed;
        for word in text.split(|c| !is_name_char(c) && c != '$' && c != ':') {
            if let Some(name) = word.strip_prefix('$') {
                query.guessed |= !query.params.contains_key(name);
                query.params.entry(name.into()).or_insert(STAND_IN.into());
            }
            let name = word.rsplit("::").next().unwrap_or_default();
            let Some((prefix, _)) = name.split_once(':') else {
                continue;
            };
            if let Some(&uri) = self.namespaces.get(prefix) {
                query.namespaces.insert(prefix.into(), uri.into());
            }
            // The prefix may be bound in a way that is not seen. One that starts with a digit is a
            // time of day.
            query.guessed |=
                prefix.starts_with(char::is_alphabetic) && !query.namespaces.contains_key(prefix);
        }
        query
    }

    fn unverified(&self, candidate: &Candidate, cause: &str) -> Finding {
        let span = self.caller.source.span(candidate.range.clone());
        let written = &span.source.text[span.range()];
        let message = format!("this query was not checked: {cause}");
        let help = "to check it, put it in a file NAME.xpath beside its schema";
        let finding = rules::UNRESOLVED_SCHEMA.at(&span, message, help);
        finding.at_level(Level::Note).about([written])
    }
}

/// The schemas, unless they are so many that trying a query on each would be meaningless.
fn few(schemas: &[usize]) -> &[usize] {
    if schemas.len() > limits::GUESSED_SCHEMAS {
        &[]
    } else {
        schemas
    }
}
