//! Reports each difference once, with the shortest query that shows it.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::aspects::{Difference, Shown};
use super::judge::Judge;
use super::pairs::{Comparison, Pair};
use crate::finding::Finding;
use crate::outcome::{FileReport, Origin, QueryReport, Verdict};
use crate::rules;
use crate::sql::{Coercion, SCHEMA_PREFIX};
use crate::view::{Kind, Node, Rows};
use crate::xpath::Query;

// The verdict comes from the graphs, so these bound only the work of illustrating it. The unit is a node visited or a
// line printed.
const WITNESS_BUDGET: usize = 400_000;
const ENTRY_BUDGET: usize = 4_000;

/// Adds the findings and the probes of a comparison to `report`, and returns its verdict.
pub fn show(comparison: &Comparison, judge: &Judge, report: &mut FileReport) -> Verdict {
    let mut prober = Prober { comparison, judge, tried: FxHashMap::default(), spent: 0 };
    let mut differences: Vec<_> = comparison.differences.iter().collect();
    differences.sort_by_key(|(_, difference)| std::cmp::Reverse(difference.verdict));

    let (mut worst, mut told, mut listed) = (Verdict::Identical, FxHashSet::default(), FxHashSet::default());
    for (at, difference) in differences {
        let (pair, mut difference) = (&comparison.pairs[*at], difference.clone());
        let places = [pair.old, pair.new].map(|node| node.map(|node| node.span.key()));
        // A shared type shows the same difference under each of its parents, and a `ref` repeats its global element's.
        let wording = difference.message.replace(&comparison.label(pair), "");
        let is_new = told.insert((None, difference.message.clone())) & told.insert((Some(places), wording));
        let witness = if is_new && difference.rule.is_some() { prober.witness(pair, &difference) } else { None };
        if difference.shown_by == Shown::Depth && witness.as_ref().is_some_and(|probe| probe.verdict == Verdict::Added)
        {
            difference = Difference::new(Verdict::Added, Shown::Depth, difference.message);
        }
        worst = worst.max(difference.verdict);
        let Some(rule) = difference.rule.filter(|_| is_new) else { continue };

        // A node that one side lacks is placed at its parent there.
        let old = comparison.ancestry(pair).find_map(|pair| pair.old).map_or(&comparison.old.span, |node| &node.span);
        let new = comparison.ancestry(pair).find_map(|pair| pair.new).map_or(&comparison.new.span, |node| &node.span);
        let xpath = witness.as_ref().map(|probe| probe.xpath.clone());
        report.findings.push(Finding { xpath, ..rule.at(old, difference.message, difference.help).related_to(new) });
        if let Some(mut probe) = witness.filter(|probe| listed.insert(probe.xpath.clone())) {
            if difference.verdict == Verdict::Retyped {
                probe.verdict = Verdict::Retyped;
            }
            report.queries.push(probe);
        }
    }
    worst.max(prober.entries(worst, &listed, report))
}

struct Prober<'c> {
    comparison: &'c Comparison<'c>,
    judge: &'c Judge<'c>,
    /// Each probe's report, and whether both views answered it.
    tried: FxHashMap<String, (QueryReport, bool)>,
    spent: usize,
}

fn step(node: &Node) -> String {
    let prefix = if node.name.namespace.is_empty() { String::new() } else { format!("{SCHEMA_PREFIX}:") };
    format!("{}{prefix}{}", if node.kind == Kind::Attribute { "@" } else { "" }, node.name.local)
}

fn steps(pairs: &[&Pair]) -> String {
    pairs.iter().map(|pair| step(pair.node())).collect::<Vec<_>>().join("/")
}

impl Prober<'_> {
    fn run(&mut self, xpath: String) -> &(QueryReport, bool) {
        self.tried.entry(xpath).or_insert_with_key(|xpath| {
            let (namespaces, params) = (BTreeMap::new(), BTreeMap::new());
            let query = Query { text: xpath.clone(), origin: Origin::Probe, namespaces, params, span: None };
            let judgement = self.judge.judge(&query);
            self.spent += judgement.cost + xpath.len() / 8;
            let answered = judgement.refusals.iter().all(Option::is_none);
            (judgement.report(&query), answered)
        })
    }

    /// The first candidate that both views answer differently, or else the first that only one answers.
    fn witness(&mut self, pair: &Pair, difference: &Difference) -> Option<QueryReport> {
        if self.spent > WITNESS_BUDGET {
            return None;
        }
        let one_sided = difference.verdict == Verdict::Added
            || [pair.old, pair.new].iter().any(|node| node.is_some_and(|node| node.fault.is_some()));
        let mut fallback = None;
        for xpath in self.candidates(pair, difference.shown_by) {
            let (probe, answered) = self.run(xpath);
            let shows = match probe.verdict {
                Verdict::Identical | Verdict::Refused => false,
                Verdict::Equivalent => difference.verdict <= Verdict::Equivalent,
                _ => true,
            };
            if shows && (*answered || one_sided) {
                return Some(probe.clone());
            } else if shows {
                fallback.get_or_insert_with(|| probe.clone());
            }
        }
        fallback
    }

    fn candidates(&self, pair: &Pair, shown_by: Shown) -> Vec<String> {
        let mut chain: Vec<_> = self.comparison.ancestry(pair).collect();
        chain.reverse();
        let (own, above) = (chain.len(), chain.len() - 1);
        let returning = |length: usize| format!("/{}", steps(&chain[..length]));
        let element = if pair.node().kind == Kind::Element { own } else { above };
        let mut candidates = match shown_by {
            Shown::Never => return Vec::new(),
            Shown::Itself => vec![returning(element)],
            Shown::Parent => vec![returning(above.max(1))],
            Shown::Depth => vec![returning(1), returning(own)],
            Shown::Predicate => vec![format!("{}[true()]", returning(own))],
            Shown::Existence | Shown::Comparing(_) => Vec::new(),
        };

        // A predicate shows most differences too. It can stand on any mapped ancestor, and a small result can follow
        // it where the whole element is recursive or too wide.
        let takes_predicate = |at: &usize| {
            [chain[*at].old, chain[*at].new]
                .iter()
                .all(|node| node.is_some_and(|node| node.rows != Rows::Constant && !node.hidden))
        };
        let host = (0..above)
            .rev()
            .find(|at| takes_predicate(at) && !chain[*at].unseen)
            .or(Some(above).filter(takes_predicate));
        if let Some(host) = host {
            let path = if host == above { ".".into() } else { steps(&chain[host + 1..]) };
            let predicate = match shown_by {
                Shown::Comparing(Coercion::Number) => format!("{path} = 1"),
                Shown::Comparing(Coercion::Paired) => format!("{path} = {path}"),
                Shown::Comparing(Coercion::Text) => format!("{path} = 'x'"),
                Shown::Itself if pair.node().value.is_some() && !pair.node().is_list() => format!("{path} = 'x'"),
                _ => path,
            };
            let filtered = format!("{}[{predicate}]", returning(host + 1));
            let smaller = self.small_children(chain[host]).map(|child| format!("{filtered}/{child}"));
            candidates.extend([filtered.clone()].into_iter().chain(smaller));
        }
        candidates.extend(self.small_children(pair).map(|child| format!("{}/{child}", returning(own))));
        candidates
    }

    /// A few child elements that have no child elements themselves.
    fn small_children(&self, pair: &Pair) -> impl Iterator<Item = String> {
        let view = if pair.old.is_some() { self.comparison.old } else { self.comparison.new };
        let small = |node: &&Node| {
            node.kind == Kind::Element
                && !node.hidden
                && view.children(node).iter().all(|child| child.kind == Kind::Attribute)
        };
        view.children(pair.node()).iter().filter(small).take(2).map(step)
    }

    /// Translates the entry points as a check on the comparison of graphs, and returns the worst verdict.
    fn entries(&mut self, known: Verdict, listed: &FxHashSet<String>, report: &mut FileReport) -> Verdict {
        let (comparison, limit) = (self.comparison, self.spent + ENTRY_BUDGET);
        let mut worst = Verdict::Identical;
        for pair in &comparison.pairs[comparison.groups[0].clone()] {
            let xpath = format!("/{}", step(pair.node()));
            if self.spent > limit {
                break;
            } else if listed.contains(&xpath) {
                continue;
            }
            let (probe, _) = self.run(xpath);
            match probe.verdict {
                Verdict::Identical | Verdict::Equivalent => {}
                Verdict::Different if known < Verdict::Different => {
                    let message = format!("{} translates to other SQL", probe.xpath);
                    let finding = rules::VIEW_DIFFERENT.at(&pair.node().span, message, "the diff shows how");
                    report.findings.push(Finding { xpath: Some(probe.xpath.clone()), ..finding });
                }
                // Its cause has been reported, with a probe of its own.
                _ => continue,
            }
            worst = worst.max(probe.verdict);
            report.queries.push(probe.clone());
        }
        worst
    }
}
