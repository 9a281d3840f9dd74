//! The outline of a report as one page that asks for nothing outside itself. The verdict filter and
//! the folds work without its script.

mod example;
mod file;
mod files;
mod finding;
mod markup;
mod sections;
mod side_by_side;
mod view;

use base64::prelude::{BASE64_STANDARD, Engine};
use markup::{Room, class, prose};
use maud::{DOCTYPE, Markup, PreEscaped, html};
use sections::Sections;
use sha2::{Digest, Sha256};

use super::VERSION;
use super::outline::{Detail, ReportOutline};
use super::words::Label;
use crate::diagnostics::{Job, MARKER, Report};

const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("page.js");
const CUT_SHORT: &str = "To keep this page small, the last findings and files have no excerpts, \
    examples, SQL or views. Run xdr2xsd on fewer files to see them.";
const EXPLAIN: &str = "`xdr2xsd explain RULE` explains a rule.";

pub fn render(report: &Report) -> String {
    let outline = ReportOutline::of(report, Detail::Complete);
    let room = Room::default();
    let mut sections = Sections::new(report.job, &room);
    let job = report.job.label();
    // A browser hashes the script after it has turned CRLF into LF.
    let script = SCRIPT.replace("\r\n", "\n");
    let hash = BASE64_STANDARD.encode(Sha256::digest(&script));
    let policy =
        format!("default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{hash}'");
    let page = html! {
        (DOCTYPE)
        (PreEscaped(format!("<!-- {MARKER} -->")))
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content=(policy);
                title { (outline.conclusion.outcome) ": xdr2xsd " (job) }
                style {
                    (PreEscaped(STYLE.replace("\r\n", "\n")))
                    (PreEscaped(files::filter_styles(&outline)))
                }
            }
            body {
                (header(&outline))
                main {
                    @for section in &outline.sections { (sections.render(section)) }
                    @for hint in &outline.hints { p { (prose(hint)) } }
                    (files::section(&outline, &sections.anchors, &room))
                    @if room.is_full() { p.aside { (CUT_SHORT) } }
                    p.aside { (prose(&outline.closing.join(" "))) " " (prose(EXPLAIN)) }
                }
                footer { "xdr2xsd " (VERSION) }
                script { (PreEscaped(script)) }
            }
        }
    };
    page.into_string() + "\n"
}

fn header(outline: &ReportOutline<'_>) -> Markup {
    let conclusion = &outline.conclusion;
    let job = outline.report.job;
    // An audit opens with its answer.
    let (answer, remarks) = match job {
        Job::Audit => (outline.opening.clone(), &conclusion.sentences),
        _ => (vec![conclusion.sentences.join(" ")], &outline.opening),
    };
    html! {
        header class=(class(conclusion.tone)) {
            p.job { "xdr2xsd " (job.label()) }
            h1 { span { (conclusion.outcome) ":" } " " (conclusion.findings) }
            @for sentence in &answer { p.answer { (prose(sentence)) } }
            p { (prose(&remarks.join(" "))) }
        }
    }
}
