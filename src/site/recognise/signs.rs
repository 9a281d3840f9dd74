//! The signs in a file's text that tell what it is without parsing it.

use std::path::Path;
use std::sync::Arc;

use crate::diagnostics::FileKind;
use crate::input::source::{self, Source, Unreadable};
use crate::input::xml::ns;
use crate::input::{limits, paths};
use crate::schema::xdr;

/// Enough to tell XML from anything else, and to hold most schemas whole.
pub const HEAD: usize = 4096;
/// How much of a large file is looked at for the namespace of a schema or a template.
const OPENING: usize = 64 << 10;

/// `None` for a file that need not be read whole: it does not start as XML does, or it is large and
/// plainly data.
pub fn read_if_xml(path: &Path) -> Result<Option<Arc<Source>>, Unreadable> {
    let head = source::read_head(path, HEAD)?;
    let is_padding = |byte: u8| {
        matches!(byte, 0 | 0xBB | 0xBF | 0xEF | 0xFE | 0xFF) || byte.is_ascii_whitespace()
    };
    let first = head.iter().copied().find(|byte| !is_padding(*byte));
    // Output saved from a query window starts with a column heading.
    if first != Some(b'<') && !paths::has_extension(path, &["xml"]) {
        return Ok(None);
    }
    if head.len() < HEAD {
        return Source::decode(path, head).map(Some);
    }
    if path.metadata()?.len() > limits::SEARCHED_BYTES {
        let mut opening = source::read_head(path, OPENING)?;
        opening.retain(|byte| *byte != 0);
        let opening = String::from_utf8_lossy(&opening);
        if kind_by_signs(&opening).is_none() && !opening.contains("uuid:") {
            return Ok(None);
        }
    }
    Source::read(path).map(Some)
}

/// Whether a text could be a schema or a template, or hold one.
pub fn has_known_namespace(text: &str) -> bool {
    let signs = ["schemas-microsoft", "uuid:", "<sql:", "<updg:"];
    // Data often declares the namespaces of XSD, but has no `schema` element.
    let mut rests = text.split(":schema").skip(1);
    let ends_name = |rest: &str| rest.starts_with(|c: char| c.is_whitespace() || c == '>');
    let holds_xsd =
        text.contains("XMLSchema") && (text.contains("<schema") || rests.any(ends_name));
    holds_xsd || signs.iter().any(|sign| text.contains(sign))
}

pub fn names_other_files(schema: &str, kind: FileKind) -> bool {
    match kind {
        FileKind::Xdr => schema.contains(xdr::LINK_SCHEME),
        _ => schema.contains("schemaLocation"),
    }
}

/// The text from the name in the first tag on.
fn first_tag(text: &str) -> Option<&str> {
    let mut rest = text.trim_start();
    loop {
        let end = if rest.starts_with("<?") {
            "?>"
        } else if rest.starts_with("<!--") {
            "-->"
        } else {
            return rest.strip_prefix('<');
        };
        rest = rest.split_once(end)?.1.trim_start();
    }
}

/// The kind of a file whose first tag is plainly a schema's. It saves parsing each schema twice.
pub fn evident_schema(text: &str) -> Option<FileKind> {
    let (tag, _) = first_tag(text)?.split_once('>')?;
    let (name, attributes) = tag.split_once(char::is_whitespace)?;
    let (binding, local) = match name.split_once(':') {
        Some((prefix, local)) => (format!("xmlns:{prefix}="), local),
        None => ("xmlns=".into(), name),
    };
    let (_, quoted) = attributes.split_once(&binding)?;
    let quoted = quoted.trim_start().strip_prefix(['"', '\''])?;
    let uri = quoted.split(['"', '\'']).next()?;
    match local {
        "Schema" if ns::is_xdr(uri) => Some(FileKind::Xdr),
        "schema" if uri == ns::XSD => Some(FileKind::Xsd),
        _ => None,
    }
}

/// What a text that cannot be parsed, being damaged or cut short, is meant to be.
pub fn kind_by_signs(text: &str) -> Option<FileKind> {
    let root = first_tag(text).and_then(|tag| tag.split(char::is_whitespace).next());
    let is_schema = root.is_some_and(|name| name.rsplit(':').next() == Some("schema"));
    if is_schema && text.contains(ns::XSD) {
        return Some(FileKind::Xsd);
    }
    let signs = [
        (ns::UPDATEGRAM, FileKind::Updategram),
        ("xpath-query", FileKind::Template),
        (ns::ROWSET, FileKind::Data),
        (ns::XDR, FileKind::Xdr),
        (ns::XML_SQL, FileKind::Template),
        (ns::MAPPING, FileKind::Xsd),
        ("<sql:query", FileKind::Template),
        ("<updg:sync", FileKind::Updategram),
    ];
    let (_, kind) = signs.into_iter().find(|(sign, _)| text.contains(sign))?;
    Some(kind)
}
