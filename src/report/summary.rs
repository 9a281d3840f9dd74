//! What a run did, in a few sentences.

use itertools::chain;

use super::outline::Detail;
use super::tally::by_verdict;
use super::words::{count, counts, listed, number, shorten, some_of};
use crate::diagnostics::{ComparedData, FileReport, Finding, Job, Level, Report};

const MODEL: &str =
    "The model's results come from Microsoft's documentation, not from SQLXML itself.";
const COVERS_READS: &str = "The comparison covers every XPath query.";
const COVERS_BOTH: &str =
    "The comparison covers every XPath query, and what bulk load, updategrams and DiffGrams write.";
/// Of a list in a sentence.
const NAMES_SHOWN: usize = 3;
const PATTERN_CHARS: usize = 100;

/// What was written and compared, a sentence each.
pub fn totals(report: &Report, detail: Detail) -> Vec<String> {
    let mut sentences = match report.job {
        Job::Audit => vec![audited(report)],
        Job::Convert | Job::DryRun => chain(written(report), compared(report)).collect(),
        Job::Verify => Vec::from_iter(compared(report)),
    };
    if !report.data_files.is_empty() {
        sentences.push(loaded(&report.data_files, detail));
    }
    if let Some(folder) = &report.server_test_folder {
        let mut checks = vec![count(folder.checks, "check")];
        checks.extend(counts(&[(folder.loads, "load")]));
        let checks = listed(checks);
        let path = &folder.path;
        sentences.push(format!("Wrote a server test of {checks} to {path}."));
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

fn audited(report: &Report) -> String {
    // A schema that the audit left out has no readiness.
    let is_audited = |file: &FileReport| file.readiness.is_some() || !file.kind.is_schema();
    let files = kinds(report, is_audited);
    let files = files.as_deref().unwrap_or("no file that concerns SQLXML");
    format!("Audited {files}.")
}

fn written(report: &Report) -> Vec<String> {
    let outputs = report.files.iter().filter_map(|it| it.output.as_deref());
    let files = kinds(report, |file| file.output.is_some()).unwrap_or_default();
    let mut sentences = vec![match (outputs.reduce(common_folder), report.job) {
        (None, _) => "No file was written.".to_owned(),
        (Some(""), Job::DryRun) => format!("Dry run: would write {files}."),
        (Some(to), Job::DryRun) => format!("Dry run: would write {files} to {to}."),
        (Some(""), _) => format!("Converted {files}."),
        (Some(to), _) => format!("Converted {files}, and wrote the result to {to}."),
    }];
    let has_failed = |file: &FileReport| {
        let is_convertible = file.kind.is_schema() || file.kind.is_template();
        is_convertible && file.output.is_none() && file.findings.iter().any(Finding::is_error)
    };
    if let Some(failed) = kinds(report, has_failed) {
        sentences.push(format!("Errors kept {failed} from being converted."));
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

fn compared(report: &Report) -> Option<String> {
    let schemas = || report.files.iter().filter(|file| file.kind.is_schema());
    let in_files = schemas().filter(|file| file.verdict.is_some()).count();
    // A template also has a verdict on its own text, but only a schema has one on writes.
    let holds_schema = |file: &&FileReport| !file.kind.is_schema() && file.writes.is_some();
    let inline = report.files.iter().filter(holds_schema).count();
    let mut parts = counts(&[(in_files, "schema"), (inline, "inline schema")]);
    if parts.is_empty() {
        return None;
    }
    let queries = report.users_queries().count();
    let compared = if queries == 0 {
        format!("{} and found no queries of yours", listed(parts))
    } else {
        parts.push(format!("{} of your queries", number(queries)));
        listed(parts)
    };

    let others: Vec<_> = schemas().filter(|file| file.verdict.is_none()).collect();
    let is_sound = |file: &&FileReport| file.output.is_some() && !needs_attention(file);
    let amount = count(others.len(), "other schema");
    let remark = if others.is_empty() {
        String::new()
    } else if report.stopped > 0 || !others.iter().all(is_sound) {
        format!("; {amount} could not be compared")
    } else if report.job == Job::Verify {
        format!("; {amount} had no separate mapping")
    } else {
        format!("; {amount} had no mapping")
    };
    Some(format!("Compared {compared}{remark}."))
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

/// The figures that a brief report leaves out.
pub fn details(report: &Report) -> Vec<String> {
    let mut sentences = Vec::new();
    let queries = by_verdict(report.users_queries());
    if report.job != Job::Audit && !queries.is_empty() {
        sentences.push(format!("Your queries: {queries}."));
    }
    let coverage = report.coverage();
    if report.job != Job::Audit && coverage.compared > 0 {
        let [compared, touched] = [coverage.compared, coverage.touched].map(number);
        sentences.push(format!(
            "Elements and attributes compared: {compared}, of which your queries read {touched}."
        ));
    }
    sentences.extend(caveats(report).iter().map(ToString::to_string));
    sentences
}

/// What the result covers, and what it rests on. An audit compares too, to judge readiness.
pub fn caveats(report: &Report) -> &'static [&'static str] {
    match report.job {
        Job::Audit => &[MODEL],
        _ if report.write_verdicts().count() > 0 => &[COVERS_BOTH, MODEL],
        _ if report.verdicts().count() > 0 => &[COVERS_READS, MODEL],
        _ => &[],
    }
}

/// What a run skipped or accepted, a sentence each.
pub fn left_out(report: &Report) -> Vec<String> {
    let mut sentences = Vec::new();
    // A file with an error or a warning of its own is reported already.
    let reported = report.files.iter().filter(|file| needs_attention(file));
    let reported = reported.filter(|file| report.unsearched.contains(&file.path));
    let skipped = report.unsearched.len().saturating_sub(reported.count());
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
    for (what, accepted) in [
        ("--allow", report.allowed),
        ("The baseline", report.baselined),
    ] {
        if accepted > 0 {
            sentences.push(format!("{what} accepted {}.", count(accepted, "finding")));
        }
    }
    sentences
}

/// Whether a file has an error or a warning.
pub fn needs_attention(file: &FileReport) -> bool {
    file.findings.iter().any(|it| it.level > Level::Note)
}

/// `7 schemas, 3 templates and 1 other file`. `None` if no file counts.
fn kinds(report: &Report, is_counted: fn(&FileReport) -> bool) -> Option<String> {
    let files = || report.files.iter().filter(|file| is_counted(file));
    let all = files().count();
    let schemas = files().filter(|file| file.kind.is_schema()).count();
    let templates = files().filter(|file| file.kind.is_template()).count();
    let others = all - schemas - templates;
    let noun = if others < all { "other file" } else { "file" };
    let parts = counts(&[(schemas, "schema"), (templates, "template"), (others, noun)]);
    (all > 0).then(|| listed(parts))
}
