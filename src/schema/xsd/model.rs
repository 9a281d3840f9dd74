//! An XSD schema as written, with the declarations of its includes and imports merged in.
//!
//! In a model that the reader returns without errors, every reference resolves and no type or group
//! is circular.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use crate::database::{Ident, Relation};
use crate::input::source::Span;
use crate::input::xml::Name;
use crate::types::XsdType;
use crate::view::Kind;
use crate::view::sparse::{Sparse, blank};

#[derive(Debug)]
pub struct Schema {
    /// Global elements: the first file's in declaration order, then those of the others.
    pub elements: Table<Declaration>,
    /// How many of `elements` may be entry points. The rest are there because something refers to
    /// them.
    pub entry_count: usize,
    pub attributes: Table<Declaration>,
    /// Named and anonymous types. A [`TypeId`] is a position here.
    pub types: Vec<Arc<TypeDef>>,
    pub named_types: Table<TypeId>,
    /// By the address of the definition, which all schemas that load its file share.
    pub(super) anonymous_types: FxHashMap<usize, TypeId>,
    pub groups: Table<Particle>,
    pub attribute_groups: Table<Attributes>,
    /// By local name: relationships are named without a prefix, even under a target namespace.
    pub relationships: Table<Relationship>,
    /// Whether anything carries an annotation.
    pub annotated: bool,
    /// A misspelled namespace of annotations, and its first use.
    pub misspelled_annotations: Option<(SmolStr, Span)>,
    /// The first use, in the first file, of each construct that SQLXML's pages do not mention.
    pub undocumented: Vec<(SmolStr, Span)>,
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
#[derive(Clone, Debug)]
pub enum TypeRef {
    Builtin(XsdType),
    Named(Name),
    Anonymous(Arc<TypeDef>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Builtin(XsdType),
    Defined(TypeId),
}

#[derive(Clone, Debug)]
pub struct TypeDef {
    pub name: Option<Name>,
    pub body: TypeBody,
    pub span: Span,
}

#[derive(Clone, Debug)]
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

#[derive(Clone, Debug, Default)]
pub struct ComplexType {
    pub base: Option<TypeRef>,
    /// Whether it extends its base, and does not restrict it.
    pub extends: bool,
    pub simple_content: bool,
    /// The simple type that a simple content restriction gives the text, in place of its base's.
    pub text_type: Option<TypeRef>,
    /// The facets of a simple content restriction.
    pub facets: Vec<Facet>,
    pub mixed: bool,
    pub particle: Option<Particle>,
    pub attributes: Attributes,
    /// `sql:is-constant` may appear on the type.
    pub constant: Option<bool>,
}

#[derive(Clone, Debug)]
pub struct Particle {
    pub min: u64,
    /// `None` is unbounded.
    pub max: Option<u64>,
    pub term: Term,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Term {
    Element(Box<Declaration>),
    /// Also `xsd:all`. Only the compiler checks the order of elements.
    Sequence(Vec<Particle>),
    Choice(Vec<Particle>),
    Group(Name),
    Any(Box<Wildcard>),
}

/// An `xsd:any` or `xsd:anyAttribute`.
#[derive(Clone, Debug, PartialEq)]
pub struct Wildcard {
    pub namespaces: Vec<SmolStr>,
    /// Whether it admits every namespace except `namespaces`.
    pub is_negated: bool,
    pub process: ProcessContents,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ProcessContents {
    Strict,
    Lax,
    Skip,
}

/// An element or attribute, or a reference to a global one.
#[derive(Clone, Debug)]
pub struct Declaration {
    pub kind: Kind,
    pub name: Name,
    pub is_reference: bool,
    pub type_ref: Option<TypeRef>,
    /// An attribute's `use`.
    pub usage: Usage,
    pub nillable: bool,
    pub is_abstract: bool,
    /// `default` or `fixed`.
    pub default: Option<SmolStr>,
    /// Whether `default` is `fixed`.
    pub is_fixed: bool,
    pub substitution_group: Option<Box<Name>>,
    pub mapping: Sparse<Annotations>,
    pub span: Span,
}

#[derive(Clone, Debug, Default)]
pub struct Attributes {
    pub items: Vec<AttributeItem>,
    pub wildcard: Option<Box<Wildcard>>,
}

#[derive(Clone, Debug)]
pub enum AttributeItem {
    Attribute(Box<Declaration>),
    Group(Box<Name>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Usage {
    Optional,
    Required,
    Prohibited,
}

/// The annotations on one element or attribute.
#[derive(Clone, Debug, Default, PartialEq)]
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
    /// `sql:guid="generate"`.
    pub generates_guid: Option<bool>,
    pub max_depth: Option<u8>,
    /// From parent to child.
    pub relationships: Vec<RelationshipUse>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum RelationshipUse {
    Named(Name),
    Inline(Box<Relationship>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Relationship {
    /// `None` means the table that encloses the node.
    pub parent: Option<Relation>,
    pub parent_key: Vec<Ident>,
    pub child: Relation,
    pub child_key: Vec<Ident>,
    pub inverse: bool,
    pub span: Span,
}

blank!(Annotations);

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
        let Entry::Vacant(vacant) = self.positions.entry(name.clone()) else {
            return false;
        };
        vacant.insert(self.items.len());
        self.items.push((name, item));
        true
    }

    pub fn position(&self, name: &Name) -> Option<usize> {
        self.positions.get(name).copied()
    }

    pub fn get(&self, name: &Name) -> Option<&T> {
        Some(&self.items[self.position(name)?].1)
    }

    pub fn iter(&self) -> impl Iterator<Item = &(Name, T)> {
        self.items.iter()
    }

    pub fn names(&self) -> impl ExactSizeIterator<Item = &Name> {
        self.items.iter().map(|(name, _)| name)
    }

    pub fn values(&self) -> impl ExactSizeIterator<Item = &T> {
        self.items.iter().map(|(_, item)| item)
    }
}

impl Annotations {
    /// The annotations of a reference, completed by those of the global declaration.
    pub fn over(&self, global: &Self) -> Self {
        let near = self.clone();
        let far = global.clone();
        let limit_value = match near.limit_field {
            Some(_) => near.limit_value,
            None => near.limit_value.or(far.limit_value),
        };
        let relationships = if near.relationships.is_empty() {
            far.relationships
        } else {
            near.relationships
        };
        Self {
            relation: near.relation.or(far.relation),
            field: near.field.or(far.field),
            constant: near.constant.or(far.constant),
            mapped: near.mapped.or(far.mapped),
            hide: near.hide.or(far.hide),
            key_fields: near.key_fields.or(far.key_fields),
            limit_field: near.limit_field.or(far.limit_field),
            limit_value,
            overflow_field: near.overflow_field.or(far.overflow_field),
            prefix: near.prefix.or(far.prefix),
            use_cdata: near.use_cdata.or(far.use_cdata),
            url: near.url.or(far.url),
            datatype: near.datatype.or(far.datatype),
            identity: near.identity.or(far.identity),
            generates_guid: near.generates_guid.or(far.generates_guid),
            max_depth: near.max_depth.or(far.max_depth),
            relationships,
        }
    }

    /// Whether something says which table the node maps.
    pub fn names_table(&self) -> bool {
        self.relation.is_some() || !self.relationships.is_empty()
    }
}
