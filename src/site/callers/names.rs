//! Picks the paths of files out of a text.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::text::{HOLE, unescape_url};

/// No path of interest has more characters. It bounds the work for each hit.
const REACH: usize = 260;

/// The names of the run's schemas and templates, in lower case.
pub struct KnownNames {
    names: FxHashSet<String>,
    extensions: FxHashSet<String>,
}

/// Where a text names a file.
pub struct Named {
    /// The file's own name. It is only the extension if the rest is computed.
    pub name: Range<usize>,
    /// Where the path starts, if it has no blanks.
    pub start: usize,
    /// Where it starts if it has: after the last character that no path holds.
    pub wide_start: usize,
    pub is_known: bool,
    pub is_computed: bool,
}

fn is_in_name(c: char) -> bool {
    c.is_alphanumeric() || "._-~".contains(c)
}

fn is_separator(c: char) -> bool {
    matches!(c, '/' | '\\')
}

fn ends_path(c: char) -> bool {
    c.is_control() || "\"<>|*?=".contains(c)
}

/// The start of the run of characters at the end of a text that pass a test.
fn start_of_run(text: &str, belongs: impl Fn(char) -> bool) -> usize {
    let run = text.char_indices().rev().take(REACH);
    let first = run.take_while(|(_, c)| belongs(*c)).last();
    first.map_or(text.len(), |(at, _)| at)
}

impl KnownNames {
    pub fn new(names: FxHashSet<String>) -> Self {
        let split = names.iter().filter_map(|name| name.rsplit_once('.'));
        let mut extensions: FxHashSet<_> = split.map(|(_, extension)| extension.into()).collect();
        extensions.extend(["xdr", "xsd", "xml"].map(String::from));
        Self { names, extensions }
    }

    /// Every name in the text with an extension that a schema or a template has.
    pub fn find<'t>(&'t self, text: &'t str) -> impl Iterator<Item = Named> + 't {
        memchr::memchr_iter(b'.', text.as_bytes()).filter_map(move |dot| {
            let after = &text[dot + 1..];
            if !after.starts_with(char::is_alphabetic) {
                return None;
            }
            let rest = after.trim_start_matches(char::is_alphanumeric);
            let extension = &after[..after.len() - rest.len()];
            // A full stop may end the sentence.
            let goes_on = rest.trim_start_matches('.').starts_with(is_in_name);
            if goes_on || !self.extensions.contains(&extension.to_lowercase()) {
                return None;
            }
            self.ending(text, dot..dot + 1 + extension.len())
        })
    }

    /// The name that ends in the extension at `extension`, which may be empty.
    pub fn ending(&self, text: &str, extension: Range<usize>) -> Option<Named> {
        let before = &text[..extension.start];
        let known = self.start_of_known(text, &extension);
        let name = known.unwrap_or_else(|| start_of_run(before, is_in_name))..extension.end;
        let above = &text[..name.start];
        let is_computed = known.is_none() && above.ends_with([HOLE, '%', '}', ')']);
        if name.start == extension.start && !is_computed {
            return None;
        }
        let mut named = Named {
            start: name.start,
            wide_start: name.start,
            name,
            is_known: known.is_some(),
            is_computed,
        };
        if above.ends_with(is_separator) {
            named.start = start_of_folders(above);
            named.wide_start = start_of_run(above, |c| !ends_path(c) && c != '\'');
        }
        Some(named)
    }

    /// The start of the longest known name that ends here. Only a known name can hold blanks or
    /// brackets.
    fn start_of_known(&self, text: &str, extension: &Range<usize>) -> Option<usize> {
        let before = &text[..extension.start];
        let first = start_of_run(before, |c| !ends_path(c) && !is_separator(c));
        let mut starts = before[first..].char_indices().map(|(at, _)| first + at);
        starts.find(|&start| starts_word(&text[..start]) && self.has(&text[start..extension.end]))
    }

    fn has(&self, name: &str) -> bool {
        self.names.contains(&name.to_lowercase())
            || (name.contains('%') && self.names.contains(&unescape_url(name).to_lowercase()))
    }
}

/// Whether a name can start after this text. It can after a batch file's own folder, and after a
/// quote in a URL.
fn starts_word(before: &str) -> bool {
    let openers = ["%~dp0", "%22", "%27"];
    !before.ends_with(is_in_name) || openers.iter().any(|opener| before.ends_with(opener))
}

/// Where the folders start that end a text, with any drive or scheme.
fn start_of_folders(text: &str) -> usize {
    let start = start_of_run(text, |c| is_in_name(c) || "/\\%$".contains(c));
    let Some(before) = text[..start].strip_suffix(':') else {
        return start;
    };
    let word = start_of_run(before, |c| c.is_ascii_alphabetic());
    let is_drive = before.len() - word == 1;
    if is_drive || text[start..].starts_with("//") {
        word
    } else {
        start
    }
}
