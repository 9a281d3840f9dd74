//! One page that asks for nothing outside itself. The verdict filter and the folds work without its
//! script.

mod changes;
mod example;
mod file;
mod files;
mod finding;
mod markup;
mod plan;
mod side_by_side;
mod view;

use base64::prelude::{BASE64_STANDARD, Engine};
use markup::{Room, class, codes, prose};
use maud::{DOCTYPE, Markup, PreEscaped, html};
use sha2::{Digest, Sha256};

use super::VERSION;
use super::contents::Contents;
use super::items::is_unused;
use super::words::Label;
use crate::diagnostics::{Job, Report};

const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("page.js");
const UNUSED_SCHEMAS: usize = 20;

pub fn render(report: &Report) -> String {
    let contents = Contents::of(report);
    let summary = &contents.summary;
    let room = Room::default();
    let job = report.job.label();
    // A browser hashes the script after it has turned CRLF into LF.
    let script = SCRIPT.replace("\r\n", "\n");
    let hash = BASE64_STANDARD.encode(Sha256::digest(&script));
    let policy =
        format!("default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{hash}'");
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content=(policy);
                title { (summary.outcome()) ": xdr2xsd " (job) }
                style {
                    (PreEscaped(STYLE.replace("\r\n", "\n")))
                    (PreEscaped(files::filter_styles(summary)))
                }
            }
            body {
                (header(&contents))
                main {
                    (changes::section(&contents, &room))
                    (plan::section(&contents))
                    (overview(&contents))
                    (files::section(&contents, &room))
                }
                footer { "xdr2xsd " (VERSION) }
                script { (PreEscaped(script)) }
            }
        }
    };
    page.into_string() + "\n"
}

fn header(contents: &Contents<'_>) -> Markup {
    let summary = &contents.summary;
    let tone = class(summary.tone());
    html! {
        header class=(tone) {
            p.job { "xdr2xsd " (contents.report.job.label()) }
            h1 { span { (summary.outcome()) ":" } " " (summary.findings()) }
            @for sentence in summary.answer().iter().chain(&contents.plan.answer) {
                p.answer { (prose(sentence)) }
            }
        }
    }
}

fn overview(contents: &Contents<'_>) -> Markup {
    let summary = &contents.summary;
    let mut unused = Vec::new();
    if contents.report.job == Job::Audit {
        let files = contents.report.files.iter();
        unused.extend(files.filter(|file| is_unused(file)).map(|file| &file.path));
    }
    html! {
        section.overview {
            h2 { "Summary" }
            ul {
                @for sentence in summary.sentences() { li { (sentence) } }
                @if !unused.is_empty() { li { "Unused: " (codes(&unused, UNUSED_SCHEMAS)) "." } }
            }
            p.aside { (summary.caveats().join(" ")) }
        }
    }
}
