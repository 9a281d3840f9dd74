//! Rewrites a template or a caller for the converted site, keeping every byte that need not change.

use std::ops::Range;
use std::path::Path;

use super::template::Reference;
use crate::input::paths;
use crate::input::source::{Source, Span};
use crate::input::xml::Escape;

/// A stretch of a file's text, and what replaces it.
pub type Edit = (Range<usize>, String);

/// Points a reference at `xsd`. `template` and `xsd` are where the two files will be.
pub fn retarget(reference: &Reference, template: &Path, xsd: &Path) -> Edit {
    let range = reference.span.range();
    let raw = reference.span.source.text[range.clone()].trim_end();
    let renamed = paths::xsd_name(&reference.written);
    // Files that were named one by one land side by side, wherever they were.
    let still_leads_there =
        paths::beside(template, &renamed).is_none_or(|path| paths::fold(&path) == paths::fold(xsd));
    let ends_in_entity = raw.chars().rev().take(".xml".len()).any(|c| c == ';');
    if still_leads_there && !ends_in_entity {
        return (range.start..range.start + raw.len(), paths::xsd_name(raw));
    }
    let path = if still_leads_there {
        renamed
    } else {
        paths::relative(template, xsd)
    };
    // The attribute may appear in either kind of quotes.
    let escaped = Escape::Attribute.apply(&path).replace('\'', "&apos;");
    (range, escaped)
}

/// Puts an XSD in the place of its inline XDR, indented as that was.
pub fn inline(xdr: &Span, xsd: &str) -> Edit {
    let source = &xdr.source;
    let range = xdr.range();
    let before = &source.text[..range.start];
    let unindented = before.trim_end_matches([' ', '\t']);
    let starts_line = unindented.is_empty() || unindented.ends_with(['\n', '\r']);
    let indent = if starts_line {
        &before[unindented.len()..]
    } else {
        ""
    };

    let mut text = String::with_capacity(xsd.len());
    for (number, line) in xsd.split('\n').enumerate() {
        if number > 0 {
            text += source.line_end();
            // Only lines of markup are indented. Any other continues someone's text.
            if line.trim_start().starts_with('<') {
                text += indent;
            }
        }
        text += line;
    }
    (range, text)
}

/// The bytes of a file after some edits.
pub fn apply(source: &Source, mut edits: Vec<Edit>) -> Vec<u8> {
    edits.sort_by_key(|(range, _)| range.start);
    let mut text = String::with_capacity(source.text.len());
    let mut done = 0;
    for (range, replacement) in edits {
        // An entity can put two references on one stretch of text.
        if let Some(kept) = source.text.get(done..range.start) {
            text += kept;
            text += &replacement;
            done = range.end;
        }
    }
    source.encoding.encode(text + &source.text[done..])
}

/// An XSD as a file, in the encoding and with the line ends of its source.
pub fn standalone(xsd: &str, source: &Source) -> Vec<u8> {
    let encoding = source.encoding.label();
    let mut text = format!("<?xml version=\"1.0\" encoding=\"{encoding}\"?>\n{xsd}\n");
    if source.line_end() != "\n" {
        text = text.replace('\n', source.line_end());
    }
    source.encoding.encode(text)
}
