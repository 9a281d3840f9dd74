//! What the catalog and the user's queries say about the types of nodes.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::input::source::SpanKey;
use crate::options::{Options, TypePolicy};
use crate::query::sql;
use crate::query::sql::Conversions;
use crate::query::xpath::Query;
use crate::types::{SqlType, XdrType};
use crate::view::{Value, View};

/// Nodes are known by the span of their reference.
#[derive(Default)]
pub struct Columns {
    /// The column's type in the catalog. `None` if the node maps columns of different types in different places.
    pub types: FxHashMap<SpanKey, Option<SqlType>>,
    /// Nodes whose natural type would change a query, each with that query.
    pub keep_untyped: FxHashMap<SpanKey, String>,
    /// Nodes whose column is also mapped with a type that says something else, so that none can be inferred.
    pub contested: FxHashSet<SpanKey>,
}

impl Columns {
    /// `view` is the XDR's, with the catalog's types learnt.
    pub fn survey(view: &View, queries: &[Query], options: &Options) -> Self {
        let mut columns = Self::default();
        for node in view
            .places()
            .map(|place| place.node)
            .filter(|_| options.catalog.is_some())
        {
            if let Some(Value {
                datatype: None,
                sql_type: Some(listed),
                ..
            }) = &node.value
            {
                let known = columns
                    .types
                    .entry(node.span.key())
                    .or_insert_with(|| Some(listed.clone()));
                known.take_if(|known| known != listed);
            }
        }
        if options.types == TypePolicy::Infer {
            columns.contested = contested(view);
        }
        for query in queries {
            for (node, coercion) in sql::plan(view, query).compared {
                let Some(
                    value @ Value {
                        xsd_type: None,
                        sql_type: Some(sql_type),
                        ..
                    },
                ) = &node.value
                else {
                    continue;
                };
                let Some(natural) = sql_type.base.natural() else {
                    continue;
                };
                let typed = Value {
                    typing: natural.typing(),
                    ..value.clone()
                };
                if Conversions::normal(value, Some(sql_type))
                    .differ(&Conversions::normal(&typed, Some(sql_type)), coercion)
                {
                    columns
                        .keep_untyped
                        .entry(node.span.key())
                        .or_insert_with(|| query.text.clone());
                }
            }
        }
        columns
    }
}

fn contested(view: &View) -> FxHashSet<SpanKey> {
    let mut claims: FxHashMap<_, Vec<_>> = FxHashMap::default();
    for place in view.places() {
        let (Some(value), Some(table)) = (&place.node.value, place.table()) else {
            continue;
        };
        let implied = || XdrType::parse(value.type_name.as_deref()?)?.implied_sql();
        if let Some(base) = value
            .sql_type
            .as_ref()
            .map(|known| known.base)
            .or_else(implied)
        {
            claims
                .entry((table, &value.column))
                .or_default()
                .push((base, place.node.span.key()));
        }
    }
    let at_odds = claims
        .into_values()
        .filter(|claims| claims.iter().any(|(base, _)| *base != claims[0].0));
    at_odds.flatten().map(|(_, node)| node).collect()
}
