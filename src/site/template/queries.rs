//! How the XPath queries of a template differ from those of its older self.

use itertools::EitherOrBoth::{Both, Left, Right};

use super::{Template, align};
use crate::diagnostics::{Finding, rules};
use crate::input::source::Span;

/// An error for each query that is not sent as before: with the same text, parameters and
/// namespaces.
pub fn changed_queries(old: &Template, new: &Template) -> Vec<Finding> {
    let help = "if you did not intend the change, restore the query and its bindings";
    let error = |span, message| rules::QUERY_DIFFERENT.at(span, message, help);
    let mut changes = Vec::new();
    for pair in align(&queries(old), &queries(new), |(text, _)| Some(text)) {
        changes.push(match pair {
            Both((old, _), (new, _)) if old == new => continue,
            Both((old, was), (new, is)) => {
                let message = format!("the new template sends the query {new}, not {old}");
                let finding = error(was, message).related_to(is);
                finding.about([new, old]).case("asks-otherwise")
            }
            Left((old, was)) => {
                let message = format!("the new template no longer sends the query {old}");
                error(was, message).about([old]).case("no-longer-asks")
            }
            Right((new, is)) => {
                let message = format!("the new template also sends the query {new}");
                error(is, message).about([new]).case("also-asks")
            }
        });
    }
    changes
}

/// The text of each query with its bindings, and its place.
fn queries(template: &Template) -> Vec<(String, &Span)> {
    let queries = template.queries();
    let placed = queries.filter_map(|query| Some((query.with_bindings(), query.span.as_ref()?)));
    placed.collect()
}
