//! Rewrites content models that XDR allows and XSD does not: ambiguous ones, and open ones.
//!
//! As little as possible is rewritten, so that most of a model still reads as its author wrote it.

mod automaton;
mod expression;
mod positions;
#[cfg(test)]
mod tests;

use std::ops::Range;

use automaton::unambiguous;
pub use expression::{Expression, Symbol, Term};
use positions::ambiguity;
use rustc_hash::FxHashSet;

use crate::schema::xdr::model::{ANY_NUMBER, ONCE};

/// A model that satisfies Unique Particle Attribution.
pub struct Rewritten {
    pub model: Expression,
    /// The part of the original that was replaced, if any.
    pub replaced: Option<Expression>,
    /// Whether it accepts just what the original does. If not, it accepts more.
    pub exact: bool,
}

impl Rewritten {
    pub fn as_written(model: Expression) -> Self {
        Self {
            model,
            replaced: None,
            exact: true,
        }
    }
}

fn is_ambiguous(model: &Expression) -> bool {
    ambiguity(model).is_some()
}

/// Rewrites a closed model.
pub fn closed(model: &Expression) -> Rewritten {
    let items = Items::of(model);
    let Some(rivals) = items.ambiguous() else {
        return Rewritten::as_written(model.clone());
    };
    let all = items.list.len();
    // A rewritten stretch may compete with what follows it, so ever wider ones are tried.
    let symbols: FxHashSet<_> = items.part(&rivals).leaves().into_iter().collect();
    let is_alike = |item: &Expression| item.leaves().iter().any(|leaf| symbols.contains(leaf));
    let last_alike = items.list.iter().rposition(is_alike);
    let mut stretches = vec![
        rivals.clone(),
        rivals.start..last_alike.map_or(all, |at| at + 1),
        rivals.start..all,
        0..all,
    ];
    stretches.dedup();
    let exact = |stretch: &Range<usize>| {
        let equal = unambiguous(&items.part(stretch), &[])?;
        Some(items.replace(stretch, equal, true))
    };
    let loose = |stretch: &Range<usize>| {
        let part = items.part(stretch);
        items.replace(stretch, outline(&part, part.alphabet()), false)
    };
    let exact_attempts = stretches.iter().filter_map(exact);
    let mut attempts = exact_attempts.chain(stretches.iter().map(loose));
    let found = attempts.find(|attempt| !is_ambiguous(&attempt.model));
    found.unwrap_or_else(|| loose(&(0..all)))
}

/// Rewrites an open model. Without `others`, the only extras are the elements of the part that is
/// replaced.
pub fn open(model: &Expression, others: bool) -> Rewritten {
    let items = Items::of(model);
    // Extras come only once the content is complete, so what appears before the last required item
    // is not affected.
    let required = items.list.iter().rposition(|item| !item.is_nullable());
    let mut stretch = required.unwrap_or(0)..items.list.len();
    if let Some(rivals) = items.ambiguous() {
        stretch.start = stretch.start.min(rivals.start);
    }
    let part = items.part(&stretch);
    let mut extras = part.alphabet();
    if others {
        extras.push(Symbol::Other);
    }
    if stays_complete(&part) {
        return items.replace(&stretch, outline(&part, extras), true);
    }
    match unambiguous(&part, &extras) {
        Some(exact) => items.replace(&stretch, exact, true),
        None => items.replace(&stretch, outline(&part, extras), false),
    }
}

/// Whether the content is complete after each element that fits.
fn stays_complete(model: &Expression) -> bool {
    let parts = model.parts();
    let needs_more = matches!(model.term, Term::Sequence(_))
        && !parts.iter().skip(1).all(Expression::is_nullable);
    !needs_more && parts.iter().all(stays_complete)
}

/// A model that checks how `part` starts, and then takes `rest` in any order and number.
fn outline(part: &Expression, rest: Vec<Symbol>) -> Expression {
    let start = (!part.is_nullable()).then(|| Expression::one_of(part.openers()));
    let rest = (!rest.is_empty()).then(|| Expression::one_of(rest).widened(ANY_NUMBER));
    Expression::sequence(start.into_iter().chain(rest))
}

/// A model as the items of its outermost sequence.
struct Items<'m> {
    model: &'m Expression,
    list: &'m [Expression],
}

impl<'m> Items<'m> {
    fn of(model: &'m Expression) -> Self {
        let list = match &model.term {
            Term::Sequence(list) if model.occurs == ONCE => list,
            _ => std::slice::from_ref(model),
        };
        Self { model, list }
    }

    /// The items from the first to the last that take part in an ambiguity.
    fn ambiguous(&self) -> Option<Range<usize>> {
        let (first, last) = ambiguity(self.model)?;
        let mut owners = Vec::new();
        for (at, item) in self.list.iter().enumerate() {
            owners.extend(item.leaves().iter().map(|_| at));
        }
        Some(owners[first]..owners[last] + 1)
    }

    fn part(&self, stretch: &Range<usize>) -> Expression {
        Expression::group(Term::Sequence, self.list[stretch.clone()].to_vec())
    }

    fn replace(&self, stretch: &Range<usize>, new: Expression, exact: bool) -> Rewritten {
        let mut list = self.list.to_vec();
        list.splice(stretch.clone(), new.into_items());
        Rewritten {
            model: Expression::group(Term::Sequence, list),
            replaced: Some(self.part(stretch)),
            exact,
        }
    }
}
