//! What the test takes from one comparison of two schemas.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::check::Check;
use super::manifest::{Input, digest, digest_of_file};
use super::schemas::TestedSchema;
use crate::database::{Ident, Relation};
use crate::diagnostics::{Error, Finding, Level, rules};
use crate::options::Options;
use crate::query::sql::SCHEMA_PREFIX;
use crate::query::xpath::Query;
use crate::schema::Mapping;
use crate::view::{Node, View};

/// A comparison that has just been made.
pub struct Compared<'a> {
    /// The old, then the new.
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
    /// Holds only the queries until [`resolve`] adds the digests.
    pub(super) inputs: BTreeSet<Input>,
    pub(super) data: Vec<PathBuf>,
    /// The columns that a load can fill under either schema.
    pub(super) tables: Vec<(Relation, BTreeSet<Ident>)>,
    pub(super) checks: Vec<Check>,
}

impl Pair {
    pub fn new([old, new]: [TestedSchema; 2], compared: &Compared) -> Self {
        let queries = compared.queries.iter().map(Query::with_bindings);
        let mut tables = Vec::new();
        if !compared.data.is_empty() {
            tables = mapped_columns(compared.mappings.map(|mapping| &mapping.view));
        }
        Self {
            old,
            new,
            inputs: queries.map(Input::Query).collect(),
            data: compared.data.iter().map(PathBuf::from).collect(),
            tables,
            checks: Vec::new(),
        }
    }

    pub(super) fn names(&self) -> (&str, &str) {
        (&self.old.name, &self.new.name)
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
            if entry.span.source.path != compared.mappings[0].model.span().source.path {
                let counterparts = views[1].entries_named(&entry.name.local);
                let both = counterparts.into_iter().chain([entry]);
                check.libraries = both.map(|it| it.span.source.path.clone()).collect();
            }
            self.checks.push(check);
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
    let mut tables: FxHashMap<Relation, BTreeSet<Ident>> = FxHashMap::default();
    for place in views.into_iter().flat_map(View::places) {
        let node = place.node;
        if let Some(table) = place.table() {
            let columns = tables.entry(table.clone()).or_default();
            columns.extend(node.value.iter().map(|value| value.column.clone()));
            columns.extend(node.limit.iter().map(|limit| limit.column.clone()));
            columns.extend(node.overflow.clone());
        }
        for join in node.rows.joins() {
            let parent = tables.entry(join.parent.clone()).or_default();
            parent.extend(join.parent_key.iter().cloned());
            let child = tables.entry(join.child.clone()).or_default();
            child.extend(join.child_key.iter().cloned());
        }
    }
    tables.retain(|_, columns| !columns.is_empty());
    let mut tables = Vec::from_iter(tables);
    tables.sort_by_cached_key(|(table, _)| table.to_string());
    tables
}

/// Sorts the pairs, merges those of the same two schemas, and reads the files that they depend on.
pub fn resolve(mut pairs: Vec<Pair>, options: &Options) -> Result<Vec<Pair>, Error> {
    pairs.sort_by(|a, b| (a.names(), &a.inputs).cmp(&(b.names(), &b.inputs)));
    pairs.dedup_by(|later, first| {
        let is_same = later.names() == first.names();
        if is_same {
            first.inputs.append(&mut later.inputs);
            first.checks.append(&mut later.checks);
        }
        is_same
    });

    let settings: String = options.loader_settings().map(|it| it.to_string()).collect();
    // A library or a data file is read once.
    let mut known: FxHashMap<PathBuf, String> = FxHashMap::default();
    let mut digest_of = |files: &[PathBuf], text: Option<&str>| {
        let mut all = String::new();
        for path in files {
            if !known.contains_key(path) {
                let digest = digest_of_file(path).map_err(|cause| Error::io(path, &cause))?;
                known.insert(path.clone(), digest);
            }
            all += &known[path];
        }
        Ok::<_, Error>(digest(all + text.unwrap_or_default()))
    };
    for pair in &mut pairs {
        let old = digest_of(&pair.old.files, pair.old.markup.as_deref())?;
        let new = digest_of(&pair.new.files, pair.new.markup.as_deref())?;
        pair.inputs.extend([Input::Old(old), Input::New(new)]);
        for path in &pair.data {
            let digest = digest_of(std::slice::from_ref(path), Some(&settings))?;
            pair.inputs.insert(Input::Data(file_name(path), digest));
        }
    }
    Ok(pairs)
}

pub fn file_name(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default();
    name.to_string_lossy().into_owned()
}
