//! Reads the annotations of the `mapping-schema` namespace.

use smol_str::SmolStr;

use super::model::{Annotations, Relationship, RelationshipUse};
use super::read::Reader;
use crate::diagnostics::{nearest, rules};
use crate::input::xml::{Attribute, Name, Node, ns};

const KNOWN: [&str; 17] = [
    "relation",
    "field",
    "is-constant",
    "mapped",
    "hide",
    "key-fields",
    "limit-field",
    "limit-value",
    "overflow-field",
    "prefix",
    "use-cdata",
    "encode",
    "datatype",
    "identity",
    "guid",
    "max-depth",
    "relationship",
];

impl Reader<'_> {
    /// The annotations on an element or attribute, inline relationships included.
    pub(super) fn mapping(&mut self, node: Node) -> Annotations {
        let mut mapping = Annotations::default();
        for attribute in node
            .attributes()
            .filter(|attribute| !attribute.namespace().is_empty())
        {
            if self.is_annotation(node, attribute.namespace()) {
                self.annotation(attribute, &mut mapping);
            }
        }
        for inline in self.relationship_elements(node) {
            let relationship = self.relationship(inline);
            mapping
                .relationships
                .extend(relationship.map(|inline| RelationshipUse::Inline(Box::new(inline))));
        }
        mapping
    }

    /// `sql:is-constant` on a complex type, the only annotation that counts there.
    pub(super) fn constant_type(&mut self, node: Node) -> Option<bool> {
        let mut constant = None;
        for attribute in node
            .attributes()
            .filter(|attribute| attribute.namespace() == ns::MAPPING)
        {
            if attribute.local() == "is-constant" {
                constant = self.check.flag(attribute);
            } else {
                let message = format!(
                    "{} has no effect on a complex type",
                    attribute.written_name()
                );
                self.check.report(rules::DEAD_ANNOTATION.at(
                    &attribute.span(),
                    message,
                    "move it to the element",
                ));
            }
        }
        constant
    }

    fn is_annotation(&mut self, node: Node, uri: &str) -> bool {
        if uri != ns::MAPPING {
            self.check
                .is_misspelt(node, uri, (ns::XML_SQL, ns::MAPPING));
        }
        uri == ns::MAPPING
    }

    fn annotation(&mut self, attribute: Attribute, mapping: &mut Annotations) {
        let check = &mut self.check;
        let text = || Some(SmolStr::from(attribute.value()));
        match attribute.local() {
            "relation" => mapping.relation = check.relation(attribute),
            "field" => mapping.field = check.column(attribute),
            "is-constant" => mapping.constant = check.flag(attribute),
            "mapped" => mapping.mapped = check.flag(attribute),
            "hide" => mapping.hide = check.flag(attribute),
            "key-fields" => mapping.key_fields = check.columns(attribute),
            "limit-field" => mapping.limit_field = check.column(attribute),
            "limit-value" => mapping.limit_value = text(),
            "overflow-field" => mapping.overflow_field = check.column(attribute),
            "prefix" => mapping.prefix = text(),
            "use-cdata" => mapping.use_cdata = check.flag(attribute),
            "encode" => mapping.url = check.word(attribute, &[("url", true), ("default", false)]),
            "datatype" => {
                mapping.datatype =
                    check.parse(attribute, "a SQL Server type", |text| Some(text.into()))
            }
            "identity" => {
                mapping.identity = check
                    .word(attribute, &[("ignore", ()), ("useValue", ())])
                    .and_then(|()| text())
            }
            "guid" => {
                let generated = check.word(attribute, &[("generate", true), ("useValue", false)]);
                mapping.guid = text().filter(|_| generated == Some(true));
            }
            "max-depth" => {
                let depth = |text: &str| text.parse().ok().filter(|depth| (1..=50).contains(depth));
                mapping.max_depth = check.parse(attribute, "a number from 1 to 50", depth);
            }
            "relationship" => {
                let names = check.parse(attribute, "the names of relationships", |text| {
                    Some(text.split_whitespace())
                });
                let unprefixed =
                    |name: &str| Name::new("", name.rsplit(':').next().unwrap_or(name));
                mapping.relationships.extend(
                    names
                        .into_iter()
                        .flatten()
                        .map(|name| RelationshipUse::Named(unprefixed(name))),
                );
            }
            unknown => {
                let renamed = [
                    ("id-prefix", "prefix"),
                    ("map-field", "mapped"),
                    ("url-encode", "encode"),
                ];
                let meant = renamed
                    .iter()
                    .find(|(old, _)| *old == unknown)
                    .map(|(_, new)| *new);
                let help = meant
                    .or_else(|| nearest(unknown, KNOWN))
                    .map_or("remove it".into(), |name| format!("did you mean {name}?"));
                let message = format!(
                    "{} is not an XSD annotation and is ignored",
                    attribute.written_name()
                );
                check.report(rules::DEAD_ANNOTATION.at(&attribute.span(), message, help));
            }
        }
    }

    /// The `sql:relationship` elements in a node's `xsd:annotation/xsd:appinfo`.
    fn relationship_elements<'a>(&mut self, node: Node<'a>) -> Vec<Node<'a>> {
        let annotations = node
            .elements()
            .filter(|child| child.is(ns::XSD, "annotation"));
        let infos = annotations
            .flat_map(Node::elements)
            .filter(|child| child.is(ns::XSD, "appinfo"));
        let candidates = infos
            .flat_map(Node::elements)
            .filter(|child| child.local() == "relationship");
        candidates
            .filter(|child| self.is_annotation(*child, child.namespace()))
            .collect()
    }

    pub(super) fn named_relationships(&mut self, root: Node) {
        for node in self.relationship_elements(root) {
            let (Some(name), Some(relationship)) =
                (self.check.required(node, "name"), self.relationship(node))
            else {
                continue;
            };
            if !self
                .schema
                .relationships
                .insert(Name::new("", name.value().trim()), relationship)
            {
                let message = format!("the relationship {} is declared twice", name.value());
                self.check.report(rules::DUPLICATE_DEFINITION.at(
                    &node.span(),
                    message,
                    "remove or rename one of them",
                ));
            }
        }
    }

    fn relationship(&mut self, node: Node) -> Option<Relationship> {
        let check = &mut self.check;
        let known = [
            "name",
            "parent",
            "parent-key",
            "child",
            "child-key",
            "inverse",
        ];
        for unknown in node
            .attributes()
            .filter(|a| a.namespace().is_empty() && !known.contains(&a.local()))
        {
            let message = format!("a relationship has no attribute {}", unknown.local());
            check.report(rules::INVALID_RELATIONSHIP.at(
                &unknown.span(),
                message,
                format!("use only {}", known.join(", ")),
            ));
        }
        let parent = node
            .attribute("", "parent")
            .and_then(|parent| check.relation(parent));
        let child = check
            .required(node, "child")
            .and_then(|child| check.relation(child));
        let keys = check.key_pair(node, ["parent-key", "child-key"]);
        let inverse = node
            .attribute("", "inverse")
            .or_else(|| node.attribute(ns::MAPPING, "inverse"));
        let inverse = inverse
            .and_then(|inverse| check.flag(inverse))
            .unwrap_or(false);
        let (parent_key, child_key) = keys?;
        Some(Relationship {
            parent,
            parent_key,
            child: child?,
            child_key,
            inverse,
        })
    }
}
