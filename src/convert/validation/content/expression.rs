//! Content models as regular expressions over element types.

use rustc_hash::FxHashSet;

use crate::schema::xdr::model::Occurs;

pub const ONCE: Occurs = Occurs {
    optional: false,
    repeated: false,
};
pub const ANY_NUMBER: Occurs = Occurs {
    optional: true,
    repeated: true,
};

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
        self.occurs.optional
            || match &self.term {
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
        distinct(self.leaves())
    }

    /// The symbols that a match can start with.
    pub fn openers(&self) -> Vec<Symbol> {
        let parts = self.parts();
        let reached = match &self.term {
            Term::Symbol(symbol) => return vec![*symbol],
            Term::Sequence(_) => parts
                .iter()
                .position(|part| !part.is_nullable())
                .map_or(parts.len(), |at| at + 1),
            Term::Choice(_) => parts.len(),
        };
        distinct(parts[..reached].iter().flat_map(Self::openers).collect())
    }

    /// Allows what `occurs` allows as well.
    pub fn widened(self, occurs: Occurs) -> Self {
        let optional = self.occurs.optional || occurs.optional;
        Self {
            occurs: Occurs {
                optional,
                repeated: self.occurs.repeated || occurs.repeated,
            },
            ..self
        }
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
        for (ending, mut starts) in endings {
            let start = if starts.len() == 1 {
                starts.remove(0)
            } else {
                Self::choice(starts)
            };
            match Self::sequence([start, ending]) {
                Self {
                    term: Term::Choice(inner),
                    occurs: ONCE,
                    ..
                } => branches.extend(inner),
                branch => branches.push(branch),
            }
        }
        if branches.is_empty() {
            return Self::sequence([]);
        }
        Self::group(Term::Choice, branches).widened(Occurs {
            optional,
            repeated: false,
        })
    }

    /// The model in the notation of a DTD.
    pub fn describe(&self, name: &impl Fn(Symbol) -> String) -> String {
        let list = |separator| {
            self.parts()
                .iter()
                .map(|part| part.describe(name))
                .collect::<Vec<_>>()
                .join(separator)
        };
        let mark = match (self.occurs.optional, self.occurs.repeated) {
            (false, false) => "",
            (false, true) => "+",
            (true, false) => "?",
            (true, true) => "*",
        };
        match &self.term {
            Term::Symbol(symbol) => format!("{}{mark}", name(*symbol)),
            Term::Sequence(_) => format!("({}){mark}", list(", ")),
            Term::Choice(_) => format!("({}){mark}", list(" | ")),
        }
    }
}

fn distinct(mut symbols: Vec<Symbol>) -> Vec<Symbol> {
    let mut seen = FxHashSet::default();
    symbols.retain(|symbol| seen.insert(*symbol));
    symbols
}
