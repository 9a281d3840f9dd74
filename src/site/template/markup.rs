//! How a template differs from its older self, its schemas and XPath queries aside.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::{Template, align, is_param, is_request};
use crate::diagnostics::{Finding, Level, rules};
use crate::input::source::Span;
use crate::input::xml::{Document, Node, ns};
use crate::schema;

const LONGEST_QUOTE: usize = 200;

/// A finding for each change to SQL, to the rows of an updategram, to parameters, or to the markup
/// that is output.
pub fn changed_markup(
    old: &Document,
    old_template: &Template,
    new: &Document,
    new_template: &Template,
) -> Vec<Finding> {
    let mut comparison = Comparison {
        old_template,
        new_template,
        has_other_query_count: query_count(old_template) != query_count(new_template),
        used_names: used_names(old).chain(used_names(new)).collect(),
        changes: Vec::new(),
    };
    comparison.children(old.top(), new.top());
    comparison.changes
}

fn query_count(template: &Template) -> usize {
    let requests = template.requests.iter();
    requests.filter(|request| request.query.is_some()).count()
}

struct Comparison<'t> {
    old_template: &'t Template,
    new_template: &'t Template,
    has_other_query_count: bool,
    used_names: FxHashSet<String>,
    changes: Vec<Finding>,
}

/// A child of an element, reduced to what matters.
struct Part<'d> {
    /// For text, its parent.
    node: Node<'d>,
    is_element: bool,
    /// Equal parts do the same.
    key: String,
    shown: String,
}

impl Comparison<'_> {
    fn children(&mut self, old: Node, new: Node) {
        let before = parts(old, self.old_template);
        let after = parts(new, self.new_template);
        let old_keys: Vec<_> = before.iter().map(|part| &part.key).collect();
        let new_keys: Vec<_> = after.iter().map(|part| &part.key).collect();
        for (was, is) in align(&old_keys, &new_keys) {
            let was = was.map(|at| &before[at]);
            let is = is.map(|at| &after[at]);
            match (was, is) {
                (Some(was), Some(is)) if was.key == is.key => {}
                // A query that came or went is reported as a query.
                (Some(only), None) | (None, Some(only))
                    if only.node.is(ns::XML_SQL, "xpath-query") && self.has_other_query_count => {}
                _ => self
                    .changes
                    .push(change(was, is, old, new, &self.used_names)),
            }
            if let (Some(was), Some(is)) = (was, is)
                && was.is_element
                && is.is_element
                && was.node.local() == is.node.local()
            {
                self.children(was.node, is.node);
            }
        }
    }
}

fn parts<'d>(parent: Node<'d>, template: &Template) -> Vec<Part<'d>> {
    let mut parts = Vec::new();
    let mut text = String::new();
    for node in parent.children() {
        if node.raw.is_text() {
            text.push_str(node.raw.text().unwrap_or_default());
        } else if let Some(instruction) = node.raw.pi() {
            let shown = format!(
                "<?{} {}?>",
                instruction.target,
                instruction.value.unwrap_or_default()
            );
            parts.push(Part {
                node,
                is_element: false,
                key: shown.clone(),
                shown,
            });
        } else if node.raw.is_element() && !(schema::is_schema(node) && template.maps_with(node)) {
            parts.extend(text_part(parent, &std::mem::take(&mut text)));
            parts.push(element_part(node));
        }
    }
    parts.extend(text_part(parent, &text));
    parts
}

fn element_part(node: Node) -> Part {
    let mut attributes: Vec<_> = node.attributes().collect();
    if is_request(node)
        || node
            .document
            .root()
            .is_some_and(|root| root.raw == node.raw)
    {
        attributes.retain(|attribute| attribute.local() != "mapping-schema");
    }
    attributes.sort_by_key(|attribute| (attribute.local(), attribute.namespace()));
    let mut key = format!("{:?} {}", node.namespace(), node.local());
    let mut shown = format!("<{}", node.local());
    for attribute in attributes {
        let pair = format!(" {}={:?}", attribute.local(), attribute.value());
        key += &format!(" {:?}{pair}", attribute.namespace());
        shown += &format!(" {}=\"{}\"", attribute.local(), attribute.value());
        let bindings = bindings_in(attribute.value(), node);
        key += &bindings;
        shown += &bindings;
    }
    shown.push('>');
    Part {
        node,
        is_element: true,
        key,
        shown,
    }
}

/// The declarations of the prefixes that a value may use, as `xsi:type="p:Seed"` does.
fn bindings_in(value: &str, element: Node) -> String {
    let Some((before_last_colon, _)) = value.rsplit_once(':') else {
        return String::new();
    };
    let is_in_name = |c: char| c.is_alphanumeric() || "_-.".contains(c);
    let prefixes = before_last_colon.split(':');
    let prefixes = prefixes.filter_map(|text| text.rsplit(|c| !is_in_name(c)).next());
    let mut bindings = String::new();
    for prefix in BTreeSet::from_iter(prefixes) {
        if let Some(uri) = element.raw.lookup_namespace_uri(Some(prefix)) {
            bindings += &format!(" xmlns:{prefix}=\"{uri}\"");
        }
    }
    bindings
}

fn text_part<'d>(parent: Node<'d>, text: &str) -> Option<Part<'d>> {
    let is_row_value =
        !is_param(parent) && is_in_gram(parent) && parent.elements().next().is_none();
    let key = if parent.is(ns::XML_SQL, "xpath-query") {
        ""
    } else if parent.is(ns::XML_SQL, "query") {
        &without_layout(text)
    } else if is_row_value
        && parent.namespace() != ns::UPDATEGRAM
        && parent.namespace() != ns::DIFFGRAM
    {
        text
    } else if text.trim().is_empty() && !is_param(parent) {
        ""
    } else {
        without_indentation(text)
    };
    if key.is_empty() {
        return None;
    }
    let mut shown = format!("\"{key}\"");
    if is_param(parent) {
        shown = format!("{} = {shown}", parent.value("name").unwrap_or_default());
    } else if !parent.is(ns::XML_SQL, "query") {
        shown += &bindings_in(key, parent);
    }
    Some(Part {
        node: parent,
        is_element: false,
        key: shown.clone(),
        shown,
    })
}

/// White space at either end of a text is layout only if it breaks the line. Otherwise it is part
/// of the value.
fn without_indentation(mut text: &str) -> &str {
    let leading = text.len() - text.trim_start().len();
    if text[..leading].contains('\n') {
        text = text.trim_start();
    }
    if text[text.trim_end().len()..].contains('\n') {
        text = text.trim_end();
    }
    text
}

/// SQL with one blank for each run of white space and comments, outside strings and quoted names.
fn without_layout(mut sql: &str) -> String {
    let mut plain = String::new();
    while let Some(first) = sql.chars().next() {
        let length_to = |close: &str, from: usize| {
            sql[from..]
                .find(close)
                .map_or(sql.len(), |at| from + at + close.len())
        };
        let (length, is_layout) = match first {
            '\'' => (length_to("'", 1), false),
            '"' => (length_to("\"", 1), false),
            '[' => (length_to("]", 1), false),
            // The name goes on after a doubled bracket.
            ']' if plain.ends_with(']') => (length_to("]", 1), false),
            '-' if sql.starts_with("--") => (length_to("\n", 2), true),
            // Such comments nest, so what is a string is not sure from here on.
            '/' if sql.starts_with("/*") => return plain + sql.trim_end(),
            _ => (first.len_utf8(), first.is_ascii_whitespace()),
        };
        if !is_layout {
            plain.push_str(&sql[..length]);
        } else if !plain.is_empty() && !plain.ends_with(' ') {
            plain.push(' ');
        }
        sql = &sql[length..];
    }
    plain.trim_end().into()
}

fn is_in_gram(node: Node) -> bool {
    let mut namespaces = node
        .raw
        .ancestors()
        .filter_map(|above| above.tag_name().namespace());
    namespaces.any(|uri| uri == ns::UPDATEGRAM || uri == ns::DIFFGRAM)
}

/// The names after each `@` and `$` in a template, in lower case: SQL, XPath and updategrams use
/// parameters so.
fn used_names(template: &Document) -> impl Iterator<Item = String> {
    let rests = template.source.text.split(['@', '$']).skip(1);
    rests.map(|rest| first_word(rest).to_lowercase())
}

fn first_word(text: &str) -> &str {
    let end = text.find(|c: char| !c.is_alphanumeric() && c != '_');
    &text[..end.unwrap_or(text.len())]
}

fn change(
    was: Option<&Part>,
    is: Option<&Part>,
    old_parent: Node,
    new_parent: Node,
    used: &FxHashSet<String>,
) -> Finding {
    let old = was.map_or(old_parent, |part| part.node);
    let new = is.map_or(new_parent, |part| part.node);
    let (case, effect) = if is_param(old) || is_param(new) {
        ("parameter", "has a different parameter")
    } else if old.is(ns::XML_SQL, "query") || new.is(ns::XML_SQL, "query") {
        ("sql", "sends different SQL")
    } else if is_in_gram(old) || is_in_gram(new) {
        ("rows", "writes different rows")
    } else {
        ("markup", "returns different markup")
    };
    let message = format!(
        "the new template {effect}: {}, where the old one has {}",
        quote(is, was),
        quote(was, is)
    );
    let help = "undo the change, or review it and accept it with --write-baseline";
    let mut finding = rules::TEMPLATE_CHANGED.at(&place(old), message, help);
    if is.is_some() && new.raw.is_element() {
        finding.former_message = Some(first_wording(new));
    }
    let is_used = |param: Node| {
        let name = param.value("name").unwrap_or_default();
        used.contains(&first_word(name).to_lowercase())
    };
    let mut parts = was.into_iter().chain(is);
    if parts.all(|part| is_param(part.node) && !is_used(part.node)) {
        finding.level = Level::Warning;
    }
    // The whole of each side, so that a baseline accepts just this change.
    let keys = [is, was].map(|part| part.map_or("", |part| &part.key));
    finding.related_to(&place(new)).about(keys).case(case)
}

fn place(node: Node) -> Span {
    if node.raw.is_element() {
        node.span()
    } else {
        node.extent()
    }
}

/// A part, or else the stretch in which it differs from one that starts alike.
fn quote(part: Option<&Part>, other: Option<&Part>) -> String {
    let start = |part: &Part| -> String { part.shown.chars().take(LONGEST_QUOTE).collect() };
    match (part, other) {
        (None, _) => "nothing".into(),
        (Some(part), Some(other)) if start(part) == start(other) => {
            rest_from(&part.key, &other.key)
        }
        (Some(part), _) => start(part),
    }
}

/// The message by which a baseline of version 1 knows a change to this element.
fn first_wording(element: Node) -> String {
    let mut attributes: Vec<_> = element.attributes().collect();
    attributes.sort_by_key(|attribute| (attribute.local(), attribute.namespace()));
    let mut shown = format!("<{}", element.local());
    for attribute in attributes {
        let value = match attribute.local() {
            "mapping-schema" => "...",
            _ => attribute.value(),
        };
        shown += &format!(" {}=\"{value}\"", attribute.local());
    }
    shown.push('>');
    if !element.is(ns::XML_SQL, "xpath-query") {
        let texts = element.children().filter(|child| child.raw.is_text());
        shown.extend(texts.filter_map(|text| text.raw.text()).map(str::trim));
    }
    let shown: String = shown.chars().take(200).collect();
    format!("the templates differ in what is not compared: the new one has {shown}")
}

/// A text from a little before where it differs from another.
fn rest_from(text: &str, other: &str) -> String {
    const CONTEXT: usize = 40;
    let shared = text
        .chars()
        .zip(other.chars())
        .take_while(|(a, b)| a == b)
        .count();
    let start = shared.saturating_sub(CONTEXT);
    let rest: String = text.chars().skip(start).take(LONGEST_QUOTE).collect();
    if start == 0 {
        rest
    } else {
        format!("...{rest}")
    }
}
