//! What a type has once references, groups and derivation are followed.

use rustc_hash::FxHashSet;

use super::model::*;
use crate::input::limits;
use crate::input::source::Span;
use crate::input::xml::{Name, ns};
use crate::types::XsdType;

impl Schema {
    /// A schema that declares nothing.
    pub fn empty(span: Span) -> Self {
        Self {
            elements: Table::default(),
            entry_count: 0,
            attributes: Table::default(),
            types: Vec::new(),
            named_types: Table::default(),
            groups: Table::default(),
            attribute_groups: Table::default(),
            relationships: Table::default(),
            annotated: false,
            misspelled_annotations: None,
            undocumented: Vec::new(),
            span,
        }
    }

    pub fn resolve(&self, type_ref: &TypeRef) -> Type {
        match type_ref {
            TypeRef::Builtin(builtin) => Type::Builtin(*builtin),
            TypeRef::Anonymous(id) => Type::Defined(*id),
            TypeRef::Named(name) => match self.named_types.get(name) {
                Some(id) => Type::Defined(*id),
                None => Type::Builtin(XsdType::AnyType),
            },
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

    /// An element's type: its own, or else that of the head of its substitution group, or else
    /// `anyType`.
    pub fn element_type(&self, element: &Element) -> Type {
        match self.stated_type(element) {
            Some(type_ref) => self.resolve(type_ref),
            None => Type::Builtin(XsdType::AnyType),
        }
    }

    /// The type that an element, or the head of its substitution group, is given.
    pub fn stated_type<'a>(&'a self, element: &'a Element) -> Option<&'a TypeRef> {
        let mut member = self.element_declaration(element);
        for _ in 0..limits::DERIVATION_DEPTH {
            if member.type_ref.is_some() {
                return member.type_ref.as_ref();
            }
            member = self.elements.get(member.substitution_group.as_ref()?)?;
        }
        None
    }

    pub fn attribute_type(&self, attribute: &Attribute) -> Type {
        match &self.attribute_declaration(attribute).type_ref {
            Some(type_ref) => self.resolve(type_ref),
            None => Type::Builtin(XsdType::AnySimpleType),
        }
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
            TypeBody::Complex(complex) => match &complex.base {
                Some((_, base)) => self.resolve(base),
                None => Type::Builtin(XsdType::AnyType),
            },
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

    /// The nearest built-in type in a type's ancestry, or in that of the type to which its text is
    /// restricted.
    pub fn builtin(&self, of: Type) -> XsdType {
        let text_type = self
            .complex_ancestry(of)
            .find_map(|complex| complex.text_type.as_ref());
        let of = text_type.map_or(of, |text_type| self.resolve(text_type));
        for ancestor in self.ancestry(of) {
            if let Type::Builtin(builtin) = ancestor {
                return builtin;
            }
        }
        XsdType::AnyType
    }

    /// A complex type and the complex types that it derives from, nearest first.
    pub fn complex_ancestry(&self, of: Type) -> impl Iterator<Item = &ComplexType> {
        self.ancestry(of)
            .map_while(|ancestor| self.complex(ancestor))
    }

    /// The particles that make up a type's content, those of the base first. A restriction states
    /// all of its own.
    pub fn particles(&self, of: Type) -> Vec<&Particle> {
        let mut particles = Vec::new();
        for complex in self.complex_ancestry(of) {
            particles.extend(&complex.particle);
            if !complex.extends() {
                break;
            }
        }
        particles.reverse();
        particles
    }

    /// A type's child elements in order. A group that is named twice is listed once.
    pub fn child_elements(&self, of: Type) -> Vec<&Element> {
        let mut elements = Vec::new();
        let mut groups = FxHashSet::default();
        let mut pending = self.particles(of);
        pending.reverse();
        while let Some(particle) = pending.pop() {
            match &particle.term {
                _ if particle.max == Some(0) => {}
                Term::Element(element) => elements.push(&**element),
                Term::Sequence(parts) | Term::Choice(parts) | Term::All(parts) => {
                    pending.extend(parts.iter().rev());
                }
                Term::Group(name) if groups.insert(name) => pending.extend(self.groups.get(name)),
                Term::Group(_) | Term::Any(_) => {}
            }
        }
        elements
    }

    /// A type's attributes, inherited ones first. A derived type may replace its base's, and a
    /// restriction may prohibit them.
    pub fn attributes_of(&self, of: Type) -> Vec<&Attribute> {
        let mut found = Vec::new();
        let mut names = FxHashSet::default();
        let mut groups = FxHashSet::default();
        for complex in self.complex_ancestry(of) {
            let mut pending: Vec<_> = complex.attributes.items.iter().collect();
            while let Some(item) = pending.pop() {
                match item {
                    AttributeItem::Attribute(attribute) if attribute.usage == Usage::Prohibited => {
                        if !complex.extends() {
                            names.insert(&attribute.name);
                        }
                    }
                    AttributeItem::Attribute(attribute) => {
                        if names.insert(&attribute.name) {
                            found.push(&**attribute);
                        }
                    }
                    AttributeItem::Group(name, _) => {
                        if let Some(group) = self.attribute_groups.get(name)
                            && groups.insert(name)
                        {
                            pending.extend(&group.items);
                        }
                    }
                }
            }
        }
        found.reverse();
        found
    }

    /// Every declaration of an element and every reference to one, once each.
    pub fn all_elements(&self) -> Vec<&Element> {
        let mut elements: Vec<_> = self.elements.values().collect();
        let in_types = self.complex_types().flat_map(|complex| &complex.particle);
        for particle in in_types.chain(self.groups.values()) {
            particle.list_elements(&mut elements);
        }
        elements
    }

    /// Every declaration of an attribute and every reference to one, once each.
    pub fn all_attributes(&self) -> Vec<&Attribute> {
        let mut attributes: Vec<_> = self.attributes.values().collect();
        let in_types = self.complex_types().map(|complex| &complex.attributes);
        for list in in_types.chain(self.attribute_groups.values()) {
            for item in &list.items {
                if let AttributeItem::Attribute(attribute) = item {
                    attributes.push(attribute);
                }
            }
        }
        attributes
    }

    fn complex_types(&self) -> impl Iterator<Item = &ComplexType> {
        (0..self.types.len()).filter_map(|at| self.complex(Type::Defined(TypeId(at))))
    }

    /// The relationships of a node, from parent to child.
    pub fn relationships_of<'a>(&'a self, mapping: &'a Annotations) -> Vec<&'a Relationship> {
        let resolve = |used: &'a RelationshipUse| match used {
            RelationshipUse::Named(name) => self.relationships.get(name),
            RelationshipUse::Inline(inline) => Some(&**inline),
        };
        mapping.relationships.iter().filter_map(resolve).collect()
    }
}

impl ComplexType {
    pub fn extends(&self) -> bool {
        matches!(self.base, Some((Derivation::Extension, _)))
    }
}

impl Particle {
    fn list_elements<'a>(&'a self, elements: &mut Vec<&'a Element>) {
        match &self.term {
            Term::Element(element) => elements.push(element),
            Term::Sequence(parts) | Term::Choice(parts) | Term::All(parts) => {
                for part in parts {
                    part.list_elements(elements);
                }
            }
            Term::Group(_) | Term::Any(_) => {}
        }
    }
}
