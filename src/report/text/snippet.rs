//! One finding as a compiler prints it.

use std::fmt::{self, Write};

use annotate_snippets::{AnnotationKind, Group, Renderer, Snippet};

use super::paint::{BOLD, DIM, GUTTER, Paint, style_of};
use crate::diagnostics::{Example, Finding, Level, Location, QueryReport};
use crate::report::words::{Label, place, printable};
use crate::report::{diff, example};

const DIFF_LINES: usize = 200;

/// With `query`, the SQL is shown too.
pub fn write(
    out: &mut String,
    finding: &Finding,
    query: Option<&QueryReport>,
    paint: Paint,
) -> fmt::Result {
    headline(out, finding, paint)?;
    let related_digits = finding.related.as_ref().map_or(0, digits);
    let margin = " ".repeat(related_digits.max(digits(&finding.location)));

    let mut places = vec![(&finding.location, "-->", AnnotationKind::Primary)];
    if let Some(related) = &finding.related {
        places.push((related, ":::", AnnotationKind::Context));
    }
    for (location, arrow, kind) in places {
        // annotate-snippets would count the column within the excerpt, which may be a window on a
        // long line.
        let arrow = paint.with(GUTTER, arrow);
        writeln!(out, "{margin}{arrow} {}", printable(&place(location)))?;
        for line in carets(location, kind, finding.level, paint).lines() {
            writeln!(out, "{}{line}", &margin[digits(location)..])?;
        }
    }

    let indent = format!("{margin}   ");
    let remark = |name: &str| {
        let sign = paint.with(GUTTER, "=");
        format!("{margin} {sign} {}:", paint.with(BOLD, name))
    };
    if let Some(shown) = &finding.example {
        writeln!(out, "{}", remark("example"))?;
        example(out, shown, &indent, paint)?;
    }
    if !finding.help.is_empty() {
        writeln!(out, "{} {}", remark("help"), printable(&finding.help))?;
    }
    let Some(query) = query else {
        return Ok(());
    };
    let xpath = printable(&query.xpath);
    writeln!(out, "{} {xpath}", remark(query.origin.label()))?;
    for binding in &query.namespaces {
        writeln!(out, "{} {}", remark("namespace"), printable(binding))?;
    }
    for line in diff::lines(&query.changes, DIFF_LINES) {
        writeln!(out, "{indent}{}", paint.by_sign(line.sign, line.unified()))?;
    }
    Ok(())
}

/// `error[rule]: message`.
pub fn headline(out: &mut String, finding: &Finding, paint: Paint) -> fmt::Result {
    let tag = paint.tag(finding.level, finding.rule);
    let message = paint.with(BOLD, printable(&finding.message));
    writeln!(out, "{tag}: {message}")
}

/// What goes in, then a diff of what comes out.
pub fn example(out: &mut String, shown: &Example, indent: &str, paint: Paint) -> fmt::Result {
    for (word, text) in example::given(shown) {
        let word = paint.with(DIM, format_args!("{word:5}"));
        writeln!(out, "{indent}{word}  {text}")?;
    }
    for line in example::results(shown) {
        writeln!(out, "{indent}{}", paint.by_sign(line.sign, line.spaced()))?;
    }
    Ok(())
}

fn digits(location: &Location) -> usize {
    location.line.max(1).ilog10() as usize + 1
}

/// The line of a location with carets under it. Empty if the text is not available.
fn carets(location: &Location, kind: AnnotationKind, level: Level, paint: Paint) -> String {
    let Some(excerpt) = &location.excerpt else {
        return String::new();
    };
    let offset = |at: usize| printable(&excerpt.text[..at]).len();
    let mark = kind.span(offset(excerpt.mark.start)..offset(excerpt.mark.end));
    let snippet = Snippet::source(printable(&excerpt.text))
        .line_start(location.line)
        .annotation(mark);
    let renderer = if paint.colored {
        Renderer::styled()
            .error(style_of(level.into()))
            .line_num(GUTTER)
            .context(GUTTER)
    } else {
        Renderer::plain()
    };
    renderer.render(&[Group::with_level(annotate_snippets::Level::ERROR).element(snippet)])
}
