//! The table of a view's nodes: each with its two types and its column.

use maud::{Markup, html};

use super::layout::Figure;
use crate::diagnostics::{OutlineNode, OutlineSide, Sign};
use crate::report::html::markup::{class, joined, text};
use crate::report::words::{count, number};

const OPEN_ROWS: usize = 40;

/// `sides` names the two schemas. With none, there is one view and nothing to compare.
pub fn of_nodes(
    entries: &[OutlineNode],
    figures: &[Figure<'_>],
    sides: Option<[&str; 2]>,
) -> Markup {
    let mut groups = vec![("Entry points".to_owned(), entries)];
    for card in figures.iter().flatten() {
        groups.push((format!("In {}", card.node.name), card.content));
    }
    groups.retain(|(_, nodes)| !nodes.is_empty());
    let nodes = || groups.iter().flat_map(|(_, nodes)| *nodes);
    let total = nodes().count();
    let differing = nodes().filter(|node| node.differs()).count();
    let is_compared = sides.is_some();
    html! {
        details.nodes open[total <= OPEN_ROWS] {
            summary {
                "Table of " (count(total, "node"))
                @if differing > 0 { ", " (number(differing)) " with a difference" }
            }
            @if differing > 0 {
                label { input.differences type="checkbox"; " Only differences" }
            }
            div.wide tabindex="0" role="region" aria-label="Nodes" {
                table {
                    thead { (header(sides)) }
                    @for (title, nodes) in &groups {
                        tbody.same[!nodes.iter().any(OutlineNode::differs)] {
                            tr { th colspan=(if is_compared { 6 } else { 4 }) { (text(title)) } }
                            @for node in *nodes { (row(node, is_compared)) }
                        }
                    }
                }
            }
        }
    }
}

fn header(sides: Option<[&str; 2]>) -> Markup {
    html! {
        tr {
            th { "Node" }
            @if let Some([old, new]) = sides {
                th { (old) " type" }
                th { (new) " type" }
            } @else {
                th { "XSD type" }
            }
            th { "Column or table" }
            th { "SQL type" }
            @if sides.is_some() { th { "Verdict" } }
        }
    }
}

fn row(node: &OutlineNode, is_compared: bool) -> Markup {
    let tone = node.differs().then(|| class(node.verdict));
    html! {
        tr class=(tone.unwrap_or("same")) {
            td { (text(&node.name)) }
            td { (xml_type(node.old.as_ref())) }
            @if is_compared { td { (xml_type(node.new.as_ref())) } }
            td { (facts(node, mapping)) }
            td { (facts(node, |side| side.sql_type.iter().cloned().collect())) }
            @if is_compared { td { (node.verdict_in_words()) } }
        }
    }
}

fn xml_type(side: Option<&OutlineSide>) -> Markup {
    let Some(side) = side else {
        return html! { i { "absent" } };
    };
    match (&side.xml_type, &side.column) {
        (Some(name), _) => text(name),
        (None, Some(_)) => html! { i { "untyped" } },
        (None, None) => Markup::default(),
    }
}

fn mapping(side: &OutlineSide) -> Vec<String> {
    let mut facts = side.source();
    match (&side.table, &side.column) {
        (Some(table), Some(column)) => facts[0] = format!("{table}.{column}"),
        (None, Some(column)) => facts[0].clone_from(column),
        (_, None) => {}
    }
    facts
}

/// Facts, with those struck out that only the old schema has, and those marked that only the new
/// has.
fn facts(node: &OutlineNode, of: fn(&OutlineSide) -> Vec<String>) -> Markup {
    let lines = node
        .compared(of)
        .into_iter()
        .map(|(sign, fact)| match sign {
            Sign::Removed => html! { del { (text(&fact)) } },
            Sign::Added => html! { ins { (text(&fact)) } },
            Sign::Same | Sign::Gap => text(&fact),
        });
    joined(lines, html! { br; })
}
