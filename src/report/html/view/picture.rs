//! Draws a view as SVG: a card for each element, and a line from each parent to its children.

use std::cmp::Reverse;

use maud::{Markup, html};

use super::card::{self, CHARS, Ink, Line};
use super::layout::{Card, Figure, Role};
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

/// Every figure of a view, those with differences first.
pub fn gallery(figures: &[Figure<'_>], sides: Option<[&str; 2]>, file: usize) -> Markup {
    let verdict = |figure: &Figure<'_>| figure.iter().map(Card::verdict).max();
    let differs = |figure: &Figure<'_>| verdict(figure) > Some(Verdict::Equivalent);
    let mut figures = figures.to_vec();
    figures.sort_by_cached_key(|figure| Reverse(verdict(figure)));
    let (open, folded) = figures.split_at(open_figures(&figures));
    let (differing, same) = folded.split_at(folded.partition_point(differs));
    let of_the_same = sides.map_or("", |_| " without differences");

    let region = |figures: &[Figure<'_>]| {
        html! {
            div.figures tabindex="0" role="region" aria-label="Picture of the view" {
                @for figure in figures { (tree(figure, file)) }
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
fn open_figures(figures: &[Figure<'_>]) -> usize {
    let mut cards = 0;
    for (nth, figure) in figures.iter().enumerate() {
        cards += figure.len();
        if cards > OPEN_CARDS && nth > 0 {
            return nth;
        }
    }
    figures.len()
}

/// One card by itself, with one node marked and drawn as `own`.
pub fn single<'a>(card: &Card<'a>, marked: &OutlineNode, own: &'a OutlineNode) -> Markup {
    let marks = |node: &OutlineNode| std::ptr::eq(node, marked).then_some(own);
    let (face, height) = face(&card::head(card, &marks), &card::body(card, &marks), 0);
    let label = format!("{} in the view", printable(&card.node.name));
    let is_changed = marks(card.node).is_some();
    html! {
        svg width=(WIDTH + 2) height=(height + 2) role="group" aria-label=(label) {
            g.card.(class(own.verdict)).changed[is_changed] transform="translate(1 1)" { (face) }
        }
    }
}

fn left_of(card: &Card<'_>) -> usize {
    1 + card.level * (WIDTH + ACROSS)
}

fn tone_of(verdict: Verdict) -> &'static str {
    if verdict > Verdict::Equivalent {
        class(verdict)
    } else {
        "plain"
    }
}

fn tree(cards: &Figure<'_>, file: usize) -> Markup {
    let levels = cards.iter().map(|card| card.level + 1).max().unwrap_or(1);
    // For each level, the top of the room that is left.
    let mut free = vec![1; levels];
    let mut tops = Vec::<usize>::new();
    let mut edges = Vec::new();
    let mut drawn = Vec::new();
    for card in cards {
        // A card starts level with its parent if it can, and below all that its elder siblings
        // hold.
        let mut top = free[card.level..].iter().copied().max().unwrap_or(1);
        if let Some(parent) = card.parent {
            top = top.max(tops[parent]);
            edges.push(edge(card, tops[parent], top));
        }
        let (markup, height) = placed(card, top, file);
        free[card.level] = top + height + DOWN;
        tops.push(top);
        drawn.push(markup);
    }
    let width = levels * (WIDTH + ACROSS) - ACROSS + 2;
    let height = free.into_iter().max().unwrap_or(DOWN) - DOWN + 1;
    html! {
        svg width=(width) height=(height) role="group" aria-label=(printable(&cards[0].node.name)) {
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

/// A card among others, with all of its differences marked, and its height.
fn placed<'a>(card: &Card<'a>, top: usize, file: usize) -> (Markup, usize) {
    let marks = |node: &'a OutlineNode| node.differs().then_some(node);
    let mut head = card::head(card, &marks);
    let is_continued = card.role == Role::Continuation;
    if is_continued {
        head[0].right = "continued".to_owned();
    }
    let mut body = card::body(card, &marks);
    body.extend(card::link(card));
    let (face, height) = face(&head, &body, file);

    let is_pointer = matches!(card.role, Role::Pointer(_));
    let is_changed = card.node.differs() && !is_continued;
    let id = card.node.children.map(|group| anchor(file, group));
    let id = if is_pointer { None } else { id };
    let tone = tone_of(card.verdict());
    let place = format!("translate({} {top})", left_of(card));
    let markup = html! {
        g.card.(tone).pointer[is_pointer].changed[is_changed] id=[id] transform=(place) { (face) }
    };
    (markup, height)
}

/// The frame and the lines of a card, and its height.
fn face(head: &[Line], body: &[Line], file: usize) -> (Markup, usize) {
    let rule = head.len() * LINE + PADDING;
    let height = match body.len() {
        0 => rule,
        lines => rule + lines * LINE + PADDING,
    };
    let markup = html! {
        rect width=(WIDTH) height=(height) rx="6" {}
        @if !body.is_empty() { path d={ "M0 " (rule) "h" (WIDTH) } {} }
        @for (start, lines) in [(0, head), (rule, body)] {
            @for (nth, line) in lines.iter().enumerate() {
                (draw_line(line, start + PADDING / 2 + nth * LINE, file))
            }
        }
    };
    (markup, height)
}

fn draw_line(line: &Line, top: usize, file: usize) -> Markup {
    let baseline = top + LINE - 5;
    let ink = match line.ink {
        Ink::Plain | Ink::Link(_) => None,
        Ink::Title => Some("title"),
        Ink::Faint => Some("faint"),
        Ink::Band(tone) => Some(class(tone)),
    };
    // The right text gets what the left leaves, but at least a third of the line.
    let left_over = (CHARS - 2).saturating_sub(cells(&line.left));
    let right_room = cells(&line.right).min(left_over.max(CHARS / 3));
    let left_room = match right_room {
        0 => CHARS,
        _ => CHARS - 2 - right_room,
    };
    let left = html! {
        text class=[ink] x=(PADDING) y=(baseline) { (fitted(&line.left, left_room)) }
    };
    html! {
        @match line.ink {
            Ink::Link(group) => { a href={ "#" (anchor(file, group)) } { (left) } }
            Ink::Band(tone) => {
                rect.band.(class(tone)) x="1" y=(top) width=(WIDTH - 2) height=(LINE) {}
                (left)
            }
            _ => { (left) }
        }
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
    let mut used = 0;
    let fits = |c: &char| {
        used += cells_of(*c);
        used < room
    };
    let start: String = words.chars().take_while(fits).collect();
    html! { (text(&start)) "…" title { (text(words)) } }
}
