//! Finds for each cause a probe whose SQL shows it, and rows on which its results do.

use rustc_hash::{FxHashMap, FxHashSet};

use super::compare::{Difference, Gained, Lost, Sighting};
use super::example::{Effect, Examples, keep_clearest};
use super::judge::{Cause, CauseKind, effects};
use super::probe;
use super::translate::Translator;
use crate::database::catalog::Catalog;
use crate::diagnostics::{Example, Finding, QueryReport, Verdict};
use crate::query::xpath::Query;

/// The work for one pair of schemas, in nodes visited, tables joined and lines printed. Past it,
/// findings have no probe. Neither a verdict nor a level depends on any of these budgets.
const BUDGET: usize = 400_000;
/// For one statement. Past it, a probe is of no use to a reader, and a smaller one is tried.
const STATEMENT_BUDGET: usize = 12_000;
/// For what only the new schema answers. Every conversion of a recursive schema has such notes.
const GAINS_BUDGET: usize = 10_000;
const GAINED_STATEMENT_BUDGET: usize = 600;
/// For how many of a cause's probes an example is looked for.
const PROBES_TRIED: usize = 12;

pub struct Prober<'a> {
    pub translator: &'a Translator<'a>,
    pub causes: &'a [Cause<'a>],
    pub examples: Examples<'a>,
    /// The probes that findings have been given.
    pub probes: Vec<QueryReport>,
    /// Their XPaths.
    pub listed: FxHashSet<String>,
    tried: FxHashMap<String, Option<(QueryReport, bool)>>,
    spent: usize,
    /// What had been spent when the gains, which come after the losses, began.
    spent_on_losses: usize,
}

impl<'a> Prober<'a> {
    pub fn new(
        translator: &'a Translator<'a>,
        causes: &'a [Cause<'a>],
        catalog: Option<&'a Catalog>,
    ) -> Self {
        Self {
            translator,
            causes,
            examples: Examples::new(translator.pairs, &effects(causes), catalog),
            probes: Vec::new(),
            listed: FxHashSet::default(),
            tried: FxHashMap::default(),
            spent: 0,
            spent_on_losses: 0,
        }
    }

    /// Gives a probe and an example to those findings of the causes that are `wanted`.
    pub fn show(&mut self, findings: &mut [Finding], wanted: impl Fn(&Finding) -> bool) {
        for (cause, finding) in findings.iter_mut().enumerate() {
            if wanted(finding)
                && let Some((probe, example)) = self.best_probe(cause)
            {
                finding.xpath = Some(probe.xpath.clone());
                finding.example = example;
                if self.listed.insert(probe.xpath.clone()) {
                    self.probes.push(probe);
                }
            }
        }
    }

    /// A probe's report, and whether both views answer it. `None` if a statement would cost more
    /// than `most`.
    fn translate(&mut self, xpath: String, most: usize) -> Option<&(QueryReport, bool)> {
        let tried = self.tried.entry(xpath).or_insert_with_key(|xpath| {
            let query = Query::probe(xpath.clone());
            let translations = self.translator.probe(&query, most, &mut self.spent)?;
            let are_answered = translations.are_answered();
            Some((translations.report(&query), are_answered))
        });
        tried.as_ref()
    }

    /// Prefers a probe with an example of this cause alone, then any that both views answer, then
    /// one that only one of them answers.
    fn best_probe(&mut self, cause: usize) -> Option<(QueryReport, Option<Box<Example>>)> {
        let Cause { kind, changes, .. } = &self.causes[cause];
        if let CauseKind::HarmlessRetypings | CauseKind::UnconfirmedDatatypes = kind {
            return None;
        }
        let pairs = self.translator.pairs;
        let verdict = changes[0].first().difference.verdict();
        let mismatch = changes[0].mismatch.as_ref();
        let (most_spent, most_each) = match verdict {
            Verdict::Added => (self.spent_on_losses + GAINS_BUDGET, GAINED_STATEMENT_BUDGET),
            _ => (BUDGET, STATEMENT_BUDGET),
        };
        let mut answered = Vec::new();
        let mut refused = None;
        let mut best = None;
        'search: for &sighting in &changes[0].sightings {
            if self.spent > most_spent {
                break;
            }
            let effect = Effect { cause, sighting };
            let probes = probe::candidates(pairs, sighting);
            if probes.is_empty() {
                continue;
            }
            let detours = std::iter::once_with(|| probe::detours(pairs, sighting));
            self.spent += probes.len() + pairs.all.len() / 256;
            for probe in probes.into_iter().chain(detours.flatten()) {
                if self.spent > most_spent {
                    break 'search;
                }
                let is_answered = match self.translate(probe.xpath(), most_each) {
                    Some((report, is_answered)) if shows(report, sighting) => *is_answered,
                    _ => continue,
                };
                if !is_answered && !is_one_sided(sighting) {
                    refused.get_or_insert((probe, effect));
                    continue;
                }
                answered.push(probe.xpath());
                let found = self.examples.of_probe(&probe, effect, mismatch);
                if keep_clearest(&mut best, found) || answered.len() == PROBES_TRIED {
                    break 'search;
                }
            }
        }
        if verdict > Verdict::Added {
            self.spent_on_losses = self.spent;
        }
        if let (None, Some((probe, effect))) = (answered.first(), refused) {
            answered.push(probe.xpath());
            best = self.examples.of_probe(&probe, effect, None);
        }
        let (xpath, example) = match best {
            Some(found) => (found.xpath, Some(found.example)),
            None => (answered.into_iter().next()?, None),
        };
        let mut probe = self.translate(xpath, STATEMENT_BUDGET)?.0.clone();
        if verdict == Verdict::Retyped {
            probe.verdict = Verdict::Retyped;
        }
        Some((probe, example))
    }
}

/// Whether a probe's statements differ enough to show a difference.
fn shows(probe: &QueryReport, sighting: &Sighting) -> bool {
    match probe.verdict {
        Verdict::Identical | Verdict::Refused => false,
        Verdict::Equivalent => matches!(sighting.difference, Difference::IndexUnused(_)),
        _ => true,
    }
}

/// Whether the difference is that one view refuses what the other answers.
fn is_one_sided(sighting: &Sighting) -> bool {
    match &sighting.difference {
        Difference::MadeConstant
        | Difference::Lost(Lost::Entry | Lost::FromPredicates)
        | Difference::Gained(Gained::Duplicate | Gained::ChildOfColumn) => true,
        other if other.verdict() == Verdict::Added => true,
        _ => sighting.pair.present().any(|node| node.fault.is_some()),
    }
}
