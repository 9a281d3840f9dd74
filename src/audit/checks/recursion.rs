//! Elements that can contain themselves.

use rustc_hash::FxHashSet;

use crate::audit::Audit;
use crate::diagnostics::{Finding, rules};
use crate::view::{Dialect, Node, strongly_connected};

pub fn check(audit: &Audit, findings: &mut Vec<Finding>) {
    let view = audit.view;
    let mut bounded = FxHashSet::default();
    for place in view.places() {
        if let (Some(content), Some(_)) = (place.node.content, place.node.max_depth) {
            bounded.insert(view[content].type_key);
        }
    }
    let unbounded_content = |node: &Node| {
        let content = node.content?;
        (!bounded.contains(&view[content].type_key)).then_some(content.0)
    };
    let mut edges = Vec::new();
    for content in &view.contents {
        edges.push(content.nodes.iter().filter_map(unbounded_content).collect());
    }
    let cycles = strongly_connected(&edges);

    let mut reported = FxHashSet::default();
    for place in &audit.places {
        let Some(cycle) = place.parent.and_then(|parent| cycles[parent.content?.0]) else {
            continue;
        };
        let leads_back =
            unbounded_content(place.node).and_then(|inner| cycles[inner]) == Some(cycle);
        if leads_back && reported.insert(cycle) {
            findings.push(finding(audit, place.node));
        }
    }
}

fn finding(audit: &Audit, node: &Node) -> Finding {
    if audit.view.dialect == Dialect::Xdr {
        let message = format!("{node} can contain itself, which XDR does not allow in queries");
        let help =
            "convert with --max-depth set to the depth of your data; deeper rows are left out";
        return audit.hazard_of_reading(rules::RECURSIVE_XDR.of_node(node, message, help));
    }
    let message =
        format!("{node} can contain itself and has no sql:max-depth, so queries on it fail");
    let help = "add sql:max-depth, from 1 to 50; deeper rows are left out";
    audit.failure_of_reading(rules::UNBOUNDED_RECURSION.of_node(node, message, help))
}
