//! The `dbobject` URL that stands for an encoded column.

use std::fmt::Write;

use itertools::Itertools;

use super::tree::{Expr, Table};
use crate::database::Ident;
use crate::database::values::CastType;
use crate::input::xml::{is_name_char, is_name_start};

/// `dbobject/Table[@Key="1"]/@Column`, for the current row of a table.
pub fn url<'a>(table: Table<'a>, keys: &[Ident], column: &Ident) -> Expr<'a> {
    let relation = table.relation.parts().map(xml_name).join(".");
    let mut before_key = format!("dbobject/{relation}[");
    let mut parts = Vec::new();
    for key in keys {
        parts.push(Expr::text(format!("{before_key}@{}=\"", xml_name(key))));
        parts.push(Expr::column(Some(table), key).to(CastType::Text));
        before_key = "\" and ".into();
    }
    parts.push(Expr::text(format!("\"]/@{}", xml_name(column))));
    Expr::Concat(parts)
}

/// The URL is an XPath, so names are escaped as FOR XML escapes them: `Order_x0020_Details`.
fn xml_name(name: &Ident) -> String {
    let name = name.as_str();
    let mut escaped = String::new();
    for (at, c) in name.char_indices() {
        let is_allowed = is_name_start(c) || (at > 0 && is_name_char(c));
        let starts_escape = name[at..].starts_with("_x");
        match u32::from(c) {
            code @ 0x10000.. => _ = write!(escaped, "_x{code:06X}_"),
            _ if (is_allowed && !starts_escape) || c == ':' => escaped.push(c),
            code => _ = write!(escaped, "_x{code:04X}_"),
        }
    }
    escaped
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_escaped_name_maps_back_to_its_column() {
        for (name, escaped) in [
            ("Unit Price", "Unit_x0020_Price"),
            ("2nd#", "_x0032_nd_x0023_"),
            ("max_x", "max_x005F_x"),
            ("Größe_1", "Größe_1"),
            ("a🌱", "a_x01F331_"),
        ] {
            assert_eq!(xml_name(&Ident::new(name)), escaped);
            assert_eq!(Ident::from_xml_name(escaped).as_str(), name);
        }
    }
}
