//! Folds a universal table to XML by the rules of `FOR XML EXPLICIT`.

use std::collections::BTreeMap;
use std::fmt;

use super::mapping::NAMESPACE;

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Element {
    pub name: String,
    /// Each with its items, sorted: only a list has several, and in no promised order.
    attributes: BTreeMap<String, Vec<String>>,
    pub text: Option<String>,
    pub cdata: bool,
    /// Stored text that is not XML, as it is.
    pub overflow: Option<String>,
    pub children: Vec<Element>,
}

impl Element {
    pub fn named(name: String) -> Self {
        Self {
            name,
            ..Self::default()
        }
    }

    /// Blanks part the items of a list, but not those of a URL.
    pub fn add_item(&mut self, attribute: String, value: String) {
        let items = self.attributes.entry(attribute).or_default();
        if value.starts_with("dbobject/") {
            items.push(value);
        } else {
            items.extend(value.split(' ').map(String::from));
        }
        items.sort();
    }

    /// Merges a stored element into this one. Anything else stays as it is.
    fn add_overflow(&mut self, text: String) {
        let Ok(document) = roxmltree::Document::parse(&text) else {
            self.overflow = Some(text);
            return;
        };
        let stored = from_node(document.root_element());
        for (name, items) in stored.attributes {
            self.attributes.entry(name).or_insert(items);
        }
        if let Some(more) = stored.text {
            self.text.get_or_insert_default().push_str(&more);
        }
        self.children.extend(stored.children);
    }

    /// Overflow, here or below, that is not XML.
    pub fn bad_overflow(&self) -> Option<&str> {
        let below = || self.children.iter().find_map(Self::bad_overflow);
        self.overflow.as_deref().or_else(below)
    }
}

/// The elements of a result that is given as text.
pub fn parse(xml: &str) -> Vec<Element> {
    let text = format!("<result>{xml}</result>");
    let document =
        roxmltree::Document::parse(&text).unwrap_or_else(|error| panic!("{error}: {xml}"));
    from_node(document.root_element()).children
}

fn qualified(namespace: Option<&str>, local: &str) -> String {
    match namespace {
        Some(NAMESPACE) => format!("tns:{local}"),
        Some(other) => format!("{{{other}}}{local}"),
        None => local.into(),
    }
}

fn from_node(node: roxmltree::Node) -> Element {
    let mut element = Element::named(qualified(
        node.tag_name().namespace(),
        node.tag_name().name(),
    ));
    for attribute in node.attributes() {
        let name = qualified(attribute.namespace(), attribute.name());
        element.add_item(name, attribute.value().into());
    }
    let source = node.document().input_text();
    for child in node.children() {
        if child.is_element() {
            element.children.push(from_node(child));
        } else if let Some(text) = child.text() {
            element.text.get_or_insert_default().push_str(text);
            element.cdata |= source[child.range()].starts_with("<![CDATA[");
        }
    }
    // `<a></a>` stands for an empty string, and `<a/>` for none.
    if !node.has_children() && !source[node.range()].ends_with("/>") {
        element.text = Some(String::new());
    }
    element
}

/// Sorts each run of namesakes, for rows whose order no key settles.
pub fn sort_rows(elements: &mut [Element]) {
    for element in elements.iter_mut() {
        sort_rows(&mut element.children);
    }
    for namesakes in elements.chunk_by_mut(|a, b| a.name == b.name) {
        namesakes.sort();
    }
}

pub fn xml(elements: &[Element]) -> String {
    elements.iter().map(Element::to_string).collect()
}

impl fmt::Display for Element {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "<{}", self.name)?;
        for (name, items) in &self.attributes {
            write!(f, " {name}='{}'", items.join(" "))?;
        }
        let mut content = match &self.text {
            Some(text) if self.cdata => format!("<![CDATA[{text}]]>"),
            Some(text) => text.clone(),
            None => String::new(),
        };
        content += &xml(&self.children);
        content += self.overflow.as_deref().unwrap_or("");
        if content.is_empty() {
            f.write_str("/>")
        } else {
            write!(f, ">{content}</{}>", self.name)
        }
    }
}

/// A column's name: `element!tag!name!directive`.
struct Heading<'a> {
    element: &'a str,
    tag: &'a str,
    name: &'a str,
    directive: &'a str,
}

impl<'a> Heading<'a> {
    fn parse(column: &'a str) -> Self {
        let mut parts = column.split('!');
        let mut part = || parts.next().unwrap_or("");
        Self {
            element: part(),
            tag: part(),
            name: part(),
            directive: part(),
        }
    }
}

pub fn fold(columns: &[String], rows: &[Vec<Option<String>>]) -> Vec<Element> {
    assert_eq!(columns[..2], ["Tag", "Parent"]);
    let headings: Vec<_> = columns[2..]
        .iter()
        .map(|name| Heading::parse(name))
        .collect();
    // The open elements with their tags, below one that stands for the document.
    let mut open = vec![("0", Element::default())];
    let mut namespaces = BTreeMap::new();
    for row in rows {
        let tag = row[0].as_deref().unwrap();
        let parent = row[1].as_deref().unwrap_or("0");
        let mut cells = Vec::new();
        for (heading, value) in headings.iter().zip(&row[2..]) {
            match (value, heading.name.strip_prefix("xmlns:")) {
                (Some(uri), Some(prefix)) if heading.tag == tag => {
                    _ = namespaces.insert(prefix, uri)
                }
                (Some(value), None) if heading.tag == tag => cells.push((heading, value.clone())),
                _ => {}
            }
        }
        let resolve = |name: &str| match name.split_once(':') {
            Some((prefix, local)) => qualified(Some(namespaces[prefix]), local),
            None => name.into(),
        };
        // A row with an IDREFS value continues the element before it.
        if cells
            .iter()
            .any(|(heading, _)| heading.directive == "IDREFS")
        {
            let innermost = open.last().unwrap().0;
            assert_eq!(innermost, tag, "a list item does not follow its element");
        } else {
            close_down_to(&mut open, parent);
            let first = headings.iter().find(|heading| heading.tag == tag);
            let name = resolve(first.expect("a tag has a column").element);
            open.push((tag, Element::named(name)));
        }
        let element = &mut open.last_mut().unwrap().1;
        for (heading, value) in cells {
            match (heading.directive, heading.name) {
                ("hide", _) => {}
                ("xmltext", "") => element.add_overflow(value),
                ("" | "element" | "xml" | "cdata", "") => {
                    element.text = Some(value);
                    element.cdata = heading.directive == "cdata";
                }
                ("" | "IDREFS", name) => element.add_item(resolve(name), value),
                ("element" | "xml", name) => element.children.push(Element {
                    text: Some(value),
                    ..Element::named(resolve(name))
                }),
                other => panic!("FOR XML EXPLICIT refuses {other:?}"),
            }
        }
    }
    close_down_to(&mut open, "0");
    open.remove(0).1.children
}

fn close_down_to(open: &mut Vec<(&str, Element)>, tag: &str) {
    while let Some((_, closed)) = open.pop_if(|(innermost, _)| *innermost != tag) {
        open.last_mut()
            .expect("the parent tag is not open")
            .1
            .children
            .push(closed);
    }
}
