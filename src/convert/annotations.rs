//! Writes XDR's annotations under their XSD names.

use rustc_hash::FxHashMap;

use super::Converter;
use super::namer::Namer;
use super::typing::Typed;
use super::writer::Element;
use crate::database::{Ident, Relation};
use crate::schema::xdr::model::{Annotations, Unit};
use crate::view::Join;

/// The named relationships, one for each distinct join, in the order of first use.
#[derive(Default)]
pub struct Relationships<'a> {
    named: Vec<(String, &'a Join)>,
    positions: FxHashMap<&'a Join, usize>,
    namer: Namer,
    /// What each name starts with. Schemas that import each other share one set of names.
    prefix: String,
}

/// Turns a SQL name into part of an XML name.
fn word(name: &str) -> String {
    let word: String = name
        .chars()
        .filter(|c| c.is_alphanumeric() && crate::input::xml::is_name_char(*c) || *c == '_')
        .collect();
    if word.starts_with(crate::input::xml::is_name_start) {
        word
    } else {
        format!("_{word}")
    }
}

impl<'a> Relationships<'a> {
    pub fn new(unit: &Unit) -> Self {
        let file = unit.path.file_stem().filter(|_| unit.linked);
        Self {
            prefix: file
                .map(|stem| word(&stem.to_string_lossy()) + ".")
                .unwrap_or_default(),
            ..Self::default()
        }
    }

    /// `Customers_Orders`, or `Customers_Orders_by_BillTo` if the tables are joined in more than one way.
    fn name(&mut self, join: &'a Join) -> &str {
        let position = *self.positions.entry(join).or_insert_with(|| {
            let mut name = format!(
                "{}{}_{}",
                self.prefix,
                word(join.parent.name.as_str()),
                word(join.child.name.as_str())
            );
            if !self.namer.is_free(&name) {
                let namesake = self.named.iter().find(|(known, _)| *known == name);
                let same_child_key =
                    namesake.is_some_and(|(_, other)| other.child_key == join.child_key);
                let key = if same_child_key {
                    &join.parent_key
                } else {
                    &join.child_key
                };
                name = format!(
                    "{name}_by_{}",
                    key.iter()
                        .map(|column| word(column.as_str()))
                        .collect::<Vec<_>>()
                        .join("_")
                );
            }
            self.named.push((self.namer.claim(name), join));
            self.named.len() - 1
        });
        &self.named[position].0
    }

    pub fn appinfo(&self) -> Element {
        let mut appinfo = Element::new("xsd:appinfo");
        for (name, join) in &self.named {
            let relationship = Element::new("sql:relationship").with("name", name);
            let parent = relationship
                .with("parent", join.parent.to_string())
                .with("parent-key", Ident::join(&join.parent_key, " "));
            appinfo.push(
                parent
                    .with("child", join.child.to_string())
                    .with("child-key", Ident::join(&join.child_key, " ")),
            );
        }
        appinfo
    }
}

/// Whether default mapping surely takes this XML name as it is. Other names are left to default mapping in the XSD
/// too, so that they mean the same whatever SQLXML makes of them.
fn is_plain(name: &str) -> bool {
    !name.contains("_x")
}

impl<'a> Converter<'a> {
    /// The annotations that say which rows a node maps. `joins` are `mapping`'s, borrowed from the schema.
    pub(super) fn row_annotations(
        &mut self,
        element: &mut Element,
        mapping: &Annotations,
        joins: &'a [Join],
    ) {
        if let Some(relation) = mapping
            .relation
            .as_ref()
            .or(joins.last().map(|last| &last.child))
        {
            element.set("sql:relation", relation.to_string());
        }
        if !joins.is_empty() {
            let names: Vec<_> = joins
                .iter()
                .map(|join| self.relationships.name(join).to_owned())
                .collect();
            element.set("sql:relationship", names.join(" "));
        }
        if let Some(keys) = &mapping.key_fields {
            element.set("sql:key-fields", Ident::join(keys, " "));
        }
        if let Some(limit) = &mapping.limit {
            element.set("sql:limit-field", limit.column.to_string());
            limit
                .value
                .iter()
                .for_each(|value| element.set("sql:limit-value", value));
        }
        if let Some(column) = &mapping.overflow_field {
            element.set("sql:overflow-field", column.to_string());
        }
    }
}

/// The table of an entry point, made explicit: XDR and XSD tell tables from columns by different signs.
pub(super) fn default_relation(name: &str) -> Option<Relation> {
    is_plain(name).then(|| Relation::from_xml_name(name))
}

/// The column of an element, made explicit for the same reason.
pub(super) fn default_field(name: &str) -> Option<Ident> {
    is_plain(name).then(|| Ident::from_xml_name(name))
}

/// The annotations that say which column a node maps, and how its value is output.
pub(super) fn column_annotations(element: &mut Element, mapping: &Annotations, typed: &Typed) {
    if let Some(field) = &mapping.field {
        element.set("sql:field", field.to_string());
    }
    if let Some(datatype) = &typed.datatype {
        element.set("sql:datatype", datatype);
    }
    if let Some(prefix) = mapping
        .id_prefix
        .as_ref()
        .filter(|_| typed.xsd.is_some_and(|xsd| xsd.typing().takes_prefix()))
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
