//! The checks of callers: scripts, programs, pages and configuration. `site::callers` reads them.

mod ado;
mod progids;
mod references;
mod sql;
#[cfg(test)]
mod tests;
mod urls;

use rustc_hash::FxHashMap;

pub use self::ado::Connections;
use self::urls::{Served, Urls};
use crate::diagnostics::Finding;
use crate::input::xml::{Document, ns};
use crate::site::callers::{Caller, Mention, Passage};
use crate::site::{Site, parallel};

/// The findings of each caller that has any, with its position in the site.
pub fn check_callers(site: &Site) -> FxHashMap<usize, Vec<Finding>> {
    let connections = Connections::of(site.files.iter());
    let served = Served::of(site);
    each_caller(site, |_, caller| {
        let urls = Urls::find(caller, &served);
        let mut findings = urls.findings();
        for passage in &caller.passages {
            progids::check(caller, passage, &mut findings);
            sql::check(&caller.source, passage, &mut findings);
        }
        keep_one_for_each_place(&mut findings);
        findings.extend(connections.check(site, caller));
        findings.extend(references::unchecked(caller));
        // A URL that has to be replaced need not be renamed as well.
        for mention in caller.live_mentions().filter(|it| !urls.hold(it)) {
            findings.extend(references::check(site, mention));
        }
        findings
    })
}

/// What callers still need by hand after a conversion. `is_renamed` says which mentions need
/// nothing more.
pub fn left_in_callers(
    site: &Site,
    connections: &Connections,
    is_renamed: &(dyn Fn(usize, &Mention) -> bool + Sync),
) -> FxHashMap<usize, Vec<Finding>> {
    each_caller(site, |at, caller| {
        let mut findings = Vec::from_iter(connections.check(site, caller));
        for mention in caller.live_mentions().filter(|it| !is_renamed(at, it)) {
            findings.extend(references::check(site, mention));
        }
        findings
    })
}

/// The findings for the T-SQL in a template.
pub fn check_template(document: &Document) -> Vec<Finding> {
    let mut findings = Vec::new();
    for node in document.top().descendants() {
        if node.is(ns::XML_SQL, "query") {
            let passage = Passage::of_element(&document.source.text, node.extent().range());
            sql::check(document.source, &passage, &mut findings);
        }
    }
    keep_one_for_each_place(&mut findings);
    findings
}

/// A literal is seen in the code, and again in each string that is built from it.
fn keep_one_for_each_place(findings: &mut Vec<Finding>) {
    let key = |it: &Finding| (it.location.line, it.location.column, it.rule);
    findings.sort_by_key(key);
    findings.dedup_by_key(|finding| key(finding));
}

fn each_caller(
    site: &Site,
    check: impl Fn(usize, &Caller) -> Vec<Finding> + Sync + Send,
) -> FxHashMap<usize, Vec<Finding>> {
    let files = site.files.iter().enumerate();
    let callers = files.filter_map(|(at, file)| Some((at, file.caller.as_ref()?)));
    let mut checked = parallel(callers.collect(), |(at, caller)| (at, check(at, caller)));
    checked.retain(|(_, findings)| !findings.is_empty());
    checked.into_iter().collect()
}
