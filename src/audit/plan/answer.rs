//! The sentences that an audit opens with: can the site be upgraded, and can it be converted?

use rustc_hash::FxHashSet;

use super::copies::Copies;
use super::replaced::Replaced;
use super::tasks::Task;
use super::{Phase, PlanStep, distinct};
use crate::diagnostics::counts::{self, count};
use crate::diagnostics::{FileKind, FileReport, Level, Readiness, Report, rules};

pub fn sentences(
    report: &Report,
    steps: &[PlanStep],
    copies: &Copies,
    replaced: &Replaced,
) -> Vec<String> {
    let schemas: Vec<_> = report
        .files
        .iter()
        .filter(|file| file.kind == FileKind::Xdr && !copies.contains(file))
        .filter(|file| !replaced.contains(file))
        .collect();
    let mut sentences = vec![upgrading(report, steps, copies, replaced)];
    if schemas.is_empty() && !replaced.is_empty() {
        sentences.push("Every XDR schema file has been replaced by an XSD.".into());
    } else {
        sentences.push(converting(&schemas, steps));
    }
    if schemas.iter().any(|schema| may_be_mapping(schema)) {
        let sentence = "Annotated XDR is deprecated but still runs in SQLXML 4.0, so you can upgrade first and convert later.";
        sentences.push(sentence.into());
    } else if !schemas.is_empty() {
        sentences.push("MSXML 6.0 reads no XDR, so convert before you move to it.".into());
    }
    sentences
}

/// The hint for an audit of mappings that had no catalog.
pub fn catalog_hint(report: &Report) -> Option<String> {
    let is_mapping = |file: &FileReport| match file.kind {
        FileKind::Xdr => may_be_mapping(file),
        FileKind::Xsd => !file.used_by.is_empty(),
        _ => false,
    };
    if report.catalog_given || !report.files.iter().any(is_mapping) {
        return None;
    }
    let hint = "Tables and columns were not checked. To check them, add --catalog with a script of the database.";
    Some(hint.into())
}

/// The hint for XDR that may not be worth the work. It means nothing unless the run has files that
/// use schemas, and says which.
pub fn unused_hint(report: &Report, copies: &Copies, replaced: &Replaced) -> Option<String> {
    let mut unused = Vec::new();
    let mut sees_uses = false;
    for file in report.files.iter().filter(|file| !copies.contains(file)) {
        sees_uses |= !file.used_by.is_empty();
        if file.kind == FileKind::Xdr && file.used_by.is_empty() && !replaced.contains(file) {
            unused.push(file.path.as_str());
        }
    }
    if !sees_uses || has_computed_names(report) {
        return None;
    }
    let names = some_of(&unused)?;
    Some(format!(
        "No audited template or code names {names}. A schema that is not in use need not be mended or converted."
    ))
}

/// The hint for a conversion of code or templates, whose "Passed" says nothing of what an upgrade
/// breaks in them.
pub fn audit_hint(report: &Report) -> Option<String> {
    let hint = "Code and templates were not checked for old ProgIDs, IIS URLs or old T-SQL. `xdr2xsd audit` does that.";
    let mut kinds = report.files.iter().map(|file| file.kind);
    kinds
        .any(|kind| matches!(kind, FileKind::Code | FileKind::Template))
        .then(|| hint.into())
}

/// Whether code puts the name of an XDR schema together, so that any schema may be in use.
pub fn has_computed_names(report: &Report) -> bool {
    report.findings().any(|finding| {
        finding.rule == rules::XDR_REFERENCE.id && finding.identity.case == "computed"
    })
}

/// `a, b, c and 2 more`. `None` if there is no path.
pub fn some_of(paths: &[&str]) -> Option<String> {
    const SHOWN: usize = 3;
    (!paths.is_empty()).then(|| counts::some_of(paths, SHOWN, str::to_owned))
}

/// Only a mapping gets a verdict, but of a schema with errors it is not known.
fn may_be_mapping(schema: &FileReport) -> bool {
    schema.verdict.is_some() || schema.readiness == Some(Readiness::Blocked)
}

fn upgrading(report: &Report, steps: &[PlanStep], copies: &Copies, replaced: &Replaced) -> String {
    let breaking: Vec<_> = steps
        .iter()
        .filter(|step| step.phase == Phase::Breaks)
        .collect();
    let files = distinct(breaking.iter().flat_map(|step| step.paths())).len();
    let target = "on SQLXML 4.0 or a current SQL Server";
    if files > 0 {
        let files = count(files, "file");
        let first = match breaking.len() {
            1 => "step 1".to_owned(),
            2 => "steps 1 and 2".to_owned(),
            last => format!("steps 1 to {last}"),
        };
        return format!("Not ready to upgrade: {files} will fail {target}. Start with {first}.");
    }
    let mut exceptions = Vec::new();
    if report.allowed + report.baselined > 0 {
        exceptions.push("what is allowed or in the baseline");
    }
    if report
        .files
        .iter()
        .any(|file| copies.contains(file) && breaks(file))
    {
        exceptions.push("files that look like copies");
    }
    let mut files = report.files.iter();
    if files.any(|file| replaced.contains(file) && breaks(file)) {
        exceptions.push("XDR that has been replaced");
    }
    let mut sentence = format!("Nothing was found that fails {target}");
    if !exceptions.is_empty() {
        sentence += &format!(", apart from {}", exceptions.join(" and "));
    }
    if steps.iter().any(is_blocking) {
        sentence += ", but the files that need mending were not fully checked";
    } else if steps.iter().any(lacks_schema) {
        sentence += ", but code names a schema that was not found";
    }
    sentence + "."
}

fn breaks(file: &FileReport) -> bool {
    let mut tasks = file
        .findings
        .iter()
        .filter_map(|finding| Task::of(finding, file.kind));
    tasks.any(|task| task.phase == Phase::Breaks)
}

fn is_blocking(step: &PlanStep) -> bool {
    step.phase == Phase::Blocks && step.level() == Level::Error
}

fn lacks_schema(step: &PlanStep) -> bool {
    step.phase == Phase::Blocks && step.rules().contains(&rules::MISSING_SCHEMA.id)
}

fn converting(schemas: &[&FileReport], steps: &[PlanStep]) -> String {
    let blocking: FxHashSet<_> = steps
        .iter()
        .filter(|step| step.phase == Phase::Blocks)
        .flat_map(|step| &step.findings)
        .filter(|finding| finding.is_error())
        .map(|finding| finding.location.path.as_str())
        .collect();
    // A baseline can hide an error, but the schema then still gave nothing to compare.
    let is_blocked = |schema: &FileReport| {
        let unconverted = schema.verdict.is_none() && schema.readiness == Some(Readiness::Blocked);
        unconverted || blocking.contains(schema.path.as_str())
    };
    let blocked = schemas.iter().filter(|schema| is_blocked(schema)).count();
    match (schemas.len(), blocked) {
        (0, _) => "There is no XDR schema file to convert.".into(),
        (1, 0) => "The XDR schema can be converted now.".into(),
        (1, _) => "The XDR schema must be mended before it converts.".into(),
        (2, 0) => "Both XDR schemas can be converted now.".into(),
        (2, 2) => "Both XDR schemas must be mended before they convert.".into(),
        (all, 0) => format!("All {all} XDR schemas can be converted now."),
        (all, _) if all == blocked => {
            format!("All {all} XDR schemas must be mended before they convert.")
        }
        (all, _) => format!(
            "{} of the {all} XDR schemas can be converted now; {blocked} must be mended first.",
            all - blocked
        ),
    }
}
