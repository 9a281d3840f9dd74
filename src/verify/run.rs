//! One comparison of two views, from their differences to the report.

use std::ptr;

use rustc_hash::FxHashSet;

use super::compare::{self, Difference, Pairs};
use super::judge::queries::{self, Tracer};
use super::judge::{self, CauseKind};
use super::show::Prober;
use super::state::States;
use super::translate::Translator;
use super::{outline, probe};
use crate::diagnostics::{FileReport, Finding, Verdict, rules};
use crate::options::Options;
use crate::query::xpath::Query;
use crate::view::View;

/// The work of checking entry points, in the units of the budget for probes.
const ENTRY_BUDGET: usize = 4_000;

/// Adds to `report` how `new` differs from `old`, for all queries and for the user's own.
pub fn views(
    old: &View,
    new: &View,
    queries: &[Query],
    options: &Options,
    report: &mut FileReport,
) {
    let catalog = options.catalog.as_ref();
    let pairs = Pairs::of_queries(old, new);
    let mut sightings = compare::differences(&pairs, catalog);
    let worst = sightings.iter().map(|it| it.difference.verdict()).max();
    let worst = worst.unwrap_or(Verdict::Identical);
    report.verdict = report.verdict.max(Some(worst));
    report.coverage.get_or_insert_default().compared += pairs.all.len();
    if options.outlines {
        outline::add(report.outline.get_or_insert_default(), &pairs, &sightings);
    }

    // Another spelling shows in the verdict, but is not worth a finding.
    sightings.retain(|sighting| sighting.difference != Difference::Spelling);
    let causes = judge::causes(&pairs, &sightings, catalog);
    let states = States::new(&pairs, &sightings, options);
    let finding = |cause| judge::finding(&pairs, cause, &states, options);
    let mut findings: Vec<_> = causes.iter().map(finding).collect();

    let translator = Translator::new(&pairs);
    let mut prober = Prober::new(&translator, &causes, catalog);
    // Errors have the first claim on the budgets.
    prober.show(&mut findings, Finding::is_error);
    if !queries.is_empty() {
        judge_queries(queries, &mut prober, &mut findings, report);
    }
    prober.show(&mut findings, |finding| {
        let is_wanted = !options.brief || !finding.affected_queries.is_empty();
        is_wanted && !finding.is_error()
    });
    check_entries(&mut prober, worst, !options.brief, report);
    report.queries.append(&mut prober.probes);
    report.findings.append(&mut findings);
}

/// Translates the user's queries, and adds each changed one to the findings of its causes.
fn judge_queries(
    queries: &[Query],
    prober: &mut Prober,
    of_causes: &mut [Finding],
    report: &mut FileReport,
) {
    let pairs = prober.translator.pairs;
    let tracer = Tracer::new(pairs, prober.causes);
    let mut read = FxHashSet::default();
    for query in queries {
        let mut translations = prober.translator.translate(query);
        if translations.refusals[0].is_none() {
            let touched = translations.plans[0].touched.iter();
            read.extend(touched.map(|node| ptr::from_ref(*node)));
        }
        let effects = tracer.trace(&translations);
        if queries::overrules_normal_form(&effects, &translations) {
            translations.verdict = Verdict::Different;
        }
        if let Some(mut finding) = queries::finding(query, &translations, pairs.old) {
            let example = |effect: &_| prober.examples.of_query(query, *effect);
            let found = effects.iter().find_map(example);
            finding.example = found.map(|found| found.example);
            for effect in effects {
                let cause = &mut of_causes[effect.cause];
                finding.absorb(cause);
                // A note that no ordinary query changes is not the place to list one that does.
                if prober.causes[effect.cause].kind != CauseKind::HarmlessRetypings {
                    cause.affected_queries.push(query.text.clone());
                }
            }
            report.findings.push(finding);
        }
        if !query.guessed {
            report.verdict = report.verdict.max(Some(translations.verdict));
        }
        report.queries.push(translations.report(query));
    }
    let old_nodes = pairs.all.iter().filter_map(|pair| pair.old);
    let touched = old_nodes.filter(|node| read.contains(&ptr::from_ref(*node)));
    report.coverage.get_or_insert_default().touched += touched.count();
}

/// Translates the first entry points. With `lists_them`, those whose SQL is alike are listed as a
/// sample of what the verdict covers.
///
/// The verdict does not rest on them. Should one differ although the views do not, that is a defect
/// of this tool, and the run must not pass.
fn check_entries(prober: &mut Prober, worst: Verdict, lists_them: bool, report: &mut FileReport) {
    let translator = prober.translator;
    // Which of them are checked must not depend on which findings were given a probe.
    let mut spent = 0;
    for pair in translator.pairs.group(0) {
        if spent > ENTRY_BUDGET {
            break;
        }
        let query = Query::probe(probe::absolute(&[pair]));
        let Some(translations) = translator.probe(&query, ENTRY_BUDGET, &mut spent) else {
            continue;
        };
        let verdict = translations.verdict;
        let is_unexplained = verdict == Verdict::Different && worst < verdict && pair.new.is_some();
        if is_unexplained {
            let message = format!("{} translates to other SQL", query.text);
            let help = "xdr2xsd cannot say why, which is a defect: read the two statements, and please report it";
            let finding = rules::VIEW_DIFFERENT.at(&pair.node().span, message, help);
            let mut finding = finding.case("unexplained").about([&query.text]);
            finding.related = pair.new.map(|node| node.span.locate());
            finding.xpath = Some(query.text.clone());
            report.findings.push(finding);
            report.verdict = Some(Verdict::Different);
        }
        let is_sample = lists_them && verdict <= Verdict::Equivalent;
        if (is_unexplained || is_sample) && !prober.listed.contains(&query.text) {
            prober.probes.push(translations.report(&query));
        }
    }
}
