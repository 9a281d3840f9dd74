//! The columns of a table element's rows, and those that tell the rows apart.

use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::{Node, Rows, View};
use crate::database::Ident;

impl View {
    /// `sql:key-fields`, or else the columns that join the element to its children.
    pub fn keys(&self, node: &Node) -> Vec<Ident> {
        if !node.keys.is_empty() {
            let keys = node.keys.iter().unique_with_hasher(FxBuildHasher);
            return keys.cloned().collect();
        }
        let children = self.on_row(node).into_iter();
        let joins = children.filter_map(|child| child.rows.joins().first());
        let mut keys: Vec<_> = joins.flat_map(|join| &join.parent_key).cloned().collect();
        // Sorted, so that the order of declarations cannot change the order of rows.
        keys.sort();
        keys.dedup();
        keys
    }

    /// The key that the URL of an encoded column gives. A node that only fetches a column has just
    /// its join for that.
    pub fn url_keys(&self, node: &Node) -> Vec<Ident> {
        let keys = self.keys(node);
        match node.rows.joins().last() {
            Some(last) if keys.is_empty() && node.value.is_some() => last.child_key.clone(),
            _ => keys,
        }
    }

    /// The nodes on an element's own row that output a column, and so may give its type.
    pub fn outputs_of<'a>(&'a self, node: &'a Node, column: &Ident) -> Vec<&'a Node> {
        let mut nodes = self.on_row(node);
        nodes.retain(|child| child.rows == Rows::Enclosing);
        nodes.push(node);
        nodes.retain(|node| node.value.as_ref().is_some_and(|it| it.column == *column));
        nodes
    }

    /// The visible nodes that depend on an element's row: its children, and those of wrappers on
    /// the same row.
    pub fn on_row<'a>(&'a self, node: &'a Node) -> Vec<&'a Node> {
        let visible = |parent: &'a Node| self.children(parent).iter().filter(|child| !child.hidden);
        let mut found: Vec<_> = visible(node).collect();
        let mut seen = FxHashSet::default();
        let mut next = 0;
        while let Some(&child) = found.get(next) {
            next += 1;
            let same_row = !matches!(child.rows, Rows::Table { .. });
            if same_row && child.content.is_some_and(|id| seen.insert(id)) {
                found.extend(visible(child));
            }
        }
        found
    }
}
