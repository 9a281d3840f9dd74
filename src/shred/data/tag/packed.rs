//! Start tags laid end to end, to be sent to another thread.

use std::ops::Range;

use super::{Binding, Tag, WrittenAttribute, WrittenName};

#[derive(Default)]
pub struct PackedTags {
    text: String,
    attributes: Vec<WrittenAttribute>,
    /// [`Tag::scope_changes`] of the last tag.
    scope_changes: Option<u64>,
    scope_bytes: usize,
}

/// One tag's part of [`PackedTags`].
pub struct PackedTag {
    offset: u64,
    name: WrittenName,
    /// Where in the text what is written starts, where what is decoded starts, and where that ends.
    text: [usize; 3],
    attributes: Range<usize>,
    /// `None` if they are those of the tag before it.
    bindings: Option<Vec<Binding>>,
}

/// More room than this is given back between uses.
const KEPT_BYTES: usize = 1 << 20;

impl PackedTags {
    pub fn clear(&mut self) {
        self.text.clear();
        self.text.shrink_to(KEPT_BYTES);
        self.attributes.clear();
        self.scope_changes = None;
        self.scope_bytes = 0;
    }

    pub fn bytes(&self) -> usize {
        self.text.len() + self.scope_bytes
    }

    pub fn pack(&mut self, tag: &Tag) -> PackedTag {
        let start = self.text.len();
        self.text.push_str(&tag.written);
        let middle = self.text.len();
        if !tag.decoded.is_empty() {
            self.text.push_str(&tag.decoded);
        }
        let first_attribute = self.attributes.len();
        self.attributes.extend_from_slice(&tag.attributes);
        let mut bindings = None;
        if self.scope_changes != Some(tag.scope_changes) {
            self.scope_changes = Some(tag.scope_changes);
            self.scope_bytes += size_of_val(&tag.bindings[..]);
            bindings = Some(tag.bindings.clone());
        }
        PackedTag {
            offset: tag.offset,
            name: tag.name.clone(),
            text: [start, middle, self.text.len()],
            attributes: first_attribute..self.attributes.len(),
            bindings,
        }
    }

    /// Tags must be unpacked in their order, into the same `tag`.
    pub fn unpack(&self, packed: PackedTag, tag: &mut Tag) {
        let [start, middle, end] = packed.text;
        tag.offset = packed.offset;
        tag.name = packed.name;
        tag.written.clear();
        tag.written.push_str(&self.text[start..middle]);
        tag.decoded.clear();
        if middle < end {
            tag.decoded.push_str(&self.text[middle..end]);
        }
        tag.attributes.clear();
        tag.attributes
            .extend_from_slice(&self.attributes[packed.attributes]);
        if let Some(bindings) = packed.bindings {
            tag.bindings = bindings;
        }
    }
}
