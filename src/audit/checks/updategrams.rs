//! Updategrams that SQLXML refuses, and relationships that none can write through.

use crate::audit::Audit;
use crate::database::Ident;
use crate::diagnostics::{Finding, Level, rules};
use crate::input::source::Span;
use crate::shred::{Plan, Unbound};
use crate::site::template::Sent;
use crate::view::Node;

pub fn check(audit: &Audit, sent: &Sent, findings: &mut Vec<Finding>) {
    let node = sent.place.node;
    let Some(parent) = sent.place.parent else {
        return;
    };
    match node.rows.joins() {
        [_, _, ..] => findings.push(chain(node, &sent.data.span).at_level(Level::Error)),
        // Before 4.0, an updategram could give a value for a column that only the relationship
        // names.
        [join] if node.overflow.is_none() => {
            for data in &sent.data.children {
                let key = Ident::from_xml_name(&data.name);
                let is_mapped = data.find(audit.view.children(node).iter()).is_some();
                if join.child_key.contains(&key) && !is_mapped {
                    findings.push(unmapped_key(&key, &data.span, node, parent));
                }
            }
        }
        _ => {}
    }
}

/// By Microsoft's page, a chain anywhere in the schema may be enough to fail.
pub fn unused_chain(audit: &Audit, node: &Node) -> Option<Finding> {
    if node.rows.joins().len() < 2 || audit.sent_to(node).any(|it| it.place.parent.is_some()) {
        return None;
    }
    let finding = chain(node, &node.span).may_fail();
    Some(finding.note_unless(audit.uses.updated))
}

/// What `shred` would refuse. It stops at the first fault, so unknown nodes and chains are looked
/// for on their own.
pub fn refusals(audit: &Audit, findings: &mut Vec<Finding>) {
    if audit.updategrams.is_empty() {
        return;
    }
    let plan = Plan::new(audit.view, audit.catalog);
    for updategram in audit.updategrams {
        if let Err(refusal) = updategram.transaction(Some(&plan), audit.options, Unbound::Described)
            && refusal.rule == rules::WRITE_REFUSED.id
            && refusal.identity.case != "chain"
        {
            // Most of these rest on an assumption, as in the pairing of rows.
            findings.push(refusal.at_level(Level::Warning).may_fail());
        }
    }
}

fn chain(node: &Node, span: &Span) -> Finding {
    let message =
        format!("updategrams cannot write {node}, because it uses a chain of relationships");
    let help = "in the schema for updategrams, give each table of the chain an element of its own";
    let finding = rules::WRITE_THROUGH_CHAIN.at(span, message, help);
    finding.about([node])
}

fn unmapped_key(key: &Ident, span: &Span, node: &Node, parent: &Node) -> Finding {
    let message =
        format!("SQLXML 4.0 refuses this value, because {node} does not map the foreign key {key}");
    let help = format!("map {key} on {node}, or remove the value to take the key from {parent}");
    let finding = rules::IMPLIED_FOREIGN_KEY.at(span, message, help);
    finding.about([key]).about([node]).case("given")
}
