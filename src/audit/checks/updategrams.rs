//! Updategrams that SQLXML refuses, and relationships that none can write through.

use rustc_hash::FxHashSet;

use crate::audit::Audit;
use crate::audit::subject::{Sent, note_unless};
use crate::database::Ident;
use crate::diagnostics::{Finding, Level, rules};
use crate::input::source::Span;
use crate::shred::{Plan, Unbound};
use crate::view::Node;

pub fn check(audit: &Audit, findings: &mut Vec<Finding>) {
    refusals(audit, findings);
    let mut crossed = FxHashSet::default();
    for sent in &audit.sent {
        let node = sent.place.node;
        if is_chained(node) && sent.place.parent.is_some() {
            crossed.insert(node.span.key());
            findings.push(chain(node, &sent.data.span).at_level(Level::Error));
        }
        unmapped_foreign_keys(audit, *sent, findings);
    }
    for node in audit.places.iter().map(|place| place.node) {
        if is_chained(node) && !crossed.contains(&node.span.key()) {
            // By Microsoft's page, a chain anywhere in the schema may be enough to fail.
            findings.push(note_unless(
                audit.uses.updated,
                chain(node, &node.span).may_fail(),
            ));
        }
    }
}

/// What `shred` would refuse. It stops at the first fault, so unknown nodes and chains are looked
/// for on their own.
fn refusals(audit: &Audit, findings: &mut Vec<Finding>) {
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

fn is_chained(node: &Node) -> bool {
    node.rows.joins().len() > 1
}

fn chain(node: &Node, span: &Span) -> Finding {
    let message =
        format!("updategrams cannot write {node}, because it uses a chain of relationships");
    let help = "in the schema for updategrams, give each table of the chain an element of its own";
    rules::WRITE_THROUGH_CHAIN
        .at(span, message, help)
        .about([node])
}

/// Before 4.0, an updategram could give a value for a column that only the relationship names.
fn unmapped_foreign_keys(audit: &Audit, sent: Sent, findings: &mut Vec<Finding>) {
    let node = sent.place.node;
    let ([join], Some(parent)) = (node.rows.joins(), sent.place.parent) else {
        return;
    };
    if node.overflow.is_some() {
        return;
    }
    for data in &sent.data.children {
        let key = Ident::from_xml_name(&data.name);
        let is_mapped = data.find(audit.view.children(node).iter()).is_some();
        if join.child_key.contains(&key) && !is_mapped {
            let message = format!(
                "SQLXML 4.0 refuses this value, because {node} does not map the foreign key {key}"
            );
            let help =
                format!("map {key} on {node}, or remove the value to take the key from {parent}");
            let finding = rules::IMPLIED_FOREIGN_KEY
                .at(&data.span, message, help)
                .about([key.to_string(), node.to_string()])
                .case("given");
            findings.push(finding);
        }
    }
}
