//! Reads the annotations of the `mapping-schema` namespace.

use smol_str::SmolStr;

use super::model::{Annotations, Relationship, RelationshipUse};
use super::reader::Reader;
use super::symbols::Space;
use crate::database::{Ident, Relation};
use crate::diagnostics::{nearest, rules};
use crate::input::xml::{Attribute, Name, Node, ns};
use crate::options::MaxDepth;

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

const ELEMENTS_ONLY: [&str; 4] = ["is-constant", "key-fields", "overflow-field", "max-depth"];
const RELATIONSHIP_ATTRIBUTES: [&str; 6] = [
    "name",
    "parent",
    "parent-key",
    "child",
    "child-key",
    "inverse",
];

/// Whether a name with blanks appears without brackets in the text that it was read from. The page
/// on `sql:relation` forbids that.
fn lacks_brackets(name: &Ident, written: &str) -> bool {
    let name = name.as_str();
    let start = name.split([']', '"']).next().unwrap_or(name);
    let follows = |open: char| written.contains(&format!("{open}{start}"));
    name.contains(char::is_whitespace) && !follows('[') && !follows('"')
}

impl Reader {
    /// The annotations on an element or attribute, inline relationships included.
    pub(super) fn mapping(&mut self, node: Node) -> Annotations {
        let mut mapping = Annotations::default();
        for attribute in node.attributes() {
            if !self.is_annotation(node, attribute.namespace()) {
                continue;
            }
            if node.local() == "attribute" && ELEMENTS_ONLY.contains(&attribute.local()) {
                self.without_effect(attribute, "an attribute", "on-attribute");
            } else {
                self.annotation(node, attribute, &mut mapping);
            }
        }
        for inline in self.relationship_elements(node) {
            if let Some(relationship) = self.relationship(inline) {
                let used = RelationshipUse::Inline(Box::new(relationship));
                mapping.relationships.push(used);
            }
        }
        mapping
    }

    /// `sql:is-constant` on a complex type, the only annotation that counts there.
    pub(super) fn constant_type(&mut self, node: Node) -> Option<bool> {
        let mut constant = None;
        for attribute in node.attributes() {
            if attribute.namespace() != ns::MAPPING {
                continue;
            }
            self.schema.annotated = true;
            if attribute.local() == "is-constant" {
                constant = self.check.flag(attribute);
            } else {
                self.without_effect(attribute, "a complex type", "on-type");
            }
        }
        constant
    }

    fn without_effect(&mut self, attribute: Attribute, holder: &str, case: &'static str) {
        let written = attribute.written_name();
        let message = format!("{written} has no effect on {holder}");
        let help = "move it to the element, or remove it";
        let finding = rules::DEAD_ANNOTATION.at(&attribute.span(), message, help);
        self.check.report(finding.case(case).about([written]));
    }

    /// Whether `uri`, used at `node`, is the namespace of annotations. Warns of a near miss.
    fn is_annotation(&mut self, node: Node, uri: &str) -> bool {
        match uri {
            "" => {}
            ns::MAPPING => self.schema.annotated = true,
            _ => _ = self.check.is_misspelled(node, uri),
        }
        uri == ns::MAPPING
    }

    fn annotation(&mut self, node: Node, attribute: Attribute, mapping: &mut Annotations) {
        let check = &mut self.check;
        match attribute.local() {
            "relation" => {
                mapping.relation = check.relation(attribute);
                let mut parts = mapping.relation.iter().flat_map(Relation::parts);
                if parts.any(|part| lacks_brackets(part, attribute.value())) {
                    let expected = "a name that has blanks in brackets, such as [Order Details]";
                    check.invalid(attribute, expected);
                }
            }
            "field" => mapping.field = check.column(attribute),
            "is-constant" => mapping.constant = check.flag(attribute),
            "mapped" => mapping.mapped = check.flag(attribute),
            "hide" => mapping.hide = check.flag(attribute),
            "key-fields" => mapping.key_fields = check.columns(attribute),
            "limit-field" => mapping.limit_field = check.column(attribute),
            "limit-value" => mapping.limit_value = Some(attribute.value().into()),
            "overflow-field" => mapping.overflow_field = check.column(attribute),
            "prefix" => mapping.prefix = Some(attribute.value().into()),
            "use-cdata" => mapping.use_cdata = check.flag(attribute),
            "encode" => mapping.url = check.word(attribute, &[("url", true), ("default", false)]),
            "datatype" => mapping.datatype = check.sql_type(attribute),
            "identity" => {
                let words = [("ignore", "ignore"), ("useValue", "useValue")];
                mapping.identity = check.word(attribute, &words).map(SmolStr::from);
            }
            "guid" => {
                let words = [("generate", true), ("useValue", false)];
                mapping.generates_guid = check.word(attribute, &words);
            }
            "max-depth" => {
                let depth = |text: &str| MaxDepth::new(text.parse().ok()?).map(MaxDepth::get);
                mapping.max_depth = check.parse(attribute, "a number from 1 to 50", depth);
            }
            "relationship" => {
                let names = check.parse(attribute, "the names of relationships", Some);
                for written in names.unwrap_or_default().split_whitespace() {
                    let name = Name::new("", written.rsplit(':').next().unwrap_or(written));
                    self.symbols.refer(Space::Relationship, &name, node.span());
                    mapping.relationships.push(RelationshipUse::Named(name));
                }
            }
            _ => self.unknown_annotation(attribute),
        }
    }

    fn unknown_annotation(&mut self, attribute: Attribute) {
        let meant = match attribute.local() {
            "id-prefix" => Some("prefix"),
            "map-field" => Some("mapped"),
            "url-encode" => Some("encode"),
            other => nearest(other, KNOWN),
        };
        let help = match meant {
            _ if attribute.local() == "inverse" => {
                "write inverse=\"true\" on the <sql:relationship> instead".into()
            }
            Some(name) => format!("did you mean {name}?"),
            None => "remove it".into(),
        };
        let written = attribute.written_name();
        let message = format!("{written} is not an XSD annotation and is ignored");
        let finding = rules::DEAD_ANNOTATION.at(&attribute.span(), message, help);
        self.check
            .report(finding.case("xsd-unknown").about([written]));
    }

    /// The `sql:relationship` elements in a node's `xsd:annotation/xsd:appinfo`.
    pub(super) fn relationship_elements<'a>(&mut self, node: Node<'a>) -> Vec<Node<'a>> {
        let annotations = node.elements().filter(|it| it.is(ns::XSD, "annotation"));
        let inside = annotations.flat_map(Node::elements);
        let appinfos = inside.filter(|it| it.is(ns::XSD, "appinfo"));
        appinfos
            .flat_map(Node::elements)
            .filter(|it| it.local() == "relationship" && self.is_annotation(*it, it.namespace()))
            .collect()
    }

    pub(super) fn relationship(&mut self, node: Node) -> Option<Relationship> {
        for attribute in node.attributes() {
            match (attribute.namespace(), attribute.local()) {
                ("", _) => self
                    .check
                    .of_relationship(attribute, &RELATIONSHIP_ATTRIBUTES),
                (ns::MAPPING, name) if name != "inverse" => {
                    self.without_effect(attribute, "a relationship", "on-relationship");
                }
                _ => {}
            }
        }
        let check = &mut self.check;
        let parent = node.attribute("", "parent");
        let parent = parent.and_then(|parent| check.relation(parent));
        let child = check.required_relation(node, "child");
        let keys = check.key_pair(node, "parent-key", "child-key");
        // Microsoft's sample writes it without a prefix, and the prose with one.
        let inverse = node.attribute("", "inverse");
        let inverse = inverse.or_else(|| node.attribute(ns::MAPPING, "inverse"));
        let inverse = inverse.and_then(|inverse| check.flag(inverse));
        let [parent_key, child_key] = keys?;
        Some(Relationship {
            parent,
            parent_key,
            child: child?,
            child_key,
            inverse: inverse.unwrap_or(false),
            span: node.span(),
        })
    }
}
