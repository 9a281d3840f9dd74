//! A result as XML text, which is what the `query()` method returns.

use super::ast::NodeKind;
use super::tree::{Item, Node, NodeId, Tree};
use super::{Budget, Checked, SimpleTypes};
use crate::input::xml::{Escape, Name, ns};

/// Values are separated by a blank, and nodes by nothing. An attribute on its own prints as in a
/// tag.
pub fn sequence(
    items: &[Item],
    tree: &Tree,
    simple: &SimpleTypes,
    budget: &mut Budget,
) -> Checked<String> {
    let mut out = String::new();
    let mut after_value = false;
    for item in items {
        let start = out.len();
        let is_value =
            !matches!(item, Item::Node(id) if tree.nodes[*id].kind != NodeKind::Attribute);
        if std::mem::replace(&mut after_value, is_value) && is_value {
            out.push(' ');
        }
        match item {
            Item::Atom(atom) => out.push_str(&Escape::ServerText.apply(&simple.text(atom))),
            Item::Node(id) => node(tree, *id, true, &mut out),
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
    out.extend([name, "=\""]);
    out.push_str(&Escape::ServerAttribute.apply(value));
    out.push('"');
}

fn joined(prefix: Option<&str>, local: &str) -> String {
    prefix.map_or_else(|| local.to_owned(), |prefix| format!("{prefix}:{local}"))
}

fn attribute(owner: &Node, name: &Name, value: &str, out: &mut String) {
    let bound = owner
        .written
        .into_iter()
        .flat_map(|written| written.raw.namespaces());
    let prefix = match name.namespace.as_str() {
        "" => None,
        ns::XML => Some("xml"),
        uri => bound
            .filter(|known| known.uri() == uri)
            .find_map(|known| known.name()),
    };
    if prefix.is_none() && !name.namespace.is_empty() {
        // A default may add an attribute whose namespace the document never binds.
        let prefix = format!("ns{}", out.len());
        pair(&format!("xmlns:{prefix}"), &name.namespace, out);
        return pair(&format!(" {prefix}:{}", name.local), value, out);
    }
    pair(&joined(prefix, &name.local), value, out);
}

fn node(tree: &Tree, id: NodeId, outermost: bool, out: &mut String) {
    let Node {
        kind,
        name,
        text,
        parent,
        ..
    } = &tree.nodes[id];
    match kind {
        NodeKind::Document => {
            for child in tree.members(id) {
                node(tree, child, true, out);
            }
        }
        NodeKind::Element => element(tree, id, outermost, out),
        NodeKind::Attribute => attribute(&tree.nodes[*parent], name, text, out),
        NodeKind::Text => out.push_str(&Escape::ServerText.apply(text)),
        NodeKind::Comment => out.extend(["<!--", text, "-->"]),
        NodeKind::Instruction => out.extend([
            "<?",
            &name.local,
            if text.is_empty() { "" } else { " " },
            text,
            "?>",
        ]),
    }
}

fn element(tree: &Tree, id: NodeId, outermost: bool, out: &mut String) {
    let this = &tree.nodes[id];
    let Some(written) = this.written else { return };
    let tag = joined(
        written.raw.lookup_prefix(written.namespace()),
        written.local(),
    );
    out.extend(["<", &tag]);
    let outer = if outermost {
        None
    } else {
        written.raw.parent()
    };
    for namespace in written.raw.namespaces() {
        if outer
            .and_then(|outer| outer.lookup_namespace_uri(namespace.name()))
            .unwrap_or("")
            != namespace.uri()
        {
            let declaration = namespace
                .name()
                .map_or(" xmlns".into(), |prefix| format!(" xmlns:{prefix}"));
            pair(&declaration, namespace.uri(), out);
        }
    }
    for steering in written
        .attributes()
        .filter(|attribute| this.of.is_some() && attribute.namespace() == ns::XSI)
    {
        out.push(' ');
        attribute(
            this,
            &Name::new(ns::XSI, steering.local()),
            steering.value(),
            out,
        );
    }
    let mut members = tree.members(id).peekable();
    while let Some(attribute) =
        members.next_if(|member| tree.nodes[*member].kind == NodeKind::Attribute)
    {
        out.push(' ');
        node(tree, attribute, false, out);
    }
    if members.peek().is_none() {
        return out.push_str("/>");
    }
    out.push('>');
    for child in members {
        node(tree, child, false, out);
    }
    out.extend(["</", &tag, ">"]);
}
