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

/// A result in two parts, each in a form that can be compared.
#[derive(Default)]
pub struct Parts {
    /// The nodes that other causes change.
    pub of_others: Vec<String>,
    /// All else: names, values and the ends of elements, in order.
    pub rest: Vec<String>,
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
        let mut parts = Parts::default();
        self.add(document.root_element(), false, &mut parts);
        parts.of_others.sort();
        Some(parts)
    }

    fn add(&self, element: roxmltree::Node, is_of_others: bool, parts: &mut Parts) {
        parts.push(is_of_others, format!("{:?}", element.tag_name()));
        let mut attributes: Vec<_> = element.attributes().collect();
        attributes.sort_by_key(|attribute| (attribute.name(), attribute.namespace()));
        for attribute in attributes {
            let is_changed = self.change(element, Kind::Attribute, attribute.name());
            let namespace = attribute.namespace().unwrap_or_default();
            let item = format!("@{{{namespace}}}{}={}", attribute.name(), attribute.value());
            parts.push(is_of_others || is_changed, item);
        }
        for child in element.children() {
            if child.is_element() {
                let is_changed = self.change(element, Kind::Element, child.tag_name().name());
                self.add(child, is_of_others || is_changed, parts);
            } else {
                // As written, so that CDATA counts.
                let written = &element.document().input_text()[child.range()];
                parts.push(is_of_others, written.into());
            }
        }
        parts.push(is_of_others, "/".into());
    }
}

impl Parts {
    fn push(&mut self, is_of_others: bool, item: String) {
        if is_of_others {
            self.of_others.push(item);
        } else {
            self.rest.push(item);
        }
    }
}
