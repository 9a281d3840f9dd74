//! A node as one finding sees it. A node may differ in several ways, each with its own finding.

use crate::diagnostics::{Finding, OutlineNode, OutlineSide, Verdict, rules};

/// A copy of the node that differs only in what the finding reports. `None` for a finding that is
/// no difference in reading, since a card shows nothing else.
pub fn of(finding: &Finding, node: &OutlineNode) -> Option<OutlineNode> {
    let verdicts = [
        (&rules::VIEW_DIFFERENT, Verdict::Different),
        (&rules::VIEW_RETYPED, Verdict::Retyped),
        (&rules::VIEW_ADDED, Verdict::Added),
    ];
    let (_, verdict) = verdicts.iter().find(|(rule, _)| rule.id == finding.rule)?;
    let mut own = node.clone();
    own.verdict = *verdict;
    if let (Some(old), Some(new)) = (&node.old, &node.new) {
        let mut before = new.clone();
        for identity in finding.identities() {
            if identity.names.first() == finding.identity.names.first() {
                restore(identity.case, old, &mut before);
            }
        }
        own.old = Some(before);
    }
    Some(own)
}

/// Copies the fact that a case of difference is about. The first word of a case names that.
fn restore(case: &str, old: &OutlineSide, side: &mut OutlineSide) {
    match case.split('-').next() {
        Some("table" | "constant" | "row") => side.table.clone_from(&old.table),
        Some("join") => side.joins.clone_from(&old.joins),
        Some("limit") => side.limit.clone_from(&old.limit),
        Some("column") => side.column.clone_from(&old.column),
        Some("to" | "from" | "with" | "output" | "type") => {
            side.xml_type.clone_from(&old.xml_type);
            side.sql_type.clone_from(&old.sql_type);
        }
        _ => {}
    }
}
