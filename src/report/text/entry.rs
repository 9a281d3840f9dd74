//! One entry of a report as text: a step with its places, or the findings of a rule.

use super::{Page, snippet};
use crate::diagnostics::{Level, QueryReport};
use crate::report::example;
use crate::report::items::{Item, is_change};
use crate::report::outline::Entry;
use crate::report::paint::{BOLD, DIM};
use crate::report::words::{Label, line_of, printable, shorten, some_of};

const RULES_PER_STEP: usize = 2;
const QUERIES_PER_CHANGE: usize = 5;
const QUERY_CHARS: usize = 200;
/// Changed lines of SQL that stand in for a missing example.
const SQL_LINES: usize = 6;

impl Page {
    pub(super) fn entry(&mut self, entry: &Entry<'_>) {
        let mut indent = "  ";
        if let Some(number) = entry.number {
            self.step_title(number, entry);
            indent = "    ";
        }
        for (nth, item) in entry.shown.iter().enumerate() {
            let finding = item.finding;
            let is_error = item.weight() == Level::Error;
            if self.is_verbose {
                self.blank_line();
                self.add("", snippet::lines(finding, item.query, self.paint));
                self.affected_queries(item, usize::MAX);
            } else if entry.number.is_some() || (nth > 0 && !is_error) {
                self.on_one_line(item, indent);
            } else if is_error && !is_change(finding) {
                self.blank_line();
                self.add("", snippet::lines(finding, None, self.paint));
            } else {
                self.without_source(item);
            }
        }
        if let Some(rest) = &entry.rest {
            self.lines.push(format!("{indent}{}", printable(rest)));
        }
    }

    fn add(&mut self, indent: &str, lines: Vec<String>) {
        self.lines.extend(snippet::indented(indent, lines));
    }

    fn step_title(&mut self, number: usize, step: &Entry<'_>) {
        if self.is_verbose {
            self.blank_line();
        }
        let mut tag = step.level.label().to_owned();
        if !step.rules.is_empty() {
            tag += &format!("[{}]", some_of(&step.rules, RULES_PER_STEP, str::to_owned));
        }
        let tag = self.paint.tone(step.level, tag);
        let title = self.paint.with(BOLD, step.title);
        self.lines.push(format!("{number:2}. {title}  {tag}"));
    }

    fn on_one_line(&mut self, item: &Item<'_>, indent: &str) {
        let finding = item.finding;
        let at = format!("{}:", printable(&line_of(&finding.location)));
        let at = self.paint.with(DIM, at);
        let message = printable(&finding.message);
        self.lines.push(format!("{indent}{at} {message}"));
        if let (Some(shown), true) = (&finding.example, finding.is_error()) {
            self.add(indent, example::lines(shown, "", self.paint));
        }
        self.help(item, indent);
    }

    /// A finding without its source lines. Only an error has its example.
    fn without_source(&mut self, item: &Item<'_>) {
        let finding = item.finding;
        self.blank_line();
        self.lines.push(snippet::headline(finding, self.paint));
        match (item.weight(), &finding.example, item.changed_query()) {
            (Level::Error, Some(shown), _) => self.add("  ", example::lines(shown, "", self.paint)),
            (Level::Error, None, Some(query)) => self.changed_sql(query),
            _ => {}
        }
        let own = finding.location.place();
        let places = match (item.place_in_new_file(), &finding.related) {
            (Some(new), _) => format!("at {}, was {own}", new.place()),
            (None, Some(related)) => format!("at {own}, see also {}", related.place()),
            (None, None) => format!("at {own}"),
        };
        let places = self.paint.with(DIM, printable(&places));
        self.lines.push(format!("  {places}"));
        self.affected_queries(item, QUERIES_PER_CHANGE);
        self.help(item, "  ");
    }

    fn help(&mut self, item: &Item<'_>, indent: &str) {
        if let Some(help) = item.help.map(printable) {
            let word = self.paint.with(BOLD, "help");
            self.lines.push(format!("{indent}{word}: {help}"));
        }
    }

    fn changed_sql(&mut self, query: &QueryReport) {
        let xpath = shorten(&query.xpath, QUERY_CHARS);
        let word = self.paint.with(DIM, "SQL of");
        self.lines.push(format!("  {word} {}", printable(&xpath)));
        let mut changes = query.changes.clone();
        changes.lines.retain(|(sign, _)| sign.is_change());
        changes.omitted = 0;
        self.add("  ", changes.excerpt(SQL_LINES).spaced(self.paint));
    }

    fn affected_queries(&mut self, item: &Item<'_>, most: usize) {
        let Some(affected) = item.affected(most) else {
            return;
        };
        let mut title = affected.title;
        if let Some(worst) = affected.worst {
            title += &format!(", {}", self.paint.tag(worst));
        }
        self.lines.push(format!("  {title}:"));
        for (xpath, place) in affected.queries {
            let mut line = format!("    {}", printable(&shorten(xpath, QUERY_CHARS)));
            if let Some(place) = place {
                let remark = self.paint.with(DIM, format!("({})", printable(&place)));
                line += &format!(" {remark}");
            }
            self.lines.push(line);
        }
        self.add("    ", Vec::from_iter(affected.rest));
    }
}
