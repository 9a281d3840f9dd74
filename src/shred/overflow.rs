//! What an overflow column gathers: the unconsumed attributes and content, inside the tags of its
//! element.

#[derive(Default)]
pub struct Overflow {
    /// `<`, the element's name, and its namespace declarations.
    start: String,
    /// Each with a blank before it.
    pub attributes: String,
    pub content: String,
}

impl Overflow {
    pub fn new(start: String) -> Self {
        Self {
            start,
            ..Self::default()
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
