//! Content models as regular expressions over element types.

use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use crate::schema::xdr::model::{ANY_NUMBER, ONCE, Occurs};

/// What one child element may be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Symbol {
    /// An element of the type at this position in the schema.
    Element(usize),
    /// Any element that an open model admits, but for those that the rewritten part of the model
    /// lists.
    Other,
    /// Any element that an open model admits.
    Any,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Term {
    Symbol(Symbol),
    Sequence(Vec<Expression>),
    Choice(Vec<Expression>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Expression {
    pub term: Term,
    pub occurs: Occurs,
    /// The caller's number for the declaration that this stands for. A rewritten part has none.
    pub origin: Option<usize>,
}

impl From<Term> for Expression {
    fn from(term: Term) -> Self {
        Self {
            term,
            occurs: ONCE,
            origin: None,
        }
    }
}

impl From<Symbol> for Expression {
    fn from(symbol: Symbol) -> Self {
        Term::Symbol(symbol).into()
    }
}

impl Expression {
    pub fn parts(&self) -> &[Self] {
        match &self.term {
            Term::Symbol(_) => &[],
            Term::Sequence(parts) | Term::Choice(parts) => parts,
        }
    }

    /// Calls `action` on this expression and then on each within it, in the order written.
    pub fn visit(&mut self, action: &mut impl FnMut(&mut Self)) {
        action(self);
        if let Term::Sequence(parts) | Term::Choice(parts) = &mut self.term {
            for part in parts {
                part.visit(action);
            }
        }
    }

    /// Replaces each choice of all `listed` elements and [`Symbol::Other`] with [`Symbol::Any`].
    pub fn collapse(&mut self, listed: usize) {
        self.visit(&mut |part| {
            if let Term::Choice(branches) = &part.term
                && branches.len() == listed + 1
                && branches.iter().all(Self::is_single)
                && branches.contains(&Symbol::Other.into())
            {
                part.term = Term::Symbol(Symbol::Any);
            }
        });
    }

    /// Whether it matches no children at all.
    pub fn is_nullable(&self) -> bool {
        match &self.term {
            _ if self.occurs.optional => true,
            Term::Symbol(_) => false,
            Term::Sequence(parts) => parts.iter().all(Self::is_nullable),
            Term::Choice(parts) => parts.iter().any(Self::is_nullable),
        }
    }

    /// Whether it is one symbol that occurs once.
    pub fn is_single(&self) -> bool {
        self.parts().is_empty() && self.occurs == ONCE
    }

    pub fn size(&self) -> usize {
        1 + self.parts().iter().map(Self::size).sum::<usize>()
    }

    /// The symbols in the order written, with repeats.
    pub fn leaves(&self) -> Vec<Symbol> {
        match &self.term {
            Term::Symbol(symbol) => vec![*symbol],
            _ => self.parts().iter().flat_map(Self::leaves).collect(),
        }
    }

    /// The symbols in the order written, each once.
    pub fn alphabet(&self) -> Vec<Symbol> {
        let leaves = self.leaves().into_iter();
        leaves.unique_with_hasher(FxBuildHasher).collect()
    }

    /// The symbols that a match can start with.
    pub fn openers(&self) -> Vec<Symbol> {
        let mut openers = Vec::new();
        if let Term::Symbol(symbol) = self.term {
            openers.push(symbol);
        }
        for part in self.parts() {
            openers.extend(part.openers());
            if matches!(self.term, Term::Sequence(_)) && !part.is_nullable() {
                break;
            }
        }
        openers.into_iter().unique().collect()
    }

    /// Allows what `occurs` allows as well.
    pub fn widened(mut self, occurs: Occurs) -> Self {
        self.occurs.optional |= occurs.optional;
        self.occurs.repeated |= occurs.repeated;
        self
    }

    /// The parts that it contributes to a sequence around it.
    pub fn into_items(self) -> Vec<Self> {
        match self.term {
            Term::Sequence(items) if self.occurs == ONCE || items.is_empty() => items,
            _ => vec![self],
        }
    }

    pub fn one_of(symbols: Vec<Symbol>) -> Self {
        Self::group(Term::Choice, symbols.into_iter().map(Self::from).collect())
    }

    /// A group of the parts, or the part itself if there is just one.
    pub fn group(term: fn(Vec<Self>) -> Term, mut parts: Vec<Self>) -> Self {
        if parts.len() == 1 {
            parts.remove(0)
        } else {
            term(parts).into()
        }
    }

    /// A sequence, flattened, with `x, x*` written as `x+`.
    pub fn sequence(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut items: Vec<Self> = Vec::new();
        for mut item in parts.into_iter().flat_map(Self::into_items) {
            if item.occurs == ANY_NUMBER {
                let body = Self::from(item.term.clone()).into_items();
                if items.ends_with(&body) {
                    items.truncate(items.len() - body.len());
                    item.occurs.optional = false;
                }
            }
            items.push(item);
        }
        Self::group(Term::Sequence, items)
    }

    /// A choice, with `(x, z) | (y, z)` written as `(x | y), z`. A choice of nothing matches no
    /// children.
    pub fn choice(branches: impl IntoIterator<Item = Self>) -> Self {
        let mut endings: Vec<(Self, Vec<Self>)> = Vec::new();
        let mut optional = false;
        for branch in branches {
            let mut items = branch.into_items();
            let Some(last) = items.pop() else {
                optional = true;
                continue;
            };
            let start = Self::group(Term::Sequence, items);
            match endings.iter_mut().find(|(ending, _)| *ending == last) {
                Some((_, starts)) => starts.push(start),
                None => endings.push((last, vec![start])),
            }
        }
        let mut branches = Vec::new();
        for (ending, starts) in endings {
            let start = starts
                .into_iter()
                .exactly_one()
                .unwrap_or_else(Self::choice);
            let branch = Self::sequence([start, ending]);
            match branch.term {
                Term::Choice(inner) if branch.occurs == ONCE => branches.extend(inner),
                _ => branches.push(branch),
            }
        }
        if branches.is_empty() {
            return Self::sequence([]);
        }
        let mut choice = Self::group(Term::Choice, branches);
        choice.occurs.optional |= optional;
        choice
    }

    /// The model in the notation of a DTD.
    pub fn describe(&self, name: &impl Fn(Symbol) -> String) -> String {
        let mut parts = self.parts().iter().map(|part| part.describe(name));
        let mark = match (self.occurs.optional, self.occurs.repeated) {
            (false, false) => "",
            (false, true) => "+",
            (true, false) => "?",
            (true, true) => "*",
        };
        match &self.term {
            Term::Symbol(symbol) => format!("{}{mark}", name(*symbol)),
            Term::Sequence(_) => format!("({}){mark}", parts.join(", ")),
            Term::Choice(_) => format!("({}){mark}", parts.join(" | ")),
        }
    }
}
