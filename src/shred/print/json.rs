//! An operation as one line of JSON.

use std::fmt::Write;

use crate::shred::row::{Action, Operation, Row, Sent};
use crate::shred::table::Table;

pub fn push_line(batch: usize, operation: &Operation, out: &mut String) {
    let name = match operation.action {
        Action::Insert => "insert",
        Action::Update => "update",
        Action::Delete => "delete",
    };
    _ = write!(out, r#"{{"batch":{batch},"op":"{name}","table":"#);
    push_string(&operation.table.sql, out);
    if operation.action != Action::Delete {
        out.push_str(r#","values":"#);
        push_row(operation.table, operation.values, out);
    }
    if operation.action != Action::Insert {
        out.push_str(r#","match":"#);
        push_row(operation.table, operation.matches, out);
    }
    if let Some(name) = operation.captures {
        out.push_str(r#","captures":"#);
        push_string(name, out);
    }
    out.push_str("}\n");
}

fn push_row(table: &Table, row: &Row, out: &mut String) {
    out.push('{');
    for (position, (column, value)) in row.sent().enumerate() {
        if position > 0 {
            out.push(',');
        }
        push_string(table[column].name.as_str(), out);
        out.push(':');
        match value {
            Sent::Null => out.push_str("null"),
            Sent::Text(text) | Sent::Binary(text) => push_string(text, out),
            Sent::Identity(name) => push_generated("identity", name, out),
            Sent::Guid(name) => push_generated("guid", name, out),
        }
    }
    out.push('}');
}

fn push_generated(what: &str, name: &str, out: &mut String) {
    _ = write!(out, r#"{{"{what}":"#);
    push_string(name, out);
    out.push('}');
}

fn push_string(text: &str, out: &mut String) {
    let needs_escape = |byte| matches!(byte, ..b' ' | b'"' | b'\\');
    if text.bytes().any(needs_escape) {
        _ = write!(out, "{}", serde_json::Value::from(text));
    } else {
        out.extend(["\"", text, "\""]);
    }
}
