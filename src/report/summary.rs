//! A run in numbers, and what it did in a few sentences.

use super::outline::Detail;
use super::tally::Tally;
use super::words::{count, counts, number, shorten, some_of};
use crate::diagnostics::{
    ComparedData, Coverage, FileReport, Finding, Job, Level, Report, Verdict, WriteVerdict,
};

const MODEL: &str =
    "The model's results come from Microsoft's documentation, not from SQLXML itself.";
const COVERS_READS: &str = "The comparison covers every XPath query.";
const COVERS_BOTH: &str =
    "The comparison covers every XPath query, and what bulk load, updategrams and DiffGrams write.";
/// Of a list in a sentence.
const NAMES_SHOWN: usize = 3;
const PATTERN_CHARS: usize = 100;

pub struct Summary<'a> {
    pub report: &'a Report,
    pub levels: Tally<Level>,
    /// Of files.
    pub verdicts: Tally<Verdict>,
    /// The user's queries, from flags, query files, templates and code.
    pub queries: Tally<Verdict>,
    pub probes: Tally<Verdict>,
    pub writes: Tally<WriteVerdict>,
    pub coverage: Coverage,
}

impl<'a> Summary<'a> {
    pub fn of(report: &'a Report) -> Self {
        let files = || report.files.iter();
        let queries = || files().flat_map(|file| &file.queries);
        let users_queries = queries().filter(|query| !query.is_probe());
        let probes = queries().filter(|query| query.is_probe());
        let mut coverage = Coverage::default();
        for part in files().filter_map(|file| file.coverage) {
            coverage.compared += part.compared;
            coverage.touched += part.touched;
        }
        Self {
            report,
            levels: report.findings().map(|finding| finding.level).collect(),
            verdicts: files().filter_map(|file| file.verdict).collect(),
            queries: users_queries.map(|query| query.verdict).collect(),
            probes: probes.map(|query| query.verdict).collect(),
            writes: files().filter_map(|file| file.writes).collect(),
            coverage,
        }
    }

    /// What was written and compared, a sentence each.
    pub fn totals(&self, detail: Detail) -> Vec<String> {
        let report = self.report;
        let mut sentences = Vec::new();
        match report.job {
            Job::Audit => {
                // A schema that the audit left out has no readiness.
                let is_audited =
                    |file: &&FileReport| file.readiness.is_some() || !file.kind.is_schema();
                sentences.push(format!(
                    "Audited {}.",
                    kinds(report.files.iter().filter(is_audited))
                ));
            }
            Job::Convert | Job::DryRun => sentences.extend(written(report)),
            Job::Verify => {}
        }
        if report.job != Job::Audit {
            sentences.extend(self.compared());
        }
        if !report.data_files.is_empty() {
            sentences.push(loaded(&report.data_files, detail));
        }
        if let Some(folder) = &report.server_test_folder {
            let mut checks = count(folder.checks, "check");
            if folder.loads > 0 {
                checks += &format!(" and {}", count(folder.loads, "load"));
            }
            sentences.push(format!(
                "Wrote a server test of {checks} to {}.",
                folder.path
            ));
        }
        if let Some(checks) = report.server_test {
            let [confirmed, different, not_shown] =
                [checks.confirmed, checks.different, checks.not_shown].map(number);
            sentences.push(format!(
                "Server test: {confirmed} confirmed, {different} different, {not_shown} not shown."
            ));
        }
        sentences
    }

    fn compared(&self) -> Option<String> {
        let files = || self.report.files.iter();
        let compared = files().filter(|file| file.verdict.is_some());
        let inline = compared.filter(|file| !file.kind.is_schema()).count();
        let schemas = self.verdicts.total() - inline;
        let mut parts = counts([(schemas, "schema"), (inline, "inline schema")]);
        if parts.is_empty() {
            return None;
        }
        parts.push(match self.queries.total() {
            0 => "found no queries of yours".to_owned(),
            queries => format!("{} of your queries", number(queries)),
        });
        let parts = listed(parts);

        let others = files().filter(|file| file.kind.is_schema() && file.verdict.is_none());
        let is_sound = |file: &FileReport| {
            file.output.is_some() && file.findings.iter().all(|it| it.level == Level::Note)
        };
        let amount = count(others.clone().count(), "other schema");
        let remark = match self.report.job {
            _ if others.clone().next().is_none() => String::new(),
            _ if self.report.stopped > 0 || !others.clone().all(is_sound) => {
                format!("; {amount} could not be compared")
            }
            Job::Verify => format!("; {amount} had no separate mapping"),
            _ => format!("; {amount} had no mapping"),
        };
        Some(format!("Compared {parts}{remark}."))
    }

    /// The figures that a brief report leaves out.
    pub fn details(&self) -> Vec<String> {
        let mut sentences = Vec::new();
        if self.report.job != Job::Audit && self.queries.total() > 0 {
            sentences.push(format!("Your queries: {}.", self.queries.parts()));
        }
        if self.report.job != Job::Audit && self.coverage.compared > 0 {
            let [compared, touched] = [self.coverage.compared, self.coverage.touched].map(number);
            sentences.push(format!(
                "Elements and attributes compared: {compared}, of which your queries read {touched}."
            ));
        }
        sentences.extend(self.caveats().iter().map(ToString::to_string));
        sentences
    }

    /// What the result covers, and what it rests on. An audit compares too, to judge readiness.
    pub fn caveats(&self) -> &'static [&'static str] {
        if self.report.job == Job::Audit {
            &[MODEL]
        } else if self.writes.total() > 0 {
            &[COVERS_BOTH, MODEL]
        } else if self.verdicts.total() > 0 {
            &[COVERS_READS, MODEL]
        } else {
            &[]
        }
    }
}

/// `7 schemas, 3 templates and 1 other file`.
fn kinds<'a>(files: impl Iterator<Item = &'a FileReport> + Clone) -> String {
    let schemas = files.clone().filter(|file| file.kind.is_schema()).count();
    let templates = files.clone().filter(|file| file.kind.is_template()).count();
    let others = files.count() - schemas - templates;
    let other = if schemas + templates > 0 {
        "other file"
    } else {
        "file"
    };
    let parts = counts([
        (schemas, "schema"),
        (templates, "template"),
        (others, other),
    ]);
    if parts.is_empty() {
        return "no file that concerns SQLXML".to_owned();
    }
    listed(parts)
}

/// `a, b and c`.
fn listed(mut parts: Vec<String>) -> String {
    let last = parts.pop().unwrap_or_default();
    if parts.is_empty() {
        return last;
    }
    format!("{} and {last}", parts.join(", "))
}

fn written(report: &Report) -> Vec<String> {
    let with_output = report.files.iter().filter(|file| file.output.is_some());
    let outputs = report
        .files
        .iter()
        .filter_map(|file| file.output.as_deref());
    let files = kinds(with_output);
    let mut sentences = vec![match (outputs.reduce(common_folder), report.job) {
        (None, _) => "No file was written.".to_owned(),
        (Some(""), Job::DryRun) => format!("Dry run: would write {files}."),
        (Some(to), Job::DryRun) => format!("Dry run: would write {files} to {to}."),
        (Some(""), _) => format!("Converted {files}."),
        (Some(to), _) => format!("Converted {files}, and wrote the result to {to}."),
    }];
    let has_failed = |file: &&FileReport| {
        let is_convertible = file.kind.is_schema() || file.kind.is_template();
        is_convertible && file.output.is_none() && file.findings.iter().any(Finding::is_error)
    };
    let failed = report.files.iter().filter(has_failed);
    if failed.clone().next().is_some() {
        sentences.push(format!(
            "Errors kept {} from being converted.",
            kinds(failed)
        ));
    }
    sentences
}

/// The longest path that holds both paths, or is both.
fn common_folder<'a>(a: &'a str, b: &'a str) -> &'a str {
    let parts = a.split('/').zip(b.split('/'));
    let shared = parts.take_while(|(a, b)| a == b);
    let length: usize = shared.map(|(part, _)| part.len() + 1).sum();
    &a[..length.saturating_sub(1)]
}

/// A brief report names several files only if that leaves room on the line.
fn loaded(files: &[ComparedData], detail: Detail) -> String {
    const BRIEF_CHARS: usize = 44;
    let describe = |name: &str, records| format!("{name} ({})", count(records, "record"));
    let named = files.iter().map(|data| describe(&data.path, data.records));
    let mut list = listed(named.collect());
    let is_long = detail == Detail::Brief && list.len() > BRIEF_CHARS;
    let is_many = matches!(detail, Detail::UpTo(most) if files.len() > most);
    if files.len() > 1 && (is_long || is_many) {
        let records = files.iter().map(|data| data.records).sum();
        list = describe(&count(files.len(), "data file"), records);
    }
    format!("Compared the rows loaded from {list}.")
}

/// What a run skipped or accepted, a sentence each.
pub fn left_out(report: &Report) -> Vec<String> {
    let mut sentences = Vec::new();
    // A file with an error or a warning of its own is reported already.
    let is_reported = |file: &&FileReport| {
        let is_shown = file.findings.iter().any(|it| it.level > Level::Note);
        is_shown && report.unsearched.contains(&file.path)
    };
    let reported = report.files.iter().filter(is_reported).count();
    let skipped = report.unsearched.len().saturating_sub(reported);
    if skipped > 0 {
        let files = count(skipped, "binary, large or unreadable file");
        sentences.push(format!("Skipped {files}."));
    }
    if !report.idle_exclusions.is_empty() {
        let quoted = |pattern: &str| format!("\"{}\"", shorten(pattern, PATTERN_CHARS));
        let patterns = some_of(&report.idle_exclusions, NAMES_SHOWN, quoted);
        sentences.push(format!(
            "Nothing was excluded by {patterns}: check the spelling."
        ));
    }
    if report.allowed > 0 {
        let findings = count(report.allowed, "finding");
        sentences.push(format!("--allow accepted {findings}."));
    }
    if report.baselined > 0 {
        let findings = count(report.baselined, "finding");
        sentences.push(format!("The baseline accepted {findings}."));
    }
    sentences
}
