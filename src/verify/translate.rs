//! Translates one query under two views, and compares the two statements.

use std::cell::OnceCell;

use rustc_hash::FxHashMap;

use super::compare::{Change, Pairs};
use super::diff;
use crate::diagnostics::{Diff, QueryReport, Verdict};
use crate::query::sql::{self, Plan, Style};
use crate::query::xpath::{Query, Refused};
use crate::types::SqlType;
use crate::view::Value;

/// A step searches all the children of an element. Passing this many costs as much as visiting one.
const SIBLINGS_PER_VISIT: usize = 8;

pub struct Translator<'a> {
    pub pairs: &'a Pairs<'a>,
    /// For a node of either view, the SQL type that its partner in the other gives their column.
    partners_types: OnceCell<FxHashMap<*const Value, &'a SqlType>>,
}

/// One query under the old view and under the new.
pub struct Translations<'a> {
    /// Never `Retyped`: a retyping that reaches a query's SQL makes that query different.
    pub verdict: Verdict,
    diff: Diff,
    pub plans: Change<Plan<'a>>,
    pub refusals: Change<Option<Refused>>,
    lines_printed: usize,
}

impl Translations<'_> {
    pub fn are_answered(&self) -> bool {
        self.refusals.iter().all(Option::is_none)
    }

    pub fn report(self, query: &Query) -> QueryReport {
        query.report(self.verdict, self.diff)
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

    /// Adds a measure of the work done to `spent`. `None` if either statement would cost more than
    /// `most`, as one through a dense recursion can.
    pub fn probe<'q>(
        &'q self,
        query: &'q Query,
        most: usize,
        spent: &mut usize,
    ) -> Option<Translations<'q>> {
        let views = self.pairs.views();
        let plans = views.map(|view| sql::plan_within(view, query, most));
        if plans.iter().any(|plan| plan.cost > most) {
            *spent += most;
            return None;
        }
        for (plan, view) in plans.iter().zip(views) {
            let searched = plan.touched.iter().map(|node| view.children(node).len());
            *spent += plan.cost + searched.sum::<usize>() / SIBLINGS_PER_VISIT;
        }
        let translations = self.compare(query, plans);
        *spent += translations.lines_printed + query.text.len() / 8;
        Some(translations)
    }

    fn compare<'q>(&'q self, query: &'q Query, plans: Change<Plan<'q>>) -> Translations<'q> {
        let [old, new] = &plans;
        let mut texts = [Ok(String::new()), Ok(String::new())];
        // Equal statements need not be printed.
        if !matches!((&old.statement, &new.statement), (Ok(old), Ok(new)) if old == new) {
            texts = [old, new].map(|plan| printed(plan, Style::Folded));
        }
        let verdict = match &texts {
            [Err(_), Err(_)] => Verdict::Refused,
            [Err(_), Ok(_)] => Verdict::Added,
            [Ok(old), Ok(new)] if old == new => Verdict::Identical,
            [Ok(_), Ok(_)] if self.is_alike_in_normal_form(query) => Verdict::Equivalent,
            [Ok(_), _] => Verdict::Different,
        };
        let diff = match verdict {
            Verdict::Identical | Verdict::Refused => Diff::default(),
            _ => diff::unified(diff_texts(old, &texts[0]), diff_texts(new, &texts[1])),
        };
        let count = |text: &String| memchr::memchr_iter(b'\n', text.as_bytes()).count();
        Translations {
            verdict,
            diff,
            plans,
            lines_printed: texts.iter().map(|it| it.as_ref().map_or(1, count)).sum(),
            refusals: texts.map(Result::err),
        }
    }

    fn is_alike_in_normal_form(&self, query: &Query) -> bool {
        let pairs = self.pairs;
        let types = self.partners_types.get_or_init(|| partners_types(pairs));
        let lookup = |value: &Value| types.get(&std::ptr::from_ref(value)).copied().cloned();
        let normal = |view| printed(&sql::plan_normal(view, query, &lookup), Style::Normal).ok();
        let [old, new] = pairs.views().map(normal);
        old.is_some() && old == new
    }
}

fn partners_types<'a>(pairs: &Pairs<'a>) -> FxHashMap<*const Value, &'a SqlType> {
    let mut types = FxHashMap::default();
    for pair in &pairs.all {
        if let [Some(old), Some(new)] = pair.values()
            && old.column == new.column
        {
            for (own, partner) in [(old, &new.sql_type), (new, &old.sql_type)] {
                types.extend(partner.as_ref().map(|it| (std::ptr::from_ref(own), it)));
            }
        }
    }
    types
}

fn printed(plan: &Plan, style: Style) -> Result<String, Refused> {
    let statement = plan.statement.as_ref().map_err(Refused::clone)?;
    statement.print(style)
}

/// The text to show, and the text to line up by. They have the same lines but for tag numbers.
fn diff_texts(plan: &Plan, folded: &Result<String, Refused>) -> (String, String) {
    match folded {
        Ok(text) => {
            let unnumbered = printed(plan, Style::Unnumbered);
            (text.clone(), unnumbered.unwrap_or_else(|_| text.clone()))
        }
        Err(refused) => {
            let text = format!("-- refused: {}", refused.message.replace(['\r', '\n'], " "));
            (text.clone(), text)
        }
    }
}
