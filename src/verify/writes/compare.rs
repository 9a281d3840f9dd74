//! Finds where two views write differently.

use rustc_hash::{FxHashMap, FxHashSet};

use super::difference::{Aspect, Difference};
use super::nodes;
use crate::database::Relation;
use crate::input::xml::Name;
use crate::shred;
use crate::verify::compare::{Nodes, Pair, Pairs, Setting, align};
use crate::view::{Content, Dialect, Kind, Node, Rows, View};

pub struct Comparison<'v> {
    pub pairs: Pairs<'v>,
    /// A declaration that is used in several places has its differences listed once.
    pub differences: Vec<Difference<'v>>,
    /// The position of every pair that differs.
    pub differing: Vec<usize>,
    /// Whether the old schema is XDR and the new one XSD.
    pub is_conversion: bool,
}

impl<'v> Comparison<'v> {
    pub fn of(old: &'v View, new: &'v View) -> Self {
        let pairs = pairs([old, new]);
        let is_conversion = old.dialect == Dialect::Xdr && new.dialect == Dialect::Xsd;
        let mut differences = Vec::new();
        let mut differing = Vec::new();
        let mut listed = FxHashSet::default();
        let mut aspects = Vec::new();
        let mut groups_seen = 1;
        for (at, pair) in pairs.all.iter().enumerate() {
            nodes::compare(pair, is_conversion, &mut aspects);
            // Groups are numbered as they are first reached.
            if pair.children == Some(groups_seen) {
                undeclared(contents([old, new], pair), &mut aspects);
                groups_seen += 1;
            }
            // Under another table, that is the one change of mapping worth reporting.
            if pair.scopes[0] != pair.scopes[1] {
                aspects.retain(|aspect| !matches!(aspect, Aspect::Mapping(_)));
            }
            for aspect in aspects.drain(..) {
                differing.push(at);
                if listed.insert((pair.place(), aspect)) {
                    differences.push(Difference { at, aspect });
                }
            }
        }
        Self {
            pairs,
            differences,
            differing,
            is_conversion,
        }
    }

    pub fn pair(&self, difference: &Difference) -> &Pair<'v> {
        &self.pairs.all[difference.at]
    }
}

/// What each name in a document stands for in the two views. Unlike a query, a document may start
/// at a nested element, and may hold such a start wherever no record is open.
fn pairs(views: [&View; 2]) -> Pairs<'_> {
    let [old_starts, new_starts] = views.map(shred::starts);
    let outermost = align(old_starts.into_iter(), new_starts.into_iter(), false);
    let mut starts = FxHashMap::default();
    for nodes in &outermost {
        starts.extend(key(nodes).map(|key| (key, *nodes)));
    }
    let enters = |pair: &Pair| {
        let is_entered = match (pair.old, pair.new) {
            (Some(_), Some(_)) => nodes::refusals(pair) == [false; 2],
            // Bulk load looks inside an unknown element as it does inside a constant one.
            _ => pair.scopes == [None; 2] && pair.node().rows == Rows::Constant,
        };
        is_entered.then(Setting::default)
    };
    let children = |pair: &Pair| {
        let [old, new] = contents(views, pair).map(members);
        let mut children = align(old, new, false);
        for nodes in &mut children {
            for side in [0, 1] {
                if nodes[side].is_none() && pair.table(side).is_none() {
                    nodes[side] = key(nodes).and_then(|key| starts.get(&key)?[side]);
                }
            }
        }
        children
    };
    Pairs::walk(views, outermost, enters, children)
}

fn key<'v>([old, new]: &Nodes<'v>) -> Option<(Kind, &'v Name)> {
    old.or(*new).map(|node| (node.kind, &node.name))
}

fn contents<'v>(views: [&'v View; 2], pair: &Pair) -> [Option<&'v Content>; 2] {
    [0, 1].map(|side| Some(&views[side][pair.nodes()[side]?.content?]))
}

/// Of several members with one name, data is mapped by the first.
fn members(content: Option<&Content>) -> impl Iterator<Item = &Node> {
    let mut names = FxHashSet::default();
    names.reserve(content.map_or(0, |content| content.nodes.len()));
    let all = content.into_iter().flat_map(shred::members_of);
    all.filter(move |node| names.insert((node.kind, &node.name)))
}

fn undeclared<'v>([old, new]: [Option<&'v Content>; 2], found: &mut Vec<Aspect<'v>>) {
    let Some(old) = old.filter(|old| !old.unmapped.is_empty()) else {
        return;
    };
    let mut declared = FxHashSet::default();
    if let Some(new) = new {
        declared.extend(new.unmapped.iter().map(|(kind, name)| (*kind, name)));
        declared.extend(new.nodes.iter().map(|node| (node.kind, &node.name)));
    }
    for (kind, name) in &old.unmapped {
        if !declared.contains(&(*kind, name)) {
            found.push(Aspect::Undeclared(*kind, name));
        }
    }
}

/// A table that the new schema names earlier, the one that it overtakes, and the old node of the
/// latter. Only the tables that both schemas name count.
pub fn reordered<'v>(
    old: &'v View,
    new: &'v View,
) -> Option<(&'v Relation, &'v Relation, &'v Node)> {
    let before = shred::named_tables(old);
    if before.len() < 2 {
        return None;
    }
    let after = shred::named_tables(new);
    let positions: FxHashMap<_, _> = after
        .iter()
        .enumerate()
        .map(|(at, (table, _))| (*table, at))
        .collect();
    let kept: Vec<_> = before
        .iter()
        .filter_map(|(table, node)| Some((positions.get(table)?, *table, *node)))
        .collect();
    let swapped = kept.windows(2).find(|pair| pair[0].0 > pair[1].0)?;
    Some((swapped[1].1, swapped[0].1, swapped[0].2))
}
