//! Matches the elements and attributes of an updategram or a DiffGram with the nodes of a view.

use rustc_hash::FxHashSet;

use crate::diagnostics::Finding;
use crate::schema::Mapping;
pub use crate::shred::Updategram;
use crate::shred::{Declared, UpdategramNode, WriteConversion, Writer};
use crate::types::Typing;
use crate::view::{Kind, Node, Place, Rows, View};

/// An element or attribute of an updategram, with the node of the view that it names.
#[derive(Clone, Copy)]
pub struct Sent<'a> {
    pub data: &'a UpdategramNode,
    pub place: Place<'a>,
}

/// One that names no node, with its parent's node.
type Unknown<'a> = (&'a UpdategramNode, Option<&'a Node>);

impl UpdategramNode {
    /// Whether `parent` declares this node, and says that it maps nothing.
    fn is_unmapped_in(&self, parent: Option<&Node>, view: &View) -> bool {
        let content = parent.and_then(|parent| parent.content);
        let mut unmapped = content.iter().flat_map(|id| &view[*id].unmapped);
        unmapped.any(|(kind, name)| *kind == self.kind && name.local == self.name)
    }

    /// The node that an outermost row names. It may be a nested one that maps a table.
    fn entry<'v>(&self, view: &'v View) -> Option<&'v Node> {
        let nested = view.places().map(|place| place.node);
        let tables = nested.filter(|node| matches!(node.rows, Rows::Table { .. }));
        self.find(view.entries.iter().chain(tables))
    }
}

impl Updategram {
    /// What the view has a node for and what it lacks, in document order. What goes into a column
    /// as markup or as overflow is in neither list.
    pub fn match_with<'a>(&'a self, view: &'a View) -> (Vec<Sent<'a>>, Vec<Unknown<'a>>) {
        let mut sent = Vec::new();
        let mut unknown = Vec::new();
        let rows = self.rows.iter().rev();
        let mut pending: Vec<(_, Option<Place>, _)> = rows.map(|row| (row, None, false)).collect();
        while let Some((data, outer, overflows)) = pending.pop() {
            let parent = outer.map(|outer| outer.node);
            let found = match parent {
                Some(parent) => data.find(view.children(parent).iter()),
                None => data.entry(view),
            };
            let is_in_markup = parent.is_some_and(takes_markup);
            match found {
                Some(_) if is_in_markup && data.kind == Kind::Element => {}
                Some(node) => {
                    let scope = outer.and_then(Place::table);
                    let place = Place {
                        node,
                        parent,
                        scope,
                    };
                    sent.push(Sent { data, place });
                    let overflows = overflows || node.overflow.is_some();
                    let children = data.children.iter().rev();
                    pending.extend(children.map(|child| (child, Some(place), overflows)));
                }
                None if is_in_markup || overflows => {}
                None => unknown.push((data, parent)),
            }
        }
        (sent, unknown)
    }

    /// A finding for each node that the schema lacks.
    pub fn check(&self, mapping: &Mapping, findings: &mut Vec<Finding>) {
        let view = &mapping.view;
        let (_, unknown) = self.match_with(view);
        let mut reported = FxHashSet::default();
        for (data, parent) in unknown {
            let place = (parent.map(|it| &it.name.local), data.kind, &data.name);
            if reported.insert(place) && !data.is_unmapped_in(parent, view) {
                let siblings = parent.map_or(&view.entries[..], |parent| view.children(parent));
                findings.push(data.unknown(parent, siblings.iter()));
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
