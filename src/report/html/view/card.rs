//! What a card in the picture says: an element, where its rows come from, and its columns.

use super::layout::{Card, Role};
use crate::diagnostics::{OutlineNode, OutlineSide, Sign, Verdict};
use crate::report::status::Tone;
use crate::report::words::count;

/// Characters that fit across a card.
pub const CHARS: usize = 42;
/// Unchanged columns listed on one card. Changed ones are all listed.
const COLUMNS: usize = 8;

#[derive(Clone, Copy)]
pub enum Ink {
    Title,
    Plain,
    Faint,
    /// A difference, on a coloured band.
    Band(Tone),
    /// Leads to the card that shows this group.
    Link(usize),
}

pub struct Line {
    pub ink: Ink,
    pub left: String,
    pub right: String,
}

fn line(ink: Ink, left: &str, right: &str) -> Line {
    Line {
        ink,
        left: left.to_owned(),
        right: right.to_owned(),
    }
}

/// Gives the node to draw in place of one that a card marks as different, and `None` for any other.
pub type Marks<'m, 'a> = &'m dyn Fn(&'a OutlineNode) -> Option<&'a OutlineNode>;

/// The lines above the card's rule: the element, its table, joins and limit.
pub fn head<'a>(card: &Card<'a>, marks: Marks<'_, 'a>) -> Vec<Line> {
    let is_continued = card.role == Role::Continuation;
    let marked = if is_continued { None } else { marks(card.node) };
    let remark = match (card.parent, marked) {
        (None, Some(node)) => format!("entry point: {}", node.verdict_in_words()),
        (None, None) if !is_continued => "entry point".to_owned(),
        (Some(_), Some(node)) => node.verdict_in_words().to_owned(),
        _ => String::new(),
    };
    let mut head = vec![line(Ink::Title, &card.node.name, &remark)];

    let Some(node) = marked else {
        let facts = card.node.sides().last().map(OutlineSide::source);
        let most = if is_continued { 1 } else { usize::MAX };
        for fact in facts.iter().flatten().take(most) {
            head.extend(wrapped(Ink::Faint, "", fact));
        }
        return head;
    };
    let mut facts = node.compared(OutlineSide::source);
    facts.sort_by_key(|(sign, _)| *sign);
    for (sign, fact) in facts {
        head.extend(match sign {
            Sign::Removed => wrapped(Ink::Band(Tone::Bad), "- ", &fact),
            Sign::Added => wrapped(Ink::Band(Tone::Good), "+ ", &fact),
            Sign::Same | Sign::Gap => wrapped(Ink::Faint, "", &fact),
        });
    }
    head
}

/// The lines below the rule: the columns.
pub fn body<'a>(card: &Card<'a>, marks: Marks<'_, 'a>) -> Vec<Line> {
    let mut lines = Vec::new();
    if card.role != Role::Continuation && card.node.sides().any(|side| side.column.is_some()) {
        lines.extend(column("(value)", card.node, marks));
    }
    let unmarked = card.columns().filter(|node| marks(node).is_none()).count();
    // A line that counts one column might as well show it.
    let is_cut = unmarked > COLUMNS + 1;
    let mut listed = 0;
    for node in card.columns() {
        listed += usize::from(marks(node).is_none());
        if marks(node).is_some() || !is_cut || listed <= COLUMNS {
            lines.extend(column(&node.name, node, marks));
        }
    }
    if is_cut {
        let rest = count(unmarked - COLUMNS, "more node");
        lines.push(line(Ink::Faint, &format!("and {rest}"), ""));
    }
    lines
}

/// The line that leads from a pointer to its content.
pub fn link(card: &Card<'_>) -> Option<Line> {
    let words = match card.role {
        Role::Whole | Role::Continuation => return None,
        Role::Pointer(None) => "continued on another card",
        Role::Pointer(Some(owner)) if owner == card.node.name => "content is on another card",
        Role::Pointer(Some(owner)) => &format!("same content as {owner}"),
    };
    Some(line(Ink::Link(card.node.children?), words, ""))
}

/// A fact on one line, or a long join on two.
fn wrapped(ink: Ink, sign: &str, fact: &str) -> Vec<Line> {
    match fact.split_once(" -> ") {
        Some((parent, child)) if fact.chars().count() + sign.len() > CHARS => vec![
            line(ink, &format!("{sign}{parent}"), ""),
            line(ink, &format!("{sign}  -> {child}"), ""),
        ],
        _ => vec![line(ink, &format!("{sign}{fact}"), "")],
    }
}

fn column<'a>(name: &str, node: &'a OutlineNode, marks: Marks<'_, 'a>) -> Vec<Line> {
    let Some(node) = marks(node) else {
        let column = node.sides().last().and_then(|side| side.column.as_deref());
        return vec![line(Ink::Plain, name, column.unwrap_or_default())];
    };
    let ink = Ink::Band(node.verdict.into());
    let mut lines = vec![line(ink, name, node.verdict_in_words())];
    let (Some(old), Some(new)) = (&node.old, &node.new) else {
        return lines;
    };
    let mut changes = Vec::new();
    changes.extend(change("column", &old.column, &new.column));
    changes.extend(change("SQL type", &old.sql_type, &new.sql_type));
    // The two dialects name every type differently, so the types are news only if nothing else is.
    let nothing_else = changes.is_empty() && old.source() == new.source();
    if node.verdict == Verdict::Retyped || nothing_else {
        changes.extend(change("type", &old.xml_type, &new.xml_type));
    }
    lines.extend(changes.iter().flat_map(|change| wrapped(ink, "  ", change)));
    lines
}

fn change(what: &str, old: &Option<String>, new: &Option<String>) -> Option<String> {
    let [before, after] = [old, new].map(|fact| fact.as_deref().unwrap_or("none"));
    (old != new).then(|| format!("{what} {before} -> {after}"))
}
