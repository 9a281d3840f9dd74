//! What a type has once references, groups and derivation are followed.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::model::*;
use crate::input::limits;
use crate::input::source::Span;
use crate::input::xml::{Name, ns};
use crate::types::XsdType;
use crate::view::Kind;

impl Schema {
    /// A schema that declares nothing.
    pub fn empty(span: Span) -> Self {
        Self {
            elements: Table::default(),
            entry_count: 0,
            attributes: Table::default(),
            types: Vec::new(),
            named_types: Table::default(),
            anonymous_types: FxHashMap::default(),
            groups: Table::default(),
            attribute_groups: Table::default(),
            relationships: Table::default(),
            annotated: false,
            misspelled_annotations: None,
            undocumented: Vec::new(),
            span,
        }
    }

    pub(super) fn add_type(&mut self, definition: &Arc<TypeDef>) {
        let id = TypeId(self.types.len());
        self.types.push(Arc::clone(definition));
        match &definition.name {
            Some(name) => _ = self.named_types.insert(name.clone(), id),
            None => _ = self.anonymous_types.insert(address(definition), id),
        }
    }

    pub fn resolve(&self, type_ref: &TypeRef) -> Type {
        let id = match type_ref {
            TypeRef::Builtin(builtin) => return Type::Builtin(*builtin),
            TypeRef::Anonymous(definition) => self.anonymous_types.get(&address(definition)),
            TypeRef::Named(name) => self.named_types.get(name),
        };
        id.map_or(Type::Builtin(XsdType::AnyType), |id| Type::Defined(*id))
    }

    /// The built-in or declared type of this name.
    pub fn find_type(&self, name: &Name) -> Option<Type> {
        match name.namespace.as_str() {
            ns::XSD => XsdType::parse(&name.local).map(Type::Builtin),
            _ => self.named_types.get(name).map(|id| Type::Defined(*id)),
        }
    }

    /// The global declaration that a reference names. Any other stands for itself.
    pub fn global_of<'a>(&'a self, declared: &'a Declaration) -> &'a Declaration {
        let globals = match declared.kind {
            _ if !declared.is_reference => return declared,
            Kind::Element => &self.elements,
            Kind::Attribute => &self.attributes,
        };
        globals.get(&declared.name).unwrap_or(declared)
    }

    /// The stated type, or else the widest that an element or attribute can have.
    pub fn type_of(&self, declared: &Declaration) -> Type {
        match (self.stated_type(declared), declared.kind) {
            (Some(type_ref), _) => self.resolve(type_ref),
            (None, Kind::Element) => Type::Builtin(XsdType::AnyType),
            (None, Kind::Attribute) => Type::Builtin(XsdType::AnySimpleType),
        }
    }

    /// The type that a declaration, or the head of its substitution group, is given.
    pub fn stated_type<'a>(&'a self, declared: &'a Declaration) -> Option<&'a TypeRef> {
        let mut member = self.global_of(declared);
        for _ in 0..limits::DERIVATION_DEPTH {
            if member.type_ref.is_some() {
                return member.type_ref.as_ref();
            }
            member = self.elements.get(member.substitution_group.as_ref()?)?;
        }
        None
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
                Some(base) => self.resolve(base),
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
        let types = self.complex_ancestry(of);
        let extended = types.take_while_inclusive(|complex| complex.extends);
        let mut particles = extended.flat_map(|it| &it.particle).collect_vec();
        particles.reverse();
        particles
    }

    /// A type's child elements in order. A group that is named twice is listed once.
    pub fn child_elements(&self, of: Type) -> Vec<&Declaration> {
        let mut elements = Vec::new();
        let mut groups = FxHashSet::default();
        let mut pending = self.particles(of);
        pending.reverse();
        while let Some(particle) = pending.pop() {
            match &particle.term {
                _ if particle.max == Some(0) => {}
                Term::Element(element) => elements.push(&**element),
                Term::Sequence(parts) | Term::Choice(parts) => pending.extend(parts.iter().rev()),
                Term::Group(name) if groups.insert(name) => pending.extend(self.groups.get(name)),
                Term::Group(_) | Term::Any(_) => {}
            }
        }
        elements
    }

    /// A type's attributes, inherited ones first. A derived type may replace its base's, and a
    /// restriction may prohibit them.
    pub fn attributes_of(&self, of: Type) -> Vec<&Declaration> {
        let mut found = Vec::new();
        let mut names = FxHashSet::default();
        let mut groups = FxHashSet::default();
        for complex in self.complex_ancestry(of) {
            let mut pending: Vec<_> = complex.attributes.items.iter().collect();
            while let Some(item) = pending.pop() {
                match item {
                    AttributeItem::Attribute(attribute) => {
                        let is_ignored = complex.extends && attribute.usage == Usage::Prohibited;
                        if !is_ignored && names.insert(&attribute.name) {
                            found.push(&**attribute);
                        }
                    }
                    AttributeItem::Group(name) => {
                        if let Some(group) = self.attribute_groups.get(name)
                            && groups.insert(name)
                        {
                            pending.extend(&group.items);
                        }
                    }
                }
            }
        }
        found.retain(|attribute| attribute.usage != Usage::Prohibited);
        found.reverse();
        found
    }

    /// Every element and then every attribute, references included, once each.
    pub fn declarations(&self) -> Vec<&Declaration> {
        let complex_types = || self.defined_types().filter_map(|of| self.complex(of));
        let mut all: Vec<_> = self.elements.values().collect();
        let in_types = complex_types().flat_map(|complex| &complex.particle);
        let particles = in_types.chain(self.groups.values());
        for term in particles.flat_map(Particle::leaves) {
            if let Term::Element(element) = term {
                all.push(element);
            }
        }
        all.extend(self.attributes.values());
        let in_types = complex_types().map(|complex| &complex.attributes);
        let lists = in_types.chain(self.attribute_groups.values());
        all.extend(lists.flat_map(Attributes::declarations));
        all
    }

    pub fn defined_types(&self) -> impl Iterator<Item = Type> {
        (0..self.types.len()).map(|at| Type::Defined(TypeId(at)))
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

impl TypeBody {
    /// The types that it is made from.
    pub fn bases(&self) -> &[TypeRef] {
        match self {
            Self::Restriction { base, .. } | Self::List { item: base } => {
                std::slice::from_ref(base)
            }
            Self::Union { members } => members,
            Self::Complex(complex) => complex.base.as_slice(),
        }
    }
}

impl Attributes {
    /// The attributes that it lists itself, and not through a group.
    pub fn declarations(&self) -> impl Iterator<Item = &Declaration> {
        self.items.iter().filter_map(|item| match item {
            AttributeItem::Attribute(attribute) => Some(&**attribute),
            AttributeItem::Group(_) => None,
        })
    }
}

impl Particle {
    /// The elements, wildcards and references to groups in it, in the order written.
    pub fn leaves(&self) -> Vec<&Term> {
        let mut leaves = Vec::new();
        let mut pending = vec![self];
        while let Some(particle) = pending.pop() {
            match &particle.term {
                Term::Sequence(parts) | Term::Choice(parts) => pending.extend(parts.iter().rev()),
                leaf => leaves.push(leaf),
            }
        }
        leaves
    }
}

fn address(definition: &Arc<TypeDef>) -> usize {
    Arc::as_ptr(definition).addr()
}
