//! The formats and their names.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use itertools::Itertools;

/// A form in which a [`Report`](crate::Report) can be rendered.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// For a terminal.
    #[default]
    Text,
    /// For programs. `docs/report.schema.json` describes it.
    Json,
    /// For a comment on a pull request.
    Markdown,
    /// One page that needs no other file. Its pictures need
    /// [`Options::outlines`](crate::Options::outlines).
    Html,
    /// SARIF 2.1.0, for code scanning.
    Sarif,
    /// JUnit XML, for the test view of a CI server.
    Junit,
    /// Workflow commands, which GitHub Actions shows as annotations.
    Github,
}

/// A name that is not a [`Format`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("there is no format `{}`; choose from {}", .0.escape_debug(), Format::ALL.iter().format(", "))]
pub struct UnknownFormat(String);

impl Format {
    /// Every format.
    pub const ALL: &[Self] = &[
        Self::Text,
        Self::Json,
        Self::Markdown,
        Self::Html,
        Self::Sarif,
        Self::Junit,
        Self::Github,
    ];

    /// The name that `--format` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Text => "text",
            Self::Json => "json",
            Self::Markdown => "markdown",
            Self::Html => "html",
            Self::Sarif => "sarif",
            Self::Junit => "junit",
            Self::Github => "github",
        }
    }

    /// The format that a file's name asks for, in any letter case: `.txt`, `.json`, `.md`, `.html`
    /// or `.htm`, `.sarif` or `.sarif.json`, and `.xml` for JUnit.
    pub fn from_extension(path: &Path) -> Option<Self> {
        let name = path.file_name()?.to_string_lossy().to_ascii_lowercase();
        let (stem, extension) = name.rsplit_once('.')?;
        Some(match extension {
            "txt" => Self::Text,
            "json" if stem.ends_with(".sarif") => Self::Sarif,
            "json" => Self::Json,
            "md" => Self::Markdown,
            "html" | "htm" => Self::Html,
            "sarif" => Self::Sarif,
            "xml" => Self::Junit,
            _ => return None,
        })
    }
}

impl FromStr for Format {
    type Err = UnknownFormat;

    fn from_str(name: &str) -> Result<Self, UnknownFormat> {
        let mut formats = Self::ALL.iter().copied();
        let known = formats.find(|format| format.name().eq_ignore_ascii_case(name));
        known.ok_or_else(|| UnknownFormat(name.to_owned()))
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_parse_back() {
        for format in Format::ALL {
            assert_eq!(format.name().parse(), Ok(*format));
        }
        let error = "yaml".parse::<Format>().unwrap_err();
        assert!(error.to_string().ends_with("sarif, junit, github"));
    }

    #[test]
    fn extensions_match_in_any_case() {
        for (name, format) in [
            ("a.b/R.HTM", Some(Format::Html)),
            ("r.Sarif.json", Some(Format::Sarif)),
            ("sarif.json", Some(Format::Json)),
            ("r.xml", Some(Format::Junit)),
            ("r.pdf", None),
            ("md", None),
        ] {
            assert_eq!(Format::from_extension(Path::new(name)), format, "{name}");
        }
    }
}
