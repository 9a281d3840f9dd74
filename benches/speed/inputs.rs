//! The sites and data that are timed.

use std::fmt::Write;

/// Files by their relative paths.
pub type Files = Vec<(String, String)>;

fn xdr(namespaces: &str, body: &str) -> String {
    format!(
        "<Schema xmlns=\"urn:schemas-microsoft-com:xml-data\" xmlns:dt=\"urn:schemas-microsoft-com:datatypes\" \
         xmlns:sql=\"urn:schemas-microsoft-com:xml-sql\"{namespaces}>\n{body}</Schema>\n"
    )
}

/// An element on a table, with typed columns and then `children`.
fn element_type(name: &str, table: &str, columns: usize, children: &str) -> String {
    let types = ["i4", "string", "fixed.14.4", "date", "boolean"];
    let mut text = format!("<ElementType name=\"{name}\" sql:relation=\"{table}\">\n");
    for (at, of) in types.iter().cycle().take(columns).enumerate() {
        _ = writeln!(text, "  <AttributeType name=\"c{at}\" dt:type=\"{of}\"/>");
        _ = writeln!(text, "  <attribute type=\"c{at}\"/>");
    }
    text + children + "</ElementType>\n"
}

fn child(name: &str, parent_table: &str, table: &str) -> String {
    format!(
        "  <element type=\"{name}\"><sql:relationship key-relation=\"{parent_table}\" key=\"c0\" \
         foreign-relation=\"{table}\" foreign-key=\"c0\"/></element>\n"
    )
}

/// Every second table is nested in the one before.
pub fn schema(number: usize, tables: usize, columns: usize) -> String {
    let table = |at: usize| format!("S{number}T{at}");
    let mut body = String::new();
    for at in 0..tables {
        let mut children = String::new();
        if at.is_multiple_of(2) && at + 1 < tables {
            children = child(&format!("E{}", at + 1), &table(at), &table(at + 1));
        }
        body += &element_type(&format!("E{at}"), &table(at), columns, &children);
    }
    xdr("", &body)
}

pub fn small_schemas(count: usize) -> Files {
    let file = |at: usize| (format!("{at}.xdr"), schema(at, 1 + at % 2, 5));
    (0..count).map(file).collect()
}

pub fn one_schema(types: usize) -> Files {
    vec![("0.xdr".into(), schema(0, types, 20))]
}

/// Schemas that each use one type of a library that has a type for each.
pub fn linked_schemas(count: usize) -> Files {
    let mut files = Files::new();
    let mut library = String::new();
    for at in 0..count {
        let name = format!("L{at}");
        library += &element_type(&name, &name, 10, "");
        let user = element_type("E", "T", 2, &child(&format!("l:{name}"), "T", &name));
        files.push((
            format!("{at}.xdr"),
            xdr(" xmlns:l=\"x-schema:library.xdr\"", &user),
        ));
    }
    files.push(("library.xdr".into(), xdr("", &library)));
    files
}

/// Schemas that each use a type of every other. The site's size goes by the number of links.
pub fn interlinked_schemas(links: usize) -> Files {
    let count = links.isqrt() + 1;
    let file = |at: usize| {
        let mut namespaces = String::new();
        let mut children = String::new();
        for other in (0..count).filter(|other| *other != at) {
            _ = write!(namespaces, " xmlns:s{other}=\"x-schema:{other}.xdr\"");
            children += &child(&format!("s{other}:L{other}"), "T", &format!("L{other}"));
        }
        let shared = element_type(&format!("L{at}"), &format!("L{at}"), 5, "");
        let user = element_type(&format!("E{at}"), "T", 2, &children);
        (format!("{at}.xdr"), xdr(&namespaces, &(shared + &user)))
    };
    (0..count).map(file).collect()
}

/// A schema, and the same with a different column behind one attribute of each type.
pub fn edited_schema(differences: usize) -> Files {
    let old = schema(0, differences, 5);
    let new = old.replace("type=\"c1\"", "type=\"c1\" sql:field=\"other\"");
    vec![("old.xdr".into(), old), ("new.xdr".into(), new)]
}

/// Schemas that each have a template and a script, which name them by absolute paths.
pub fn called_schemas(count: usize) -> Files {
    let mut files = Files::new();
    for (name, text) in small_schemas(count) {
        let path = format!("D:\\site\\schemas\\{name}");
        let template = format!(
            "<r xmlns:sql=\"urn:schemas-microsoft-com:xml-sql\">\
             <sql:xpath-query mapping-schema=\"{path}\">/E0</sql:xpath-query></r>"
        );
        let script = format!(
            "cmd.Properties(\"Mapping Schema\") = \"{path}\"\ncmd.CommandText = \"/E0[@c0=1]\"\n"
        );
        files.push((format!("templates/{name}.xml"), template));
        files.push((format!("scripts/{name}.vbs"), script));
        files.push((format!("schemas/{name}"), text));
    }
    files
}

/// Bulk-load data for `schema(0, 2, 5)`: parents with three children each.
pub fn data(megabytes: usize) -> String {
    let mut text = String::from("<ROOT>\n");
    let mut number = 0;
    while text.len() < megabytes * 1_000_000 {
        number += 1;
        _ = write!(
            text,
            "<E0 c0=\"{number}\" c1=\"Kelvedon Wonder\" c3=\"2004-03-01\">"
        );
        for price in ["1.95", "12.40", "0.85"] {
            _ = write!(
                text,
                "<E1 c1=\"packet of 250 seeds\" c2=\"{price}\" c4=\"1\"/>"
            );
        }
        text += "</E0>\n";
    }
    text + "</ROOT>\n"
}
