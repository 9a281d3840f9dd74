//! The XML that a statement gives.

use rustc_hash::FxHashMap;

use crate::input::xml::Escape;

/// By prefix.
type Namespaces<'a> = FxHashMap<&'a str, &'a str>;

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
        // The top element declares all prefixes.
        let namespaces = match events.first() {
            Some(Event::Start(top)) => top.namespaces(),
            _ => Namespaces::default(),
        };
        let canonical: Vec<_> = events
            .iter()
            .map(|event| match event {
                Event::Start(tag) => Event::Start(tag.canonical(&namespaces)),
                Event::Markup(markup) => Event::Markup(markup.clone()),
                Event::End => Event::End,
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

    pub fn add(&mut self, name: &str, value: &str) {
        self.attributes.push((name.into(), vec![value.into()]));
    }

    /// The items of a list come one after another, after all other attributes.
    pub fn add_item(&mut self, name: &str, item: &str) {
        match self.attributes.last_mut() {
            Some((last, items)) if last == name => items.push(item.into()),
            _ => self.add(name, item),
        }
    }

    pub fn add_unless_present(&mut self, name: &str, value: &str) {
        if self.attributes.iter().all(|(known, _)| known != name) {
            self.add(name, value);
        }
    }

    fn namespaces(&self) -> Namespaces<'_> {
        self.attributes
            .iter()
            .filter_map(|(name, items)| Some((name.strip_prefix("xmlns:")?, items[0].as_str())))
            .collect()
    }

    fn canonical(&self, namespaces: &Namespaces) -> Self {
        let expanded = |name: &str| match name.split_once(':') {
            Some((prefix, local)) if namespaces.contains_key(prefix) => {
                format!("{{{}}}{local}", namespaces[prefix])
            }
            _ => name.into(),
        };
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
