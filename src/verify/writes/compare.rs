//! Finds where two views write otherwise. Each pair of contents is visited once, by its shortest
//! path.

use rustc_hash::{FxHashMap, FxHashSet};

use super::difference::{Aspect, Difference, Pair};
use super::nodes;
use crate::database::Relation;
use crate::diagnostics::Level;
use crate::input::xml::Name;
use crate::shred::{self, Writer};
use crate::view::{Content, ContentId, Dialect, Kind, Node, View};

pub struct Comparison<'v> {
    pub pairs: Vec<Pair<'v>>,
    pub differences: Vec<Difference<'v>>,
    /// A table that the new schema names earlier, the one that it overtakes, and the old node of
    /// the latter.
    pub reordered: Option<(&'v Relation, &'v Relation, &'v Node)>,
    /// Whether the old schema is XDR and the new one XSD.
    pub is_conversion: bool,
    /// For each writer, whether all that differs for it is undocumented. `None` if nothing does.
    only_assumed: [Option<bool>; 2],
}

type ByName<'v> = FxHashMap<(Kind, &'v Name), &'v Node>;

/// Of several with one name, data is mapped by the first.
fn by_name<'v>(nodes: impl IntoIterator<Item = &'v Node>) -> ByName<'v> {
    let mut found = ByName::default();
    for node in nodes {
        found.entry((node.kind, &node.name)).or_insert(node);
    }
    found
}

impl<'v> Comparison<'v> {
    pub fn of(old: &'v View, new: &'v View) -> Self {
        let views = [old, new];
        let mut comparison = Self {
            pairs: Vec::new(),
            differences: Vec::new(),
            reordered: reordered(old, new),
            is_conversion: old.dialect == Dialect::Xdr && new.dialect == Dialect::Xsd,
            only_assumed: [None; 2],
        };
        let starts = views.map(shred::starts);
        let outermost = starts
            .each_ref()
            .map(|starts| by_name(starts.iter().copied()));
        comparison.add_pairs(
            None,
            [None; 2],
            starts.each_ref().map(|starts| starts.iter().copied()),
            &outermost,
        );

        let mut visited: FxHashSet<[Option<ContentId>; 2]> = FxHashSet::default();
        let mut told = FxHashSet::default();
        let mut aspects = Vec::new();
        let mut at = 0;
        while let Some(&pair) = comparison.pairs.get(at) {
            let goes_on = nodes::compare(&pair, comparison.is_conversion, &mut aspects);
            let contents = pair.nodes.map(|node| node?.content);
            if goes_on && contents != [None; 2] && visited.insert(contents) {
                let contents = [0, 1].map(|side| contents[side].map(|id| &views[side][id]));
                let members =
                    contents.map(|content| content.into_iter().flat_map(shred::members_of));
                comparison.add_pairs(
                    Some(at),
                    [pair.table(0), pair.table(1)],
                    members,
                    &outermost,
                );
                undeclared(contents, &mut aspects);
            }
            for aspect in aspects.drain(..) {
                // A declaration that is used in several places is told of once.
                if told.insert((pair.nodes.map(|node| Some(node?.span.key())), aspect)) {
                    comparison.add(at, aspect);
                }
            }
            at += 1;
        }
        comparison
    }

    /// Pairs the members of two elements by name. Where no record is open, an `outermost` element
    /// may stand too.
    fn add_pairs(
        &mut self,
        parent: Option<usize>,
        scopes: [Option<&'v Relation>; 2],
        members: [impl Iterator<Item = &'v Node> + Clone; 2],
        outermost: &[ByName<'v>; 2],
    ) {
        let mut named = members.clone().map(by_name);
        for node in members.into_iter().flatten() {
            let key = (node.kind, &node.name);
            let own = named.each_mut().map(|named| named.remove(&key));
            if own.iter().any(Option::is_some) {
                let nodes = [0, 1].map(|side| match own[side] {
                    None if scopes[side].is_none() => outermost[side].get(&key).copied(),
                    own => own,
                });
                self.pairs.push(Pair {
                    nodes,
                    parent,
                    scopes,
                });
            }
        }
    }

    fn add(&mut self, at: usize, aspect: Aspect<'v>) {
        for (writer, only_assumed) in Writer::BOTH.into_iter().zip(&mut self.only_assumed) {
            if aspect.concerns(writer) && !aspect.is_of_dialects() {
                *only_assumed = Some(only_assumed.unwrap_or(true) && !aspect.is_documented());
            }
        }
        self.differences.push(Difference { at, aspect });
    }

    /// Whether some document may leave other rows. One that the server refused, and now takes, does
    /// not count.
    pub fn changes_operations(&self) -> bool {
        let mut aspects = self.differences.iter().map(|difference| difference.aspect);
        aspects.any(|aspect| {
            !aspect.is_of_dialects()
                && !matches!(aspect, Aspect::DatatypeGained { is_true: true, .. })
        })
    }

    /// The level of other operations for one of the user's own files: an error, unless they rest on
    /// an assumption.
    pub fn level_of_effects(&self, writer: Writer) -> Level {
        let [bulk_load, updategram] = self.only_assumed;
        let only_assumed = if writer == Writer::BulkLoad {
            bulk_load
        } else {
            updategram
        };
        if only_assumed == Some(true) {
            Level::Warning
        } else {
            Level::Error
        }
    }

    /// `Order/@Price`, or `/Order` for an outermost element.
    pub fn label(&self, at: usize) -> String {
        let pair = &self.pairs[at];
        match pair.parent {
            Some(parent) => format!("{}/{}", self.pairs[parent].node(), pair.node()),
            None => format!("/{}", pair.node()),
        }
    }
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

/// Only the tables that both schemas name count.
fn reordered<'v>(old: &'v View, new: &'v View) -> Option<(&'v Relation, &'v Relation, &'v Node)> {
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
