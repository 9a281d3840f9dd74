//! The nodes of a view with what is around them, and the part of the view that is in use.

use rustc_hash::FxHashSet;

use super::{Node, Rows, TypeKey, View};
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

    fn without_parent(node: &'a Node, scope: Option<&'a Relation>) -> Self {
        Self {
            node,
            parent: None,
            scope,
        }
    }
}

impl View {
    /// Every node, once each. Their `parent` is not known.
    pub fn places(&self) -> impl Iterator<Item = Place<'_>> {
        let entries = self.entries.iter();
        let entries = entries.map(|entry| Place::without_parent(entry, None));
        let nested = self.contents.iter().flat_map(|content| {
            let nodes = content.nodes.iter();
            nodes.map(|node| Place::without_parent(node, content.scope.as_ref()))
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
        let mut walk = Walk {
            view: self,
            places: Vec::new(),
            visited: vec![false; self.contents.len()],
            reached: FxHashSet::default(),
        };
        let mut incidental = Vec::new();
        for entry in &self.entries {
            match (entry.content, self.type_of(entry)) {
                (Some(id), Some(key)) if nested_types.contains(&key) && !names_table(entry) => {
                    incidental.push((entry, id, key));
                }
                _ => walk.enter(entry),
            }
        }
        for (entry, id, key) in incidental {
            if walk.visited[id.0] || !walk.reached.contains(&key) {
                walk.enter(entry);
            }
        }
        walk.places
    }

    fn type_of(&self, node: &Node) -> Option<TypeKey> {
        node.content.map(|id| self[id].type_key)
    }
}

/// Whether an element maps another table than the one of its own name.
fn names_table(element: &Node) -> bool {
    match &element.rows {
        Rows::Table { relation, .. } => *relation != Relation::from_xml_name(&element.name.local),
        Rows::Constant | Rows::Enclosing => false,
    }
}

struct Walk<'a> {
    view: &'a View,
    places: Vec<Place<'a>>,
    /// For each content, whether its nodes are among `places`.
    visited: Vec<bool>,
    reached: FxHashSet<TypeKey>,
}

impl<'a> Walk<'a> {
    /// Adds an entry point and, breadth first, what is new below it.
    fn enter(&mut self, entry: &'a Node) {
        let mut next = self.places.len();
        self.places.push(Place::without_parent(entry, None));
        while let Some(&Place { node, .. }) = self.places.get(next) {
            next += 1;
            let Some(id) = node.content else { continue };
            if self.visited[id.0] {
                continue;
            }
            self.visited[id.0] = true;
            let content = &self.view[id];
            self.reached.insert(content.type_key);
            for child in &content.nodes {
                self.places.push(Place {
                    node: child,
                    parent: Some(node),
                    scope: content.scope.as_ref(),
                });
            }
        }
    }
}
