//! Finds where two views write differently.

use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::difference::{Aspect, Difference};
use super::{Sides, nodes};
use crate::database::Relation;
use crate::input::xml::Name;
use crate::shred;
use crate::verify::compare::{Change, Nodes, Pair, Pairs, Setting, align, differs};
use crate::view::{Content, Kind, Node, Rows, View};

/// Every difference, at each pair that has it.
pub fn differences<'v>(sides: &Sides<'v>) -> Vec<Difference<'v>> {
    Difference::all(sides.pairs, |pair, found| {
        nodes::compare(pair, found);
        if pair.is_first_parent {
            undeclared(sides.pairs.contents(pair), found);
        }
        found.retain(|aspect| match aspect {
            // Under another table, that is the one change of mapping worth reporting.
            Aspect::Mapping(_) => !differs(&pair.scopes),
            _ => sides.is_conversion() || !aspect.is_of_dialects(),
        });
    })
}

/// What each name in a document stands for in the two views. Unlike a query, a document may start
/// at a nested element, and may hold such a start wherever no record is open.
pub fn pairs(views: Change<&View>) -> Pairs<'_> {
    let [old_starts, new_starts] = views.map(shred::starts);
    let outermost = align(old_starts.into_iter(), new_starts.into_iter(), false);
    let starts: FxHashMap<_, _> = outermost.iter().map(|it| (key(it), *it)).collect();
    let enters = |pair: &Pair| {
        let is_entered = match pair.nodes() {
            [Some(_), Some(_)] => nodes::refusals(pair) == [false; 2],
            // Bulk load looks inside an unknown element as it does inside a constant one.
            _ => pair.scopes == [None; 2] && pair.node().rows == Rows::Constant,
        };
        is_entered.then(Setting::default)
    };
    Pairs::walk(views, outermost, enters, |pair, contents| {
        let [old, new] = contents.map(|it| it.into_iter().flat_map(shred::members_of));
        let mut children = align(old, new, false);
        // Of several members with one name, data is mapped by the first.
        let mut names = FxHashSet::with_capacity_and_hasher(children.len(), FxBuildHasher);
        children.retain(|nodes| names.insert(key(nodes)));
        for nodes in &mut children {
            for side in [0, 1] {
                if nodes[side].is_none() && pair.table(side).is_none() {
                    nodes[side] = starts.get(&key(nodes)).and_then(|start| start[side]);
                }
            }
        }
        children
    })
}

fn key<'v>([old, new]: &Nodes<'v>) -> Option<(Kind, &'v Name)> {
    old.or(*new).map(|node| (node.kind, &node.name))
}

fn undeclared<'v>([old, new]: Change<Option<&'v Content>>, found: &mut Vec<Aspect<'v>>) {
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
pub fn reordered([old, new]: Change<&View>) -> Option<(&Relation, &Relation, &Node)> {
    let mut before = shred::named_tables(old);
    if before.len() < 2 {
        return None;
    }
    let after = shred::named_tables(new).into_iter();
    let positions: FxHashMap<_, _> = after.map(|(table, _)| table).zip(0..).collect();
    before.retain(|(table, _)| positions.contains_key(table));
    let mut neighbours = before.into_iter().tuple_windows();
    let ((overtaken, node), (earlier, _)) =
        neighbours.find(|((first, _), (next, _))| positions[first] > positions[next])?;
    Some((earlier, overtaken, node))
}
