//! For programs. The shape is a promise: it only gains fields, and `docs/report.schema.json`
//! describes it.

use std::collections::BTreeMap;

use serde::Serialize;

use super::policy::fingerprints;
use super::tally::tally;
use super::{VERSION, conclusion, summary};
use crate::audit::{self, Phase, Plan};
use crate::diagnostics::{
    ComparedData, Coverage, FileKind, Finding, Job, Level, MARKER, QueryReport, Readiness, Report,
    ServerTestCounts, ServerTestFolder, Verdict, WriteVerdict,
};

const FORMAT_VERSION: u32 = 1;
const VERDICTS: [Verdict; 6] = {
    use Verdict::*;
    [Identical, Equivalent, Added, Retyped, Refused, Different]
};
const WRITES: [WriteVerdict; 2] = [WriteVerdict::Same, WriteVerdict::Different];
const READINESS: [Readiness; 3] = [Readiness::Clean, Readiness::NeedsReview, Readiness::Blocked];

#[derive(Serialize)]
struct Document<'a> {
    generator: &'static str,
    format_version: u32,
    tool_version: &'static str,
    job: Job,
    summary: Totals,
    plan: Vec<JsonStep<'a>>,
    files: Vec<File<'a>>,
}

#[derive(Serialize)]
struct Totals {
    passed: bool,
    answer: String,
    files: usize,
    errors: usize,
    warnings: usize,
    notes: usize,
    allowed: usize,
    baselined: usize,
    unsearched: usize,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    unsearched_paths: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    idle_exclusions: Vec<String>,
    verdicts: BTreeMap<Verdict, usize>,
    writes: BTreeMap<WriteVerdict, usize>,
    queries: BTreeMap<Verdict, usize>,
    probes: BTreeMap<Verdict, usize>,
    readiness: BTreeMap<Readiness, usize>,
    coverage: Coverage,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    data: Vec<ComparedData>,
    #[serde(skip_serializing_if = "Option::is_none")]
    server_test_written: Option<ServerTestFolder>,
    #[serde(skip_serializing_if = "Option::is_none")]
    server_test: Option<ServerTestCounts>,
    caveats: &'static [&'static str],
}

#[derive(Serialize)]
pub struct JsonStep<'a> {
    phase: Phase,
    title: &'a str,
    rules: Vec<&'a str>,
    paths: Vec<&'a str>,
}

#[derive(Serialize)]
struct File<'a> {
    path: &'a str,
    kind: FileKind,
    output: Option<&'a str>,
    verdict: Option<Verdict>,
    writes: Option<WriteVerdict>,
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
    let plan = audit::plan(report);
    let mut fingerprints = fingerprints(report).into_iter();
    let mut files = Vec::new();
    for file in &report.files {
        let findings = file.findings.iter().zip(&mut fingerprints);
        let findings = findings.map(|(finding, own)| Fingerprinted {
            finding,
            fingerprint: own.version_2().to_owned(),
        });
        files.push(File {
            path: &file.path,
            kind: file.kind,
            output: file.output.as_deref(),
            verdict: file.verdict,
            writes: file.writes,
            readiness: file.readiness,
            coverage: file.coverage,
            uses: &file.uses,
            used_by: &file.used_by,
            queries: &file.queries,
            findings: findings.collect(),
        });
    }
    pretty(&Document {
        generator: MARKER,
        format_version: FORMAT_VERSION,
        tool_version: VERSION,
        job: report.job,
        summary: totals(report, &plan),
        plan: steps(&plan, report.job),
        files,
    })
}

/// Only an audit lists what is optional.
pub fn steps<'a>(plan: &Plan<'a>, job: Job) -> Vec<JsonStep<'a>> {
    let steps = plan.steps.iter();
    let steps = steps.filter(|step| job == Job::Audit || step.phase != Phase::Optional);
    let steps = steps.map(|step| JsonStep {
        phase: step.phase,
        title: step.title,
        rules: step.rules(),
        paths: step.paths(),
    });
    steps.collect()
}

fn totals(report: &Report, plan: &Plan<'_>) -> Totals {
    let queries = report.files.iter().flat_map(|file| &file.queries);
    let probes = queries.filter(|query| query.is_probe());
    let readiness = report.files.iter().filter_map(|file| file.readiness);
    Totals {
        passed: !report.has_errors(),
        answer: conclusion::answer(report, plan),
        files: report.files.len(),
        errors: report.findings_at(Level::Error).count(),
        warnings: report.findings_at(Level::Warning).count(),
        notes: report.findings_at(Level::Note).count(),
        allowed: report.allowed,
        baselined: report.baselined,
        unsearched: report.unsearched.len(),
        unsearched_paths: report.unsearched.iter().cloned().collect(),
        idle_exclusions: report.idle_exclusions.clone(),
        verdicts: tally(&VERDICTS, report.verdicts()),
        writes: tally(&WRITES, report.write_verdicts()),
        queries: tally(&VERDICTS, report.users_queries().map(|query| query.verdict)),
        probes: tally(&VERDICTS, probes.map(|query| query.verdict)),
        readiness: tally(&READINESS, readiness),
        coverage: report.coverage(),
        data: report.data_files.clone(),
        server_test_written: report.server_test_folder.clone(),
        server_test: report.server_test,
        caveats: summary::caveats(report),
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
    for unit in text.encode_utf16() {
        match u8::try_from(unit) {
            Ok(byte) if byte.is_ascii() => ascii.push(char::from(byte)),
            _ => ascii.push_str(&format!("\\u{unit:04x}")),
        }
    }
    ascii
}
