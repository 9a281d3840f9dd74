//! The rows of an updategram that names no schema.

use super::image_row::{ImageRow, Source};
use super::read::UpdategramNode;
use super::values::{Meaning, Names, no_argument};
use super::{Refused, refuse};
use crate::database::{Ident, Relation};
use crate::shred::field::second_value;
use crate::shred::row::{Origin, Sent};
use crate::shred::table::Tables;

/// An element is a table, and its attributes and child elements are columns.
pub fn row<'a>(
    names: &Names,
    element: &'a UpdategramNode,
    tables: &mut Tables,
) -> Result<ImageRow<'a>, Refused> {
    let table = tables.table(&Relation::from_xml_name(&element.name));
    let mut row = ImageRow::new(element, None, table, Source::Element);
    for child in &element.children {
        if !child.children.is_empty() {
            let message = format!(
                "{child} is nested in {element}, but no schema says how their tables are related"
            );
            return Err(refuse(
                child,
                "nested-without-schema",
                message,
                "name a mapping schema, or move it to the top of its image",
            ));
        }
        let column = tables.column(table, &Ident::from_xml_name(&child.name));
        if row.values.get(column).is_some() {
            return Err(Box::new(second_value(child, child.span.locate())));
        }
        let value = match names.meaning(&child.text) {
            _ if child.steering.is_nil => Sent::Null,
            Meaning::Text(text) => Sent::Text(text),
            Meaning::Ready(value) => value,
            Meaning::Unbound(name) => return Err(no_argument(child, name)),
        };
        row.values.set(column, value, Origin::Data);
    }
    Ok(row)
}
