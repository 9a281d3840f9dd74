//! Tables and columns that the database lacks.

use rustc_hash::FxHashSet;

use super::key_columns;
use crate::audit::Audit;
use crate::database::Relation;
use crate::database::catalog::Catalog;
use crate::diagnostics::{Finding, nearest, rules};
use crate::input::source::Span;
use crate::view::Rows;

pub fn check(audit: &Audit, findings: &mut Vec<Finding>) {
    let Some(catalog) = audit.catalog else { return };
    let mut checked = FxHashSet::default();
    for place in &audit.places {
        let node = place.node;
        let own = node
            .value
            .iter()
            .map(|value| &value.column)
            .chain(&node.overflow);
        let mut columns = key_columns(*place);
        columns.extend(own.filter_map(|column| Some((place.table()?, column))));

        let mapped = if let Rows::Table { relation, .. } = &node.rows {
            Some(relation)
        } else {
            None
        };
        for relation in mapped
            .into_iter()
            .chain(columns.iter().map(|(relation, _)| *relation))
        {
            findings.extend(
                checked
                    .insert(relation)
                    .then(|| table(catalog, relation, &node.span))
                    .flatten(),
            );
        }
        for (relation, column) in columns {
            let Some(known) = catalog
                .table(relation)
                .and_then(|table| table.columns.as_ref())
            else {
                continue;
            };
            if known.iter().all(|listed| listed.name != *column) {
                let near = nearest(
                    column.as_str(),
                    known.iter().map(|listed| listed.name.as_str()),
                );
                let help = near.map_or("correct the name, or refresh the catalog".into(), |near| {
                    format!("did you mean {near}?")
                });
                findings.push(rules::MISSING_COLUMN.at(
                    &node.span,
                    format!("{relation} has no column {column}, which {node} needs"),
                    help,
                ));
            }
        }
    }
}

fn table(catalog: &Catalog, relation: &Relation, span: &Span) -> Option<Finding> {
    let unknown = |cause: &str| {
        let help = "an export of INFORMATION_SCHEMA.COLUMNS from its database lists them";
        Some(rules::COLUMNS_UNKNOWN.at(
            span,
            format!("the columns of {relation} were not checked: {cause}"),
            help,
        ))
    };
    match catalog.table(relation) {
        Some(found) if found.columns.is_some() => None,
        Some(found) => unknown(if found.is_view {
            "the view's definition does not show them"
        } else {
            "the script does not show them"
        }),
        None if !catalog.covers(relation) => {
            unknown("it is in a database that the catalog does not describe")
        }
        None => {
            let name = relation.name.as_str();
            let near = nearest(name, catalog.tables().map(|table| table.name.name.as_str()));
            let holds = |listed: &str| listed.to_lowercase().contains(&name.to_lowercase());
            let meant = catalog.tables().map(|table| &table.name).find(|listed| {
                near.map_or(holds(listed.name.as_str()), |near| {
                    near == listed.name.as_str()
                })
            });
            let help = meant.map_or(
                "correct sql:relation, or refresh the catalog".into(),
                |meant| format!("did you mean {meant}?"),
            );
            Some(rules::MISSING_TABLE.at(
                span,
                format!("the database has no table or view {relation}"),
                help,
            ))
        }
    }
}
