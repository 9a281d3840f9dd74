//! Writes XDR's annotations under their XSD names.

use super::Converter;
use super::typing::ChosenType;
use super::writer::Element;
use crate::database::{Ident, Relation};
use crate::schema::xdr::model::Annotations;
use crate::view::Join;

impl<'a> Converter<'a> {
    /// The annotations that say which rows a node maps. `joins` are `mapping`'s, borrowed from the
    /// schema.
    pub(super) fn row_annotations(
        &mut self,
        element: &mut Element,
        mapping: &Annotations,
        joins: &'a [Join],
    ) {
        let joined = joins.last().map(|last| &last.child);
        if let Some(relation) = mapping.relation.as_ref().or(joined) {
            element.set("sql:relation", relation.to_string());
        }
        if !joins.is_empty() {
            let relationships = &mut self.relationships;
            let names: Vec<_> = joins.iter().map(|join| relationships.name(join)).collect();
            element.set("sql:relationship", names.join(" "));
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

/// Whether default mapping surely takes this XML name as it is. Other names are left to default
/// mapping in the XSD too, so that they mean the same whatever SQLXML makes of them.
fn needs_no_decoding(name: &str) -> bool {
    !name.contains("_x")
}

/// The table of an entry point, made explicit: XDR and XSD distinguish tables from columns by
/// different signs.
pub(super) fn default_relation(name: &str) -> Option<Relation> {
    needs_no_decoding(name).then(|| Relation::from_xml_name(name))
}

/// The column of an element, made explicit for the same reason.
pub(super) fn default_field(name: &str) -> Option<Ident> {
    needs_no_decoding(name).then(|| Ident::from_xml_name(name))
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
