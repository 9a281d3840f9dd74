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
        self.printed(0, self.rest().map(|rest| format!("@@ {rest} @@")), paint)
    }

    /// Its lines with a blank after the sign, which sets that off from a tag.
    pub(super) fn spaced(&self, paint: Paint) -> Vec<String> {
        self.printed(2, self.rest().map(|rest| format!("  {rest}")), paint)
    }

    fn printed(&self, sign_width: usize, last: Option<String>, paint: Paint) -> Vec<String> {
        let lines = self.lines.iter().map(|(sign, text)| {
            let line = format!("{:sign_width$}{}", sign.prefix(), printable(text));
            paint.by_sign(*sign, line)
        });
        lines.chain(last.map(|it| paint.with(DIM, it))).collect()
    }
}
