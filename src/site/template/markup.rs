//! How a template differs from its older self, its schemas and XPath queries aside.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::{Template, align, is_param, is_request};
use crate::diagnostics::{Finding, Level, rules};
use crate::input::source::Span;
use crate::input::xml::{Attribute, Document, Node, ns};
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
        has_other_query_count: old_template.queries().count() != new_template.queries().count(),
        used_names: used_names(old).chain(used_names(new)).collect(),
        changes: Vec::new(),
    };
    comparison.children(old.top(), new.top());
    comparison.changes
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
        for pair in align(&before, &after, |part| Some(&part.key)) {
            let (was, is) = pair.left_and_right();
            match (was, is) {
                (Some(was), Some(is)) if was.key == is.key => {}
                // A query that came or went is reported as a query.
                (Some(only), None) | (None, Some(only))
                    if only.node.is(ns::XML_SQL, "xpath-query") && self.has_other_query_count => {}
                _ => self.report(was, is, old, new),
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

    /// `old` and `new` are the parents of the parts.
    fn report(&mut self, was: Option<&Part>, is: Option<&Part>, old: Node, new: Node) {
        let old = was.map_or(old, |part| part.node);
        let new = is.map_or(new, |part| part.node);
        let (case, effect) = if is_param(old) || is_param(new) {
            ("parameter", "has a different parameter")
        } else if old.is(ns::XML_SQL, "query") || new.is(ns::XML_SQL, "query") {
            ("sql", "sends different SQL")
        } else if is_in_gram(old) || is_in_gram(new) {
            ("rows", "writes different rows")
        } else {
            ("markup", "returns different markup")
        };
        let before = quote(was, is);
        let after = quote(is, was);
        let message = format!("the new template {effect}: {after}, where the old one has {before}");
        let help = "undo the change, or review it and accept it with --write-baseline";
        let mut finding = rules::TEMPLATE_CHANGED.at(&place(old), message, help);
        if is.is_some() && new.raw.is_element() {
            finding.former_message = Some(first_wording(new));
        }
        let is_used = |param: Node| {
            let name = param.value("name").unwrap_or_default();
            self.used_names.contains(&first_word(name).to_lowercase())
        };
        let mut parts = was.into_iter().chain(is);
        if parts.all(|part| is_param(part.node) && !is_used(part.node)) {
            finding.level = Level::Warning;
        }
        // The whole of each side, so that a baseline accepts just this change.
        let keys = [is, was].map(|part| part.map_or("", |part| &part.key));
        finding = finding.related_to(&place(new));
        self.changes.push(finding.about(keys).case(case));
    }
}

fn parts<'d>(parent: Node<'d>, template: &Template) -> Vec<Part<'d>> {
    let mut parts = Vec::new();
    let mut text = String::new();
    for node in parent.children() {
        if node.raw.is_text() {
            text.push_str(node.raw.text().unwrap_or_default());
        } else if let Some(instruction) = node.raw.pi() {
            let value = instruction.value.unwrap_or_default();
            parts.push(leaf(node, format!("<?{} {value}?>", instruction.target)));
        } else if node.raw.is_element() && !(schema::is_schema(node) && template.maps_with(node)) {
            parts.extend(text_part(parent, &std::mem::take(&mut text)));
            parts.push(element_part(node));
        }
    }
    parts.extend(text_part(parent, &text));
    parts
}

/// A text or a processing instruction.
fn leaf(node: Node, shown: String) -> Part {
    Part {
        node,
        is_element: false,
        key: shown.clone(),
        shown,
    }
}

fn sorted_attributes(element: Node) -> Vec<Attribute> {
    let mut attributes: Vec<_> = element.attributes().collect();
    attributes.sort_by_key(|attribute| (attribute.local(), attribute.namespace()));
    attributes
}

fn element_part(node: Node) -> Part {
    let mut attributes = sorted_attributes(node);
    let root = node.document.root();
    if is_request(node) || root.is_some_and(|root| root.raw == node.raw) {
        attributes.retain(|attribute| attribute.local() != "mapping-schema");
    }
    let mut key = format!("{:?} {}", node.namespace(), node.local());
    let mut shown = format!("<{}", node.local());
    for attribute in attributes {
        let name = attribute.local();
        let value = attribute.value();
        let bindings = bindings_in(value, node);
        key += &format!(" {:?} {name}={value:?}{bindings}", attribute.namespace());
        shown += &format!(" {name}=\"{value}\"{bindings}");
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
    let is_in_name = |c: char| c.is_alphanumeric() || "_-.".contains(c);
    let before_colons = value.rsplit(':').skip(1);
    let prefixes = before_colons.filter_map(|text| text.rsplit(|c| !is_in_name(c)).next());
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
        is_in_gram(parent) && !is_of_gram(parent.namespace()) && parent.elements().next().is_none();
    let key = if parent.is(ns::XML_SQL, "xpath-query") {
        ""
    } else if parent.is(ns::XML_SQL, "query") {
        &without_layout(text)
    } else if is_row_value && !is_param(parent) {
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
    Some(leaf(parent, shown))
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
        let length_to = |close: char| sql[1..].find(close).map_or(sql.len(), |at| at + 2);
        let (length, is_layout) = match first {
            '\'' | '"' => (length_to(first), false),
            '[' => (length_to(']'), false),
            // The name goes on after a doubled bracket.
            ']' if plain.ends_with(']') => (length_to(']'), false),
            '-' if sql.starts_with("--") => (length_to('\n'), true),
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

fn is_of_gram(namespace: &str) -> bool {
    namespace == ns::UPDATEGRAM || namespace == ns::DIFFGRAM
}

fn is_in_gram(node: Node) -> bool {
    is_of_gram(node.namespace()) || node.ancestors().any(|outer| is_of_gram(outer.namespace()))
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
    let mut shown = format!("<{}", element.local());
    for attribute in sorted_attributes(element) {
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
    let pairs = text.chars().zip(other.chars());
    let shared = pairs.take_while(|(a, b)| a == b).count();
    let start = shared.saturating_sub(CONTEXT);
    let rest: String = text.chars().skip(start).take(LONGEST_QUOTE).collect();
    let ellipsis = if start == 0 { "" } else { "..." };
    format!("{ellipsis}{rest}")
}
