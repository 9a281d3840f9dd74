//! Code as text to search, whatever its language.

use std::ops::Range;
use std::sync::Arc;

use memchr::memmem::find_iter;

use crate::input::limits::CODE_REACH;
use crate::input::source::{Source, Span};
use crate::site::callers::Caller;

/// A file, with a copy to search whose offsets are the same.
pub struct Text<'s> {
    source: &'s Arc<Source>,
    /// In lower case, with blanks in place of what never runs.
    pub live: String,
}

impl<'s> Text<'s> {
    pub fn of_caller(caller: &'s Caller) -> Self {
        Self::without(&caller.source, &caller.comments)
    }

    /// Only the `statements` of a file, less their `--` comments.
    pub fn of_sql(source: &'s Arc<Source>, statements: &[Range<usize>]) -> Self {
        let mut dead = Vec::new();
        let mut end = 0;
        for statement in statements {
            dead.push(end..statement.start.max(end));
            end = statement.start;
            for line in source.text[statement.clone()].split_inclusive('\n') {
                if let Some(at) = line.find("--") {
                    dead.push(end + at..end + line.len());
                }
                end += line.len();
            }
        }
        dead.push(end..source.text.len());
        Self::without(source, &dead)
    }

    pub fn without(source: &'s Arc<Source>, dead: &[Range<usize>]) -> Self {
        let mut live = source.text.to_ascii_lowercase();
        for range in dead {
            live.replace_range(range.clone(), &" ".repeat(range.len()));
        }
        Self { source, live }
    }

    /// Each occurrence of `needle`, which is in lower case.
    pub fn find(&self, needle: &'static str) -> impl Iterator<Item = Range<usize>> {
        find_iter(self.live.as_bytes(), needle).map(|at| at..at + needle.len())
    }

    /// Each occurrence of `needle`, widened over the characters that belong with it.
    pub fn words(
        &self,
        needle: &'static str,
        belongs: fn(char) -> bool,
    ) -> impl Iterator<Item = Range<usize>> {
        self.find(needle).map(move |hit| {
            let before = self.before(hit.start);
            let after = self.after(hit.end);
            let start = hit.start - before.len() + before.trim_end_matches(belongs).len();
            let end = hit.end + after.len() - after.trim_start_matches(belongs).len();
            start..end
        })
    }

    /// The live text that ends at an offset, as far as it can matter.
    pub fn before(&self, end: usize) -> &str {
        let first = self.live[..end]
            .char_indices()
            .rev()
            .take(CODE_REACH)
            .last();
        &self.live[first.map_or(end, |(at, _)| at)..end]
    }

    /// The live text that starts at an offset, as far as it can matter.
    pub fn after(&self, start: usize) -> &str {
        let rest = &self.live[start..];
        let past = rest.char_indices().nth(CODE_REACH);
        &rest[..past.map_or(rest.len(), |(at, _)| at)]
    }

    /// A stretch as the file has it.
    pub fn written(&self, range: &Range<usize>) -> &'s str {
        &self.source.text[range.clone()]
    }

    pub fn span(&self, range: &Range<usize>) -> Span {
        self.source.span(range.clone())
    }
}
