//! How a template differs from its older self, schemas aside.

use std::fmt::Write;

use super::Reference;
use crate::diagnostics::{Finding, rules};
use crate::input::xml::{Document, Node, ns};
use crate::query::xpath::Query;
use crate::schema;

/// An error for each query that is not asked as before: with the same text, parameters and namespaces.
pub fn changed_queries(old: &[Reference], new: &[Reference]) -> Vec<Finding> {
    let [old, new] = [old, new].map(|references| {
        references
            .iter()
            .flat_map(|reference| &reference.usage.queries)
            .collect::<Vec<_>>()
    });
    let change = |at: usize| {
        let (before, after) = (old.get(at), new.get(at));
        let message = match (
            before.map(|query| asked(query)),
            after.map(|query| asked(query)),
        ) {
            (before, after) if before == after => return None,
            (Some(before), Some(after)) => format!("the new template asks {after}, not {before}"),
            (Some(before), None) => format!("the new template no longer asks {before}"),
            (None, after) => format!("the new template also asks {}", after?),
        };
        let [place, other] = [before.or(after), after.filter(|_| before.is_some())]
            .map(|query| query?.span.as_ref());
        let help = "if the change is not meant, restore the query and its bindings";
        let finding = rules::QUERY_DIFFERENT.at(place?, message, help);
        Some(Finding {
            related: other.map(|span| span.locate()),
            ..finding
        })
    };
    (0..old.len().max(new.len())).filter_map(change).collect()
}

/// A query with the bindings that it uses.
fn asked(query: &Query) -> String {
    let bindings = [query.used_namespaces(), query.used_params()].concat();
    if bindings.is_empty() {
        query.text.clone()
    } else {
        format!("{} with {}", query.text, bindings.join(" and "))
    }
}

/// A warning for the first other difference between two templates, such as in SQL or in the rows of an updategram.
pub fn changed_markup(old: &Document, new: &Document) -> Option<Finding> {
    let [before, after] = [old, new].map(markup);
    let said = |nodes: &[(Node, String)], at: usize| nodes.get(at).map(|(_, said)| said.clone());
    let at =
        (0..before.len().max(after.len())).find(|at| said(&before, *at) != said(&after, *at))?;
    let (node, other) = (
        before.get(at).or(before.last())?.0,
        after.get(at).or(after.last())?.0,
    );
    let shown: String = said(&after, at)
        .unwrap_or("nothing more".into())
        .chars()
        .take(200)
        .collect();
    let message = format!("the templates differ in what is not compared: the new one has {shown}");
    Some(
        rules::TEMPLATE_CHANGED
            .at(&node.span(), message, "review the change yourself")
            .related_to(&other.span()),
    )
}

/// Each element outside the schemas, with what it says.
fn markup<'d>(document: &'d Document) -> Vec<(Node<'d>, String)> {
    let (mut found, mut pending) = (Vec::new(), vec![document.top()]);
    while let Some(parent) = pending.pop() {
        for node in parent.elements().filter(|node| !schema::is_schema(*node)) {
            let mut attributes: Vec<_> = node.attributes().collect();
            attributes.sort_by_key(|attribute| (attribute.local(), attribute.namespace()));
            let mut said = format!("<{}", node.local());
            for attribute in attributes {
                let value = if attribute.local() == "mapping-schema" {
                    "..."
                } else {
                    attribute.value()
                };
                _ = write!(said, " {}=\"{value}\"", attribute.local());
            }
            said.push('>');
            let texts = node
                .children()
                .filter(|child| child.raw.is_text() && !node.is(ns::XML_SQL, "xpath-query"));
            said.extend(texts.filter_map(|text| text.raw.text()).map(str::trim));
            found.push((node, said));
            pending.push(node);
        }
    }
    found
}
