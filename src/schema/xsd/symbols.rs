//! The names that a schema declares, and those that each declaration refers to.

use super::model::*;
use crate::input::xml::Name;

/// One of the kinds of declaration, each of which has its own set of names.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Space {
    Element,
    Attribute,
    Type,
    Group,
    AttributeGroup,
    Relationship,
}

impl Space {
    pub const ALL: [Self; 6] = [
        Self::Element,
        Self::Attribute,
        Self::Type,
        Self::Group,
        Self::AttributeGroup,
        Self::Relationship,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Element => "element",
            Self::Attribute => "attribute",
            Self::Type => "type",
            Self::Group => "group",
            Self::AttributeGroup => "attributeGroup",
            Self::Relationship => "relationship",
        }
    }
}

impl Schema {
    pub(super) fn names_in(&self, space: Space) -> Box<dyn ExactSizeIterator<Item = &Name> + '_> {
        match space {
            Space::Element => Box::new(self.elements.names()),
            Space::Attribute => Box::new(self.attributes.names()),
            Space::Type => Box::new(self.named_types.names()),
            Space::Group => Box::new(self.groups.names()),
            Space::AttributeGroup => Box::new(self.attribute_groups.names()),
            Space::Relationship => Box::new(self.relationships.names()),
        }
    }

    pub(super) fn declares(&self, space: Space, name: &Name) -> bool {
        let position = match space {
            Space::Element => self.elements.position(name),
            Space::Attribute => self.attributes.position(name),
            Space::Type => self.named_types.position(name),
            Space::Group => self.groups.position(name),
            Space::AttributeGroup => self.attribute_groups.position(name),
            Space::Relationship => self.relationships.position(name),
        };
        position.is_some()
    }
}

/// Is shown each reference in a declaration.
pub trait Visitor {
    fn named(&mut self, space: Space, name: &Name);

    /// A type that is defined in place. The walk does not enter it.
    fn anonymous(&mut self, id: &mut TypeId);

    fn schema(&mut self, schema: &mut Schema) {
        for element in schema.elements.values_mut() {
            self.element(element);
        }
        for attribute in schema.attributes.values_mut() {
            self.attribute(attribute);
        }
        for definition in &mut schema.types {
            self.definition(definition);
        }
        for group in schema.groups.values_mut() {
            self.particle(group);
        }
        for group in schema.attribute_groups.values_mut() {
            self.attributes(group);
        }
    }

    fn element(&mut self, element: &mut Element) {
        if element.is_reference {
            self.named(Space::Element, &element.name);
        }
        if let Some(head) = &element.substitution_group {
            self.named(Space::Element, head);
        }
        if let Some(type_ref) = &mut element.type_ref {
            self.type_ref(type_ref);
        }
        self.mapping(&element.mapping);
    }

    fn attribute(&mut self, attribute: &mut Attribute) {
        if attribute.is_reference {
            self.named(Space::Attribute, &attribute.name);
        }
        if let Some(type_ref) = &mut attribute.type_ref {
            self.type_ref(type_ref);
        }
        self.mapping(&attribute.mapping);
    }

    fn mapping(&mut self, mapping: &Annotations) {
        for relationship in &mapping.relationships {
            if let RelationshipUse::Named(name) = relationship {
                self.named(Space::Relationship, name);
            }
        }
    }

    fn type_ref(&mut self, type_ref: &mut TypeRef) {
        match type_ref {
            TypeRef::Builtin(_) => {}
            TypeRef::Named(name) => self.named(Space::Type, name),
            TypeRef::Anonymous(id) => self.anonymous(id),
        }
    }

    fn definition(&mut self, definition: &mut TypeDef) {
        match &mut definition.body {
            TypeBody::Restriction { base, .. } => self.type_ref(base),
            TypeBody::List { item } => self.type_ref(item),
            TypeBody::Union { members } => {
                for member in members {
                    self.type_ref(member);
                }
            }
            TypeBody::Complex(complex) => {
                if let Some((_, base)) = &mut complex.base {
                    self.type_ref(base);
                }
                if let Some(text_type) = &mut complex.text_type {
                    self.type_ref(text_type);
                }
                if let Some(particle) = &mut complex.particle {
                    self.particle(particle);
                }
                self.attributes(&mut complex.attributes);
            }
        }
    }

    fn particle(&mut self, particle: &mut Particle) {
        match &mut particle.term {
            Term::Element(element) => self.element(element),
            Term::Sequence(parts) | Term::Choice(parts) | Term::All(parts) => {
                for part in parts {
                    self.particle(part);
                }
            }
            Term::Group(name) => self.named(Space::Group, name),
            Term::Any(_) => {}
        }
    }

    fn attributes(&mut self, attributes: &mut Attributes) {
        for item in &mut attributes.items {
            match item {
                AttributeItem::Attribute(attribute) => self.attribute(attribute),
                AttributeItem::Group(name, _) => self.named(Space::AttributeGroup, name),
            }
        }
    }
}

/// The names that a schema refers to but does not declare.
pub fn undeclared(schema: &mut Schema) -> Vec<(Space, Name)> {
    struct List(Vec<(Space, Name)>);

    impl Visitor for List {
        fn named(&mut self, space: Space, name: &Name) {
            self.0.push((space, name.clone()));
        }

        fn anonymous(&mut self, _: &mut TypeId) {}
    }

    let mut list = List(Vec::new());
    list.schema(schema);
    list.0
        .retain(|(space, name)| !schema.declares(*space, name));
    list.0
}

/// Copies declarations from one schema into another, noting what they refer to.
pub struct Copier<'a> {
    pub from: &'a Schema,
    pub to: &'a mut Schema,
    pub references: Vec<(Space, Name)>,
}

impl Copier<'_> {
    /// Does nothing if `from` lacks the declaration.
    pub fn copy(&mut self, space: Space, name: &Name) -> Option<()> {
        match space {
            Space::Element => {
                let mut element = self.from.elements.get(name)?.clone();
                self.element(&mut element);
                self.to.elements.insert(name.clone(), element);
            }
            Space::Attribute => {
                let mut attribute = self.from.attributes.get(name)?.clone();
                self.attribute(&mut attribute);
                self.to.attributes.insert(name.clone(), attribute);
            }
            Space::Type => {
                let mut id = *self.from.named_types.get(name)?;
                self.anonymous(&mut id);
                self.to.named_types.insert(name.clone(), id);
            }
            Space::Group => {
                let mut group = self.from.groups.get(name)?.clone();
                self.particle(&mut group);
                self.to.groups.insert(name.clone(), group);
            }
            Space::AttributeGroup => {
                let mut group = self.from.attribute_groups.get(name)?.clone();
                self.attributes(&mut group);
                self.to.attribute_groups.insert(name.clone(), group);
            }
            Space::Relationship => {
                let relationship = self.from.relationships.get(name)?.clone();
                self.to.relationships.insert(name.clone(), relationship);
            }
        }
        Some(())
    }
}

impl Visitor for Copier<'_> {
    fn named(&mut self, space: Space, name: &Name) {
        self.references.push((space, name.clone()));
    }

    fn anonymous(&mut self, id: &mut TypeId) {
        let mut definition = self.from.types[id.0].clone();
        self.definition(&mut definition);
        *id = TypeId(self.to.types.len());
        self.to.types.push(definition);
    }
}
