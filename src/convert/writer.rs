//! Builds and prints XML. Text is escaped as it goes in.

use smol_str::SmolStr;

use crate::input::xml::Escape;
use crate::schema::xdr::model::Occurs;

#[derive(Clone, Default)]
pub struct Element {
    name: SmolStr,
    /// With their values escaped.
    attributes: Vec<(SmolStr, SmolStr)>,
    /// Its children are text and markup that must not be indented.
    verbatim: bool,
    children: Vec<Child>,
}

#[derive(Clone)]
enum Child {
    Element(Box<Element>),
    /// Text or a comment, as it is printed.
    Printed(String),
    BlankLine,
}

/// A comment as it is printed. The text comes from a parsed comment, so it holds no `--`.
pub fn comment(text: &str) -> String {
    format!("<!--{}-->", text.replace("\r\n", "\n").replace('\r', "\n"))
}

impl Element {
    /// An element with this name, prefix included.
    pub fn new(name: &str) -> Self {
        Self {
            name: name.into(),
            ..Self::default()
        }
    }

    /// No element, but a list of children for another to [`adopt`](Self::adopt).
    pub fn list() -> Self {
        Self::new("")
    }

    /// An element whose content is printed as it is given.
    pub fn verbatim(name: &str) -> Self {
        Self {
            verbatim: true,
            ..Self::new(name)
        }
    }

    pub fn set(&mut self, name: &str, value: impl AsRef<str>) {
        let value = SmolStr::new(Escape::Attribute.apply(value.as_ref()));
        match self.attributes.iter_mut().find(|(known, _)| known == name) {
            Some((_, earlier)) => *earlier = value,
            None => self.attributes.push((name.into(), value)),
        }
    }

    pub fn unset(&mut self, name: &str) {
        self.attributes.retain(|(known, _)| known != name);
    }

    pub fn with(mut self, name: &str, value: impl AsRef<str>) -> Self {
        self.set(name, value);
        self
    }

    /// The particle with `minOccurs` and `maxOccurs`, where they are not 1.
    pub fn occurring(mut self, occurs: Occurs) -> Self {
        if occurs.optional {
            self.set("minOccurs", "0");
        }
        if occurs.repeated {
            self.set("maxOccurs", "unbounded");
        }
        self
    }

    pub fn push(&mut self, child: Self) {
        self.children.push(Child::Element(Box::new(child)));
    }

    pub fn extend(&mut self, children: impl IntoIterator<Item = Self>) {
        for child in children {
            self.push(child);
        }
    }

    pub fn push_unless_empty(&mut self, child: Self) {
        if !child.is_empty() {
            self.push(child);
        }
    }

    pub fn holding(mut self, child: Self) -> Self {
        self.push(child);
        self
    }

    pub fn push_text(&mut self, text: &str) {
        let escaped = Escape::Text.apply(text);
        self.children.push(Child::Printed(escaped.into()));
    }

    pub fn push_comments<'t>(&mut self, texts: impl IntoIterator<Item = &'t String>) {
        self.children
            .extend(texts.into_iter().map(|text| Child::Printed(comment(text))));
    }

    /// A comment of our own. A name in it may hold `--`, which a comment may not.
    pub fn push_remark(&mut self, text: &str) {
        let text = format!(" {} ", text.replace("--", "-\u{2010}"));
        self.push_comments([&text]);
    }

    /// Adopts a list after a blank line, unless it is empty.
    pub fn push_section(&mut self, list: Self) {
        if !list.is_empty() {
            self.children.push(Child::BlankLine);
            self.adopt(list);
        }
    }

    /// Moves the children of `other` to the end of this element's.
    pub fn adopt(&mut self, other: Self) {
        self.children.extend(other.children);
    }

    pub fn is_empty(&self) -> bool {
        self.children.is_empty()
    }

    /// Adds the element to the end of `text`. `depth` is `None` inside verbatim content.
    pub fn print(&self, depth: Option<usize>, text: &mut String) {
        text.extend(["<", &self.name]);
        for (name, value) in &self.attributes {
            text.extend([" ", name, "=\"", value, "\""]);
        }
        if self.children.is_empty() {
            return text.push_str("/>");
        }
        text.push('>');
        let depth = depth.filter(|_| !self.verbatim);
        let inner_depth = depth.map(|depth| depth + 1);
        for child in &self.children {
            match child {
                Child::Element(element) => {
                    start_line(inner_depth, text);
                    element.print(inner_depth, text);
                }
                Child::Printed(printed) => {
                    start_line(inner_depth, text);
                    text.push_str(printed);
                }
                Child::BlankLine => text.push('\n'),
            }
        }
        start_line(depth, text);
        text.extend(["</", &self.name, ">"]);
    }
}

fn start_line(depth: Option<usize>, text: &mut String) {
    if let Some(depth) = depth {
        text.push('\n');
        text.extend(std::iter::repeat_n("  ", depth));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_text_reads_back_as_it_went_in() {
        let text = "a\tb\r\nc \"<&>' ]]> é";
        let mut child = Element::verbatim("b").with("v", text);
        child.push_text(text);
        let mut printed = String::new();
        child.print(Some(0), &mut printed);
        let document = roxmltree::Document::parse(&printed).unwrap();
        let child = document.root_element();
        assert_eq!(child.attribute("v"), Some(text));
        assert_eq!(child.text(), Some(text));
    }
}
