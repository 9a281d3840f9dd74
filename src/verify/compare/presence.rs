//! What it means that only one view has a node.

use std::cell::OnceCell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::difference::{Difference, Gained, Lost};
use super::pairs::{Pair, Pairs};
use super::search::{is_leaf, is_open};
use crate::database::catalog::Catalog;
use crate::input::xml::Name;
use crate::view::{ContentId, Kind, Node, View};

pub struct Presence<'a> {
    pairs: &'a Pairs<'a>,
    catalog: Option<&'a Catalog>,
    /// For each view, whether some query can return something in each of its contents.
    answerable: [OnceCell<Vec<bool>>; 2],
    /// By view and content.
    siblings: FxHashMap<(usize, Option<ContentId>), Siblings<'a>>,
}

/// What a node that one view lacks would appear beside there.
struct Siblings<'a> {
    names: FxHashSet<(Kind, &'a Name)>,
    /// Whether a faulty one makes queries for their parent fail.
    fail: bool,
}

impl<'a> Presence<'a> {
    pub fn new(pairs: &'a Pairs<'a>, catalog: Option<&'a Catalog>) -> Self {
        Self {
            pairs,
            catalog,
            answerable: Default::default(),
            siblings: FxHashMap::default(),
        }
    }

    /// `None` if no query can detect it.
    pub fn compare(&mut self, pair: &Pair<'a>) -> Option<Difference<'a>> {
        let parent = self.pairs.parent(pair);
        match (pair.old, parent) {
            (Some(entry), None) => self.lost_entry(entry).map(Difference::Lost),
            (None, None) => {
                let is_answered = self.is_answered(1, pair.node());
                is_answered.then_some(Difference::Gained(Gained::Entry))
            }
            (Some(_), Some(parent)) => self.lost(pair, parent.new?).map(Difference::Lost),
            (None, Some(parent)) => self.gained(pair, parent.old?).map(Difference::Gained),
        }
    }

    fn lost_entry(&self, entry: &'a Node) -> Option<Lost<'a>> {
        if !self.is_answered(0, entry) {
            return None;
        }
        if let (Some(table), Some(catalog)) = (entry.rows.table(None), self.catalog)
            && catalog.covers(table)
            && catalog.table(table).is_none()
        {
            return Some(Lost::EntryWithoutTable(table));
        }
        Some(Lost::Entry)
    }

    fn lost(&mut self, pair: &Pair<'a>, new_parent: &'a Node) -> Option<Lost<'a>> {
        if pair.node().fault.is_some() {
            let failed_parent = pair.is_output() || (pair.decides_parent && !pair.node().hidden);
            let fixes_parent = failed_parent && !self.siblings(1, new_parent).fail;
            return fixes_parent.then_some(Lost::Fault);
        }
        if pair.is_output() {
            return Some(Lost::FromOutput);
        }
        Some(Lost::FromPredicates)
    }

    fn gained(&mut self, pair: &Pair<'a>, old_parent: &'a Node) -> Option<Gained> {
        let node = pair.node();
        let counts = !node.hidden && pair.decides_parent;
        let siblings = self.siblings(0, old_parent);
        let parent_fails_anyway = node.fault.is_some() && siblings.fail;
        if pair.is_output() && !parent_fails_anyway {
            Some(Gained::InOutput)
        } else if siblings.names.contains(&(node.kind, &node.name)) {
            Some(Gained::Duplicate)
        } else if node.kind == Kind::Element && old_parent.value.is_some() {
            Some(Gained::ChildOfColumn)
        } else if counts && !parent_fails_anyway {
            Some(Gained::CountsForParent)
        } else {
            node.fault.is_none().then_some(Gained::InPredicates)
        }
    }

    fn siblings(&mut self, side: usize, parent: &'a Node) -> &Siblings<'a> {
        let nodes = self.pairs.views()[side].children(parent);
        let siblings = self.siblings.entry((side, parent.content));
        siblings.or_insert_with(|| Siblings {
            names: nodes.iter().map(|node| (node.kind, &node.name)).collect(),
            fail: nodes.iter().any(|it| it.fault.is_some() && !it.hidden),
        })
    }

    /// Whether some query that starts at an entry point escapes every fault.
    fn is_answered(&self, side: usize, entry: &Node) -> bool {
        let view = self.pairs.views()[side];
        let answerable = self.answerable[side].get_or_init(|| answerable(view));
        entry.fault.is_none() && entry.content.is_none_or(|id| answerable[id.0])
    }
}

/// For each content, whether a query can return an element that has it, or one below.
///
/// A recursive content counts as one, since `sql:max-depth` may end it above any fault.
fn answerable(view: &View) -> Vec<bool> {
    let mut parents = vec![Vec::new(); view.contents.len()];
    let mut pending = Vec::new();
    for (at, content) in view.contents.iter().enumerate() {
        for node in content.nodes.iter().filter(|node| is_open(node)) {
            match node.content {
                Some(id) => parents[id.0].push(at),
                None => pending.push(at),
            }
        }
        if is_leaf(&content.nodes) || content.cycle.is_some() {
            pending.push(at);
        }
    }
    let mut answerable = vec![false; view.contents.len()];
    while let Some(at) = pending.pop() {
        if !answerable[at] {
            answerable[at] = true;
            pending.extend(&parents[at]);
        }
    }
    answerable
}
