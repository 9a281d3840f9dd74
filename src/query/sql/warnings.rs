//! Warns about a statement that SQL Server would reject.

use rustc_hash::FxHashMap;

use super::rejections::rejections;
use super::tree::Statement;
use crate::database::catalog::Catalog;
use crate::database::{Ident, Relation};
use crate::diagnostics::{Finding, Level, rules};
use crate::query::xpath::Query;
use crate::view::View;

/// A warning for each thing in a query's statement that the server rejects. A column has the type
/// that the catalog gives it, or else the one that any node of the view does.
pub fn warnings(
    view: &View,
    query: &Query,
    statement: &Statement,
    catalog: Option<&Catalog>,
) -> Vec<Finding> {
    let mut stated = FxHashMap::default();
    for place in view.places() {
        if let (Some(table), Some(value)) = (place.table(), &place.node.value)
            && let Some(sql_type) = &value.sql_type
        {
            stated.entry((table, &value.column)).or_insert(sql_type);
        }
    }
    let type_of = |table: &Relation, column: &Ident| {
        let listed = catalog.and_then(|catalog| catalog.column_type(table, column));
        listed.or_else(|| stated.get(&(table, column)).copied().cloned())
    };
    let warning = |message: String, help: &str| {
        let finding = rules::QUERY_REFUSED.at(&query.place(0..query.text.len()), message, help);
        finding.at_level(Level::Warning)
    };
    let mut findings = Vec::new();
    for rejection in rejections(statement, &type_of) {
        let will = if rejection.is_certain { "will" } else { "may" };
        let message = format!("this statement {will} fail: {}", rejection.error);
        let mut finding = warning(message, &rejection.help).case("server-rejects");
        finding.xpath = Some(query.text.clone());
        let finding = finding.about([rejection.subject]);
        findings.push(finding.about(rejection.error.number));
    }
    if let Some(name) = statement.misread_name() {
        let name = name.escape_debug();
        let message =
            format!("sqlcmd would take part of the name {name} for a variable or a command");
        let help = "correct the name, or do not run this statement as a script";
        findings.push(warning(message, help).about([name]).case("misread-name"));
    }
    findings
}
