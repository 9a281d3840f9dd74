//! The two requests about typed XML, from files to text.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::diagnostics::{Finding, Refusal, Translation, rules};
use crate::input::paths;
use crate::input::source::Source;
use crate::input::xml::{Document, ns};
use crate::options::Options;
use crate::schema::xsd::Schema;
use crate::schema::{Entries, Files, xsd};
use crate::typed_xml::collection::CollectionName;
use crate::typed_xml::xquery::ColumnType;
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
        let schema = match &column.schema {
            Some(path) => Some(load(path, options, findings)?.schema),
            None => None,
        };
        let source = match &column.document {
            Some(path) => Some(noted(
                Source::read(path).map_err(|cause| Finding::unreadable(path, &cause).into()),
                findings,
            )?),
            None => None,
        };
        findings.extend(source.iter().filter_map(Finding::encoding_doubt));
        let value = noted(
            source.as_ref().map(Document::parse_fragment).transpose(),
            findings,
        )?;
        let declared = schema.as_ref().map_or(
            ColumnType::Untyped,
            if column.single_root {
                ColumnType::Document
            } else {
                ColumnType::Content
            },
        );
        noted(
            xquery::answer(expression, declared, value.as_ref(), options, findings),
            findings,
        )
    })
}

/// Gives `CREATE XML SCHEMA COLLECTION` for a schema in XSD or XDR and the files that it imports.
///
/// What the server would refuse is an error, and what it would narrow is a warning.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let schema = folder.path().join("note.xsd");
/// std::fs::write(&schema, r#"<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="Note"/></schema>"#)?;
/// let script = xdr2xsd::collection(&schema, &"dbo.Notes".parse()?, &xdr2xsd::Options::default())?;
/// assert!(script.text.starts_with("CREATE XML SCHEMA COLLECTION dbo.Notes AS N'"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn collection(
    path: &Path,
    name: &CollectionName,
    options: &Options,
) -> Result<Translation, Refusal> {
    request(|findings| {
        let Loaded { schema, sources } = load(path, options, findings)?;
        let mut texts = Vec::new();
        // What is imported comes before what imports it.
        for source in sources.iter().rev() {
            let document = noted(Document::parse(source), findings)?;
            let root = document.root()?;
            findings.append(&mut collection::check(root, &schema));
            texts.push(&source.text[root.extent().range()]);
        }
        let is_as_given = paths::fold(&sources[0].path) == paths::fold(path);
        if is_as_given && !findings.iter().any(Finding::is_error) {
            let document = noted(Document::parse(&sources[0]), findings)?;
            let root = document.root()?;
            xsd::compile(root, &Files::default().parts(root, None), findings);
        }
        Some(collection::script(name, &texts))
    })
}

/// A schema with the XSD text of each of its files, the given one first.
struct Loaded {
    schema: Schema,
    sources: Vec<Arc<Source>>,
}

fn load(path: &Path, options: &Options, findings: &mut Vec<Finding>) -> Option<Loaded> {
    let Some(mut first) = super::sql::xsd_source(path, options, findings) else {
        if !findings.iter().any(Finding::is_error) {
            findings.push(rules::NOT_A_SCHEMA.in_file(
                path,
                "this file holds no schema",
                "name an XDR or XSD file",
            ));
        }
        return None;
    };
    let converted = paths::fold(&first.path) != paths::fold(path);
    if converted {
        // No file has these lines, so findings should not name one.
        first = Source::from_text(
            &format!("<XSD of {}>", paths::display(path)),
            first.text.as_str(),
        );
    }
    let document = noted(Document::parse(&first), findings)?;
    let root = document.root()?;
    if converted
        && root
            .elements()
            .any(|child| child.is(ns::XSD, "import") && child.value("schemaLocation").is_some())
    {
        let message = "this XDR links to others, so its XSD is several files";
        findings.push(rules::UNRESOLVED_SCHEMA.in_file(
            path,
            message,
            "run xdr2xsd convert, and name the XSD instead",
        ));
        return None;
    }

    let files = Files::default();
    let parts = files.parts(root, None);
    let mut sources = vec![Arc::clone(&first)];
    for source in parts.all.iter().map(|part| part.library.source()) {
        if !sources.iter().any(|known| known.path == source.path) {
            sources.push(Arc::clone(source));
        }
    }
    findings.extend(document.flaw().filter(|_| !converted));
    // Only the reader's errors count: its warnings are about the view, which a collection does not
    // have.
    let mut said = Vec::new();
    let Some(schema) = xsd::read(root, &parts, Entries::All, &mut said) else {
        // Where both object, as to xsd:redefine, the collection's advice is the one to follow.
        let refused = collection::check_markup(root);
        said.retain(|finding| {
            finding.is_error()
                && refused
                    .iter()
                    .all(|other| other.location != finding.location)
        });
        findings.extend(refused.into_iter().chain(said));
        return None;
    };

    Some(Loaded { schema, sources })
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
