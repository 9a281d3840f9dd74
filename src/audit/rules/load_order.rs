//! Orders of declaration that bulk load depends on. The converter keeps both as they are.

use rustc_hash::FxHashMap;

use crate::audit::{Audit, Writer};
use crate::diagnostics::{Finding, rules};
use crate::view::{Dialect, Kind, Node, Rows};

pub fn check(audit: &Audit, findings: &mut Vec<Finding>) {
    let view = audit.view;
    let declared: FxHashMap<_, _> = view
        .entries
        .iter()
        .enumerate()
        .map(|(position, entry)| (&entry.name, (position, entry)))
        .collect();
    let mut visited = rustc_hash::FxHashSet::default();
    for parent in audit
        .places
        .iter()
        .map(|place| place.node)
        .filter(|node| visited.insert(node.content))
    {
        let children = view.children(parent);
        // Attributes arrive with the start tag, so only an element can come too late.
        let own = children
            .iter()
            .enumerate()
            .rev()
            .filter(|(_, node)| node.rows == Rows::Enclosing);
        let arrival = |position: usize, node: &Node| {
            if node.kind == Kind::Attribute {
                0
            } else {
                position
            }
        };
        let mut arrivals: FxHashMap<_, (usize, &Node)> = FxHashMap::default();
        arrivals.extend(own.filter_map(|(position, node)| {
            Some((
                &node.value.as_ref()?.column,
                (arrival(position, node), node),
            ))
        }));

        for (position, child) in children
            .iter()
            .enumerate()
            .filter(|(_, child)| child.kind == Kind::Element)
        {
            let [join] = child.rows.joins() else { continue };
            if let Some((_, key)) = join
                .parent_key
                .iter()
                .filter_map(|column| arrivals.get(column))
                .find(|(at, _)| *at > position)
            {
                let message = format!(
                    "{key}, the key of {parent}, comes after {child}, so bulk load writes NULL as its foreign key"
                );
                let finding = rules::KEY_AFTER_CHILD.at(
                    &key.span,
                    message,
                    format!("put {key} before {child}, in the schema and in the data"),
                );
                findings.push(audit.if_written(Writer::BulkLoad, finding));
            }
            // A child that is joined by its own key is the table that the parent refers to.
            let refers =
                join.parent != join.child && child.value.is_none() && child.keys != join.child_key;
            // In XSD a nested element is described inside its parent, so never before it.
            if let (Some((first, entry)), Some((second, _))) =
                (declared.get(&child.name), declared.get(&parent.name))
                && (first < second && view.dialect == Dialect::Xdr && refers)
            {
                let message = format!(
                    "{} is described before {}, which it refers to",
                    join.child, join.parent
                );
                let finding = rules::TABLE_ORDER.at(
                    &entry.span,
                    message,
                    format!("declare {parent} before {child}"),
                );
                findings.push(audit.if_written(Writer::BulkLoad, finding));
            }
        }
    }
}
