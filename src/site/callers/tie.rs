//! Ties each query of a caller to the schema that it is sent with.

use std::cell::OnceCell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::mention::NamedFile;
use super::queries::{Candidate, Route};
use super::scan::Scan;
use super::text::HOLE;
use super::xpath::{self, STAND_IN, StringContent};
use crate::diagnostics::{Finding, Level, Origin, rules};
use crate::input::limits;
use crate::input::xml::is_name_char;
use crate::options::Options;
use crate::query::xpath::{Query, parse};
use crate::site::flag_queries::first_element;
use crate::site::{Site, SiteFile};

/// The elements that queries can start at. A schema is read for them only when a query needs it.
pub struct Entries<'s> {
    site: &'s Site,
    of_schema: Vec<OnceCell<FxHashSet<String>>>,
    by_name: OnceCell<FxHashMap<String, Vec<usize>>>,
}

impl<'s> Entries<'s> {
    pub fn new(site: &'s Site) -> Self {
        Self {
            site,
            of_schema: vec![OnceCell::new(); site.files.len()],
            by_name: OnceCell::new(),
        }
    }

    fn of(&self, schema: usize) -> &FxHashSet<String> {
        self.of_schema[schema].get_or_init(|| top_level_names(&self.site.files[schema]))
    }

    /// Whether a schema declares the element, or one that it includes or links to does.
    fn has(&self, schema: usize, name: &str) -> bool {
        let mut parts = self.site.files[schema].uses.iter().chain([&schema]);
        parts.any(|part| self.of(*part).contains(name))
    }

    /// The schemas that declare an element.
    fn declaring(&self, name: &str) -> &[usize] {
        let index = self.by_name.get_or_init(|| {
            let mut index: FxHashMap<_, Vec<_>> = FxHashMap::default();
            for (at, item) in self.site.files.iter().enumerate() {
                if item.is_schema() {
                    for name in self.of(at) {
                        index.entry(name.clone()).or_default().push(at);
                    }
                }
            }
            index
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
fn top_level_names(schema: &SiteFile) -> FxHashSet<String> {
    let mut names = FxHashSet::default();
    if let Some(xml) = schema.peek()
        && let Some(root) = xml.document().root()
    {
        for node in root.elements() {
            if matches!(node.local(), "ElementType" | "element") {
                names.extend(node.value("name").map(String::from));
            }
        }
    }
    names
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
    scan: &'a Scan,
    entries: &'a Entries<'a>,
    options: &'a Options,
    /// The schemas that the caller names, in order.
    named: Vec<usize>,
}

pub fn tie(scan: &Scan, entries: &Entries, options: &Options) -> Tied {
    let mut tied = Tied::default();
    if scan.candidates.is_empty() {
        return tied;
    }
    let live = scan.caller.live_mentions();
    let mut named: Vec<_> = live.flat_map(|it| it.schemas()).copied().collect();
    named.sort_unstable();
    named.dedup();
    let sender = Sender {
        scan,
        entries,
        options,
        named,
    };
    for candidate in &scan.candidates {
        sender.add(candidate, &mut tied);
    }
    tied
}

impl Sender<'_> {
    fn add(&self, candidate: &Candidate, tied: &mut Tied) {
        let is_xpath = match candidate.route {
            Route::WithSchema(key) => self.scan.mention_at.contains_key(&key),
            // A mere word may be the name of a stored procedure.
            Route::Command => {
                xpath::is_evident(&candidate.string)
                    || (self.scan.sends_xpath && first_element(&candidate.string).is_some())
            }
            Route::Unknown => false,
        };
        let (texts, is_whole) = match xpath::read(&candidate.string) {
            Some(StringContent::Whole(text)) => (vec![text], !candidate.varies),
            Some(StringContent::Guessed(texts)) => (texts, false),
            None if is_xpath => {
                let cause = match parse(&candidate.string) {
                    Err(refused) if !candidate.string.contains(HOLE) => refused.message,
                    _ => "the code builds it in a way that cannot be followed".into(),
                };
                return tied
                    .notes
                    .push(self.unverified(candidate, &cause, "unreadable-query"));
            }
            None => return,
        };
        let Some(first) = first_element(&texts[0]) else {
            return;
        };
        let (schemas, is_sure) = self.schemas(candidate, first, is_xpath);
        if schemas.is_empty() && is_xpath {
            let cause = "it is not clear which schema it is for";
            tied.notes
                .push(self.unverified(candidate, cause, "query-of-unknown-schema"));
        }
        for text in &texts {
            let query = self.query(text, candidate, !(is_whole && is_sure && is_xpath));
            tied.queries
                .extend(schemas.iter().map(|schema| (*schema, query.clone())));
        }
    }

    /// The schemas that a query may be for, and whether the code leaves no doubt.
    fn schemas(&self, candidate: &Candidate, first: &str, is_xpath: bool) -> (Vec<usize>, bool) {
        let given = self.given(candidate);
        let given_schemas = match given {
            Some(NamedFile::Schemas(schemas)) => few(schemas),
            _ => &[],
        };
        let mut fitting = given_schemas.to_vec();
        fitting.retain(|schema| self.entries.has(*schema, first));
        let named = &self.entries.declaring_among(first, &self.named);

        if let Route::WithSchema(_) = candidate.route {
            let is_sure = given_schemas.len() == 1 && fitting.len() == 1;
            let schemas = if fitting.is_empty() {
                given_schemas
            } else {
                &fitting
            };
            return (schemas.to_vec(), is_sure);
        }
        if !fitting.is_empty() && (named.len() == 1 || few(named).is_empty()) {
            let is_sure = given_schemas.len() == 1 && named.len() <= 1;
            return (fitting, is_sure);
        }
        let is_set = !self.scan.schema_settings.is_empty();
        let declaring = || few(self.entries.declaring(first));
        let schemas = if is_xpath && given.is_none() && !declaring().is_empty() && is_set {
            // The command's schema comes from a setting, so it need not be one that this file
            // names.
            declaring()
        } else if !named.is_empty() {
            few(named)
        } else if is_xpath
            && matches!(
                given,
                Some(NamedFile::Schemas(_) | NamedFile::Missing | NamedFile::Outside)
            )
        {
            given_schemas
        } else if is_xpath || (self.scan.uses_sqlxml && candidate.string.contains('[')) {
            // The schema's name comes from a setting, or from another file.
            declaring()
        } else {
            &[]
        };
        (schemas.to_vec(), false)
    }

    /// The schema that is named with a query, or was last given to a command before it, or else is
    /// first given.
    fn given(&self, candidate: &Candidate) -> Option<&NamedFile> {
        let settings = &self.scan.schema_settings;
        let mention = match candidate.route {
            Route::WithSchema(key) => *self.scan.mention_at.get(&key)?,
            _ => {
                let next = settings.partition_point(|(at, _)| *at < candidate.at);
                settings.get(next.saturating_sub(1))?.1?
            }
        };
        Some(&self.scan.caller.mentions[mention].target)
    }

    fn query(&self, text: &str, candidate: &Candidate, guessed: bool) -> Query {
        let span = self.scan.caller.source.span(candidate.range.clone());
        let mut query = Query::user(text, Some(span), self.options);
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
            if let Some(uri) = self.scan.namespaces.get(prefix) {
                query.namespaces.insert(prefix.into(), uri.clone());
            }
            // The prefix may be bound in a way that is not seen. One that starts with a digit is a
            // time of day.
            query.guessed |=
                prefix.starts_with(char::is_alphabetic) && !query.namespaces.contains_key(prefix);
        }
        query
    }

    fn unverified(&self, candidate: &Candidate, cause: &str, case: &'static str) -> Finding {
        let span = self.scan.caller.source.span(candidate.range.clone());
        let written = &span.source.text[span.range()];
        let message = format!("this query was not checked: {cause}");
        let help = "to check it, put it in a file NAME.xpath beside its schema";
        let finding = rules::UNRESOLVED_SCHEMA.at(&span, message, help);
        finding.at_level(Level::Note).about([written]).case(case)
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
