//! Generated bulk-load data and updategrams for a generated schema.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use fastrand::Rng;

use super::escaped;
use super::schema::Element;
use crate::{one_in, pick};

const XSI: &str = "xmlns:xsi=\"http://www.w3.org/2001/XMLSchema-instance\"";

fn element(declared: &Element, random: &mut Rng, has_strays: bool) -> String {
    let mut attributes = String::new();
    let mut content = String::new();
    for column in &declared.columns {
        let name = &column.name;
        let value = escaped(&format!(
            "{}{}",
            column.prefix,
            pick(random, column.holds.values)
        ));
        match (column.is_attribute, random.u8(..6)) {
            (_, 0) if name != "id" => {}
            (true, _) => write!(attributes, " {name}=\"{value}\"").unwrap(),
            (false, 1) => write!(content, "<{name} xsi:nil=\"true\"/>").unwrap(),
            (false, _) => write!(content, "<{name}>{value}</{name}>").unwrap(),
        }
    }
    if (has_strays || declared.has_overflow) && one_in(random, 2) {
        content.push_str("<stray/>");
    }
    for child in &declared.children {
        content += &element(child, random, has_strays);
    }
    format!("<{0}{attributes}>{content}</{0}>", declared.name)
}

pub fn updategram(before: &str, after: &str, schema: &str) -> String {
    format!(
        "<all xmlns:u=\"urn:schemas-microsoft-com:xml-updategram\" {XSI}><u:sync mapping-schema=\"{schema}\">\
         <u:before>{before}</u:before><u:after>{after}</u:after></u:sync></all>"
    )
}

/// Writes a load, an insert, a delete and two updates to a folder. The load comes first.
pub fn write(root: &Element, random: &mut Rng, folder: &Path, schema: &str) -> Vec<PathBuf> {
    let records: String = (0..4).map(|_| element(root, random, true)).collect();
    let mut documents = vec![format!("<all {XSI}>{records}</all>")];
    for (has_before, has_after) in [(false, true), (true, false), (true, true), (true, true)] {
        let [before, after] = [has_before, has_after].map(|has| {
            if has {
                element(root, random, false)
            } else {
                String::new()
            }
        });
        documents.push(updategram(&before, &after, schema));
    }
    let mut paths = Vec::new();
    for (at, text) in documents.iter().enumerate() {
        let path = folder.join(format!("document{at}.xml"));
        std::fs::write(&path, text).unwrap();
        paths.push(path);
    }
    paths
}
