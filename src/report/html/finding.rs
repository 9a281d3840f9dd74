//! The parts of one finding: its message, example, source lines, help and SQL.

use maud::{Markup, html};

use super::markup::{Room, badge, code, codes, joined, prose, text};
use super::{example, side_by_side};
use crate::diagnostics::{Excerpt, FileKind, FileReport, Finding, Job, Location, QueryReport};
use crate::report::diff;
use crate::report::items::{AffectedList, Item};
use crate::report::words::place;

const DIFF_LINES: usize = 200;
/// The rest appear with their file.
const QUERIES_PER_CHANGE: usize = 20;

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

/// All of a finding but its headline.
pub fn body(item: &Item<'_>, sides: Sides, room: &Room) -> Markup {
    let finding = item.finding;
    html! {
        @if let Some(shown) = item.example() {
            (room.fit(|| example::figure(shown, sides.before_and_after())))
        }
        @if let Some(affected) = item.affected(QUERIES_PER_CHANGE) { (affected_queries(&affected)) }
        @if !finding.help.is_empty() { p { b { "Help:" } " " (prose(&finding.help)) } }
        div.sources.pair[item.place_in_new_file().is_some()] {
            (source(&finding.location, room))
            @if let Some(related) = &finding.related { (source(related, room)) }
        }
        @if let (Some(shown_by), Some(_)) = (item.query, item.diff()) {
            (query(shown_by, html! { "SQL of" }, sides, room))
        }
    }
}

pub fn headline(finding: &Finding) -> Markup {
    html! {
        (badge(finding.level)) " " (prose(&finding.message)) " " code.aside.rule { (finding.rule) }
    }
}

fn affected_queries(affected: &AffectedList<'_>) -> Markup {
    html! {
        p {
            b { "It " (affected.title) ":" }
            @if let Some(worst) = affected.worst { " " (badge(worst.level)) " " code.aside.rule { (worst.rule) } }
        }
        ul.affected {
            @for (xpath, place) in &affected.queries {
                li { (code(xpath)) @if let Some(place) = place { " " span.aside { (code(place)) } } }
            }
            @if let Some(rest) = &affected.rest { li { (rest) ", under the file below" } }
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
    // Any attribute of a tag may be the one that changed.
    if let Some(tag) = &excerpt.whole_tag {
        let lines = tag.lines().map(|line| text(line.trim()));
        return html! { pre { mark { (joined(lines, "\n    ")) } } };
    }
    let before = excerpt.text[..excerpt.mark.start].trim_start();
    let marked = &excerpt.text[excerpt.mark.clone()];
    let after = &excerpt.text[excerpt.mark.end..];
    html! {
        @if !excerpt.text.is_empty() { pre { (text(before)) mark { (text(marked)) } (text(after)) } }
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
