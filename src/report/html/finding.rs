//! The parts of one finding: its message, example, source lines, help and SQL.

use maud::{Markup, html};

use super::markup::{Room, badge, class, code, codes, prose, text};
use super::side_by_side;
use crate::diagnostics::{Excerpt, FileKind, FileReport, Finding, Job, Location, QueryReport};
use crate::report::diff;
use crate::report::items::Item;
use crate::report::words::place;

const DIFF_LINES: usize = 200;

/// What to call the old schema and the new.
#[derive(Clone, Copy)]
pub struct Sides(pub [&'static str; 2]);

impl Sides {
    pub fn of(file: &FileReport, job: Job) -> Self {
        let output = file.output.as_deref().unwrap_or_default();
        let to_xsd = output.to_ascii_lowercase().ends_with(".xsd");
        Self(match (job, file.kind) {
            (Job::Verify, FileKind::Xdr) if to_xsd => ["XDR", "XSD"],
            (Job::Verify, _) | (_, FileKind::Xsd) => ["Old", "New"],
            _ => ["XDR", "XSD"],
        })
    }

    fn before_and_after(self) -> [&'static str; 2] {
        match self.0 {
            ["XDR", _] => ["Before (XDR)", "After (XSD)"],
            _ => ["Before", "After"],
        }
    }
}

/// A finding that is no change.
pub fn article(item: &Item<'_>, sides: Sides, room: &Room) -> Markup {
    let finding = item.finding;
    html! {
        article class={ "finding " (class(finding.level)) } data-rule=(finding.rule) {
            p { (headline(finding)) }
            (example(item, sides, room))
            (sources(item, room))
            (help(finding))
            (sql(item, sides, room))
        }
    }
}

pub fn headline(finding: &Finding) -> Markup {
    html! {
        (badge(finding.level)) " " (prose(&finding.message)) " " code.aside.rule { (finding.rule) }
    }
}

pub fn example(item: &Item<'_>, sides: Sides, room: &Room) -> Markup {
    match item.example() {
        Some(example) => room.fit(|| super::example::figure(example, sides.before_and_after())),
        None => Markup::default(),
    }
}

pub fn help(finding: &Finding) -> Markup {
    html! {
        @if !finding.help.is_empty() { p { b { "Help:" } " " (prose(&finding.help)) } }
    }
}

pub fn sources(item: &Item<'_>, room: &Room) -> Markup {
    let finding = item.finding;
    let is_pair = item.place_in_new_file().is_some();
    html! {
        div.sources.pair[is_pair] {
            (source(&finding.location, room))
            @if let Some(related) = &finding.related { (source(related, room)) }
        }
    }
}

fn source(location: &Location, room: &Room) -> Markup {
    html! {
        div.source {
            code.aside { (text(&place(location))) }
            @if let Some(excerpt) = &location.excerpt { (room.fit(|| marked_line(excerpt))) }
        }
    }
}

fn marked_line(excerpt: &Excerpt) -> Markup {
    let before = excerpt.text[..excerpt.mark.start].trim_start();
    let marked = &excerpt.text[excerpt.mark.clone()];
    let after = &excerpt.text[excerpt.mark.end..];
    html! {
        @if !excerpt.text.is_empty() { pre { (text(before)) mark { (text(marked)) } (text(after)) } }
    }
}

/// The SQL of the query that shows a finding, folded.
pub fn sql(item: &Item<'_>, sides: Sides, room: &Room) -> Markup {
    match (item.query, item.diff()) {
        (Some(shown_by), Some(_)) => query(shown_by, html! { "SQL of" }, sides, room),
        _ => Markup::default(),
    }
}

/// A query that unfolds to its two statements, if they differ.
pub fn query(query: &QueryReport, lead: Markup, sides: Sides, room: &Room) -> Markup {
    let title = html! {
        (lead) " " (code(&query.xpath))
        @if !query.namespaces.is_empty() { " with " (codes(&query.namespaces, usize::MAX)) }
    };
    if query.changes.is_empty() || room.is_full() {
        return html! { p.query { (title) } };
    }
    let lines = diff::lines(&query.changes, DIFF_LINES);
    html! {
        details.query {
            summary { (title) }
            (room.fit(|| side_by_side::table(&lines, sides.before_and_after())))
        }
    }
}
