//! An element whose rows must be kept apart, and that has no known key.

use rustc_hash::FxHashSet;

use super::same_columns;
use crate::audit::Audit;
use crate::database::{Ident, Relation};
use crate::diagnostics::{Finding, rules};
use crate::view::{Kind, Node, Rows};

pub fn check(audit: &Audit, findings: &mut Vec<Finding>) {
    let mut checked = FxHashSet::default();
    for place in &audit.places {
        let node = place.node;
        if let Rows::Table { relation, .. } = &node.rows
            && node.keys.is_empty()
            && checked.insert(node.content)
            && let Some(finding) = check_element(audit, node, relation)
        {
            findings.push(audit.hazard_of_reading(finding));
        }
    }
}

fn check_element(audit: &Audit, node: &Node, table: &Relation) -> Option<Finding> {
    let below = audit.view.on_row(node);
    let with_rows = below.iter().find(|child| has_rows(child));
    let mut columns = below.iter().filter(|child| child.rows == Rows::Enclosing);
    let encoded = columns.find(|child| child.is_url_encoded());
    let child = with_rows.or(encoded)?;
    let (case, effect) = match with_rows {
        Some(_) => (
            "children",
            format!("{child} can end up under the wrong {node}"),
        ),
        None => ("url", format!("the URL of {child} may not find its row")),
    };

    // Without key-fields, rows are sorted by the columns that join them to their children.
    let implied = audit.view.keys(node);
    let primary = audit.primary_key(table);
    if primary.is_some_and(|key| key.iter().all(|column| implied.contains(column))) {
        return None;
    }
    // Those are nearly always the primary key, unless the children are looked up by a key of their
    // own.
    let mut joined = below.iter().filter(|child| !child.rows.joins().is_empty());
    let is_likely = primary.is_some() || joined.all(|child| is_looked_up(child));
    let help = match primary {
        Some(key) => format!("add sql:key-fields=\"{}\"", Ident::join(key, " ")),
        None if is_likely => format!("add sql:key-fields with the primary key of {table}"),
        None => format!(
            "add sql:key-fields with the primary key of {table}, unless that is {}",
            Ident::join(&implied, ", ")
        ),
    };
    let message = format!("{node} has no sql:key-fields, so {effect}");
    let finding = rules::MISSING_KEY_FIELDS.of_node(node, message, &help);
    Some(finding.about([child]).case(case).note_unless(is_likely))
}

fn has_rows(node: &Node) -> bool {
    node.is_list() || (node.kind == Kind::Element && matches!(node.rows, Rows::Table { .. }))
}

fn is_looked_up(node: &Node) -> bool {
    matches!(node.rows.joins(), [join] if same_columns(&node.keys, &join.child_key))
}
