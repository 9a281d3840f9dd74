//! The `audit` job.

use std::path::Path;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::Ticker;
use super::run::{Run, Subject};
use super::xsd_maker::{Converted, XsdMaker, pair_with_output};
use crate::audit::{self, Audit, Uses};
use crate::diagnostics::{
    Error, FileKind, FileReport, Finding, Job, Level, Readiness, Report, rules,
};
use crate::input::paths::xsd_path;
use crate::input::xml::Node;
use crate::options::Options;
use crate::schema::Model;
use crate::site::assemble::assemble;
use crate::site::flag_queries::FlagQueries;
use crate::site::outputs::{Outputs, output_name};
use crate::site::rewrite::standalone;
use crate::site::{Site, SiteFile};
use crate::typed_xml::collection;
use crate::verify::{self, DataFiles};

/// Lists what an upgrade will break in the schemas, templates and code under `paths`. It writes
/// nothing.
///
/// ```
/// let report = xdr2xsd::audit(&["samples"], &Default::default())?;
/// assert!(!report.has_errors());
/// assert!(report.findings().any(|finding| finding.rule == "versioned-progid"));
/// # Ok::<(), xdr2xsd::Error>(())
/// ```
pub fn audit(paths: &[impl AsRef<Path>], options: &Options) -> Result<Report, Error> {
    let site = Site::survey(paths, None, options)?;
    let flags = FlagQueries::new(options, false)?;
    let run = Run::new(&site, &flags, DataFiles::NONE, options);
    let mut files = audit_files(&run);
    let has_code = site.files.iter().any(|item| item.kind() == FileKind::Code);
    if let Some(path) = paths.first()
        && files.is_empty()
        && !has_code
    {
        let cause = "there is no schema, template or code here";
        return Err(Error::path(path.as_ref(), cause));
    }
    files.extend(flags.leftovers());
    Ok(assemble(Job::Audit, &[&site], files, options))
}

fn audit_files(run: &Run) -> Vec<FileReport> {
    let site = run.site;
    let in_code = audit::check_callers(site);
    let is_reported = |at: &usize| is_listed(&site.files[*at]) || in_code.contains_key(at);
    let reported: Vec<_> = (0..site.files.len()).filter(is_reported).collect();
    let uses = Uses::of_files(site);
    let left_out = audit::left_out(site, run.options);
    // Folders can be converted apart, so only neighbours can clash.
    let outputs = Outputs::new(site, |item| output_name(item, &item.path));
    let maker = XsdMaker::new(run, None);
    let audited = Ticker::new(run.options, reported.len()).each(reported, |at| {
        let mut report = site.report(at);
        if let Some(note) = left_out.get(&at) {
            report.findings = vec![note.clone()];
            return (report, true);
        }
        let is_usable = audit_file(&maker, &site.files[at], uses[at], &mut report);
        let in_its_code = in_code.get(&at).into_iter().flatten();
        report.findings.extend(in_its_code.cloned());
        if let Some(output) = &outputs.paths[at] {
            report.findings.extend(outputs.rival(at, output));
        }
        (report, is_usable)
    });

    let failed = audited.iter().filter(|(_, (_, is_usable))| !is_usable);
    let unusable: FxHashSet<_> = failed.map(|(at, _)| *at).collect();
    let mut files = Vec::new();
    for (at, (mut report, _)) in audited {
        let item = &site.files[at];
        report.findings.extend(waits_for(site, item, &unusable));
        audit::grade(&mut report.findings, uses[at]);
        let holds_schema = matches!(report.kind, FileKind::Xdr | FileKind::Xsd | FileKind::Data)
            || !item.recognised.inline_ids.is_empty();
        report.readiness =
            (holds_schema && !left_out.contains_key(&at)).then(|| Readiness::of(&report.findings));
        files.push(report);
    }
    files
}

/// Code and other files are listed only if there is something to say about them.
fn is_listed(item: &SiteFile) -> bool {
    !matches!(item.kind(), FileKind::Unknown | FileKind::Code)
        || !item.recognised.findings.is_empty()
        || !item.uses.is_empty()
        || item.named
}

/// Audits the schemas and the T-SQL in a file. Returns whether each schema is XSD, or converts to
/// it.
fn audit_file<'a>(
    maker: &XsdMaker<'a>,
    item: &'a SiteFile,
    uses: Uses,
    report: &mut FileReport,
) -> bool {
    if !item.is_comparable() {
        return true;
    }
    // What the survey found is already reported. A template with a wrong path is still worth
    // reading.
    if !item.is_sound() && item.recognised.template.is_none() {
        return false;
    }
    let Some(xml) = item.open(&mut report.findings) else {
        return false;
    };
    report.kind = item.kind_with(xml.document());
    if item.is_template() {
        let found = audit::check_template(xml.document());
        report.findings.extend(found);
    }
    let run = maker.run;
    let mut is_usable = true;
    for root in item.schemas(&xml) {
        is_usable &= match run.read(item, root.clone(), &mut report.findings) {
            Some(subject) if matches!(subject.mapping.model, Model::Xsd(_)) => {
                if let Some(subject) = subject.unabridged(&mut report.findings) {
                    audit_xsd(run, &subject, root.node(), uses, report);
                }
                true
            }
            Some(subject) => audit_xdr(maker, item, subject, root.node(), uses, report),
            None => false,
        };
    }
    is_usable
}

fn audit_xsd(run: &Run, subject: &Subject, root: Node, uses: Uses, report: &mut FileReport) {
    let findings = &mut report.findings;
    let audit = Audit::new(&subject.mapping.view, &subject.usage, uses, run.options);
    findings.extend(audit::check_schema(&audit));
    findings.extend(subject.remarks());
    subject.check_queries(findings);
    findings.extend(check_typed_xml(run, subject, root));
    if run.options.outlines && subject.is_mapping && report.outline.is_none() {
        report.outline = Some(verify::outline(&subject.mapping.view));
    }
}

/// Converts in memory, to learn what converting would find and what it would fix. Returns whether
/// an XSD came out.
fn audit_xdr<'a>(
    maker: &XsdMaker<'a>,
    item: &SiteFile,
    subject: Subject<'a>,
    xdr_root: Node,
    uses: Uses,
    report: &mut FileReport,
) -> bool {
    let run = maker.run;
    let audit = Audit::new(&subject.mapping.view, &subject.usage, uses, run.options);
    let mut hazards = audit::check_schema(&audit);
    let first = report.findings.len();
    let converted = maker.convert(item, subject, &mut report.findings);
    let converts = converted.is_some();
    if let Some(Converted { subject, xsd }) = converted {
        let bytes = standalone(&xsd, &subject.extent.source);
        let output = xsd_path(&item.path);
        let findings = &mut report.findings;
        if let Some((old, root)) = pair_with_output(vec![subject], &output, bytes, findings).pop()
            && let Some(new) = maker.read_output(root.clone(), &old, findings)
        {
            audit::mark_fixed_by_convert(&mut hazards, || {
                Audit::new(&new.mapping.view, &old.usage, uses, run.options)
            });
            let in_xsd = check_typed_xml(run, &new, root.node());
            findings.extend(audit::retrace(in_xsd, root.node(), xdr_root));
            run.compare(old, new, report);
        }
    }
    // No one can open that XSD, so nothing may point into it.
    for mut finding in report.findings.split_off(first) {
        finding.related = None;
        // The checks have reported which updategrams are refused.
        if finding.rule != rules::WRITE_REFUSED.id {
            report.findings.push(finding);
        }
    }
    report.findings.append(&mut hazards);
    converts
}

fn check_typed_xml(run: &Run, subject: &Subject, root: Node) -> Vec<Finding> {
    match &subject.mapping.model {
        Model::Xsd(schema) if run.options.typed_xml => collection::check(&[root], schema),
        _ => Vec::new(),
    }
}

/// A warning for each XDR schema that a template names and that does not convert: the template then
/// will not either.
fn waits_for(site: &Site, template: &SiteFile, unusable: &FxHashSet<usize>) -> Vec<Finding> {
    let is_stuck = |at: usize| site.files[at].kind() == FileKind::Xdr && unusable.contains(&at);
    let references = template.references().iter();
    let waiting = references.filter(|reference| reference.target.is_some_and(is_stuck));
    let mut findings = Vec::new();
    for reference in waiting.unique_by(|reference| reference.target) {
        let schema = &reference.written;
        let message = format!("this template waits for {schema}");
        let help = "fix that schema; the template needs no edit";
        let finding = rules::UNRESOLVED_SCHEMA.at(&reference.span, message, help);
        let finding = finding.about([schema]).case("unconverted");
        findings.push(finding.at_level(Level::Warning));
    }
    findings
}
