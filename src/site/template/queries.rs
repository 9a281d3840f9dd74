//! How the XPath queries of a template differ from those of its older self.

use super::{Template, align};
use crate::diagnostics::{Finding, rules};
use crate::query::xpath::Query;

/// An error for each query that is not asked as before: with the same text, parameters and
/// namespaces.
pub fn changed_queries(old: &Template, new: &Template) -> Vec<Finding> {
    let old = queries(old);
    let new = queries(new);
    let old_asked: Vec<_> = old.iter().map(|query| query.with_bindings()).collect();
    let new_asked: Vec<_> = new.iter().map(|query| query.with_bindings()).collect();
    let mut changes = Vec::new();
    for (was, is) in align(&old_asked, &new_asked) {
        if was.map(|at| &old_asked[at]) != is.map(|at| &new_asked[at]) {
            changes.extend(changed_query(was.map(|at| old[at]), is.map(|at| new[at])));
        }
    }
    changes
}

fn queries(template: &Template) -> Vec<&Query> {
    let requests = template.requests.iter();
    requests
        .filter_map(|request| request.query.as_ref())
        .collect()
}

fn changed_query(before: Option<&Query>, after: Option<&Query>) -> Option<Finding> {
    let names: Vec<_> = after
        .into_iter()
        .chain(before)
        .map(Query::with_bindings)
        .collect();
    let (case, message) = match (&names[..], before) {
        ([new, old], _) => (
            "asks-otherwise",
            format!("the new template sends the query {new}, not {old}"),
        ),
        ([old], Some(_)) => (
            "no-longer-asks",
            format!("the new template no longer sends the query {old}"),
        ),
        ([new], None) => (
            "also-asks",
            format!("the new template also sends the query {new}"),
        ),
        _ => return None,
    };
    let help = "if you did not intend the change, restore the query and its bindings";
    let mut finding = rules::QUERY_DIFFERENT.at(before.or(after)?.span.as_ref()?, message, help);
    if let (Some(_), Some(after)) = (before, after) {
        finding = finding.related_to(after.span.as_ref()?);
    }
    Some(finding.about(names).case(case))
}
