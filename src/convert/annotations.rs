//! Writes XDR's annotations under their XSD names.

use itertools::Itertools;

use super::Converter;
use super::typing::ChosenType;
use super::writer::Element;
use crate::database::Ident;
use crate::schema::xdr::model::Annotations;

impl Converter<'_> {
    /// The annotations that say whether a node is mapped, and to which rows.
    pub(super) fn row_annotations(&mut self, element: &mut Element, mapping: &Annotations) {
        if mapping.map_field == Some(false) {
            element.set("sql:mapped", "false");
        }
        if mapping.constant {
            return element.set("sql:is-constant", "true");
        }
        let joins = &mapping.joins;
        let joined = joins.last().map(|last| &last.child);
        if let Some(relation) = mapping.relation.as_ref().or(joined) {
            element.set("sql:relation", relation.to_string());
        }
        if !joins.is_empty() {
            let name = |join| self.relationships.name(join, self.file_prefix);
            element.set("sql:relationship", joins.iter().map(name).join(" "));
        }
        if let Some(keys) = &mapping.key_fields {
            element.set("sql:key-fields", Ident::join(keys, " "));
        }
        if let Some(limit) = &mapping.limit {
            element.set("sql:limit-field", limit.column.to_string());
            if let Some(value) = &limit.value {
                element.set("sql:limit-value", value);
            }
        }
        if let Some(column) = &mapping.overflow_field {
            element.set("sql:overflow-field", column.to_string());
        }
    }
}

/// The annotations that say which column a node maps, and how its value is output.
pub(super) fn column_annotations(
    element: &mut Element,
    mapping: &Annotations,
    chosen: &ChosenType,
) {
    if let Some(field) = &mapping.field {
        element.set("sql:field", field.to_string());
    }
    if let Some(datatype) = &chosen.datatype {
        element.set("sql:datatype", datatype);
    }
    if let Some(prefix) = &mapping.id_prefix
        && chosen.xsd.is_some_and(|xsd| xsd.typing().takes_prefix())
    {
        element.set("sql:prefix", prefix);
    }
    if mapping.use_cdata == Some(true) {
        element.set("sql:use-cdata", "true");
    }
    if mapping.url_encode == Some(true) {
        element.set("sql:encode", "url");
    }
}
