//! Relationships that an updategram cannot write through.

use rustc_hash::FxHashSet;

use crate::audit::{Audit, Writer};
use crate::diagnostics::{Finding, Level, rules};
use crate::input::source::Span;
use crate::view::{Node, Rows};

pub fn check(audit: &Audit, findings: &mut Vec<Finding>) {
    let view = audit.view;
    let chain = |node: &Node, span: &Span| {
        let message = format!(
            "{node} is reached through a chain of relationships, which an updategram cannot write"
        );
        rules::WRITE_THROUGH_CHAIN.at(
            span,
            message,
            "write each table through an element of its own",
        )
    };
    let mut crossed = FxHashSet::default();
    for updategram in &audit.usage.updategrams {
        let mut pending: Vec<_> = updategram
            .rows
            .iter()
            .filter_map(|row| Some((row, updategram.entry(row, view)?)))
            .collect();
        while let Some((written, parent)) = pending.pop() {
            for (child, node) in written
                .children
                .iter()
                .filter_map(|child| Some((child, child.find(view.children(parent).iter())?)))
            {
                pending.push((child, node));
                let given = child
                    .children
                    .iter()
                    .filter_map(|inner| inner.find(view.children(node).iter()));
                let given: Vec<_> = given
                    .filter(|inner| inner.rows == Rows::Enclosing)
                    .filter_map(|inner| Some(&inner.value.as_ref()?.column))
                    .collect();
                match node.rows.joins() {
                    [] => {}
                    [join] => findings.extend(join.child_key.iter().find(|key| !given.contains(key)).map(|key| {
                        let message = format!(
                            "{node} leaves its column {key} to be taken from {parent}, which SQLXML 4.0 may not do"
                        );
                        rules::IMPLIED_FOREIGN_KEY.at(
                            &child.span,
                            message,
                            format!("map {key} on {node}, and give its value here"),
                        )
                    })),
                    _ => {
                        crossed.insert(node.span.key());
                        findings.push(Finding { level: Level::Error, ..chain(node, &child.span) });
                    }
                }
            }
        }
    }
    let chains = audit
        .places
        .iter()
        .map(|place| place.node)
        .filter(|node| node.rows.joins().len() > 1);
    findings.extend(
        chains
            .filter(|node| !crossed.contains(&node.span.key()))
            .map(|node| audit.if_written(Writer::Updategram, chain(node, &node.span))),
    );
}
