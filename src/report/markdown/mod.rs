//! For a comment on a pull request: the answer first, SQL folded, and never more than GitHub takes.

mod escape;
mod findings;
mod plan;
mod section;
mod tables;

use section::{folded, headed};

use super::contents::Contents;
use super::words::{Label, count};
use crate::diagnostics::{Job, Report};

/// GitHub's limit on a comment is in characters. Bytes are never fewer.
const MOST_BYTES: usize = 65_536;
/// Kept back for headings, the caveats and the list of what was left out.
const CLOSING_BYTES: usize = 2_000;

pub fn render(report: &Report) -> String {
    let contents = Contents::of(report);
    let summary = &contents.summary;
    let is_audit = report.job == Job::Audit;

    let mut text = format!("## xdr2xsd {}\n\n", report.job.label());
    text += &format!("**{}:** {}.", summary.outcome(), summary.findings());
    if let Some(answer) = summary.answer() {
        text += &format!(" {answer}");
    }
    text.push('\n');
    for sentence in &contents.plan.answer {
        text += &format!("\n{}\n", escape::prose(sentence));
    }

    let mut sentences = String::from("\n");
    for sentence in summary.sentences() {
        sentences += &format!("- {}\n", escape::prose(&sentence));
    }
    let files = tables::files(report);
    let queries = tables::queries(report, summary);

    // Findings get the room that the short parts leave. While others wait, no part takes all of it.
    let taken = text.len() + sentences.len() + files.text.len() + queries.text.len();
    let mut room = MOST_BYTES - CLOSING_BYTES - taken;
    let plan = plan::section(&contents, if is_audit { room * 3 / 4 } else { room / 4 });
    room -= plan.text.len();
    let unplanned = contents.unplanned();
    let share = if unplanned.is_empty() {
        room
    } else {
        room * 3 / 4
    };
    let changes = findings::changes(&contents.changes, share);
    room -= changes.text.len();
    let others = findings::others(&unplanned, room);
    let sql = findings::sql(&contents.changes, room - others.text.len());

    if is_audit {
        text += &plan.text;
        text += &folded("What converting does unasked", &others.text);
        text += &headed("Summary", &sentences);
        text += &folded("Inventory", &files.text);
    } else {
        let has_changes = !changes.text.is_empty();
        text += &headed("What changed", &changes.text);
        text += &sql;
        text += &headed(
            if has_changes {
                "Other findings"
            } else {
                "Findings"
            },
            &others.text,
        );
        text += &headed("Files", &(files.text + &sentences));
        text += &queries.text;
        text += &headed("Left to do by hand", &plan.text);
    }

    let findings_left_out = plan.left_out + changes.left_out + others.left_out;
    text += &left_out([
        (files.left_out, "file"),
        (findings_left_out, "finding"),
        (queries.left_out, "query"),
    ]);
    if !summary.caveats().is_empty() {
        text += &format!("\n> {}\n", summary.caveats().join("\n> "));
    }
    text
}

fn left_out(counts: [(usize, &str); 3]) -> String {
    let counts = counts.into_iter().filter(|(n, _)| *n > 0);
    let counts: Vec<_> = counts.map(|(n, noun)| count(n, noun)).collect();
    if counts.is_empty() {
        return String::new();
    }
    format!(
        "\n**Left out to fit a comment:** {}. The worst are shown; `--report FILE.html` or `--format json` has them all.\n",
        counts.join(", ")
    )
}
