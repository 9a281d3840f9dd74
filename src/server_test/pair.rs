//! What the test takes from one comparison of two schemas.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::check::Check;
use super::manifest::{Inputs, digest, digest_of_file};
use super::schemas::{Bundle, SchemaFiles, TestedSchema};
use crate::database::{Ident, Relation};
use crate::diagnostics::{Error, Finding, Level, rules};
use crate::input::source::Span;
use crate::options::Options;
use crate::query::sql::SCHEMA_PREFIX;
use crate::query::xpath::Query;
use crate::schema::Mapping;
use crate::view::{Node, View};

/// A comparison that has just been made. Each array holds the old side, then the new.
pub struct Compared<'a> {
    /// The whole schema elements.
    pub schemas: [&'a Span; 2],
    pub mappings: [&'a Mapping; 2],
    pub queries: &'a [Query],
    /// The findings of the comparison, for their probes.
    pub findings: &'a [Finding],
    /// The bulk-load data that applies to the schemas.
    pub data: Vec<&'a Path>,
}

pub struct Pair {
    pub(super) old: TestedSchema,
    pub(super) new: TestedSchema,
    /// The user's queries, with their bindings.
    queries: BTreeSet<String>,
    pub(super) data: BTreeSet<PathBuf>,
    /// The columns that a load can fill under either schema.
    pub(super) tables: Vec<(Relation, BTreeSet<Ident>)>,
    pub(super) checks: Vec<Check>,
}

/// A pair with what it depends on.
pub struct Resolved {
    pub pair: Pair,
    pub old_files: Bundle,
    pub new_files: Bundle,
    pub inputs: Inputs,
}

impl Pair {
    /// `named` are the two files or folders of the run.
    pub fn new(compared: &Compared, named: [&Path; 2]) -> Option<Self> {
        Some(Self {
            old: TestedSchema::new(compared.schemas[0], named[0])?,
            new: TestedSchema::new(compared.schemas[1], named[1])?,
            queries: compared.queries.iter().map(Query::with_bindings).collect(),
            data: compared.data.iter().map(PathBuf::from).collect(),
            tables: Vec::new(),
            checks: Vec::new(),
        })
    }

    /// Adds what only writing the test needs: a check for each of the user's queries, each probe of
    /// an error or warning, and each entry point.
    pub fn add_checks(&mut self, compared: &Compared) {
        let views = compared.mappings.map(|mapping| &mapping.view);
        let mut queries = compared.queries.to_vec();
        let asked: FxHashSet<_> = compared.queries.iter().map(|query| &query.text).collect();
        for finding in compared.findings {
            if let Some(xpath) = &finding.xpath
                && finding.level >= Level::Warning
                && !asked.contains(xpath)
            {
                queries.push(Query::probe(xpath.clone()));
            }
        }

        let mut assumptions = compared.mappings[0].remarks();
        assumptions.retain(|remark| remark.rule == rules::ASSUMPTION.id);
        for query in &queries {
            self.checks.push(Check::new(query, views, &assumptions));
        }
        for entry in views[0].entries.iter().filter(|entry| !entry.hidden) {
            let mut check = Check::new(&whole_entry(entry), views, &assumptions);
            if entry.span.source.path != compared.schemas[0].source.path {
                let counterparts = views[1].entries_named(&entry.name.local);
                let both = counterparts.into_iter().chain([entry]);
                check.libraries = both.map(|it| it.span.source.path.clone()).collect();
            }
            self.checks.push(check);
        }
        if !self.data.is_empty() {
            self.tables = mapped_columns(views);
        }
    }
}

fn whole_entry(entry: &Node) -> Query {
    let name = &entry.name;
    if name.namespace.is_empty() {
        return Query::probe(format!("/{}", name.local));
    }
    let mut query = Query::probe(format!("/{SCHEMA_PREFIX}:{}", name.local));
    let namespace = name.namespace.to_string();
    query.namespaces.insert(SCHEMA_PREFIX.into(), namespace);
    query
}

fn mapped_columns(views: [&View; 2]) -> Vec<(Relation, BTreeSet<Ident>)> {
    let mut tables: FxHashMap<&Relation, BTreeSet<Ident>> = FxHashMap::default();
    for place in views.into_iter().flat_map(View::places) {
        let node = place.node;
        if let Some(table) = place.table() {
            let columns = tables.entry(table).or_default();
            columns.extend(node.value.iter().map(|value| value.column.clone()));
            columns.extend(node.limit.iter().map(|limit| limit.column.clone()));
            columns.extend(node.overflow.clone());
        }
        for join in node.rows.joins() {
            let parent = tables.entry(&join.parent).or_default();
            parent.extend(join.parent_key.iter().cloned());
            let child = tables.entry(&join.child).or_default();
            child.extend(join.child_key.iter().cloned());
        }
    }
    tables.retain(|_, columns| !columns.is_empty());
    let owned = |(table, columns): (&Relation, _)| (table.clone(), columns);
    let mut tables: Vec<_> = tables.into_iter().map(owned).collect();
    tables.sort_by_cached_key(|(table, _)| table.to_string());
    tables
}

/// Sorts the pairs, merges those of the same two schemas, and reads the files that they depend on.
pub fn resolve(mut pairs: Vec<Pair>, options: &Options) -> Result<Vec<Resolved>, Error> {
    fn names(pair: &Pair) -> (&str, &str) {
        (&pair.old.name, &pair.new.name)
    }
    pairs.sort_by(|a, b| (names(a), &a.queries).cmp(&(names(b), &b.queries)));
    pairs.dedup_by(|later, first| {
        let is_same = names(later) == names(first);
        if is_same {
            first.queries.append(&mut later.queries);
            first.checks.append(&mut later.checks);
        }
        is_same
    });

    let settings: String = options.loader_settings().map(|it| it.to_string()).collect();
    let mut data_digests = BTreeMap::new();
    for path in &options.data {
        let content = digest_of_file(path).map_err(|cause| Error::io(path, &cause))?;
        data_digests.insert(path, digest(content + &settings));
    }
    let mut files = SchemaFiles::default();
    let mut resolved = Vec::new();
    let mut of_libraries = FxHashSet::default();
    for mut pair in pairs {
        let mut seen = FxHashSet::default();
        pair.checks
            .retain(|check| seen.insert(check.query.with_bindings()));
        // An entry point of a shared library is checked through the first schema that loads it.
        pair.checks.retain(|check| {
            let key = || {
                (
                    check.libraries.clone(),
                    check.query.with_bindings(),
                    check.select.clone(),
                )
            };
            check.libraries.is_empty() || of_libraries.insert(key())
        });
        let old_files = files.bundle(&pair.old)?;
        let new_files = files.bundle(&pair.new)?;
        let data = data_digests
            .iter()
            .filter(|(path, _)| pair.data.contains(**path));
        let inputs = Inputs {
            old: old_files.digest.clone(),
            new: new_files.digest.clone(),
            queries: pair.queries.clone(),
            data: data
                .map(|(path, digest)| (digest.clone(), file_name(path)))
                .collect(),
        };
        resolved.push(Resolved {
            pair,
            old_files,
            new_files,
            inputs,
        });
    }
    Ok(resolved)
}

pub fn file_name(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default();
    name.to_string_lossy().into_owned()
}
