//! Places in files.

use std::ops::Range;
use std::path::Path;

/// A place in a file.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Location {
    /// The file as the caller named it, with forward slashes.
    pub path: String,
    /// The line, from 1.
    pub line: usize,
    /// The column in characters, from 1.
    pub column: usize,
    #[serde(skip)]
    pub(crate) excerpt: Option<Excerpt>,
}

/// The text around a location: its line, or a window on a long one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Excerpt {
    pub text: String,
    /// The bytes of `text` to underline.
    pub mark: Range<usize>,
    /// If the mark is a start tag that goes on past `text`, the whole tag.
    pub whole_tag: Option<String>,
}

impl Location {
    /// The start of a file whose text is not available.
    pub(crate) fn of_file(path: &Path) -> Self {
        Self {
            path: display_path(path),
            line: 1,
            column: 1,
            excerpt: None,
        }
    }

    /// `path:line:column`.
    pub(crate) fn place(&self) -> String {
        format!("{}:{}:{}", self.path, self.line, self.column)
    }
}

/// A path for reports, with forward slashes on every system.
pub fn display_path(path: &Path) -> String {
    let text = path.to_string_lossy();
    if cfg!(windows) {
        text.replace('\\', "/")
    } else {
        text.into_owned()
    }
}
