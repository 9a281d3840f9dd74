//! Reads type definitions, and the elements and attributes inside them.

use std::num::IntErrorKind;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use super::model::*;
use super::reader::{Reader, parts};
use super::symbols::Space;
use crate::diagnostics::{nearest, rules};
use crate::input::xml::{Attribute, Name, Node, ns};
use crate::types::XsdType;
use crate::view::Kind;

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

const USAGES: [(&str, Usage); 3] = [
    ("optional", Usage::Optional),
    ("required", Usage::Required),
    ("prohibited", Usage::Prohibited),
];

impl Reader {
    /// An `xsd:element` or an `xsd:attribute`.
    pub(super) fn declaration(
        &mut self,
        node: Node,
        name: Name,
        is_reference: bool,
    ) -> Declaration {
        let is_element = node.local() == "element";
        let default = node.value("default");
        let fixed = node.value("fixed");
        let mut declared = Declaration {
            kind: Kind::Attribute,
            name,
            is_reference,
            type_ref: self.type_of(node, "type"),
            usage: Usage::Optional,
            nillable: is_element && self.flag(node, "nillable"),
            is_abstract: is_element && self.flag(node, "abstract"),
            default: default.or(fixed).map(SmolStr::from),
            is_fixed: default.is_none() && fixed.is_some(),
            substitution_group: None,
            mapping: self.mapping(node).into(),
            span: node.span(),
        };
        if is_element {
            declared.kind = Kind::Element;
            declared.substitution_group = self.substitution_group(node, &declared.name.local);
        } else if let Some(usage) = node.attribute("", "use") {
            declared.usage = self.check.word(usage, &USAGES).unwrap_or(Usage::Optional);
        }
        self.refer_to_types(declared.type_ref.as_slice(), node);
        declared
    }

    fn substitution_group(&mut self, node: Node, member: &str) -> Option<Box<Name>> {
        let head = self.reference(Space::Element, node, "substitutionGroup")?;
        let message =
            format!("{member} joins a substitution group, which adds nothing to the view");
        let help = "if SQLXML should return it in place of the group's head, declare it there";
        let finding = rules::UNSUPPORTED_CONSTRUCT.at(&node.span(), message, help);
        self.check
            .report(finding.case("substitution").about([member]));
        Some(Box::new(head))
    }

    fn flag(&mut self, node: Node, name: &str) -> bool {
        let attribute = node.attribute("", name);
        attribute.is_some_and(|attribute| self.check.flag(attribute) == Some(true))
    }

    /// A local declaration, or a reference to a global one in `space`.
    fn local(&mut self, space: Space, node: Node, qualified: bool) -> Option<Box<Declaration>> {
        let is_reference = node.value("ref").is_some();
        let name = if is_reference {
            self.reference(space, node, "ref")?
        } else if self.form(node, "form").unwrap_or(qualified) {
            Name::new(self.namespace.clone(), self.check.name(node)?)
        } else {
            Name::new("", self.check.name(node)?)
        };
        Some(Box::new(self.declaration(node, name, is_reference)))
    }

    fn refer_to_types(&mut self, types: &[TypeRef], user: Node) {
        for type_ref in types {
            if let TypeRef::Named(name) = type_ref {
                self.symbols.refer(Space::Type, name, user.span());
            }
        }
    }

    /// The type that an attribute of the node names, or that a child defines.
    fn type_of(&mut self, node: Node, attribute: &str) -> Option<TypeRef> {
        if let Some(attribute) = node.attribute("", attribute) {
            return self.named_type(node, attribute, attribute.value());
        }
        let definition =
            parts(node).find(|child| matches!(child.local(), "simpleType" | "complexType"))?;
        Some(self.anonymous_type(definition))
    }

    /// As [`Self::type_of`], where there must be one.
    fn required_type(&mut self, node: Node, attribute: &str) -> TypeRef {
        if let Some(found) = self.type_of(node, attribute) {
            return found;
        }
        self.check.required(node, attribute);
        TypeRef::Builtin(XsdType::AnySimpleType)
    }

    /// The type called `text` in the value of `attribute`.
    fn named_type(&mut self, node: Node, attribute: Attribute, text: &str) -> Option<TypeRef> {
        let name = self.expand(node, attribute, text)?;
        if name.namespace != ns::XSD {
            return Some(TypeRef::Named(name));
        }
        if let Some(builtin) = XsdType::parse(&name.local) {
            return Some(TypeRef::Builtin(builtin));
        }
        let near = nearest(&name.local, XsdType::ALL.iter().map(|known| known.name()));
        let general =
            "name a built-in type, or give your own type a prefix of the target namespace";
        let help = near.map_or(general.into(), |near| format!("did you mean {near}?"));
        let message = format!("XSD has no built-in type {}", name.local);
        let finding = rules::DANGLING_REFERENCE.at(&node.span(), message, help);
        self.check
            .report(finding.case("built-in").about([name.local]));
        None
    }

    fn anonymous_type(&mut self, node: Node) -> TypeRef {
        TypeRef::Anonymous(self.type_definition(node, None))
    }

    pub(super) fn type_definition(&mut self, node: Node, name: Option<Name>) -> Arc<TypeDef> {
        let body = match node.local() {
            "complexType" => TypeBody::Complex(Box::new(self.complex_type(node))),
            _ => self.simple_type(node),
        };
        self.refer_to_types(body.bases(), node);
        let span = node.span();
        let definition = Arc::new(TypeDef { name, body, span });
        self.schema.add_type(&definition);
        definition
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
            Some((part, "union")) => TypeBody::Union {
                members: self.union_members(part),
            },
            _ => {
                let message = "a simple type has no definition";
                let help = "add a restriction, a list or a union";
                let finding = rules::INVALID_CONTENT_MODEL.at(&node.span(), message, help);
                self.check.report(finding.case("simple-type"));
                TypeBody::Union {
                    members: Vec::new(),
                }
            }
        }
    }

    fn union_members(&mut self, union: Node) -> Vec<TypeRef> {
        let mut members = Vec::new();
        if let Some(listed) = union.attribute("", "memberTypes") {
            for text in listed.value().split_whitespace() {
                members.extend(self.named_type(union, listed, text));
            }
        }
        members.extend(parts(union).map(|inner| self.anonymous_type(inner)));
        members
    }

    fn facets(&mut self, restriction: Node) -> Vec<Facet> {
        let mut facets = Vec::new();
        for node in parts(restriction).filter(|child| FACETS.contains(&child.local())) {
            if let Some(value) = self.check.required(node, "value") {
                facets.push(Facet {
                    name: node.local().into(),
                    value: value.value().into(),
                    span: node.span(),
                });
            }
        }
        facets
    }

    fn complex_type(&mut self, node: Node) -> ComplexType {
        let mut complex = ComplexType {
            mixed: self.flag(node, "mixed"),
            constant: self.constant_type(node),
            ..Default::default()
        };
        let is_content = |child: &Node| matches!(child.local(), "simpleContent" | "complexContent");
        let mut body = node;
        if let Some(content) = parts(node).find(is_content) {
            complex.simple_content = content.local() == "simpleContent";
            complex.mixed |= self.flag(content, "mixed");
            for other in parts(node).filter(|other| other.raw != content.raw) {
                self.misplaced(other);
            }
            body = parts(content).next().unwrap_or(content);
            complex.extends = body.local() == "extension";
            complex.base = Some(self.required_type(body, "base"));
            complex.facets = self.facets(body);
            if complex.simple_content
                && let Some(inner) = parts(body).find(|child| child.local() == "simpleType")
            {
                complex.text_type = Some(self.anonymous_type(inner));
            }
        }
        for child in parts(body) {
            let tag = child.local();
            let is_particle = matches!(tag, "sequence" | "choice" | "all" | "group");
            let restricts_text =
                complex.simple_content && (tag == "simpleType" || FACETS.contains(&tag));
            if is_particle && complex.particle.is_none() && !complex.simple_content {
                complex.particle = self.particle(child);
            } else if !restricts_text {
                self.attribute_item(child, &mut complex.attributes);
            }
        }
        self.distinct_attributes(&complex.attributes);
        complex
    }

    fn distinct_attributes(&mut self, attributes: &Attributes) {
        let mut names = FxHashSet::default();
        for attribute in attributes.declarations() {
            if !names.insert(&attribute.name) {
                let name = &attribute.name.local;
                let message = format!("the attribute {name} is declared twice on one type");
                let help = "remove one of them";
                let finding = rules::DUPLICATE_DEFINITION.at(&attribute.span, message, help);
                self.check.report(finding.case("on-one-type").about([name]));
            }
        }
    }

    pub(super) fn attribute_item(&mut self, node: Node, attributes: &mut Attributes) {
        match node.local() {
            "attribute" => {
                let attribute = self.local(Space::Attribute, node, self.qualified_attributes);
                let item = attribute.map(AttributeItem::Attribute);
                attributes.items.extend(item);
            }
            "attributeGroup" => {
                let name = self.group_name(Space::AttributeGroup, node).map(Box::new);
                attributes.items.extend(name.map(AttributeItem::Group));
            }
            "anyAttribute" => attributes.wildcard = Some(self.wildcard(node)),
            _ => self.misplaced(node),
        }
    }

    fn wildcard(&self, node: Node) -> Box<Wildcard> {
        let written = node.value("namespace").map_or("##any", str::trim);
        let listed = |word| match word {
            "##targetNamespace" => self.namespace.clone(),
            "##local" => SmolStr::default(),
            uri => SmolStr::from(uri),
        };
        Box::new(Wildcard {
            namespaces: match written {
                "##any" => Vec::new(),
                "##other" => vec![self.namespace.clone(), SmolStr::default()],
                _ => written.split_whitespace().map(listed).collect(),
            },
            is_negated: matches!(written, "##any" | "##other"),
            process: match node.value("processContents").map(str::trim) {
                Some("lax") => ProcessContents::Lax,
                Some("skip") => ProcessContents::Skip,
                _ => ProcessContents::Strict,
            },
        })
    }

    fn group_name(&mut self, space: Space, node: Node) -> Option<Name> {
        self.check.required(node, "ref")?;
        self.reference(space, node, "ref")
    }

    pub(super) fn particle(&mut self, node: Node) -> Option<Particle> {
        let term = match node.local() {
            "sequence" | "all" => Term::Sequence(self.particles(node)),
            "choice" => Term::Choice(self.particles(node)),
            "any" => Term::Any(self.wildcard(node)),
            "group" => Term::Group(self.group_name(Space::Group, node)?),
            "element" => {
                Term::Element(self.local(Space::Element, node, self.qualified_elements)?)
            }
            _ => {
                self.misplaced(node);
                return None;
            }
        };
        let min = self.bound(node, "minOccurs");
        let max = match node.value("maxOccurs").map(str::trim) {
            Some("unbounded") => None,
            _ => Some(self.bound(node, "maxOccurs")),
        };
        Some(Particle {
            min,
            max,
            term,
            span: node.span(),
        })
    }

    fn particles(&mut self, group: Node) -> Vec<Particle> {
        parts(group).filter_map(|it| self.particle(it)).collect()
    }

    fn bound(&mut self, node: Node, name: &str) -> u64 {
        let Some(attribute) = node.attribute("", name) else {
            return 1;
        };
        let count = |text: &str| match text.parse::<i128>() {
            Ok(count) => (count >= 0).then(|| count.try_into().unwrap_or(u64::MAX)),
            Err(error) => (*error.kind() == IntErrorKind::PosOverflow).then_some(u64::MAX),
        };
        let expected = "a count, or unbounded for maxOccurs";
        self.check.parse(attribute, expected, count).unwrap_or(1)
    }
}
