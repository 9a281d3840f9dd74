//! What a type has once references, groups and derivation are followed.

use rustc_hash::FxHashSet;

use super::model::*;
use crate::input::source::Span;
use crate::input::xml::{Name, ns};
use crate::types::XsdType;

impl Schema {
    /// A schema that declares nothing.
    pub fn empty(span: Span) -> Self {
        Self {
            elements: Table::default(),
            attributes: Table::default(),
            types: Vec::new(),
            named_types: Table::default(),
            groups: Table::default(),
            attribute_groups: Table::default(),
            relationships: Table::default(),
            span,
        }
    }

    pub fn resolve(&self, type_ref: &TypeRef) -> Type {
        match type_ref {
            TypeRef::Builtin(builtin) => Type::Builtin(*builtin),
            TypeRef::Anonymous(id) => Type::Defined(*id),
            TypeRef::Named(name) => self
                .named_types
                .get(name)
                .map_or(Type::Builtin(XsdType::AnyType), |id| Type::Defined(*id)),
        }
    }

    /// The built-in or declared type of this name.
    pub fn find_type(&self, name: &Name) -> Option<Type> {
        match name.namespace.as_str() {
            ns::XSD => XsdType::parse(&name.local).map(Type::Builtin),
            _ => self.named_types.get(name).map(|id| Type::Defined(*id)),
        }
    }

    /// The global declaration that an element refers to, or the element itself.
    pub fn element_declaration<'a>(&'a self, element: &'a Element) -> &'a Element {
        if element.is_reference {
            self.elements.get(&element.name).unwrap_or(element)
        } else {
            element
        }
    }

    /// The global declaration that an attribute refers to, or the attribute itself.
    pub fn attribute_declaration<'a>(&'a self, attribute: &'a Attribute) -> &'a Attribute {
        if attribute.is_reference {
            self.attributes.get(&attribute.name).unwrap_or(attribute)
        } else {
            attribute
        }
    }

    /// An element's type: its own, or else that of the head of its substitution group, or else `anyType`.
    pub fn element_type(&self, element: &Element) -> Type {
        let first = self.element_declaration(element);
        let heads = std::iter::successors(Some(first), |member| {
            self.elements.get(member.substitution_group.as_ref()?)
        });
        let named = heads
            .take(crate::input::limits::DERIVATION_DEPTH)
            .find_map(|head| head.type_ref.as_ref());
        named.map_or(Type::Builtin(XsdType::AnyType), |type_ref| {
            self.resolve(type_ref)
        })
    }

    pub fn attribute_type(&self, attribute: &Attribute) -> Type {
        let named = self.attribute_declaration(attribute).type_ref.as_ref();
        named.map_or(Type::Builtin(XsdType::AnySimpleType), |type_ref| {
            self.resolve(type_ref)
        })
    }

    pub fn complex(&self, of: Type) -> Option<&ComplexType> {
        let Type::Defined(id) = of else { return None };
        match &self.types[id.0].body {
            TypeBody::Complex(complex) => Some(complex),
            _ => None,
        }
    }

    /// The type that one derives from. Only `anyType` has none.
    pub fn base(&self, of: Type) -> Option<Type> {
        let id = match of {
            Type::Builtin(builtin) => return builtin.base().map(Type::Builtin),
            Type::Defined(id) => id,
        };
        Some(match &self.types[id.0].body {
            TypeBody::Restriction { base, .. } => self.resolve(base),
            TypeBody::List { .. } | TypeBody::Union { .. } => Type::Builtin(XsdType::AnySimpleType),
            TypeBody::Complex(complex) => complex
                .base
                .as_ref()
                .map_or(Type::Builtin(XsdType::AnyType), |(_, base)| {
                    self.resolve(base)
                }),
        })
    }

    /// A type, its base, and so on up to `anyType`.
    pub fn ancestry(&self, of: Type) -> impl Iterator<Item = Type> {
        std::iter::successors(Some(of), |derived| self.base(*derived))
    }

    /// Whether a type is `ancestor` or derives from it.
    pub fn derives(&self, of: Type, ancestor: Type) -> bool {
        self.ancestry(of).any(|known| known == ancestor)
    }

    /// The facets that a type itself states.
    pub fn facets(&self, of: Type) -> &[Facet] {
        let Type::Defined(id) = of else { return &[] };
        match &self.types[id.0].body {
            TypeBody::Restriction { facets, .. } => facets,
            TypeBody::Complex(complex) => &complex.facets,
            TypeBody::List { .. } | TypeBody::Union { .. } => &[],
        }
    }

    /// The nearest built-in type in a type's ancestry.
    pub fn builtin(&self, of: Type) -> XsdType {
        let builtin = |ancestor| {
            if let Type::Builtin(builtin) = ancestor {
                Some(builtin)
            } else {
                None
            }
        };
        self.ancestry(of)
            .find_map(builtin)
            .unwrap_or(XsdType::AnyType)
    }

    /// The particles that make up a type's content, those of the base first. A restriction states all of its own.
    pub fn particles(&self, of: Type) -> Vec<&Particle> {
        let mut particles = Vec::new();
        for complex in self
            .ancestry(of)
            .map_while(|ancestor| self.complex(ancestor))
        {
            particles.extend(&complex.particle);
            if !matches!(complex.base, Some((Derivation::Extension, _))) {
                break;
            }
        }
        particles.reverse();
        particles
    }

    /// A type's child elements in order. A group that is named twice is listed once.
    pub fn child_elements(&self, of: Type) -> Vec<&Element> {
        let (mut elements, mut groups) = (Vec::new(), FxHashSet::default());
        let mut pending = self.particles(of);
        pending.reverse();
        while let Some(particle) = pending.pop() {
            match &particle.term {
                _ if particle.max == Some(0) => {}
                Term::Element(element) => elements.push(&**element),
                Term::Sequence(parts) | Term::Choice(parts) | Term::All(parts) => {
                    pending.extend(parts.iter().rev())
                }
                Term::Group(name) => {
                    pending.extend(self.groups.get(name).filter(|_| groups.insert(name)))
                }
                Term::Any => {}
            }
        }
        elements
    }

    /// A type's attributes, inherited ones first. A derived type may replace its base's, and a restriction
    /// may prohibit them.
    pub fn attributes_of(&self, of: Type) -> Vec<&Attribute> {
        let (mut found, mut names, mut groups) =
            (Vec::new(), FxHashSet::default(), FxHashSet::default());
        for complex in self
            .ancestry(of)
            .map_while(|ancestor| self.complex(ancestor))
        {
            let extends = matches!(complex.base, Some((Derivation::Extension, _)));
            let mut pending: Vec<_> = complex.attributes.items.iter().collect();
            while let Some(item) = pending.pop() {
                match item {
                    AttributeItem::Attribute(attribute)
                        if extends && attribute.usage == Usage::Prohibited => {}
                    AttributeItem::Attribute(attribute) => {
                        let wanted =
                            names.insert(&attribute.name) && attribute.usage != Usage::Prohibited;
                        found.extend(wanted.then_some(&**attribute));
                    }
                    AttributeItem::Group(name, _) => {
                        let group = self
                            .attribute_groups
                            .get(name)
                            .filter(|_| groups.insert(name));
                        pending.extend(group.into_iter().flat_map(|group| &group.items));
                    }
                }
            }
        }
        found.reverse();
        found
    }
}
