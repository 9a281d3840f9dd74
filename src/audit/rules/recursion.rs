//! Elements that can contain themselves.

use rustc_hash::FxHashSet;

use crate::audit::Audit;
use crate::diagnostics::{Finding, rules};
use crate::view::{Dialect, Node, strongly_connected};

pub fn check(audit: &Audit, findings: &mut Vec<Finding>) {
    let view = audit.view;
    let type_of = |node: &Node| node.content.map(|id| view[id].type_key);
    let bounded: FxHashSet<_> = view
        .places()
        .filter(|place| place.node.max_depth.is_some())
        .filter_map(|place| type_of(place.node))
        .collect();
    let open = |node: &Node| {
        node.content
            .filter(|_| type_of(node).is_some_and(|key| !bounded.contains(&key)))
            .map(|id| id.0)
    };
    let edges: Vec<_> = view
        .contents
        .iter()
        .map(|content| content.nodes.iter().filter_map(open).collect())
        .collect();
    let cycles = strongly_connected(&edges);

    let mut told = FxHashSet::default();
    for place in &audit.places {
        let (node, outer) = (
            place.node,
            place.parent.and_then(|parent| cycles[parent.content?.0]),
        );
        if outer.is_none()
            || open(node).and_then(|inner| cycles[inner]) != outer
            || !told.insert(outer)
        {
            continue;
        }
        findings.push(match view.dialect {
            Dialect::Xdr => {
                let message = format!(
                    "{node} can contain itself, so no query that reaches it can work under XDR"
                );
                rules::RECURSIVE_XDR.at(
                    &node.span,
                    message,
                    "find out how deep the data goes, and convert with that --max-depth",
                )
            }
            Dialect::Xsd => {
                let message = format!("{node} can contain itself, but has no sql:max-depth");
                rules::UNBOUNDED_RECURSION.at(
                    &node.span,
                    message,
                    "give it sql:max-depth, from 1 to 50",
                )
            }
        });
    }
}
