//! A mapping schema under audit, with how the site uses it. That decides how much a hazard matters.

use rustc_hash::FxHashSet;

use crate::database::catalog::{Catalog, Table};
use crate::database::{Ident, Relation};
use crate::diagnostics::{Finding, Level};
use crate::input::source::SpanKey;
use crate::options::Options;
use crate::query::sql::{self, Plan};
use crate::query::xpath::Query;
use crate::shred::{Updategram, UpdategramNode};
use crate::site::Site;
use crate::site::template::Usage;
use crate::types::SqlType;
use crate::view::{Node, Place, Value, View};

/// The ways in which a site is seen to use a schema, itself or through one that includes it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Uses {
    pub queried: bool,
    /// By a known query, or by a command whose query is known only when it runs.
    pub may_be_queried: bool,
    pub bulk_loaded: bool,
    /// By any updategram or DiffGram.
    pub updated: bool,
    /// By updategrams that code puts together, and that may write any node.
    pub updated_by_code: bool,
    /// Code bulk-loads through a schema that is not known, and the site shows no query at all.
    pub probably_loaded: bool,
}

impl Uses {
    fn of(usage: &Usage) -> Self {
        Self {
            queried: usage.is_read(),
            may_be_queried: usage.is_read() || usage.may_be_queried,
            bulk_loaded: usage.bulk_loaded,
            updated: usage.is_updated(),
            updated_by_code: usage.sends_updategrams,
            probably_loaded: false,
        }
    }

    /// The uses of each file of a site. A schema that another includes or links to shares that
    /// one's.
    pub fn of_files(site: &Site) -> Vec<Self> {
        let files = &site.files;
        let mut all: Vec<_> = files.iter().map(|file| Self::of(&file.usage)).collect();
        let callers = files.iter().filter_map(|file| file.caller.as_ref());
        let unknown: Vec<_> = callers.flat_map(|it| &it.unknown_schema).collect();
        let only_loads = !unknown.is_empty()
            && unknown.iter().all(|schema| schema.is_load)
            && !all.iter().any(|uses| uses.may_be_queried);
        for uses in &mut all {
            uses.probably_loaded = only_loads;
        }
        let mut pending: Vec<_> = (0..files.len()).collect();
        while let Some(whole) = pending.pop() {
            for &part in &files[whole].loads {
                let joined = all[part].and(all[whole]);
                if joined != all[part] {
                    all[part] = joined;
                    pending.push(part);
                }
            }
        }
        all
    }

    pub(super) fn is_written(self) -> bool {
        self.bulk_loaded || self.updated
    }

    pub(super) fn is_only_written(self) -> bool {
        (self.is_written() || self.probably_loaded) && !self.may_be_queried
    }

    fn and(self, other: Self) -> Self {
        Self {
            queried: self.queried || other.queried,
            may_be_queried: self.may_be_queried || other.may_be_queried,
            bulk_loaded: self.bulk_loaded || other.bulk_loaded,
            updated: self.updated || other.updated,
            updated_by_code: self.updated_by_code || other.updated_by_code,
            probably_loaded: self.probably_loaded || other.probably_loaded,
        }
    }
}

/// A view with what the rest of the run shows about it.
pub struct Audit<'a> {
    pub(super) view: &'a View,
    /// The nodes in use.
    pub(super) places: Vec<Place<'a>>,
    /// The site's queries, each with its translation.
    pub(super) queries: Vec<(&'a Query, Plan<'a>)>,
    pub(super) updategrams: &'a [Updategram],
    pub(super) options: &'a Options,
    pub(super) catalog: Option<&'a Catalog>,
    pub(super) uses: Uses,
    /// What the site's updategrams send.
    pub(super) sent: Vec<Sent<'a>>,
    sent_nodes: FxHashSet<SpanKey>,
}

/// An element or attribute of an updategram, with the node of the view that it names.
#[derive(Clone, Copy)]
pub(super) struct Sent<'a> {
    pub data: &'a UpdategramNode,
    pub place: Place<'a>,
}

impl<'a> Audit<'a> {
    /// `of_file` holds the uses of the whole file. An inline schema has its own in `usage`.
    pub fn new(view: &'a View, usage: &'a Usage, of_file: Uses, options: &'a Options) -> Self {
        let sent = sent_nodes(&usage.updategrams, view);
        let queries = usage.queries.iter();
        Self {
            view,
            places: view.in_use(),
            queries: queries
                .map(|query| (query, sql::plan(view, query)))
                .collect(),
            updategrams: &usage.updategrams,
            options,
            catalog: options.catalog.as_ref(),
            uses: Uses::of(usage).and(of_file),
            sent_nodes: sent.iter().map(|sent| sent.place.node.span.key()).collect(),
            sent,
        }
    }

    /// The nodes that map a column.
    pub(super) fn columns(&self) -> impl Iterator<Item = (Place<'a>, &'a Value)> {
        let places = self.places.iter();
        places.filter_map(|place| Some((*place, place.node.value.as_ref()?)))
    }

    pub(super) fn table(&self, name: &Relation) -> Option<&'a Table> {
        self.catalog?.table(name)
    }

    pub(super) fn primary_key(&self, table: &Relation) -> Option<&'a [Ident]> {
        self.table(table)?.primary_key.as_deref()
    }

    /// The type that the catalog gives a column of a node's table, whatever `sql:datatype` says.
    pub(super) fn catalog_type(&self, place: Place, column: &Ident) -> Option<SqlType> {
        self.catalog?.column_type(place.table()?, column)
    }

    /// Whether a bulk load or an updategram of the site can write this node.
    pub(super) fn is_written(&self, node: &Node) -> bool {
        self.uses.bulk_loaded
            || self.uses.updated_by_code
            || self.sent_nodes.contains(&node.span.key())
    }

    /// A hazard of reading is a note for a schema that the site only writes through.
    pub(super) fn hazard_of_reading(&self, finding: Finding) -> Finding {
        note_unless(!self.uses.is_only_written(), finding)
    }

    /// The same for what makes a query fail. It stays a warning while it is only a guess that
    /// nothing queries the schema.
    pub(super) fn failure_of_reading(&self, finding: Finding) -> Finding {
        if self.uses.is_only_written() && !self.uses.is_written() {
            return finding.at_level(Level::Warning).may_fail();
        }
        self.hazard_of_reading(finding)
    }

    /// What makes a bulk load fail is a note if nothing loads, and may fail if that is not known.
    pub(super) fn failure_of_loading(&self, finding: Finding) -> Finding {
        if self.uses.probably_loaded && !self.uses.bulk_loaded {
            return finding.may_fail();
        }
        note_unless(self.uses.bulk_loaded, finding)
    }
}

/// The finding, as a note unless something shows that it does harm.
pub(super) fn note_unless(does_harm: bool, finding: Finding) -> Finding {
    if does_harm {
        finding
    } else {
        finding.at_level(Level::Note).may_fail()
    }
}

fn sent_nodes<'a>(updategrams: &'a [Updategram], view: &'a View) -> Vec<Sent<'a>> {
    let mut found = Vec::new();
    for updategram in updategrams {
        for data in &updategram.rows {
            if let Some(node) = updategram.entry(data, view) {
                let place = Place {
                    node,
                    parent: None,
                    scope: None,
                };
                found.push(Sent { data, place });
            }
        }
    }
    let mut next = 0;
    while let Some(&outer) = found.get(next) {
        next += 1;
        let parent = outer.place.node;
        for data in &outer.data.children {
            if let Some(node) = data.find(view.children(parent).iter()) {
                let place = Place {
                    node,
                    parent: Some(parent),
                    scope: outer.place.table(),
                };
                found.push(Sent { data, place });
            }
        }
    }
    found
}
