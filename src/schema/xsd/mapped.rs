//! An element or attribute with its reference resolved: all that XSD's rules of mapping ask about
//! it.

use std::borrow::Cow;

use smol_str::SmolStr;

use super::model::*;
use crate::input::source::Span;
use crate::input::xml::Name;
use crate::types::{SqlBase, SqlType, XsdType};
use crate::view::Kind;

pub struct Mapped<'a> {
    pub schema: &'a Schema,
    pub name: &'a Name,
    pub kind: Kind,
    pub of: Type,
    /// Those of the reference and the global declaration together.
    pub mapping: Cow<'a, Annotations>,
    /// Those that appear at `span`.
    pub own: &'a Annotations,
    /// The global declaration, if this is a reference.
    pub global: Option<(&'a Annotations, &'a Span)>,
    pub default: Option<&'a SmolStr>,
    pub is_fixed: bool,
    pub span: &'a Span,
}

impl<'a> Mapped<'a> {
    pub fn element(schema: &'a Schema, element: &'a Element) -> Self {
        let declaration = schema.element_declaration(element);
        let mut mapped = Self {
            schema,
            name: &element.name,
            kind: Kind::Element,
            of: schema.element_type(element),
            mapping: Cow::Borrowed(&element.mapping),
            own: &element.mapping,
            global: None,
            default: declaration.default.as_ref(),
            is_fixed: declaration.is_fixed,
            span: &element.span,
        };
        if element.is_reference {
            mapped.refer_to(&declaration.mapping, &declaration.span);
        }
        mapped
    }

    pub fn attribute(schema: &'a Schema, attribute: &'a Attribute) -> Self {
        let declaration = schema.attribute_declaration(attribute);
        let with_default = match attribute.default {
            Some(_) => attribute,
            None => declaration,
        };
        let mut mapped = Self {
            schema,
            name: &attribute.name,
            kind: Kind::Attribute,
            of: schema.attribute_type(attribute),
            mapping: Cow::Borrowed(&attribute.mapping),
            own: &attribute.mapping,
            global: None,
            default: with_default.default.as_ref(),
            is_fixed: with_default.is_fixed,
            span: &attribute.span,
        };
        if attribute.is_reference {
            mapped.refer_to(&declaration.mapping, &declaration.span);
        }
        mapped
    }

    fn refer_to(&mut self, global: &'a Annotations, span: &'a Span) {
        self.mapping = Cow::Owned(self.own.over(global));
        self.global = Some((global, span));
    }

    /// `Order` or `@Price`.
    pub fn label(&self) -> String {
        match self.kind {
            Kind::Attribute => format!("@{}", self.name.local),
            Kind::Element => self.name.local.to_string(),
        }
    }

    pub fn complex(&self) -> Option<&'a ComplexType> {
        self.schema.complex(self.of)
    }

    pub fn is_unmapped(&self) -> bool {
        self.mapping.mapped == Some(false)
    }

    pub fn is_constant(&self) -> bool {
        let on_type = self.complex().and_then(|complex| complex.constant);
        self.mapping.constant.or(on_type).unwrap_or(false)
    }

    /// Simple types and simple content map to a column; any other type only if an annotation says
    /// so.
    pub fn is_column(&self) -> bool {
        let is_simple = self.complex().is_none_or(|complex| complex.simple_content);
        !self.is_constant() && (is_simple || self.mapping.field.is_some() || self.holds_markup())
    }

    /// Whether the child elements that its type declares are the content of an `xml` column, and so
    /// no columns.
    pub fn holds_markup(&self) -> bool {
        if self.is_constant() || self.complex().is_none_or(|complex| complex.simple_content) {
            return false;
        }
        let datatype = self.mapping.datatype.as_deref().and_then(SqlType::parse);
        datatype.is_some_and(|datatype| datatype.base == SqlBase::Xml)
    }

    /// The built-in type of its value.
    pub fn builtin(&self) -> XsdType {
        match self.schema.builtin(self.of) {
            // Text beside child elements has no type.
            XsdType::AnyType if self.complex().is_some() && !self.holds_markup() => {
                XsdType::AnySimpleType
            }
            builtin => builtin,
        }
    }

    /// A query may start at a global element that is constant, names its table, or maps something
    /// in the table of its name. An abstract one can appear in no document.
    pub fn is_entry(&self, global: &Element) -> bool {
        let schema = self.schema;
        if self.is_unmapped() || global.is_abstract {
            false
        } else if self.is_column() {
            self.mapping.relation.is_some()
        } else {
            self.is_constant()
                || self.mapping.relation.is_some()
                || self.mapping.overflow_field.is_some()
                || !schema.attributes_of(self.of).is_empty()
                || !schema.child_elements(self.of).is_empty()
        }
    }
}
