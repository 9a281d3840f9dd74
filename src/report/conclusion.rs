//! The last word of a report: may the user deploy? It claims nothing that a finding in the report
//! does not support, and each of its two lines fits in 100 columns.

use super::status::Tone;
use super::summary::Summary;
use super::tally::Tally;
use super::words::{count, number};
use crate::audit::{Phase, Plan};
use crate::diagnostics::{Job, Level, Report, Rule, Verdict, WriteVerdict, rules};

pub struct Conclusion {
    /// `Passed`, `Failed`, `Not ready` or `Recorded`.
    pub outcome: &'static str,
    pub tone: Tone,
    /// `1 error, 2 warnings`.
    pub findings: String,
    /// What that means, then what it rests on.
    pub sentences: Vec<String>,
}

impl Conclusion {
    pub fn of(summary: &Summary<'_>, plan: &Plan<'_>) -> Self {
        let report = summary.report;
        let is_audit = report.job == Job::Audit;
        let has_warnings = summary.levels.of(Level::Warning) > 0;
        let breaks = plan.steps.iter().any(|step| step.phase == Phase::Breaks);
        let has_steps = plan.steps.iter().any(|step| step.level() > Level::Note);
        let (outcome, tone) = match (report.has_errors(), report.baseline_written) {
            (true, true) => ("Recorded", Tone::Bad),
            (true, false) => ("Failed", Tone::Bad),
            _ if is_audit && breaks => ("Not ready", Tone::Bad),
            _ if has_warnings || (!is_audit && needs_second_look(summary)) => {
                ("Passed", Tone::Doubtful)
            }
            _ if !is_audit && summary.verdicts.total() == 0 => ("Passed", Tone::Plain),
            _ => ("Passed", Tone::Good),
        };

        let mut sentences = Vec::<String>::new();
        if report.has_errors() && report.baseline_written {
            sentences.push("They are now in the baseline, but they are not fixed.".into());
        } else if is_audit {
            if has_steps && !report.has_errors() {
                sentences.push("Follow the numbered steps.".into());
            }
            let is_partial = plan.steps.iter().any(|it| it.unchecked().next().is_some());
            if breaks && !report.has_errors() {
                sentences.push("The exit code is 0, as none is an error.".into());
            } else if is_partial {
                sentences.push("Some code was not checked.".into());
            }
        } else if report.has_errors() {
            sentences.push(harm(report).into());
        } else {
            sentences.push(what_passed(summary));
            if !has_compared_all_writes(summary) {
                sentences.push("Not all writes were compared.".into());
            }
            if has_warnings {
                sentences.push("Review the warnings first.".into());
            }
        }
        sentences.extend(basis(summary));

        let levels = report.findings().map(|finding| finding.level);
        let levels: Tally<_> = levels.filter(|level| *level > Level::Note).collect();
        let findings = match levels.total() {
            0 => "no errors or warnings".to_owned(),
            _ => levels.phrase(),
        };
        Self {
            outcome,
            tone,
            findings,
            sentences,
        }
    }

    /// All of it on one line.
    pub fn line(&self) -> String {
        let sentences = self.sentences.join(" ");
        format!("{}: {}. {sentences}", self.outcome, self.findings)
    }

    /// Whether to deploy, or for an audit whether to upgrade.
    pub fn answer(&self, plan: &Plan<'_>) -> String {
        if plan.answer.is_empty() {
            self.sentences.join(" ")
        } else {
            plan.answer.join(" ")
        }
    }
}

fn has_finding(report: &Report, rules: &[&Rule], level: Level) -> bool {
    let mut of_level = report.findings().filter(|finding| finding.level == level);
    of_level.any(|finding| rules.iter().any(|rule| rule.id == finding.rule))
}

fn harm(report: &Report) -> &'static str {
    let of_reading = [
        &rules::VIEW_DIFFERENT,
        &rules::QUERY_DIFFERENT,
        &rules::VIEW_RETYPED,
    ];
    let reads_differ = has_finding(report, &of_reading, Level::Error);
    let writes_differ = has_finding(report, &[&rules::WRITE_BEHAVIOUR], Level::Error);
    let server_differs = report
        .server_test
        .is_some_and(|checks| checks.different > 0);
    match (reads_differ, writes_differ) {
        (true, true) => "Do not deploy: the XML returned and the rows written can differ.",
        (true, false) => "Do not deploy: queries can return different XML.",
        (false, true) => "Do not deploy: different rows can be written.",
        (false, false) if server_differs => "Do not deploy: the server gave different results.",
        (false, false) => "Do not deploy until the errors are fixed.",
    }
}

/// The schemas whose verdict always comes with an error.
fn failing(summary: &Summary<'_>) -> usize {
    summary.verdicts.of(Verdict::Refused) + summary.verdicts.of(Verdict::Different)
}

/// Whether a run without errors or warnings still needs a second look.
fn needs_second_look(summary: &Summary<'_>) -> bool {
    failing(summary) + summary.report.stopped + summary.writes.of(WriteVerdict::Different) > 0
}

/// How far a pass reaches.
fn what_passed(summary: &Summary<'_>) -> String {
    let report = summary.report;
    if failing(summary) > 0 {
        let schemas = count(failing(summary), "schema");
        return format!("That is only because you accepted the errors in {schemas}.");
    }
    if report.stopped > 0 {
        let schemas = count(report.stopped, "schema");
        return format!("Errors that you accepted keep {schemas} from being compared.");
    }
    if summary.verdicts.total() == 0 {
        return "Nothing was compared, so this says nothing about your data.".into();
    }

    let has_warnings = summary.levels.of(Level::Warning) > 0;
    let of_data = [&rules::VIEW_RETYPED, &rules::WRITE_BEHAVIOUR];
    let has_notes = has_finding(report, &of_data, Level::Note);
    let may_differ =
        summary.verdicts.of(Verdict::Retyped) + summary.writes.of(WriteVerdict::Different) > 0;
    let exception = match (has_warnings, has_notes, report.allowed + report.baselined) {
        (false, false, 0) if !may_differ => None,
        (true, false, 0) => Some("warnings"),
        (false, true, 0) => Some("notes"),
        _ => Some("findings"),
    };
    match (exception, has_compared_all_writes(summary)) {
        (None, true) => "The same XML is returned and the same rows are written.".into(),
        (None, false) => "The same XML is returned.".into(),
        (Some(what), true) => {
            format!("Apart from the {what}, the XML and the rows written are the same.")
        }
        (Some(what), false) => format!("Apart from the {what}, the XML is the same."),
    }
}

fn has_compared_all_writes(summary: &Summary<'_>) -> bool {
    summary.writes.total() >= summary.verdicts.total()
}

/// Whether the verdict comes from the model or from a server test.
fn basis(summary: &Summary<'_>) -> Option<String> {
    let report = summary.report;
    let Some(checks) = report.server_test else {
        let uses_model = report.job == Job::Audit || summary.verdicts.total() > 0;
        let sentence = "This comes from a model of SQLXML, not from a server test.";
        return uses_model.then(|| sentence.to_owned());
    };
    let all = count(
        checks.confirmed + checks.different + checks.not_shown,
        "check",
    );
    Some(if checks.different > 0 {
        let different = number(checks.different);
        format!("A server test found a difference in {different} of {all}.")
    } else if checks.confirmed > 0 {
        let confirmed = number(checks.confirmed);
        format!("A server test confirmed {confirmed} of {all}; the rest comes from a model.")
    } else {
        "The server test confirmed nothing, so this comes from a model of SQLXML.".to_owned()
    })
}
