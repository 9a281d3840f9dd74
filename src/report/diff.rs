//! Reads the unified diffs of a result.

use super::words::{count, printable, shorten};

/// Characters shown of one line.
const LINE_CHARS: usize = 1_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sign {
    Same,
    Removed,
    Added,
    /// A hunk header, or a remark on what is left out.
    Gap,
}

/// A line of a diff with its sign still on, fit to show.
pub struct Line {
    pub sign: Sign,
    pub text: String,
}

/// The first `most` lines of a diff, and a last one that counts the rest.
pub fn lines(diff: &str, most: usize) -> Vec<Line> {
    let mut all = diff.lines();
    let mut lines: Vec<_> = all.by_ref().take(most).map(line).collect();
    match all.count() {
        0 => {}
        rest => lines.push(Line {
            sign: Sign::Gap,
            text: format!("@@ {} in the JSON report @@", count(rest, "more line")),
        }),
    }
    lines
}

/// [`lines`] as one text, without a final line break.
pub fn excerpt(diff: &str, most: usize) -> String {
    lines(diff, most)
        .into_iter()
        .map(|line| line.text)
        .collect::<Vec<_>>()
        .join("\n")
}

fn line(text: &str) -> Line {
    let sign = match text.bytes().next() {
        Some(b'-') => Sign::Removed,
        Some(b'+') => Sign::Added,
        Some(b'@' | b'\\') => Sign::Gap,
        _ => Sign::Same,
    };
    Line {
        sign,
        text: printable(&shorten(text, LINE_CHARS)).into_owned(),
    }
}
