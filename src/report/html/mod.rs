//! One page that asks for nothing outside itself. The verdict filter and the folds work without its script.

mod card;
mod file;
mod layout;
mod nodes;
mod picture;
mod side_by_side;

use std::fmt::{self, Write};

use base64::prelude::{BASE64_STANDARD, Engine};
use sha2::{Digest, Sha256};

use super::items::{Group, is_unused};
use super::summary::{Status, Summary, Tone, worst_first};
use super::words::{Label, Markup, count, number, quoted_pieces, some_of};
use super::{VERSION, items};
use crate::diagnostics::{Job, Level, Report};

const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("page.js");
/// Up to this many files that need attention start unfolded. More would bury the list.
const OPEN_FILES: usize = 2;
const UNUSED_SCHEMAS: usize = 20;

pub fn write(out: &mut String, report: &Report) -> fmt::Result {
    let summary = Summary::of(report);
    let groups = items::grouped(items::all(report));
    // A browser hashes the script after it has turned CRLF into LF.
    let script = SCRIPT.replace("\r\n", "\n");
    let (hash, job) = (
        BASE64_STANDARD.encode(Sha256::digest(&script)),
        report.job.label(),
    );
    write!(
        out,
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{hash}'">
<title>{outcome}: xdr2xsd {job}</title>
<style>
{STYLE}"#,
        outcome = summary.outcome().0
    )?;
    for (status, _) in summary.statuses.worst_first() {
        writeln!(
            out,
            "#only-{0}:checked ~ .files > :not([data-status={0}]) {{ display: none; }}",
            slug(status)
        )?;
    }
    writeln!(out, "</style>\n</head>\n<body>")?;
    header(out, report, &summary)?;
    writeln!(out, "<main>")?;
    rules(out, &groups, report.job)?;
    files(out, report, &summary, &groups)?;
    writeln!(
        out,
        "</main>\n<footer>xdr2xsd {VERSION}</footer>\n<script>{script}</script>\n</body>\n</html>"
    )
}

fn header(out: &mut String, report: &Report, summary: &Summary<'_>) -> fmt::Result {
    let (outcome, tone) = summary.outcome();
    writeln!(
        out,
        "<header>\n<p class=\"job\">xdr2xsd {}</p>",
        report.job.label()
    )?;
    writeln!(
        out,
        r#"<h1><span class="{}">{outcome}:</span> {}</h1>"#,
        class(tone),
        summary.findings()
    )?;
    write!(out, r#"<div class="bar" aria-hidden="true">"#)?;
    for (status, n) in summary.statuses.worst_first() {
        write!(
            out,
            r#"<i class="{}" style="flex:{n}" title="{n} {}"></i>"#,
            class(status.tone()),
            status.label()
        )?;
    }
    writeln!(out, "</div>\n<ul>")?;
    summary
        .sentences()
        .iter()
        .try_for_each(|sentence| writeln!(out, "<li>{sentence}</li>"))?;
    let unused: Vec<_> = report
        .files
        .iter()
        .filter(|file| is_unused(file))
        .map(|file| &file.path)
        .collect();
    if report.job == Job::Audit && !unused.is_empty() {
        writeln!(
            out,
            "<li>Unused: {}.</li>",
            some_of(&unused, UNUSED_SCHEMAS, code)
        )?;
    }
    writeln!(
        out,
        "</ul>\n<p class=\"aside\">{}</p>\n</header>",
        summary.caveats().join(" ")
    )
}

fn rules(out: &mut String, groups: &[Group<'_>], job: Job) -> fmt::Result {
    if groups.is_empty() {
        return Ok(());
    }
    let open = open_if(job != Job::Audit && groups.len() <= 6 && groups[0].level > Level::Note);
    writeln!(
        out,
        r#"<details class="rules"{open}><summary><h2>Findings by rule</h2></summary><div class="wide"><table>"#
    )?;
    writeln!(
        out,
        r#"<tr><th>Level</th><th>Rule</th><th class="number">Count</th><th>What it finds</th></tr>"#
    )?;
    for group in groups {
        let (level, n, summary) = (
            badge(group.level),
            number(group.items.len()),
            prose(group.summary()),
        );
        writeln!(
            out,
            r#"<tr><td>{level}</td><td>{}</td><td class="number">{n}</td><td>{summary}</td></tr>"#,
            code(group.rule)
        )?;
    }
    writeln!(
        out,
        r#"</table></div><p class="aside"><code>xdr2xsd explain RULE</code> says more about a rule.</p></details>"#
    )
}

fn files(
    out: &mut String,
    report: &Report,
    summary: &Summary<'_>,
    groups: &[Group<'_>],
) -> fmt::Result {
    writeln!(
        out,
        "<section>\n<h2>{}</h2>",
        if report.job == Job::Audit {
            "Inventory"
        } else {
            "Files"
        }
    )?;
    if report.files.len() > 1 {
        filters(out, summary, groups)?;
    }
    writeln!(out, r#"<div class="files">"#)?;
    let files = worst_first(report);
    let urgent = files
        .iter()
        .take_while(|(status, _)| status.tone() >= Tone::Doubtful)
        .count();
    // An audit opens with the whole inventory in sight.
    let open = if urgent > OPEN_FILES || report.job == Job::Audit {
        0
    } else {
        urgent
    };
    for (nth, (status, file)) in files.into_iter().enumerate() {
        file::Section {
            file,
            status,
            job: report.job,
            nth,
        }
        .write(out, nth < open || report.files.len() == 1)?;
    }
    writeln!(out, "</div>\n</section>")
}

/// The radio buttons are siblings of the list, so that a style rule can filter it.
fn filters(out: &mut String, summary: &Summary<'_>, groups: &[Group<'_>]) -> fmt::Result {
    let mut choice = |id: &str, label: &str, tone, n, checked| {
        write!(
            out,
            r#"<input type="radio" name="verdict" id="only-{id}"{checked}>"#
        )?;
        writeln!(
            out,
            r#"<label for="only-{id}" class="{}">{label} <b>{}</b></label>"#,
            class(tone),
            number(n)
        )
    };
    choice(
        "all",
        "all",
        Tone::Plain,
        summary.statuses.total(),
        " checked",
    )?;
    for (status, n) in summary.statuses.worst_first() {
        choice(&slug(status), status.label(), status.tone(), n, "")?;
    }
    write!(
        out,
        r#"<div id="tools" hidden><input type="search" id="path" aria-label="Path" placeholder="Filter by path">"#
    )?;
    write!(
        out,
        r#"<select id="rule" aria-label="Rule"><option value="">Any rule</option>"#
    )?;
    let rules: std::collections::BTreeSet<_> = groups.iter().map(|group| group.rule).collect();
    rules
        .iter()
        .try_for_each(|rule| write!(out, "<option>{rule}</option>"))?;
    write!(
        out,
        r#"</select><button id="unfold">Unfold all</button><button id="fold">Fold all</button>"#
    )?;
    writeln!(
        out,
        r#"<output id="shown">{}</output></div>"#,
        count(summary.statuses.total(), "file")
    )
}

fn slug(status: Status) -> String {
    status.label().replace(' ', "-")
}

fn class(tone: impl Into<Tone>) -> &'static str {
    match tone.into() {
        Tone::Plain => "plain",
        Tone::Good => "good",
        Tone::Notable => "notable",
        Tone::Doubtful => "doubtful",
        Tone::Bad => "bad",
    }
}

fn badge(value: impl Label + Into<Tone>) -> String {
    format!(
        r#"<span class="badge {}">{}</span>"#,
        class(value),
        value.label()
    )
}

fn code(text: &str) -> String {
    format!("<code>{}</code>", Markup(text))
}

fn prose(message: &str) -> String {
    let pieces = quoted_pieces(message).into_iter();
    pieces
        .map(|(piece, quoted)| {
            if quoted {
                code(piece)
            } else {
                Markup(piece).to_string()
            }
        })
        .collect()
}

fn open_if(open: bool) -> &'static str {
    if open { " open" } else { "" }
}
