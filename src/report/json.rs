//! For programs. The shape is a promise: it only gains fields, and `docs/report.schema.json` describes it.

use serde::Serialize;

use super::VERSION;
use super::summary::{Summary, Tally};
use crate::diagnostics::{
    Coverage, FileKind, Finding, Job, Level, QueryReport, Readiness, Report, Verdict,
};
use crate::report::policy::fingerprints;

const FORMAT_VERSION: u32 = 1;

#[derive(Serialize)]
struct Document<'a> {
    format_version: u32,
    tool_version: &'static str,
    job: Job,
    summary: Totals,
    files: Vec<File<'a>>,
}

#[derive(Serialize)]
struct Totals {
    passed: bool,
    files: usize,
    errors: usize,
    warnings: usize,
    notes: usize,
    allowed: usize,
    baselined: usize,
    verdicts: Verdicts,
    queries: Verdicts,
    probes: Verdicts,
    readiness: Schemas,
    coverage: Coverage,
    caveats: &'static [&'static str],
}

#[derive(Serialize)]
struct Verdicts {
    identical: usize,
    equivalent: usize,
    added: usize,
    retyped: usize,
    refused: usize,
    different: usize,
}

#[derive(Serialize)]
#[serde(rename_all = "kebab-case")]
struct Schemas {
    clean: usize,
    needs_review: usize,
    blocked: usize,
}

#[derive(Serialize)]
struct File<'a> {
    path: &'a str,
    kind: FileKind,
    output: Option<&'a str>,
    verdict: Option<Verdict>,
    readiness: Option<Readiness>,
    coverage: Option<Coverage>,
    uses: &'a [String],
    used_by: &'a [String],
    queries: &'a [QueryReport],
    findings: Vec<Fingerprinted<'a>>,
}

#[derive(Serialize)]
struct Fingerprinted<'a> {
    #[serde(flatten)]
    finding: &'a Finding,
    fingerprint: String,
}

pub fn render(report: &Report) -> String {
    let mut fingerprints = fingerprints(report).into_iter();
    let files = report.files.iter().map(|file| File {
        path: &file.path,
        kind: file.kind,
        output: file.output.as_deref(),
        verdict: file.verdict,
        readiness: file.readiness,
        coverage: file.coverage,
        uses: &file.uses,
        used_by: &file.used_by,
        queries: &file.queries,
        findings: (file.findings.iter().zip(&mut fingerprints))
            .map(|(finding, fingerprint)| Fingerprinted {
                finding,
                fingerprint,
            })
            .collect(),
    });
    let (summary, files) = (totals(report), files.collect());
    pretty(&Document {
        format_version: FORMAT_VERSION,
        tool_version: VERSION,
        job: report.job,
        summary,
        files,
    })
}

fn totals(report: &Report) -> Totals {
    let summary = Summary::of(report);
    let readiness: Tally<_> = report
        .files
        .iter()
        .filter_map(|file| file.readiness)
        .collect();
    Totals {
        passed: !report.has_errors(),
        files: report.files.len(),
        errors: summary.levels.of(Level::Error),
        warnings: summary.levels.of(Level::Warning),
        notes: summary.levels.of(Level::Note),
        allowed: report.allowed,
        baselined: report.baselined,
        verdicts: verdicts(
            &report
                .files
                .iter()
                .filter_map(|file| file.verdict)
                .collect(),
        ),
        queries: verdicts(&summary.queries),
        probes: verdicts(&summary.probes),
        readiness: Schemas {
            clean: readiness.of(Readiness::Clean),
            needs_review: readiness.of(Readiness::NeedsReview),
            blocked: readiness.of(Readiness::Blocked),
        },
        coverage: summary.coverage,
        caveats: summary.caveats(),
    }
}

fn verdicts(tally: &Tally<Verdict>) -> Verdicts {
    Verdicts {
        identical: tally.of(Verdict::Identical),
        equivalent: tally.of(Verdict::Equivalent),
        added: tally.of(Verdict::Added),
        retyped: tally.of(Verdict::Retyped),
        refused: tally.of(Verdict::Refused),
        different: tally.of(Verdict::Different),
    }
}

/// Indented JSON with a final line break.
pub fn pretty(value: &impl Serialize) -> String {
    let text = serde_json::to_string_pretty(value).expect("every key is a string") + "\n";
    if text.is_ascii() {
        return text;
    }
    // Windows PowerShell reads a pipe in the console's code page, which only ASCII survives.
    let mut ascii = String::with_capacity(text.len());
    for c in text.chars() {
        match c.is_ascii() {
            true => ascii.push(c),
            false => ascii.extend(
                c.encode_utf16(&mut [0; 2])
                    .iter()
                    .map(|unit| format!("\\u{unit:04x}")),
            ),
        }
    }
    ascii
}
