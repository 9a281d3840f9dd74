//! A document as the compiler gets it: one start tag a line, so that a line number names an
//! element.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::copy::Tag;
use super::width::{NARROW, Thinning};
use crate::schema::files::FileId;

/// The compiler knows each document by this and its position.
pub const ADDRESS: &str = "copy://schemas/";

pub struct Printed<'a> {
    pub text: String,
    pub lines: Vec<&'a Tag>,
    /// The elements that were taken out of wide content models.
    spilled: Vec<&'a Tag>,
    positions: &'a FxHashMap<FileId, usize>,
}

/// Prints the document at `position` with some of its components. `positions` has each file's.
pub fn print<'a>(
    root: &'a Tag,
    components: Vec<(&'a Tag, &Thinning)>,
    position: usize,
    positions: &'a FxHashMap<FileId, usize>,
) -> Printed<'a> {
    let mut printed = Printed {
        text: String::new(),
        lines: Vec::new(),
        spilled: Vec::new(),
        positions,
    };
    printed.open(root);
    for (component, thinning) in components {
        printed.tag(component, thinning);
    }
    // The elements that were taken out are still checked, each as a declaration.
    let spilled = std::mem::take(&mut printed.spilled);
    let prefix = root.written.trim_end_matches("schema");
    for (number, elements) in spilled.chunks(NARROW).enumerate() {
        let group = format!("{prefix}group name=\"_xdr2xsd.{position}.{number}\"");
        _ = write!(printed.text, "<{group}><{prefix}choice>");
        for element in elements {
            printed.tag(element, &Thinning::default());
        }
        _ = write!(printed.text, "</{prefix}choice></{prefix}group>");
    }
    _ = write!(printed.text, "</{}>", root.written);
    printed
}

impl<'a> Printed<'a> {
    fn tag(&mut self, tag: &'a Tag, thinning: &Thinning) {
        self.open(tag);
        let omits_attributes = thinning.omits_attributes_of(tag);
        let mut follows_plain = false;
        for (child, stays) in tag.children.iter().zip(thinning.staying(tag)) {
            if omits_attributes && follows_plain && child.is_plain_attribute {
                continue;
            }
            follows_plain = child.is_plain_attribute;
            if stays {
                self.tag(child, thinning);
            } else {
                self.spilled.push(child);
            }
        }
        _ = write!(self.text, "</{}>", tag.written);
    }

    fn open(&mut self, tag: &'a Tag) {
        if !self.lines.is_empty() {
            self.text.push('\n');
        }
        self.lines.push(tag);
        _ = write!(self.text, "<{}{}", tag.written, tag.attributes);
        if let Some(linked) = tag.link.and_then(|file| self.positions.get(&file)) {
            _ = write!(self.text, " schemaLocation=\"{ADDRESS}{linked}\"");
        }
        // The compiler would take a no-break space for white space.
        self.text += if tag.text.is_empty() { ">" } else { ">text" };
    }
}
