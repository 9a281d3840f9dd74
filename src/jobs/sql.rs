//! Requests about one schema.

use std::path::{Path, PathBuf};

use super::run::Run;
use crate::database::values::SqlValue;
use crate::database::{Ident, Relation};
use crate::diagnostics::{FileKind, FileReport, Finding, Level, Refusal, Translation, rules};
use crate::input::paths::xsd_path;
use crate::options::Options;
use crate::query::run::{self, Database};
use crate::query::sql::{Style, plan, warnings};
use crate::query::xpath::Query;
use crate::schema::Mapping;
use crate::site::Site;
use crate::site::flag_queries::FlagQueries;
use crate::types::SqlType;
use crate::verify::DataFiles;

/// The T-SQL for one XPath query under a schema of either dialect.
///
/// The statement comes from a model of SQLXML that is built on Microsoft's documentation. It is
/// not, byte for byte, what SQLXML sends.
///
/// ```
/// let schema = "samples/schemas/orders.xdr".as_ref();
/// let sql = xdr2xsd::sql(schema, "/Order[@Total > 100]", &Default::default())?;
/// assert!(sql.text.contains("FOR XML EXPLICIT"));
///
/// let refusal = xdr2xsd::sql(schema, "//Order", &Default::default()).unwrap_err();
/// assert_eq!(refusal.findings[0].rule, "query-refused");
/// # Ok::<(), xdr2xsd::Refusal>(())
/// ```
pub fn sql(schema: &Path, xpath: &str, options: &Options) -> Result<Translation, Refusal> {
    let mut findings = Vec::new();
    let query = Query::user(xpath, None, options);
    let mapping = read_mapping(schema, options, &mut findings);
    let text = mapping.and_then(|mapping| translate(&mapping, &query, options, &mut findings));
    let Some(text) = text else {
        return Err(Refusal { findings });
    };
    // There is a statement, so what is wrong elsewhere in the schema is a warning about it.
    for finding in &mut findings {
        finding.level = finding.level.min(Level::Warning);
    }
    Ok(Translation { text, findings })
}

/// The XML that a query returns for some rows, or the server's error. The tables all have the same
/// `columns`, each a name and a SQL type. `None` if any of the input is unusable.
///
/// It lets the evidence tests check the evaluator behind examples, and is not part of the API.
#[doc(hidden)]
pub fn evaluate(
    schema: &Path,
    xpath: &str,
    columns: &[(&str, &str)],
    tables: &[(&str, Vec<Vec<Option<String>>>)],
) -> Option<Result<String, String>> {
    let mut database = Database::default();
    for (name, rows) in tables {
        let table = Relation::new(None, Ident::new(*name));
        database.table(&table).resize(rows.len(), Vec::new());
        for (at, (column, sql_type)) in columns.iter().enumerate() {
            let column = Ident::new(*column);
            let sql_type = SqlType::parse(sql_type)?;
            for (row, cells) in database.table(&table).iter_mut().zip(rows) {
                if let Some(text) = cells.get(at)? {
                    row.push((column.clone(), SqlValue::parse(text, &sql_type).ok()?));
                }
            }
            database.types.push((table.clone(), column, sql_type));
        }
    }
    let options = Options::default();
    let mapping = read_mapping(schema, &options, &mut Vec::new())?;
    let query = Query::user(xpath, None, &options);
    let output = run::run(&plan(&mapping.view, &query).statement.ok()?, &database);
    Some(output.map(|it| it.xml).map_err(|it| it.to_string()))
}

/// The first schema of a file, taken for a mapping.
pub(super) fn read_mapping(
    path: &Path,
    options: &Options,
    findings: &mut Vec<Finding>,
) -> Option<Mapping> {
    with_file(path, options, findings, |run, report| {
        let subject = run.read_whole(&(0, None), report)?;
        Some(subject.into_mapping(&mut report.findings)?.mapping)
    })
}

fn translate(
    mapping: &Mapping,
    query: &Query,
    options: &Options,
    findings: &mut Vec<Finding>,
) -> Option<String> {
    let view = &mapping.view;
    let translated = plan(view, query).statement.and_then(|statement| {
        let warnings = warnings(view, query, &statement, options.catalog.as_ref());
        Ok((statement.print(Style::Full)?, warnings))
    });
    let refuse = |refused| findings.insert(0, query.refusal(&refused));
    let (text, warnings) = translated.map_err(refuse).ok()?;
    let remarks = mapping.remarks().into_iter();
    findings.extend(remarks.filter(|remark| remark.level >= Level::Warning));
    findings.extend(warnings);
    Some(text)
}

/// The file name that a schema's XSD gets: `.xdr` or `.xml` becomes `.xsd`, and any other name
/// gains it.
///
/// ```
/// use std::path::Path;
///
/// assert_eq!(xdr2xsd::xsd_name(Path::new("old/Orders.XML")), Path::new("Orders.xsd"));
/// ```
pub fn xsd_name(schema: &Path) -> PathBuf {
    xsd_path(schema.file_name().unwrap_or_default().as_ref())
}

/// Runs `work` on one named file, unless that is plainly no schema.
pub(super) fn with_file<T>(
    path: &Path,
    options: &Options,
    findings: &mut Vec<Finding>,
    work: impl FnOnce(&Run, &mut FileReport) -> Option<T>,
) -> Option<T> {
    let no_schema = |cause: &str| {
        let message = format!("this is not a schema: {cause}");
        rules::NOT_A_SCHEMA.in_file(path, message, "name an XDR or XSD file")
    };
    if path.is_dir() {
        findings.push(no_schema("it is a folder").case("folder"));
        return None;
    }
    let site = Site::of_file(path, options);
    let (site, flags) = match (site, FlagQueries::new(options, true)) {
        (Ok(site), Ok(flags)) => (site, flags),
        (Err(error), _) | (_, Err(error)) => {
            let finding = rules::UNREADABLE_FILE.in_file(path, error.to_string(), "check the path");
            findings.push(finding.case("path"));
            return None;
        }
    };
    let mut report = site.report(0);
    let found = &mut report.findings;
    if matches!(report.kind, FileKind::Code | FileKind::Queries) {
        found.push(no_schema("it holds code or queries").case("code-or-queries"));
    }
    // A template's other references do not matter here.
    found.retain(|finding| finding.rule != rules::UNRESOLVED_SCHEMA.id);
    let result = if found.iter().any(Finding::is_error) {
        None
    } else {
        let run = Run::new(&site, &flags, DataFiles::NONE, options);
        work(&run, &mut report)
    };
    findings.append(&mut report.findings);
    result
}
