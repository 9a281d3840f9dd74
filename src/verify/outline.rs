//! Two views side by side, in words fit to draw.

use super::compare::Pairs;
use crate::database::Relation;
use crate::diagnostics::{Outline, OutlineNode, OutlineSide, Verdict};
use crate::view::{Node, Rows, Value, View};

/// The outline of one view by itself.
pub fn outline(view: &View) -> Outline {
    let pairs = Pairs::of(view, view);
    let mut outline = Outline::default();
    add(
        &mut outline,
        &pairs,
        &vec![Verdict::Identical; pairs.all.len()],
    );
    for node in outline.groups.iter_mut().flatten() {
        node.new = None;
    }
    outline
}

/// Adds two views to an outline, with a verdict for each pair. A template may hold several schemas,
/// whose entry points share the first group.
pub fn add(outline: &mut Outline, pairs: &Pairs, verdicts: &[Verdict]) {
    if outline.groups.is_empty() {
        outline.groups.push(Vec::new());
    }
    let shift = outline.groups.len() - 1;
    let node = |at: usize| {
        let pair = &pairs.all[at];
        OutlineNode {
            name: pair.node().to_string(),
            old: pair.old.map(|node| side(node, pair.scopes[0])),
            new: pair.new.map(|node| side(node, pair.scopes[1])),
            verdict: verdicts[at],
            children: pair.children.map(|group| group + shift),
        }
    };
    outline.groups[0].extend(pairs.groups[0].clone().map(node));
    for group in &pairs.groups[1..] {
        outline.groups.push(group.clone().map(node).collect());
    }
}

fn side(node: &Node, scope: Option<&Relation>) -> OutlineSide {
    let table = match node.rows {
        Rows::Constant => None,
        _ => node.rows.table(scope),
    };
    let value = node.value.as_ref();
    OutlineSide {
        table: table.map(ToString::to_string),
        joins: node.rows.joins().iter().map(ToString::to_string).collect(),
        limit: node.limit.as_ref().map(ToString::to_string),
        column: value.map(|value| value.column.to_string()),
        xml_type: value.and_then(|value| value.type_name.as_deref().map(String::from)),
        sql_type: value.and_then(sql_type),
    }
}

fn sql_type(value: &Value) -> Option<String> {
    match &value.sql_type {
        Some(known) => Some(known.to_string()),
        None => value.datatype.as_deref().map(String::from),
    }
}
