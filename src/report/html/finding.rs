//! The parts of one finding: its message, example, source lines, help and SQL.

use maud::{Markup, html};

use super::markup::{badge, code, codes, joined, prose, text};
use super::{Page, example, side_by_side};
use crate::diagnostics::{Excerpt, FileReport, Finding, Location, QueryReport};
use crate::report::items::{AffectedList, Item};

const DIFF_LINES: usize = 200;
/// The rest appear with their file.
const QUERIES_PER_CHANGE: usize = 20;

impl Page<'_> {
    /// All of a finding but its headline.
    pub(super) fn body(&self, item: &Item<'_>) -> Markup {
        let finding = item.finding;
        html! {
            @if let Some(shown) = &finding.example {
                (self.fit(|| example::figure(shown, self.sides(item.file))))
            }
            @if let Some(affected) = item.affected(QUERIES_PER_CHANGE) { (affected_queries(&affected)) }
            @if !finding.help.is_empty() { p { b { "Help:" } " " (prose(&finding.help)) } }
            div.sources.pair[item.place_in_new_file().is_some()] {
                (self.source(&finding.location))
                @if let Some(related) = &finding.related { (self.source(related)) }
            }
            @if let Some(query) = item.changed_query() {
                (self.query(text("SQL of"), query, item.file))
            }
        }
    }

    fn source(&self, location: &Location) -> Markup {
        html! {
            div.source {
                code.aside { (text(&location.place())) }
                @if let Some(excerpt) = &location.excerpt { (self.fit(|| marked_line(excerpt))) }
            }
        }
    }

    /// A query that unfolds to its two statements, if they differ.
    pub(super) fn query(&self, lead: Markup, query: &QueryReport, file: &FileReport) -> Markup {
        let title = html! {
            (lead) " " (code(&query.xpath))
            @if !query.namespaces.is_empty() { " with " (codes(&query.namespaces, usize::MAX)) }
        };
        if query.diff.is_empty() || self.is_full() {
            return html! { p.query { (title) } };
        }
        let diff = query.changes.excerpt(DIFF_LINES);
        let table = self.fit(|| side_by_side::table(&diff, self.sides(file)));
        html! { details.query { summary { (title) } (table) } }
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
