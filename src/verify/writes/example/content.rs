//! The XML of an example, and the values in it.

use std::fmt::Write;

use crate::input::xml::{Escape, Name, ns};
use crate::shred::{Declared, WriteConversion, Writer};
use crate::types::SqlBase;
use crate::verify::compare::Nodes;
use crate::view::Kind;

/// Some of an element's members, as XML.
#[derive(Clone, Default)]
pub struct SampleContent {
    pub attributes: Vec<(Name, String)>,
    pub content: String,
    /// Those of the members that need no value any more.
    pub names: Vec<Name>,
}

impl SampleContent {
    pub fn add_text(&mut self, kind: Kind, name: &Name, text: &str, owner: &Name) {
        let mut inner = Self::default();
        inner.content.push_str(text);
        self.add(kind, name, inner, owner);
    }

    /// Adds a member that holds `inner`. `owner` is the element that these are the members of.
    pub fn add(&mut self, kind: Kind, name: &Name, inner: Self, owner: &Name) {
        self.names.push(name.clone());
        if kind == Kind::Attribute {
            self.attributes.push((name.clone(), inner.content));
            return;
        }
        let xml = &mut self.content;
        _ = write!(xml, "<{}", name.local);
        if name.namespace != owner.namespace {
            let uri = Escape::Attribute.apply(&name.namespace);
            _ = write!(xml, " xmlns=\"{uri}\"");
        }
        for (at, (Name { local, namespace }, value)) in inner.attributes.iter().enumerate() {
            let uri = Escape::Attribute.apply(namespace);
            // A prefix is declared just before its use.
            let prefix = match namespace.as_str() {
                "" => String::new(),
                ns::XML => "xml:".into(),
                ns::XSI => format!("xmlns:xsi=\"{uri}\" xsi:"),
                _ => format!("xmlns:a{at}=\"{uri}\" a{at}:"),
            };
            _ = write!(xml, " {prefix}{local}=\"{value}\"");
        }
        if inner.content.is_empty() {
            xml.push_str("/>");
        } else {
            _ = write!(xml, ">{}</{}>", inner.content, name.local);
        }
    }
}

pub fn updategram(before: &str, after: &str) -> String {
    let mut sync = format!("<updg:sync xmlns:updg=\"{}\">", ns::UPDATEGRAM);
    for (image, rows) in [("before", before), ("after", after)] {
        if !rows.is_empty() {
            _ = write!(sync, "<updg:{image}>{rows}</updg:{image}>");
        }
    }
    sync + "</updg:sync>"
}

/// A value, as XML, that tells the conversions of the two nodes apart.
pub fn sample(nodes: Nodes, number: usize, writer: Writer) -> String {
    use SqlBase::{Date, DateTime, DateTime2, SmallDateTime};
    let nodes = nodes.into_iter().flatten();
    let values = nodes.clone().filter_map(|node| node.value.as_ref());
    let conversion = |value| Declared::of(value).conversion(writer);
    let has = |wanted| values.clone().any(|value| conversion(value) == wanted);
    let mut columns = values.clone().filter_map(|value| value.sql_type.as_ref());
    let text = if has(WriteConversion::Xml) && nodes.clone().any(|it| it.kind == Kind::Element) {
        return "<b>fragile</b>".into();
    } else if has(WriteConversion::Hex) || has(WriteConversion::Base64) {
        "C0DE".into()
    } else if has(WriteConversion::Guid) {
        format!("{{0E984725-C51C-4BF4-9960-E1C80E27AB{number:02}}}")
    } else if has(WriteConversion::DateTime) {
        format!("2024-03-{number:02}T14:30:00.123456+02:00")
    } else if has(WriteConversion::Date) {
        format!("2024-03-{number:02}+02:00")
    } else if has(WriteConversion::Time) {
        format!("14:{number:02}:00.123456+02:00")
    } else if columns.any(|it| matches!(it.base, Date | DateTime | DateTime2 | SmallDateTime)) {
        format!("2024-03-{number:02}T00:00:00")
    } else {
        number.to_string()
    };
    let prefixes = nodes.map(|node| node.writes.prefix.as_str());
    let prefix = prefixes.max_by_key(|it| it.len()).unwrap_or_default();
    format!("{}{text}", Escape::Attribute.apply(prefix))
}
