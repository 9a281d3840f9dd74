//! Which leaves of an expression may follow which: its Glushkov automaton.

use rustc_hash::FxHashMap;

use super::expression::{Expression, Symbol, Term};

/// A set of small numbers, a bit for each.
pub type Set = u128;
/// The member of a set of positions that stands for the end of the content.
pub const END: Set = 1 << (Set::BITS - 1);

pub fn contains(set: Set, member: usize) -> bool {
    set & (1 << member) != 0
}

pub fn members(set: Set) -> impl Iterator<Item = usize> {
    let rests = std::iter::successors(Some(set), |rest| Some(rest & rest.wrapping_sub(1)));
    rests
        .take_while(|rest| *rest != 0)
        .map(|rest| rest.trailing_zeros() as usize)
}

pub struct Positions {
    /// For each position, its symbol and its place among the leaves.
    pub tracked: Vec<(Symbol, usize)>,
    pub start: Set,
    /// For each leaf, the positions that may come next.
    pub follow: Vec<Set>,
}

impl Positions {
    /// Gives a position to each leaf whose symbol is `wanted`. `None` if a [`Set`] cannot hold
    /// them.
    pub fn new(model: &Expression, wanted: impl Fn(Symbol) -> bool) -> Option<Self> {
        let leaves = model.leaves();
        let tracked: Vec<_> = leaves
            .iter()
            .copied()
            .zip(0..)
            .filter(|(symbol, _)| wanted(*symbol))
            .collect();
        if tracked.len() >= Set::BITS as usize {
            return None;
        }
        let mut bits = vec![0; leaves.len()];
        for (position, (_, leaf)) in tracked.iter().enumerate() {
            bits[*leaf] = 1 << position;
        }
        let root = Summary::new(model, &mut bits.into_iter());
        let mut follow = Vec::with_capacity(leaves.len());
        root.spread(model, END, &mut follow);
        follow.reverse();
        Some(Self {
            tracked,
            start: root.then(END),
            follow,
        })
    }
}

/// How each part of an expression can start.
struct Summary {
    first: Set,
    nullable: bool,
    parts: Vec<Summary>,
}

impl Summary {
    fn new(model: &Expression, bits: &mut impl Iterator<Item = Set>) -> Self {
        let parts: Vec<_> = model
            .parts()
            .iter()
            .map(|part| Self::new(part, bits))
            .collect();
        let first = match model.term {
            Term::Symbol(_) => bits.next().unwrap_or(0),
            Term::Sequence(_) => parts.iter().rfold(0, |after, part| part.then(after)),
            Term::Choice(_) => parts.iter().fold(0, |set, part| set | part.first),
        };
        let matches_nothing = match model.term {
            Term::Symbol(_) => false,
            Term::Sequence(_) => parts.iter().all(|part| part.nullable),
            Term::Choice(_) => parts.iter().any(|part| part.nullable),
        };
        Self {
            first,
            nullable: matches_nothing || model.occurs.optional,
            parts,
        }
    }

    /// What may come first when `after` follows this part.
    fn then(&self, after: Set) -> Set {
        self.first | if self.nullable { after } else { 0 }
    }

    /// Records what may follow each leaf, from the last leaf to the first.
    fn spread(&self, model: &Expression, after: Set, follow: &mut Vec<Set>) {
        let mut after = after | if model.occurs.repeated { self.first } else { 0 };
        if let Term::Symbol(_) = model.term {
            follow.push(after);
        }
        for (summary, part) in self.parts.iter().zip(model.parts()).rev() {
            summary.spread(part, after, follow);
            if let Term::Sequence(_) = model.term {
                after = summary.then(after);
            }
        }
    }
}

/// The first and last leaf that break Unique Particle Attribution, by competing with another for
/// one element.
///
/// Only a symbol that is written twice can compete. Where there are too many to check, all count.
pub fn ambiguity(model: &Expression) -> Option<(usize, usize)> {
    let leaves = model.leaves();
    let mut counts: FxHashMap<Symbol, usize> = FxHashMap::default();
    for symbol in &leaves {
        *counts.entry(*symbol).or_default() += 1;
    }
    if counts.len() == leaves.len() {
        return None;
    }
    let Some(Positions {
        tracked,
        start,
        follow,
    }) = Positions::new(model, |symbol| counts[&symbol] > 1)
    else {
        return Some((0, leaves.len() - 1));
    };
    let mut by_symbol: FxHashMap<Symbol, Set> = FxHashMap::default();
    for (position, (symbol, _)) in tracked.iter().enumerate() {
        *by_symbol.entry(*symbol).or_default() |= 1 << position;
    }
    let mut rivals = 0;
    for next in follow.iter().chain([&start]) {
        for alike in by_symbol.values() {
            if (next & alike).count_ones() > 1 {
                rivals |= next & alike;
            }
        }
    }
    let (_, first) = tracked[members(rivals).next()?];
    let (_, last) = tracked[members(rivals).last()?];
    Some((first, last))
}
