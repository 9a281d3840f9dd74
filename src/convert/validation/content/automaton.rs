//! A content model as a minimal automaton, and back as an unambiguous expression.
//!
//! The way back is from Brüggemann-Klein and Wood, "One-Unambiguous Regular Languages" (1998). It
//! finds an expression whenever one exists, and some languages have none.

use super::expression::{Expression, Symbol};
use super::positions::{END, Positions, Set, contains, members};
use crate::input::limits;
use crate::schema::xdr::model::ANY_NUMBER;

type Edge = (Symbol, usize);

#[derive(Clone, Default, PartialEq)]
struct State {
    accepting: bool,
    /// In the order of the alphabet.
    edges: Vec<Edge>,
}

/// An unambiguous expression for what an XDR validator accepts by a model, if there is one of a
/// readable size. In an open model, one of the `extras` that does not fit is skipped if the content
/// is complete without it.
pub fn unambiguous(model: &Expression, extras: &[Symbol]) -> Option<Expression> {
    let states = minimal(&deterministic(model, extras)?);
    let mut steps = limits::REWRITE_STEPS;
    Orbits::new(states).language(0, &mut steps)
}

/// The automaton that the validator runs, which starts in state 0. `None` if it is too large.
fn deterministic(model: &Expression, extras: &[Symbol]) -> Option<Vec<State>> {
    let positions = Positions::new(model, |_| true)?;
    let mut alphabet = model.alphabet();
    alphabet.extend(extras.iter().filter(|extra| **extra == Symbol::Other));
    let mut sets = vec![positions.start];
    let mut states = Vec::new();
    while let Some(&set) = sets.get(states.len()) {
        let accepting = set & END != 0;
        let mut edges = Vec::new();
        for &symbol in &alphabet {
            let fitting = members(set & !END).filter(|at| positions.tracked[*at].0 == symbol);
            let next = match fitting.fold(0, |next, at| next | positions.follow[at]) {
                0 if accepting && extras.contains(&symbol) => set,
                0 => continue,
                next => next,
            };
            edges.push((symbol, number_of(next, &mut sets)));
        }
        if sets.len() > Set::BITS as usize {
            return None;
        }
        states.push(State { accepting, edges });
    }
    Some(states)
}

/// Merges the states that no input tells apart, by Moore's refinement.
fn minimal(states: &[State]) -> Vec<State> {
    let mut classes = vec![0; states.len()];
    loop {
        let mut merged = Vec::new();
        let mut refined = Vec::with_capacity(classes.len());
        for state in states {
            let mut by_class = state.clone();
            for (_, to) in &mut by_class.edges {
                *to = classes[*to];
            }
            refined.push(number_of(by_class, &mut merged));
        }
        if refined == classes {
            return merged;
        }
        classes = refined;
    }
}

/// The position of an item in a list, to which it is added if it is new.
fn number_of<T: PartialEq>(item: T, list: &mut Vec<T>) -> usize {
    list.iter().position(|it| *it == item).unwrap_or_else(|| {
        list.push(item);
        list.len() - 1
    })
}

/// An automaton seen as its orbits: the sets of states that can all reach each other.
struct Orbits {
    states: Vec<State>,
    /// For each state, those that one or more edges lead to.
    reach: Vec<Set>,
    known: Vec<Option<Expression>>,
}

impl Orbits {
    fn new(states: Vec<State>) -> Self {
        let targets = |state: &State| state.edges.iter().fold(0, |set, (_, to)| set | 1 << to);
        let mut reach: Vec<Set> = states.iter().map(targets).collect();
        for via in (0..states.len()).filter(|via| !states[*via].edges.is_empty()) {
            let onward = reach[via];
            for set in &mut reach {
                if contains(*set, via) {
                    *set |= onward;
                }
            }
        }
        Self {
            known: vec![None; states.len()],
            states,
            reach,
        }
    }

    /// The language from a state on: a stay in its orbit, then a way out.
    fn language(&mut self, start: usize, steps: &mut usize) -> Option<Expression> {
        if let Some(known) = &self.known[start] {
            return Some(known.clone());
        }
        *steps = steps.checked_sub(1)?;
        let returning =
            members(self.reach[start]).filter(|state| contains(self.reach[*state], start));
        let orbit = returning.fold(1 << start, |set: Set, state| set | 1 << state);

        // A gate is a state at which the orbit can be left. All must offer the same ways out.
        let mut inside = vec![State::default(); self.states.len()];
        let mut way_out = None;
        for at in members(orbit) {
            let mut exits = self.states[at].clone();
            let within = exits.edges.extract_if(.., |(_, to)| contains(orbit, *to));
            inside[at].edges = within.collect();
            let is_gate = exits != State::default();
            if is_gate && *way_out.get_or_insert_with(|| exits.clone()) != exits {
                return None;
            }
            inside[at].accepting = is_gate;
        }
        let stay = if inside[start].edges.is_empty() {
            None
        } else {
            Some(Self::round(inside, start, steps)?)
        };
        let way_out = way_out?;
        let mut exits = self.along(&way_out.edges, steps)?;
        if way_out.accepting {
            exits.push(Expression::sequence([]));
        }

        let whole = Expression::sequence(stay.into_iter().chain([Expression::choice(exits)]));
        self.known[start] = (whole.size() <= limits::REWRITE_PARTICLES).then_some(whole);
        self.known[start].clone()
    }

    fn along(&mut self, edges: &[Edge], steps: &mut usize) -> Option<Vec<Expression>> {
        let mut ways = Vec::new();
        for &(symbol, to) in edges {
            let rest = self.language(to, steps)?;
            ways.push(Expression::sequence([symbol.into(), rest]));
        }
        Some(ways)
    }

    /// The language of one orbit. The edges that all its gates share start another round.
    fn round(mut states: Vec<State>, start: usize, steps: &mut usize) -> Option<Expression> {
        let gates = || states.iter().filter(|state| state.accepting);
        let mut shared = gates().next()?.edges.clone();
        shared.retain(|edge| gates().all(|gate| gate.edges.contains(edge)));
        if shared.is_empty() {
            return None;
        }
        for gate in states.iter_mut().filter(|state| state.accepting) {
            gate.edges.retain(|edge| !shared.contains(edge));
        }
        let mut cut = Self::new(states);
        let again = Expression::choice(cut.along(&shared, steps)?).widened(ANY_NUMBER);
        Some(Expression::sequence([cut.language(start, steps)?, again]))
    }
}
