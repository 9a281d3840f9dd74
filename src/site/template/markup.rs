//! How a template differs from its older self, its schemas and XPath queries aside.

use super::{Template, is_param, is_request};
use crate::diagnostics::{Finding, Level, rules};
use crate::input::xml::{Document, Node, is_name_char, ns};
use crate::schema;

/// A template that differs in more places has been rewritten, and these are enough to say so.
const MOST_CHANGES: usize = 10;
const LONGEST_QUOTE: usize = 200;

/// A finding for each change to SQL, to the rows of an updategram, to parameters, or to the markup that is output.
pub fn changed_markup(
    old: &Document,
    old_template: &Template,
    new: &Document,
    new_template: &Template,
) -> Vec<Finding> {
    let mut comparison = Comparison {
        old_template,
        new_template,
        changes: Vec::new(),
    };
    comparison.children(old.top(), new.top());
    comparison.changes
}

struct Comparison<'t> {
    old_template: &'t Template,
    new_template: &'t Template,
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
        for at in 0..before.len().max(after.len()) {
            match (before.get(at), after.get(at)) {
                _ if self.changes.len() == MOST_CHANGES => return,
                (Some(before), Some(after)) if before.key == after.key => {
                    if before.is_element {
                        self.children(before.node, after.node);
                    }
                }
                (was, is) => {
                    self.changes.push(change(was, is, old, new));
                    // What follows a part that came or went is out of step.
                    if before.len() != after.len() {
                        return;
                    }
                }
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
    }
    shown.push('>');
    Part {
        node,
        is_element: true,
        key,
        shown,
    }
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
    } else {
        text.trim()
    };
    if key.is_empty() {
        return None;
    }
    let mut shown = format!("\"{key}\"");
    if is_param(parent) {
        shown = format!("{} = {shown}", parent.value("name").unwrap_or_default());
    }
    Some(Part {
        node: parent,
        is_element: false,
        key: shown.clone(),
        shown,
    })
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

/// Whether a parameter's name stands anywhere in its template as SQL, XPath or an updategram would use it.
fn is_used(param: Node) -> bool {
    let text = param.document.source.text.to_lowercase();
    let name = param.value("name").unwrap_or_default().to_lowercase();
    let mut rests = text.split(['@', '$']).skip(1);
    rests.any(|rest| {
        rest.strip_prefix(&name)
            .is_some_and(|after| !after.starts_with(|c| is_name_char(c) && !"-.".contains(c)))
    })
}

fn change(was: Option<&Part>, is: Option<&Part>, old_parent: Node, new_parent: Node) -> Finding {
    let old = was.map_or(old_parent, |part| part.node);
    let new = is.map_or(new_parent, |part| part.node);
    let quote = |part: Option<&Part>| match part {
        Some(part) => part.shown.chars().take(LONGEST_QUOTE).collect(),
        None => String::from("nothing"),
    };
    let mut quotes = [quote(is), quote(was)];
    if quotes[0] == quotes[1] {
        // They part further on, or only in a namespace.
        quotes = match (is, was) {
            (Some(is), Some(was)) => [rest_from(&is.key, &was.key), rest_from(&was.key, &is.key)],
            _ => quotes,
        };
    }
    let params: Vec<_> = [old, new]
        .into_iter()
        .filter(|node| is_param(*node))
        .collect();
    let (case, effect) = if !params.is_empty() {
        ("parameter", "has another parameter")
    } else if old.is(ns::XML_SQL, "query") || new.is(ns::XML_SQL, "query") {
        ("sql", "sends other SQL")
    } else if is_in_gram(old) || is_in_gram(new) {
        ("rows", "writes other rows")
    } else {
        ("markup", "returns other markup")
    };
    let message = format!(
        "the new template {effect}: {}, where the old one has {}",
        quotes[0], quotes[1]
    );
    let help = "undo the change, or review it and accept it with --write-baseline";
    let place = |node: Node| {
        if node.raw.is_element() {
            node.span()
        } else {
            node.extent()
        }
    };
    let finding = rules::TEMPLATE_CHANGED
        .at(&place(old), message, help)
        .related_to(&place(new));
    // The whole of each side, so that a baseline accepts just this change.
    let keys = [is, was].map(|part| part.map_or("", |part| &part.key));
    let finding = finding.about(keys).case(case);
    if !params.is_empty() && !params.into_iter().any(is_used) {
        return finding.at_level(Level::Warning);
    }
    finding
}

/// A text from a little before where it parts from another.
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
