//! Sets apart what other causes do to a result, so that an example is not credited with their
//! differences.

use rustc_hash::FxHashMap;

use super::needs::ReachedPair;
use crate::verify::compare::Pairs;
use crate::view::Kind;

/// An attribute or element as a result has it: its parent's local name, its kind and its own local
/// name.
type Position<'a> = (&'a str, Kind, &'a str);

/// For each node that differs, the positions of its causes.
pub struct Causes<'a>(FxHashMap<Position<'a>, Vec<usize>>);

impl<'a> Causes<'a> {
    /// `changed` has the position of each pair that differs, with that of its cause.
    pub fn new(pairs: &Pairs<'a>, changed: &[(usize, usize)]) -> Self {
        let mut causes: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for &(pair, cause) in changed {
            let pair = &pairs.all[pair];
            if let Some(parent) = pairs.parent(pair) {
                let node = pair.node();
                let position = (&*parent.node().name.local, node.kind, &*node.name.local);
                causes.entry(position).or_default().push(cause);
            }
        }
        Self(causes)
    }

    /// The causes but one, whose example needs the nodes of these names whatever else has happened
    /// to them.
    pub fn other_than<'o>(
        &'o self,
        cause: usize,
        path: &[ReachedPair<'a>],
        moved: Vec<&'a str>,
    ) -> Others<'o> {
        let mut needed = moved;
        needed.extend(
            path.iter()
                .flatten()
                .flatten()
                .map(|node| &*node.name.local),
        );
        Others {
            causes: self,
            own: cause,
            needed,
        }
    }
}

pub struct Others<'o> {
    causes: &'o Causes<'o>,
    own: usize,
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

impl Others<'_> {
    fn change(&self, parent: roxmltree::Node, kind: Kind, name: &str) -> bool {
        let causes = self.causes.0.get(&(parent.tag_name().name(), kind, name));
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
