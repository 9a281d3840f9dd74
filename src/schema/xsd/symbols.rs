//! The names that a schema document declares, and those that each declaration refers to.

use std::ops::Range;

use super::model::Table;
use crate::input::source::Span;
use crate::input::xml::Name;

/// One of the kinds of declaration, each of which has its own set of names.
#[derive(Clone, Copy, PartialEq, Eq)]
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

    /// What a message calls a declaration, and what it calls one that a reference needs.
    pub fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Element => ("element", "global element"),
            Self::Attribute => ("attribute", "global attribute"),
            Self::Type => ("type", "type"),
            Self::Group => ("group", "group"),
            Self::AttributeGroup => ("attributeGroup", "attribute group"),
            Self::Relationship => ("relationship", "relationship"),
        }
    }
}

#[derive(Default)]
pub struct Symbols {
    /// By space.
    components: [Table<Component>; Space::ALL.len()],
    /// In the order in which they were read.
    pub references: Vec<Reference>,
}

/// A top-level declaration.
pub struct Component {
    pub span: Span,
    /// The positions, in its document's schema, of the types that it defines.
    pub types: Range<usize>,
    /// The positions of the references in it.
    pub references: Range<usize>,
}

/// A place where a declaration names another.
#[derive(Clone)]
pub struct Reference {
    pub space: Space,
    pub name: Name,
    pub span: Span,
}

impl Symbols {
    pub fn of(&self, space: Space) -> &Table<Component> {
        &self.components[space as usize]
    }

    pub fn declares(&self, space: Space, name: &Name) -> bool {
        self.of(space).position(name).is_some()
    }

    /// Adds a component, unless its name is taken.
    pub fn declare(&mut self, space: Space, name: Name, component: Component) -> bool {
        self.components[space as usize].insert(name, component)
    }

    pub fn refer(&mut self, space: Space, name: &Name, span: Span) {
        let name = name.clone();
        self.references.push(Reference { space, name, span });
    }

    /// The references to names that it does not declare.
    pub fn undeclared(&self) -> Vec<Reference> {
        let all = self.references.iter();
        let undeclared = all.filter(|it| !self.declares(it.space, &it.name));
        undeclared.cloned().collect()
    }
}
