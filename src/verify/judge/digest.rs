//! Sums up what a node outputs, apart from its own name, to recognise one that was renamed.
//! Fingerprints hold these digests, so the recipe never changes.

use std::collections::hash_map::Entry;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use sha2::{Digest, Sha256};

use crate::database::{Ident, Relation};
use crate::diagnostics::{Finding, Level, rules};
use crate::query::conversions::Conversions;
use crate::view::{ContentId, Kind, Node, Rows, View};

/// The digests of one view's nodes. Each content is summed up once.
pub struct Digests<'a> {
    view: &'a View,
    /// Empty for a content that outputs nothing, or is being summed up, which ends a recursion.
    contents: FxHashMap<ContentId, String>,
}

impl<'a> Digests<'a> {
    pub fn new(view: &'a View) -> Self {
        Self {
            view,
            contents: FxHashMap::default(),
        }
    }

    /// Alike for two nodes that output the same, whatever their names and dialects.
    pub fn of(&mut self, node: &Node) -> String {
        if let Some(id) = node.content {
            self.sum_up(id);
        }
        digest(&self.facts(node))
    }

    /// Alike for two lists of nodes that have the same names and output the same, in any order.
    pub fn of_named(&mut self, nodes: &[&Node]) -> String {
        let mut facts = Vec::new();
        for node in nodes {
            facts.push(format!("{node} {} {}", node.name.namespace, self.of(node)));
        }
        facts.sort();
        digest(&facts)
    }

    /// Sums up a content after those below it, with no cost in stack.
    fn sum_up(&mut self, top: ContentId) {
        let mut pending = vec![(top, false)];
        while let Some((id, is_ready)) = pending.pop() {
            let shown = self.view[id].nodes.iter().filter(|node| !node.hidden);
            if is_ready {
                let mut children: Vec<_> = shown.collect();
                children.sort_by_key(|node| match node.kind {
                    Kind::Attribute => Some((&node.name.local, &node.name.namespace)),
                    Kind::Element => None,
                });
                let mut facts = Vec::new();
                for child in children {
                    facts.push(format!("{child} {}", child.name.namespace));
                    facts.extend(self.facts(child));
                }
                if !facts.is_empty() {
                    self.contents.insert(id, digest(&facts));
                }
            } else if let Entry::Vacant(unseen) = self.contents.entry(id) {
                unseen.insert(String::new());
                pending.push((id, true));
                pending.extend(shown.filter_map(|node| Some((node.content?, false))));
            }
        }
    }

    fn facts(&self, node: &Node) -> Vec<String> {
        let mut facts = rows(node);
        if let Some(value) = &node.value {
            facts.push(format!("column {}", folded(&value.column)));
        }
        facts.extend(treatment(node));
        let content = node.content.and_then(|id| self.contents.get(&id));
        facts.push(content.cloned().unwrap_or_default());
        facts
    }
}

/// Whether a node's name says all about it: it outputs the column of that name in its parent's row,
/// as it is.
pub fn is_plain(node: &Node) -> bool {
    let by_default = Ident::from_xml_name(&node.name.local);
    let has_own_column = matches!(&node.value, Some(value) if value.column == by_default);
    has_own_column && node.content.is_none() && rows(node).is_empty() && treatment(node).is_empty()
}

/// What picks a node's rows and sorts them. Nothing for its parent's row.
fn rows(node: &Node) -> Vec<String> {
    let mut facts = Vec::new();
    match &node.rows {
        Rows::Enclosing => {}
        Rows::Constant => facts.push("constant".into()),
        Rows::Table { relation, .. } => facts.push(format!("table {}", table(relation))),
    }
    for join in node.rows.joins() {
        facts.push(format!("join {}", table(&join.child)));
        for (parent, child) in join.pairs() {
            facts.push(format!("on {} {}", folded(parent), folded(child)));
        }
    }
    if let Some(limit) = &node.limit {
        facts.push(format!("limit {}", folded(&limit.column)));
        facts.extend(limit.value.iter().map(|value| format!("to {value}")));
    }
    facts.extend(node.keys.iter().map(|key| format!("key {}", folded(key))));
    facts.extend(node.max_depth.map(|depth| format!("depth {depth}")));
    facts
}

/// What is done to a node's data on the way out.
fn treatment(node: &Node) -> Vec<String> {
    let overflow = |column| format!("overflow {}", folded(column));
    let mut facts: Vec<_> = node.overflow.iter().map(overflow).collect();
    let Some(value) = &node.value else {
        return facts;
    };
    let conversions = Conversions::normal(value, None);
    // Markup is not converted, and has no text.
    if !conversions.output.is_none() || conversions.text.is_none() {
        let name = value.xsd_type.map_or("", |known| known.name());
        facts.push(format!("type {name} {}", value.prefix));
    }
    facts.extend(value.cdata.then(|| "cdata".into()));
    facts.extend(value.url.then(|| "url".into()));
    facts
}

fn table(relation: &Relation) -> String {
    let qualifiers = relation.database().iter().chain(relation.schema());
    qualifiers.chain([&relation.name]).map(folded).join(".")
}

fn folded(name: &Ident) -> String {
    format!("[{}]", name.as_str().to_ascii_lowercase())
}

/// Alike for two lists of the same findings, however they are worded or ordered.
/// It leaves out those about the nodes that are `left_out`, which only a finding's state covers.
pub fn digest_of_findings(
    findings: &[Finding],
    is_written: bool,
    left_out: &FxHashSet<String>,
) -> String {
    let mut facts = Vec::new();
    for finding in findings.iter().filter(|it| it.level > Level::Note) {
        // When the recipe was fixed, these were notes, which it leaves out.
        let is_of_mapping = ["mapping", "added"].contains(&finding.identity.case);
        if finding.rule == rules::WRITE_BEHAVIOUR.id && is_of_mapping && !is_written {
            continue;
        }
        for identity in finding.identities() {
            if !identity.subject().is_some_and(|it| left_out.contains(it)) {
                let names = identity.names.join("\n");
                facts.push(format!("{} {} {names}", finding.rule, identity.case));
            }
        }
    }
    facts.sort();
    digest(&facts)
}

fn digest(facts: &[String]) -> String {
    let hash = Sha256::digest(facts.join("\0"));
    hash[..8].iter().map(|byte| format!("{byte:02x}")).collect()
}
