//! The sentences around an audit's steps: can the site be upgraded, and can it be converted?

use super::step::{Phase, PlanStep, distinct};
use super::tasks::Task;
use crate::audit::copies::Copies;
use crate::diagnostics::counts::{count, counts, some_of};
use crate::diagnostics::{FileKind, FileReport, Finding, Level, Readiness, Report};

const TARGET: &str = "on SQLXML 4.0 or a current SQL Server";

pub fn sentences(report: &Report, steps: &[PlanStep], copies: &Copies) -> Vec<String> {
    let mut sentences = upgrading(report, steps, copies);
    let unchecked = steps.iter().flat_map(PlanStep::unchecked);
    if let Some(names) = names(unchecked.map(|it| it.location.path.as_str())) {
        sentences.push(format!(
            "Not fully checked, because a schema was not found: {names}."
        ));
    }

    let files = report.files.iter();
    let (schemas, others): (Vec<_>, Vec<_>) = files.partition(|file| is_to_convert(file, copies));
    let is_deployed = left_out(report, FileKind::Xdr) > 0;
    let all = schemas.len();
    let blocked = schemas.iter().filter(|schema| is_blocked(schema)).count();
    let counted = count(all, "XDR schema");
    sentences.push(match (all, blocked) {
        (0, _) if is_deployed => "Every XDR schema file has been replaced by an XSD.".into(),
        (0, _) => "There is no XDR schema file to convert.".into(),
        (_, 0) => format!("{counted} can be converted now."),
        _ if blocked == all => format!("{counted} must be fixed before converting."),
        _ => format!(
            "{} of the {counted} can be converted now; {blocked} must be fixed first.",
            all - blocked
        ),
    });
    let others = others.into_iter().filter(|file| is_blocked(file));
    if let Some(names) = names(others.map(|file| file.path.as_str()))
        && all > 0
        && blocked == 0
    {
        sentences.push(format!("Other schemas have errors: {names}."));
    }

    if schemas.iter().any(|schema| may_be_mapping(schema)) {
        sentences.push("Annotated XDR is deprecated but still runs in SQLXML 4.0.".into());
    } else if all > 0 {
        sentences.push("MSXML 6.0 cannot read XDR, so convert before you move to it.".into());
    }
    sentences
}

fn upgrading(report: &Report, steps: &[PlanStep], copies: &Copies) -> Vec<String> {
    let breaking = steps.iter().filter(|step| step.phase == Phase::Breaks);
    let files = distinct(breaking.clone().flat_map(|step| step.paths())).len();
    if files > 0 {
        let files = count(files, "file");
        let first = match breaking.count() {
            1 => "step 1".to_owned(),
            2 => "steps 1 and 2".to_owned(),
            last => format!("steps 1 to {last}"),
        };
        return vec![format!(
            "Not ready to upgrade: {files} will fail {TARGET}. See {first}."
        )];
    }
    let breaks = |file: &FileReport| {
        let tasks = file.findings.iter().map(|it| Task::of(it, file.kind));
        tasks.flatten().any(|task| task.phase == Phase::Breaks)
    };
    let is_blocking = |step: &PlanStep| step.phase == Phase::Blocks && step.level() == Level::Error;
    let mut left_out = Vec::new();
    if report.allowed + report.baselined > 0 {
        left_out.push("findings that are allowed or in the baseline");
    }
    let mut files = report.files.iter();
    if files.any(|it| copies.contains(it) && breaks(it)) {
        left_out.push("unused copies");
    }
    if steps.iter().any(is_blocking) {
        left_out.push("files that must be fixed first");
    }
    let mut sentences = vec![format!("Nothing was found that fails {TARGET}.")];
    if !left_out.is_empty() {
        sentences.push(format!("That leaves out {}.", left_out.join(", and ")));
    }
    sentences
}

/// What an audit left out, and what may not be worth converting. The list of files has the names.
pub fn hints(report: &Report, copies: &Copies) -> Vec<String> {
    let mut hints = Vec::new();
    let replaced = (left_out(report, FileKind::Xdr), "replaced XDR");
    let unrelated = (left_out(report, FileKind::Xsd), "unrelated XSD");
    let parts = counts(&[replaced, unrelated]);
    if !parts.is_empty() {
        hints.push(format!("Not audited: {}.", parts.join(" and ")));
    }

    let is_mapping = |file: &FileReport| match file.kind {
        FileKind::Xdr => may_be_mapping(file),
        FileKind::Xsd => file.readiness.is_some() && !file.used_by.is_empty(),
        _ => false,
    };
    if !report.catalog_given && report.files.iter().any(is_mapping) {
        hints.push("Add --catalog to check tables and columns too.".into());
    }

    // A schema only looks unused if the run has no callers, or has names that it cannot read.
    let files = report.files.iter().filter(|file| !copies.contains(file));
    let sees_uses = files.clone().any(|file| !file.used_by.is_empty());
    let hides_name = |it: &Finding| matches!(it.identity.case, "computed" | "unknown");
    let unused = files.filter(|file| is_to_convert(file, copies) && file.used_by.is_empty());
    let unused = unused.count();
    if unused > 0 && sees_uses && !report.findings().any(hides_name) {
        let schemas = count(unused, "XDR schema");
        hints.push(format!("No audited template or code uses {schemas}."));
    }
    hints
}

/// The hint for a conversion of code or templates, whose "Passed" says nothing about what an
/// upgrade breaks in them.
pub fn audit_hint(report: &Report) -> Option<String> {
    let hint = "To check the code for SQLXML 4.0, run `xdr2xsd audit`.";
    let is_code = |file: &FileReport| matches!(file.kind, FileKind::Code | FileKind::Template);
    report.files.iter().any(is_code).then(|| hint.into())
}

/// `a, b, c and 2 more`. `None` if there is no path.
fn names<'p>(paths: impl Iterator<Item = &'p str>) -> Option<String> {
    const SHOWN: usize = 3;
    let paths = distinct(paths);
    (!paths.is_empty()).then(|| some_of(&paths, SHOWN, str::to_owned))
}

/// How many schemas of a kind were not audited.
fn left_out(report: &Report, kind: FileKind) -> usize {
    let of_kind = report.files.iter().filter(|file| file.kind == kind);
    of_kind.filter(|file| file.readiness.is_none()).count()
}

fn is_to_convert(file: &FileReport, copies: &Copies) -> bool {
    file.kind == FileKind::Xdr && file.readiness.is_some() && !copies.contains(file)
}

/// An error that a baseline accepts still blocks an XDR schema that gave nothing to compare.
fn is_blocked(file: &FileReport) -> bool {
    let is_unconverted = file.kind == FileKind::Xdr && file.verdict.is_none();
    file.readiness == Some(Readiness::Blocked)
        && (is_unconverted || file.findings.iter().any(Finding::is_error))
}

/// Only a mapping gets a verdict, but a schema with errors may be one too.
fn may_be_mapping(schema: &FileReport) -> bool {
    schema.verdict.is_some() || schema.readiness == Some(Readiness::Blocked)
}
