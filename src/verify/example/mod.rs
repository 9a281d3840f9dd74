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

use columns::{Columns, Holds, Sample};
pub use others::Effect;
use others::{ChangedNodes, Others};
use recipe::Goal;
pub use retyping::Mismatch;
pub use trial::keep_clearest;
use trial::{Found, Trial};

use super::compare::{Difference, Gained, Nodes, Pairs, Sighting};
use super::probe::Probe;
use crate::database::catalog::Catalog;
use crate::query::conversions::{Coercion, Conversions};
use crate::query::sql;
use crate::query::xpath::Query;
use crate::types::{SqlType, Typing};

/// More rows than this do not help a reader.
const MOST_ROWS: usize = 12;
/// The work for one pair of schemas, in nodes translated and cells computed. Past it, findings have
/// no example.
const BUDGET: usize = 4_000_000;

/// The values to try in a column, and its type.
type Samples = (Vec<Sample>, Option<SqlType>);

pub struct Examples<'a> {
    pairs: &'a Pairs<'a>,
    catalog: Option<&'a Catalog>,
    columns: OnceCell<Columns<'a>>,
    changed: ChangedNodes<'a>,
    spent: usize,
}

impl<'a> Examples<'a> {
    pub fn new(pairs: &'a Pairs<'a>, effects: &[Effect<'a>], catalog: Option<&'a Catalog>) -> Self {
        Self {
            pairs,
            catalog,
            columns: OnceCell::new(),
            changed: others::changed_nodes(pairs, effects),
            spent: 0,
        }
    }

    fn columns(&self) -> &Columns<'a> {
        let columns = || Columns::new(self.pairs.views(), self.catalog);
        self.columns.get_or_init(columns)
    }

    /// An example for a probe. If that compares the node, it is given the value of the `mismatch`
    /// to compare with, or else one that suits the rows.
    pub fn of_probe(
        &mut self,
        probe: &Probe<'a>,
        effect: Effect<'a>,
        mismatch: Option<&Mismatch>,
    ) -> Option<Found> {
        let sighting = effect.sighting;
        // It returns the same rows, only more slowly.
        if let Difference::IndexUnused(_) = sighting.difference {
            return None;
        }
        let path: Vec<_> = probe.path.iter().map(|pair| pair.nodes()).collect();
        let is_compared = probe.test.is_some();
        if is_compared && let Some(mismatch) = mismatch {
            let query = Query::probe(probe.testing(&mismatch.test()));
            return self.search(&query, &path, effect, Some(mismatch.stored));
        }
        let mut best = None;
        let (samples, sql_type) = self.samples(sighting, is_compared).unwrap_or_default();
        for sample in samples {
            let mut xpaths = vec![probe.xpath()];
            if is_compared {
                let tests = tests(sample, sql_type.as_ref(), sighting);
                xpaths = tests.iter().map(|test| probe.testing(test)).collect();
            }
            for xpath in xpaths {
                let found = self.search(&Query::probe(xpath), &path, effect, Some(sample));
                if keep_clearest(&mut best, found) {
                    return best;
                }
            }
        }
        let found = self.search(&Query::probe(probe.xpath()), &path, effect, None);
        keep_clearest(&mut best, found);
        best
    }

    /// An example for one of the user's queries, which the effect reaches.
    pub fn of_query(&mut self, query: &Query, effect: Effect<'a>) -> Option<Found> {
        if self.spent > BUDGET {
            return None;
        }
        self.spent += self.pairs.all.len();
        let views = self.pairs.views();
        let needs = needs::needs(views, query)?;
        let path = needs::path_to(views, &needs, effect.sighting.pair.nodes())?;
        let (samples, _) = self.samples(effect.sighting, false).unwrap_or_default();
        let mut best = None;
        for sample in std::iter::once(None).chain(samples.into_iter().map(Some)) {
            if keep_clearest(&mut best, self.search(query, &path, effect, sample)) {
                break;
            }
        }
        best
    }

    /// `None` where any value will do in the node's column.
    fn samples(&self, sighting: &Sighting, is_compared: bool) -> Option<Samples> {
        let is_conversion = match sighting.difference {
            Difference::Output { .. } | Difference::Comparison { .. } => true,
            // What is compared is the parent, whose value the probe gives.
            Difference::Gained(Gained::ChildOfColumn) => return None,
            _ if is_compared => false,
            _ => return None,
        };
        let node = sighting.pair.node();
        let table = node.rows.table(sighting.pair.scopes[0])?;
        let facts = self.columns().facts(table, &node.value.as_ref()?.column);
        Some((facts.samples(is_conversion), facts.sql_type))
    }

    /// The `path` leads to the node that differs, whose column is to hold the `sample`.
    fn search(
        &mut self,
        query: &Query,
        path: &[Nodes<'a>],
        effect: Effect<'a>,
        sample: Option<Sample>,
    ) -> Option<Found> {
        if self.spent > BUDGET {
            return None;
        }
        let views = self.pairs.views();
        let (&nodes, above) = path.split_last()?;
        let goal = Goal {
            views,
            difference: &effect.sighting.difference,
            above,
            nodes,
            needs: &needs::needs(views, query)?,
            sample,
        };
        let plans = views.map(|view| sql::plan(view, query));
        let mut trial = Trial {
            plans: &plans,
            others: Others::new(&self.changed, effect, path),
            cost: plans[0].cost + plans[1].cost,
        };
        let mut best = None;
        let mut needs_loops = false;
        for recipe in goal.recipes() {
            if (recipe.loops && !needs_loops) || self.spent + trial.cost > BUDGET {
                break;
            }
            // Laying rows out takes the square of the nodes on the way.
            trial.cost += (path.len() + goal.needs.len() + 4).pow(2);
            let open = recipe.rows();
            if open.len() > MOST_ROWS {
                needs_loops = true;
            } else if let Some(rows) = open.fill(self.columns())
                && keep_clearest(&mut best, trial.example(&query.text, rows))
            {
                break;
            }
        }
        self.spent += trial.cost;
        best
    }
}

/// The tests that find a value under one view or the other, such as `= '7'`, the most natural
/// first.
fn tests(sample: Sample, sql_type: Option<&SqlType>, sighting: &Sighting) -> Vec<String> {
    let Some(stored) = sample.holds.store(sample.text, sql_type) else {
        return Vec::new();
    };
    let mut values = sighting.pair.values().into_iter().flatten();
    let mut strings = Vec::new();
    let mut numbers = Vec::new();
    for conversions in values.clone().map(Conversions::of) {
        if let Some(text) = retyping::converted(&conversions.text, &stored) {
            let quote = if text.contains('\'') { '"' } else { '\'' };
            strings.push(format!("= {quote}{text}{quote}"));
        }
        // A datetime converts to a number of days, which nobody asks for.
        if sample.holds != Holds::Moment {
            let number = retyping::converted(&conversions.number, &stored);
            numbers.extend(number.map(|number| format!("= {number}")));
        }
    }
    // Nobody writes a number as the server turns a float into text.
    strings.sort_by_key(|test| test.contains("e+0") || test.contains("e-0"));
    let is_number_first = match &sighting.difference {
        Difference::Comparison { with, .. } => with[0] != Coercion::Text,
        _ => values.any(|value| matches!(value.typing, Typing::Number | Typing::Money)),
    };
    let mut tests = if is_number_first {
        [numbers, strings].concat()
    } else {
        [strings, numbers].concat()
    };
    tests.dedup();
    tests
}
