//! The last word of a report: may the user deploy? It claims nothing that a finding in the report
//! does not support.

use itertools::Itertools;

use super::status::Tone;
use super::tally::by_level;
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
    pub fn of(report: &Report, plan: &Plan<'_>) -> Self {
        let is_audit = report.job == Job::Audit;
        let has_errors = report.has_errors();
        let has_warnings = report.findings_at(Level::Warning).count() > 0;
        let breaks = plan.steps.iter().any(|step| step.phase == Phase::Breaks);
        let needs_review = failing(report) + report.stopped > 0 || writes_differ(report);
        let (outcome, tone) = match has_errors {
            true if report.baseline_written => ("Recorded", Tone::Bad),
            true => ("Failed", Tone::Bad),
            _ if is_audit && breaks => ("Not ready", Tone::Bad),
            _ if has_warnings || (!is_audit && needs_review) => ("Passed", Tone::Doubtful),
            _ if !is_audit && report.verdicts().count() == 0 => ("Passed", Tone::Plain),
            _ => ("Passed", Tone::Good),
        };

        let mut sentences = Vec::<String>::new();
        if has_errors && report.baseline_written {
            sentences.push("They are now in the baseline, but they are not fixed.".into());
        } else if is_audit {
            if !has_errors && plan.steps.iter().any(|step| step.level() > Level::Note) {
                sentences.push("Follow the numbered steps.".into());
            }
            if breaks && !has_errors {
                sentences.push("The exit code is 0, as none is an error.".into());
            } else if plan.steps.iter().any(|step| step.unchecked().count() > 0) {
                sentences.push("Some code was not checked.".into());
            }
        } else if has_errors {
            sentences.push(harm(report).into());
        } else {
            let has_all_writes = report.write_verdicts().count() >= report.verdicts().count();
            sentences.push(what_passed(report, has_warnings, has_all_writes));
            if !has_all_writes {
                sentences.push("Not all writes were compared.".into());
            }
            if has_warnings {
                sentences.push("Review the warnings first.".into());
            }
        }
        sentences.extend(basis(report));

        let mut findings = by_level(report.findings().filter(|it| it.level > Level::Note));
        if findings.is_empty() {
            findings = "no errors or warnings".to_owned();
        }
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
}

/// Whether to deploy, or for an audit whether to upgrade.
pub fn answer(report: &Report, plan: &Plan<'_>) -> String {
    match report.job {
        Job::Audit => plan.answer.join(" "),
        _ => Conclusion::of(report, plan).sentences.join(" "),
    }
}

fn has_finding(report: &Report, rule: &Rule, level: Level) -> bool {
    report.findings_at(level).any(|it| it.rule == rule.id)
}

fn harm(report: &Report) -> &'static str {
    let has_error = |rule| has_finding(report, rule, Level::Error);
    let reads_differ = has_error(&rules::VIEW_DIFFERENT)
        || has_error(&rules::QUERY_DIFFERENT)
        || has_error(&rules::VIEW_RETYPED);
    let server_differs = report.server_test.is_some_and(|test| test.different > 0);
    match (reads_differ, has_error(&rules::WRITE_BEHAVIOUR)) {
        (true, true) => "Do not deploy: the XML returned and the rows written can differ.",
        (true, false) => "Do not deploy: queries can return different XML.",
        (false, true) => "Do not deploy: different rows can be written.",
        (false, false) if server_differs => "Do not deploy: the server gave different results.",
        (false, false) => "Do not deploy until the errors are fixed.",
    }
}

/// The schemas whose verdict always comes with an error.
fn failing(report: &Report) -> usize {
    let verdicts = report.verdicts();
    verdicts.filter(|it| *it >= Verdict::Refused).count()
}

fn writes_differ(report: &Report) -> bool {
    report.write_verdicts().contains(&WriteVerdict::Different)
}

/// How far a pass reaches.
fn what_passed(report: &Report, has_warnings: bool, has_all_writes: bool) -> String {
    if failing(report) > 0 {
        let schemas = count(failing(report), "schema");
        return format!("That is only because you accepted the errors in {schemas}.");
    }
    if report.stopped > 0 {
        let schemas = count(report.stopped, "schema");
        return format!("Errors that you accepted keep {schemas} from being compared.");
    }
    if report.verdicts().count() == 0 {
        return "Nothing was compared, so this says nothing about your data.".into();
    }

    let has_note = |rule| has_finding(report, rule, Level::Note);
    let has_notes = has_note(&rules::VIEW_RETYPED) || has_note(&rules::WRITE_BEHAVIOUR);
    let may_differ = report.verdicts().contains(&Verdict::Retyped) || writes_differ(report);
    let exception = match (has_warnings, has_notes, report.allowed + report.baselined) {
        (false, false, 0) if !may_differ => None,
        (true, false, 0) => Some("warnings"),
        (false, true, 0) => Some("notes"),
        _ => Some("findings"),
    };
    match (exception, has_all_writes) {
        (None, true) => "The same XML is returned and the same rows are written.".into(),
        (None, false) => "The same XML is returned.".into(),
        (Some(what), true) => {
            format!("Apart from the {what}, the XML and the rows written are the same.")
        }
        (Some(what), false) => format!("Apart from the {what}, the XML is the same."),
    }
}

/// Whether the verdict comes from the model or from a server test.
fn basis(report: &Report) -> Option<String> {
    let Some(test) = report.server_test else {
        let uses_model = report.job == Job::Audit || report.verdicts().count() > 0;
        let sentence = "This comes from a model of SQLXML, not from a server test.";
        return uses_model.then(|| sentence.to_owned());
    };
    let all = count(test.confirmed + test.different + test.not_shown, "check");
    Some(if test.different > 0 {
        let different = number(test.different);
        format!("A server test found a difference in {different} of {all}.")
    } else if test.confirmed > 0 {
        let confirmed = number(test.confirmed);
        format!("A server test confirmed {confirmed} of {all}; the rest comes from a model.")
    } else {
        "The server test confirmed nothing, so this comes from a model of SQLXML.".to_owned()
    })
}
