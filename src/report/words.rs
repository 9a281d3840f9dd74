//! The words that all formats share, and users' text made fit to show.

use std::borrow::Cow;

pub use crate::diagnostics::counts::{count, counts, listed, number, shorten, some_of};
use crate::diagnostics::{FileKind, Job, Level, Location, Origin, Verdict};

/// A value with a name for people.
pub trait Label: Copy {
    fn label(self) -> &'static str;
}

macro_rules! labels {
    ($($kind:ident { $($variant:ident => $label:literal),* })*) => {
        $(impl Label for $kind {
            fn label(self) -> &'static str {
                match self { $(Self::$variant => $label),* }
            }
        })*
    };
}

labels! {
    Level { Note => "note", Warning => "warning", Error => "error" }
    Job { Convert => "convert", DryRun => "convert --dry-run", Verify => "verify", Audit => "audit" }
    Origin { User => "query", Template => "template query", Code => "query in code", Probe => "probe" }
    Verdict {
        Identical => "identical", Equivalent => "equivalent", Added => "added", Retyped => "retyped",
        Refused => "refused", Different => "different"
    }
    FileKind {
        Xdr => "XDR schema", Xsd => "XSD schema", Template => "template", Updategram => "updategram",
        Diffgram => "DiffGram", Data => "data", Code => "code", Queries => "query list", Catalog => "catalog",
        Unknown => "unknown"
    }
}

impl std::fmt::Display for Level {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(self.label())
    }
}

/// `path:line`, and the column too where the line is so long that its number is of little use.
pub fn line_of(location: &Location) -> String {
    const FAR_COLUMN: usize = 200;
    if location.column > FAR_COLUMN {
        location.place()
    } else {
        format!("{}:{}", location.path, location.line)
    }
}

/// What stands for a character that would steer a terminal, break a line, reorder text or be
/// illegal in XML.
fn stand_in(c: char) -> Option<char> {
    match c {
        '\t' => None,
        // Unicode's pictures of the control characters.
        '\0'..='\x1F' => char::from_u32(0x2400 + u32::from(c)),
        '\x7F'..='\u{9F}'
        | '\u{2028}'..='\u{202E}'
        | '\u{2066}'..='\u{2069}'
        | '\u{FFFE}'
        | '\u{FFFF}' => Some(char::REPLACEMENT_CHARACTER),
        _ => None,
    }
}

/// Users' text as one harmless line.
pub fn printable(text: &str) -> Cow<'_, str> {
    if text.chars().all(|c| stand_in(c).is_none()) {
        return text.into();
    }
    // Line ends are common in data, and many fonts show their pictures as boxes.
    let text = text.replace('\r', "\\r").replace('\n', "\\n");
    text.chars().map(|c| stand_in(c).unwrap_or(c)).collect()
}

/// Splits a message at the backticks that quote names; a piece comes with whether it was quoted. If
/// the backticks do not pair up, some are a name's own, and the message stays in one piece.
pub fn quoted_pieces(message: &str) -> Vec<(&str, bool)> {
    let pieces: Vec<_> = message.split('`').collect();
    let is_paired = pieces.len() % 2 == 1 && !message.contains("``");
    let is_inside_word = |quoted: usize| {
        pieces[quoted - 1].ends_with(char::is_alphanumeric)
            || pieces[quoted + 1].starts_with(char::is_alphanumeric)
    };
    if !is_paired || (1..pieces.len()).step_by(2).any(is_inside_word) {
        return vec![(message, false)];
    }
    let is_quoted = [false, true].into_iter().cycle();
    pieces.into_iter().zip(is_quoted).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_read_as_english() {
        assert_eq!(count(1, "query"), "1 query");
        assert_eq!(count(0, "file"), "0 files");
        assert_eq!(count(1_002_003, "query"), "1,002,003 queries");
    }

    #[test]
    fn control_characters_become_visible() {
        assert_eq!(printable("a\x1B[2J\n\u{9B}\u{202E}\té"), "a␛[2J\\n��\té");
    }

    #[test]
    fn only_paired_backticks_quote() {
        let pieces = [("a ", false), ("b", true), (".", false)];
        assert_eq!(quoted_pieces("a `b`."), pieces);
        for message in ["a `b", "a `` b", "a`b`c", "`a``b`"] {
            assert_eq!(quoted_pieces(message), [(message, false)]);
        }
    }
}
