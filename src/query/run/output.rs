//! The XML that a statement gives.

use rustc_hash::FxHashMap;

use crate::input::xml::Escape;

#[derive(Clone, Debug)]
pub struct Output {
    /// Empty if no row is selected.
    pub xml: String,
    /// False if a server could as well give other values or another nesting: a `TOP (1)` had a
    /// choice, or elements with children tie in ORDER BY. Other ties keep the order of the tables'
    /// rows.
    pub is_determined: bool,
    /// The XML with namespaces for prefixes, and with attributes and the items of lists sorted.
    canonical: String,
}

pub(super) enum Content {
    Element(Element),
    /// Escaped already.
    Markup(String),
}

pub(super) struct Element {
    name: String,
    /// Each with its items. Only a list has several.
    attributes: Vec<(String, Vec<String>)>,
    pub content: Vec<Content>,
}

impl Output {
    pub(super) fn new(mut content: Vec<Content>, is_determined: bool) -> Self {
        let xml = write(&content);
        // The top element declares all prefixes.
        let mut namespaces = FxHashMap::default();
        if let Some(Content::Element(top)) = content.first() {
            for (name, items) in &top.attributes {
                if let Some(prefix) = name.strip_prefix("xmlns:") {
                    namespaces.insert(prefix.to_owned(), items[0].clone());
                }
            }
        }
        make_canonical(&mut content, &namespaces);
        Self {
            xml,
            is_determined,
            canonical: write(&content),
        }
    }

    /// Whether the two differ only in prefixes, or in the order of attributes or of a list's items.
    pub fn is_same_as(&self, other: &Self) -> bool {
        self.canonical == other.canonical
    }
}

impl Element {
    pub fn new(name: &str) -> Self {
        Self {
            name: name.into(),
            attributes: Vec::new(),
            content: Vec::new(),
        }
    }

    pub fn add_attribute(&mut self, name: &str, value: &str) {
        self.attributes.push((name.into(), vec![value.into()]));
    }

    /// The items of a list come one after another, after all other attributes.
    pub fn add_item(&mut self, name: &str, item: &str) {
        match self.attributes.last_mut() {
            Some((last, items)) if last == name => items.push(item.into()),
            _ => self.add_attribute(name, item),
        }
    }

    pub fn add_unless_present(&mut self, name: &str, value: &str) {
        if self.attributes.iter().all(|(known, _)| known != name) {
            self.add_attribute(name, value);
        }
    }

    /// Adds markup inside a new child element, or as the element's own if the name is empty.
    pub fn add_markup(&mut self, child_name: &str, markup: &str) {
        if child_name.is_empty() {
            return self.content.push(Content::Markup(markup.into()));
        }
        let mut child = Self::new(child_name);
        child.add_markup("", markup);
        self.content.push(Content::Element(child));
    }
}

fn make_canonical(content: &mut [Content], namespaces: &FxHashMap<String, String>) {
    let expand = |name: &mut String| {
        if let Some((prefix, local)) = name.split_once(':')
            && let Some(uri) = namespaces.get(prefix)
        {
            *name = format!("{{{uri}}}{local}");
        }
    };
    for part in content {
        if let Content::Element(element) = part {
            expand(&mut element.name);
            let attributes = &mut element.attributes;
            attributes.retain(|(name, _)| !name.starts_with("xmlns:"));
            for (name, items) in attributes.iter_mut() {
                expand(name);
                items.sort();
            }
            attributes.sort();
            make_canonical(&mut element.content, namespaces);
        }
    }
}

fn write(content: &[Content]) -> String {
    let mut xml = String::new();
    for part in content {
        match part {
            Content::Markup(markup) => xml += markup,
            Content::Element(element) => {
                xml += &format!("<{}", element.name);
                for (name, items) in &element.attributes {
                    let value = items.join(" ");
                    xml += &format!(" {name}=\"{}\"", Escape::ServerAttribute.apply(&value));
                }
                if element.content.is_empty() {
                    xml += "/>";
                } else {
                    xml += &format!(">{}</{}>", write(&element.content), element.name);
                }
            }
        }
    }
    xml
}
