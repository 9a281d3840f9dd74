//! Reads type definitions, and the elements and attributes inside them.

use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use super::model::*;
use super::reader::{Reader, parts};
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

fn is_fixed(node: Node) -> bool {
    node.value("default").is_none() && node.value("fixed").is_some()
}

impl Reader {
    pub(super) fn element(&mut self, node: Node, name: Name, is_reference: bool) -> Element {
        let substitution_group = self.reference(node, "substitutionGroup");
        if substitution_group.is_some() {
            let message = format!(
                "{} joins a substitution group, which adds nothing to the view",
                name.local
            );
            let help = "if SQLXML should return it in place of the group's head, declare it there";
            let finding = rules::UNSUPPORTED_CONSTRUCT.at(&node.span(), message, help);
            self.check
                .report(finding.case("substitution").about([&name.local]));
        }
        Element {
            name,
            is_reference,
            type_ref: self.type_of(node, "type"),
            nillable: self.flag(node, "nillable"),
            is_abstract: self.flag(node, "abstract"),
            default: default_of(node),
            is_fixed: is_fixed(node),
            substitution_group,
            mapping: self.mapping(node).into(),
            span: node.span(),
        }
    }

    pub(super) fn attribute(&mut self, node: Node, name: Name, is_reference: bool) -> Attribute {
        let usages = [
            ("optional", Usage::Optional),
            ("required", Usage::Required),
            ("prohibited", Usage::Prohibited),
        ];
        let usage = node.attribute("", "use");
        let usage = usage.and_then(|usage| self.check.word(usage, &usages));
        Attribute {
            name,
            is_reference,
            type_ref: self.type_of(node, "type"),
            usage: usage.unwrap_or(Usage::Optional),
            default: default_of(node),
            is_fixed: is_fixed(node),
            mapping: self.mapping(node).into(),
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
            self.namespace.clone()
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
        if let Some(found) = self.type_of(node, attribute) {
            return found;
        }
        self.check.required(node, attribute);
        TypeRef::Builtin(XsdType::AnySimpleType)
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
        let finding = rules::DANGLING_REFERENCE.at(&node.span(), message, help);
        self.check
            .report(finding.case("built-in").about([name.local]));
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
                if let Some(name) = self.expand(union, listed, text) {
                    members.extend(self.named_type(union, name));
                }
            }
        }
        for inner in parts(union) {
            members.push(TypeRef::Anonymous(self.type_definition(inner, None)));
        }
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
            let derivation = match body.local() {
                "extension" => Derivation::Extension,
                _ => Derivation::Restriction,
            };
            complex.base = Some((derivation, self.required_type(body, "base")));
            complex.facets = self.facets(body);
            if complex.simple_content
                && let Some(inner) = parts(body).find(|child| child.local() == "simpleType")
            {
                complex.text_type = Some(TypeRef::Anonymous(self.type_definition(inner, None)));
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
        for item in &attributes.items {
            if let AttributeItem::Attribute(attribute) = item
                && !names.insert(&attribute.name)
            {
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
                if let Some((name, is_reference)) = self.local_name(node, self.qualified_attributes)
                {
                    let attribute = Box::new(self.attribute(node, name, is_reference));
                    attributes.items.push(AttributeItem::Attribute(attribute));
                }
            }
            "attributeGroup" => {
                if let Some(name) = self.group_name(node) {
                    attributes
                        .items
                        .push(AttributeItem::Group(Box::new(name), node.span()));
                }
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

    fn group_name(&mut self, node: Node) -> Option<Name> {
        let attribute = self.check.required(node, "ref")?;
        self.expand(node, attribute, attribute.value())
    }

    pub(super) fn particle(&mut self, node: Node) -> Option<Particle> {
        let term = match node.local() {
            "sequence" => Term::Sequence(self.particles(node)),
            "choice" => Term::Choice(self.particles(node)),
            "all" => Term::All(self.particles(node)),
            "any" => Term::Any(self.wildcard(node)),
            "group" => Term::Group(self.group_name(node)?),
            "element" => {
                let (name, is_reference) = self.local_name(node, self.qualified_elements)?;
                Term::Element(Box::new(self.element(node, name, is_reference)))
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
        parts(group)
            .filter_map(|child| self.particle(child))
            .collect()
    }

    fn bound(&mut self, node: Node, name: &str) -> u64 {
        let Some(attribute) = node.attribute("", name) else {
            return 1;
        };
        let count = |text: &str| {
            let is_count = text.bytes().all(|byte| byte.is_ascii_digit());
            is_count.then(|| text.parse().unwrap_or(u64::MAX))
        };
        let expected = "a count, or unbounded for maxOccurs";
        self.check.parse(attribute, expected, count).unwrap_or(1)
    }
}
