//! Reports each difference once, with the shortest query that shows it.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::aspects::{Difference, Shown};
use super::below::Below;
use super::judge::Judge;
use super::pairs::{Comparison, Pair};
use crate::diagnostics::{FileReport, Finding, Origin, QueryReport, Verdict, rules};
use crate::query::sql::{Coercion, SCHEMA_PREFIX};
use crate::query::xpath::Query;
use crate::view::{Kind, Node, Rows};

// The verdict comes from the graphs, so these bound only the work of illustrating it. The unit is a node visited, a
// table joined or a line printed.
const WITNESS_BUDGET: usize = 400_000;
const ENTRY_BUDGET: usize = 4_000;

/// Adds the findings and the probes of a comparison to `report`, and returns its verdict.
pub fn show<'c>(
    comparison: &'c Comparison<'c>,
    judge: &'c Judge<'c>,
    report: &mut FileReport,
) -> Verdict {
    let mut prober = Prober {
        comparison,
        judge,
        tried: FxHashMap::default(),
        spent: 0,
    };
    let mut listed = FxHashSet::default();
    for sightings in distinct(comparison) {
        let shown = sightings
            .iter()
            .find_map(|(pair, difference)| Some((*pair, prober.witness(pair, difference)?)));
        let (pair, difference) = (
            shown.as_ref().map_or(sightings[0].0, |(pair, _)| pair),
            sightings[0].1,
        );
        let Some(rule) = difference.rule else {
            continue;
        };

        // A node that one side lacks is placed at its parent there.
        let old = comparison
            .ancestry(pair)
            .find_map(|pair| pair.old)
            .map_or(&comparison.old.span, |node| &node.span);
        let new = comparison
            .ancestry(pair)
            .find_map(|pair| pair.new)
            .map_or(&comparison.new.span, |node| &node.span);
        let xpath = shown.as_ref().map(|(_, probe)| probe.xpath.clone());
        report.findings.push(Finding {
            xpath,
            ..rule
                .at(old, &difference.message, &difference.help)
                .related_to(new)
        });
        if let Some((_, mut probe)) = shown.filter(|(_, probe)| listed.insert(probe.xpath.clone()))
        {
            if difference.verdict == Verdict::Retyped {
                probe.verdict = Verdict::Retyped;
            }
            report.queries.push(probe);
        }
    }
    let worst = comparison
        .pairs
        .iter()
        .map(|pair| pair.verdict)
        .max()
        .unwrap_or(Verdict::Identical);
    worst.max(prober.entries(worst, &listed, report))
}

/// The differences that are worth a finding, worst first, each with all the pairs at which it was seen.
fn distinct<'c>(comparison: &'c Comparison<'c>) -> Vec<Vec<(&'c Pair<'c>, &'c Difference)>> {
    let type_of = |pair: &Pair| Some(comparison.old[pair.old?.content?].type_key);
    // A wrapper is an entry point too, but nobody starts a query there.
    let on_outer_row =
        |pair: &&Pair| pair.parent.is_some() && !matches!(pair.node().rows, Rows::Table { .. });
    let wrappers: FxHashSet<_> = comparison
        .pairs
        .iter()
        .filter(on_outer_row)
        .filter_map(type_of)
        .collect();
    // Parents come before their children.
    let mut from_wrapper = Vec::with_capacity(comparison.pairs.len());
    for pair in &comparison.pairs {
        let is_wrapper = || type_of(pair).is_some_and(|key| wrappers.contains(&key));
        from_wrapper.push(
            pair.parent
                .map_or_else(is_wrapper, |parent| from_wrapper[parent]),
        );
    }
    let mut sightings: Vec<_> = comparison
        .differences
        .iter()
        .filter(|(_, found)| found.rule.is_some())
        .collect();
    sightings.sort_by_key(|(at, found)| {
        (
            Reverse(found.verdict),
            comparison.pairs[*at].unseen,
            from_wrapper[*at],
        )
    });

    // A shared type shows the same difference under each of its parents, and a `ref` repeats its global element's.
    let (mut distinct, mut by_place, mut by_type) =
        (Vec::new(), FxHashMap::default(), FxHashMap::default());
    let mut in_output = FxHashSet::default();
    for (at, difference) in sightings {
        let pair = &comparison.pairs[*at];
        let places = [pair.old, pair.new].map(|node| node.map(|node| node.span.key()));
        // Inside a hidden element the same edit has other words, since there it alters only predicates.
        if !pair.unseen {
            in_output.insert((places, difference.verdict));
        } else if in_output.contains(&(places, difference.verdict)) {
            continue;
        }
        let place = (
            places,
            difference.message.replace(&comparison.label(pair), ""),
        );
        let of_type = type_of(pair).map(|key| (key, &difference.message));
        let known = by_place
            .get(&place)
            .or_else(|| by_type.get(&of_type?))
            .copied();
        let at = known.unwrap_or_else(|| {
            distinct.push(Vec::new());
            distinct.len() - 1
        });
        distinct[at].push((pair, difference));
        by_place.insert(place, at);
        by_type.extend(of_type.map(|key| (key, at)));
    }
    distinct
}

struct Prober<'c> {
    comparison: &'c Comparison<'c>,
    judge: &'c Judge<'c>,
    /// Each probe's report, and whether both views answered it.
    tried: FxHashMap<String, (QueryReport, bool)>,
    spent: usize,
}

fn step(node: &Node) -> String {
    let prefix = if node.name.namespace.is_empty() {
        String::new()
    } else {
        format!("{SCHEMA_PREFIX}:")
    };
    format!(
        "{}{prefix}{}",
        if node.kind == Kind::Attribute {
            "@"
        } else {
            ""
        },
        node.name.local
    )
}

fn steps(pairs: &[&Pair]) -> String {
    pairs
        .iter()
        .map(|pair| step(pair.node()))
        .collect::<Vec<_>>()
        .join("/")
}

/// Queries for a few other elements of the type of a recursive pair or its parent: on the shortest path, a depth may
/// end the recursion before the difference shows.
fn detours(comparison: &Comparison, pair: &Pair, shown_by: Shown) -> Vec<String> {
    let is_recursive = |pair: &&Pair| {
        pair.old
            .and_then(|old| old.content)
            .is_some_and(|id| comparison.old[id].cycle.is_some())
    };
    let groups: Vec<_> = comparison
        .ancestry(pair)
        .take(2)
        .filter(is_recursive)
        .map(|pair| pair.children)
        .collect();
    if groups.is_empty() || !matches!(shown_by, Shown::Itself | Shown::Parent) {
        return Vec::new();
    }
    let users =
        (0..comparison.pairs.len()).filter(|at| groups.contains(&comparison.pairs[*at].children));
    let chain = |at| {
        comparison
            .path_to(at)
            .into_iter()
            .map(|at| &comparison.pairs[at])
            .collect::<Vec<_>>()
    };
    users
        .take(8)
        .map(|at| format!("/{}", steps(&chain(at))))
        .collect()
}

impl Prober<'_> {
    fn run(&mut self, xpath: String) -> &(QueryReport, bool) {
        self.tried.entry(xpath).or_insert_with_key(|xpath| {
            let (namespaces, params) = (BTreeMap::new(), BTreeMap::new());
            let query = Query {
                text: xpath.clone(),
                origin: Origin::Probe,
                namespaces,
                params,
                span: None,
                guessed: false,
            };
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
            || [pair.old, pair.new]
                .iter()
                .any(|node| node.is_some_and(|node| node.fault.is_some()));
        let mut fallback = None;
        let (comparison, candidates) = (self.comparison, self.candidates(pair, difference));
        let detours = std::iter::once(difference.shown_by)
            .flat_map(|shown_by| detours(comparison, pair, shown_by));
        for xpath in candidates.into_iter().chain(detours) {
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

    fn candidates(&self, pair: &Pair, difference: &Difference) -> Vec<String> {
        let mut chain: Vec<_> = difference
            .path
            .iter()
            .map(|at| &self.comparison.pairs[*at])
            .collect();
        if chain.is_empty() {
            chain.extend(self.comparison.ancestry(pair));
            chain.reverse();
        }
        let (pair, shown_by) = (chain[chain.len() - 1], difference.shown_by);
        let (own, above) = (chain.len(), chain.len() - 1);
        let returning = |length: usize| format!("/{}", steps(&chain[..length]));
        let element = if pair.node().kind == Kind::Element {
            own
        } else {
            above
        };
        let mut candidates = match shown_by {
            Shown::Never => return Vec::new(),
            Shown::Itself => vec![returning(element)],
            Shown::Parent => vec![returning(above.max(1))],
            Shown::Depth => vec![returning(1), returning(own)],
            Shown::Predicate => vec![format!("{}[true()]", returning(own))],
            Shown::Existence | Shown::Comparing(_) => Vec::new(),
        };

        // A predicate shows most differences too. It can stand on any mapped ancestor. Steps up from there leave what
        // is hidden, and steps down give a small result where the whole element is recursive or too wide.
        let sides = |at: usize| [chain[at].old, chain[at].new];
        let is_mapped = |at: &usize| {
            sides(*at)
                .iter()
                .all(|node| node.is_some_and(|node| node.rows != Rows::Constant))
        };
        let visible = (0..own)
            .take_while(|at| sides(*at).iter().flatten().all(|node| !node.hidden))
            .count();
        let host = (0..above.min(visible))
            .rev()
            .chain(visible.min(above)..own)
            .find(is_mapped)
            .filter(|_| visible > 0);
        if let Some(host) = host {
            let path = if host == above {
                ".".into()
            } else {
                steps(&chain[host + 1..])
            };
            let predicate = match shown_by {
                Shown::Comparing(Coercion::Number) => format!("{path} = 1"),
                Shown::Comparing(Coercion::Paired) => format!("{path} = {path}"),
                Shown::Comparing(Coercion::Text) => format!("{path} = 'x'"),
                Shown::Itself if pair.node().value.is_some() && !pair.node().is_list() => {
                    format!("{path} = 'x'")
                }
                _ => path,
            };
            let returned = host.min(visible - 1);
            let filtered = format!(
                "{}[{predicate}]{}",
                returning(host + 1),
                "/..".repeat(host - returned)
            );
            let smaller = self
                .leaves(chain[returned])
                .into_iter()
                .map(|child| format!("{filtered}/{child}"));
            candidates.extend([filtered.clone()].into_iter().chain(smaller));
        }
        // With only constants above it, a hidden node can still be stepped to and back from.
        if host.is_none() && (1..own).contains(&visible) {
            candidates.push(returning(own) + &"/..".repeat(own - visible));
        }
        candidates.extend(
            self.leaves(pair)
                .into_iter()
                .map(|child| format!("{}/{child}", returning(own))),
        );
        candidates
    }

    /// The paths to a few elements below a pair that have no child elements themselves.
    fn leaves(&self, pair: &Pair) -> Vec<String> {
        let view = if pair.old.is_some() {
            self.comparison.old
        } else {
            self.comparison.new
        };
        let path = |nodes: Vec<&Node>| nodes.into_iter().map(step).collect::<Vec<_>>().join("/");
        Below::new(view, pair.node())
            .leaves()
            .take(2)
            .map(path)
            .collect()
    }

    /// Translates the entry points as a check on the comparison of graphs, and returns the worst verdict.
    fn entries(
        &mut self,
        known: Verdict,
        listed: &FxHashSet<String>,
        report: &mut FileReport,
    ) -> Verdict {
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
                    let finding =
                        rules::VIEW_DIFFERENT.at(&pair.node().span, message, "the diff shows how");
                    let finding = finding
                        .related_to(pair.new.map_or(&comparison.new.span, |node| &node.span));
                    report.findings.push(Finding {
                        xpath: Some(probe.xpath.clone()),
                        ..finding
                    });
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
