//! A comparison in words fit to draw.

use super::pairs::{Comparison, Pair};
use crate::database::Relation;
use crate::diagnostics::{Outline, OutlineNode, OutlineSide};
use crate::view::{Node, Rows, View};

/// The outline of one view by itself.
pub fn outline(view: &View) -> Outline {
    let mut outline = Outline::default();
    add(&mut outline, &Comparison::of(view, view), false);
    outline
}

/// Adds a comparison to an outline. A template may hold several schemas, whose entry points share the first group.
pub fn add(outline: &mut Outline, comparison: &Comparison, both_sides: bool) {
    if outline.groups.is_empty() {
        outline.groups.push(Vec::new());
    }
    let shift = outline.groups.len() - 1;
    let node = |pair: &Pair| OutlineNode {
        name: pair.node().to_string(),
        old: pair.old.map(|node| side(node, pair.scopes[0])),
        new: pair
            .new
            .filter(|_| both_sides)
            .map(|node| side(node, pair.scopes[1])),
        verdict: pair.verdict,
        children: pair.children.map(|group| group + shift),
    };
    let mut groups = comparison.groups.iter().map(|group| {
        comparison.pairs[group.clone()]
            .iter()
            .map(node)
            .collect::<Vec<_>>()
    });
    outline.groups[0].extend(groups.next().unwrap_or_default());
    outline.groups.extend(groups);
}

fn side(node: &Node, scope: Option<&Relation>) -> OutlineSide {
    let value = node.value.as_ref();
    OutlineSide {
        table: node
            .rows
            .table(scope)
            .filter(|_| node.rows != Rows::Constant)
            .map(ToString::to_string),
        joins: node.rows.joins().iter().map(ToString::to_string).collect(),
        limit: node.limit.as_ref().map(ToString::to_string),
        column: value.map(|value| value.column.to_string()),
        xml_type: value
            .and_then(|value| value.type_name.as_deref())
            .map(String::from),
        sql_type: value.and_then(|value| {
            value
                .sql_type
                .as_ref()
                .map(ToString::to_string)
                .or(value.datatype.as_deref().map(String::from))
        }),
    }
}
