//! Builds and prints XML with xmltree.
//!
//! Text is escaped here, as it goes in: xmltree would leave a tab in an attribute as it is, and a
//! reader would then take it for a blank. Layout is done here too, so that blank lines can set
//! declarations apart.

use smol_str::SmolStr;
use xmltree::{EmitterConfig, XMLNode};

use crate::input::xml::Escape;

const MANY_CHILDREN: usize = 200;

#[derive(Clone)]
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
    Text(String),
    Comment(String),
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
            attributes: Vec::new(),
            verbatim: false,
            children: Vec::new(),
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
        let value = SmolStr::from(Escape::Attribute.apply(value.as_ref()));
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

    pub fn push(&mut self, child: Self) {
        self.children.push(Child::Element(Box::new(child)));
    }

    pub fn holding(mut self, child: Self) -> Self {
        self.push(child);
        self
    }

    pub fn push_text(&mut self, text: &str) {
        self.children
            .push(Child::Text(Escape::Text.apply(text).into_owned()));
    }

    pub fn push_comments<'t>(&mut self, texts: impl IntoIterator<Item = &'t String>) {
        self.children
            .extend(texts.into_iter().map(|text| Child::Comment(comment(text))));
    }

    pub fn push_blank_line(&mut self) {
        self.children.push(Child::BlankLine);
    }

    /// A comment of our own. A name in it may hold `--`, which a comment may not.
    pub fn push_remark(&mut self, text: &str) {
        let text = format!(" {} ", text.replace("--", "-\u{2010}"));
        self.push_comments([&text]);
    }

    /// Adopts a list after a blank line, unless it is empty.
    pub fn push_section(&mut self, list: Self) {
        if !list.is_empty() {
            self.push_blank_line();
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

    pub fn print(self) -> String {
        self.print_at(Some(0))
    }

    fn print_at(self, depth: Option<usize>) -> String {
        let mut config = EmitterConfig::new()
            .write_document_declaration(false)
            .pad_self_closing(false);
        config.perform_escaping = false;
        let mut bytes = Vec::with_capacity(4096);
        self.lay_out(depth)
            .write_with_config(&mut bytes, config)
            .expect("writing balanced elements to memory cannot fail");
        String::from_utf8(bytes).expect("xmltree writes UTF-8")
    }

    /// `depth` is `None` inside verbatim content.
    fn lay_out(self, depth: Option<usize>) -> xmltree::Element {
        let Self {
            name,
            attributes,
            verbatim,
            children,
        } = self;
        let mut inner = xmltree::Element::new(&name);
        let attributes = attributes.into_iter();
        inner
            .attributes
            .extend(attributes.map(|(name, value)| (name.into(), value.into())));
        let depth = if verbatim || children.is_empty() {
            None
        } else {
            depth
        };
        let inner_depth = depth.map(|depth| depth + 1);
        inner.children.reserve(2 * children.len() + 1);
        // The tree that xmltree prints is many times larger than its text.
        let prints_one_by_one = children.len() > MANY_CHILDREN;
        for child in children {
            let node = match child {
                Child::Element(element) if prints_one_by_one => {
                    XMLNode::Text(element.print_at(inner_depth))
                }
                Child::Element(element) => XMLNode::Element(element.lay_out(inner_depth)),
                Child::Text(text) | Child::Comment(text) => XMLNode::Text(text),
                Child::BlankLine => {
                    inner.children.push(new_line(0));
                    continue;
                }
            };
            if let Some(depth) = inner_depth {
                inner.children.push(new_line(depth));
            }
            inner.children.push(node);
        }
        if let Some(depth) = depth {
            inner.children.push(new_line(depth));
        }
        inner
    }
}

fn new_line(depth: usize) -> XMLNode {
    let mut text = String::with_capacity(1 + 2 * depth);
    text.push('\n');
    text.extend(std::iter::repeat_n(' ', 2 * depth));
    XMLNode::Text(text)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_text_reads_back_as_it_went_in() {
        let text = "a\tb\r\nc \"<&>' ]]> é";
        let mut child = Element::verbatim("b").with("v", text);
        child.push_text(text);
        let printed = Element::new("a").holding(child).print();
        let document = roxmltree::Document::parse(&printed).unwrap();
        let child = document.root_element().first_element_child().unwrap();
        assert_eq!(child.attribute("v"), Some(text));
        assert_eq!(child.text(), Some(text));
    }
}
