//! What an overflow column gathers: the unconsumed attributes and content, inside the tags of its
//! element.

#[derive(Default)]
pub struct Overflow {
    /// `<`, the element's name, and its namespace declarations.
    start: String,
    /// Each with a blank before it.
    attributes: String,
    pub content: String,
}

impl Overflow {
    pub fn new(start: String) -> Self {
        Self {
            start,
            ..Self::default()
        }
    }

    /// Takes the unconsumed attributes of its own element, or of an `inner` one that has no overflow
    /// column. That one is given as `<`, its name, and its namespace declarations.
    pub fn add_attributes(&mut self, attributes: &str, inner: Option<String>) {
        match inner {
            Some(start) => self.content.extend([&start, attributes, "/>"]),
            None => self.attributes.push_str(attributes),
        }
    }

    /// `None` if everything was consumed.
    pub fn finish(self) -> Option<String> {
        let tag = self.start + &self.attributes;
        if self.content.is_empty() {
            return (!self.attributes.is_empty()).then(|| tag + "/>");
        }
        let name = tag[1..].split(' ').next().unwrap_or_default();
        Some(format!("{tag}>{}</{name}>", self.content))
    }
}
