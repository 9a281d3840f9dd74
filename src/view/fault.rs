//! Faults on one edge of a view. Each refuses just the queries that cross that edge.

use rustc_hash::FxHashSet;

use super::{Node, Rows, View};
use crate::database::Relation;
use crate::diagnostics::{Finding, Rule, rules};

#[derive(Clone, Debug)]
pub struct Fault {
    pub rule: &'static Rule,
    pub message: String,
    pub help: String,
}

impl View {
    /// A finding for each faulty declaration that is in use.
    pub fn faults(&self) -> Vec<Finding> {
        let nested = self.contents.iter().flat_map(|content| &content.nodes);
        if self
            .entries
            .iter()
            .chain(nested)
            .all(|node| node.fault.is_none())
        {
            return Vec::new();
        }
        let mut seen = FxHashSet::default();
        let faulty = self
            .in_use()
            .into_iter()
            .filter_map(|place| Some((place.node, place.node.fault.as_deref()?)));
        let distinct = faulty.filter(|(node, fault)| seen.insert((node.span.key(), fault.rule.id)));
        distinct
            .map(|(node, fault)| fault.rule.at(&node.span, &fault.message, &fault.help))
            .collect()
    }
}

pub(super) fn mark_all(view: &mut View) {
    let mut owners = vec![None; view.contents.len()];
    for node in view
        .entries
        .iter()
        .chain(view.contents.iter().flat_map(|content| &content.nodes))
    {
        if let Some(id) = node.content {
            owners[id.0].get_or_insert_with(|| node.name.local.clone());
        }
    }
    for (content, owner) in view.contents.iter_mut().zip(owners) {
        mark(
            &mut content.nodes,
            content.scope.as_ref(),
            &owner.unwrap_or_default(),
        );
    }
}

pub(super) fn mark(nodes: &mut [Node], scope: Option<&Relation>, owner: &str) {
    for node in nodes {
        node.fault = in_rows(node, scope, owner)
            .or_else(|| in_value(node))
            .map(Box::new);
    }
}

fn in_rows(node: &Node, scope: Option<&Relation>, owner: &str) -> Option<Fault> {
    let (relation, joins, mut from) = match (&node.rows, scope) {
        (Rows::Table { relation, joins }, Some(scope)) => (relation, joins, scope),
        (Rows::Enclosing, None) => {
            return Some(Fault {
                rule: &rules::NO_TABLE,
                message: format!("{node} maps a column, but no element around it maps a table"),
                help: format!("give {node} a sql:relation, or take sql:is-constant off {owner}"),
            });
        }
        _ => return None,
    };
    if joins.is_empty() {
        return Some(Fault {
            rule: &rules::MISSING_JOIN,
            message: format!(
                "{node} maps {relation} inside {owner}, which maps {from}, but no relationship joins them"
            ),
            help: format!("add a relationship from {from} to {relation}"),
        });
    }
    let mismatch = |message, help| {
        Some(Fault {
            rule: &rules::JOIN_MISMATCH,
            message,
            help,
        })
    };
    for (hop, join) in joins.iter().enumerate() {
        let parent = &join.parent;
        if parent != from && hop == 0 {
            return mismatch(
                format!(
                    "the relationship of {node} starts at {parent}, but {owner} around it maps {from}"
                ),
                format!(
                    "start the relationship at {from}; if {owner} is only a wrapper, mark it sql:is-constant"
                ),
            );
        } else if parent != from {
            return mismatch(
                format!(
                    "the relationships of {node} do not chain: one ends at {from}, the next starts at {parent}"
                ),
                "list them from parent to child, each starting where the one before ends".into(),
            );
        }
        from = &join.child;
    }
    if from == relation {
        return None;
    }
    mismatch(
        format!("the relationship of {node} ends at {from}, but {node} maps {relation}"),
        format!("end the relationship at {relation}, or correct sql:relation"),
    )
}

fn in_value(node: &Node) -> Option<Fault> {
    let value = node.value.as_ref()?;
    let conflict = match (value.cdata, value.url, value.typing.takes_prefix()) {
        (true, true, _) => "both CDATA and URL encoding",
        (true, _, true) => "CDATA on an id or token type",
        (_, true, true) => "URL encoding on an id or token type",
        _ => return None,
    };
    Some(Fault {
        rule: &rules::ANNOTATION_CONFLICT,
        message: format!("{node} asks for {conflict}, which SQLXML does not allow"),
        help: "remove one of the two".into(),
    })
}
