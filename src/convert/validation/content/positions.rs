//! Which leaves of an expression may follow which: its Glushkov automaton.

use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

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
        let numbered = leaves.iter().copied().zip(0..);
        let tracked: Vec<_> = numbered.filter(|(symbol, _)| wanted(*symbol)).collect();
        if tracked.len() >= Set::BITS as usize {
            return None;
        }
        let mut bits = vec![0; leaves.len()];
        for (position, (_, leaf)) in tracked.iter().enumerate() {
            bits[*leaf] = 1 << position;
        }
        let mut follow = Vec::with_capacity(leaves.len());
        let start = enter(model, &mut bits, &mut follow);
        follow.reverse();
        Some(Self {
            tracked,
            start,
            follow,
        })
    }
}

/// What may come next, once `after` follows the end in `set`.
fn then(set: Set, after: Set) -> Set {
    match set & END {
        0 => set,
        _ => (set & !END) | after,
    }
}

/// Returns how a part can start, and records what may follow each of its leaves, from the last to
/// the first. In both, [`END`] is the end of this part. `bits` has the position of each leaf.
fn enter(part: &Expression, bits: &mut Vec<Set>, follow: &mut Vec<Set>) -> Set {
    let first_own = follow.len();
    let backwards = part.parts().iter().rev();
    let start = match part.term {
        Term::Symbol(_) => {
            follow.push(END);
            bits.pop().unwrap_or(0)
        }
        Term::Choice(_) => backwards.fold(0, |start, branch| start | enter(branch, bits, follow)),
        Term::Sequence(_) => backwards.fold(END, |after, item| {
            let first_of_item = follow.len();
            let start = enter(item, bits, follow);
            for next in &mut follow[first_of_item..] {
                *next = then(*next, after);
            }
            then(start, after)
        }),
    };
    if part.occurs.repeated {
        for next in &mut follow[first_own..] {
            *next = then(*next, start | END);
        }
    }
    start | if part.occurs.optional { END } else { 0 }
}

/// The first and last leaf that break Unique Particle Attribution, by competing with another for
/// one element.
///
/// Only a symbol that is written twice can compete. Where there are too many to check, all count.
pub fn ambiguity(model: &Expression) -> Option<(usize, usize)> {
    let leaves = model.leaves();
    let counts = leaves.iter().counts_with_hasher(FxBuildHasher);
    if counts.len() == leaves.len() {
        return None;
    }
    let Some(positions) = Positions::new(model, |symbol| counts[&symbol] > 1) else {
        return Some((0, leaves.len() - 1));
    };
    let mut by_symbol: FxHashMap<Symbol, Set> = FxHashMap::default();
    for (position, (symbol, _)) in positions.tracked.iter().enumerate() {
        *by_symbol.entry(*symbol).or_default() |= 1 << position;
    }
    let mut rivals = 0;
    for next in positions.follow.iter().chain([&positions.start]) {
        for alike in by_symbol.values() {
            if (next & alike).count_ones() > 1 {
                rivals |= next & alike;
            }
        }
    }
    let (_, first) = positions.tracked[members(rivals).next()?];
    let (_, last) = positions.tracked[members(rivals).last()?];
    Some((first, last))
}
