//! The `audit` job.

use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};

use super::run::{Run, Subject, standalone};
use super::{Ticker, assemble};
use crate::audit::{self, Audit, Code};
use crate::diagnostics::{Error, FileKind, FileReport, Job, Level, Readiness, Report, rules};
use crate::input::paths;
use crate::input::paths::xsd_path;
use crate::input::source::Source;
use crate::options::Options;
use crate::query::sql;
use crate::schema::Model;
use crate::site::flag_queries::FlagQueries;
use crate::site::outputs::{Outputs, output_name};
use crate::site::{Site, SiteFile, parallel};
use crate::typed_xml::collection;
use crate::verify;

/// Lists what an upgrade will break in the schemas, templates and code under `paths`. It writes nothing.
///
/// ```
/// let report = xdr2xsd::audit(&["samples"], &Default::default())?;
/// assert!(!report.has_errors());
/// assert!(report.findings().any(|finding| finding.rule == "versioned-progid"));
/// # Ok::<(), xdr2xsd::Error>(())
/// ```
pub fn audit(paths: &[impl AsRef<Path>], options: &Options) -> Result<Report, Error> {
    let mut site = Site::survey(paths, None, options)?;
    let bulk_loaded = scan_code(&mut site);
    let flags = FlagQueries::new(options, false)?;
    let run = Run::new(&site, &flags, options);
    let files = &site.files;
    let outputs = Outputs::new(&site, output_name);
    let telling = |item: &SiteFile| {
        !matches!(item.kind(), FileKind::Unknown | FileKind::Code)
            || !item.recognised.findings.is_empty()
            || !item.uses.is_empty()
            || item.named
    };
    let reported: Vec<_> = (0..files.len()).filter(|at| telling(&files[*at])).collect();
    if let Some(path) = paths
        .first()
        .filter(|_| reported.is_empty() && files.iter().all(|item| item.kind() != FileKind::Code))
    {
        return Err(Error::path(
            path.as_ref(),
            "there is no schema, template or code here",
        ));
    }
    let files = Ticker::new(options, reported.len()).each(reported, |at| {
        let (item, mut report) = (&files[at], site.report(at));
        if item.is_sound()
            && !matches!(
                report.kind,
                FileKind::Code | FileKind::Queries | FileKind::Unknown
            )
        {
            file(&run, item, bulk_loaded.contains(&at), &mut report);
        }
        report.findings.extend(
            outputs.paths[at]
                .as_ref()
                .and_then(|output| outputs.rival(at, output)),
        );
        // Converting carries these faults over with a warning. Here they are what the user came to find.
        let faults = [
            &rules::JOIN_MISMATCH,
            &rules::MISSING_JOIN,
            &rules::NO_TABLE,
            &rules::ANNOTATION_CONFLICT,
        ];
        for finding in report
            .findings
            .iter_mut()
            .filter(|finding| faults.iter().any(|rule| rule.id == finding.rule))
        {
            finding.level = Level::Error;
        }
        let holds_schema = matches!(report.kind, FileKind::Xdr | FileKind::Xsd | FileKind::Data)
            || !item.recognised.inline_ids.is_empty();
        report.readiness = holds_schema.then(|| Readiness::of(&report.findings));
        report
    });
    Ok(assemble(
        Job::Audit,
        &site,
        files
            .into_iter()
            .map(|(_, file)| file)
            .chain(flags.leftovers())
            .collect(),
        options,
    ))
}

/// Checks the code files and connects them to the schemas that they name. Returns the schemas that are bulk loaded.
fn scan_code(site: &mut Site) -> FxHashSet<usize> {
    let file_name = |path: &str| {
        paths::segments(path)
            .next_back()
            .unwrap_or_default()
            .to_lowercase()
    };
    let schemas = site
        .files
        .iter()
        .filter(|item| matches!(item.kind(), FileKind::Xdr | FileKind::Xsd));
    let names: FxHashSet<_> = schemas
        .map(|item| file_name(&paths::display(&item.path)))
        .collect();
    let scan = |at: usize| {
        let (item, mut resolved) = (&site.files[at], FxHashMap::default());
        let Code {
            mut findings,
            mentions,
            bulk_loads,
        } = match Source::read(&item.path) {
            Ok(source) => Code::scan(&source, &names),
            Err(cause) => {
                let note = rules::FILE_SKIPPED.in_file(
                    &item.path,
                    format!("not searched: {cause}"),
                    "search it by other means",
                );
                return (at, vec![note], Vec::new(), false);
            }
        };
        for (written, span) in mentions {
            let find = || {
                if names.contains(&file_name(&written)) {
                    site.by_tail(&written)
                } else {
                    Vec::new()
                }
            };
            let targets: &Vec<usize> = resolved.entry(written.clone()).or_insert_with(find);
            if targets
                .iter()
                .any(|at| site.files[*at].kind() == FileKind::Xdr)
                || (paths::has_extension(written.as_ref(), &["xdr"])
                    && audit::looks_like_path(&span))
            {
                findings.push(audit::xdr_reference(&written, &span));
            }
        }
        let mut targets: Vec<_> = resolved.into_values().flatten().collect();
        targets.sort_unstable();
        (at, findings, targets, bulk_loads)
    };
    let code = (0..site.files.len())
        .filter(|at| site.files[*at].kind() == FileKind::Code)
        .collect();
    let mut bulk_loaded = FxHashSet::default();
    for (at, findings, targets, bulk_loads) in parallel(code, scan) {
        site.files[at].recognised.findings.extend(findings);
        targets.iter().for_each(|target| site.connect(at, *target));
        bulk_loaded.extend(targets.into_iter().filter(|_| bulk_loads));
    }
    bulk_loaded
}

fn file(run: &Run, item: &SiteFile, bulk_loaded: bool, report: &mut FileReport) -> Option<()> {
    let source = item.source(&mut report.findings)?;
    let document = run.parse(&source, report)?;
    if item.is_template() {
        report.findings.extend(audit::for_xml_xmldata(&source));
    }
    for root in item.schemas(&document) {
        let subject = run.read(item, root, report);
        let Some(subject) = subject.and_then(|read| {
            if bulk_loaded {
                run.as_mapping(read, &mut report.findings)
            } else {
                Some(read)
            }
        }) else {
            continue;
        };
        let checks = Audit::new(
            &subject.mapping,
            &subject.usage,
            run.options.catalog.as_ref(),
            bulk_loaded,
        );
        report.findings.extend(checks.run());
        match subject.mapping.model {
            Model::Xsd(_) => xsd(run, &subject, report),
            Model::Xdr(_) => _ = xdr(run, item, subject, &source, report),
        }
    }
    Some(())
}

fn xsd(run: &Run, subject: &Subject, report: &mut FileReport) {
    let mapping = &subject.mapping;
    report.findings.extend(mapping.remarks());
    let refusals = subject
        .queries
        .iter()
        .filter_map(|query| Some(query.refusal(&sql::plan(&mapping.view, query).statement.err()?)));
    report.findings.extend(refusals);
    if let (Model::Xsd(schema), true) = (&mapping.model, run.options.typed_xml) {
        report
            .findings
            .extend(collection::check(subject.root, schema));
    }
    if run.options.outlines && subject.is_mapping {
        report
            .outline
            .get_or_insert_with(|| verify::outline(&mapping.view));
    }
}

/// Converts in memory, to learn what converting would find. No finding may point into that XSD, which no one can open.
fn xdr(
    run: &Run,
    item: &SiteFile,
    subject: Subject,
    source: &Source,
    report: &mut FileReport,
) -> Option<()> {
    let converted = run.convert(item, subject, &mut report.findings)?;
    let (output, first) = (xsd_path(&item.path), report.findings.len());
    run.read_back(
        &converted,
        &item.path,
        &output,
        standalone(&converted.xsd, source),
        report,
        |root, model, report| {
            if let (Model::Xsd(schema), true) = (&model, run.options.typed_xml) {
                report.findings.extend(audit::retrace(
                    collection::check(root, schema),
                    root,
                    converted.subject.root,
                ));
            }
            run.compare_converted(&converted, model, report);
        },
    );
    report.findings[first..]
        .iter_mut()
        .for_each(|finding| finding.related = None);
    Some(())
}
