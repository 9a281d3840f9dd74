//! Rows that are read through a view and loaded back are the rows that were read.
//!
//! The XML comes from the nested loops that the translator is held to, so the product only shreds.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::path::Path;

use fastrand::Rng;

use super::{escaped, operations};
use crate::Trial;
use crate::database::TABLES;
use crate::mapping::{Declaration, Dialect, Family, Kind, Mapping, Member, NAMESPACE, Value};
use crate::view::View;

/// A table, and the values of a row that are not NULL.
type Inserted = (String, BTreeMap<String, String>);

const KEY_COLUMNS: [&str; 3] = ["Id", "Zone", "Plot"];

/// A mapping that loses nothing: it shows each row's keys, and no column twice or rounded.
fn loadable(random: &mut Rng, dialect: Dialect) -> Mapping {
    let mut mapping = Mapping::random(random, dialect, dialect == Dialect::Xsd);
    for at in 0..mapping.declarations.len() {
        let declared = &mut mapping.declarations[at];
        declared.overflow = None;
        for member in &mut declared.members {
            member.hidden = false;
        }
        if let Some(value) = &mut declared.value {
            let is_plain_token = value.family == Family::Token && declared.table.is_none();
            if value.family != Family::List && !is_plain_token {
                value.family = Family::Text;
                value.prefix = "";
            }
            value.datatype = false;
        }
        if declared.table.is_none() {
            continue;
        }
        let mut taken: BTreeSet<_> = declared.value.iter().map(|value| value.column).collect();
        if declared.value.is_none() {
            taken.extend(KEY_COLUMNS);
        }
        keep_distinct_columns(&mut mapping, at, &mut taken);
        if mapping.declarations[at].value.is_none() {
            add_keys(&mut mapping, at);
        }
    }
    mapping
}

fn keep_distinct_columns(mapping: &mut Mapping, at: usize, taken: &mut BTreeSet<&'static str>) {
    let mut kept = Vec::new();
    for mut member in mapping.declarations[at].members.clone() {
        let declared = mapping.of(&member);
        let is_list = declared
            .value
            .as_ref()
            .is_some_and(|value| value.family == Family::List);
        let is_kept = match (&member.route[..], &declared.value) {
            ([], value) => value
                .as_ref()
                .is_none_or(|value| taken.insert(value.column)),
            ([link], _) => !link.to_one && !is_list,
            _ => false,
        };
        if is_kept {
            if member.route.is_empty() {
                member.limit = None;
                keep_distinct_columns(mapping, member.to, taken);
            }
            kept.push(member);
        }
    }
    mapping.declarations[at].members = kept;
}

fn add_keys(mapping: &mut Mapping, at: usize) {
    for column in KEY_COLUMNS {
        let to = mapping.declarations.len();
        let value = Value {
            column,
            family: Family::Text,
            prefix: "",
            cdata: false,
            datatype: false,
            url: false,
        };
        mapping.declarations.push(Declaration {
            name: format!("key{to}"),
            kind: Kind::Attribute,
            value: Some(value),
            ..Declaration::default()
        });
        mapping.declarations[at].members.insert(
            0,
            Member {
                to,
                ..Member::default()
            },
        );
    }
}

fn write_element(view: &View, at: usize, prefix: &str, xml: &mut String) {
    let name = |at: usize| format!("{prefix}{}", view.declaration(at).name);
    let (attributes, elements): (Vec<_>, Vec<_>) = view
        .visible_children(at)
        .partition(|child| view.declaration(*child).kind == Kind::Attribute);
    write!(xml, "<{}", name(at)).unwrap();
    for attribute in attributes {
        write!(
            xml,
            " {}=\"{}\"",
            name(attribute),
            escaped(&view.value(attribute).1)
        )
        .unwrap();
    }
    xml.push('>');
    if view.declaration(at).value.is_some() {
        xml.push_str(&escaped(&view.value(at).1));
    }
    for element in elements {
        write_element(view, element, prefix, xml);
    }
    write!(xml, "</{}>", name(at)).unwrap();
}

/// The columns of its row that a node shows, with those of the nodes on the same row.
fn shown_columns(view: &View, at: usize, columns: &mut Vec<&'static str>) {
    columns.extend(
        view.declaration(at)
            .value
            .as_ref()
            .map(|value| value.column),
    );
    for child in view.visible_children(at) {
        if view.declaration(child).table.is_none() {
            shown_columns(view, child, columns);
        }
    }
}

/// Each row that was read, as far as the XML and the schema describe it.
fn rows_read(view: &View) -> Vec<Inserted> {
    let mut rows = Vec::new();
    for (at, node) in view.nodes.iter().enumerate().skip(1) {
        let Some(table) = view.declaration(at).table else {
            continue;
        };
        let member = node.member.unwrap();
        let mut columns = Vec::new();
        shown_columns(view, at, &mut columns);
        columns.extend(member.route.iter().flat_map(|link| link.to));
        columns.extend(member.limit.map(|(column, _)| column));
        let cell = |column: &str| Some((column.to_lowercase(), node.row?.get(column).text()?));
        rows.push((
            TABLES[table].to_lowercase(),
            columns.into_iter().filter_map(cell).collect(),
        ));
    }
    rows.sort();
    rows
}

fn inserted(operation: &serde_json::Value) -> Inserted {
    let table = operation["table"].as_str().unwrap().to_lowercase();
    let values = operation["values"].as_object().unwrap().iter();
    let values = values
        .filter_map(|(column, value)| Some((column.to_lowercase(), value.as_str()?.to_owned())));
    (
        table.replace(['[', ']'], "").replace("dbo.", ""),
        values.collect(),
    )
}

/// A load writes a default where a NULL was read.
fn remove_defaults(schema: &Path) {
    let text = std::fs::read_to_string(schema).unwrap();
    let mut pieces = text.split(" default=\"");
    let mut kept = pieces.next().unwrap().to_owned();
    kept.extend(pieces.map(|piece| piece.split_once('"').unwrap().1));
    std::fs::write(schema, kept).unwrap();
}

#[test]
fn rows_read_and_loaded_back_are_the_rows_that_were_read() {
    let mut rows_checked = 0;
    for dialect in [Dialect::Xdr, Dialect::Xsd] {
        for trial in Trial::all(30, |random| loadable(random, dialect)) {
            let view = View::new(&trial.mapping, &trial.database);
            let schema = trial.write("view", &trial.mapping, dialect, &mut trial.random.clone());
            remove_defaults(&schema);
            let mut xml = format!("<all xmlns:tns=\"{NAMESPACE}\">");
            for &entry in &view.nodes[0].children {
                write_element(&view, entry, trial.mapping.prefix(), &mut xml);
            }
            let data = trial.folder.path().join("data.xml");
            std::fs::write(&data, xml + "</all>").unwrap();

            let mut loaded: Vec<_> = operations(&data, &schema)
                .unwrap()
                .iter()
                .map(inserted)
                .collect();
            loaded.sort();
            assert_eq!(loaded, rows_read(&view));
            rows_checked += loaded.len();
        }
    }
    assert!(rows_checked > 0);
}
