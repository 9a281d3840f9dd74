//! The columns that tell the rows of a table element apart.

use rustc_hash::FxHashSet;

use super::{Node, Rows, Value, View};
use crate::database::Ident;
use crate::types::SqlType;

/// Sorted, so that the order of attributes cannot change the order of rows.
fn sorted<'a>(columns: impl Iterator<Item = &'a Ident>) -> Vec<Ident> {
    let distinct: FxHashSet<_> = columns.collect();
    let mut columns: Vec<_> = distinct.into_iter().cloned().collect();
    columns.sort();
    columns
}

impl View {
    /// `sql:key-fields`, or else the columns that join the element to its children.
    pub fn keys(&self, node: &Node) -> Vec<Ident> {
        if node.keys.is_empty() {
            let children = self.on_row(node);
            let joins = children
                .iter()
                .filter_map(|child| child.rows.joins().first());
            return sorted(joins.flat_map(|join| &join.parent_key));
        }
        let mut seen = FxHashSet::default();
        let mut keys = Vec::with_capacity(node.keys.len());
        for key in &node.keys {
            if seen.insert(key) {
                keys.push(key.clone());
            }
        }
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

    /// The columns of its own row that an element outputs and that ORDER BY accepts: the last
    /// resort for a key.
    pub fn sortable_columns(
        &self,
        node: &Node,
        type_of: impl Fn(&Value) -> Option<SqlType>,
    ) -> Vec<Ident> {
        let mut own = self.on_row(node);
        own.retain(|child| child.rows == Rows::Enclosing);
        own.push(node);
        let mut large = Vec::new();
        let mut small = Vec::new();
        for value in own.iter().filter_map(|node| node.value.as_ref()) {
            let is_large_object = type_of(value).is_some_and(|known| known.base.is_large_object());
            if value.cdata || value.url || is_large_object {
                large.push(&value.column);
            } else {
                small.push(&value.column);
            }
        }
        let columns = if small.is_empty() { large } else { small };
        sorted(columns.into_iter())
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
