//! A content model as a minimal automaton, and back as an unambiguous expression.
//!
//! The way back is from Brüggemann-Klein and Wood, "One-Unambiguous Regular Languages" (1998). It
//! finds an expression whenever one exists, and some languages have none.

use rustc_hash::FxHashMap;

use super::expression::{ANY_NUMBER, Expression, Symbol};
use super::positions::{END, Positions, Set, contains, members};
use crate::input::limits;

type Edge = (Symbol, usize);

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct State {
    accepting: bool,
    /// In the order of the alphabet.
    edges: Vec<Edge>,
}

/// A deterministic automaton that starts in state 0.
pub struct Automaton(Vec<State>);

impl Automaton {
    /// The automaton that an XDR validator runs. `None` if it is too large.
    ///
    /// In an open model, an element that does not fit is skipped if the content is complete
    /// without it.
    pub fn new(model: &Expression, extras: &[Symbol]) -> Option<Self> {
        let positions = Positions::new(model, |_| true)?;
        let mut alphabet = model.alphabet();
        alphabet.extend(extras.iter().filter(|extra| **extra == Symbol::Other));
        let mut sets = vec![positions.start];
        let mut states = Vec::new();
        while let Some(&set) = sets.get(states.len()) {
            let mut state = State {
                accepting: set & END != 0,
                edges: Vec::new(),
            };
            for &symbol in &alphabet {
                let mut next = 0;
                for position in members(set & !END) {
                    if positions.tracked[position].0 == symbol {
                        next |= positions.follow[position];
                    }
                }
                if next == 0 {
                    let is_passed_over = state.accepting && extras.contains(&symbol);
                    if !is_passed_over {
                        continue;
                    }
                    next = set;
                }
                let known = sets.iter().position(|known| *known == next);
                state.edges.push((symbol, known.unwrap_or(sets.len())));
                if known.is_none() {
                    sets.push(next);
                }
            }
            if sets.len() > Set::BITS as usize {
                return None;
            }
            states.push(state);
        }
        Some(Self(states).minimal())
    }

    /// Merges the states that no input tells apart, by Moore's refinement.
    fn minimal(self) -> Self {
        let mut classes = vec![0; self.0.len()];
        let mut count = 0;
        loop {
            let mut merged = Vec::new();
            let mut numbers = FxHashMap::default();
            let mut refined = Vec::with_capacity(classes.len());
            for state in &self.0 {
                let mut by_class = state.clone();
                for (_, to) in &mut by_class.edges {
                    *to = classes[*to];
                }
                let number = *numbers.entry(by_class.clone()).or_insert(merged.len());
                if number == merged.len() {
                    merged.push(by_class);
                }
                refined.push(number);
            }
            classes = refined;
            if merged.len() == count {
                return Self(merged);
            }
            count = merged.len();
        }
    }

    /// An unambiguous expression for the same language, if there is one of a readable size.
    pub fn expression(self) -> Option<Expression> {
        let mut steps = limits::REWRITE_STEPS;
        Orbits::new(self.0).language(0, &mut steps)
    }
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
        let mut reach: Vec<Set> = states
            .iter()
            .map(|state| state.edges.iter().fold(0, |set, (_, to)| set | 1 << to))
            .collect();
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
            let (within, edges) = self.states[at]
                .edges
                .iter()
                .partition(|(_, to)| contains(orbit, *to));
            let exits = State {
                accepting: self.states[at].accepting,
                edges,
            };
            let is_gate = exits != State::default();
            if is_gate && *way_out.get_or_insert_with(|| exits.clone()) != exits {
                return None;
            }
            inside[at] = State {
                accepting: is_gate,
                edges: within,
            };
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
        edges
            .iter()
            .map(|&(symbol, to)| {
                Some(Expression::sequence([
                    symbol.into(),
                    self.language(to, steps)?,
                ]))
            })
            .collect()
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
