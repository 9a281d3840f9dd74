//! Runs a query's two statements on candidate rows, and says how well those show one difference.

use itertools::Itertools;

use super::others::Others;
use super::rows::{self, Row};
use crate::diagnostics::{Example, Returned};
use crate::query::run::{self, Failure, Output};
use crate::query::sql::Plan;

/// How well rows show a difference. Later is better.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Clarity {
    /// One statement fails on them.
    Failure,
    /// They show it, beside another that no choice of rows keeps out of the result.
    Mixed,
    /// They show it and no other.
    Pure,
}

pub struct Found {
    pub xpath: String,
    pub example: Box<Example>,
    clarity: Clarity,
}

/// Keeps the clearer of two, or else the earlier. Returns whether there is none better.
pub fn keep_clearest(best: &mut Option<Found>, found: Option<Found>) -> bool {
    let clarity = |found: &Option<Found>| found.as_ref().map(|found| found.clarity);
    if clarity(&found) > clarity(best) {
        *best = found;
    }
    clarity(best) == Some(Clarity::Pure)
}

pub struct Trial<'p, 'a> {
    pub plans: &'p [Plan<'a>; 2],
    pub others: Others<'p>,
    /// A measure of the work done.
    pub cost: usize,
}

/// What a statement returns, or why it is refused or fails.
type Answer = Result<Output, String>;

impl Trial<'_, '_> {
    /// `None` if the evaluator gave up, or a server might return something else.
    fn run(&mut self, rows: &[Row]) -> Option<[Answer; 2]> {
        let database = rows::database(rows);
        let [old, new] = self.plans.each_ref().map(|plan| {
            self.cost += plan.cost * (rows.len() + 1);
            let statement = match &plan.statement {
                Ok(statement) => statement,
                Err(refused) => return Some(Err(refused.message.clone())),
            };
            match run::run(statement, &database) {
                Ok(output) => output.is_determined.then_some(Ok(output)),
                Err(Failure::Server(error)) => Some(Err(error.to_string())),
                Err(Failure::TooMuchWork) => None,
            }
        });
        Some([old?, new?])
    }

    /// `None` if the rows do not show the difference that they were chosen for.
    fn clarity(&mut self, rows: &[Row]) -> Option<Clarity> {
        let is_refused = self.plans.iter().any(|plan| plan.statement.is_err());
        let [old, new] = match self.run(rows)? {
            [Ok(old), Ok(new)] => [old, new],
            [Err(_), Err(_)] => return None,
            _ if !is_refused => return Some(Clarity::Failure),
            [Ok(only), _] | [_, Ok(only)] if only.xml.is_empty() => return Some(Clarity::Mixed),
            _ => return Some(Clarity::Pure),
        };
        if old.is_same_as(&new) {
            return None;
        }
        let old = self.others.split(&old.xml)?;
        let new = self.others.split(&new.xml)?;
        if old.rest == new.rest {
            return None;
        }
        let clarity = if old.of_others == new.of_others {
            Clarity::Pure
        } else {
            Clarity::Mixed
        };

        // Another change to the node, or to one above it, can be told apart only by leaving this
        // one's rows out.
        let Some(control) = rows::control(rows) else {
            return Some(clarity);
        };
        let Some([Ok(before), Ok(after)]) = self.run(&control) else {
            return Some(Clarity::Mixed);
        };
        let before = self.others.split(&before.xml)?;
        let after = self.others.split(&after.xml)?;
        if before.rest == after.rest {
            return Some(clarity);
        }
        // The rows show nothing of their own if old - new = before - after, for the number of times
        // that each name and value appears.
        let old_and_after = old.rest.iter().chain(&after.rest).counts();
        let new_and_before = new.rest.iter().chain(&before.rest).counts();
        (old_and_after != new_and_before).then_some(Clarity::Mixed)
    }

    /// The example that the rows are, less each row without which the rest show it as purely.
    pub fn example(&mut self, xpath: &str, mut rows: Vec<Row>) -> Option<Found> {
        let clarity = self.clarity(&rows)?;
        if clarity == Clarity::Pure {
            for at in (0..rows.len()).rev() {
                let mut fewer = rows.clone();
                fewer.remove(at);
                if rows::control(&fewer).is_some() && self.clarity(&fewer) == Some(clarity) {
                    rows = fewer;
                }
            }
        }
        let [old, new] = self.run(&rows)?.map(|answer| match answer {
            Ok(output) => Returned::Xml(output.xml),
            Err(cause) => Returned::Error(cause),
        });
        let example = Box::new(Example::Read {
            xpath: xpath.into(),
            rows: rows::database(&rows).example_rows(),
            old,
            new,
        });
        Some(Found {
            xpath: xpath.into(),
            example,
            clarity,
        })
    }
}
