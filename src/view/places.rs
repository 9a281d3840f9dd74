//! The nodes of a view with what is around them, and the part of the view that is in use.

use rustc_hash::FxHashSet;

use super::{Node, View};
use crate::database::Relation;

/// A node with what is around it.
#[derive(Clone, Copy)]
pub struct Place<'a> {
    pub node: &'a Node,
    /// `None` for an entry point.
    pub parent: Option<&'a Node>,
    /// The table of the nearest mapped ancestor.
    pub scope: Option<&'a Relation>,
}

impl<'a> Place<'a> {
    /// The table that the node's own columns are in.
    pub fn table(self) -> Option<&'a Relation> {
        self.node.rows.table(self.scope)
    }

    fn new(node: &'a Node, parent: Option<&'a Node>, scope: Option<&'a Relation>) -> Self {
        Self {
            node,
            parent,
            scope,
        }
    }
}

impl View {
    /// Every node, once each. Their `parent` is not known.
    pub fn places(&self) -> impl Iterator<Item = Place<'_>> {
        let entries = self.entries.iter();
        let entries = entries.map(|entry| Place::new(entry, None, None));
        let nested = self.contents.iter().flat_map(|content| {
            let nodes = content.nodes.iter();
            nodes.map(|node| Place::new(node, None, content.scope.as_ref()))
        });
        entries.chain(nested)
    }

    /// Every node that the schema's author evidently meant, once each.
    ///
    /// Any XDR type is an entry point, even a wrapper that makes sense only under its parent. Such
    /// entries, which are nested somewhere and name no table of their own, are left out unless
    /// nothing else reaches their type.
    pub fn in_use(&self) -> Vec<Place<'_>> {
        let nested = self.contents.iter().flat_map(|content| &content.nodes);
        let nested_types: FxHashSet<_> = nested.filter_map(|node| self.type_of(node)).collect();
        let is_incidental = |entry: &Node| match self.type_of(entry) {
            Some(key) => nested_types.contains(&key) && !entry.names_table(),
            None => false,
        };
        let meant = self.entries.iter().filter(|entry| !is_incidental(entry));
        let incidental = self.entries.iter().filter(|entry| is_incidental(entry));
        let mut places = Vec::new();
        // For each content, whether its nodes are among `places`.
        let mut visited = vec![false; self.contents.len()];
        let mut reached_types = FxHashSet::default();
        for entry in meant.chain(incidental) {
            if let Some(id) = entry.content.filter(|id| !visited[id.0])
                && reached_types.contains(&self[id].type_key)
                && is_incidental(entry)
            {
                continue;
            }
            // Add the entry point and, breadth first, what is new below it.
            let mut next = places.len();
            places.push(Place::new(entry, None, None));
            while let Some(&Place { node: parent, .. }) = places.get(next) {
                next += 1;
                if let Some(id) = parent.content.filter(|id| !visited[id.0]) {
                    visited[id.0] = true;
                    reached_types.insert(self[id].type_key);
                    let place = |node| Place::new(node, Some(parent), self[id].scope.as_ref());
                    places.extend(self[id].nodes.iter().map(place));
                }
            }
        }
        places
    }

    /// Those of [`Self::in_use`] that pass a test which, in most views, none does.
    pub(super) fn in_use_where(&self, test: fn(Place) -> bool) -> Vec<Place<'_>> {
        if !self.places().any(test) {
            return Vec::new();
        }
        self.in_use().into_iter().filter(|it| test(*it)).collect()
    }
}
