//! One entry of a report as text: a step with its places, or the findings of a rule.

use std::fmt::{self, Write};

use super::paint::{BOLD, DIM};
use super::{Page, snippet};
use crate::diagnostics::Level;
use crate::report::diff::{self, Line};
use crate::report::items::{Item, is_change};
use crate::report::outline::{Entry, Place};
use crate::report::words::{Label, line_of, place, printable, shorten, some_of};

const RULES_PER_STEP: usize = 2;
const QUERIES_PER_CHANGE: usize = 5;
const QUERY_CHARS: usize = 200;
/// Changed lines of SQL that stand in for a missing example.
const SQL_LINES: usize = 6;

impl Page<'_> {
    pub(super) fn entry(&mut self, entry: &Entry<'_>) -> fmt::Result {
        let mut indent = "  ";
        if let Some(number) = entry.number {
            self.step_title(number, entry)?;
            indent = "    ";
        }
        for (nth, shown) in entry.shown.iter().enumerate() {
            let item = &shown.item;
            let is_error = item.weight() == Level::Error;
            if self.is_verbose {
                self.paragraph();
                snippet::write(self.out, item.finding, item.query, self.paint)?;
                self.affected_queries(item, usize::MAX)?;
            } else if entry.number.is_some() || (nth > 0 && !is_error) {
                self.on_one_line(shown, indent)?;
            } else if is_error && !is_change(item.finding) {
                self.paragraph();
                snippet::write(self.out, item.finding, None, self.paint)?;
            } else {
                self.without_source(shown)?;
            }
        }
        match &entry.rest {
            Some(rest) => writeln!(self.out, "{indent}{}", printable(rest)),
            None => Ok(()),
        }
    }

    fn step_title(&mut self, number: usize, step: &Entry<'_>) -> fmt::Result {
        if self.is_verbose {
            self.paragraph();
        }
        let mut tag = step.level.label().to_owned();
        if !step.rules.is_empty() {
            tag += &format!("[{}]", some_of(&step.rules, RULES_PER_STEP, str::to_owned));
        }
        let tag = self.paint.tone(step.level, tag);
        let title = self.paint.with(BOLD, step.title);
        writeln!(self.out, "{number:2}. {title}  {tag}")
    }

    fn on_one_line(&mut self, shown: &Place<'_>, indent: &str) -> fmt::Result {
        let finding = shown.item.finding;
        let at = format!("{}:", printable(&line_of(&finding.location)));
        let at = self.paint.with(DIM, at);
        writeln!(self.out, "{indent}{at} {}", printable(&finding.message))?;
        if let (Some(example), true) = (shown.item.example(), finding.is_error()) {
            snippet::example(self.out, example, indent, self.paint)?;
        }
        self.help(shown, indent)
    }

    /// A finding without its source lines. Only an error has its example.
    fn without_source(&mut self, shown: &Place<'_>) -> fmt::Result {
        let item = &shown.item;
        self.paragraph();
        snippet::headline(self.out, item.finding, self.paint)?;
        match item.example() {
            _ if item.weight() < Level::Error => {}
            Some(example) => snippet::example(self.out, example, "  ", self.paint)?,
            None => self.changed_sql(item)?,
        }
        let own = place(&item.finding.location);
        let places = match (item.place_in_new_file(), &item.finding.related) {
            (Some(new), _) => format!("at {}, was {own}", place(new)),
            (None, Some(related)) => format!("at {own}, see also {}", place(related)),
            (None, None) => format!("at {own}"),
        };
        writeln!(self.out, "  {}", self.paint.with(DIM, printable(&places)))?;
        self.affected_queries(item, QUERIES_PER_CHANGE)?;
        self.help(shown, "  ")
    }

    fn help(&mut self, shown: &Place<'_>, indent: &str) -> fmt::Result {
        let Some(help) = shown.help else {
            return Ok(());
        };
        let word = self.paint.with(BOLD, "help");
        writeln!(self.out, "{indent}{word}: {}", printable(help))
    }

    fn changed_sql(&mut self, item: &Item<'_>) -> fmt::Result {
        let (Some(query), Some(diff)) = (item.query, item.diff()) else {
            return Ok(());
        };
        let paint = self.paint;
        let xpath = shorten(&query.xpath, QUERY_CHARS);
        let word = paint.with(DIM, "SQL of");
        writeln!(self.out, "  {word} {}", printable(&xpath))?;
        let mut lines = diff::lines(diff, usize::MAX);
        lines.retain(Line::is_change);
        diff::truncate(&mut lines, SQL_LINES);
        for line in lines {
            writeln!(self.out, "  {}", paint.by_sign(line.sign, line.spaced()))?;
        }
        Ok(())
    }

    fn affected_queries(&mut self, item: &Item<'_>, most: usize) -> fmt::Result {
        let Some(affected) = item.affected(most) else {
            return Ok(());
        };
        let paint = self.paint;
        write!(self.out, "  {}", affected.title)?;
        if let Some(worst) = affected.worst {
            write!(self.out, ", {}", paint.tag(worst.level, worst.rule))?;
        }
        writeln!(self.out, ":")?;
        for (xpath, place) in affected.queries {
            write!(self.out, "    {}", printable(&shorten(xpath, QUERY_CHARS)))?;
            if let Some(place) = place {
                let remark = format!("({})", printable(&place));
                write!(self.out, " {}", paint.with(DIM, remark))?;
            }
            writeln!(self.out)?;
        }
        if let Some(rest) = affected.rest {
            writeln!(self.out, "    {rest}")?;
        }
        Ok(())
    }
}
