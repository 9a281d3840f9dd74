//! An XDR schema, with the schemas that it links to merged in.
//!
//! References are resolved, defaults of `content` and `order` are applied, and annotations that XDR ignores are gone.

use std::path::PathBuf;

use smol_str::SmolStr;

use crate::database::{Ident, Relation};
use crate::input::source::Span;
use crate::input::xml::{Markup, Name};
use crate::types::XdrType;
use crate::view::{Join, Limit};

#[derive(Debug)]
pub struct Schema {
    /// The file itself, then the files that its `x-schema:` links lead to.
    pub units: Vec<Unit>,
    /// In declaration order within each unit.
    pub element_types: Vec<ElementType>,
    /// Global and local ones.
    pub attribute_types: Vec<AttributeType>,
    /// Whether the `xml-sql` namespace is in scope at the root or used below it.
    pub declares_sql: bool,
    /// Whether anything carries an annotation.
    pub annotated: bool,
}

/// One `Schema` element.
#[derive(Debug)]
pub struct Unit {
    pub name: Option<SmolStr>,
    /// `sql:id`, by which a template names an inline schema.
    pub id: Option<SmolStr>,
    /// The namespace of its elements: `sql:target-namespace`, or else the one that it is linked by. Empty for none.
    pub namespace: SmolStr,
    /// Whether `sql:target-namespace` is given, which qualifies attributes too.
    pub qualifies_attributes: bool,
    /// Whether another schema links to it, and may so refer to any of its global declarations.
    pub linked: bool,
    pub path: PathBuf,
    /// The units that it refers to, each with the prefix used.
    pub imports: Vec<(usize, SmolStr)>,
    pub notes: Notes,
    pub span: Span,
}

#[derive(Debug)]
pub struct ElementType {
    pub name: SmolStr,
    pub unit: usize,
    pub content: Content,
    /// Whether `model` is `open`.
    pub open: bool,
    pub datatype: Datatype,
    /// The child elements: a group with the type's own `order`, occurring once.
    pub children: Group,
    pub attributes: Vec<AttributeUse>,
    pub mapping: Annotations,
    pub notes: Notes,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content {
    Empty,
    TextOnly,
    ElementsOnly,
    Mixed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    One,
    Sequence,
    Many,
}

/// `minOccurs="0"` and `maxOccurs="*"`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Occurs {
    pub optional: bool,
    pub repeated: bool,
}

#[derive(Debug)]
pub struct Group {
    pub order: Order,
    pub occurs: Occurs,
    pub particles: Vec<Particle>,
    pub notes: Notes,
}

#[derive(Debug)]
pub enum Particle {
    Element(Box<ElementUse>),
    Group(Group),
}

/// An `<element>`.
#[derive(Debug)]
pub struct ElementUse {
    /// A position in [`Schema::element_types`].
    pub target: usize,
    pub occurs: Occurs,
    pub mapping: Annotations,
    pub notes: Notes,
    pub span: Span,
}

#[derive(Debug)]
pub struct AttributeType {
    pub name: SmolStr,
    pub unit: usize,
    pub global: bool,
    pub datatype: Datatype,
    pub required: bool,
    pub default: Option<SmolStr>,
    pub mapping: Annotations,
    pub notes: Notes,
    pub span: Span,
}

/// An `<attribute>`, with what its type says merged in.
#[derive(Debug)]
pub struct AttributeUse {
    /// A position in [`Schema::attribute_types`].
    pub target: usize,
    pub datatype: Datatype,
    pub required: bool,
    pub default: Option<SmolStr>,
    pub mapping: Annotations,
    pub notes: Notes,
    pub span: Span,
}

/// `dt:type` and its facets.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Datatype {
    pub base: Option<XdrType>,
    /// The values of an enumeration.
    pub values: Vec<SmolStr>,
    pub min_length: Option<u32>,
    pub max_length: Option<u32>,
}

/// The annotations on a type or a reference.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Annotations {
    pub relation: Option<Relation>,
    pub field: Option<Ident>,
    pub constant: bool,
    pub map_field: Option<bool>,
    /// From parent to child.
    pub joins: Vec<Join>,
    pub limit: Option<Limit>,
    pub key_fields: Option<Vec<Ident>>,
    pub id_prefix: Option<SmolStr>,
    pub use_cdata: Option<bool>,
    pub url_encode: Option<bool>,
    pub overflow_field: Option<Ident>,
    pub datatype: Option<SmolStr>,
}

/// What people and other tools wrote on a declaration.
#[derive(Clone, Debug, Default)]
pub struct Notes {
    /// The comments just before it.
    pub comments: Vec<String>,
    /// The comments inside it that stand before no declaration.
    pub closing_comments: Vec<String>,
    pub descriptions: Vec<String>,
    pub foreign_attributes: Vec<crate::input::xml::MarkupAttribute>,
    pub foreign_elements: Vec<Markup>,
}

impl Schema {
    pub fn element_name(&self, declared: &ElementType) -> Name {
        Name::new(
            self.units[declared.unit].namespace.clone(),
            declared.name.clone(),
        )
    }

    /// An attribute is qualified under `sql:target-namespace`, and when its type is in another schema.
    pub fn attribute_name(&self, owner: &ElementType, used: &AttributeUse) -> Name {
        let declared = &self.attribute_types[used.target];
        let unit = &self.units[declared.unit];
        let qualified = unit.qualifies_attributes || declared.unit != owner.unit;
        Name::new(
            if qualified {
                unit.namespace.clone()
            } else {
                SmolStr::default()
            },
            declared.name.clone(),
        )
    }
}

impl ElementType {
    /// Whether an element of this type maps to a column, given its annotations.
    pub fn is_column(&self, mapping: &Annotations) -> bool {
        !mapping.constant && (self.content == Content::TextOnly || mapping.field.is_some())
    }

    pub fn has_members(&self) -> bool {
        !self.attributes.is_empty() || !self.children.particles.is_empty()
    }

    /// A query may start at a type that is constant, or that maps a table and something in it.
    pub fn is_entry(&self) -> bool {
        let mapping = &self.mapping;
        let maps = match self.is_column(mapping) {
            true => mapping.relation.is_some(),
            false => mapping.constant || mapping.overflow_field.is_some() || self.has_members(),
        };
        maps && mapping.map_field != Some(false)
    }
}

impl Group {
    /// The elements in this group and the groups inside it, in order.
    pub fn elements(&self) -> Vec<&ElementUse> {
        let mut elements = Vec::new();
        for particle in &self.particles {
            match particle {
                Particle::Element(element) => elements.push(&**element),
                Particle::Group(group) => elements.extend(group.elements()),
            }
        }
        elements
    }
}

impl Annotations {
    /// The annotations of a reference, completed by those of its type.
    pub fn over(&self, declared: &Self) -> Self {
        let near = self.clone();
        Self {
            relation: near.relation.or_else(|| declared.relation.clone()),
            field: near.field.or_else(|| declared.field.clone()),
            constant: declared.constant,
            map_field: near.map_field.or(declared.map_field),
            joins: near.joins,
            limit: near.limit,
            key_fields: near.key_fields.or_else(|| declared.key_fields.clone()),
            id_prefix: near.id_prefix.or_else(|| declared.id_prefix.clone()),
            use_cdata: near.use_cdata.or(declared.use_cdata),
            url_encode: near.url_encode.or(declared.url_encode),
            overflow_field: near
                .overflow_field
                .or_else(|| declared.overflow_field.clone()),
            datatype: near.datatype.or_else(|| declared.datatype.clone()),
        }
    }
}

impl Datatype {
    pub fn takes_prefix(&self) -> bool {
        self.base.is_some_and(|base| base.typing().takes_prefix())
    }
}
