//! Sets apart what other causes do to a result, so that an example is not credited with their
//! differences.

use rustc_hash::FxHashMap;

use crate::diagnostics::Verdict;
use crate::verify::compare::{Difference, Nodes, Pairs, Sighting};
use crate::view::Kind;

/// A sighting, with the position of its cause.
#[derive(Clone, Copy)]
pub struct Effect<'a> {
    pub cause: usize,
    pub sighting: &'a Sighting<'a>,
}

/// The positions of the causes that change a node in results, by its parent's local name, its kind
/// and its own local name.
pub type ChangedNodes<'a> = FxHashMap<(&'a str, Kind, &'a str), Vec<usize>>;

pub fn changed_nodes<'a>(pairs: &Pairs<'a>, effects: &[Effect<'a>]) -> ChangedNodes<'a> {
    let mut changed = ChangedNodes::default();
    for &Effect { cause, sighting } in effects {
        if sighting.difference.verdict() == Verdict::Different
            && let Some(parent) = pairs.parent(sighting.pair)
        {
            let node = sighting.pair.node();
            let position = (&*parent.node().name.local, node.kind, &*node.name.local);
            changed.entry(position).or_default().push(cause);
        }
    }
    changed
}

/// The causes but one.
pub struct Others<'o> {
    changed: &'o ChangedNodes<'o>,
    own: usize,
    /// The names of the nodes that its example needs, whatever else has happened to them.
    needed: Vec<&'o str>,
}

/// A name, a value or the end of an element, with whether another cause changes it.
type Item = (bool, String);

/// A result in two parts, each in a form that can be compared.
pub struct Parts {
    pub of_others: Vec<Item>,
    /// All else, in order.
    pub rest: Vec<Item>,
}

impl<'o> Others<'o> {
    pub fn new(changed: &'o ChangedNodes<'o>, effect: Effect<'o>, path: &[Nodes<'o>]) -> Self {
        let on_path = path.iter().flatten().flatten();
        let mut needed: Vec<_> = on_path.map(|node| &*node.name.local).collect();
        if let Difference::ChildOrder { moved, .. } = &effect.sighting.difference {
            needed.extend(moved.iter().map(|name| &*name.local));
        }
        Self {
            changed,
            own: effect.cause,
            needed,
        }
    }

    fn change(&self, parent: roxmltree::Node, kind: Kind, name: &str) -> bool {
        let causes = self.changed.get(&(parent.tag_name().name(), kind, name));
        causes.is_some_and(|causes| !causes.contains(&self.own)) && !self.needed.contains(&name)
    }

    pub fn split(&self, xml: &str) -> Option<Parts> {
        let text = format!("<_>{xml}</_>");
        let document = roxmltree::Document::parse(&text).ok()?;
        let mut items = Vec::new();
        self.add(document.root_element(), false, &mut items);
        let (of_others, rest) = items.into_iter().partition(|(is_changed, _)| *is_changed);
        let mut parts = Parts { of_others, rest };
        parts.of_others.sort();
        Some(parts)
    }

    fn add(&self, element: roxmltree::Node, is_of_others: bool, items: &mut Vec<Item>) {
        items.push((is_of_others, format!("{:?}", element.tag_name())));
        let mut attributes: Vec<_> = element.attributes().collect();
        attributes.sort_by_key(|attribute| (attribute.name(), attribute.namespace()));
        for attribute in attributes {
            let is_changed = self.change(element, Kind::Attribute, attribute.name());
            let namespace = attribute.namespace().unwrap_or_default();
            let item = format!("@{{{namespace}}}{}={}", attribute.name(), attribute.value());
            items.push((is_of_others || is_changed, item));
        }
        for child in element.children() {
            if child.is_element() {
                let is_changed = self.change(element, Kind::Element, child.tag_name().name());
                self.add(child, is_of_others || is_changed, items);
            } else {
                // As written, so that CDATA counts.
                let written = &element.document().input_text()[child.range()];
                items.push((is_of_others, written.into()));
            }
        }
        items.push((is_of_others, "/".into()));
    }
}
