//! The XML of an example.

use std::fmt::Write;

use crate::input::xml::{Escape, Name, ns};
use crate::view::Kind;

/// Some of an element's members, as XML.
#[derive(Clone, Default)]
pub struct SampleContent {
    pub attributes: Vec<(Name, String)>,
    pub content: String,
    /// Those of the members that have been added.
    pub names: Vec<Name>,
}

impl SampleContent {
    pub fn text(text: &str) -> Self {
        Self {
            content: text.into(),
            ..Self::default()
        }
    }

    pub fn is_empty(&self) -> bool {
        self.attributes.is_empty() && self.content.is_empty()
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
            _ = write!(
                xml,
                " xmlns=\"{}\"",
                Escape::Attribute.apply(&name.namespace)
            );
        }
        for (at, (Name { local, namespace }, value)) in inner.attributes.iter().enumerate() {
            let prefix = match namespace.as_str() {
                "" => String::new(),
                ns::XML => "xml:".into(),
                uri => {
                    let prefix = if uri == ns::XSI {
                        "xsi".into()
                    } else {
                        format!("a{at}")
                    };
                    _ = write!(xml, " xmlns:{prefix}=\"{}\"", Escape::Attribute.apply(uri));
                    prefix + ":"
                }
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
