//! Requests about one schema.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::run::Run;
use crate::diagnostics::{FileKind, FileReport, Finding, Level, Refusal, Translation, rules};
use crate::input::paths::xsd_path;
use crate::input::source::Source;
use crate::options::Options;
use crate::query::sql::Style;
use crate::query::xpath::Query;
use crate::site::Site;
use crate::site::flag_queries::FlagQueries;

/// The T-SQL for one XPath query under a schema of either dialect.
///
/// The statement comes from a model of SQLXML that is built on Microsoft's documentation. It is not, byte for byte,
/// what SQLXML sends.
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
    let text = with_file(schema, options, &mut findings, |run, at, report| {
        let (item, query) = (&run.site.files[at], Query::user(xpath, None, options));
        let source = item.source(&mut report.findings)?;
        let document = run.parse(&source, report)?;
        let Some(&root) = item.schemas(&document).first() else {
            report.findings.push(rules::NOT_A_SCHEMA.in_file(
                schema,
                "this template holds no schema",
                "name the schema that it uses",
            ));
            return None;
        };
        let subject = run.as_mapping(run.read(item, root, report)?, &mut report.findings)?;
        let text = crate::query::sql::plan(&subject.mapping.view, &query)
            .statement
            .and_then(|statement| statement.print(Style::Full));
        text.map_err(|refused| report.findings.insert(0, query.refusal(&refused)))
            .ok()
    });
    match text {
        Some(text) => Ok(Translation {
            text,
            findings: findings
                .into_iter()
                .filter(|finding| finding.level < Level::Error)
                .collect(),
        }),
        None => Err(Refusal { findings }),
    }
}

/// The file name that a schema's XSD gets: `.xdr` or `.xml` becomes `.xsd`, and any other name gains it.
///
/// ```
/// use std::path::Path;
///
/// assert_eq!(xdr2xsd::xsd_name(Path::new("old/Orders.XML")), Path::new("Orders.xsd"));
/// ```
pub fn xsd_name(schema: &Path) -> PathBuf {
    xsd_path(schema.file_name().unwrap_or_default().as_ref())
}

/// The XSD text of a schema file: its own, or that of its conversion.
pub(super) fn xsd_source(
    path: &Path,
    options: &Options,
    findings: &mut Vec<Finding>,
) -> Option<Arc<Source>> {
    with_file(path, options, findings, |run, at, report| {
        match run.site.files[at].kind() {
            FileKind::Xsd => run.site.files[at].source(&mut report.findings),
            _ => Source::decode(&xsd_path(path), run.xsd_text(at, report)?.into_bytes()).ok(),
        }
    })
}

/// Runs `work` on one named file, unless that is plainly no schema.
pub(super) fn with_file<T>(
    path: &Path,
    options: &Options,
    findings: &mut Vec<Finding>,
    work: impl FnOnce(&Run, usize, &mut FileReport) -> Option<T>,
) -> Option<T> {
    let no_schema = |cause: &str| {
        rules::NOT_A_SCHEMA.in_file(
            path,
            format!("this is no schema: {cause}"),
            "name an XDR or XSD file",
        )
    };
    if path.is_dir() {
        findings.push(no_schema("it is a folder"));
        return None;
    }
    let surveyed = Site::survey(&[path], None, options)
        .and_then(|site| Ok((site, FlagQueries::new(options, true)?)));
    let (site, flags) = surveyed
        .map_err(|error| {
            findings.push(rules::UNREADABLE_FILE.in_file(path, error.to_string(), "check the path"))
        })
        .ok()?;
    let mut report = site.report(0);
    if matches!(report.kind, FileKind::Code | FileKind::Queries) {
        report.findings.push(no_schema("it holds code or queries"));
    }
    // A link out of the folder stops only a conversion, which has to write the linked schema's XSD too.
    report
        .findings
        .retain(|finding| finding.rule != rules::UNRESOLVED_SCHEMA.id);
    let sound = !report.findings.iter().any(Finding::is_error);
    let result = sound
        .then(|| {
            work(
                &Run {
                    site: &site,
                    flags: &flags,
                    options,
                },
                0,
                &mut report,
            )
        })
        .flatten();
    findings.append(&mut report.findings);
    result
}
