//! Keeps the tables of `docs/types.md` true to the code.

use std::path::Path;

use itertools::Itertools;
use snapbox::Data;
use snapbox::data::DataFormat;

use crate::database::Ident;
use crate::query::conversions::{Conversion, Conversions};
use crate::types::{SqlBase, Typing, XdrType};
use crate::view::Value;

/// A type's name, and the other cells of its row.
type Row = (String, Vec<String>);

fn cell(text: Option<impl std::fmt::Display>) -> String {
    text.map_or_else(|| "-".into(), |text| format!("`{text}`"))
}

/// A Markdown table in which names that have the same other cells share a row.
fn table(header: &str, rows: impl Iterator<Item = Row>) -> String {
    let rows: Vec<_> = rows.collect();
    let rule = "|---".repeat(header.split('|').count());
    let mut text = format!("| {header} |\n{rule}|\n");
    for cells in rows.iter().map(|(_, cells)| cells).unique() {
        let alike = rows.iter().filter(|(_, own)| own == cells);
        let names = alike.map(|(name, _)| name).join(", ");
        text += &format!("| {names} | {} |\n", cells.join(" | "));
    }
    text
}

fn xdr_row(xdr: &XdrType) -> Row {
    let names = [Some(xdr.xsd().name()), xdr.implied_sql().map(SqlBase::name)];
    (cell(Some(xdr.name())), names.map(cell).into())
}

fn conversion_row(xdr: Option<XdrType>) -> Row {
    let value = Value {
        column: Ident::new("c"),
        typing: xdr.map_or(Typing::Raw, XdrType::typing),
        ..Value::default()
    };
    let short = |conversion: Option<Conversion>| {
        let sql = conversion.map(|conversion| conversion.sql(&value.column));
        cell(sql.map(|sql| {
            sql.replace("CONVERT(nvarchar(4000), ", "S(")
                .replace(", 126)", ")")
        }))
    };
    let all = Conversions::of(&value);
    let name = xdr.map_or("No type".into(), |xdr| cell(Some(xdr.name())));
    let conversions = [Some(all.output), all.text, all.number];
    (name, conversions.map(short).into())
}

fn sql_row(sql: &SqlBase) -> Row {
    let xdr = sql.natural();
    let names = [xdr.map(XdrType::name), xdr.map(|xdr| xdr.xsd().name())];
    (cell(Some(sql.name())), names.map(cell).into())
}

#[test]
fn the_type_tables_are_true() {
    let xdr_rows = XdrType::ALL.iter().map(xdr_row);
    let xdr = table("`dt:type` | XSD | `infer`", xdr_rows);
    let typings = XdrType::ALL.iter().copied().map(Some).chain([None]);
    let header = "`dt:type` | Output | As a string | As a number";
    let conversions = table(header, typings.map(conversion_row));
    let sql = table("SQL Server | XDR | XSD", SqlBase::ALL.iter().map(sql_row));
    let tables = [("xdr", format!("{xdr}\n{conversions}")), ("sql", sql)];
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/types.md");
    let mut expected = std::fs::read_to_string(path).unwrap();
    for (name, table) in tables {
        let marker = format!("<!-- {name} types -->\n");
        let start = expected.find(&marker).unwrap() + marker.len();
        let end = start + expected[start..].find("<!-- end -->").unwrap();
        expected.replace_range(start..end, &table);
    }
    let golden = Data::read_from(Path::new(path), Some(DataFormat::Text));
    snapbox::assert_data_eq!(Data::text(expected), golden.raw());
}
