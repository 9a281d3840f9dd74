//! The columns that tell the rows of a table element apart.

use rustc_hash::FxHashSet;

use super::{Node, Rows, Value, View};
use crate::database::Ident;
use crate::types::SqlType;

/// Sorted, so that the order of attributes cannot change the order of rows.
fn sorted<'a>(columns: impl Iterator<Item = &'a Ident>) -> Vec<Ident> {
    let mut columns: Vec<_> = columns.cloned().collect();
    columns.sort();
    columns.dedup();
    columns
}

impl View {
    /// `sql:key-fields`, or else the columns that join the element to its children.
    pub fn keys(&self, node: &Node) -> Vec<Ident> {
        if !node.keys.is_empty() {
            let mut seen = FxHashSet::default();
            return node
                .keys
                .iter()
                .filter(|key| seen.insert(*key))
                .cloned()
                .collect();
        }
        sorted(
            self.on_row(node)
                .into_iter()
                .filter_map(|child| child.rows.joins().first())
                .flat_map(|join| &join.parent_key),
        )
    }

    /// The key that the URL of an encoded column gives. A node that only fetches a column has just its join for that.
    pub fn url_keys(&self, node: &Node) -> Vec<Ident> {
        match (self.keys(node), node.rows.joins().last()) {
            (keys, Some(last)) if keys.is_empty() && node.value.is_some() => last.child_key.clone(),
            (keys, _) => keys,
        }
    }

    /// The columns of its own row that an element outputs and that ORDER BY accepts: the last resort for a key.
    pub fn sortable_columns(
        &self,
        node: &Node,
        type_of: impl Fn(&Value) -> Option<SqlType>,
    ) -> Vec<Ident> {
        let own = self
            .on_row(node)
            .into_iter()
            .filter(|child| child.rows == Rows::Enclosing)
            .chain([node]);
        let large = |value: &&Value| {
            value.cdata
                || value.url
                || type_of(value).is_some_and(|known| known.base.is_large_object())
        };
        let (large, small): (Vec<_>, Vec<_>) =
            own.filter_map(|node| node.value.as_ref()).partition(large);
        sorted(
            if small.is_empty() { large } else { small }
                .into_iter()
                .map(|value| &value.column),
        )
    }

    /// The visible nodes that hang on an element's row: its children, and those of wrappers on the same row.
    pub fn on_row<'a>(&'a self, node: &'a Node) -> Vec<&'a Node> {
        let visible = |parent: &'a Node| self.children(parent).iter().filter(|child| !child.hidden);
        let (mut found, mut seen, mut next) =
            (visible(node).collect::<Vec<_>>(), FxHashSet::default(), 0);
        while let Some(&child) = found.get(next) {
            if !matches!(child.rows, Rows::Table { .. })
                && child.content.is_some_and(|id| seen.insert(id))
            {
                found.extend(visible(child));
            }
            next += 1;
        }
        found
    }
}
