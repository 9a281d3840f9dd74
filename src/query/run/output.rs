//! The XML that a statement gives.

use crate::input::xml::Escape;

#[derive(Clone, Debug)]
pub struct Output {
    /// Empty if no row is selected.
    pub xml: String,
    /// False if a server could as well give other values or another nesting: a `TOP (1)` had a choice, or elements
    /// with children tie in ORDER BY. Other ties keep the order of the tables' rows.
    pub is_determined: bool,
    /// The XML with namespaces for prefixes, and with attributes and the items of lists sorted.
    canonical: String,
}

pub(super) enum Event {
    Start(StartTag),
    /// Content, escaped already.
    Markup(String),
    End,
}

pub(super) struct StartTag {
    name: String,
    /// Each with its items. Only a list has several.
    attributes: Vec<(String, Vec<String>)>,
}

impl Output {
    pub(super) fn new(events: &[Event], is_determined: bool) -> Self {
        let canonical: Vec<_> = events
            .iter()
            .map(|event| match (event, &events[0]) {
                (Event::Start(tag), Event::Start(top)) => Event::Start(tag.canonical(top)),
                (Event::Markup(markup), _) => Event::Markup(markup.clone()),
                _ => Event::End,
            })
            .collect();
        Self {
            xml: write(events),
            is_determined,
            canonical: write(&canonical),
        }
    }

    /// Whether the two differ only in prefixes, or in the order of attributes or of a list's items.
    pub fn is_same_as(&self, other: &Self) -> bool {
        self.canonical == other.canonical
    }
}

impl StartTag {
    pub fn new(name: &str) -> Self {
        Self {
            name: name.into(),
            attributes: Vec::new(),
        }
    }

    fn position(&self, name: &str) -> Option<usize> {
        self.attributes.iter().position(|(known, _)| known == name)
    }

    pub fn add_item(&mut self, name: &str, item: String) {
        match self.position(name) {
            Some(at) => self.attributes[at].1.push(item),
            None => self.attributes.push((name.into(), vec![item])),
        }
    }

    pub fn add_unless_present(&mut self, name: &str, value: &str) {
        if self.position(name).is_none() {
            self.add_item(name, value.into());
        }
    }

    /// A name with the namespace that this tag declares for its prefix.
    fn expand(&self, name: &str) -> Option<String> {
        let (prefix, local) = name.split_once(':')?;
        let at = self.position(&format!("xmlns:{prefix}"))?;
        Some(format!("{{{}}}{local}", self.attributes[at].1.concat()))
    }

    /// The top element declares all prefixes.
    fn canonical(&self, top: &Self) -> Self {
        let expanded = |name: &str| top.expand(name).unwrap_or_else(|| name.into());
        let mut attributes = Vec::new();
        for (name, items) in &self.attributes {
            if !name.starts_with("xmlns:") {
                let mut items = items.clone();
                items.sort();
                attributes.push((expanded(name), items));
            }
        }
        attributes.sort();
        Self {
            name: expanded(&self.name),
            attributes,
        }
    }
}

fn write(events: &[Event]) -> String {
    let mut xml = String::new();
    let mut open = Vec::new();
    let mut events = events.iter().peekable();
    while let Some(event) = events.next() {
        match event {
            Event::Start(tag) => {
                xml += &format!("<{}", tag.name);
                for (name, items) in &tag.attributes {
                    let value = items.join(" ");
                    xml += &format!(" {name}=\"{}\"", Escape::ServerAttribute.apply(&value));
                }
                if events.next_if(|next| matches!(next, Event::End)).is_some() {
                    xml += "/>";
                } else {
                    xml += ">";
                    open.push(tag.name.as_str());
                }
            }
            Event::Markup(markup) => xml += markup,
            Event::End => xml += &format!("</{}>", open.pop().unwrap_or_default()),
        }
    }
    xml
}
