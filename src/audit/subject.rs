//! A mapping schema under audit, with how the site uses it. That decides how much a hazard matters.

use std::collections::HashMap;

use itertools::Itertools;

use crate::database::catalog::{Catalog, Table};
use crate::database::{Ident, Relation};
use crate::diagnostics::{Finding, Level, Rule};
use crate::input::source::SpanKey;
use crate::options::Options;
use crate::query::sql::{self, Plan};
use crate::query::xpath::Query;
use crate::site::Site;
use crate::site::template::{Sent, Updategram, Usage};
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
    /// These uses, and those in `usage`.
    fn with(self, usage: &Usage) -> Self {
        Self {
            queried: self.queried || usage.is_read(),
            may_be_queried: self.may_be_queried || usage.is_read() || usage.may_be_queried,
            bulk_loaded: self.bulk_loaded || usage.bulk_loaded,
            updated: self.updated || usage.is_updated(),
            updated_by_code: self.updated_by_code || usage.sends_updategrams,
            ..self
        }
    }

    /// The uses of each file of a site. A schema that another includes or links to shares that
    /// one's.
    pub fn of_files(site: &Site) -> Vec<Self> {
        let files = &site.files;
        let mut all = vec![Self::default(); files.len()];
        for (whole, file) in files.iter().enumerate() {
            let mut pending = vec![whole];
            while let Some(part) = pending.pop() {
                let joined = all[part].with(&file.usage);
                if joined != all[part] {
                    all[part] = joined;
                    pending.extend(&files[part].loads);
                }
            }
        }
        let callers = files.iter().filter_map(|file| file.caller.as_ref());
        let unknown: Vec<_> = callers.flat_map(|it| &it.unknown_schema).collect();
        let only_loads = !unknown.is_empty()
            && unknown.iter().all(|schema| schema.is_load)
            && !all.iter().any(|uses| uses.may_be_queried);
        for uses in &mut all {
            uses.probably_loaded = only_loads;
        }
        all
    }

    pub(super) fn is_written(self) -> bool {
        self.bulk_loaded || self.updated
    }

    pub(super) fn is_only_written(self) -> bool {
        (self.is_written() || self.probably_loaded) && !self.may_be_queried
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
    /// What the site's updategrams send, by the place of the node in the schema.
    pub(super) sent: HashMap<SpanKey, Vec<Sent<'a>>>,
}

impl<'a> Audit<'a> {
    /// `of_file` holds the uses of the whole file. An inline schema has its own in `usage`.
    pub fn new(view: &'a View, usage: &'a Usage, of_file: Uses, options: &'a Options) -> Self {
        let updategrams = &usage.updategrams;
        let sent = updategrams.iter().flat_map(|it| it.match_with(view).0);
        let queries = usage.queries.iter();
        Self {
            view,
            places: view.in_use(),
            queries: queries.map(|it| (it, sql::plan(view, it))).collect(),
            updategrams,
            options,
            catalog: options.catalog.as_ref(),
            uses: of_file.with(usage),
            sent: sent.into_group_map_by(|sent| sent.place.node.span.key()),
        }
    }

    /// What the site's updategrams send to one node.
    pub(super) fn sent_to(&self, node: &Node) -> impl Iterator<Item = &Sent<'a>> {
        self.sent.get(&node.span.key()).into_iter().flatten()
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
        self.uses.bulk_loaded || self.uses.updated_by_code || self.sent_to(node).next().is_some()
    }

    /// A hazard of reading is a note for a schema that the site only writes through.
    pub(super) fn hazard_of_reading(&self, finding: Finding) -> Finding {
        finding.note_unless(!self.uses.is_only_written())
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
        finding.note_unless(self.uses.bulk_loaded)
    }
}

impl Rule {
    /// A finding at a node, whose name is the first in its identity.
    pub(super) fn of_node(&self, node: &Node, message: String, help: &str) -> Finding {
        self.at(&node.span, message, help).about([node])
    }
}

impl Finding {
    /// The finding, as a note unless something shows that it does harm.
    pub(super) fn note_unless(self, does_harm: bool) -> Self {
        if does_harm {
            self
        } else {
            self.at_level(Level::Note).may_fail()
        }
    }
}
