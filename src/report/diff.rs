//! A diff, fit to show.

use super::paint::{DIM, Paint};
use super::words::{count, printable, shorten};
use crate::diagnostics::Diff;

/// Characters shown of one line.
pub const LINE_CHARS: usize = 1_000;

impl Diff {
    /// Its first `most` lines, with the long ones shortened.
    pub(super) fn excerpt(&self, most: usize) -> Self {
        let mut excerpt = self.clone();
        excerpt.truncate(most);
        for (_, text) in &mut excerpt.lines {
            *text = shorten(text, LINE_CHARS).into_owned();
        }
        excerpt
    }

    /// `3 more lines`, if any were cut.
    pub(super) fn rest(&self) -> Option<String> {
        (self.omitted > 0).then(|| count(self.omitted, "more line"))
    }

    /// Its lines in the unified format.
    pub(super) fn unified(&self, paint: Paint) -> Vec<String> {
        let mut lines = Vec::new();
        for (sign, text) in &self.lines {
            lines.push(paint.by_sign(*sign, format!("{}{}", sign.prefix(), printable(text))));
        }
        let rest = self.rest();
        lines.extend(rest.map(|rest| paint.with(DIM, format!("@@ {rest} @@"))));
        lines
    }

    /// Its lines with a blank after the sign, which sets that off from a tag.
    pub(super) fn spaced(&self, paint: Paint) -> Vec<String> {
        let mut lines = Vec::new();
        for (sign, text) in &self.lines {
            lines.push(paint.by_sign(*sign, format!("{:2}{}", sign.prefix(), printable(text))));
        }
        lines.extend(self.rest().map(|rest| paint.with(DIM, format!("  {rest}"))));
        lines
    }
}
