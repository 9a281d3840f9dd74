//! Evidence for the model of writes, and for the verdict that rests on it.

mod conversion;
mod documents;
mod edits;
mod read_back;
mod schema;

use std::path::Path;

use serde_json::Value as Json;
use xdr2xsd::{Options, ShredFormat};

/// The operations that a file gives under a schema. `None` if it is refused.
fn operations(file: &Path, schema: &Path) -> Option<Vec<Json>> {
    // Only under Transaction does an empty element store the empty string that it was read from.
    let mut options = Options::default();
    options.load_options.push("Transaction".parse().unwrap());
    let mut lines = Vec::new();
    xdr2xsd::shred(
        file,
        Some(schema),
        ShredFormat::JsonLines,
        &options,
        &mut lines,
    )
    .ok()?;
    let lines = String::from_utf8(lines).unwrap();
    Some(
        lines
            .lines()
            .map(|line| serde_json::from_str(line).unwrap())
            .collect(),
    )
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;")
}
