//! Checks that every reference resolves, and that no type or group is defined in terms of itself.

use super::model::*;
use crate::diagnostics::{Finding, nearest, rules};
use crate::input::limits;
use crate::input::source::Span;
use crate::input::xml::{Name, ns};
use crate::view::strongly_connected;

pub fn check(schema: &Schema, findings: &mut Vec<Finding>) {
    let mut check = Check { schema, findings };
    for element in schema.elements.values() {
        check.element(element);
    }
    for attribute in schema.attributes.values() {
        check.attribute(attribute);
    }

    let bases: Vec<_> = schema
        .types
        .iter()
        .map(|definition| check.definition(definition))
        .collect();
    check.chains("type", &bases, |at| &schema.types[at].span);

    let groups: Vec<_> = schema.groups.values().collect();
    let inner: Vec<_> = groups.iter().map(|group| check.particle(group)).collect();
    check.chains("group", &inner, |at| &groups[at].span);

    let inner: Vec<_> = schema
        .attribute_groups
        .values()
        .map(|group| check.attributes(group))
        .collect();
    check.chains("attribute group", &inner, |_| &schema.span);
}

struct Check<'a> {
    schema: &'a Schema,
    findings: &'a mut Vec<Finding>,
}

impl Check<'_> {
    fn lookup<T>(
        &mut self,
        kind: &'static str,
        table: &Table<T>,
        name: &Name,
        span: &Span,
    ) -> Option<usize> {
        let position = table.position(name);
        if position.is_none() && name.namespace != ns::XML {
            let help = match nearest(&name.local, table.names().map(|known| known.local.as_str())) {
                Some(near) if near == name.local => {
                    format!("{near} is declared in another namespace: check the prefix")
                }
                Some(near) => format!("did you mean {near}?"),
                None => "declare it, or include or import the file that does".into(),
            };
            let message = format!("the {kind} {name} is not declared");
            let finding = rules::DANGLING_REFERENCE.at(span, message, help);
            self.findings.push(finding.case(kind).about([name]));
        }
        position
    }

    /// The position of the type, if it is a defined one.
    fn type_ref(&mut self, type_ref: &TypeRef, span: &Span) -> Option<usize> {
        if let TypeRef::Named(name) = type_ref {
            self.lookup("type", &self.schema.named_types, name, span)?;
        }
        if let Type::Defined(id) = self.schema.resolve(type_ref) {
            Some(id.0)
        } else {
            None
        }
    }

    fn declaration(&mut self, type_ref: Option<&TypeRef>, mapping: &Annotations, span: &Span) {
        if let Some(type_ref) = type_ref {
            self.type_ref(type_ref, span);
        }
        for relationship in &mapping.relationships {
            if let RelationshipUse::Named(name) = relationship {
                self.lookup("relationship", &self.schema.relationships, name, span);
            }
        }
    }

    fn element(&mut self, element: &Element) {
        let elements = &self.schema.elements;
        if element.is_reference {
            self.lookup("global element", elements, &element.name, &element.span);
        }
        if let Some(head) = &element.substitution_group {
            self.lookup("global element", elements, head, &element.span);
        }
        self.declaration(element.type_ref.as_ref(), &element.mapping, &element.span);
    }

    fn attribute(&mut self, attribute: &Attribute) {
        if attribute.is_reference {
            self.lookup(
                "global attribute",
                &self.schema.attributes,
                &attribute.name,
                &attribute.span,
            );
        }
        self.declaration(
            attribute.type_ref.as_ref(),
            &attribute.mapping,
            &attribute.span,
        );
        self.simple_type(attribute);
    }

    /// The compiler lets this fault pass in a local attribute.
    fn simple_type(&mut self, attribute: &Attribute) {
        if let Some(type_ref @ TypeRef::Named(name)) = &attribute.type_ref
            && let Type::Defined(id) = self.schema.resolve(type_ref)
            && matches!(self.schema.types[id.0].body, TypeBody::Complex(_))
        {
            let names = [&attribute.name.local, &name.local];
            let message = format!(
                "the schema would not load: the attribute {} has the complex type {}",
                names[0], names[1]
            );
            let help = "give it a simple type, such as xsd:string";
            let finding = rules::INVALID_XSD.at(&attribute.span, message, help);
            self.findings
                .push(finding.case("complex-attribute").about(names));
        }
    }

    /// Returns the attribute groups named.
    fn attributes(&mut self, attributes: &Attributes) -> Vec<usize> {
        let mut groups = Vec::new();
        for item in &attributes.items {
            match item {
                AttributeItem::Attribute(attribute) => self.attribute(attribute),
                AttributeItem::Group(name, span) => {
                    groups.extend(self.lookup(
                        "attribute group",
                        &self.schema.attribute_groups,
                        name,
                        span,
                    ));
                }
            }
        }
        groups
    }

    /// Returns the groups named.
    fn particle(&mut self, particle: &Particle) -> Vec<usize> {
        match &particle.term {
            Term::Sequence(parts) | Term::Choice(parts) | Term::All(parts) => {
                parts.iter().flat_map(|part| self.particle(part)).collect()
            }
            Term::Group(name) => self
                .lookup("group", &self.schema.groups, name, &particle.span)
                .into_iter()
                .collect(),
            Term::Element(element) => {
                self.element(element);
                Vec::new()
            }
            Term::Any(_) => Vec::new(),
        }
    }

    /// Returns the types that this one is made from.
    fn definition(&mut self, definition: &TypeDef) -> Vec<usize> {
        let bases = match &definition.body {
            TypeBody::Restriction { base, .. } | TypeBody::List { item: base } => {
                std::slice::from_ref(base)
            }
            TypeBody::Union { members } => members,
            TypeBody::Complex(complex) => {
                if let Some(particle) = &complex.particle {
                    self.particle(particle);
                }
                self.attributes(&complex.attributes);
                match &complex.base {
                    Some((_, base)) => std::slice::from_ref(base),
                    None => &[],
                }
            }
        };
        bases
            .iter()
            .filter_map(|base| self.type_ref(base, &definition.span))
            .collect()
    }

    /// Reports a circular definition, or else a chain of definitions past the limit.
    fn chains<'s>(
        &mut self,
        kind: &'static str,
        edges: &[Vec<usize>],
        span: impl Fn(usize) -> &'s Span,
    ) {
        // Each round keeps the definitions that start a chain one step longer.
        let mut long: Vec<bool> = edges.iter().map(|targets| !targets.is_empty()).collect();
        for _ in 0..limits::DERIVATION_DEPTH {
            if !long.contains(&true) {
                return;
            }
            long = edges
                .iter()
                .map(|targets| targets.iter().any(|target| long[*target]))
                .collect();
        }
        let help = "define it with fewer levels, and without referring to itself";
        if let Some(at) = strongly_connected(edges).iter().position(Option::is_some) {
            let message = format!("a {kind} is defined in terms of itself");
            let finding = rules::CIRCULAR_DEFINITION.at(span(at), message, help);
            self.findings.push(finding.case(kind));
        } else if let Some(at) = long.iter().position(|long| *long) {
            let limit = limits::DERIVATION_DEPTH;
            let message = format!("a {kind} is defined through more than {limit} others");
            let finding = rules::LIMIT_EXCEEDED.at(span(at), message, help);
            self.findings.push(finding.case("derivation-depth"));
        }
    }
}
