//! Searches for the smallest rows on which a query's two statements part.
//!
//! The difference says which rows to try (`recipe`), the views which rows and cells those take
//! (`sketch`), and the columns' types which values fit (`columns`). Whether they show anything is
//! settled only by running both statements (`trial`).

mod columns;
mod needs;
mod others;
mod recipe;
mod retyping;
mod rows;
mod sketch;
mod trial;

use std::cell::OnceCell;

use columns::{Columns, Holds};
use needs::ReachedPair;
use others::Causes;
use recipe::Goal;
pub use retyping::{Mismatch, mismatch};
pub use trial::Clarity;
use trial::Trial;

use super::compare::{Difference, Gained, Pairs, Sighting};
use super::probe::Probe;
use crate::database::catalog::Catalog;
use crate::diagnostics::Example;
use crate::query::conversions::Conversions;
use crate::query::sql;
use crate::query::xpath::Query;
use crate::types::{SqlType, Typing};
use crate::view::Value;

/// More rows than this do not help a reader.
const MOST_ROWS: usize = 12;
/// The work for one pair of schemas, in nodes translated and cells computed. Past it, findings have
/// no example.
const BUDGET: usize = 4_000_000;
/// The kinds of value that are tried in a column of unknown type.
const UNKNOWN_COLUMN: [Holds; 5] = [
    Holds::Integer,
    Holds::Decimal,
    Holds::Moment,
    Holds::Text,
    Holds::Float,
];

pub struct Found {
    pub xpath: String,
    pub example: Example,
    pub clarity: Clarity,
}

/// A sighting, with the position of its cause.
#[derive(Clone, Copy)]
pub struct Effect<'s, 'a> {
    pub cause: usize,
    pub sighting: &'s Sighting<'a>,
}

/// A value to try in the column that differs.
struct Candidate {
    holds: Holds,
    text: &'static str,
    sql_type: Option<SqlType>,
}

pub struct Examples<'a> {
    pairs: &'a Pairs<'a>,
    catalog: Option<&'a Catalog>,
    columns: OnceCell<Columns<'a>>,
    causes: Causes<'a>,
    spent: usize,
}

/// Keeps the clearer of two, or else the earlier. Returns whether there is none better.
pub fn keep_clearest(best: &mut Option<Found>, found: Option<Found>) -> bool {
    let clarity = |found: &Option<Found>| found.as_ref().map(|found| found.clarity);
    if clarity(&found) > clarity(best) {
        *best = found;
    }
    clarity(best) == Some(Clarity::Pure)
}

impl<'a> Examples<'a> {
    /// `changed` has the position of each pair whose results can differ, with that of its cause.
    pub fn new(
        pairs: &'a Pairs<'a>,
        catalog: Option<&'a Catalog>,
        changed: &[(usize, usize)],
    ) -> Self {
        Self {
            pairs,
            catalog,
            columns: OnceCell::new(),
            causes: Causes::new(pairs, changed),
            spent: 0,
        }
    }

    fn columns(&self) -> &Columns<'a> {
        self.columns
            .get_or_init(|| Columns::new(self.pairs.views(), self.catalog))
    }

    fn path(&self, probe: &Probe) -> Vec<ReachedPair<'a>> {
        probe
            .path
            .iter()
            .map(|at| self.pairs.all[*at].nodes())
            .collect()
    }

    /// An example for a probe. If that compares the node, it is given a value to compare with that
    /// suits the rows.
    pub fn of_probe(&mut self, probe: &Probe, effect: Effect<'_, 'a>) -> Option<Found> {
        let path = self.path(probe);
        let sighting = effect.sighting;
        let difference = &sighting.difference;
        let mut best = None;
        for candidate in self.candidates(sighting, probe.compares()) {
            let value = Some((candidate.holds, candidate.text));
            let mut xpaths = Vec::new();
            if probe.compares() {
                let tests = tests(
                    &candidate,
                    self.pairs.all[sighting.pair].nodes(),
                    difference,
                );
                xpaths.extend(tests.iter().map(|test| probe.testing(test)));
            } else {
                xpaths.push(probe.xpath());
            }
            for xpath in xpaths {
                let found = self.search(&Query::probe(xpath), &path, effect, value);
                if keep_clearest(&mut best, found) {
                    return best;
                }
            }
        }
        let found = self.search(&Query::probe(probe.xpath()), &path, effect, None);
        keep_clearest(&mut best, found);
        best
    }

    /// An example for the ordinary query that a retyping changes.
    pub fn of_mismatch(
        &mut self,
        probe: &Probe,
        effect: Effect<'_, 'a>,
        mismatch: &Mismatch,
    ) -> Option<Found> {
        let query = Query::probe(probe.testing(&mismatch.test()));
        let value = (mismatch.holds, mismatch.stored);
        self.search(&query, &self.path(probe), effect, Some(value))
    }

    /// An example for one of the user's queries, which the effect reaches.
    pub fn of_query(&mut self, query: &Query, effect: Effect<'_, 'a>) -> Option<Found> {
        if self.spent > BUDGET {
            return None;
        }
        self.spent += self.pairs.all.len();
        let views = self.pairs.views();
        let needs = needs::needs(views, query)?;
        let path = needs::path_to(views, &needs, self.pairs.all[effect.sighting.pair].nodes())?;
        let mut values = vec![None];
        let candidates = self.candidates(effect.sighting, false).into_iter();
        values.extend(candidates.map(|candidate| Some((candidate.holds, candidate.text))));
        let mut best = None;
        for value in values {
            let found = self.search(query, &path, effect, value);
            if keep_clearest(&mut best, found) {
                break;
            }
        }
        best
    }

    /// The values to try in the node's column, the likeliest first. None where any value will do.
    fn candidates(&self, sighting: &Sighting, is_compared: bool) -> Vec<Candidate> {
        let is_conversion = matches!(
            sighting.difference,
            Difference::Output { .. } | Difference::Comparison { .. }
        );
        if !is_conversion && !is_compared {
            return Vec::new();
        }
        let pair = &self.pairs.all[sighting.pair];
        let node = pair.node();
        let (Some(value), Some(table)) = (&node.value, node.rows.table(pair.scopes[0])) else {
            return Vec::new();
        };
        // What is compared is the parent, whose value the probe gives.
        if sighting.difference == Difference::Gained(Gained::ChildOfColumn) {
            return Vec::new();
        }
        let facts = self.columns().facts(table, &value.column);
        let mut kinds = vec![facts.guess.holds];
        if is_conversion
            && facts
                .sql_type
                .as_ref()
                .is_none_or(|known| known.base.is_character())
        {
            kinds.extend(
                UNKNOWN_COLUMN
                    .iter()
                    .filter(|holds| **holds != facts.guess.holds),
            );
        }
        // The plainest value of each kind comes before the odd ones of any.
        let mut candidates = Vec::new();
        for odd in [false, true] {
            for &holds in &kinds {
                let plain = if holds == Holds::Decimal { 2 } else { 1 };
                let (plain, others) = holds.telling().split_at(plain);
                candidates.extend(
                    if odd { others } else { plain }
                        .iter()
                        .map(|text| Candidate {
                            holds,
                            text,
                            sql_type: facts.sql_type.clone(),
                        }),
                );
            }
        }
        candidates
    }

    fn search(
        &mut self,
        query: &Query,
        path: &[ReachedPair<'a>],
        effect: Effect<'_, 'a>,
        value: Option<(Holds, &'static str)>,
    ) -> Option<Found> {
        if self.spent > BUDGET {
            return None;
        }
        let views = self.pairs.views();
        let difference = &effect.sighting.difference;
        let goal = Goal {
            views,
            difference,
            path,
            needs: &needs::needs(views, query)?,
            value,
        };
        let plans = views.map(|view| sql::plan(view, query));
        let moved = match difference {
            Difference::ChildOrder { moved, .. } => moved.iter().map(|name| &*name.local).collect(),
            _ => Vec::new(),
        };
        let mut trial = Trial::new(&plans, self.causes.other_than(effect.cause, path, moved));
        let mut best = None;
        let mut needs_loops = false;
        for recipe in recipe::recipes(difference) {
            if (recipe.loops() && !needs_loops) || self.spent + trial.cost > BUDGET {
                break;
            }
            // Laying rows out takes the square of the nodes on the way.
            trial.cost += (path.len() + goal.needs.len() + 4).pow(2);
            let open = recipe.rows(&goal)?;
            if open.len() > MOST_ROWS {
                needs_loops = true;
                continue;
            }
            let Some(mut rows) = open.fill(self.columns()) else {
                continue;
            };
            let Some(clarity) = trial.clarity(&rows) else {
                continue;
            };
            if clarity == Clarity::Pure {
                rows = trial.shrink(rows);
            }
            let found = trial.example(&query.text, &rows).map(|example| Found {
                xpath: query.text.clone(),
                example,
                clarity,
            });
            if keep_clearest(&mut best, found) {
                break;
            }
        }
        self.spent += trial.cost;
        best
    }
}

/// The tests that find a value under one view or the other, such as `= '7'`, the most natural
/// first.
fn tests(candidate: &Candidate, nodes: ReachedPair, difference: &Difference) -> Vec<String> {
    let Some(stored) = candidate
        .holds
        .store(candidate.text, candidate.sql_type.as_ref())
    else {
        return Vec::new();
    };
    let values: Vec<&Value> = nodes
        .iter()
        .filter_map(|node| (*node)?.value.as_ref())
        .collect();
    let mut strings = Vec::new();
    let mut numbers = Vec::new();
    for value in &values {
        let conversions = Conversions::of(value);
        let converted = |conversion: Option<_>| retyping::converted(&conversion?, &stored);
        if let Some(text) = converted(conversions.text) {
            let quote = if text.contains('\'') { '"' } else { '\'' };
            strings.push(format!("= {quote}{text}{quote}"));
        }
        // A datetime converts to a number of days, which nobody asks for.
        if candidate.holds != Holds::Moment {
            numbers.extend(converted(conversions.number).map(|number| format!("= {number}")));
        }
    }
    // Nobody writes a number as the server turns a float into text.
    strings.sort_by_key(|test| test.contains("e+0") || test.contains("e-0"));
    let is_number_first = match difference {
        Difference::Comparison { with, .. } => !with.string,
        _ => values
            .iter()
            .any(|value| matches!(value.typing, Typing::Number | Typing::Money)),
    };
    let mut tests = if is_number_first {
        [numbers, strings].concat()
    } else {
        [strings, numbers].concat()
    };
    tests.dedup();
    tests
}
