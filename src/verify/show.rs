//! Finds for each cause a probe whose SQL shows it, and rows on which its results do.

use rustc_hash::FxHashMap;

use super::compare::{Difference, Gained, Lost, Pairs, Sighting};
use super::example::{Effect, Examples, Found, Mismatch, keep_clearest};
use super::judge::{self, Cause, CauseKind};
use super::probe::{self, Probe};
use super::translate::Translator;
use crate::diagnostics::{Example, QueryReport, Verdict};
use crate::query::xpath::Query;

/// Limits on work, in nodes visited, tables joined and lines printed. Neither a verdict nor a level
/// depends on them.
#[derive(Clone, Copy)]
struct Budget {
    /// For one pair of schemas. Past it, findings have no probe.
    total: usize,
    /// For one statement. Past it, a probe is of no use to a reader, and a smaller one is tried.
    statement: usize,
}

const BUDGET: Budget = Budget {
    total: 400_000,
    statement: 12_000,
};
/// For what only the new schema answers. Every conversion of a recursive schema has such notes.
const BUDGET_FOR_GAINS: Budget = Budget {
    total: 10_000,
    statement: 600,
};
/// For how many of a cause's probes an example is looked for.
const PROBES_TRIED: usize = 12;

pub struct Shown {
    pub probe: QueryReport,
    pub example: Option<Example>,
}

pub struct Prober<'a> {
    pairs: &'a Pairs<'a>,
    translator: &'a Translator<'a>,
    tried: FxHashMap<String, Option<(QueryReport, bool)>>,
    pub spent: usize,
    /// What had been spent when the gains, which come after the losses, began.
    spent_on_losses: usize,
}

impl<'a> Prober<'a> {
    pub fn new(pairs: &'a Pairs<'a>, translator: &'a Translator<'a>) -> Self {
        Self {
            pairs,
            translator,
            tried: FxHashMap::default(),
            spent: 0,
            spent_on_losses: 0,
        }
    }

    /// A probe's report, and whether both views answer it. `None` if a statement would cost more
    /// than `most`.
    pub fn translate(&mut self, xpath: String, most: usize) -> Option<&(QueryReport, bool)> {
        let tried = self.tried.entry(xpath).or_insert_with_key(|xpath| {
            let query = Query::probe(xpath.clone());
            let Some(translations) = self.translator.translate_within(&query, most) else {
                self.spent += most;
                return None;
            };
            self.spent += translations.cost + xpath.len() / 8;
            let are_answered = translations.are_answered();
            Some((translations.report(&query), are_answered))
        });
        tried.as_ref()
    }

    /// Prefers a probe with an example of this cause alone, then any that both views answer, then
    /// one that only one of them answers.
    pub fn show(
        &mut self,
        cause: &Cause<'_, 'a>,
        position: usize,
        examples: &mut Examples<'a>,
    ) -> Option<Shown> {
        if matches!(
            cause.kind,
            CauseKind::HarmlessRetypings | CauseKind::UnconfirmedDatatypes
        ) {
            return None;
        }
        let change = &cause.changes[0];
        let verdict = judge::verdict(&change.first().difference);
        let budget = match verdict {
            Verdict::Added => BUDGET_FOR_GAINS,
            _ => BUDGET,
        };
        let most_spent = match verdict {
            Verdict::Added => self.spent_on_losses + budget.total,
            _ => budget.total,
        };
        let mut answered = Vec::new();
        let mut refused = None;
        let mut best = None;
        'search: for &sighting in &change.sightings {
            if self.spent > most_spent {
                break;
            }
            let effect = Effect {
                cause: position,
                sighting,
            };
            let pairs = self.pairs;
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
                let Some(is_answered) = self.shows(&probe, sighting, budget) else {
                    continue;
                };
                if !is_answered && !self.is_one_sided(sighting) {
                    refused.get_or_insert((probe, effect));
                    continue;
                }
                answered.push(probe.xpath());
                let found = example(examples, &probe, effect, change.mismatch.as_ref());
                if keep_clearest(&mut best, found) || answered.len() == PROBES_TRIED {
                    break 'search;
                }
            }
        }
        if verdict > Verdict::Added {
            self.spent_on_losses = self.spent;
        }
        if let (None, Some((probe, effect))) = (answered.first(), &refused) {
            answered.push(probe.xpath());
            best = example(examples, probe, *effect, None);
        }
        let (xpath, example) = match best {
            Some(found) => (found.xpath, Some(found.example)),
            None => (answered.into_iter().next()?, None),
        };
        let mut probe = self.translate(xpath, BUDGET.statement)?.0.clone();
        if verdict == Verdict::Retyped {
            probe.verdict = Verdict::Retyped;
        }
        Some(Shown { probe, example })
    }

    /// If a probe's statements differ enough to show a difference, whether both views answer it.
    fn shows(&mut self, probe: &Probe, sighting: &Sighting, budget: Budget) -> Option<bool> {
        let (report, is_answered) = self.translate(probe.xpath(), budget.statement)?;
        let shows = match report.verdict {
            Verdict::Identical | Verdict::Refused => false,
            Verdict::Equivalent => matches!(sighting.difference, Difference::IndexUnused(_)),
            _ => true,
        };
        shows.then_some(*is_answered)
    }

    /// Whether the difference is that one view refuses what the other answers.
    fn is_one_sided(&self, sighting: &Sighting) -> bool {
        let mut nodes = self.pairs.all[sighting.pair].nodes().into_iter().flatten();
        let is_refusal = matches!(
            sighting.difference,
            Difference::MadeConstant
                | Difference::Lost(Lost::Entry | Lost::FromPredicates)
                | Difference::Gained(Gained::Namesake | Gained::ChildOfColumn)
        );
        is_refusal
            || judge::verdict(&sighting.difference) == Verdict::Added
            || nodes.any(|node| node.fault.is_some())
    }
}

fn example<'a>(
    examples: &mut Examples<'a>,
    probe: &Probe,
    effect: Effect<'_, 'a>,
    mismatch: Option<&Mismatch>,
) -> Option<Found> {
    match (&effect.sighting.difference, mismatch) {
        // It returns the same rows, only more slowly.
        (Difference::IndexUnused(_), _) => None,
        (_, Some(mismatch)) if probe.compares() => examples.of_mismatch(probe, effect, mismatch),
        _ => examples.of_probe(probe, effect),
    }
}
