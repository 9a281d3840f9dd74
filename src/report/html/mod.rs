//! The outline of a report as one page that asks for nothing outside itself. The verdict filter and
//! the folds work without its script.

mod example;
mod files;
mod finding;
mod markup;
mod sections;
mod side_by_side;
mod view;

use std::cell::Cell;

use base64::prelude::{BASE64_STANDARD, Engine};
use markup::{class, prose};
use maud::{DOCTYPE, Markup, PreEscaped, html};
use rustc_hash::FxHashMap;
use sha2::{Digest, Sha256};
use view::ChangedNodes;

use super::VERSION;
use super::outline::{Detail, EXPLAIN, ReportOutline};
use super::status::file_rows;
use super::words::Label;
use crate::diagnostics::{FileKind, FileReport, Finding, Job, MARKER, Report};

const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("page.js");
const CUT_SHORT: &str = "To keep this page small, the last findings and files have no excerpts, \
    examples, SQL or views. Run xdr2xsd on fewer files to see them.";
/// Once excerpts, examples, diffs and views take this much, the page gains no more, so that it
/// still opens quickly.
const DETAIL_BYTES: usize = 6 << 20;

struct Page<'a> {
    report: &'a Report,
    /// The id of each finding that is shown in full above the files.
    anchors: FxHashMap<*const Finding, String>,
    changed_nodes: FxHashMap<*const FileReport, ChangedNodes<'a>>,
    detail_bytes: Cell<usize>,
}

pub fn render(report: &Report) -> String {
    let outline = ReportOutline::of(report, Detail::Complete);
    let files = file_rows(report);
    let mut page = Page {
        report,
        anchors: FxHashMap::default(),
        changed_nodes: FxHashMap::default(),
        detail_bytes: Cell::new(0),
    };
    let of_rules = outline.entries.iter().filter(|it| it.number.is_none());
    for (item, nth) in of_rules.flat_map(|entry| &entry.shown).zip(1..) {
        page.anchors.insert(item.finding, format!("finding-{nth}"));
        let nodes = page.changed_nodes.entry(item.file);
        nodes.or_insert_with(|| ChangedNodes::of(item.file));
    }
    let job = report.job.label();
    // A browser hashes the script after it has turned CRLF into LF.
    let script = SCRIPT.replace("\r\n", "\n");
    let hash = BASE64_STANDARD.encode(Sha256::digest(&script));
    let policy =
        format!("default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{hash}'");
    let markup = html! {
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
                    (PreEscaped(files::filter_styles(&files)))
                }
            }
            body {
                (header(&outline, report.job))
                main {
                    @for (section, entries) in outline.sections() {
                        (page.section(section, entries))
                    }
                    @for hint in &outline.hints { p { (prose(hint)) } }
                    (page.files(&files))
                    @if page.is_full() { p.aside { (CUT_SHORT) } }
                    p.aside { (prose(&outline.closing.join(" "))) " " (prose(EXPLAIN)) }
                }
                footer { "xdr2xsd " (VERSION) }
                script { (PreEscaped(script)) }
            }
        }
    };
    markup.into_string() + "\n"
}

impl Page<'_> {
    fn is_full(&self) -> bool {
        self.detail_bytes.get() >= DETAIL_BYTES
    }

    /// A detail, or nothing if the page is full.
    fn fit(&self, detail: impl FnOnce() -> Markup) -> Markup {
        if self.is_full() {
            return Markup::default();
        }
        let detail = detail();
        self.detail_bytes.update(|bytes| bytes + detail.0.len());
        detail
    }

    /// What to call the old schema and the new.
    fn sides(&self, file: &FileReport) -> [&'static str; 2] {
        let output = file.output.as_deref().unwrap_or_default();
        let to_xsd = output.to_ascii_lowercase().ends_with(".xsd");
        match (self.report.job, file.kind) {
            (Job::Verify, FileKind::Xdr) if to_xsd => ["XDR", "XSD"],
            (Job::Verify, _) | (_, FileKind::Xsd) => ["Old", "New"],
            _ => ["XDR", "XSD"],
        }
    }
}

fn header(outline: &ReportOutline<'_>, job: Job) -> Markup {
    let conclusion = &outline.conclusion;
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
