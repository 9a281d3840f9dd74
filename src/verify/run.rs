//! One comparison of two views, from their differences to the report.

use rustc_hash::FxHashSet;

use super::compare::{self, Difference, Pairs};
use super::example::Examples;
use super::judge::queries::{self, Tracer};
use super::judge::{self, Cause, CauseKind};
use super::show::Prober;
use super::state::States;
use super::translate::Translator;
use super::{outline, probe};
use crate::diagnostics::{Coverage, FileReport, Finding, QueryReport, Verdict, rules};
use crate::options::Options;
use crate::query::xpath::Query;
use crate::view::{Node, View};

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
    let pairs = Pairs::of(old, new);
    let mut sightings = compare::differences(&pairs, catalog);

    let mut verdicts = vec![Verdict::Identical; pairs.all.len()];
    for sighting in &sightings {
        verdicts[sighting.pair] = verdicts[sighting.pair].max(judge::verdict(&sighting.difference));
    }
    let worst = verdicts.iter().copied().max().unwrap_or(Verdict::Identical);
    report.verdict = report.verdict.max(Some(worst));

    // Another spelling shows in the verdict, but is not worth a finding.
    sightings.retain(|sighting| sighting.difference != Difference::Spelling);
    let causes = judge::causes(&pairs, &sightings, catalog);
    let mut states = States::default();
    if !options.brief {
        states = States::new(
            &pairs,
            sightings.iter().map(|sighting| sighting.pair).collect(),
        );
    }

    let translator = Translator::new(&pairs);
    let mut run = Run {
        pairs: &pairs,
        causes: &causes,
        translator: &translator,
        prober: Prober::new(&pairs, &translator),
        examples: Examples::new(&pairs, catalog, &changed_pairs(&causes)),
        listed: FxHashSet::default(),
        probes: Vec::new(),
        report,
    };
    let findings = causes
        .iter()
        .map(|cause| judge::finding(&pairs, cause, &states, options));
    let mut findings: Vec<_> = findings.collect();
    // Errors have the first claim on the budgets.
    run.show(&mut findings, Finding::is_error);
    run.judge_queries(queries, &mut findings);
    run.show(&mut findings, |finding| {
        let is_wanted = !options.brief || !finding.affected_queries.is_empty();
        is_wanted && !finding.is_error()
    });
    run.check_entries(worst, !options.brief);
    run.report.queries.append(&mut run.probes);
    report.findings.append(&mut findings);
    if options.outlines {
        outline::add(report.outline.get_or_insert_default(), &pairs, &verdicts);
    }
}

/// The position of each pair whose results can differ, with that of its cause.
fn changed_pairs(causes: &[Cause]) -> Vec<(usize, usize)> {
    let mut changed = Vec::new();
    for (position, cause) in causes.iter().enumerate() {
        for sighting in cause.changes.iter().flat_map(|change| &change.sightings) {
            if judge::verdict(&sighting.difference) == Verdict::Different {
                changed.push((sighting.pair, position));
            }
        }
    }
    changed
}

struct Run<'r, 'a> {
    pairs: &'a Pairs<'a>,
    causes: &'r [Cause<'r, 'a>],
    translator: &'a Translator<'a>,
    prober: Prober<'a>,
    examples: Examples<'a>,
    probes: Vec<QueryReport>,
    /// Their XPaths.
    listed: FxHashSet<String>,
    report: &'r mut FileReport,
}

impl Run<'_, '_> {
    /// Gives a probe and an example to those findings of the causes that are `wanted`.
    fn show(&mut self, findings: &mut [Finding], wanted: impl Fn(&Finding) -> bool) {
        for (position, finding) in findings.iter_mut().enumerate() {
            let cause = &self.causes[position];
            if wanted(finding)
                && let Some(shown) = self.prober.show(cause, position, &mut self.examples)
            {
                finding.xpath = Some(shown.probe.xpath.clone());
                finding.example = shown.example.map(Box::new);
                if self.listed.insert(shown.probe.xpath.clone()) {
                    self.probes.push(shown.probe);
                }
            }
        }
    }

    /// Translates the user's queries, and adds each changed one to the findings of its causes.
    fn judge_queries(&mut self, queries: &[Query], of_causes: &mut [Finding]) {
        let mut tracer = None;
        let mut read = FxHashSet::<*const Node>::default();
        for query in queries {
            let mut translations = self.translator.translate(query);
            if translations.refusals[0].is_none() {
                let touched = translations.plans[0].touched.iter();
                read.extend(touched.map(|node| std::ptr::from_ref(*node)));
            }
            let mut effects = Vec::new();
            if !matches!(translations.verdict, Verdict::Identical | Verdict::Refused) {
                let tracer = tracer.get_or_insert_with(|| Tracer::new(self.pairs, self.causes));
                effects = tracer.trace(&translations);
            }
            if queries::overrules_normal_form(&effects, &translations) {
                translations.verdict = Verdict::Different;
            }
            if let Some(mut finding) = queries::finding(query, &translations, self.pairs.old) {
                let mut examples = effects
                    .iter()
                    .filter_map(|effect| self.examples.of_query(query, *effect));
                finding.example = examples.next().map(|found| Box::new(found.example));
                for effect in effects {
                    let cause = &mut of_causes[effect.cause];
                    finding.absorb(cause);
                    // A note that no ordinary query changes is not the place to list one that does.
                    if self.causes[effect.cause].kind != CauseKind::HarmlessRetypings {
                        cause.affected_queries.push(query.text.clone());
                    }
                }
                self.report.findings.push(finding);
            }
            if !query.guessed {
                self.report.verdict = self.report.verdict.max(Some(translations.verdict));
            }
            self.report.queries.push(translations.report(query));
        }
        let coverage = self.report.coverage.get_or_insert(Coverage::default());
        let old_nodes = self.pairs.all.iter().filter_map(|pair| pair.old);
        coverage.compared += self.pairs.all.len();
        coverage.touched += old_nodes
            .filter(|node| read.contains(&std::ptr::from_ref(*node)))
            .count();
    }

    /// Translates the first entry points. With `lists_them`, those whose SQL is alike are listed as
    /// a sample of what the verdict covers.
    ///
    /// The verdict does not rest on them. Should one differ although the views do not, that is a
    /// defect of this tool, and the run must not pass.
    fn check_entries(&mut self, worst: Verdict, lists_them: bool) {
        // Which of them are checked must not depend on which findings were given a probe.
        let mut prober = Prober::new(self.pairs, self.translator);
        for pair in self.pairs.group(0) {
            if prober.spent > ENTRY_BUDGET {
                break;
            }
            let xpath = probe::absolute([pair]);
            let Some((probe, _)) = prober.translate(xpath, ENTRY_BUDGET) else {
                continue;
            };
            let is_unexplained = probe.verdict == Verdict::Different
                && worst < Verdict::Different
                && pair.new.is_some();
            if is_unexplained {
                let message = format!("{} translates to other SQL", probe.xpath);
                let help = "xdr2xsd cannot say why, which is a defect: read the two statements, and please report it";
                let mut finding = rules::VIEW_DIFFERENT.at(&pair.node().span, message, help);
                finding.related = pair.new.map(|node| node.span.locate());
                finding.xpath = Some(probe.xpath.clone());
                self.report
                    .findings
                    .push(finding.case("unexplained").about([&probe.xpath]));
                self.report.verdict = Some(Verdict::Different);
            }
            let is_sample = lists_them && probe.verdict <= Verdict::Equivalent;
            if (is_unexplained || is_sample) && !self.listed.contains(&probe.xpath) {
                self.probes.push(probe.clone());
            }
        }
    }
}
