//! The table of a view's nodes: each with its two types and its column.

use std::fmt::{self, Write};

use super::card::{source, verdict_in_words};
use super::layout::Layout;
use super::{class, open_if};
use crate::diagnostics::{OutlineNode, OutlineSide};
use crate::report::words::{Markup, count, number};

const OPEN_ROWS: usize = 40;

/// `sides` names the two schemas. With none, there is one view and nothing to compare.
pub fn write(out: &mut String, layout: &Layout<'_>, sides: Option<[&str; 2]>) -> fmt::Result {
    let cards = layout
        .figures
        .iter()
        .flatten()
        .map(|card| (Some(card.node), layout.content(card)));
    let groups: Vec<_> = [(None, layout.entries())]
        .into_iter()
        .chain(cards)
        .filter(|(_, nodes)| !nodes.is_empty())
        .collect();
    let nodes = groups.iter().flat_map(|(_, nodes)| *nodes);
    let (total, differing) = (
        nodes.clone().count(),
        nodes.filter(|node| node.differs()).count(),
    );

    write!(
        out,
        r#"<details class="nodes"{}><summary>Table of {}"#,
        open_if(total <= OPEN_ROWS),
        count(total, "node")
    )?;
    if differing > 0 {
        write!(out, ", {} with a difference", number(differing))?;
    }
    write!(out, "</summary>")?;
    if differing > 0 {
        write!(
            out,
            r#"<label><input type="checkbox" class="differences"> Only differences</label>"#
        )?;
    }
    write!(
        out,
        r#"<div class="wide" tabindex="0" role="region" aria-label="Nodes"><table><thead><tr><th>Node</th>"#
    )?;
    match sides {
        Some([old, new]) => write!(out, "<th>{old} type</th><th>{new} type</th>")?,
        None => write!(out, "<th>XSD type</th>")?,
    }
    let verdict = if sides.is_some() {
        "<th>Verdict</th>"
    } else {
        ""
    };
    writeln!(
        out,
        "<th>Column or table</th><th>SQL type</th>{verdict}</tr></thead>"
    )?;
    for (owner, nodes) in groups {
        let same = if nodes.iter().any(OutlineNode::differs) {
            ""
        } else {
            r#" class="same""#
        };
        write!(
            out,
            r#"<tbody{same}><tr><th colspan="{}">"#,
            if sides.is_some() { 6 } else { 4 }
        )?;
        match owner {
            Some(owner) => write!(out, "In {}", Markup(&owner.name))?,
            None => write!(out, "Entry points")?,
        }
        write!(out, "</th></tr>")?;
        nodes
            .iter()
            .try_for_each(|node| row(out, node, sides.is_some()))?;
        writeln!(out, "</tbody>")?;
    }
    writeln!(out, "</table></div></details>")
}

fn row(out: &mut String, node: &OutlineNode, compared: bool) -> fmt::Result {
    let tone = if node.differs() {
        class(node.verdict)
    } else {
        "same"
    };
    write!(out, r#"<tr class="{tone}"><td>{}</td>"#, Markup(&node.name))?;
    for side in &node.sides()[..if compared { 2 } else { 1 }] {
        match side {
            Some(OutlineSide {
                xml_type: Some(name),
                ..
            }) => write!(out, "<td>{}</td>", Markup(name))?,
            Some(OutlineSide {
                column: Some(_), ..
            }) => write!(out, "<td><i>untyped</i></td>")?,
            Some(_) => write!(out, "<td></td>")?,
            None => write!(out, "<td><i>absent</i></td>")?,
        }
    }
    change(out, node, mapping)?;
    change(out, node, |side| side.sql_type.iter().cloned().collect())?;
    if compared {
        write!(out, "<td>{}</td>", verdict_in_words(node))?;
    }
    write!(out, "</tr>")
}

fn mapping(side: &OutlineSide) -> Vec<String> {
    let mut facts = source(side, false);
    match (&side.table, &side.column) {
        (Some(table), Some(column)) => facts[0] = format!("{table}.{column}"),
        (None, Some(column)) => facts[0].clone_from(column),
        (_, None) => {}
    }
    facts
}

/// A cell of facts, with those struck out that only the old schema has, and those marked that only the new has.
fn change(
    out: &mut String,
    node: &OutlineNode,
    facts: impl Fn(&OutlineSide) -> Vec<String>,
) -> fmt::Result {
    let plain = |fact: &String| Markup(fact).to_string();
    let lines: Vec<_> = match node.sides().map(|side| side.map(&facts)) {
        [Some(old), Some(new)] => {
            let kept = old.iter().map(|fact| {
                if new.contains(fact) {
                    plain(fact)
                } else {
                    format!("<del>{}</del>", Markup(fact))
                }
            });
            let added = new
                .iter()
                .filter(|fact| !old.contains(fact))
                .map(|fact| format!("<ins>{}</ins>", Markup(fact)));
            kept.chain(added).collect()
        }
        [old, new] => old.or(new).iter().flatten().map(plain).collect(),
    };
    write!(out, "<td>{}</td>", lines.join("<br>"))
}
