//! Reads type definitions, and the elements and attributes inside them.

use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use super::model::*;
use super::read::{Reader, parts};
use crate::diagnostics::{nearest, rules};
use crate::input::xml::{Name, Node, ns};
use crate::types::XsdType;

const FACETS: [&str; 12] = [
    "length",
    "minLength",
    "maxLength",
    "pattern",
    "enumeration",
    "whiteSpace",
    "minInclusive",
    "maxInclusive",
    "minExclusive",
    "maxExclusive",
    "totalDigits",
    "fractionDigits",
];

fn default_of(node: Node) -> Option<SmolStr> {
    node.value("default")
        .or_else(|| node.value("fixed"))
        .map(SmolStr::from)
}

impl Reader<'_> {
    pub(super) fn element(&mut self, node: Node, name: Name, is_reference: bool) -> Element {
        let substitution_group = self.reference(node, "substitutionGroup");
        if substitution_group.is_some() {
            let message = format!(
                "{} joins a substitution group, which adds nothing to the view",
                name.local
            );
            let help = "if SQLXML should return it in place of the group's head, declare it there";
            self.check
                .report(rules::UNSUPPORTED_CONSTRUCT.at(&node.span(), message, help));
        }
        Element {
            name,
            is_reference,
            type_ref: self.type_of(node, "type"),
            nillable: self.flag(node, "nillable"),
            default: default_of(node),
            substitution_group,
            mapping: self.mapping(node),
            span: node.span(),
        }
    }

    pub(super) fn attribute(&mut self, node: Node, name: Name, is_reference: bool) -> Attribute {
        let usages = [
            ("optional", Usage::Optional),
            ("required", Usage::Required),
            ("prohibited", Usage::Prohibited),
        ];
        Attribute {
            name,
            is_reference,
            type_ref: self.type_of(node, "type"),
            usage: node
                .attribute("", "use")
                .and_then(|usage| self.check.word(usage, &usages))
                .unwrap_or(Usage::Optional),
            default: default_of(node),
            mapping: self.mapping(node),
            span: node.span(),
        }
    }

    fn flag(&mut self, node: Node, name: &str) -> bool {
        node.attribute("", name)
            .and_then(|attribute| self.check.flag(attribute))
            .unwrap_or(false)
    }

    /// The name of a local declaration or a reference, and whether it is a reference.
    fn local_name(&mut self, node: Node, qualified_by_default: bool) -> Option<(Name, bool)> {
        if node.value("ref").is_some() {
            return Some((self.reference(node, "ref")?, true));
        }
        let qualified = self.form(node, "form").unwrap_or(qualified_by_default);
        let namespace = if qualified {
            self.file.namespace.clone()
        } else {
            SmolStr::default()
        };
        Some((Name::new(namespace, self.check.name(node)?), false))
    }

    /// The type that an attribute of the node names, or that a child defines.
    fn type_of(&mut self, node: Node, attribute: &str) -> Option<TypeRef> {
        if node.value(attribute).is_some() {
            let name = self.reference(node, attribute)?;
            return self.named_type(node, name);
        }
        let definition =
            parts(node).find(|child| matches!(child.local(), "simpleType" | "complexType"))?;
        Some(TypeRef::Anonymous(self.type_definition(definition, None)))
    }

    /// As [`Self::type_of`], where there must be one.
    fn required_type(&mut self, node: Node, attribute: &str) -> TypeRef {
        self.type_of(node, attribute).unwrap_or_else(|| {
            self.check.required(node, attribute);
            TypeRef::Builtin(XsdType::AnySimpleType)
        })
    }

    fn named_type(&mut self, node: Node, name: Name) -> Option<TypeRef> {
        if name.namespace != ns::XSD {
            return Some(TypeRef::Named(name));
        }
        if let Some(builtin) = XsdType::parse(&name.local) {
            return Some(TypeRef::Builtin(builtin));
        }
        let help = match nearest(&name.local, XsdType::ALL.iter().map(|known| known.name())) {
            Some(near) => format!("did you mean {near}?"),
            None => "name a built-in type, or give your own type a prefix of the target namespace"
                .into(),
        };
        let message = format!("XSD has no built-in type {}", name.local);
        self.check
            .report(rules::DANGLING_REFERENCE.at(&node.span(), message, help));
        None
    }

    pub(super) fn type_definition(&mut self, node: Node, name: Option<Name>) -> TypeId {
        let body = match node.local() {
            "complexType" => TypeBody::Complex(Box::new(self.complex_type(node))),
            _ => self.simple_type(node),
        };
        self.schema.types.push(TypeDef {
            name,
            body,
            span: node.span(),
        });
        TypeId(self.schema.types.len() - 1)
    }

    fn simple_type(&mut self, node: Node) -> TypeBody {
        match parts(node).next().map(|part| (part, part.local())) {
            Some((part, "restriction")) => TypeBody::Restriction {
                base: self.required_type(part, "base"),
                facets: self.facets(part),
            },
            Some((part, "list")) => TypeBody::List {
                item: self.required_type(part, "itemType"),
            },
            Some((part, "union")) => {
                let mut members = Vec::new();
                if let Some(listed) = part.attribute("", "memberTypes") {
                    for text in listed.value().split_whitespace() {
                        members.extend(
                            self.expand(part, listed, text)
                                .and_then(|name| self.named_type(part, name)),
                        );
                    }
                }
                members.extend(
                    parts(part).map(|inner| TypeRef::Anonymous(self.type_definition(inner, None))),
                );
                TypeBody::Union { members }
            }
            _ => {
                let (message, help) = (
                    "a simple type has no definition",
                    "add a restriction, a list or a union",
                );
                self.check
                    .report(rules::INVALID_CONTENT_MODEL.at(&node.span(), message, help));
                TypeBody::Union {
                    members: Vec::new(),
                }
            }
        }
    }

    fn facets(&mut self, restriction: Node) -> Vec<Facet> {
        let facet = |node: Node| {
            let value = self.check.required(node, "value")?.value().into();
            Some(Facet {
                name: node.local().into(),
                value,
                span: node.span(),
            })
        };
        parts(restriction)
            .filter(|child| FACETS.contains(&child.local()))
            .filter_map(facet)
            .collect()
    }

    fn complex_type(&mut self, node: Node) -> ComplexType {
        let mut complex = ComplexType {
            mixed: self.flag(node, "mixed"),
            constant: self.constant_type(node),
            ..Default::default()
        };
        let mut body = node;
        if let Some(content) =
            parts(node).find(|child| matches!(child.local(), "simpleContent" | "complexContent"))
        {
            complex.simple_content = content.local() == "simpleContent";
            complex.mixed |= self.flag(content, "mixed");
            parts(node)
                .filter(|other| other.raw != content.raw)
                .for_each(|other| self.misplaced(other));
            body = parts(content).next().unwrap_or(content);
            let derivation = if body.local() == "extension" {
                Derivation::Extension
            } else {
                Derivation::Restriction
            };
            complex.base = Some((derivation, self.required_type(body, "base")));
            complex.facets = self.facets(body);
        }
        for child in parts(body) {
            match child.local() {
                "sequence" | "choice" | "all" | "group"
                    if complex.particle.is_none() && !complex.simple_content =>
                {
                    complex.particle = self.particle(child);
                }
                other
                    if complex.simple_content
                        && (other == "simpleType" || FACETS.contains(&other)) => {}
                _ => self.attribute_item(child, &mut complex.attributes),
            }
        }
        self.distinct_attributes(&complex.attributes);
        complex
    }

    fn distinct_attributes(&mut self, attributes: &Attributes) {
        let mut names = FxHashSet::default();
        for item in &attributes.items {
            if let AttributeItem::Attribute(attribute) = item
                && !names.insert(&attribute.name)
            {
                let message = format!(
                    "the attribute {} is declared twice on one type",
                    attribute.name.local
                );
                self.check.report(rules::DUPLICATE_DEFINITION.at(
                    &attribute.span,
                    message,
                    "remove one of them",
                ));
            }
        }
    }

    pub(super) fn attribute_item(&mut self, node: Node, attributes: &mut Attributes) {
        match node.local() {
            "attribute" => {
                if let Some((name, is_reference)) =
                    self.local_name(node, self.file.qualified_attributes)
                {
                    attributes
                        .items
                        .push(AttributeItem::Attribute(Box::new(self.attribute(
                            node,
                            name,
                            is_reference,
                        ))));
                }
            }
            "attributeGroup" => {
                let name = self
                    .check
                    .required(node, "ref")
                    .and_then(|_| self.reference(node, "ref"));
                attributes
                    .items
                    .extend(name.map(|name| AttributeItem::Group(name, node.span())));
            }
            "anyAttribute" => attributes.wildcard = true,
            _ => self.misplaced(node),
        }
    }

    pub(super) fn particle(&mut self, node: Node) -> Option<Particle> {
        let mut inner = || {
            parts(node)
                .filter_map(|child| self.particle(child))
                .collect()
        };
        let term = match node.local() {
            "sequence" => Term::Sequence(inner()),
            "choice" => Term::Choice(inner()),
            "all" => Term::All(inner()),
            "any" => Term::Any,
            "group" => Term::Group(
                self.check
                    .required(node, "ref")
                    .and_then(|_| self.reference(node, "ref"))?,
            ),
            "element" => {
                let (name, is_reference) = self.local_name(node, self.file.qualified_elements)?;
                Term::Element(Box::new(self.element(node, name, is_reference)))
            }
            _ => {
                self.misplaced(node);
                return None;
            }
        };
        let mut bound = |name: &str| {
            let count = |text: &str| {
                text.bytes()
                    .all(|b| b.is_ascii_digit())
                    .then(|| text.parse().unwrap_or(u64::MAX))
            };
            let parsed = node.attribute("", name).and_then(|bound| {
                self.check
                    .parse(bound, "a count, or unbounded for maxOccurs", count)
            });
            parsed.unwrap_or(1)
        };
        let unbounded = node
            .value("maxOccurs")
            .is_some_and(|max| max.trim() == "unbounded");
        Some(Particle {
            min: bound("minOccurs"),
            max: (!unbounded).then(|| bound("maxOccurs")),
            term,
            span: node.span(),
        })
    }
}
