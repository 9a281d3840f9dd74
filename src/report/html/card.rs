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

/// The lines above a card's rule, and those below it.
pub fn lines<'a>(layout: &Layout<'a>, card: &Card<'a>) -> [Vec<Line>; 2] {
    let (node, continued) = (card.node, card.role == Role::Continuation);
    let remark = match (card.parent, node.differs()) {
        _ if continued => "continued".to_owned(),
        (None, true) => format!("entry point: {}", verdict_in_words(node)),
        (None, false) => "entry point".to_owned(),
        (Some(_), true) => verdict_in_words(node).to_owned(),
        (Some(_), false) => String::new(),
    };
    let mut head = vec![line(Ink::Title, &node.name, remark)];
    let [old, new] = node
        .sides()
        .map(|side| side.map(|side| source(side, continued)));
    match (old, new) {
        (Some(old), Some(new)) if node.differs() && !continued => {
            let (kept, removed): (Vec<_>, Vec<_>) = old.iter().partition(|fact| new.contains(fact));
            let added = new.iter().filter(|fact| !old.contains(fact));
            head.extend(
                kept.into_iter()
                    .flat_map(|fact| wrapped(Ink::Source, "", fact)),
            );
            head.extend(
                removed
                    .into_iter()
                    .flat_map(|fact| wrapped(Ink::Removed, "- ", fact)),
            );
            head.extend(added.flat_map(|fact| wrapped(Ink::Added, "+ ", fact)));
        }
        (old, new) => head.extend(
            new.or(old)
                .iter()
                .flatten()
                .flat_map(|fact| wrapped(Ink::Source, "", fact)),
        ),
    }

    let mut body = Vec::new();
    if !continued
        && node
            .sides()
            .into_iter()
            .flatten()
            .any(|side| side.column.is_some())
    {
        column(&mut body, "(value)", node);
    }
    let columns = layout.content(card).iter().filter(|node| !node.has_card());
    let unchanged = columns.clone().filter(|node| !node.differs()).count();
    // A line that counts one column might as well show it.
    let hidden = if unchanged > COLUMNS + 1 {
        unchanged - COLUMNS
    } else {
        0
    };
    let mut room = unchanged - hidden;
    for node in columns {
        if node.differs() || room > 0 {
            column(&mut body, &node.name, node);
            room -= usize::from(!node.differs());
        }
    }
    if hidden > 0 {
        body.push(line(
            Ink::Remark,
            format!("and {}", count(hidden, "more node")),
            "",
        ));
    }
    if let (Role::Pointer, Some(group)) = (card.role, node.children) {
        let text = match layout.other_owner(group, node) {
            None => "continued on another card".to_owned(),
            Some(owner) if owner.name == node.name => "content is on another card".to_owned(),
            Some(owner) => format!("same content as {}", owner.name),
        };
        body.push(line(Ink::Link(group), text, ""));
    }
    [head, body]
}

/// The verdict, or for a node that only one schema has, which one.
pub fn verdict_in_words(node: &OutlineNode) -> &'static str {
    match (node.verdict, node.sides()) {
        (Verdict::Different, [Some(_), None]) => "lost",
        (Verdict::Different, [None, Some(_)]) => "gained",
        (verdict, _) => verdict.label(),
    }
}

/// Where an element's rows come from, a fact at a time.
pub fn source(side: &OutlineSide, table_only: bool) -> Vec<String> {
    let mut facts = vec![
        side.table
            .as_ref()
            .map_or_else(|| "constant".to_owned(), |table| format!("table {table}")),
    ];
    if !table_only {
        facts.extend(side.joins.iter().map(|join| format!("join {join}")));
        facts.extend(side.limit.iter().map(|limit| format!("limit {limit}")));
    }
    facts
}

/// A fact on one line, or a long join on two.
fn wrapped(ink: Ink, sign: &str, fact: &str) -> Vec<Line> {
    let texts = match fact.split_once(" -> ") {
        Some((parent, child)) if fact.chars().count() + sign.len() > CHARS => {
            vec![format!("{sign}{parent}"), format!("{sign}  -> {child}")]
        }
        _ => vec![format!("{sign}{fact}")],
    };
    texts.into_iter().map(|text| line(ink, text, "")).collect()
}

fn column(lines: &mut Vec<Line>, name: &str, node: &OutlineNode) {
    let column = node
        .new
        .as_ref()
        .or(node.old.as_ref())
        .and_then(|side| side.column.as_deref())
        .unwrap_or_default();
    if !node.differs() {
        return lines.push(line(Ink::Column, name, column));
    }
    let ink = Ink::Changed(node.verdict);
    lines.push(line(ink, name, verdict_in_words(node)));
    let [Some(old), Some(new)] = node.sides() else {
        return;
    };
    let changed = |what, old: &Option<String>, new: &Option<String>| {
        (old != new).then(|| {
            format!(
                "{what} {} -> {}",
                old.as_deref().unwrap_or("none"),
                new.as_deref().unwrap_or("none")
            )
        })
    };
    let mut changes: Vec<_> = [
        changed("column", &old.column, &new.column),
        changed("SQL type", &old.sql_type, &new.sql_type),
    ]
    .into_iter()
    .flatten()
    .collect();
    // The two dialects name every type differently, so the types are news only if nothing else is.
    if node.verdict == Verdict::Retyped
        || (changes.is_empty() && source(old, false) == source(new, false))
    {
        changes.extend(changed("type", &old.xml_type, &new.xml_type));
    }
    lines.extend(changes.iter().flat_map(|change| wrapped(ink, "  ", change)));
}
