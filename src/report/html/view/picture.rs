//! Draws a view as SVG: a card for each element, and a line from each parent to its children.

use std::cmp::Reverse;

use maud::{Markup, html};

use super::card::{self, CHARS, Ink, Line, Marks, Text};
use super::layout::{Card, Layout, Role};
use crate::diagnostics::{OutlineNode, Verdict};
use crate::report::html::markup::{class, text};
use crate::report::words::{count, printable};

// In pixels, for a monospaced font of 12.
const WIDTH: usize = 324;
const PADDING: usize = 10;
const LINE: usize = 18;
const ACROSS: usize = 44;
const DOWN: usize = 12;
/// Of the edges, below the top of a card.
const PORT: usize = 15;
/// Cards that appear outside a fold.
const OPEN_CARDS: usize = 24;

/// A tree of cards, with the worst verdict among them.
struct Figure<'l, 'a> {
    verdict: Verdict,
    cards: &'l [Card<'a>],
}

/// Every figure of a view, those with differences first.
pub fn gallery(layout: &Layout<'_>, sides: Option<[&str; 2]>, file: usize) -> Markup {
    let mut figures = Vec::new();
    for cards in &layout.figures {
        let verdicts = cards.iter().map(|card| layout.verdict(card));
        let verdict = verdicts.fold(Verdict::Equivalent, Verdict::max);
        figures.push(Figure { verdict, cards });
    }
    figures.sort_by_key(|figure| Reverse(figure.verdict));
    let differs = |figure: &Figure<'_, '_>| figure.verdict > Verdict::Equivalent;
    let (open, folded) = figures.split_at(open_figures(&figures));
    let (differing, same) = folded.split_at(folded.partition_point(differs));
    let of_the_same = if sides.is_some() {
        " without differences"
    } else {
        ""
    };

    let region = |figures: &[Figure<'_, '_>]| {
        html! {
            div.figures tabindex="0" role="region" aria-label="Picture of the view" {
                @for figure in figures { (tree(layout, figure.cards, file)) }
            }
        }
    };
    html! {
        p.aside {
            "A card is an element, with its table, joins and columns."
            @if let (Some([old, new]), true) = (sides, figures.iter().any(differs)) {
                " Differences are in colour and come first: " del { "- " (old) } ", " ins { "+ " (new) } "."
            }
        }
        (region(open))
        @for (figures, remark) in [(differing, " with differences"), (same, of_the_same)] {
            @if !figures.is_empty() {
                details.more {
                    summary { (count(figures.len(), "more part")) (remark) }
                    (region(figures))
                }
            }
        }
    }
}

/// How many figures appear outside a fold. The first always does.
fn open_figures(figures: &[Figure<'_, '_>]) -> usize {
    let mut cards = 0;
    for (nth, figure) in figures.iter().enumerate() {
        cards += figure.cards.len();
        if cards > OPEN_CARDS && nth > 0 {
            return nth;
        }
    }
    figures.len()
}

/// One card by itself, with one node marked and drawn as `own`.
pub fn single<'a>(
    layout: &Layout<'a>,
    card: &Card<'a>,
    marked: &OutlineNode,
    own: &OutlineNode,
) -> Markup {
    let marks = Marks::Only { marked, own };
    let words = card::text(layout, card, marks);
    let label = format!("{} in the view", printable(&card.node.name));
    html! {
        svg width=(WIDTH + 2) height=(height_of(&words) + 2) role="group" aria-label=(label) {
            g.card.(class(own.verdict)).changed[marks.include(card.node)] transform="translate(1 1)" {
                (face(&words, 0))
            }
        }
    }
}

fn left_of(card: &Card<'_>) -> usize {
    1 + card.level * (WIDTH + ACROSS)
}

fn height_of_lines(lines: &[Line]) -> usize {
    if lines.is_empty() {
        0
    } else {
        lines.len() * LINE + PADDING
    }
}

fn height_of(words: &Text) -> usize {
    height_of_lines(&words.head) + height_of_lines(&words.body)
}

fn tone_of(verdict: Verdict) -> &'static str {
    if verdict > Verdict::Equivalent {
        class(verdict)
    } else {
        "plain"
    }
}

fn tree<'a>(layout: &Layout<'a>, cards: &[Card<'a>], file: usize) -> Markup {
    let levels = cards.iter().map(|card| card.level + 1).max().unwrap_or(1);
    // For each level, the top of the room that is left.
    let mut free = vec![1; levels];
    let mut tops = Vec::<usize>::new();
    let mut edges = Vec::new();
    let mut drawn = Vec::new();
    for card in cards {
        let words = card::text(layout, card, Marks::All);
        // A card starts level with its parent if it can, and below all that its elder siblings
        // hold.
        let mut top = free[card.level..].iter().copied().max().unwrap_or(1);
        if let Some(parent) = card.parent {
            top = top.max(tops[parent]);
            edges.push(edge(card, tops[parent], top));
        }
        free[card.level] = top + height_of(&words) + DOWN;
        tops.push(top);
        drawn.push(placed(card, layout.verdict(card), &words, top, file));
    }
    let width = levels * (WIDTH + ACROSS) - ACROSS + 2;
    let height = free.into_iter().max().unwrap_or(DOWN) - DOWN + 1;
    let name = cards.first().map_or("", |card| &card.node.name);
    html! {
        svg width=(width) height=(height) role="group" aria-label=(printable(name)) {
            @for part in edges.iter().chain(&drawn) { (part) }
        }
    }
}

/// Edges share a trunk. Only the branch takes the colour of a difference.
fn edge(card: &Card<'_>, parent_top: usize, top: usize) -> Markup {
    let half = ACROSS / 2;
    let from = left_of(card) - ACROSS;
    let port = top + PORT;
    let trunk = if top == parent_top {
        format!("M{from} {port}h{half}")
    } else {
        format!("M{} {}V{port}", from + half, parent_top + PORT)
    };
    let branch = format!("M{} {port}h{half}m-6-4l6 4-6 4", from + half);
    html! {
        path.edge.plain d=(trunk) {}
        path.edge.(tone_of(card.node.verdict)) d=(branch) {}
    }
}

fn anchor(file: usize, group: usize) -> String {
    format!("f{file}g{group}")
}

fn placed(card: &Card<'_>, verdict: Verdict, words: &Text, top: usize, file: usize) -> Markup {
    let is_pointer = card.role == Role::Pointer;
    let is_changed = card.node.differs() && card.role != Role::Continuation;
    let id = match card.node.children {
        Some(group) if !is_pointer => Some(anchor(file, group)),
        _ => None,
    };
    let place = format!("translate({} {top})", left_of(card));
    html! {
        g.card.(tone_of(verdict)).pointer[is_pointer].changed[is_changed] id=[id] transform=(place) {
            (face(words, file))
        }
    }
}

fn face(words: &Text, file: usize) -> Markup {
    let rule = height_of_lines(&words.head);
    html! {
        rect width=(WIDTH) height=(height_of(words)) rx="6" {}
        @if !words.body.is_empty() { path d={ "M0 " (rule) "h" (WIDTH) } {} }
        @for (start, lines) in [(0, &words.head), (rule, &words.body)] {
            @for (nth, line) in lines.iter().enumerate() {
                (draw_line(line, start + PADDING / 2 + nth * LINE, file))
            }
        }
    }
}

fn draw_line(line: &Line, top: usize, file: usize) -> Markup {
    let baseline = top + LINE - 5;
    let ink = match line.ink {
        Ink::Link(group) => {
            return html! {
                a href={ "#" (anchor(file, group)) } {
                    text x=(PADDING) y=(baseline) { (fitted(&line.left, CHARS)) }
                }
            };
        }
        Ink::Column => None,
        Ink::Title => Some("title"),
        Ink::Source | Ink::Remark => Some("faint"),
        Ink::Removed => Some("bad"),
        Ink::Added => Some("good"),
        Ink::Changed(verdict) => Some(class(verdict)),
    };
    let has_band = matches!(line.ink, Ink::Removed | Ink::Added | Ink::Changed(_));

    // The right text gets what the left leaves, but at least a third of the line.
    let left_over = (CHARS - 2).saturating_sub(cells(&line.left));
    let right_room = cells(&line.right).min(left_over.max(CHARS / 3));
    let left_room = match right_room {
        0 => CHARS,
        _ => CHARS - 2 - right_room,
    };
    html! {
        @if has_band {
            rect.band.(ink.unwrap_or_default()) x="1" y=(top) width=(WIDTH - 2) height=(LINE) {}
        }
        text class=[ink] x=(PADDING) y=(baseline) { (fitted(&line.left, left_room)) }
        @if right_room > 0 {
            text.end x=(WIDTH - PADDING) y=(baseline) { (fitted(&line.right, right_room)) }
        }
    }
}

/// East Asian characters, which start about here, take two cells of a monospaced font.
fn cells_of(c: char) -> usize {
    if c >= '\u{2E80}' { 2 } else { 1 }
}

fn cells(words: &str) -> usize {
    words.chars().map(cells_of).sum()
}

/// Text cut to fit, with the whole of it as a tooltip.
fn fitted(words: &str, room: usize) -> Markup {
    if cells(words) <= room {
        return text(words);
    }
    let mut start = String::new();
    let mut used = 0;
    for c in words.chars() {
        used += cells_of(c);
        if used >= room {
            break;
        }
        start.push(c);
    }
    html! { (text(&start)) "…" title { (text(words)) } }
}
