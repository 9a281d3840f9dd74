//! Tells what a file is by its content.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::diagnostics::{FileKind, Finding, rules};
use crate::input::source::{Source, Unreadable};
use crate::input::xml::{Document, Node, ns};
use crate::input::{paths, source};
use crate::options::Options;
use crate::schema;
use crate::schema::{xdr, xsd};
use crate::site::template;
use crate::site::template::Template;

/// Enough to tell XML from anything else, and to hold most schemas whole.
const HEAD: usize = 4096;
const CODE: [&str; 14] = [
    "asp", "aspx", "asa", "ashx", "inc", "vbs", "wsf", "js", "vb", "bas", "cls", "cs", "sql",
    "config",
];
const XSLT: &str = "http://www.w3.org/1999/XSL/Transform";

/// What a first look at a file showed.
pub struct Recognised {
    pub kind: FileKind,
    pub findings: Vec<Finding>,
    /// The text of a small file or a template, to spare a second reading.
    pub source: Option<Arc<Source>>,
    pub template: Option<Template>,
    /// The ids of a template's inline schemas.
    pub inline_ids: Vec<String>,
    /// The `x-schema:` namespaces that a schema declares.
    pub links: Vec<String>,
    /// The files that an XSD includes or imports.
    pub includes: Vec<PathBuf>,
    /// Whether a file that has links also has SQLXML's namespace.
    pub links_from_mapping: bool,
}

impl Recognised {
    pub fn of_kind(kind: FileKind, findings: impl IntoIterator<Item = Finding>) -> Self {
        Self {
            kind,
            findings: Vec::from_iter(findings),
            source: None,
            template: None,
            inline_ids: Vec::new(),
            links: Vec::new(),
            includes: Vec::new(),
            links_from_mapping: false,
        }
    }
}

/// The outermost schema elements of a document, in order.
pub fn schemas<'d>(document: &'d Document) -> Vec<Node<'d>> {
    let (mut found, mut pending) = (Vec::new(), vec![document.top()]);
    while let Some(node) = pending.pop() {
        if schema::is_schema(node) {
            found.push(node);
        } else {
            let first = pending.len();
            pending.extend(node.elements());
            pending[first..].reverse();
        }
    }
    found
}

/// `expected` is for a file that has to be a schema or a template, because the caller named it.
pub fn recognise(path: &Path, expected: bool, options: &Options) -> Recognised {
    let expected = expected || paths::has_extension(path, &["xdr"]);
    let fallback = if paths::has_extension(path, &CODE) {
        FileKind::Code
    } else {
        FileKind::Unknown
    };
    let source = match read_if_xml(path, expected) {
        Ok(Some(source)) => source,
        Ok(None) => return Recognised::of_kind(fallback, None),
        Err(_) if !expected && fallback == FileKind::Code => {
            return Recognised::of_kind(fallback, None);
        }
        Err(cause) => {
            return Recognised::of_kind(FileKind::Unknown, [unreadable(path, &cause, expected)]);
        }
    };
    let text = source.text.as_str();
    let mut recognised = match evident_schema(text) {
        Some(kind)
            if !text.contains(if kind == FileKind::Xdr {
                xdr::LINK_SCHEME
            } else {
                "schemaLocation"
            }) =>
        {
            Recognised::of_kind(kind, None)
        }
        // Scripts build XML in strings, so a namespace in one means nothing.
        None if fallback == FileKind::Code && !(expected && text.contains("<?xml")) => {
            return Recognised::of_kind(fallback, None);
        }
        None if !expected
            && !["schemas-microsoft", "XMLSchema", "uuid:", "<sql:", "<updg:"]
                .iter()
                .any(|sign| text.contains(sign)) =>
        {
            return Recognised::of_kind(FileKind::Unknown, None);
        }
        _ => parse(&source, expected, options),
    };
    if recognised.kind != FileKind::Unknown {
        recognised.findings.extend(Finding::encoding_doubt(&source));
        recognised.source = (text.len() < HEAD || recognised.template.is_some()).then_some(source);
    }
    recognised
}

/// `None` for a file that need not be read whole, because it does not start as XML does.
fn read_if_xml(path: &Path, expected: bool) -> Result<Option<Arc<Source>>, Unreadable> {
    if expected {
        return Source::read(path).map(Some);
    }
    let head = source::read_head(path, HEAD)?;
    let padding = |byte: &&u8| {
        matches!(byte, 0 | 0xBB | 0xBF | 0xEF | 0xFE | 0xFF) || byte.is_ascii_whitespace()
    };
    match head.iter().find(|byte| !padding(byte)) {
        Some(b'<') if head.len() < HEAD => Source::decode(path, head).map(Some),
        Some(b'<') => Source::read(path).map(Some),
        // Output saved from a query window starts with a column heading.
        _ if paths::has_extension(path, &["xml"]) => Source::read(path).map(Some),
        _ => Ok(None),
    }
}

/// A file that might be a schema and cannot be read is an error. Any other is only passed over.
fn unreadable(path: &Path, cause: &Unreadable, expected: bool) -> Finding {
    let finding = Finding::unreadable(path, cause);
    if expected
        || (matches!(cause, Unreadable::Io(_)) && paths::has_extension(path, &["xml", "xsd"]))
    {
        return finding;
    }
    rules::FILE_SKIPPED.in_file(
        path,
        format!("passed over: {}", finding.message),
        format!("if it is a schema or a template, {}", finding.help),
    )
}

/// The kind of a file whose first tag is plainly a schema's. It saves parsing each schema twice.
fn evident_schema(text: &str) -> Option<FileKind> {
    let mut rest = text.trim_start();
    while let Some(end) = [("<?", "?>"), ("<!--", "-->")]
        .iter()
        .find_map(|(open, close)| rest.starts_with(open).then_some(close))
    {
        rest = rest.split_once(end)?.1.trim_start();
    }
    let (name, attributes) = rest
        .strip_prefix('<')?
        .split_once('>')?
        .0
        .split_once(char::is_whitespace)?;
    let (binding, local) = name
        .split_once(':')
        .map_or(("xmlns=".into(), name), |(prefix, local)| {
            (format!("xmlns:{prefix}="), local)
        });
    match (
        local,
        attributes
            .split_once(&binding)?
            .1
            .split(['"', '\''])
            .nth(1)?,
    ) {
        ("Schema", uri) if ns::is_xdr(uri) => Some(FileKind::Xdr),
        ("schema", ns::XSD) => Some(FileKind::Xsd),
        _ => None,
    }
}

fn parse(source: &Arc<Source>, expected: bool, options: &Options) -> Recognised {
    let document = match Document::parse_fragment(source) {
        Ok(document) => document,
        Err(finding) => {
            let signs = [
                (ns::UPDATEGRAM, FileKind::Updategram),
                ("xpath-query", FileKind::Template),
                (ns::ROWSET, FileKind::Data),
                (ns::XDR, FileKind::Xdr),
                (ns::XML_SQL, FileKind::Template),
                ("<sql:query", FileKind::Template),
                ("<updg:sync", FileKind::Updategram),
            ];
            let kind = signs
                .into_iter()
                .find(|(sign, _)| source.text.contains(sign))
                .map(|(_, kind)| kind);
            return Recognised::of_kind(
                kind.unwrap_or(FileKind::Unknown),
                (expected || kind.is_some()).then_some(*finding),
            );
        }
    };
    let (mut schemas, mut findings) = (schemas(&document), Vec::new());
    let whole = document
        .root()
        .filter(|root| schema::is_schema(*root) && document.top().elements().nth(1).is_none());
    let template = whole
        .is_none()
        .then(|| Template::read(&document, options, &mut findings))
        .flatten();
    let kind = match (whole, &template) {
        _ if !expected && document.root().is_some_and(|root| root.namespace() == XSLT) => {
            return Recognised::of_kind(FileKind::Unknown, None);
        }
        (Some(root), _) if xdr::is_schema(root) => FileKind::Xdr,
        (Some(_), _) => FileKind::Xsd,
        (None, Some(template)) => template.kind,
        (None, None) if schemas.iter().any(|schema| xdr::is_schema(*schema)) => FileKind::Data,
        (None, None) => {
            return Recognised::of_kind(FileKind::Unknown, not_a_schema(&document, expected));
        }
    };
    if let Some(template) = &template {
        findings.extend(
            schemas
                .iter()
                .filter(|schema| template.names(**schema))
                .filter_map(|it| template::unmarked(*it)),
        );
        for literal in schemas
            .extract_if(.., |schema| !template.maps_with(*schema))
            .filter(|it| xdr::is_schema(*it))
        {
            let message =
                "this XDR is no mapping but part of the template's output, so it stays as it is";
            findings.push(rules::FILE_SKIPPED.at(
                &literal.span(),
                message,
                "check what reads that output",
            ));
        }
    }
    let nodes = schemas
        .iter()
        .flat_map(|schema| schema.descendants().chain([*schema]));
    let uris = nodes
        .filter(|node| node.value("type").is_some_and(|name| name.contains(':')))
        .filter_map(|node| node.expand(node.value("type")?));
    let mut links: Vec<String> = uris
        .filter(|name| name.namespace.starts_with(xdr::LINK_SCHEME))
        .map(|name| name.namespace.into())
        .collect();
    links.sort();
    links.dedup();
    let inline_ids = schemas
        .iter()
        .filter_map(|schema| template::inline_id(*schema))
        .map(String::from)
        .collect();
    let parts = whole
        .into_iter()
        .flat_map(Node::elements)
        .filter(|part| part.namespace() == ns::XSD);
    let includes = parts
        .filter_map(|part| xsd::located(&source.path, part.value("schemaLocation")?))
        .collect();
    let links_from_mapping = !links.is_empty() && source.text.contains(ns::XML_SQL);
    Recognised {
        template,
        inline_ids,
        links,
        includes,
        links_from_mapping,
        ..Recognised::of_kind(kind, findings)
    }
}

/// The finding for XML that is neither schema nor template. In a folder, only a near miss gets one.
fn not_a_schema(document: &Document, expected: bool) -> Option<Finding> {
    let telling = document.top().descendants().filter(|node| {
        ["Schema", "schema", "xpath-query", "query", "sync"].contains(&node.local())
    });
    if let Some((node, meant)) = telling
        .take(100)
        .find_map(|node| Some((node, ns::near_miss(node.namespace())?)))
    {
        let message = format!(
            "<{}> is in the namespace {}, which is almost but not quite {meant}",
            node.local(),
            node.namespace()
        );
        return Some(rules::NOT_A_SCHEMA.at(
            &node.span(),
            message,
            format!("write {meant}; namespaces are compared letter for letter"),
        ));
    }
    let help = format!(
        "an XDR schema is a <Schema> in {}, and an XSD a <schema> in {}",
        ns::XDR,
        ns::XSD
    );
    expected.then(|| match document.root() {
        Some(root) => rules::NOT_A_SCHEMA.at(
            &root.span(),
            format!("the file is no schema: its root is <{}>", root.local()),
            help,
        ),
        None => rules::NOT_A_SCHEMA.in_file(
            &document.source.path,
            "the file is no schema: it holds no XML element",
            help,
        ),
    })
}
