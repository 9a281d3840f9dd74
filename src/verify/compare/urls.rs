//! How the `dbobject` URLs of two paired elements differ.
//!
//! A URL is output as text, so there the spelling of a name counts, and so does the order of the
//! keys.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::difference::Difference;
use super::pairs::{Pair, Pairs, differs};
use crate::view::{ContentId, Node, Rows, View};

pub struct Urls<'a> {
    pairs: &'a Pairs<'a>,
    /// Whether both views have any.
    are_used: bool,
    /// By view and content, whether a node on the row of an element with that content is encoded.
    encoded: FxHashMap<(usize, Option<ContentId>), bool>,
}

impl<'a> Urls<'a> {
    pub fn new(pairs: &'a Pairs<'a>) -> Self {
        let has_any = |view: &View| view.places().any(|place| place.node.is_url_encoded());
        Self {
            pairs,
            are_used: has_any(pairs.old) && has_any(pairs.new),
            encoded: FxHashMap::default(),
        }
    }

    /// The part of a URL that names the row is compared at the element that maps the table, and the
    /// part that names the column at the encoded node.
    pub fn compare(&mut self, pair: &Pair, [old, new]: [&'a Node; 2]) -> Option<Difference<'a>> {
        if !self.are_used || !pair.is_output() {
            return None;
        }
        let mut spelling = [String::new(), String::new()];
        if self.has_urls(0, old) && self.has_urls(1, new) && self.is_same_row(old, new) {
            spelling = [row(self.pairs.old, old), row(self.pairs.new, new)];
        }
        if let [Some(before), Some(after)] = pair.values()
            && before.url
            && after.url
            && before.column == after.column
        {
            spelling[0] += &format!("/@{}", before.column.as_str());
            spelling[1] += &format!("/@{}", after.column.as_str());
        }
        differs(&spelling).then_some(Difference::UrlSpelling(spelling))
    }

    /// Whether a node maps a table, a column of which is URL-encoded.
    fn has_urls(&mut self, side: usize, node: &'a Node) -> bool {
        if !matches!(node.rows, Rows::Table { .. }) {
            return false;
        }
        let view = self.pairs.views()[side];
        let on_row = self.encoded.entry((side, node.content)).or_insert_with(|| {
            let mut children = view.on_row(node).into_iter();
            children.any(|child| child.rows == Rows::Enclosing && child.is_url_encoded())
        });
        node.is_url_encoded() || *on_row
    }

    /// If not, the other table or `sql:key-fields` is a difference of its own.
    fn is_same_row(&self, old: &Node, new: &Node) -> bool {
        let has_same_keys =
            old.keys == new.keys || self.pairs.old.keys(old) == self.pairs.new.keys(new);
        has_same_keys && old.rows.table(None) == new.rows.table(None)
    }
}

/// `dbobject/Photos[@ID]`
fn row(view: &View, node: &Node) -> String {
    let joined = node.rows.joins().last().map(|join| &join.child);
    let table = joined.or(node.rows.table(None));
    let table = table.map(ToString::to_string).unwrap_or_default();
    let keys = view.url_keys(node);
    let mut keys = keys.iter().map(|key| format!("@{}", key.as_str()));
    format!("dbobject/{table}[{}]", keys.join(" and "))
}
