//! Two views side by side, in words fit to draw.

use super::compare::{Pair, Pairs, Sighting};
use crate::diagnostics::{Outline, OutlineNode, OutlineSide, Verdict};
use crate::view::{Rows, View};

/// The outline of one view by itself.
pub fn outline(view: &View) -> Outline {
    let mut outline = Outline::default();
    add(&mut outline, &Pairs::of_queries(view, view), &[]);
    for node in outline.iter_mut().flatten() {
        node.new = None;
    }
    outline
}

/// Adds two views to an outline, with a verdict for each pair. A template may hold several schemas,
/// whose entry points share the first group.
pub fn add(outline: &mut Outline, pairs: &Pairs, sightings: &[Sighting]) {
    let shift = outline.len().saturating_sub(1);
    let mut verdicts = vec![Verdict::Identical; pairs.all.len()];
    for sighting in sightings {
        let verdict = &mut verdicts[sighting.pair.at];
        *verdict = sighting.difference.verdict().max(*verdict);
    }
    outline.resize(shift + pairs.groups.len(), Vec::new());
    for pair in &pairs.all {
        let group = pair.parent.map_or(0, |_| pair.group + shift);
        outline[group].push(OutlineNode {
            name: pair.node().to_string(),
            old: side(pair, 0),
            new: side(pair, 1),
            verdict: verdicts[pair.at],
            children: pair.children.map(|group| group + shift),
        });
    }
}

fn side(pair: &Pair, side: usize) -> Option<OutlineSide> {
    let node = pair.nodes()[side]?;
    let table = match node.rows {
        Rows::Constant => None,
        _ => pair.table(side),
    };
    let value = node.value.as_ref();
    let known_type = value.and_then(|value| value.sql_type.as_ref().map(ToString::to_string));
    Some(OutlineSide {
        table: table.map(ToString::to_string),
        joins: node.rows.joins().iter().map(ToString::to_string).collect(),
        limit: node.limit.as_ref().map(ToString::to_string),
        column: value.map(|value| value.column.to_string()),
        xml_type: value.and_then(|value| value.type_name.as_deref().map(String::from)),
        sql_type: known_type.or_else(|| value?.datatype.as_deref().map(String::from)),
    })
}
