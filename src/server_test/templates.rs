//! The text of the SQLXML templates. Each has one root element, which SQLXML returns around the
//! result.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::results::Unordered;
use crate::database::{Ident, Relation};
use crate::input::xml::{Escape, is_name_char, is_name_start, ns};
use crate::query::xpath::Query;

/// `schema` is a path from the test's folder, or `#` and the id of the `inline` schema.
pub fn xpath_query(root: &str, query: &Query, schema: &str, inline: Option<&str>) -> String {
    let mut sql = String::from("sql");
    while query.namespaces.contains_key(&sql) {
        sql.push('_');
    }
    let mut body = String::new();
    if !query.params.is_empty() {
        body += &format!("<{sql}:header>\n");
        for (name, value) in &query.params {
            let name = Escape::Attribute.apply(name);
            let value = Escape::Text.apply(value);
            body += &format!("<{sql}:param name=\"{name}\">{value}</{sql}:param>\n");
        }
        body += &format!("</{sql}:header>\n");
    }
    if let Some(markup) = inline {
        body += &format!("{markup}\n");
    }
    let written = Escape::Attribute.apply(schema);
    body += &format!("<{sql}:xpath-query mapping-schema=\"{written}\"");
    for (prefix, uri) in &query.namespaces {
        body += &format!(" xmlns:{prefix}=\"{}\"", Escape::Attribute.apply(uri));
    }
    body += &format!(">{}</{sql}:xpath-query>\n", Escape::Text.apply(&query.text));
    template(root, &sql, &body)
}

pub fn select(root: &str, statement: &str) -> String {
    template(root, "sql", &format!("{}\n", sql_query(statement)))
}

/// A template that returns these columns of every row, and the elements that hold those rows.
pub fn tables(root: &str, tables: &[(Relation, BTreeSet<Ident>)]) -> (String, Unordered) {
    let mut body = String::new();
    let mut unordered = Unordered::default();
    for (table, columns) in tables {
        // Any XDR type maps the table of its name unless it says otherwise, so some do not exist.
        let statement = format!(
            "IF OBJECT_ID(N'{}') IS NOT NULL SELECT {} FROM {table} FOR XML RAW, BINARY BASE64",
            table.to_string().replace('\'', "''"),
            columns.iter().join(", ")
        );
        let element = element_name(table);
        body += &format!("<{element}>{}</{element}>\n", sql_query(&statement));
        unordered.insert(&element, "row".into());
    }
    (template(root, "sql", &body), unordered)
}

/// A table's name as an XML name, close enough to recognise in a message.
fn element_name(table: &Relation) -> String {
    let name = table.parts().map(Ident::as_str).join(".");
    let name = name.replace(|c| c == ':' || !is_name_char(c), "_");
    if name.starts_with(is_name_start) {
        name
    } else {
        format!("_{name}")
    }
}

fn sql_query(statement: &str) -> String {
    format!("<sql:query>{}</sql:query>", Escape::Text.apply(statement))
}

fn template(root: &str, prefix: &str, body: &str) -> String {
    let namespace = ns::XML_SQL;
    format!("<{root} xmlns:{prefix}=\"{namespace}\">\n{body}</{root}>\n")
}
