//! Compares two views, and the user's queries under them.
//!
//! `pairs` walks the views side by side and `aspects` says how two paired nodes differ. That gives the verdict for all
//! queries at once. `probes` then finds a query that shows each difference, and `judge` compares translations.

mod aspects;
mod below;
mod diff;
mod judge;
mod outline;
mod pairs;
mod presence;
mod probes;
mod recursion;
mod values;

pub use outline::outline;
use rustc_hash::FxHashSet;

use crate::diagnostics::{Coverage, FileReport, Finding, Verdict, rules};
use crate::query::xpath::Query;
use crate::view::{Node, View};

/// Adds to `report` how `new` differs from `old`.
pub fn compare(old: &View, new: &View, queries: &[Query], outlines: bool, report: &mut FileReport) {
    let comparison = pairs::Comparison::of(old, new);
    let judge = judge::Judge::new(&comparison);

    let mut touched = FxHashSet::<*const Node>::default();
    for query in queries {
        let judgement = judge.judge(query);
        touched.extend(
            judgement
                .touched
                .iter()
                .map(|node| std::ptr::from_ref(*node)),
        );
        report
            .findings
            .extend(query_finding(query, &judgement, old));
        report.verdict = report.verdict.max(Some(judgement.verdict));
        report.queries.push(judgement.report(query));
    }
    let verdict = probes::show(&comparison, &judge, report);
    report.verdict = report.verdict.max(Some(verdict));

    let coverage = report.coverage.get_or_insert(Coverage::default());
    coverage.compared += comparison.pairs.len();
    let old_nodes = comparison.pairs.iter().filter_map(|pair| pair.old);
    coverage.touched += old_nodes
        .filter(|node| touched.contains(&std::ptr::from_ref(*node)))
        .count();
    if outlines {
        outline::add(report.outline.get_or_insert_default(), &comparison, true);
    }
}

fn query_finding(query: &Query, judgement: &judge::Judgement, old: &View) -> Option<Finding> {
    let (text, span) = (&query.text, query.span.as_ref().unwrap_or(&old.span));
    let finding = match (judgement.verdict, &judgement.refusals) {
        (Verdict::Refused, [Some(refused), _]) => return Some(query.refusal(refused)),
        (Verdict::Added, [Some(refused), _]) => {
            let message = format!(
                "only the new schema answers {text}; under the old, {}",
                refused.message
            );
            rules::VIEW_ADDED.at(span, message, "nothing that worked before is affected")
        }
        (Verdict::Different, [_, Some(refused)]) => rules::QUERY_DIFFERENT.at(
            span,
            format!("the new schema refuses {text}: {}", refused.message),
            &refused.help,
        ),
        (Verdict::Different, _) => {
            let help = "the diff shows how; if only a conversion differs, give the node a dt:type or a sql:datatype, or pass --catalog";
            rules::QUERY_DIFFERENT.at(
                span,
                format!("{text} can return something else under the new schema"),
                help,
            )
        }
        _ => return None,
    };
    Some(Finding {
        xpath: Some(text.clone()),
        ..finding
    })
}
