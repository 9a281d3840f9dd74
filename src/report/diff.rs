//! The lines of a diff, fit to show.

use super::words::{count, printable, shorten};
use crate::diagnostics::{Diff, DiffLine};

/// Characters shown of one line.
const LINE_CHARS: usize = 1_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sign {
    Same,
    Removed,
    Added,
    /// The start of a hunk.
    Gap,
    /// A count of the lines that are left out at the end.
    Cut,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Line {
    pub sign: Sign,
    /// Without the sign, and with its control characters.
    pub text: String,
}

impl Line {
    pub fn new(sign: Sign, text: &str) -> Self {
        let text = shorten(text, LINE_CHARS).into_owned();
        Self { sign, text }
    }

    pub fn is_change(&self) -> bool {
        matches!(self.sign, Sign::Removed | Sign::Added)
    }

    /// As the unified format has it.
    pub fn unified(&self) -> String {
        let text = printable(&self.text);
        match self.sign {
            Sign::Same => format!(" {text}"),
            Sign::Removed => format!("-{text}"),
            Sign::Added => format!("+{text}"),
            Sign::Gap => text.into_owned(),
            Sign::Cut => format!("@@ {text} @@"),
        }
    }

    /// With a blank after the sign, which sets it off from a tag.
    pub fn spaced(&self) -> String {
        let sign = match self.sign {
            Sign::Removed => '-',
            Sign::Added => '+',
            Sign::Same | Sign::Gap | Sign::Cut => ' ',
        };
        format!("{sign} {}", printable(&self.text))
    }
}

/// The first `most` lines of a diff, and a last one that counts the rest.
pub fn lines(diff: &Diff, most: usize) -> Vec<Line> {
    let mut lines = Vec::new();
    let mut left_out = 0;
    for line in &diff.lines {
        match line {
            DiffLine::Omitted(omitted) => left_out += omitted,
            _ if lines.len() == most => left_out += 1,
            DiffLine::Hunk { .. } => lines.push(Line::new(Sign::Gap, &line.to_string())),
            DiffLine::Same(text) => lines.push(Line::new(Sign::Same, text)),
            DiffLine::Removed(text) => lines.push(Line::new(Sign::Removed, text)),
            DiffLine::Added(text) => lines.push(Line::new(Sign::Added, text)),
        }
    }
    if left_out > 0 {
        lines.push(Line::new(Sign::Cut, &count(left_out, "more line")));
    }
    lines
}

/// Cuts lines down to the first `most`, and a last one that counts the rest.
pub fn truncate(lines: &mut Vec<Line>, most: usize) {
    if lines.len() > most {
        let left_out = count(lines.len() - most, "more line");
        lines.truncate(most);
        lines.push(Line::new(Sign::Cut, &left_out));
    }
}

/// [`lines`] as one text in the unified format, without a final line break.
pub fn excerpt(diff: &Diff, most: usize) -> String {
    let lines: Vec<_> = lines(diff, most).iter().map(Line::unified).collect();
    lines.join("\n")
}
