//! An XSD schema as written, with its includes and imports merged in.
//!
//! In a model that the reader returns without errors, every reference resolves and no type or group is circular.

use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use crate::database::{Ident, Relation};
use crate::input::source::Span;
use crate::input::xml::Name;
use crate::types::XsdType;

#[derive(Debug)]
pub struct Schema {
    /// Global elements, in declaration order.
    pub elements: Table<Element>,
    pub attributes: Table<Attribute>,
    /// Named and anonymous types. A [`TypeId`] is a position here.
    pub types: Vec<TypeDef>,
    pub named_types: Table<TypeId>,
    pub groups: Table<Particle>,
    pub attribute_groups: Table<Attributes>,
    /// By local name: relationships are named without a prefix, even under a target namespace.
    pub relationships: Table<Relationship>,
    /// The root element of the first file.
    pub span: Span,
}

/// Named things in declaration order.
#[derive(Debug)]
pub struct Table<T> {
    items: Vec<(Name, T)>,
    positions: FxHashMap<Name, usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TypeId(pub usize);

/// A type as a declaration names it. [`Schema::resolve`] looks it up.
#[derive(Clone, Debug, PartialEq)]
pub enum TypeRef {
    Builtin(XsdType),
    Named(Name),
    Anonymous(TypeId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Builtin(XsdType),
    Defined(TypeId),
}

#[derive(Debug)]
pub struct TypeDef {
    pub name: Option<Name>,
    pub body: TypeBody,
    pub span: Span,
}

#[derive(Debug)]
pub enum TypeBody {
    Restriction { base: TypeRef, facets: Vec<Facet> },
    List { item: TypeRef },
    Union { members: Vec<TypeRef> },
    Complex(Box<ComplexType>),
}

/// A facet such as `maxLength`, by its element's local name.
#[derive(Clone, Debug)]
pub struct Facet {
    pub name: SmolStr,
    pub value: SmolStr,
    pub span: Span,
}

#[derive(Debug, Default)]
pub struct ComplexType {
    pub base: Option<(Derivation, TypeRef)>,
    pub simple_content: bool,
    /// The facets of a simple content restriction.
    pub facets: Vec<Facet>,
    pub mixed: bool,
    pub particle: Option<Particle>,
    pub attributes: Attributes,
    /// `sql:is-constant` may stand on the type.
    pub constant: Option<bool>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Derivation {
    Extension,
    Restriction,
}

#[derive(Debug)]
pub struct Particle {
    pub min: u64,
    /// `None` is unbounded.
    pub max: Option<u64>,
    pub term: Term,
    pub span: Span,
}

#[derive(Debug)]
pub enum Term {
    Element(Box<Element>),
    Sequence(Vec<Particle>),
    Choice(Vec<Particle>),
    All(Vec<Particle>),
    Group(Name),
    Any,
}

/// A declaration, or a reference to a global one.
#[derive(Debug)]
pub struct Element {
    pub name: Name,
    pub is_reference: bool,
    pub type_ref: Option<TypeRef>,
    pub nillable: bool,
    /// `default` or `fixed`.
    pub default: Option<SmolStr>,
    pub substitution_group: Option<Name>,
    pub mapping: Annotations,
    pub span: Span,
}

#[derive(Debug, Default)]
pub struct Attributes {
    pub items: Vec<AttributeItem>,
    pub wildcard: bool,
}

#[derive(Debug)]
pub enum AttributeItem {
    Attribute(Box<Attribute>),
    Group(Name, Span),
}

/// A declaration, or a reference to a global one.
#[derive(Debug)]
pub struct Attribute {
    pub name: Name,
    pub is_reference: bool,
    pub type_ref: Option<TypeRef>,
    pub usage: Usage,
    /// `default` or `fixed`.
    pub default: Option<SmolStr>,
    pub mapping: Annotations,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Usage {
    Optional,
    Required,
    Prohibited,
}

/// The annotations on one element or attribute.
#[derive(Clone, Debug, Default)]
pub struct Annotations {
    pub relation: Option<Relation>,
    pub field: Option<Ident>,
    pub constant: Option<bool>,
    pub mapped: Option<bool>,
    pub hide: Option<bool>,
    pub key_fields: Option<Vec<Ident>>,
    pub limit_field: Option<Ident>,
    pub limit_value: Option<SmolStr>,
    pub overflow_field: Option<Ident>,
    pub prefix: Option<SmolStr>,
    pub use_cdata: Option<bool>,
    /// `sql:encode="url"`.
    pub url: Option<bool>,
    pub datatype: Option<SmolStr>,
    pub identity: Option<SmolStr>,
    pub guid: Option<SmolStr>,
    pub max_depth: Option<u8>,
    /// From parent to child.
    pub relationships: Vec<RelationshipUse>,
}

#[derive(Clone, Debug)]
pub enum RelationshipUse {
    Named(Name),
    Inline(Box<Relationship>),
}

#[derive(Clone, Debug)]
pub struct Relationship {
    /// `None` means the table that encloses the node.
    pub parent: Option<Relation>,
    pub parent_key: Vec<Ident>,
    pub child: Relation,
    pub child_key: Vec<Ident>,
    pub inverse: bool,
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self {
            items: Vec::new(),
            positions: FxHashMap::default(),
        }
    }
}

impl<T> Table<T> {
    /// Adds an item, unless its name is taken.
    pub fn insert(&mut self, name: Name, item: T) -> bool {
        let new = *self
            .positions
            .entry(name.clone())
            .or_insert(self.items.len())
            == self.items.len();
        self.items.extend(new.then_some((name, item)));
        new
    }

    pub fn position(&self, name: &Name) -> Option<usize> {
        self.positions.get(name).copied()
    }

    pub fn get(&self, name: &Name) -> Option<&T> {
        Some(&self.items[self.position(name)?].1)
    }

    pub fn names(&self) -> impl Iterator<Item = &Name> {
        self.items.iter().map(|(name, _)| name)
    }

    pub fn values(&self) -> impl ExactSizeIterator<Item = &T> {
        self.items.iter().map(|(_, item)| item)
    }
}
