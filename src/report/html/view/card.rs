//! What a card in the picture says: an element, where its rows come from, and its columns.

use super::layout::{Card, Layout, Role};
use crate::diagnostics::{OutlineNode, OutlineSide, Verdict};
use crate::report::words::{Label, count};

/// Characters that fit across a card.
pub const CHARS: usize = 42;
/// Unchanged columns listed on one card. Changed ones are all listed.
const COLUMNS: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ink {
    Title,
    /// A table, join or limit.
    Source,
    /// One that only the old schema has.
    Removed,
    /// One that only the new schema has.
    Added,
    Column,
    /// A column that differs, or the words for how.
    Changed(Verdict),
    Remark,
    /// Leads to the card that shows this group.
    Link(usize),
}

pub struct Line {
    pub ink: Ink,
    pub left: String,
    pub right: String,
}

fn line(ink: Ink, left: impl Into<String>, right: impl Into<String>) -> Line {
    Line {
        ink,
        left: left.into(),
        right: right.into(),
    }
}

/// Which differences a card marks.
#[derive(Clone, Copy)]
pub enum Marks<'a> {
    All,
    /// One change of one node, which `own` shows without the node's other changes.
    Only {
        marked: &'a OutlineNode,
        own: &'a OutlineNode,
    },
}

impl<'a> Marks<'a> {
    pub fn include(self, node: &OutlineNode) -> bool {
        match self {
            Self::All => node.differs(),
            Self::Only { marked, .. } => std::ptr::eq(marked, node),
        }
    }

    /// The node as it is to be drawn.
    fn drawn(self, node: &'a OutlineNode) -> &'a OutlineNode {
        match self {
            Self::Only { own, .. } if self.include(node) => own,
            _ => node,
        }
    }
}

pub struct Text {
    /// Above the card's rule: the element, its table, joins and limit.
    pub head: Vec<Line>,
    /// Below it: the columns.
    pub body: Vec<Line>,
}

pub fn text<'a>(layout: &Layout<'a>, card: &Card<'a>, marks: Marks<'_>) -> Text {
    let mut body = columns(layout, card, marks);
    // A card that is on its own has no other to lead to.
    if let (Role::Pointer, Some(group), Marks::All) = (card.role, card.node.children, marks) {
        let words = match layout.other_owner(group, card.node) {
            None => "continued on another card".to_owned(),
            Some(owner) if owner.name == card.node.name => "content is on another card".to_owned(),
            Some(owner) => format!("same content as {}", owner.name),
        };
        body.push(line(Ink::Link(group), words, ""));
    }
    Text {
        head: head(card, marks),
        body,
    }
}

fn head(card: &Card<'_>, marks: Marks<'_>) -> Vec<Line> {
    let node = marks.drawn(card.node);
    let is_continued = card.role == Role::Continuation;
    let is_marked = marks.include(card.node) && !is_continued;
    let remark = match (card.parent, is_marked) {
        _ if is_continued && matches!(marks, Marks::Only { .. }) => String::new(),
        _ if is_continued => "continued".to_owned(),
        (None, true) => format!("entry point: {}", verdict_in_words(node)),
        (None, false) => "entry point".to_owned(),
        (Some(_), true) => verdict_in_words(node).to_owned(),
        (Some(_), false) => String::new(),
    };
    let mut head = vec![line(Ink::Title, &node.name, remark)];

    let facts = |side: &OutlineSide| {
        if is_continued {
            vec![table(side)]
        } else {
            source(side)
        }
    };
    let new = node.new.as_ref().or(node.old.as_ref());
    let new = new.map(facts).unwrap_or_default();
    let old = match &node.old {
        Some(old) if is_marked => facts(old),
        _ => new.clone(),
    };
    for fact in old.iter().filter(|fact| new.contains(fact)) {
        head.extend(wrapped(Ink::Source, "", fact));
    }
    for fact in old.iter().filter(|fact| !new.contains(fact)) {
        head.extend(wrapped(Ink::Removed, "- ", fact));
    }
    for fact in new.iter().filter(|fact| !old.contains(fact)) {
        head.extend(wrapped(Ink::Added, "+ ", fact));
    }
    head
}

fn columns<'a>(layout: &Layout<'a>, card: &Card<'a>, marks: Marks<'_>) -> Vec<Line> {
    let mut lines = Vec::new();
    let mut sides = card.node.sides().into_iter().flatten();
    if card.role != Role::Continuation && sides.any(|side| side.column.is_some()) {
        lines.extend(column("(value)", card.node, marks));
    }

    let unmarked = layout.columns(card).filter(|node| !marks.include(node));
    let unmarked = unmarked.count();
    // A line that counts one column might as well show it.
    let most = if unmarked > COLUMNS + 1 {
        COLUMNS
    } else {
        unmarked
    };
    let mut listed = 0;
    for node in layout.columns(card) {
        if marks.include(node) {
            lines.extend(column(&node.name, node, marks));
        } else if listed < most {
            lines.extend(column(&node.name, node, marks));
            listed += 1;
        }
    }
    if listed < unmarked {
        let rest = count(unmarked - listed, "more node");
        lines.push(line(Ink::Remark, format!("and {rest}"), ""));
    }
    lines
}

/// The verdict, or for a node that only one schema has, which one.
pub fn verdict_in_words(node: &OutlineNode) -> &'static str {
    match (node.verdict, node.sides()) {
        (Verdict::Different, [Some(_), None]) => "lost",
        (Verdict::Different, [None, Some(_)]) => "gained",
        (verdict, _) => verdict.label(),
    }
}

fn table(side: &OutlineSide) -> String {
    match &side.table {
        Some(table) => format!("table {table}"),
        None => "constant".to_owned(),
    }
}

/// Where an element's rows come from, a fact at a time. The first is its table.
pub fn source(side: &OutlineSide) -> Vec<String> {
    let mut facts = vec![table(side)];
    facts.extend(side.joins.iter().map(|join| format!("join {join}")));
    facts.extend(side.limit.iter().map(|limit| format!("limit {limit}")));
    facts
}

/// A fact on one line, or a long join on two.
fn wrapped(ink: Ink, sign: &str, fact: &str) -> Vec<Line> {
    match fact.split_once(" -> ") {
        Some((parent, child)) if fact.chars().count() + sign.len() > CHARS => vec![
            line(ink, format!("{sign}{parent}"), ""),
            line(ink, format!("{sign}  -> {child}"), ""),
        ],
        _ => vec![line(ink, format!("{sign}{fact}"), "")],
    }
}

fn column(name: &str, node: &OutlineNode, marks: Marks<'_>) -> Vec<Line> {
    if !marks.include(node) {
        let side = node.new.as_ref().or(node.old.as_ref());
        let column = side.and_then(|side| side.column.as_deref());
        return vec![line(Ink::Column, name, column.unwrap_or_default())];
    }
    let node = marks.drawn(node);
    let ink = Ink::Changed(node.verdict);
    let mut lines = vec![line(ink, name, verdict_in_words(node))];
    let [Some(old), Some(new)] = node.sides() else {
        return lines;
    };
    let mut changes = Vec::new();
    changes.extend(change("column", &old.column, &new.column));
    changes.extend(change("SQL type", &old.sql_type, &new.sql_type));
    // The two dialects name every type differently, so the types are news only if nothing else is.
    let nothing_else = changes.is_empty() && source(old) == source(new);
    if node.verdict == Verdict::Retyped || nothing_else {
        changes.extend(change("type", &old.xml_type, &new.xml_type));
    }
    for change in changes {
        lines.extend(wrapped(ink, "  ", &change));
    }
    lines
}

fn change(what: &str, old: &Option<String>, new: &Option<String>) -> Option<String> {
    if old == new {
        return None;
    }
    let old = old.as_deref().unwrap_or("none");
    let new = new.as_deref().unwrap_or("none");
    Some(format!("{what} {old} -> {new}"))
}
