//! Byte offsets to lines, columns and excerpts.

use std::ops::Range;

use super::Source;
use crate::diagnostics::{Excerpt, Location};
use crate::input::paths;

/// Characters of a long line kept before a span, and from its start on.
const BEFORE: usize = 60;
const AFTER: usize = 120;
/// The longest start tag that is kept whole, in bytes.
const TAG_BYTES: usize = 4096;
/// Generated schemas are often one line, so columns are counted from checkpoints this many bytes
/// apart.
const CHECKPOINT: usize = 4096;

pub struct Index {
    line_starts: Vec<usize>,
    chars_at_checkpoint: Vec<usize>,
}

fn count_chars(bytes: &[u8]) -> usize {
    bytes.iter().filter(|byte| **byte & 0xC0 != 0x80).count()
}

fn floor_boundary(text: &str, at: usize) -> usize {
    (0..=at).rfind(|at| text.is_char_boundary(*at)).unwrap_or(0)
}

impl Index {
    pub fn new(text: &str) -> Self {
        let bytes = text.as_bytes();
        let breaks = memchr::memchr2_iter(b'\n', b'\r', bytes)
            .filter(|at| !bytes[*at..].starts_with(b"\r\n"));
        let running = bytes.chunks(CHECKPOINT).scan(0, |total, chunk| {
            *total += count_chars(chunk);
            Some(*total)
        });
        Self {
            line_starts: std::iter::once(0).chain(breaks.map(|at| at + 1)).collect(),
            chars_at_checkpoint: std::iter::once(0).chain(running).collect(),
        }
    }

    fn chars_before(&self, text: &str, at: usize) -> usize {
        self.chars_at_checkpoint[at / CHECKPOINT]
            + count_chars(&text.as_bytes()[at - at % CHECKPOINT..at])
    }

    fn chars_between(&self, text: &str, from: usize, to: usize) -> usize {
        if to - from < CHECKPOINT {
            return count_chars(&text.as_bytes()[from..to]);
        }
        self.chars_before(text, to) - self.chars_before(text, from)
    }

    pub fn locate(&self, source: &Source, range: Range<usize>) -> Location {
        let text = &source.text;
        let start = floor_boundary(text, range.start);
        let line = self.line_starts.partition_point(|at| *at <= start);
        let line_start = self.line_starts[line - 1];

        let before = text[line_start..start].char_indices().rev().take(BEFORE);
        let from = before.last().map_or(start, |(at, _)| line_start + at);
        let next_line = self.line_starts.get(line).copied().unwrap_or(text.len());
        let after = text[start..next_line].trim_end_matches(['\r', '\n']);
        let mut to = start + after.len();
        let mut tail = "";
        if after.len() > AFTER
            && let Some((cut, _)) = after.char_indices().nth(AFTER)
        {
            to = start + cut;
            tail = "...";
        }
        let lead = if from > line_start { "..." } else { "" };
        let shift = |at: usize| at - from + lead.len();
        let mark = shift(start)..shift(floor_boundary(text, range.end.clamp(start, to)));
        let is_cut_tag = range.end > to && text[start..].starts_with('<');
        let tag_end = floor_boundary(text, range.end.min(start + TAG_BYTES));
        let whole_tag = is_cut_tag.then(|| text[start..tag_end].to_owned());

        Location {
            path: paths::display(&source.path),
            line,
            column: self.chars_between(text, line_start, start) + 1,
            excerpt: Some(Excerpt {
                text: [lead, &text[from..to], tail].concat(),
                mark,
                whole_tag,
            }),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_of_line_end_counts_once() {
        let source = Source::from_text("f", "a\r\nb\rc\né x");
        let location = source.span(10..11).locate();
        assert_eq!((location.line, location.column), (4, 3));
    }

    #[test]
    fn a_long_line_is_shown_through_a_window() {
        let text = format!("{}here{}", "é".repeat(9_000), "y".repeat(9_000));
        let location = Source::from_text("f", text).span(18_000..18_004).locate();
        let excerpt = location.excerpt.unwrap();
        assert_eq!(location.column, 9_001);
        assert_eq!(&excerpt.text[excerpt.mark], "here");
        assert!(excerpt.text.starts_with("...") && excerpt.text.ends_with("..."));
        assert!(excerpt.text.len() < 300);
    }
}
