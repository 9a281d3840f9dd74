//! Folds a universal table to XML by the rules of `FOR XML EXPLICIT`.

use std::collections::BTreeMap;
use std::fmt;

use crate::mapping::NAMESPACE;

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Element {
    pub name: String,
    /// Each with its items, sorted: only a list has several, and in no promised order.
    attributes: BTreeMap<String, Vec<String>>,
    pub text: Option<String>,
    pub cdata: bool,
    /// The stored fragment, as it is.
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

    pub fn add_item(&mut self, attribute: String, item: String) {
        let items = self.attributes.entry(attribute).or_default();
        items.push(item);
        items.sort();
    }
}

/// Sorts each run of namesakes, for rows whose order no key settles.
pub fn sort_rows(elements: &mut [Element]) {
    elements
        .iter_mut()
        .for_each(|element| sort_rows(&mut element.children));
    elements
        .chunk_by_mut(|a, b| a.name == b.name)
        .for_each(<[Element]>::sort);
}

pub fn xml(elements: &[Element]) -> String {
    elements.iter().map(Element::to_string).collect()
}

impl fmt::Display for Element {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "<{}", self.name)?;
        self.attributes
            .iter()
            .try_for_each(|(name, items)| write!(f, " {name}='{}'", items.join(" ")))?;
        let text = self.text.iter().map(|text| {
            if self.cdata {
                format!("<![CDATA[{text}]]>")
            } else {
                text.clone()
            }
        });
        let content: String = text
            .chain([xml(&self.children)])
            .chain(self.overflow.clone())
            .collect();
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

pub fn fold(columns: &[String], rows: &[Vec<Option<String>>]) -> Vec<Element> {
    assert_eq!(columns[..2], ["Tag", "Parent"]);
    let headings = columns[2..].iter().map(|column| {
        let mut parts = column.split('!');
        let [element, tag, name, directive] = [(); 4].map(|()| parts.next().unwrap_or(""));
        Heading {
            element,
            tag,
            name,
            directive,
        }
    });
    let headings: Vec<_> = headings.collect();
    // The open elements with their tags, below one that stands for the document.
    let (mut open, mut prefix) = (vec![("0", Element::default())], None);
    for row in rows {
        let (tag, parent) = (row[0].as_deref().unwrap(), row[1].as_deref().unwrap_or("0"));
        let own: Vec<_> = headings
            .iter()
            .zip(&row[2..])
            .filter(|(heading, _)| heading.tag == tag)
            .collect();
        let cells = || {
            own.iter()
                .filter_map(|(heading, value)| Some((*heading, (*value).clone()?)))
        };
        if parent == "0" {
            let declared = cells()
                .filter(|(_, uri)| uri == NAMESPACE)
                .find_map(|(h, _)| h.name.strip_prefix("xmlns:"));
            prefix = declared.or(prefix);
        }
        let resolve = |name: &str| match name.split_once(':') {
            Some((used, local)) if Some(used) == prefix => format!("tns:{local}"),
            _ => name.into(),
        };
        // A row with an IDREFS value continues the element before it.
        if cells().any(|(heading, _)| heading.directive == "IDREFS") {
            assert_eq!(
                open.last().unwrap().0,
                tag,
                "a list item does not follow its element"
            );
        } else {
            close_down_to(&mut open, parent);
            open.push((
                tag,
                Element::named(resolve(own.first().expect("a tag has a column").0.element)),
            ));
        }
        let element = &mut open.last_mut().unwrap().1;
        for (heading, value) in cells().filter(|(heading, _)| !heading.name.starts_with("xmlns:")) {
            match (heading.directive, heading.name) {
                ("hide", _) => {}
                ("xmltext", "") => element.overflow = Some(value),
                ("" | "element" | "xml" | "cdata", "") => {
                    (element.text, element.cdata) = (Some(value), heading.directive == "cdata");
                }
                ("" | "IDREFS", name) => element.add_item(resolve(name), value),
                ("element" | "xml", name) => {
                    element.children.push(Element {
                        text: Some(value),
                        ..Element::named(resolve(name))
                    });
                }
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
