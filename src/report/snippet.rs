//! One finding as a compiler prints it.

use std::fmt::{self, Display, Write};

use annotate_snippets::{AnnotationKind, Group, Renderer, Snippet};
use anstyle::{AnsiColor, Style};

use super::diff;
use super::diff::Sign;
use super::summary::Tone;
use super::words::{Label, place, printable};
use crate::diagnostics::{Finding, Level, Location, QueryReport};

const DIFF_LINES: usize = 40;

pub const BOLD: Style = Style::new().bold();
pub const DIM: Style = Style::new().dimmed();
// Plain blue is hard to read in a Windows console.
const GUTTER: Style = AnsiColor::Cyan.on_default();

/// Styles text, or leaves it plain.
#[derive(Clone, Copy)]
pub struct Paint {
    colored: bool,
}

impl Paint {
    pub const PLAIN: Self = Self { colored: false };
    pub const COLORED: Self = Self { colored: true };

    pub fn with(self, style: Style, text: impl Display) -> String {
        if self.colored {
            format!("{style}{text}{style:#}")
        } else {
            text.to_string()
        }
    }

    pub fn tone(self, tone: impl Into<Tone>, text: impl Display) -> String {
        self.with(style_of(tone.into()), text)
    }

    /// `error[rule]`.
    pub fn tag(self, level: Level, rule: &str) -> String {
        self.tone(level, format_args!("{}[{rule}]", level.label()))
    }
}

fn style_of(tone: Tone) -> Style {
    match tone {
        Tone::Plain => BOLD,
        Tone::Good => AnsiColor::Green.on_default().bold(),
        Tone::Notable => AnsiColor::Cyan.on_default().bold(),
        Tone::Doubtful => AnsiColor::Yellow.on_default().bold(),
        Tone::Bad => AnsiColor::BrightRed.on_default().bold(),
    }
}

fn digits(location: &Location) -> usize {
    location.line.max(1).ilog10() as usize + 1
}

pub fn write(
    out: &mut String,
    finding: &Finding,
    query: Option<&QueryReport>,
    paint: Paint,
) -> fmt::Result {
    let margin = " ".repeat(
        finding
            .related
            .iter()
            .map(digits)
            .fold(digits(&finding.location), usize::max),
    );
    writeln!(
        out,
        "{}: {}",
        paint.tag(finding.level, finding.rule),
        paint.with(BOLD, printable(&finding.message))
    )?;

    let related = finding
        .related
        .iter()
        .map(|location| (location, ":::", AnnotationKind::Context));
    for (location, arrow, kind) in [(&finding.location, "-->", AnnotationKind::Primary)]
        .into_iter()
        .chain(related)
    {
        // annotate-snippets would count the column within the excerpt, which may be a window on a long line.
        writeln!(
            out,
            "{margin}{} {}",
            paint.with(GUTTER, arrow),
            printable(&place(location))
        )?;
        for line in carets(location, kind, finding.level, paint).lines() {
            writeln!(out, "{}{line}", &margin[digits(location)..])?;
        }
    }

    let remark = |out: &mut String, name: &str, text: &str| {
        writeln!(
            out,
            "{margin} {} {}: {}",
            paint.with(GUTTER, "="),
            paint.with(BOLD, name),
            printable(text)
        )
    };
    if !finding.help.is_empty() {
        remark(out, "help", &finding.help)?;
    }
    if let Some(query) = query {
        remark(out, query.origin.label(), &query.xpath)?;
        query
            .namespaces
            .iter()
            .try_for_each(|binding| remark(out, "namespace", binding))?;
        for line in diff::lines(&query.diff, DIFF_LINES) {
            let style = match line.sign {
                Sign::Same => Style::new(),
                Sign::Removed => AnsiColor::Red.on_default(),
                Sign::Added => AnsiColor::Green.on_default(),
                Sign::Gap => DIM,
            };
            writeln!(out, "{margin}   {}", paint.with(style, line.text))?;
        }
    }
    Ok(())
}

/// The line of a location with carets under it. Empty if the text is not at hand.
fn carets(location: &Location, kind: AnnotationKind, level: Level, paint: Paint) -> String {
    let Some(excerpt) = &location.excerpt else {
        return String::new();
    };
    let offset = |at: usize| printable(&excerpt.text[..at]).len();
    let mark = kind.span(offset(excerpt.mark.start)..offset(excerpt.mark.end));
    let snippet = Snippet::source(printable(&excerpt.text))
        .line_start(location.line)
        .annotation(mark);
    let renderer = match paint.colored {
        true => Renderer::styled()
            .error(style_of(level.into()))
            .line_num(GUTTER)
            .context(GUTTER),
        false => Renderer::plain(),
    };
    renderer.render(&[Group::with_level(annotate_snippets::Level::ERROR).element(snippet)])
}
