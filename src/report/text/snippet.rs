//! One finding as a compiler prints it.

use annotate_snippets::{AnnotationKind, Group, Renderer, Snippet};

use crate::diagnostics::{Finding, Level, Location, QueryReport};
use crate::report::example;
use crate::report::paint::{BOLD, GUTTER, Paint, style_of};
use crate::report::words::{Label, printable};

const DIFF_LINES: usize = 200;

/// With `query`, the SQL is shown too.
pub fn lines(finding: &Finding, query: Option<&QueryReport>, paint: Paint) -> Vec<String> {
    let mut lines = vec![headline(finding, paint)];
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
        lines.push(format!("{margin}{arrow} {}", printable(&location.place())));
        for line in carets(location, kind, finding.level, paint).lines() {
            lines.push(format!("{}{line}", &margin[digits(location)..]));
        }
    }

    let indent = format!("{margin}   ");
    let sign = paint.with(GUTTER, "=");
    let label = |name: &str| format!("{margin} {sign} {}:", paint.with(BOLD, name));
    let remark = |name: &str, text: &str| format!("{} {}", label(name), printable(text));
    if let Some(shown) = &finding.example {
        lines.push(label("example"));
        lines.extend(indented(&indent, example::lines(shown, "", paint)));
    }
    if !finding.help.is_empty() {
        lines.push(remark("help", &finding.help));
    }
    if let Some(query) = query {
        lines.push(remark(query.origin.label(), &query.xpath));
        lines.extend(query.namespaces.iter().map(|it| remark("namespace", it)));
        let diff = query.changes.excerpt(DIFF_LINES);
        lines.extend(indented(&indent, diff.unified(paint)));
    }
    lines
}

/// `error[rule]: message`.
pub fn headline(finding: &Finding, paint: Paint) -> String {
    let message = paint.with(BOLD, printable(&finding.message));
    format!("{}: {message}", paint.tag(finding))
}

pub fn indented(indent: &str, lines: Vec<String>) -> impl Iterator<Item = String> {
    lines.into_iter().map(move |line| format!("{indent}{line}"))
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
