//! A caller, and the places where it names schemas.

use std::ops::Range;
use std::sync::Arc;

use crate::input::paths;
use crate::input::source::{Source, Span};

/// A text file that has to do with SQLXML, or names a schema.
pub struct Caller {
    pub source: Arc<Source>,
    /// In the order of the text.
    pub mentions: Vec<Mention>,
    /// The templates, updategrams and DiffGrams of the run that it names.
    pub templates: Vec<usize>,
    /// The ranges of its comments, in the order of the text.
    pub comments: Vec<Range<usize>>,
    /// Whether encoding the text gives the file's bytes again, so that it can be rewritten.
    pub is_exact: bool,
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
}

/// What a [`Mention`] leads to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum NamedFile {
    /// The schemas of the run that fit it best: usually one.
    Schemas(Vec<usize>),
    /// A file that is excluded, or outside the paths of the run.
    Outside,
    /// No file, though its extension or its use says that it is a schema.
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

impl Mention {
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
