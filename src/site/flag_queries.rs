//! The queries that were given by flag, and which schemas they apply to.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::diagnostics::{Diff, Error, FileKind, FileReport, Finding, Origin, Verdict};
use crate::input::source::Source;
use crate::options::Options;
use crate::query::xpath::{self, Query, Refused};
use crate::schema::Model;

pub struct FlagQueries {
    queries: Vec<Query>,
    /// For each query, whether some schema has taken it.
    taken: Vec<AtomicBool>,
    /// Positions in `queries`, by the local name of their first element.
    by_first_element: HashMap<String, Vec<usize>>,
    /// With one schema in the run, every query is meant for it.
    for_all: bool,
    notes: Vec<Finding>,
}

/// The local name of the element that a query starts at.
pub fn first_element(query: &str) -> Option<&str> {
    let path = xpath::parse(query).ok()?;
    Some(path.steps.first()?.name?.local)
}

impl FlagQueries {
    pub fn new(options: &Options, for_all: bool) -> Result<Self, Error> {
        let texts = options.queries.iter();
        let mut queries: Vec<_> = texts.map(|text| Query::user(text, None, options)).collect();
        let mut notes = Vec::new();
        for path in &options.query_files {
            let source = Source::read(path).map_err(|cause| Error::path(path, cause))?;
            notes.extend(Finding::guessed_encoding(&source));
            queries.extend(Query::list(&source, options));
        }
        let named = |at: usize| Some((first_element(&queries[at].text)?.into(), at));
        Ok(Self {
            by_first_element: (0..queries.len()).filter_map(named).into_group_map(),
            taken: queries.iter().map(|_| AtomicBool::new(false)).collect(),
            queries,
            for_all,
            notes,
        })
    }

    pub fn all(&self) -> impl Iterator<Item = &Query> {
        self.queries.iter()
    }

    /// `own`, and the queries that start at an element of the schema.
    pub fn with(&self, own: &[Query], schema: &Model) -> Vec<Query> {
        let mut queries = own.to_vec();
        if self.queries.is_empty() {
            return queries;
        }
        // `--queries` may name the very file that is found automatically.
        let listed = own.iter().filter(|query| query.origin == Origin::User);
        let listed: FxHashSet<_> = listed.map(|query| &query.text).collect();
        for at in self.applying_to(schema) {
            let query = &self.queries[at];
            self.taken[at].store(true, Ordering::Relaxed);
            if !listed.contains(&query.text) {
                queries.push(query.clone());
            }
        }
        queries
    }

    fn applying_to(&self, schema: &Model) -> BTreeSet<usize> {
        if self.for_all {
            return (0..self.queries.len()).collect();
        }
        let mut positions = BTreeSet::new();
        for (name, span) in schema.top_level() {
            // In the schema's own file, an element in another namespace is a fault worth showing.
            let is_own = Arc::ptr_eq(&span.source, &schema.span().source);
            let fits = |at: &&usize| is_own || starts_in(&self.queries[**at], &name.namespace);
            let starting_here = self.by_first_element.get(&*name.local);
            positions.extend(starting_here.into_iter().flatten().filter(fits));
        }
        positions
    }

    /// Reports for the queries that no schema took: otherwise they would seem to have been checked.
    pub fn leftovers(self) -> Vec<FileReport> {
        let mut files = BTreeMap::new();
        for (query, taken) in self.queries.into_iter().zip(self.taken) {
            if self.for_all || taken.into_inner() {
                continue;
            }
            let file = file_finding(&mut files, query.refusal(&why_left(&query.text)));
            file.verdict = Some(Verdict::Refused);
            let refused = query.report(Verdict::Refused, Diff::default());
            file.queries.push(refused);
        }
        for note in self.notes {
            file_finding(&mut files, note);
        }
        files.into_values().collect()
    }
}

/// Whether the first element of a query is in a namespace.
fn starts_in(query: &Query, namespace: &str) -> bool {
    let path = xpath::parse(&query.text).ok();
    let Some(prefix) = path.and_then(|path| path.steps.first()?.name?.prefix) else {
        return namespace.is_empty();
    };
    let bound = query.namespaces.get(prefix);
    bound.is_none_or(|uri| uri == namespace)
}

fn why_left(query: &str) -> Refused {
    if let Err(refused) = xpath::parse(query) {
        return refused;
    }
    let name = first_element(query).unwrap_or("that this query needs");
    let message = format!("no schema of this run has the top-level element {name}");
    let help = "check the name, or add the schema to the run";
    Refused::new(&(0..query.len()), message, help)
}

/// Puts a finding in the report of its file, and returns that.
fn file_finding(files: &mut BTreeMap<String, FileReport>, finding: Finding) -> &mut FileReport {
    let file = files
        .entry(finding.location.path.clone())
        .or_insert_with_key(|path| FileReport::of_flag(Path::new(path), FileKind::Queries));
    file.findings.push(finding);
    file
}
