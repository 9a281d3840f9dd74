//! The checks of callers: scripts, programs, pages and configuration. `site::callers` finds them
//! and what they name.

mod ado;
mod progids;
mod references;
mod sql;
#[cfg(test)]
mod tests;
mod text;
mod urls;

use self::ado::Connections;
use self::text::Text;
use self::urls::Served;
use crate::diagnostics::Finding;
use crate::input::xml::{Document, ns};
use crate::site::callers::{Caller, Mention};
use crate::site::{Site, parallel};

/// The findings of each caller that has any, with its position in the site.
pub fn check_callers(site: &Site) -> Vec<(usize, Vec<Finding>)> {
    let callers = callers(site);
    if callers.is_empty() {
        return Vec::new();
    }
    let connections = Connections::default();
    let served = Served::of(site);
    each(callers, |_, caller| {
        let text = Text::of_caller(caller);
        let mut findings = Vec::new();
        let urls = urls::check(&text, &served, &mut findings);
        progids::check(&text, &mut findings);
        sql::check(&text, &mut findings);
        findings.extend(connections.check(site, caller, &text));
        // A URL that has to be replaced need not be renamed as well.
        for mention in &caller.mentions {
            let end = mention.span.range().end;
            let url = urls.get(urls.partition_point(|url| url.end < end));
            let is_in_url = url.is_some_and(|url| url.start < end);
            if !is_in_url {
                findings.extend(references::check(site, mention));
            }
        }
        findings
    })
}

/// What callers still need by hand after a conversion. `is_renamed` tells the mentions that it has
/// changed.
pub fn left_in_callers(
    site: &Site,
    is_renamed: &(dyn Fn(usize, &Mention) -> bool + Sync),
) -> Vec<(usize, Vec<Finding>)> {
    let callers = callers(site);
    if callers.is_empty() {
        return Vec::new();
    }
    let connections = Connections::default();
    each(callers, |at, caller| {
        let mut findings =
            Vec::from_iter(connections.check(site, caller, &Text::of_caller(caller)));
        for mention in &caller.mentions {
            if !is_renamed(at, mention) {
                findings.extend(references::check(site, mention));
            }
        }
        findings
    })
}

/// The findings for the T-SQL in a template.
pub fn check_template(document: &Document) -> Vec<Finding> {
    let nodes = document.top().descendants();
    let queries = nodes.filter(|node| node.is(ns::XML_SQL, "query"));
    let extents: Vec<_> = queries.map(|query| query.extent().range()).collect();
    let mut findings = Vec::new();
    if !extents.is_empty() {
        sql::check(&Text::of_sql(document.source, &extents), &mut findings);
    }
    findings
}

fn callers(site: &Site) -> Vec<(usize, &Caller)> {
    let files = site.files.iter().enumerate();
    files
        .filter_map(|(at, file)| Some((at, file.caller.as_ref()?)))
        .collect()
}

fn each(
    callers: Vec<(usize, &Caller)>,
    check: impl Fn(usize, &Caller) -> Vec<Finding> + Sync + Send,
) -> Vec<(usize, Vec<Finding>)> {
    let mut checked = parallel(callers, |(at, caller)| (at, check(at, caller)));
    checked.retain(|(_, findings)| !findings.is_empty());
    checked
}
