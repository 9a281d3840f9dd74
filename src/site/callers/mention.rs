//! A caller, and the places where it names schemas.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use memchr::memmem;

use super::passage::Passage;
use super::role::{Role, ends_with};
use super::text::Text;
use crate::input::paths;
use crate::input::source::{Source, Span};

/// A text file that has to do with SQLXML, or names a schema.
#[derive(Default)]
pub struct Caller {
    pub source: Arc<Source>,
    /// In the order of the text.
    pub mentions: Vec<Mention>,
    /// The `.xsd` and `.xdr` files that it gives to SQLXML, though they are not schemas.
    pub non_schemas: Vec<Mention>,
    /// The templates, updategrams and DiffGrams of the run that it names.
    pub templates: BTreeSet<usize>,
    /// Its code and the strings that it builds. Prose has none.
    pub passages: Vec<Passage>,
    /// The first place where it gives SQLXML a schema that is not known.
    pub unknown_schema: Option<UnknownSchema>,
    /// Whether encoding the text gives the file's bytes again, so that it can be rewritten.
    pub is_exact: bool,
    pub(super) uses_sqlxml: bool,
    pub(super) bulk_loads: bool,
    pub(super) sends_xpath: bool,
    pub(super) sends_updategrams: bool,
}

/// A place where code gives SQLXML a schema that is not known.
pub struct UnknownSchema {
    pub place: Range<usize>,
    /// Whether it is a bulk load's, and every command has a known one.
    pub is_load: bool,
}

/// A place that names a schema.
pub struct Mention {
    /// The path, with its parts joined and the escapes of a URL undone.
    pub written: String,
    /// It ends where the schema's name ends.
    pub span: Span,
    pub target: NamedFile,
    pub form: Form,
    pub in_comment: bool,
    /// What the code does with it.
    pub(super) roles: BTreeSet<Role>,
    pub(super) key: Key,
}

/// Where a file's own name ends and starts in the source. It is the same in every string that is
/// built from that name.
pub type Key = (usize, usize);

/// What a [`Mention`] leads to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum NamedFile {
    /// The schemas of the run that fit it best: usually one.
    Schemas(Vec<usize>),
    /// A file that is excluded, or outside the paths of the run.
    Outside,
    /// A file that is not a schema.
    Other,
    /// No schema, though its extension or its use says that it is a schema.
    Missing,
    /// The name is computed, as in `name & ".xdr"`.
    Unknown,
}

/// How a [`Mention`] is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Path,
    Url,
    /// In several strings, as in `"Customers" + ".xdr"`.
    Joined,
    /// As the namespace `x-schema:NAME`, which has no counterpart for an XSD.
    Namespace,
}

impl Caller {
    /// Its mentions outside comments.
    pub fn live_mentions(&self) -> impl Iterator<Item = &Mention> {
        self.mentions.iter().filter(|mention| !mention.in_comment)
    }

    /// Whether it holds any of some words outside its comments. The words are in lower case.
    pub fn has(&self, words: &[&str]) -> bool {
        self.passages.iter().any(|passage| passage.has(words))
    }

    /// Where it holds a word outside its comments. A place may come more than once.
    pub fn find(&self, word: &'static str) -> impl Iterator<Item = Range<usize>> {
        self.passages.iter().flat_map(move |passage| {
            let hits = memmem::find_iter(passage.lower.as_bytes(), word);
            hits.map(move |at| passage.text.place(at..at + word.len()))
        })
    }

    /// Whether one of some words comes before an offset, with only quotes and punctuation between.
    pub fn follows(&self, at: usize, words: &[&str]) -> bool {
        let is_between = |c: char| c.is_whitespace() || "\"'\\=([,:".contains(c);
        let before = self.source.text[..at].trim_end_matches(is_between);
        words.iter().any(|word| {
            ends_with(before, word)
                && !before[..before.len() - word.len()].ends_with(char::is_alphabetic)
        })
    }

    /// The line that holds an offset in lower case, or a part of it if it is long.
    pub fn line_around(&self, at: usize) -> String {
        let text = &self.source.text;
        format!("{}{}", line_before(text, at), line_after(text, at)).to_ascii_lowercase()
    }

    /// The mention that a string ends in.
    pub(super) fn mention_ending(&self, text: &Text) -> Option<&Mention> {
        let end = text.source_end(text.string.trim_end().len());
        let first = self.mentions.partition_point(|it| it.key.0 < end);
        self.mentions.get(first).filter(|it| it.key.0 == end)
    }
}

const LONGEST_COMMAND: usize = 500;

/// The start of the line up to an offset, or as much of a long line as a command could take.
fn line_before(text: &str, at: usize) -> &str {
    let before = text[..at].char_indices().rev().take(LONGEST_COMMAND);
    let first = before.take_while(|(_, c)| !matches!(c, '\r' | '\n')).last();
    &text[first.map_or(at, |(start, _)| start)..at]
}

pub fn line_after(text: &str, at: usize) -> String {
    let after = text[at..].chars().take(LONGEST_COMMAND);
    after.take_while(|c| *c != '\n').collect()
}

impl Mention {
    pub(super) fn line_before(&self) -> &str {
        line_before(&self.span.source.text, self.span.range().start)
    }

    /// Whether the audit judges the file that it names, or reports that there is none.
    pub(super) fn is_checked(&self) -> bool {
        !self.in_comment && self.target != NamedFile::Outside
    }

    /// The most specific of its roles.
    pub(super) fn role(&self) -> Role {
        self.roles.last().copied().unwrap_or(Role::Unknown)
    }

    /// Whether the code shows what it does with the schema.
    pub(super) fn has_clear_role(&self) -> bool {
        self.role() >= Role::Validation || self.form == Form::Namespace
    }

    pub fn schemas(&self) -> &[usize] {
        match &self.target {
            NamedFile::Schemas(schemas) => schemas,
            _ => &[],
        }
    }

    /// The smallest edit of the caller's text that makes this name the schema's XSD, if one can.
    pub fn renaming(&self) -> Option<(Range<usize>, String)> {
        if self.form == Form::Namespace || self.target == NamedFile::Unknown {
            return None;
        }
        let Range { start, end } = self.span.range();
        let stem = paths::xsd_name(&self.written).len() - ".xsd".len();
        let Some(extension) = self.written[stem..].strip_prefix('.') else {
            return Some((end..end, ".xsd".into()));
        };
        // The extension itself may be split among strings, or written with escapes.
        let is_whole = self.span.source.text[start..end].ends_with(extension);
        is_whole.then(|| (end - extension.len()..end, "xsd".into()))
    }
}
