//! An XDR schema, with what it uses of the schemas that it links to.
//!
//! References are resolved, defaults of `content` and `order` are applied, and annotations that XDR
//! ignores are gone.

use std::collections::BTreeSet;

use smol_str::SmolStr;

use crate::database::{Ident, Relation};
use crate::input::source::Span;
use crate::input::xml::{Markup, MarkupAttribute, Name};
use crate::types::XdrType;
use crate::view::sparse::{Sparse, blank};
use crate::view::{Aspect, Join, Limit};

#[derive(Debug)]
pub struct Schema {
    /// The file itself, then the files that its `x-schema:` links lead to.
    pub units: Vec<Unit>,
    /// The file's own in declaration order, then the linked ones that are in use.
    pub element_types: Vec<ElementType>,
    /// The linked types that were asked for as entry points, by their position in `element_types`.
    pub linked_entries: Vec<usize>,
    /// Global and local ones.
    pub attribute_types: Vec<AttributeType>,
    /// Whether the `xml-sql` namespace is in scope at the root or used below it.
    pub declares_sql: bool,
    /// Whether anything carries an annotation.
    pub annotated: bool,
    /// A misspelled namespace of annotations, and its first use.
    pub misspelled_annotations: Option<(SmolStr, Span)>,
}

/// One `Schema` element in one namespace. A file that is known by two namespaces is two units.
#[derive(Clone, Debug)]
pub struct Unit {
    pub name: Option<SmolStr>,
    /// `sql:id`, by which a template names an inline schema.
    pub id: Option<SmolStr>,
    /// An `id` with no prefix, by which a template can name the schema too.
    pub plain_id: Option<SmolStr>,
    /// The namespace of its elements: `sql:target-namespace`, or else the one that it is linked by.
    /// Empty for none.
    pub namespace: SmolStr,
    /// Whether `sql:target-namespace` is given, which qualifies attributes too.
    pub qualifies_attributes: bool,
    /// Whether another schema links to it, and may so refer to any of its global declarations.
    pub linked: bool,
    /// The units that the first unit refers to, each with the prefix used. Empty for the others.
    pub imports: Vec<(usize, SmolStr)>,
    pub notes: Notes,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct ElementType {
    pub name: SmolStr,
    pub unit: usize,
    /// Whether it is a chapter of a hierarchical rowset. ADO writes those rows in no namespace.
    pub chapter: bool,
    pub content: Content,
    /// Whether only `dt:type` says that it holds text.
    pub text_by_type: bool,
    /// Whether `model` is `open`.
    pub open: bool,
    pub datatype: Datatype,
    /// The child elements: a group with the type's own `order`, occurring once.
    pub children: Group,
    pub attributes: Vec<AttributeUse>,
    /// The namespaces without a schema in which it names children. Those are not among `children`.
    pub foreign_elements: BTreeSet<SmolStr>,
    /// The same for attributes.
    pub foreign_attributes: BTreeSet<SmolStr>,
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
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Occurs {
    pub optional: bool,
    pub repeated: bool,
}

pub const ONCE: Occurs = Occurs {
    optional: false,
    repeated: false,
};
pub const ANY_NUMBER: Occurs = Occurs {
    optional: true,
    repeated: true,
};

#[derive(Clone, Debug)]
pub struct Group {
    pub order: Order,
    pub occurs: Occurs,
    pub particles: Vec<Particle>,
    pub notes: Notes,
}

#[derive(Clone, Debug)]
pub enum Particle {
    Element(Box<ElementUse>),
    Group(Group),
}

/// An `<element>`.
#[derive(Clone, Debug)]
pub struct ElementUse {
    /// A position in [`Schema::element_types`].
    pub target: usize,
    pub occurs: Occurs,
    pub mapping: Annotations,
    /// Where each of the joins in `mapping` appears.
    pub stated_elsewhere: Vec<(Aspect, Span)>,
    pub notes: Notes,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct AttributeType {
    pub name: SmolStr,
    pub unit: usize,
    pub global: bool,
    pub datatype: Datatype,
    pub required: bool,
    pub default: Option<SmolStr>,
    pub mapping: Sparse<Annotations>,
    pub notes: Sparse<Notes>,
    pub span: Span,
}

/// An `<attribute>`, with what its type says merged in.
#[derive(Clone, Debug)]
pub struct AttributeUse {
    /// A position in [`Schema::attribute_types`].
    pub target: usize,
    pub datatype: Datatype,
    pub required: bool,
    pub default: Option<SmolStr>,
    pub mapping: Sparse<Annotations>,
    /// Where its joins are, and what it leaves to its type.
    pub stated_elsewhere: Vec<(Aspect, Span)>,
    pub notes: Sparse<Notes>,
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
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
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
    /// An `id-prefix` on a type that takes none. Queries ignore it, but bulk load may not.
    pub ignored_prefix: Option<SmolStr>,
    pub use_cdata: Option<bool>,
    pub url_encode: Option<bool>,
    pub overflow_field: Option<Ident>,
    pub datatype: Option<SmolStr>,
}

/// What people and other tools wrote on a declaration.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Notes {
    /// The comments just before it.
    pub comments: Vec<String>,
    /// The comments inside it that appear before no declaration, and those after the root of a
    /// file.
    pub closing_comments: Vec<String>,
    /// The processing instructions before the root of a file, as `<?target value?>`.
    pub instructions: Vec<String>,
    /// The content of each `description`.
    pub description_markup: Vec<Vec<Markup>>,
    pub foreign_attributes: Vec<MarkupAttribute>,
    pub foreign_elements: Vec<Markup>,
}

blank!(Annotations);
blank!(Notes);

impl Schema {
    pub fn element_name(&self, declared: &ElementType) -> Name {
        if declared.chapter {
            return Name::new("", declared.name.clone());
        }
        let namespace = &self.units[declared.unit].namespace;
        Name::new(namespace.clone(), declared.name.clone())
    }

    /// An attribute is qualified under `sql:target-namespace`, and when its type is in another
    /// schema.
    pub fn attribute_name(&self, owner: &ElementType, used: &AttributeUse) -> Name {
        let declared = &self.attribute_types[used.target];
        let unit = &self.units[declared.unit];
        if unit.qualifies_attributes || declared.unit != owner.unit {
            Name::new(unit.namespace.clone(), declared.name.clone())
        } else {
            Name::new("", declared.name.clone())
        }
    }

    /// The types that the file itself declares. They come first in `element_types`.
    pub fn own_types(&self) -> &[ElementType] {
        let types = &self.element_types;
        &types[..types.partition_point(|declared| declared.unit == 0)]
    }

    /// The positions of the types at which a query may start.
    pub fn entries(&self) -> impl Iterator<Item = usize> {
        let candidates = (0..self.own_types().len()).chain(self.linked_entries.iter().copied());
        candidates.filter(|at| self.element_types[*at].is_entry())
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

    /// A query may start at a type that is constant, names its table, or maps something in the
    /// table of its name.
    pub fn is_entry(&self) -> bool {
        let mapping = &self.mapping;
        if mapping.map_field == Some(false) {
            false
        } else if self.is_column(mapping) {
            mapping.relation.is_some()
        } else {
            mapping.constant
                || mapping.relation.is_some()
                || mapping.overflow_field.is_some()
                || self.has_members()
        }
    }
}

impl Group {
    /// The elements in this group and the groups inside it, in order.
    pub fn elements(&self) -> Vec<&ElementUse> {
        let mut elements = Vec::with_capacity(self.particles.len());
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
    /// The annotations of a reference, completed by those of its type. Only a type can be constant,
    /// and only a reference can have joins and a limit.
    pub fn over(&self, declared: &Self) -> Self {
        fn either<T: Clone>(near: &Option<T>, far: &Option<T>) -> Option<T> {
            near.as_ref().or(far.as_ref()).cloned()
        }
        Self {
            relation: either(&self.relation, &declared.relation),
            field: either(&self.field, &declared.field),
            constant: self.constant || declared.constant,
            map_field: self.map_field.or(declared.map_field),
            joins: [&self.joins[..], &declared.joins[..]].concat(),
            limit: either(&self.limit, &declared.limit),
            key_fields: either(&self.key_fields, &declared.key_fields),
            id_prefix: either(&self.id_prefix, &declared.id_prefix),
            ignored_prefix: either(&self.ignored_prefix, &declared.ignored_prefix),
            use_cdata: self.use_cdata.or(declared.use_cdata),
            url_encode: self.url_encode.or(declared.url_encode),
            overflow_field: either(&self.overflow_field, &declared.overflow_field),
            datatype: either(&self.datatype, &declared.datatype),
        }
    }

    /// What a reference with these annotations takes from its type.
    pub fn inherited_from(&self, declared: &Self) -> impl Iterator<Item = Aspect> + use<> {
        let pairs = self.aspects().into_iter().zip(declared.aspects());
        pairs.filter_map(|((aspect, near), (_, far))| (far && !near).then_some(aspect))
    }

    /// Whether they state each aspect.
    fn aspects(&self) -> [(Aspect, bool); 5] {
        [
            (Aspect::Relation, self.relation.is_some()),
            (Aspect::Field, self.field.is_some()),
            (Aspect::Keys, self.key_fields.is_some()),
            (Aspect::Overflow, self.overflow_field.is_some()),
            (Aspect::Datatype, self.datatype.is_some()),
        ]
    }
}

impl Notes {
    /// Takes in the notes of something inside the declaration that leaves no trace of its own.
    pub fn absorb(&mut self, inner: Self) {
        self.closing_comments.extend(inner.comments);
        self.closing_comments.extend(inner.closing_comments);
        self.description_markup.extend(inner.description_markup);
        self.foreign_elements.extend(inner.foreign_elements);
        for attribute in inner.foreign_attributes {
            let mut own = self.foreign_attributes.iter();
            if own.all(|own| own.name != attribute.name) {
                self.foreign_attributes.push(attribute);
            }
        }
    }
}

impl Datatype {
    pub fn is_string(&self) -> bool {
        self.base.is_none_or(|base| base == XdrType::String)
    }

    pub fn takes_prefix(&self) -> bool {
        self.base.is_some_and(|base| base.typing().takes_prefix())
    }
}
