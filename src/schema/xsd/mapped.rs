//! An element or attribute with its reference resolved: all that XSD's rules of mapping ask about
//! it.

use std::borrow::Cow;

use super::model::*;
use crate::types::{SqlBase, SqlType, XsdType};
use crate::view::Kind;

pub struct Mapped<'a> {
    pub schema: &'a Schema,
    /// The declaration or reference that appears at this place.
    pub own: &'a Declaration,
    /// The global declaration if `own` is a reference, or else the same.
    pub global: &'a Declaration,
    pub of: Type,
    /// Those of the two together.
    pub mapping: Cow<'a, Annotations>,
}

impl<'a> Mapped<'a> {
    pub fn new(schema: &'a Schema, own: &'a Declaration) -> Self {
        let global = schema.global_of(own);
        let mapping = if own.is_reference {
            Cow::Owned(own.mapping.over(&global.mapping))
        } else {
            Cow::Borrowed(&*own.mapping)
        };
        Self {
            schema,
            own,
            global,
            of: schema.type_of(own),
            mapping,
        }
    }

    /// The declaration whose `default` or `fixed` counts.
    pub fn with_default(&self) -> &'a Declaration {
        match self.own.default {
            Some(_) => self.own,
            None => self.global,
        }
    }

    /// `Order` or `@Price`.
    pub fn label(&self) -> String {
        match self.own.kind {
            Kind::Attribute => format!("@{}", self.own.name.local),
            Kind::Element => self.own.name.local.to_string(),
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
        let is_annotated = self.mapping.field.is_some() || self.holds_markup();
        !self.is_constant() && (self.is_simple() || is_annotated)
    }

    fn is_simple(&self) -> bool {
        self.complex().is_none_or(|complex| complex.simple_content)
    }

    /// Whether the child elements that its type declares are the content of an `xml` column, and so
    /// no columns.
    pub fn holds_markup(&self) -> bool {
        if self.is_constant() || self.is_simple() {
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
    pub fn is_entry(&self) -> bool {
        let schema = self.schema;
        if self.is_unmapped() || self.own.is_abstract {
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
