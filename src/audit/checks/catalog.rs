//! Tables and columns that the database lacks, and columns that a bulk load must fill.

use rustc_hash::FxHashSet;

use super::key_columns;
use crate::audit::Audit;
use crate::database::catalog::Catalog;
use crate::database::{Ident, Relation};
use crate::diagnostics::{Finding, Level, nearest, rules};
use crate::shred::unfilled_columns;
use crate::view::{Node, Place, View};

pub fn check(audit: &Audit, findings: &mut Vec<Finding>) {
    let Some(catalog) = audit.catalog else { return };
    if audit.uses.bulk_loaded || audit.uses.probably_loaded {
        for (node, table, column) in unfilled_columns(audit.view, catalog) {
            let finding = no_data(node, &table, &column);
            findings.push(audit.failure_of_loading(finding));
        }
    }
    check_names(&audit.places, catalog, findings);
}

/// What a conversion says about the catalog: a warning for each table or column that it lacks, or
/// one note if it has none of the tables and so gives the schema no types.
pub fn missing_in_catalog(view: &View, catalog: &Catalog) -> Vec<Finding> {
    let tables = || view.places().filter_map(|place| place.table());
    if tables().next().is_some() && tables().all(|table| catalog.table(table).is_none()) {
        let message = "the catalog has none of this schema's tables";
        let help = "`xdr2xsd audit` suggests similar names";
        let finding = rules::MISSING_TABLE.at(&view.span, message, help);
        return vec![finding.case("none-listed").at_level(Level::Note)];
    }
    let mut findings = Vec::new();
    check_names(&view.in_use(), catalog, &mut findings);
    let errors = findings.into_iter().filter(Finding::is_error);
    errors.map(|it| it.at_level(Level::Warning)).collect()
}

fn check_names(places: &[Place], catalog: &Catalog, findings: &mut Vec<Finding>) {
    let mut checked = FxHashSet::default();
    for place in places {
        let node = place.node;
        let mut columns = key_columns(*place);
        if let Some(table) = place.table() {
            let mapped = node.value.as_ref().map(|value| &value.column);
            let own = mapped.into_iter().chain(&node.overflow);
            columns.extend(own.map(|column| (table, column)));
            if checked.insert(table) {
                findings.extend(check_table(catalog, table, node));
            }
        }
        for (table, column) in columns {
            if checked.insert(table) {
                findings.extend(check_table(catalog, table, node));
            }
            findings.extend(check_column(catalog, table, column, node));
        }
    }
}

fn no_data(node: &Node, table: &Relation, column: &Ident) -> Finding {
    let message =
        format!("loading {node} fails: nothing fills {column}, which is NOT NULL in {table}");
    let help = format!("map {column} in the schema, or give the column a default in the database");
    let finding = rules::UNFILLED_COLUMN.at(&node.span, message, help);
    finding.about([table.to_string(), column.to_string()])
}

fn check_column(
    catalog: &Catalog,
    table: &Relation,
    column: &Ident,
    node: &Node,
) -> Option<Finding> {
    let known = catalog.table(table)?.columns.as_ref()?;
    if known.iter().any(|listed| listed.name == *column) {
        return None;
    }
    let names = || known.iter().map(|listed| listed.name.as_str());
    let help = match nearest(column.as_str(), names()) {
        _ if names().any(|name| differs_in_spaces(name, column.as_str())) => ODD_SPACE.into(),
        Some(near) => format!("did you mean {near}?"),
        None => "fix the name, or update the catalog".into(),
    };
    let message = format!("{table} has no column {column}, which {node} needs");
    let finding = rules::MISSING_COLUMN.at(&node.span, message, help);
    Some(finding.about([table.to_string(), column.to_string(), node.to_string()]))
}

fn check_table(catalog: &Catalog, table: &Relation, node: &Node) -> Option<Finding> {
    let (case, cause) = match catalog.table(table) {
        Some(found) if found.columns.is_some() => return None,
        Some(found) if found.is_view => ("view", "the view's definition does not show them"),
        Some(_) => ("script", "the script does not show them"),
        None if catalog.covers(table) => return Some(missing_table(catalog, table, node)),
        None => (
            "database",
            "it is in a database that the catalog does not describe",
        ),
    };
    let message = format!("the columns of {table} were not checked: {cause}");
    let help = "give --catalog an export of INFORMATION_SCHEMA.COLUMNS from its database";
    let finding = rules::COLUMNS_UNKNOWN.at(&node.span, message, help);
    Some(finding.about([table]).case(case))
}

fn missing_table(catalog: &Catalog, table: &Relation, node: &Node) -> Finding {
    let name = table.name.as_str();
    let listed = || catalog.tables().map(|listed| &listed.name);
    let near = nearest(name, listed().map(|other| other.name.as_str()));
    let part = name.to_lowercase();
    let meant = listed().find(|other| match near {
        Some(near) => other.name.as_str() == near,
        None => other.name.as_str().to_lowercase().contains(&part),
    });
    let help = match meant {
        _ if listed().any(|other| differs_in_spaces(other.name.as_str(), name)) => ODD_SPACE.into(),
        Some(meant) => format!("did you mean {meant}?"),
        None => "fix sql:relation, or update the catalog".into(),
    };
    let message = format!("the database has no table or view {table}");
    let finding = rules::MISSING_TABLE.at(&node.span, message, help);
    finding.about([table])
}

const ODD_SPACE: &str =
    "the catalog has this name, but one of the two has a no-break space; retype it";

fn differs_in_spaces(first: &str, second: &str) -> bool {
    let plain = |name: &str| name.replace(char::is_whitespace, " ").to_lowercase();
    let has_odd_space = |name: &str| name.contains(|c: char| c.is_whitespace() && c != ' ');
    (has_odd_space(first) || has_odd_space(second)) && plain(first) == plain(second)
}
