//! An operation as one line of JSON.

use std::io::Write;

use crate::shred::row::{Action, Operation, Row, Sent};
use crate::shred::table::Table;

pub fn push_line(batch: usize, operation: &Operation, out: &mut Vec<u8>) {
    let name = match operation.action {
        Action::Insert => "insert",
        Action::Update => "update",
        Action::Delete => "delete",
    };
    _ = write!(out, r#"{{"batch":{batch},"op":"{name}","table":"#);
    push_string(&operation.table.sql, out);
    if operation.action != Action::Delete {
        out.extend_from_slice(br#","values":"#);
        push_row(operation.table, operation.values, out);
    }
    if operation.action != Action::Insert {
        out.extend_from_slice(br#","match":"#);
        push_row(operation.table, operation.matches, out);
    }
    if let Some(name) = operation.captures {
        out.extend_from_slice(br#","captures":"#);
        push_string(name, out);
    }
    out.extend_from_slice(b"}\n");
}

fn push_row(table: &Table, row: &Row, out: &mut Vec<u8>) {
    out.push(b'{');
    for (position, (column, value)) in row.sent().enumerate() {
        if position > 0 {
            out.push(b',');
        }
        push_string(table[column].name.as_str(), out);
        out.push(b':');
        match value {
            Sent::Null => out.extend_from_slice(b"null"),
            Sent::Text(text) | Sent::Binary(text) => push_string(text, out),
            Sent::Identity(name) => push_generated("identity", name, out),
            Sent::Guid(name) => push_generated("guid", name, out),
        }
    }
    out.push(b'}');
}

fn push_generated(what: &str, name: &str, out: &mut Vec<u8>) {
    _ = write!(out, r#"{{"{what}":"#);
    push_string(name, out);
    out.push(b'}');
}

fn push_string(text: &str, out: &mut Vec<u8>) {
    // Writing to memory cannot fail.
    _ = serde_json::to_writer(out, text);
}
