//! Rewrites content models that XDR allows and XSD does not: ambiguous ones, and open ones.
//!
//! As little as possible is rewritten, so that most of a model still reads as its author wrote it.

mod automaton;
mod expression;
mod positions;
#[cfg(test)]
mod tests;

use std::ops::Range;

use automaton::Automaton;
pub use expression::{ANY_NUMBER, Expression, ONCE, Symbol, Term};
use positions::ambiguity;
use rustc_hash::FxHashSet;

/// A model that satisfies Unique Particle Attribution.
pub struct Rewritten {
    pub model: Expression,
    /// The part of the original that was replaced, if any.
    pub replaced: Option<Expression>,
    /// Whether it accepts just what the original does. If not, it accepts more.
    pub exact: bool,
}

fn is_ambiguous(model: &Expression) -> bool {
    ambiguity(model).is_some()
}

/// Rewrites a closed model.
pub fn closed(model: &Expression) -> Rewritten {
    let items = Items::of(model);
    let Some(rivals) = items.ambiguous() else {
        return Rewritten {
            model: model.clone(),
            replaced: None,
            exact: true,
        };
    };
    let all = items.list.len();
    // A rewritten stretch may compete with what follows it, so ever wider ones are tried.
    let symbols: FxHashSet<_> = items.part(&rivals).leaves().into_iter().collect();
    let last_alike = items
        .list
        .iter()
        .rposition(|item| item.leaves().iter().any(|leaf| symbols.contains(leaf)));
    let mut stretches = vec![
        rivals.clone(),
        rivals.start..last_alike.map_or(all, |at| at + 1),
        rivals.start..all,
        0..all,
    ];
    stretches.dedup();
    let loose = |stretch: Range<usize>| {
        let part = items.part(&stretch);
        items.replace(stretch, outline(&part, part.alphabet()), false)
    };
    for stretch in &stretches {
        let automaton = Automaton::new(&items.part(stretch), &[]);
        if let Some(equal) = automaton.and_then(Automaton::expression) {
            let attempt = items.replace(stretch.clone(), equal, true);
            if !is_ambiguous(&attempt.model) {
                return attempt;
            }
        }
    }
    let mut attempts = stretches.into_iter().map(loose);
    attempts
        .find(|attempt| !is_ambiguous(&attempt.model))
        .unwrap_or_else(|| loose(0..all))
}

/// Rewrites an open model. Without `others`, the only extras are the elements of the part that is
/// replaced.
pub fn open(model: &Expression, others: bool) -> Rewritten {
    let items = Items::of(model);
    // Extras come only once the content is complete, so what appears before the last required item
    // is not affected.
    let required = items
        .list
        .iter()
        .rposition(|item| !item.is_nullable())
        .unwrap_or(0);
    let stretch = items
        .ambiguous()
        .map_or(required, |rivals| rivals.start.min(required))..items.list.len();
    let part = items.part(&stretch);
    let mut extras = part.alphabet();
    if others {
        extras.push(Symbol::Other);
    }
    if stays_complete(&part) {
        return items.replace(stretch, outline(&part, extras), true);
    }
    match Automaton::new(&part, &extras).and_then(Automaton::expression) {
        Some(exact) => items.replace(stretch, exact, true),
        None => items.replace(stretch, outline(&part, extras), false),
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
        match &model.term {
            Term::Sequence(list) if model.occurs == ONCE => Self { model, list },
            _ => Self {
                model,
                list: std::slice::from_ref(model),
            },
        }
    }

    /// The items from the first to the last that take part in an ambiguity.
    fn ambiguous(&self) -> Option<Range<usize>> {
        let (first, last) = ambiguity(self.model)?;
        let owners: Vec<_> = self
            .list
            .iter()
            .zip(0..)
            .flat_map(|(item, at)| vec![at; item.leaves().len()])
            .collect();
        Some(owners[first]..owners[last] + 1)
    }

    fn part(&self, stretch: &Range<usize>) -> Expression {
        match &self.list[stretch.clone()] {
            [only] => only.clone(),
            several => Term::Sequence(several.to_vec()).into(),
        }
    }

    fn replace(&self, stretch: Range<usize>, new: Expression, exact: bool) -> Rewritten {
        let replaced = Some(self.part(&stretch));
        let mut list = self.list.to_vec();
        list.splice(stretch, new.into_items());
        let model = Expression::group(Term::Sequence, list);
        Rewritten {
            model,
            replaced,
            exact,
        }
    }
}
