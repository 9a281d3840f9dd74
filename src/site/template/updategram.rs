//! The rows of an updategram or a DiffGram, and whether a view has their nodes.

use smol_str::SmolStr;

use crate::diagnostics::{Finding, nearest, rules};
use crate::input::source::Span;
use crate::input::xml::{Node, ns};
use crate::schema::Mapping;
use crate::view;
use crate::view::Kind;

/// One `updg:sync` or `diffgr:diffgram`.
#[derive(Clone)]
pub struct Updategram {
    /// The outermost elements of its before and after images.
    pub rows: Vec<UpdategramNode>,
    /// A DiffGram lists nested rows at the top of its before image, too.
    pub flattened: bool,
}

#[derive(Clone)]
pub struct UpdategramNode {
    /// The local name.
    pub name: SmolStr,
    pub kind: Kind,
    /// Its attributes and child elements, less those that steer the update.
    pub children: Vec<UpdategramNode>,
    pub span: Span,
}

const STEERING: [&str; 6] = [
    ns::UPDATEGRAM,
    ns::DIFFGRAM,
    ns::XML_SQL,
    ns::XSI,
    ns::XML,
    "urn:schemas-microsoft-com:xml-msdata",
];

impl UpdategramNode {
    fn read(node: Node) -> Self {
        let attributes = node
            .attributes()
            .filter(|attribute| !STEERING.contains(&attribute.namespace()));
        let attributes = attributes.map(|a| Self {
            name: a.local().into(),
            kind: Kind::Attribute,
            children: Vec::new(),
            span: a.span(),
        });
        let children = attributes.chain(node.elements().map(Self::read)).collect();
        Self {
            name: node.local().into(),
            kind: Kind::Element,
            children,
            span: node.span(),
        }
    }

    /// The node among `siblings` that this one names.
    pub fn find<'v>(
        &self,
        mut siblings: impl Iterator<Item = &'v view::Node>,
    ) -> Option<&'v view::Node> {
        siblings.find(|node| node.kind == self.kind && node.name.local == self.name)
    }
}

impl Updategram {
    pub fn read(request: Node) -> Self {
        let images = request
            .elements()
            .filter(|image| !image.is(ns::DIFFGRAM, "errors"));
        Self {
            rows: images
                .flat_map(Node::elements)
                .map(UpdategramNode::read)
                .collect(),
            flattened: request.namespace() == ns::DIFFGRAM,
        }
    }

    /// The node of the view that one of the outermost rows names.
    pub fn entry<'v>(&self, row: &UpdategramNode, view: &'v view::View) -> Option<&'v view::Node> {
        row.find(view.entries.iter()).or_else(|| {
            row.find(
                view.places()
                    .map(|place| place.node)
                    .filter(|_| self.flattened),
            )
        })
    }

    /// A finding for each node that the schema lacks.
    pub fn check(&self, mapping: &Mapping, findings: &mut Vec<Finding>) {
        let view = &mapping.view;
        let mut pending: Vec<_> = self
            .rows
            .iter()
            .map(|row| (row, self.entry(row, view), None))
            .collect();
        let mut told = rustc_hash::FxHashSet::default();
        pending.reverse();
        while let Some((named, found, parent)) = pending.pop() {
            let Some(node) = found else {
                let label = format!(
                    "{}{}",
                    if named.kind == Kind::Attribute {
                        "@"
                    } else {
                        ""
                    },
                    named.name
                );
                let message = match parent {
                    Some(parent) => format!("the schema's {parent} has no {label}"),
                    None => format!("the schema has no top-level element {label}"),
                };
                if told.insert(message.clone()) && !mapping.leaves_unmapped(&named.name) {
                    let siblings = parent.map_or(&view.entries[..], |parent| view.children(parent));
                    let near = nearest(
                        &named.name,
                        siblings.iter().map(|node| node.name.local.as_str()),
                    );
                    let help = near
                        .map_or("map it in the schema, or remove it here".into(), |near| {
                            format!("did you mean {near}?")
                        });
                    findings.push(rules::UPDATEGRAM_UNKNOWN_NODE.at(&named.span, message, help));
                }
                continue;
            };
            // An overflow column takes whatever is not declared, and an xml column any markup.
            let open = node.overflow.is_some()
                || node
                    .value
                    .as_ref()
                    .is_some_and(|value| value.typing == crate::types::Typing::Markup);
            let children = named
                .children
                .iter()
                .rev()
                .map(|child| (child, child.find(view.children(node).iter()), Some(node)));
            pending.extend(children.filter(|(_, found, _)| found.is_some() || !open));
        }
    }
}
