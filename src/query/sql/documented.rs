//! Keeps the tables of `docs/types.md` true to the code.

use std::path::Path;

use snapbox::Data;
use snapbox::data::DataFormat;

use crate::database::Ident;
use crate::query::conversions::{Conversion, Conversions};
use crate::types::{SqlBase, Typing, XdrType};
use crate::view::Value;

fn cell(text: Option<impl std::fmt::Display>) -> String {
    text.map_or_else(|| "-".into(), |text| format!("`{text}`"))
}

fn xdr_row(xdr: Option<XdrType>) -> String {
    let value = Value {
        column: Ident::new("c"),
        typing: xdr.map_or(Typing::Raw, XdrType::typing),
        type_name: None,
        xsd_type: None,
        datatype: None,
        sql_type: None,
        prefix: "".into(),
        cdata: false,
        url: false,
    };
    let short = |conversion: Option<Conversion>| {
        let sql = conversion.map(|conversion| conversion.sql(&value.column));
        cell(sql.map(|sql| {
            sql.replace("CONVERT(nvarchar(4000), ", "S(")
                .replace(", 126)", ")")
        }))
    };
    let Conversions {
        output,
        text,
        number,
        ..
    } = Conversions::of(&value);
    let names = [
        xdr.map(XdrType::name),
        xdr.map(|xdr| xdr.xsd().name()),
        xdr.and_then(XdrType::implied_sql).map(SqlBase::name),
    ];
    format!(
        "| {} | {} |\n",
        names.map(cell).join(" | "),
        [Some(output), text, number].map(short).join(" | ")
    )
}

fn sql_row(sql: &SqlBase) -> String {
    let names = [
        Some(sql.name()),
        sql.natural().map(XdrType::name),
        sql.natural().map(|xdr| xdr.xsd().name()),
    ];
    format!("| {} |\n", names.map(cell).join(" | "))
}

#[test]
fn the_type_tables_are_true() {
    let xdr: String = XdrType::ALL
        .iter()
        .copied()
        .map(Some)
        .chain([None])
        .map(xdr_row)
        .collect();
    let sql: String = SqlBase::ALL.iter().map(sql_row).collect();
    let tables = [
        (
            "xdr",
            format!(
                "| `dt:type` | XSD | `infer` | Output | As a string | As a number |\n|---|---|---|---|---|---|\n{xdr}"
            ),
        ),
        (
            "sql",
            format!("| SQL Server | XDR | XSD |\n|---|---|---|\n{sql}"),
        ),
    ];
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
