//! What the view, the catalog and the user's queries say about the column behind each node.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::database::{Ident, Relation};
use crate::input::source::SpanKey;
use crate::options::{Options, TypePolicy};
use crate::query::conversions::Conversions;
use crate::query::sql;
use crate::query::xpath::Query;
use crate::types::{SqlBase, SqlType, XdrType};
use crate::view::{Place, Value, View};

/// The facts about the nodes that could gain a type or a `sql:datatype`, by the span of their
/// reference.
#[derive(Default)]
pub struct Columns(FxHashMap<SpanKey, ColumnFacts>);

/// What is known of a node, over all the tables that its type is used with.
#[derive(Default)]
pub(super) struct ColumnFacts {
    /// The type that its `sql:datatype` gives.
    pub stated: Option<SqlType>,
    pub listed: Listed,
    /// Whether `key-fields`, a relationship or the catalog's primary key names its column.
    pub is_key: bool,
    /// A query that its natural type would change.
    pub changed_query: Option<String>,
    /// Whether another node maps its column with a type that implies another SQL type.
    pub is_contested: bool,
}

/// The catalog's type for a node without `sql:datatype`.
#[derive(Default, PartialEq)]
pub(super) enum Listed {
    #[default]
    Nowhere,
    As(SqlType),
    /// It maps columns of different types.
    Variously,
    /// The catalog has the type of some of its columns, but not of all.
    InPart,
}

type TableColumn<'v> = (&'v Relation, &'v Ident);

impl Columns {
    /// `view` is the XDR's, with the catalog's types learnt.
    pub fn survey(view: &View, queries: &[Query], options: &Options) -> Self {
        let infers = options.types == TypePolicy::Infer;
        let mut columns = Self::default();
        for place in view.places() {
            if let Some(value) = &place.node.value
                && (value.sql_type.is_some() || infers)
            {
                columns.add(place.node.span.key(), value);
            }
        }
        if columns.0.is_empty() {
            return columns;
        }
        if options.catalog.is_some() {
            columns.mark_unlisted(view);
        }
        columns.mark_columns(view, options);
        for query in queries {
            columns.mark_compared(view, query);
        }
        columns
    }

    pub(super) fn get(&self, node: SpanKey) -> Option<&ColumnFacts> {
        self.0.get(&node)
    }

    fn add(&mut self, node: SpanKey, value: &Value) {
        let facts = self.0.entry(node).or_default();
        let Some(here) = &value.sql_type else { return };
        match &facts.listed {
            _ if value.datatype.is_some() => facts.stated = Some(here.clone()),
            Listed::Nowhere => facts.listed = Listed::As(here.clone()),
            Listed::As(elsewhere) if elsewhere != here => facts.listed = Listed::Variously,
            _ => {}
        }
    }

    /// A type that is known for one table says nothing about another.
    fn mark_unlisted(&mut self, view: &View) {
        for place in view.in_use() {
            if let Some(value) = &place.node.value
                && value.sql_type.is_none()
                && let Some(facts) = self.0.get_mut(&place.node.span.key())
                && matches!(facts.listed, Listed::As(_))
            {
                facts.listed = Listed::InPart;
            }
        }
    }

    fn mark_columns(&mut self, view: &View, options: &Options) {
        let named = named_keys(view);
        let is_primary = |(table, column): TableColumn| {
            let listed = options.catalog.as_ref().and_then(|it| it.table(table));
            let key = listed.and_then(|listed| listed.primary_key.as_ref());
            key.is_some_and(|key| key.contains(column))
        };
        let contested = (options.types == TypePolicy::Infer).then(|| contested(view));
        for place in view.places() {
            if let Some(column) = column_of(place)
                && let Some(facts) = self.0.get_mut(&place.node.span.key())
            {
                facts.is_key |= named.contains(&column) || is_primary(column);
                facts.is_contested |= contested.iter().any(|it| it.contains(&column));
            }
        }
    }

    fn mark_compared(&mut self, view: &View, query: &Query) {
        for (node, coercion) in sql::plan(view, query).compared {
            if let Some(untyped) = node.value.as_ref().filter(|value| value.xsd_type.is_none())
                && let Some(natural) = untyped.sql_type.as_ref().and_then(|it| it.base.natural())
                && let Some(facts) = self.0.get_mut(&node.span.key())
            {
                let mut typed = untyped.clone();
                typed.typing = natural.typing();
                let normal = |value| Conversions::normal(value, untyped.sql_type.as_ref());
                if normal(untyped).differ(&normal(&typed), coercion) {
                    facts
                        .changed_query
                        .get_or_insert_with(|| query.text.clone());
                }
            }
        }
    }
}

fn column_of(place: Place<'_>) -> Option<TableColumn<'_>> {
    Some((place.table()?, &place.node.value.as_ref()?.column))
}

/// The SQL type that a node's column has, or that its `dt:type` implies.
fn claimed_type(value: &Value) -> Option<SqlBase> {
    match &value.sql_type {
        Some(known) => Some(known.base),
        None => XdrType::parse(value.type_name.as_deref()?)?.implied_sql(),
    }
}

/// The columns for which two nodes claim different types.
fn contested(view: &View) -> FxHashSet<TableColumn<'_>> {
    let mut claims = FxHashMap::default();
    let mut contested = FxHashSet::default();
    for place in view.places() {
        if let Some(column) = column_of(place)
            && let Some(base) = place.node.value.as_ref().and_then(claimed_type)
            && *claims.entry(column).or_insert(base) != base
        {
            contested.insert(column);
        }
    }
    contested
}

/// The columns that `key-fields` and relationships name.
fn named_keys(view: &View) -> FxHashSet<TableColumn<'_>> {
    let mut keys = FxHashSet::default();
    for place in view.places() {
        if let Some(table) = place.table() {
            keys.extend(place.node.keys.iter().map(|column| (table, column)));
        }
        for join in place.node.rows.joins() {
            for (parent, child) in join.pairs() {
                keys.insert((&join.parent, parent));
                keys.insert((&join.child, child));
            }
        }
    }
    keys
}
