//! One query, made ready for the server.

use std::collections::BTreeMap;
use std::path::PathBuf;

use rustc_hash::FxHashSet;

use super::manifest::Entry;
use super::results::Unordered;
use crate::diagnostics::Finding;
use crate::input::xml::{is_name_char, is_ncname};
use crate::query::conversions::Coercion;
use crate::query::sql::{Plan, SCHEMA_PREFIX, Style, plan};
use crate::query::xpath::{self, Query};
use crate::types::Typing;
use crate::view::{Kind, Node, Rows, View};

pub struct Check {
    /// With every prefix bound, and only the bindings that it uses.
    pub query: Query,
    /// The model's statement under the old schema.
    pub select: Option<String>,
    /// Gets its number and stamp when it is written.
    pub entry: Entry,
    /// For an entry point of a file that the schema loads, the new and the old file that declare
    /// it.
    pub libraries: Vec<PathBuf>,
}

impl Check {
    /// `assumptions` are the old schema's findings of that rule.
    pub fn new(query: &Query, [old, new]: [&View; 2], assumptions: &[Finding]) -> Self {
        let planned = plan(old, query);
        let statement = planned.statement.as_ref().map_err(Clone::clone);
        let printed = statement.and_then(|statement| statement.print(Style::Full));
        // The server may answer what the model refuses, as it may a recursive XDR.
        let under_new = printed.is_err().then(|| plan(new, query));
        let (view, answering) = match &under_new {
            Some(under_new) => (new, under_new),
            None => (old, &planned),
        };
        let entry = Entry {
            subject: query.with_bindings(),
            unordered: unordered(view, query, answering),
            refusal: printed.as_ref().err().map(|why| why.message.clone()),
            assumptions: involved(assumptions, &planned),
            ..Entry::default()
        };
        Self {
            query: with_schema_prefix_bound(trimmed(query), &answering.touched),
            select: printed.ok(),
            entry,
            libraries: Vec::new(),
        }
    }
}

/// The query without the bindings that it does not use.
fn trimmed(query: &Query) -> Query {
    let mut trimmed = query.clone();
    let is_used = |prefix: &str| is_ncname(prefix) && query.uses_prefix(prefix);
    trimmed.namespaces.retain(|prefix, _| is_used(prefix));
    trimmed.params.retain(|name, _| query.uses_param(name));
    trimmed
}

/// SQLXML does not know that an unbound `tns:` stands for any namespace, so each namespace gets a
/// prefix: `tns`, `tns2` and so on.
fn with_schema_prefix_bound(mut query: Query, touched: &[&Node]) -> Query {
    if query.namespaces.contains_key(SCHEMA_PREFIX) {
        return query;
    }
    let mut prefixes = BTreeMap::new();
    let unbound = format!("{SCHEMA_PREFIX}:");
    let mut parts = query.text.split(&unbound);
    let mut text = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let local = part.split(|c| !is_name_char(c)).next().unwrap_or_default();
        let mut names = touched.iter().map(|node| &node.name);
        let name = names.find(|name| name.local == local && !name.namespace.is_empty());
        let next_prefix = match prefixes.len() {
            0 => SCHEMA_PREFIX.to_owned(),
            taken => format!("{SCHEMA_PREFIX}{}", taken + 1),
        };
        let prefix = match name {
            Some(name) => prefixes.entry(&name.namespace).or_insert(next_prefix),
            None => SCHEMA_PREFIX,
        };
        text += &format!("{prefix}:{part}");
    }
    for (uri, prefix) in prefixes {
        query.namespaces.insert(prefix, uri.to_string());
    }
    query.text = text;
    query
}

fn has_keyless_rows(node: &Node) -> bool {
    let is_table = matches!(node.rows, Rows::Table { .. });
    let has_rows = node.is_list() || (node.kind == Kind::Element && is_table);
    has_rows && node.keys.is_empty()
}

/// The nodes of a query's result whose rows no `sql:key-fields` orders.
fn unordered(view: &View, query: &Query, planned: &Plan) -> Unordered {
    let mut unordered = Unordered::default();
    let Some(top) = planned.returned.first() else {
        return unordered;
    };
    // The top element is sorted by the keys of every step that leads to it.
    let steps = xpath::parse(&query.text).map_or(Vec::new(), |path| path.steps);
    let is_step = |node: &Node| {
        let mut names = steps.iter().filter_map(|step| step.name);
        node.kind == Kind::Element && names.any(|name| name.local == node.name.local)
    };
    let mut touched = planned.touched.iter();
    if touched.any(|node| is_step(node) && has_keyless_rows(node)) {
        unordered.insert("", top.to_string());
    }

    // Nodes are told apart by their own names and their parents'. If those fit two, order counts.
    let mut is_keyless = BTreeMap::new();
    for parent in &planned.returned {
        for child in view.children(parent) {
            let names = (&parent.name.local, child.to_string());
            *is_keyless.entry(names).or_insert(true) &= has_keyless_rows(child);
        }
    }
    for ((parent, child), is_keyless) in is_keyless {
        if is_keyless {
            unordered.insert(parent, child);
        }
    }
    unordered
}

/// The assumptions about a node that the query reads, or about the whole schema.
fn involved(assumptions: &[Finding], planned: &Plan) -> Vec<String> {
    let touched = planned.touched.iter();
    let names: FxHashSet<_> = touched.map(|node| node.name.local.as_str()).collect();
    let mut involved = Vec::new();
    let compares_number_as_text = planned.compared.iter().any(|(node, coercion)| {
        let typing = node.value.as_ref().map(|value| value.typing);
        *coercion == Coercion::Text && typing == Some(Typing::Number)
    });
    if compares_number_as_text {
        involved.push("a typed number does not equal its quoted form".into());
    }
    for assumption in assumptions {
        let subject = assumption.identity.names.first();
        let name = subject.and_then(|subject| subject.rsplit(['/', '@']).next());
        if name.is_none_or(|name| names.contains(name)) {
            involved.push(assumption.message.clone());
        }
    }
    involved
}
