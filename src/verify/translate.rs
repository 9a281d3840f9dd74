//! Translates one query under two views, and compares the two statements.

use std::cell::OnceCell;

use rustc_hash::FxHashMap;

use super::compare::Pairs;
use super::diff::{self, Side};
use crate::diagnostics::{Diff, QueryReport, Verdict};
use crate::query::sql::{self, Plan, Style};
use crate::query::xpath::{Query, Refused};
use crate::types::SqlType;
use crate::view::Value;

/// A step searches all the children of an element. Passing this many costs as much as visiting one.
const SIBLINGS_PER_VISIT: usize = 8;

pub struct Translator<'a> {
    pairs: &'a Pairs<'a>,
    /// For a node of either view, the SQL type that its partner in the other gives their column.
    partners_types: OnceCell<FxHashMap<*const Value, &'a SqlType>>,
}

/// One query under the old view and under the new.
pub struct Translations<'a> {
    /// Never `Retyped`: a retyping that reaches a query's SQL makes that query different.
    pub verdict: Verdict,
    pub diff: Diff,
    pub plans: [Plan<'a>; 2],
    pub refusals: [Option<Refused>; 2],
    /// A measure of the work done.
    pub cost: usize,
}

impl Translations<'_> {
    pub fn are_answered(&self) -> bool {
        self.refusals.iter().all(Option::is_none)
    }

    pub fn report(self, query: &Query) -> QueryReport {
        let xpath = query.text.clone();
        let namespaces = query.used_namespaces();
        QueryReport::new(xpath, query.origin, self.verdict, self.diff, namespaces)
    }
}

impl<'a> Translator<'a> {
    pub fn new(pairs: &'a Pairs<'a>) -> Self {
        Self {
            pairs,
            partners_types: OnceCell::new(),
        }
    }

    pub fn translate<'q>(&'q self, query: &'q Query) -> Translations<'q> {
        self.compare(query, self.pairs.views().map(|view| sql::plan(view, query)))
    }

    /// `None` if either statement would cost more than `most`, as one through a dense recursion
    /// can.
    pub fn translate_within<'q>(
        &'q self,
        query: &'q Query,
        most: usize,
    ) -> Option<Translations<'q>> {
        let plans = self
            .pairs
            .views()
            .map(|view| sql::plan_within(view, query, most));
        let is_within = plans.iter().all(|plan| plan.cost <= most);
        is_within.then(|| self.compare(query, plans))
    }

    fn compare<'q>(&'q self, query: &'q Query, plans: [Plan<'q>; 2]) -> Translations<'q> {
        let [old, new] = &plans;
        let mut cost = 0;
        for (plan, view) in plans.iter().zip(self.pairs.views()) {
            let searched = plan.touched.iter().map(|node| view.children(node).len());
            cost += plan.cost + searched.sum::<usize>() / SIBLINGS_PER_VISIT;
        }
        if matches!((&old.statement, &new.statement), (Ok(a), Ok(b)) if a == b) {
            return Translations {
                verdict: Verdict::Identical,
                diff: Diff::default(),
                plans,
                refusals: [None, None],
                cost,
            };
        }
        let sides = [Side::of(&old.statement), Side::of(&new.statement)];
        let verdict = match &sides {
            [Side::Refused(_), Side::Refused(_)] => Verdict::Refused,
            [Side::Refused(_), _] => Verdict::Added,
            [_, Side::Refused(_)] => Verdict::Different,
            [Side::Printed(_, a), Side::Printed(_, b)] if a == b => Verdict::Identical,
            _ if self.is_alike_in_normal_form(query) => Verdict::Equivalent,
            _ => Verdict::Different,
        };
        let diff = match verdict {
            Verdict::Identical | Verdict::Refused => Diff::default(),
            _ => diff::unified(&sides),
        };
        cost += sides.iter().map(Side::lines).sum::<usize>();
        let refusals = sides.map(Side::refusal);
        Translations {
            verdict,
            diff,
            plans,
            refusals,
            cost,
        }
    }

    fn is_alike_in_normal_form(&self, query: &Query) -> bool {
        let types = self
            .partners_types
            .get_or_init(|| partners_types(self.pairs));
        let lookup = |value: &Value| types.get(&std::ptr::from_ref(value)).copied().cloned();
        let [old, new] = self.pairs.views().map(|view| {
            let statement = sql::plan_normal(view, query, &lookup).statement.ok()?;
            statement.print(Style::Normal).ok()
        });
        old.is_some() && old == new
    }
}

fn partners_types<'a>(pairs: &Pairs<'a>) -> FxHashMap<*const Value, &'a SqlType> {
    let mut types = FxHashMap::default();
    for pair in &pairs.all {
        let [Some(old), Some(new)] = pair.nodes().map(|node| node?.value.as_ref()) else {
            continue;
        };
        for (own, partner) in [(old, new), (new, old)] {
            if let Some(sql_type) = &partner.sql_type
                && own.column == partner.column
            {
                types.insert(std::ptr::from_ref(own), sql_type);
            }
        }
    }
    types
}
