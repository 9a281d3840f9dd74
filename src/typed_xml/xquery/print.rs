//! A result as XML text, which is what the `query()` method returns.

use super::ast::{Axis, NodeKind};
use super::atom::canonical;
use super::tree::{Item, Node, NodeId, Tree};
use super::{Budget, Checked};
use crate::input::xml::{self, Escape, Name, ns};

/// Values are separated by a blank, and nodes by nothing. An attribute on its own prints as in a
/// tag.
pub fn sequence(items: &[Item], tree: &Tree, mut budget: Budget) -> Checked<String> {
    let mut out = String::new();
    let mut after_value = false;
    for item in items {
        let start = out.len();
        let is_value =
            !matches!(item, Item::Node(id) if tree.nodes[*id].kind != NodeKind::Attribute);
        if after_value && is_value {
            out.push(' ');
        }
        after_value = is_value;
        match item {
            Item::Atom(atom) => out.push_str(&Escape::ServerText.apply(&canonical(&atom.value))),
            Item::Node(id) => node(tree, *id, None, &mut out),
        }
        budget.spend(1 + (out.len() - start) / 8)?;
    }
    Ok(out)
}

/// A user's text inside a message, cut short if it is long.
pub fn quoted(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((cut, _)) => format!("{:?}...", &text[..cut]),
        None => format!("{text:?}"),
    }
}

fn pair(name: &str, value: &str, out: &mut String) {
    out.extend([name, "=\"", &Escape::ServerAttribute.apply(value), "\""]);
}

fn attribute(owner: &Node, name: &Name, value: &str, out: &mut String) {
    let bound = owner.written.iter().flat_map(|tag| tag.raw.namespaces());
    let mut own = bound.filter(|known| known.uri() == name.namespace);
    match (name.namespace.as_str(), own.find_map(|known| known.name())) {
        ("", _) => {}
        (ns::XML, _) => out.push_str("xml:"),
        (_, Some(prefix)) => out.extend([prefix, ":"]),
        // A default may add an attribute whose namespace the document never binds.
        (uri, None) => {
            let prefix = format!("ns{}", out.len());
            pair(&format!("xmlns:{prefix}"), uri, out);
            out.extend([" ", &prefix, ":"]);
        }
    }
    pair(&name.local, value, out);
}

/// `outer` is the element that is printed around the node, and has declared its own prefixes.
fn node(tree: &Tree, id: NodeId, outer: Option<xml::Node>, out: &mut String) {
    let this = &tree.nodes[id];
    let text = &this.text;
    match this.kind {
        NodeKind::Document => {
            for child in tree.along(id, Axis::Child).0 {
                node(tree, child, None, out);
            }
        }
        NodeKind::Element => element(tree, id, outer, out),
        NodeKind::Attribute => attribute(&tree.nodes[this.parent], &this.name, text, out),
        NodeKind::Text => out.push_str(&Escape::ServerText.apply(text)),
        NodeKind::Comment => out.extend(["<!--", text, "-->"]),
        NodeKind::Instruction if text.is_empty() => out.extend(["<?", &this.name.local, "?>"]),
        NodeKind::Instruction => out.extend(["<?", &this.name.local, " ", text, "?>"]),
    }
}

fn element(tree: &Tree, id: NodeId, outer: Option<xml::Node>, out: &mut String) {
    let this = &tree.nodes[id];
    let Some(written) = this.written else { return };
    let tag = written.prefixed_name();
    out.extend(["<", &tag]);
    for bound in written.raw.namespaces() {
        let inherited = outer.and_then(|outer| outer.raw.lookup_namespace_uri(bound.name()));
        match bound.name() {
            _ if bound.uri() == inherited.unwrap_or_default() => {}
            Some(prefix) => pair(&format!(" xmlns:{prefix}"), bound.uri(), out),
            None => pair(" xmlns", bound.uri(), out),
        }
    }
    // A typed element's xsi attributes are not nodes.
    for xsi in written.attributes() {
        if this.of.is_some() && xsi.namespace() == ns::XSI {
            out.push(' ');
            attribute(this, &Name::new(ns::XSI, xsi.local()), xsi.value(), out);
        }
    }
    for attribute in tree.along(id, Axis::Attribute).0 {
        out.push(' ');
        node(tree, attribute, None, out);
    }
    let (children, _) = tree.along(id, Axis::Child);
    if children.is_empty() {
        return out.push_str("/>");
    }
    out.push('>');
    for child in children {
        node(tree, child, Some(written), out);
    }
    out.extend(["</", &tag, ">"]);
}
