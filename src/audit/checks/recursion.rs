//! Elements that can contain themselves.

use rustc_hash::FxHashSet;

use crate::audit::Audit;
use crate::diagnostics::{Finding, rules};
use crate::view::{Dialect, Node};

pub fn check(audit: &Audit, findings: &mut Vec<Finding>) {
    let view = audit.view;
    let with_depth = view.places().filter(|place| place.node.max_depth.is_some());
    let bounded: FxHashSet<_> = with_depth.filter_map(|it| view.type_of(it.node)).collect();
    let cycles = view.cycles(|id| !bounded.contains(&view[*id].type_key));
    let cycle_of = |node: &Node| cycles[node.content?.0];

    let mut reported = FxHashSet::default();
    for place in &audit.places {
        if let Some(cycle) = cycle_of(place.node)
            && place.parent.and_then(cycle_of) == Some(cycle)
            && reported.insert(cycle)
        {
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
