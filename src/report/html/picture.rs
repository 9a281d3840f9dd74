//! Draws a view as SVG: a card for each element, and a line from each parent to its children.

use std::fmt::{self, Write};

use super::card::{CHARS, Ink, Line};
use super::layout::{Card, Layout, Role};
use super::{card, class};
use crate::diagnostics::Verdict;
use crate::report::words::{Markup, count};

// In pixels, for a monospaced font of 12.
const WIDTH: usize = 324;
const PADDING: usize = 10;
const LINE: usize = 18;
const ACROSS: usize = 44;
const DOWN: usize = 12;
/// Of the edges, below the top of a card.
const PORT: usize = 15;
/// Cards without a difference that stand outside the fold.
const OPEN_CARDS: usize = 24;

pub fn write(
    out: &mut String,
    layout: &Layout<'_>,
    sides: Option<[&str; 2]>,
    file: usize,
) -> fmt::Result {
    let worst = |cards: &[Card<'_>]| {
        cards
            .iter()
            .map(|card| layout.verdict(card))
            .fold(Verdict::Equivalent, Verdict::max)
    };
    let mut figures: Vec<_> = layout
        .figures
        .iter()
        .map(|cards| (worst(cards), cards.as_slice()))
        .collect();
    figures.sort_by_key(|(verdict, _)| std::cmp::Reverse(*verdict));

    write!(
        out,
        r#"<p class="aside">A card is an element, with its table, joins and columns."#
    )?;
    match sides {
        Some([old, new])
            if figures
                .first()
                .is_some_and(|(verdict, _)| *verdict > Verdict::Equivalent) =>
        {
            write!(
                out,
                " Differences are in colour and come first: <del>- {old}</del>, <ins>+ {new}</ins>."
            )?;
        }
        _ => {}
    }
    writeln!(out, "</p>")?;

    let running = figures.iter().scan(0, |total, (_, cards)| {
        *total += cards.len();
        Some(*total)
    });
    let (open, folded) = figures.split_at(
        running
            .take_while(|total| *total <= OPEN_CARDS)
            .count()
            .max(1)
            .min(figures.len()),
    );
    let gallery = |out: &mut String, figures: &[(Verdict, &[Card<'_>])]| {
        writeln!(
            out,
            r#"<div class="figures" tabindex="0" role="region" aria-label="Picture of the view">"#
        )?;
        figures
            .iter()
            .try_for_each(|(_, cards)| figure(out, layout, cards, file))?;
        writeln!(out, "</div>")
    };
    gallery(out, open)?;
    let (differing, same) =
        folded.split_at(folded.partition_point(|(verdict, _)| *verdict > Verdict::Equivalent));
    for (figures, remark) in [
        (differing, " with differences"),
        (
            same,
            if sides.is_some() {
                " without differences"
            } else {
                ""
            },
        ),
    ] {
        if !figures.is_empty() {
            writeln!(
                out,
                r#"<details class="more"><summary>{}{remark}</summary>"#,
                count(figures.len(), "more part")
            )?;
            gallery(out, figures)?;
            writeln!(out, "</details>")?;
        }
    }
    Ok(())
}

fn left_of(card: &Card<'_>) -> usize {
    1 + card.level * (WIDTH + ACROSS)
}

fn height_of(lines: &[Line]) -> usize {
    if lines.is_empty() {
        0
    } else {
        lines.len() * LINE + PADDING
    }
}

fn figure<'a>(
    out: &mut String,
    layout: &Layout<'a>,
    cards: &[Card<'a>],
    file: usize,
) -> fmt::Result {
    let levels = cards.iter().map(|card| card.level + 1).max().unwrap_or(1);
    let (mut free, mut tops) = (vec![1; levels], Vec::with_capacity(cards.len()));
    let (mut edges, mut drawn) = (String::new(), String::new());
    for card in cards {
        let lines = card::lines(layout, card);
        // A card starts level with its parent if it can, and below all that its elder siblings hold.
        let below = free[card.level..].iter().copied().max().unwrap_or(1);
        let top = card.parent.map_or(below, |parent| below.max(tops[parent]));
        free[card.level] = top + height_of(&lines[0]) + height_of(&lines[1]) + DOWN;
        tops.push(top);
        if let Some(parent) = card.parent {
            let tone = if card.node.differs() {
                class(card.node.verdict)
            } else {
                "plain"
            };
            let (from, half) = (left_of(card) - ACROSS, ACROSS / 2);
            let start = if top == tops[parent] {
                format!("{from} {}h{half}", top + PORT)
            } else {
                format!("{} {}", from + half, tops[parent] + PORT)
            };
            // Edges share a trunk. Only the branch takes the colour of a difference.
            write!(
                edges,
                r#"<path class="edge plain" d="M{start}V{}"/>"#,
                top + PORT
            )?;
            write!(
                edges,
                r#"<path class="edge {tone}" d="M{} {}h{half}m-6-4l6 4-6 4"/>"#,
                from + half,
                top + PORT
            )?;
        }
        write!(drawn, "<g")?;
        if let Some(group) = card.node.children.filter(|_| card.role != Role::Pointer) {
            write!(drawn, r#" id="f{file}g{group}""#)?;
        }
        let verdict = layout.verdict(card);
        let tone = if verdict > Verdict::Equivalent {
            class(verdict)
        } else {
            "plain"
        };
        let pointer = if card.role == Role::Pointer {
            " pointer"
        } else {
            ""
        };
        let changed = if card.node.differs() && card.role != Role::Continuation {
            " changed"
        } else {
            ""
        };
        write!(
            drawn,
            r#" class="card {tone}{pointer}{changed}" transform="translate({} {top})">"#,
            left_of(card)
        )?;
        draw(&mut drawn, &lines, file)?;
        write!(drawn, "</g>")?;
    }
    let (width, height) = (
        levels * (WIDTH + ACROSS) - ACROSS + 2,
        free.into_iter().max().unwrap_or(DOWN) - DOWN + 1,
    );
    let name = Markup(cards.first().map_or("", |card| &card.node.name));
    writeln!(
        out,
        r#"<svg width="{width}" height="{height}" role="group" aria-label="{name}">{edges}{drawn}</svg>"#
    )
}

fn draw(out: &mut String, [head, body]: &[Vec<Line>; 2], file: usize) -> fmt::Result {
    let rule = height_of(head);
    write!(
        out,
        r#"<rect width="{WIDTH}" height="{}" rx="6"/>"#,
        rule + height_of(body)
    )?;
    if !body.is_empty() {
        write!(out, r#"<path d="M0 {rule}h{WIDTH}"/>"#)?;
    }
    for (start, lines) in [(0, head), (rule, body)] {
        lines.iter().enumerate().try_for_each(|(nth, line)| {
            draw_line(out, line, start + PADDING / 2 + nth * LINE, file)
        })?;
    }
    Ok(())
}

fn draw_line(out: &mut String, line: &Line, top: usize, file: usize) -> fmt::Result {
    let (ink, highlighted) = match line.ink {
        Ink::Title => ("title", false),
        Ink::Source | Ink::Remark => ("faint", false),
        Ink::Column | Ink::Link(_) => ("", false),
        Ink::Removed => ("bad", true),
        Ink::Added => ("good", true),
        Ink::Changed(verdict) => (class(verdict), true),
    };
    if highlighted {
        write!(
            out,
            r#"<rect class="band {ink}" x="1" y="{top}" width="{}" height="{LINE}"/>"#,
            WIDTH - 2
        )?;
    }
    let y = top + LINE - 5;
    if let Ink::Link(group) = line.ink {
        return write!(
            out,
            r##"<a href="#f{file}g{group}"><text x="{PADDING}" y="{y}">{}</text></a>"##,
            fitted(&line.left, CHARS)
        );
    }
    // The right text gets what the left leaves, but at least a third of the line.
    let (left, right) = (cells(&line.left), cells(&line.right));
    let right_room = right.min((CHARS - 2).saturating_sub(left).max(CHARS / 3));
    let left_room = if right == 0 {
        CHARS
    } else {
        CHARS - 2 - right_room
    };
    let ink = if ink.is_empty() {
        String::new()
    } else {
        format!(r#" class="{ink}""#)
    };
    write!(
        out,
        r#"<text{ink} x="{PADDING}" y="{y}">{}</text>"#,
        fitted(&line.left, left_room)
    )?;
    if right > 0 {
        write!(
            out,
            r#"<text class="end" x="{}" y="{y}">{}</text>"#,
            WIDTH - PADDING,
            fitted(&line.right, right_room)
        )?;
    }
    Ok(())
}

/// East Asian characters, which start about here, take two cells of a monospaced font.
fn cells_of(c: char) -> usize {
    if c >= '\u{2E80}' { 2 } else { 1 }
}

fn cells(text: &str) -> usize {
    text.chars().map(cells_of).sum()
}

/// Text cut to fit, with the whole of it as a tooltip.
fn fitted(text: &str, room: usize) -> String {
    if cells(text) <= room {
        return Markup(text).to_string();
    }
    let mut used = 0;
    let fits = |c: &char| {
        used += cells_of(*c);
        used < room
    };
    format!(
        "{}&hellip;<title>{}</title>",
        Markup(&text.chars().take_while(fits).collect::<String>()),
        Markup(text)
    )
}
