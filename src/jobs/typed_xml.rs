//! The two requests about typed XML, from files to text.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use itertools::Itertools;

use super::sql::with_file;
use super::xsd_maker::XsdMaker;
use crate::diagnostics::{FileKind, Finding, Refusal, Translation, rules};
use crate::input::paths;
use crate::input::source::Source;
use crate::input::xml::{Document, Node, ns};
use crate::options::Options;
use crate::schema::xsd::Schema;
use crate::schema::{Entries, Files, Parts, xsd};
use crate::typed_xml::collection::CollectionName;
use crate::typed_xml::xquery::TypedColumn;
use crate::typed_xml::{collection, xquery};

/// The `xml` column that an XQuery expression is asked of. The default is untyped and empty.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct XmlColumn {
    /// The schema that types it, in XSD or XDR.
    pub schema: Option<PathBuf>,
    /// A value of the column, which may have several roots.
    pub document: Option<PathBuf>,
    /// Whether it is declared `xml(DOCUMENT ...)`, and so holds one root. Only a typed column can
    /// be.
    pub single_root: bool,
}

/// Checks an expression by SQL Server's type rules, and gives its result as XML text.
///
/// With a schema and no document it gives the static type instead, such as `xs:short?`.
///
/// ```
/// use xdr2xsd::{Options, XmlColumn, xquery};
///
/// let column = XmlColumn::default();
/// let options = Options::default();
/// assert_eq!(xquery("xs:byte(12.9) cast as xs:double?", &column, &options)?.text, "12");
///
/// let refusal = xquery("/Order cast as xs:int?", &column, &options).unwrap_err();
/// assert_eq!(refusal.findings[0].help, "pick one: (/Order)[1]");
/// # Ok::<(), xdr2xsd::Refusal>(())
/// ```
pub fn xquery(
    expression: &str,
    column: &XmlColumn,
    options: &Options,
) -> Result<Translation, Refusal> {
    request(|findings| {
        let type_column = |schema, roots: &[Node], parts: &Parts, findings: &mut Vec<_>| {
            let compile = |_| xsd::compiled(roots[0], parts);
            let compiled = column.document.as_ref().map(compile).transpose();
            Some(TypedColumn {
                schema,
                compiled: noted(compiled, findings)?,
                single_root: column.single_root,
            })
        };
        let typed = match &column.schema {
            Some(path) => Some(load(&[path], options, findings, type_column)?),
            None => None,
        };
        let read =
            |path| Source::read(path).map_err(|cause| Finding::unreadable(path, &cause).into());
        let source = noted(column.document.as_deref().map(read).transpose(), findings)?;
        findings.extend(source.iter().filter_map(Finding::guessed_encoding));
        let value = source.as_ref().map(Document::parse_fragment);
        let value = noted(value.transpose(), findings)?;
        let typed = typed.as_ref();
        let answer = xquery::answer(expression, typed, value.as_ref(), options, findings);
        noted(answer, findings)
    })
}

/// Gives `CREATE XML SCHEMA COLLECTION` for a schema in XSD or XDR and the files that it imports.
///
/// What the server would refuse is an error, and what it would narrow is a warning.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let schema = folder.path().join("note.xsd");
/// let xsd = r#"<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="Note"/></schema>"#;
/// std::fs::write(&schema, xsd)?;
/// let script = xdr2xsd::collection(&schema, &"dbo.Notes".parse()?, &xdr2xsd::Options::default())?;
/// assert!(script.text.starts_with("CREATE XML SCHEMA COLLECTION dbo.Notes AS N'"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn collection(
    path: &Path,
    name: &CollectionName,
    options: &Options,
) -> Result<Translation, Refusal> {
    collection_of(&[path], name, options)
}

/// As [`collection`](fn@collection), for several schemas. They may import each other by namespace
/// alone.
pub fn collection_of(
    paths: &[impl AsRef<Path>],
    name: &CollectionName,
    options: &Options,
) -> Result<Translation, Refusal> {
    request(|findings| {
        let script = |schema, roots: &[Node], parts: &Parts, findings: &mut Vec<_>| {
            findings.append(&mut collection::check(roots, &schema));
            if !findings.iter().any(Finding::is_error) {
                xsd::check_patterns(&schema, findings);
                xsd::compile(roots[0], parts, findings);
            }
            Some(collection::script(name, roots))
        };
        load(paths, options, findings, script)
    })
}

/// Reads the schemas at `paths` and the files that they import as one schema. Hands that to `work`
/// with the `xsd:schema` element of each file, starting with the first that was given.
fn load<T>(
    paths: &[impl AsRef<Path>],
    options: &Options,
    findings: &mut Vec<Finding>,
    work: impl FnOnce(Schema, &[Node], &Parts, &mut Vec<Finding>) -> Option<T>,
) -> Option<T> {
    let files = Files::default();
    let mut sources = Vec::new();
    for path in paths {
        let source = as_xsd(path.as_ref(), options, findings)?;
        files.insert(Arc::clone(&source));
        sources.push(source);
    }
    let Some((first, others)) = sources.split_first() else {
        findings.push(no_schema(Path::new("<schemas>"), "no schema was named"));
        return None;
    };
    let document = noted(Document::parse(first), findings)?;
    findings.extend(document.flaw());
    let root = document.root()?;
    let parts = &files.parts_with(root, others);
    let libraries = parts.all.iter().map(|part| &part.library);
    let mut roots = vec![root];
    for library in libraries.unique_by(|library| library.file) {
        roots.push(library.root.node());
    }
    // Only the reader's errors count: its warnings are about the view, which a collection does not
    // have.
    let mut said = Vec::new();
    let Some(schema) = xsd::read(root, parts, Entries::All, &mut said) else {
        ask_for_imports(&roots, &mut said);
        // Where both object, as to xsd:redefine, the collection's advice is the one to follow.
        let refused = roots.into_iter().flat_map(collection::check_markup);
        let refused = refused.collect_vec();
        let places = refused.iter().map(|other| &other.location).collect_vec();
        said.retain(|finding| finding.is_error() && !places.contains(&&finding.location));
        findings.extend(refused.into_iter().chain(said));
        return None;
    };
    work(schema, &roots, parts, findings)
}

/// Rewords the help of each reference into a namespace that is imported, but has no file here.
fn ask_for_imports<'a>(roots: &[Node<'a>], findings: &mut [Finding]) {
    let target = |root: &Node<'a>| root.value("targetNamespace");
    let targets = roots.iter().filter_map(target).collect_vec();
    let children = roots.iter().flat_map(|root| root.elements());
    let imports = children.filter(|child| child.is(ns::XSD, "import"));
    let imported = imports.filter_map(|import| import.value("namespace"));
    for missing in imported.filter(|namespace| !targets.contains(namespace)) {
        let braced = format!("{{{missing}}}");
        for finding in findings.iter_mut() {
            if finding.rule == rules::DANGLING_REFERENCE.id && finding.message.contains(&braced) {
                finding.help = format!(
                    "give the import of {missing} a schemaLocation, or pass its file to collection too"
                );
            }
        }
    }
}

/// The text of an XSD, or of the XSD that an XDR converts to.
fn as_xsd(path: &Path, options: &Options, findings: &mut Vec<Finding>) -> Option<Arc<Source>> {
    let source = with_file(path, options, findings, |run, report| {
        let item = &run.site.files[0];
        if item.kind() == FileKind::Xsd {
            return item.source(&mut report.findings);
        }
        let converted = XsdMaker::new(run, None).convert_all(item, report)?;
        let first = converted.into_iter().next()?;
        report.findings.extend(first.subject.remarks());
        // No file has these lines, so findings should not name one.
        let label = format!("<XSD of {}>", paths::display(path));
        let source = Source::from_text(&label, first.xsd);
        let document = noted(Document::parse(&source), &mut report.findings)?;
        let is_link = |it: Node| it.is(ns::XSD, "import") && it.value("schemaLocation").is_some();
        if document.root()?.elements().any(is_link) {
            let message = "this XDR links to others, so its XSD is several files";
            let help = "run xdr2xsd convert, and name the XSD instead";
            let finding = rules::UNRESOLVED_SCHEMA.in_file(path, message, help);
            report.findings.push(finding);
            return None;
        }
        Some(Arc::clone(&source))
    });
    if source.is_none() && !findings.iter().any(Finding::is_error) {
        findings.push(no_schema(path, "this file holds no schema"));
    }
    source
}

fn no_schema(path: &Path, message: &str) -> Finding {
    rules::NOT_A_SCHEMA.in_file(path, message, "name an XDR or XSD file")
}

/// Runs a job that gives `None` only after it has added an error.
fn request(job: impl FnOnce(&mut Vec<Finding>) -> Option<String>) -> Result<Translation, Refusal> {
    let mut findings = Vec::new();
    match job(&mut findings) {
        Some(text) if !findings.iter().any(Finding::is_error) => Ok(Translation { text, findings }),
        _ => Err(Refusal { findings }),
    }
}

fn noted<T>(result: Result<T, Box<Finding>>, findings: &mut Vec<Finding>) -> Option<T> {
    result.map_err(|finding| findings.push(*finding)).ok()
}
