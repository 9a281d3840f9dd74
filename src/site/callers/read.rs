//! Reads any file as text, and looks for the words that show it has to do with SQLXML.

use std::path::Path;
use std::sync::Arc;

use memchr::memmem;

use super::mention::Caller;
use crate::input::source::{self, Source, Unreadable};
use crate::input::{limits, paths};

/// What the audit's checks of code look for.
const SIGNS: &[&str] = &[
    "sqlxml",
    "xml-sql",
    "&sql=",
    ";sql=",
    "msxml2.",
    "adodb",
    "mapping schema",
    "xml-updategram",
    "xmldata",
    "x-schema:",
    "?sql=",
    "?template=",
    "/template/",
    "/templates/",
    "dbobject/",
    ".xml/",
    ".xdr/",
    ".xsd/",
    "sqlvdir.",
    "sqlis",
    TEMPLATE_DIALECT,
    XPATH_DIALECT,
];
/// The starts of the GUIDs that ADO's `Dialect` takes.
pub const TEMPLATE_DIALECT: &str = "5d531cb2";
pub const XPATH_DIALECT: &str = "ec2a4293";

/// A file's text.
pub struct Searched {
    pub source: Arc<Source>,
    /// The same with ASCII letters in lower case, so that offsets agree.
    pub lower: String,
    /// Whether encoding the text gives the file's bytes again.
    is_exact: bool,
}

impl Searched {
    /// `None` for a file that is not text, or that is large and not plainly code.
    pub fn read(path: &Path, is_code: bool) -> Result<Option<Self>, Unreadable> {
        if !is_code {
            let is_large = path.metadata()?.len() > limits::SEARCHED_BYTES;
            if is_large || is_binary(&source::read_head(path, 512)?) {
                return Ok(None);
            }
        }
        let (source, is_exact) = match Source::read(path) {
            Ok(source) => (source, true),
            Err(Unreadable::Undecodable(_)) => {
                let bytes = source::read_bytes(path)?;
                if is_binary(&bytes) {
                    return Ok(None);
                }
                let text = salvage(bytes);
                (Source::from_text(&paths::display(path), text), false)
            }
            Err(cause) => return Err(cause),
        };
        Ok(Some(Self::new(source, is_exact).without_rows()))
    }

    pub fn new(source: Arc<Source>, is_exact: bool) -> Self {
        Self {
            lower: source.text.to_ascii_lowercase(),
            source,
            is_exact,
        }
    }

    /// A caller's text is kept for the whole run. Of a long document that only names its schema,
    /// the start will do.
    fn without_rows(self) -> Self {
        const LONG: usize = 64 << 10;
        let path = &self.source.path;
        if self.lower.len() < LONG || !paths::has_extension(path, &["xml"]) {
            return self;
        }
        let name = self.lower.find("x-schema:");
        let Some(tag_end) = name.and_then(|name| Some(name + self.lower[name..].find('>')?)) else {
            return self;
        };
        let opening = &self.source.text[..=tag_end];
        let rows = &self.lower[opening.len()..];
        if has(rows, SIGNS) || has(rows, &[".xdr", ".xsd"]) {
            return self;
        }
        Self::new(Source::from_text(&paths::display(path), opening), false)
    }

    pub fn has(&self, words: &[&str]) -> bool {
        has(&self.lower, words)
    }

    /// Whether the audit may find something here.
    pub fn has_signs(&self) -> bool {
        self.has(SIGNS) || (self.has(&["*=", "=*"]) && self.has(&["where"]))
    }

    /// The caller with what its words show, before any name is picked out of it.
    pub fn caller(&self) -> Caller {
        let holds_gram = self.has(&["xml-updategram", "updg:sync", "xml-diffgram"]);
        let sets_gram_type = self.has(&["type.updategram", "type.diffgram"]);
        let updates_dataset = self.has(&["sqlxmladapter"]) && self.has(&[".update"]);
        Caller {
            source: self.source.clone(),
            is_exact: self.is_exact,
            uses_sqlxml: self.uses_sqlxml(),
            bulk_loads: self.has(&["sqlxmlbulkload"]) && !self.is_project(),
            sends_xpath: self.has(&[XPATH_DIALECT, "dbguid_xpath", "commandtype.xpath"]),
            sends_updategrams: holds_gram || sets_gram_type || updates_dataset,
            ..Caller::default()
        }
    }

    fn uses_sqlxml(&self) -> bool {
        // The word alone is also the name of the xml column type, in .NET and in Java.
        let mut hits = self.lower.match_indices("sqlxml");
        let names_class =
            hits.any(|(at, word)| self.lower[at + word.len()..].starts_with(char::is_alphabetic));
        let libraries = ["data.sqlxml", "sqlxml version", "xml-sql", "xml-updategram"];
        let has_dialect = self.has(&[TEMPLATE_DIALECT, XPATH_DIALECT]);
        (names_class || has_dialect || self.has(&libraries)) && !self.is_project()
    }

    /// A project or an installer lists libraries and files, but gives no file to a library.
    fn is_project(&self) -> bool {
        let path = &self.source.path;
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        let others = [
            "sln", "props", "targets", "vbp", "dsp", "nuspec", "wxs", "iss", "manifest",
        ];
        extension.to_string_lossy().contains("proj") || paths::has_extension(path, &others)
    }

    /// Whether it is written for people, so that a name in it does nothing.
    pub fn is_prose(&self) -> bool {
        let path = &self.source.path;
        let code = [
            "(\"mapping schema\")",
            ".schemapath",
            ".execute \"",
            "createobject(",
        ];
        let documents = ["md", "markdown", "rst", "adoc", "textile", "log", "rtf"];
        let notices = ["readme", "changelog", "changes", "history", "news", "todo"];
        let is_plain_text = paths::has_extension(path, &["txt"])
            || notices.contains(&super::file_name(path).as_str());
        paths::has_extension(path, &documents) || (is_plain_text && !self.has(&code))
    }
}

pub fn has(text: &str, words: &[&str]) -> bool {
    let is_in_text = |word: &&str| memmem::find(text.as_bytes(), word.as_bytes()).is_some();
    words.iter().any(is_in_text)
}

/// Text has few control characters, but for the zeros of UTF-16 and UTF-32.
fn is_binary(bytes: &[u8]) -> bool {
    // In UTF-16, every letter of some scripts has a byte that looks like one.
    if bytes.starts_with(&[0xFF, 0xFE]) || bytes.starts_with(&[0xFE, 0xFF]) {
        return false;
    }
    let is_control = |byte: &&u8| matches!(byte, 1..=8 | 14..=25 | 28..=31);
    let controls = bytes.iter().filter(is_control).count();
    let letters = bytes.iter().filter(|byte| **byte != 0).count();
    controls * 50 > letters || letters < bytes.len() / 5
}

/// The ASCII of a text in UTF-32, or in several encodings at once, as appending to a file leaves
/// it.
fn salvage(mut bytes: Vec<u8>) -> String {
    bytes.retain(|byte| !matches!(byte, 0 | 0xFE | 0xFF));
    String::from_utf8_lossy(&bytes).into_owned()
}
