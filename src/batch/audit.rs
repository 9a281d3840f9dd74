//! The `audit` job.

use std::path::Path;

use super::estate::Estate;
use super::migrate::{Run, standalone, xsd_path};
use super::queries::FlagQueries;
use super::sniff::schemas;
use super::{Error, Ticker, finish};
use crate::options::Options;
use crate::outcome::{FileKind, FileReport, Job, Readiness, Report};
use crate::rules::{self, Level};

/// Lists what an upgrade will break in the schemas, templates and code under `paths`. It writes nothing.
///
/// ```
/// let report = xdr2xsd::audit(&["samples"], &Default::default())?;
/// assert!(!report.has_errors());
/// # Ok::<(), xdr2xsd::Error>(())
/// ```
pub fn audit(paths: &[impl AsRef<Path>], options: &Options) -> Result<Report, Error> {
    let estate = Estate::survey(paths, None, options)?;
    let flags = FlagQueries::new(options, false)?;
    let run = Run { estate: &estate, flags: &flags, options };
    let items = &estate.items;
    let reported: Vec<_> = (0..items.len())
        .filter(|at| items[*at].kind() != FileKind::Unknown || !items[*at].sniffed.findings.is_empty())
        .collect();
    let files = Ticker::new(options, reported.len()).each(reported, |at| {
        let mut report = estate.report(at);
        if items[at].is_sound() && !matches!(report.kind, FileKind::Code | FileKind::Queries | FileKind::Unknown) {
            file(&run, at, &mut report);
        }
        let faults = [&rules::JOIN_MISMATCH, &rules::MISSING_JOIN, &rules::NO_TABLE, &rules::ANNOTATION_CONFLICT];
        for finding in report.findings.iter_mut().filter(|finding| faults.iter().any(|rule| rule.id == finding.rule)) {
            finding.level = Level::Error;
        }
        report.readiness = matches!(report.kind, FileKind::Xdr | FileKind::Xsd | FileKind::Data)
            .then(|| Readiness::of(&report.findings));
        report
    });
    Ok(finish(Job::Audit, files.into_iter().map(|(_, file)| file).chain(flags.leftovers()).collect(), options))
}

fn file(run: &Run, at: usize, report: &mut FileReport) -> Option<()> {
    let item = &run.estate.items[at];
    let source = item.source(&mut report.findings)?;
    let document = run.parse(&source, report)?;
    for root in schemas(&document) {
        let Some(subject) = run.read(item, root, report) else { continue };
        if !crate::xdr::is_schema(root) {
            report.findings.extend(subject.mapping.remarks());
            report.outline = run.options.outlines.then(|| crate::verify::outline(&subject.mapping.view));
        } else if let Some(converted) = run.convert(item, subject, &mut report.findings) {
            run.verify(&converted, &item.path, &xsd_path(&item.path), standalone(&converted.xsd, &source), report);
        }
    }
    Some(())
}
