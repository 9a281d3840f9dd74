//! Where the view of either dialect depends on one of our assumptions.

use rustc_hash::FxHashSet;

use super::{Dialect, Kind, Node, Place, Rows, View};
use crate::database::Relation;
use crate::diagnostics::{Finding, Level, rules};

impl View {
    /// A note for each element that was taken for one node with an earlier sibling, and a warning
    /// for each that was taken to map the row around it.
    pub fn assumptions(&self) -> Vec<Finding> {
        let mut findings = Vec::new();
        for node in &self.repeated {
            let message = format!(
                "{node} is listed again with the same mapping, and is assumed to be output once"
            );
            let help = "if your results have it twice, give one of them another name";
            let finding = rules::ASSUMPTION.at(&node.span, message, help);
            findings.push(finding.case("repeat").about([node]));
        }
        // Microsoft's pages on default mapping give an unmarked wrapper the table of its own name,
        // and users report that SQLXML then refuses the schema.
        let mut seen = FxHashSet::default();
        for place in self.in_use_where(borrows_row) {
            let node = place.node;
            if seen.insert(node.span.key()) {
                let message = format!(
                    "{node} has no sql:relation and is not constant, so SQLXML may look for a table named {node} and \
                     fail; it is assumed to map its parent's row"
                );
                let finding = rules::ASSUMPTION.at(&node.span, message, self.wrapper_help(place));
                let finding = finding.case("same-row").about([node]);
                findings.push(finding.at_level(Level::Warning));
            }
        }
        findings
    }

    fn wrapper_help(&self, place: Place) -> String {
        let node = place.node;
        // XDR ignores sql:is-constant on a reference.
        let mark = |name: &Node| match self.dialect {
            Dialect::Xdr => format!("mark the ElementType {name} sql:is-constant=\"1\""),
            Dialect::Xsd => format!("mark {name} sql:is-constant=\"1\""),
        };
        if let Some(parent) = place.parent
            && parent.rows != Rows::Enclosing
            && self.is_unmarked_wrapper(parent)
        {
            return format!("if {parent} around it is only a wrapper, {}", mark(parent));
        }
        let children = self.children(node);
        let has_attributes = children.iter().any(|child| child.kind == Kind::Attribute);
        // A constant element can have none of these.
        let needs_row = has_attributes || node.overflow.is_some() || node.limit.is_some();
        match place.scope {
            Some(table) if needs_row => {
                format!("if its columns are those of {table}, say so with sql:relation=\"{table}\"")
            }
            _ if children.is_empty() => {
                let as_column = match self.dialect {
                    Dialect::Xdr => "name that with sql:field",
                    Dialect::Xsd => "give it a simple type",
                };
                format!("if it maps a column, {as_column}; if not, {}", mark(node))
            }
            _ => format!("if it is only a wrapper, {}", mark(node)),
        }
    }
}

/// Whether an element was given the row around it, where default mapping would give it another
/// table.
fn borrows_row(place: Place) -> bool {
    let node = place.node;
    node.rows_implied
        && node.rows == Rows::Enclosing
        && place.scope != Some(&Relation::from_xml_name(&node.name.local))
}
