//! Faults that either dialect can have on one edge of a view. Each refuses just the queries that
//! cross that edge.

use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use super::{Fault, Node, Place, Rows, Value, View};
use crate::database::Relation;
use crate::diagnostics::{Finding, Rule, rules};
use crate::types::{SqlBase, XsdType};

/// The element that a list of nodes appears in.
#[derive(Clone, Default)]
struct Owner {
    name: SmolStr,
    /// Whether it looks like a wrapper that lacks `sql:is-constant`.
    is_unmarked_wrapper: bool,
}

impl View {
    /// A finding for each faulty declaration that is in use, unless it is `excused`.
    pub fn faults_except(&self, excused: impl Fn(&Node) -> bool) -> Vec<Finding> {
        let mut findings = Vec::new();
        let mut seen = FxHashSet::default();
        for Place { node, .. } in self.in_use_where(|place| place.node.fault.is_some()) {
            if let Some(fault) = &node.fault
                && seen.insert((node.span.key(), fault.rule.id))
                && !excused(node)
            {
                let message = format!("{}; queries that reach it fail", fault.message);
                let finding = fault.rule.at(&node.span, message, &fault.help);
                findings.push(finding.case(fault.case).about(&fault.names));
            }
        }
        findings
    }

    /// Whether an element says nothing about its rows, and has no column of its own.
    pub(super) fn is_unmarked_wrapper(&self, element: &Node) -> bool {
        let is_column = |child: &Node| child.value.is_some() && child.rows == Rows::Enclosing;
        let is_bare = element.rows_implied && element.overflow.is_none();
        is_bare && !self.children(element).iter().any(is_column)
    }

    /// Gives a fault to each node that has earned one and has none yet.
    pub(super) fn mark_faults(&mut self) {
        let mut owners = vec![None; self.contents.len()];
        for place in self.places() {
            if let Some(id) = place.node.content {
                owners[id.0].get_or_insert_with(|| Owner {
                    name: place.node.name.local.clone(),
                    is_unmarked_wrapper: self.is_unmarked_wrapper(place.node),
                });
            }
        }
        let document = Owner {
            name: "the document".into(),
            is_unmarked_wrapper: false,
        };
        mark(&mut self.entries, None, &document);
        for (content, owner) in self.contents.iter_mut().zip(owners) {
            let owner = owner.unwrap_or_default();
            mark(&mut content.nodes, content.scope.as_ref(), &owner);
        }
    }
}

fn mark(nodes: &mut [Node], scope: Option<&Relation>, owner: &Owner) {
    for node in nodes.iter_mut().filter(|node| node.fault.is_none()) {
        let fault = in_rows(node, scope, owner).or_else(|| in_value(node));
        node.fault = fault.map(Box::new);
    }
}

impl Rule {
    /// A fault of this rule, which names nothing yet.
    pub(crate) fn fault(&'static self, case: &'static str, message: String, help: &str) -> Fault {
        Fault {
            rule: self,
            case,
            names: Vec::new(),
            message,
            help: help.into(),
        }
    }
}

impl Fault {
    pub fn about(mut self, names: &[&dyn ToString]) -> Self {
        self.names.extend(names.iter().map(|name| name.to_string()));
        self
    }
}

fn in_rows(node: &Node, scope: Option<&Relation>, owner: &Owner) -> Option<Fault> {
    let parent = &owner.name;
    match (&node.rows, scope) {
        (Rows::Enclosing, None) => {
            let message = format!("{node} maps a column, but no element around it maps a table");
            let help = format!("give {node} a sql:relation, or take sql:is-constant off {parent}");
            let fault = rules::NO_TABLE.fault("no-table", message, &help);
            Some(fault.about(&[node]))
        }
        (Rows::Table { relation, joins }, Some(scope)) if joins.is_empty() => {
            let mut help = format!("add a relationship from {scope} to {relation}");
            if owner.is_unmarked_wrapper {
                help = format!(
                    "if {parent} is only a wrapper, mark it sql:is-constant=\"1\"; otherwise {help}"
                );
            }
            let message = format!(
                "{node} maps {relation} inside {parent}, which maps {scope}, but no relationship joins them"
            );
            let fault = rules::MISSING_JOIN.fault("missing-join", message, &help);
            Some(fault.about(&[node, relation, parent, scope]))
        }
        (Rows::Table { relation, .. }, Some(scope)) => in_joins(node, relation, scope, parent),
        _ => None,
    }
}

/// The joins must lead, one after the other, from the table in scope to the node's own.
fn in_joins(node: &Node, relation: &Relation, scope: &Relation, owner: &SmolStr) -> Option<Fault> {
    let joins = node.rows.joins();
    let start = &joins.first()?.parent;
    if start != scope {
        let message = format!(
            "the relationship of {node} starts at {start}, but {owner} around it maps {scope}"
        );
        let help = format!(
            "start the relationship at {scope}; if {owner} is only a wrapper, mark it sql:is-constant"
        );
        let fault = rules::JOIN_MISMATCH.fault("start", message, &help);
        return Some(fault.about(&[node, start, owner, scope]));
    }
    for pair in joins.windows(2) {
        let end = &pair[0].child;
        let start = &pair[1].parent;
        if end != start {
            let message = format!(
                "the relationships of {node} do not chain: one ends at {end}, the next starts at {start}"
            );
            let help = "list them from parent to child, each starting where the one before ends";
            let fault = rules::JOIN_MISMATCH.fault("chain", message, help);
            return Some(fault.about(&[node, end, start]));
        }
    }
    let end = &joins.last()?.child;
    (end != relation).then(|| {
        let message =
            format!("the relationship of {node} ends at {end}, but {node} maps {relation}");
        let help = format!("end the relationship at {relation}, or correct sql:relation");
        let fault = rules::JOIN_MISMATCH.fault("end", message, &help);
        fault.about(&[node, end, relation])
    })
}

fn in_value(node: &Node) -> Option<Fault> {
    let value = node.value.as_ref()?;
    let (case, conflict) = match (value.cdata, value.url, value.typing.takes_prefix()) {
        (true, true, _) => ("cdata-and-url", "both CDATA and URL encoding"),
        (true, _, true) => ("cdata-on-id", "CDATA on an id or token type"),
        (_, true, true) => ("url-on-id", "URL encoding on an id or token type"),
        _ => return id_on_large_column(node, value),
    };
    let message = format!("{node} asks for {conflict}, which SQLXML does not allow");
    let fault = rules::ANNOTATION_CONFLICT.fault(case, message, "remove one of the two");
    Some(fault.about(&[node]))
}

/// The pages on prefixes rule this out, in both dialects.
fn id_on_large_column(node: &Node, value: &Value) -> Option<Fault> {
    use SqlBase::{Binary, Image, NText, Text, Timestamp, VarBinary};
    use XsdType::{Id, IdRef, IdRefs};

    let column = value.sql_type.as_ref()?.base;
    let is_id = matches!(value.xsd_type?, Id | IdRef | IdRefs);
    let is_large = [Text, NText, Image, Binary, VarBinary, Timestamp].contains(&column);
    (is_id && is_large).then(|| {
        let message = format!(
            "{node} is an id or a reference to one, which SQLXML does not allow on a column of type {}",
            column.name()
        );
        let help = "give the node another type, or map it to the right key column";
        let fault = rules::ANNOTATION_CONFLICT.fault("id-on-large-column", message, help);
        fault.about(&[node])
    })
}
