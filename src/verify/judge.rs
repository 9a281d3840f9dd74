//! Translates one query under two views and judges the two statements.

use std::cell::OnceCell;

use rustc_hash::FxHashMap;

use super::diff;
use super::diff::Side;
use super::pairs::Comparison;
use crate::diagnostics::{Diff, QueryReport, Verdict};
use crate::query::sql;
use crate::query::sql::Style;
use crate::query::xpath::{Query, Refused};
use crate::types::SqlType;
use crate::view::{Node, Value, View};

pub struct Judge<'a> {
    views: [&'a View; 2],
    comparison: &'a Comparison<'a>,
    /// For a node of either view, the SQL type that its partner in the other gives their column.
    types: OnceCell<FxHashMap<*const Value, &'a SqlType>>,
}

pub struct Judgement<'a> {
    /// Never `Retyped`: a retyping that reaches a query's SQL makes that query different.
    pub verdict: Verdict,
    pub diff: Diff,
    /// Under the old view and under the new.
    pub refusals: [Option<Refused>; 2],
    /// The nodes of the old view that the query reads, if it is answered.
    pub touched: Vec<&'a Node>,
    /// A measure of the work done.
    pub cost: usize,
}

impl Judgement<'_> {
    pub fn report(self, query: &Query) -> QueryReport {
        let (xpath, namespaces) = (query.text.clone(), query.used_namespaces());
        QueryReport::new(xpath, query.origin, self.verdict, self.diff, namespaces)
    }
}

impl<'a> Judge<'a> {
    pub fn new(comparison: &'a Comparison<'a>) -> Self {
        Self {
            views: [comparison.old, comparison.new],
            comparison,
            types: OnceCell::new(),
        }
    }

    pub fn judge<'q>(&'q self, query: &'q Query) -> Judgement<'q> {
        let [old, new] = self.views.map(|view| sql::plan(view, query));
        let mut cost = old.cost + new.cost;
        if matches!((&old.statement, &new.statement), (Ok(a), Ok(b)) if a == b) {
            let (diff, refusals) = (Diff::default(), [None, None]);
            return Judgement {
                verdict: Verdict::Identical,
                diff,
                refusals,
                touched: old.touched,
                cost,
            };
        }
        let sides = [&old, &new].map(|plan| Side::of(&plan.statement));
        let verdict = match &sides {
            [Side::Refused(_), Side::Refused(_)] => Verdict::Refused,
            [Side::Refused(_), _] => Verdict::Added,
            [_, Side::Refused(_)] => Verdict::Different,
            [Side::Printed(_, a), Side::Printed(_, b)] if a == b => Verdict::Identical,
            _ if self.alike_in_normal_form(query) => Verdict::Equivalent,
            _ => Verdict::Different,
        };
        let diff = if matches!(verdict, Verdict::Identical | Verdict::Refused) {
            Diff::default()
        } else {
            diff::unified(&sides)
        };
        cost += sides.iter().map(Side::lines).sum::<usize>();
        let refusals = sides.map(Side::refusal);
        Judgement {
            verdict,
            diff,
            touched: if refusals[0].is_none() {
                old.touched
            } else {
                Vec::new()
            },
            refusals,
            cost,
        }
    }

    fn alike_in_normal_form(&self, query: &Query) -> bool {
        let types = self.types.get_or_init(|| {
            let values = self
                .comparison
                .pairs
                .iter()
                .filter_map(|pair| pair.old?.value.as_ref().zip(pair.new?.value.as_ref()));
            let partners = values
                .filter(|(old, new)| old.column == new.column)
                .flat_map(|(a, b)| [(a, b), (b, a)]);
            partners
                .filter_map(|(own, other)| {
                    Some((std::ptr::from_ref(own), other.sql_type.as_ref()?))
                })
                .collect()
        });
        let lookup = |value: &Value| types.get(&std::ptr::from_ref(value)).copied().cloned();
        let [old, new] = self.views.map(|view| {
            sql::plan_normal(view, query, &lookup)
                .statement
                .ok()?
                .print(Style::Normal)
                .ok()
        });
        old.is_some() && old == new
    }
}
