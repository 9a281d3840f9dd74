//! Recognises a file by its content.

mod signs;

use std::path::Path;

use super::template::{self, Template};
use crate::diagnostics::{FileKind, Finding, Level, rules};
use crate::input::paths;
use crate::input::source::{Source, Unreadable};
use crate::input::xml::{Document, Node, XmlFile, ns};
use crate::options::Options;
use crate::schema::{self, Files, Link, LoadedFile, xdr};

/// Extensions of scripts, programs and configuration. These build XML in strings, so a namespace in
/// one means nothing.
const CODE: [&str; 21] = [
    "asp", "aspx", "asa", "ashx", "inc", "vbs", "wsf", "js", "vb", "bas", "cls", "frm", "ctl",
    "cs", "cpp", "sql", "config", "bat", "cmd", "ps1", "ini",
];
/// Extensions of files that start as XML does and need not be well-formed.
const PAGES: [&str; 14] = [
    "htm", "html", "shtml", "hta", "htc", "asax", "ascx", "asmx", "master", "cshtml", "php", "jsp",
    "cfm", "md",
];
const XSLT: [&str; 2] = [
    "http://www.w3.org/1999/XSL/Transform",
    "http://www.w3.org/TR/WD-xsl",
];

/// What a first look at a file showed.
pub struct Recognised {
    pub kind: FileKind,
    pub findings: Vec<Finding>,
    pub template: Option<Template>,
    /// The ids of a template's inline schemas.
    pub inline_ids: Vec<String>,
    pub has_inline_xdr: bool,
    /// The links of its schemas.
    pub links: Vec<Link>,
    /// Whether a file that has links also has SQLXML's namespace.
    pub links_from_mapping: bool,
}

impl Recognised {
    pub fn of_kind(kind: FileKind, findings: impl IntoIterator<Item = Finding>) -> Self {
        Self {
            kind,
            findings: Vec::from_iter(findings),
            template: None,
            inline_ids: Vec::new(),
            has_inline_xdr: false,
            links: Vec::new(),
            links_from_mapping: false,
        }
    }
}

/// The outermost schema elements at or below a node, in order.
pub fn schemas(node: Node<'_>) -> Vec<Node<'_>> {
    if schema::is_schema(node) {
        return vec![node];
    }
    node.elements().flat_map(schemas).collect()
}

/// `named` is for a file that has to be a schema or a template, because the user named it.
pub fn recognise(file: &LoadedFile, named: bool, files: &Files, options: &Options) -> Recognised {
    let path = file.path.as_path();
    let expected = named || paths::has_extension(path, &["xdr", "xsd"]);
    let is_code = paths::has_extension(path, &CODE);
    let other_kind = if is_code {
        FileKind::Code
    } else {
        FileKind::Unknown
    };
    let other = || Recognised::of_kind(other_kind, None);
    let read = if expected {
        Source::read(path).map(Some)
    } else {
        signs::read_if_xml(path)
    };
    let source = match read {
        Ok(Some(source)) => source,
        Ok(None) => return other(),
        Err(_) if is_code && !expected => return other(),
        Err(cause) => {
            return Recognised::of_kind(FileKind::Unknown, [unreadable(path, &cause, expected)]);
        }
    };
    let text = source.text.as_str();
    let mut tree = None;
    let mut recognised = match signs::evident_schema(text) {
        Some(kind) if !signs::names_other_files(text, kind) => Recognised::of_kind(kind, None),
        None if is_code && !(expected && text.contains("<?xml")) => return other(),
        None if !expected && !signs::has_known_namespace(text) => return other(),
        _ => match XmlFile::parse(source.clone()) {
            Ok(xml) => of_document(tree.insert(xml).document(), named, files, options),
            Err(finding) => ill_formed(&source, *finding, expected),
        },
    };
    if recognised.kind != FileKind::Unknown {
        recognised
            .findings
            .extend(Finding::guessed_encoding(&source));
        files.hold(file, source, tree);
    }
    recognised
}

/// A file that might be a schema and cannot be read is an error. Any other is only skipped.
fn unreadable(path: &Path, cause: &Unreadable, expected: bool) -> Finding {
    let finding = Finding::unreadable(path, cause);
    if expected || (matches!(cause, Unreadable::Io(_)) && paths::has_extension(path, &["xml"])) {
        return finding;
    }
    let message = format!("skipped: {}", finding.message);
    let help = format!("if it is a schema or a template, {}", finding.help);
    let note = rules::FILE_SKIPPED.in_file(path, message, help);
    note.case("unreadable")
}

fn ill_formed(source: &Source, fault: Finding, expected: bool) -> Recognised {
    let is_xsd = paths::has_extension(&source.path, &["xsd"]);
    let kind = signs::kind_by_signs(&source.text).or(is_xsd.then_some(FileKind::Xsd));
    let is_page = paths::has_extension(&source.path, &PAGES);
    if !expected && (is_page || kind.is_none()) {
        return Recognised::of_kind(FileKind::Unknown, None);
    }
    Recognised::of_kind(kind.unwrap_or(FileKind::Unknown), [fault])
}

fn of_document(document: &Document, named: bool, files: &Files, options: &Options) -> Recognised {
    let root = document.root();
    let is_stylesheet = root.is_some_and(|root| XSLT.contains(&root.namespace()));
    let is_expected = named || paths::has_extension(&document.source.path, &["xdr"]);
    if is_stylesheet && !is_expected {
        return Recognised::of_kind(FileKind::Unknown, None);
    }
    let is_root = |test: fn(Node) -> bool| !document.has_several_roots() && root.is_some_and(test);
    let is_meant_as_xsd = paths::has_extension(&document.source.path, &["xsd"])
        && document.top().elements().any(|it| it.is(ns::XSD, "schema"));
    let mut schemas = schemas(document.top());
    let has_xdr = |schemas: &[Node]| schemas.iter().any(|it| xdr::is_schema(*it));

    let mut recognised = Recognised::of_kind(FileKind::Unknown, None);
    if is_root(xdr::is_schema) {
        recognised.kind = FileKind::Xdr;
    } else if is_meant_as_xsd || is_root(schema::is_schema) {
        recognised.kind = FileKind::Xsd;
    } else if let Some(template) = Template::read(document, options, &mut recognised.findings) {
        template.keep_mappings(&mut schemas, &mut recognised.findings);
        recognised.kind = template.kind;
        recognised.template = Some(template);
        recognised.has_inline_xdr = has_xdr(&schemas);
    } else if has_xdr(&schemas) {
        recognised.kind = FileKind::Data;
    } else {
        let finding = near_miss(document).or_else(|| not_a_schema(document, is_expected));
        return Recognised::of_kind(FileKind::Unknown, finding);
    }
    for schema in &schemas {
        let id = template::inline_id(*schema);
        recognised.inline_ids.extend(id.map(String::from));
        recognised.links.extend(files.links(*schema));
    }
    recognised.links_from_mapping =
        !recognised.links.is_empty() && document.source.text.contains(ns::XML_SQL);
    recognised
}

/// The finding for XML that is neither schema nor template. In a folder, only a `.xsd` gets one.
fn not_a_schema(document: &Document, is_expected: bool) -> Option<Finding> {
    let path = &document.source.path;
    let level = if is_expected {
        Level::Error
    } else if paths::has_extension(path, &["xsd"]) {
        Level::Warning
    } else {
        return None;
    };
    let help = format!(
        "an XDR schema is a <Schema> in {}, and an XSD a <schema> in {}",
        ns::XDR,
        ns::XSD
    );
    let finding = match document.root() {
        Some(root) => {
            let message = format!("the file is not a schema: its root is <{}>", root.local());
            let finding = rules::NOT_A_SCHEMA.at(&root.span(), message, help);
            finding.about([root.local()]).case("other-root")
        }
        None => {
            let message = "the file is not a schema: it holds no XML element";
            let finding = rules::NOT_A_SCHEMA.in_file(path, message, help);
            finding.case("no-element")
        }
    };
    Some(finding.at_level(level))
}

fn near_miss(document: &Document) -> Option<Finding> {
    /// A typo in a namespace shows on the first of its elements.
    const LOOKED_AT: usize = 100;
    let is_key_element =
        |node: &Node| ["Schema", "schema", "xpath-query", "query", "sync"].contains(&node.local());
    let key_elements = document.top().descendants().filter(is_key_element);
    for node in key_elements.take(LOOKED_AT) {
        let written = node.namespace();
        let Some(meant) = ns::near_miss(written) else {
            continue;
        };
        let name = node.local();
        let message = format!(
            "<{name}> is in the namespace {written}, which is almost but not quite {meant}"
        );
        let help = format!("write {meant}; namespaces must match exactly");
        let finding = rules::NOT_A_SCHEMA.at(&node.span(), message, help);
        return Some(finding.about([name, written]).case("near-miss"));
    }
    None
}
