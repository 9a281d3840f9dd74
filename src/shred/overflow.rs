//! What an overflow column gathers: the unconsumed attributes and content, inside the tags of its
//! element.

use std::fmt::Write;

#[derive(Default)]
pub struct Overflow {
    /// The start tag so far, without `>`.
    start: String,
    has_attributes: bool,
    pub content: String,
}

impl Overflow {
    /// `start` is `<`, the element's name, and its namespace declarations.
    pub fn new(start: String) -> Self {
        Self {
            start,
            ..Self::default()
        }
    }

    pub fn add_attribute(&mut self, written: &str) {
        _ = write!(self.start, " {written}");
        self.has_attributes = true;
    }

    /// Takes what an inner element with no overflow column of its own left unconsumed.
    pub fn add_inner(&mut self, inner: Self) {
        self.content.extend(inner.finish());
    }

    /// `None` if everything was consumed.
    pub fn finish(self) -> Option<String> {
        let Self {
            start,
            has_attributes,
            content,
        } = self;
        if content.is_empty() {
            return has_attributes.then(|| start + "/>");
        }
        let name = start[1..].split(' ').next().unwrap_or_default();
        Some(format!("{start}>{content}</{name}>"))
    }
}
