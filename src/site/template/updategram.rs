//! Whether a view has the nodes that an updategram or a DiffGram names.

use rustc_hash::FxHashSet;

use crate::diagnostics::Finding;
use crate::schema::Mapping;
pub use crate::shred::Updategram;
use crate::shred::{Declared, UpdategramNode, WriteConversion, Writer};
use crate::types::Typing;
use crate::view::{Kind, Node, Rows, View};

impl UpdategramNode {
    /// The node among `siblings` that this one names, by its local name.
    pub fn find<'v>(&self, mut siblings: impl Iterator<Item = &'v Node>) -> Option<&'v Node> {
        siblings.find(|node| node.kind == self.kind && node.name.local == self.name)
    }
}

impl Updategram {
    /// The node of the view that one of the outermost rows names. It may be a nested one that maps
    /// a table.
    pub fn entry<'v>(&self, row: &UpdategramNode, view: &'v View) -> Option<&'v Node> {
        let nested = view.places().map(|place| place.node);
        let tables = nested.filter(|node| matches!(node.rows, Rows::Table { .. }));
        row.find(view.entries.iter().chain(tables))
    }

    /// A finding for each node that the schema lacks.
    pub fn check(&self, mapping: &Mapping, findings: &mut Vec<Finding>) {
        let view = &mapping.view;
        let outermost = self.rows.iter().rev();
        let mut pending: Vec<_> = outermost
            .map(|row| (row, self.entry(row, view), None, false))
            .collect();
        let mut reported = FxHashSet::default();
        while let Some((named, found, parent, overflows)) = pending.pop() {
            let Some(node) = found else {
                let place = (
                    parent.map(|parent: &Node| &parent.name.local),
                    named.kind,
                    &named.name,
                );
                if !overflows && reported.insert(place) && !mapping.leaves_unmapped(&named.name) {
                    let siblings = parent.map_or(&view.entries[..], |parent| view.children(parent));
                    findings.push(named.unknown(parent, siblings.iter()));
                }
                continue;
            };
            let overflows = overflows || node.overflow.is_some();
            let takes_markup = takes_markup(node);
            for child in named.children.iter().rev() {
                let found = child.find(view.children(node).iter());
                let is_content = takes_markup && (child.kind == Kind::Element || found.is_none());
                if !is_content {
                    pending.push((child, found, Some(node), overflows));
                }
            }
        }
    }
}

fn takes_markup(node: &Node) -> bool {
    node.value.as_ref().is_some_and(|value| {
        value.typing == Typing::Markup
            || Declared::of(value).conversion(Writer::Updategram) == WriteConversion::Xml
    })
}
