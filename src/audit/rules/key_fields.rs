//! An element whose rows have to be told apart, and that has no known key.

use crate::audit::Audit;
use crate::database::Ident;
use crate::diagnostics::{Finding, rules};
use crate::view::{Kind, Node, Rows};

pub fn check(audit: &Audit, findings: &mut Vec<Finding>) {
    let view = audit.view;
    let mut told = rustc_hash::FxHashSet::default();
    for node in audit
        .places
        .iter()
        .map(|place| place.node)
        .filter(|node| node.keys.is_empty())
    {
        let Rows::Table { relation, .. } = &node.rows else {
            continue;
        };
        let below = view.on_row(node);
        let has_row = |child: &&&Node| {
            child.is_list()
                || (child.kind == Kind::Element && matches!(child.rows, Rows::Table { .. }))
        };
        let encoded = |child: &&&Node| {
            child.rows == Rows::Enclosing && child.value.as_ref().is_some_and(|value| value.url)
        };
        let need = match (below.iter().find(has_row), below.iter().find(encoded)) {
            (Some(child), _) => format!("{child} can end up under the wrong {node}"),
            (None, Some(child)) => format!("the URL of {child} may not find its row"),
            (None, None) => continue,
        };
        let (implied, primary) = (
            view.keys(node),
            audit
                .table(relation)
                .and_then(|table| table.primary_key.as_ref()),
        );
        if primary.is_some_and(|key| key.iter().all(|column| implied.contains(column)))
            || !told.insert(node.content)
        {
            continue;
        }
        let help = match primary {
            Some(key) => format!("add sql:key-fields=\"{}\"", Ident::join(key, " ")),
            None if implied.is_empty() => {
                format!("add sql:key-fields with the primary key of {relation}")
            }
            None => format!(
                "add sql:key-fields with the primary key of {relation}; if that is {}, all is well",
                Ident::join(&implied, ", ")
            ),
        };
        findings.push(rules::MISSING_KEY_FIELDS.at(
            &node.span,
            format!("{node} has no sql:key-fields, so {need}"),
            help,
        ));
    }
}
