use std::collections::BTreeSet;
use std::iter::Peekable;

use super::*;
use crate::schema::xdr::model::Occurs;

/// Reads the notation of a DTD, with one letter for each element.
fn parse(text: &str) -> Expression {
    fn take(chars: &mut Peekable<impl Iterator<Item = char>>) -> Expression {
        let term = match chars.next().unwrap() {
            '(' => {
                let mut parts = vec![take(chars)];
                let mut is_choice = false;
                while let Some(separator) = chars.next().filter(|c| *c != ')') {
                    is_choice = separator == '|';
                    parts.push(take(chars));
                }
                if is_choice {
                    Term::Choice(parts)
                } else {
                    Term::Sequence(parts)
                }
            }
            letter => Term::Symbol(Symbol::Element(letter as usize)),
        };
        let mark = chars.next_if(|c| "?*+".contains(*c)).unwrap_or('1');
        Expression::from(term).widened(Occurs {
            optional: "?*".contains(mark),
            repeated: "*+".contains(mark),
        })
    }
    take(&mut text.chars().filter(|c| *c != ' ').peekable())
}

fn show(model: &Expression) -> String {
    model.describe(&|symbol| match symbol {
        Symbol::Element(letter) => char::from(letter as u8).into(),
        Symbol::Other | Symbol::Any => "_".into(),
    })
}

#[test]
fn ambiguous_models_are_rewritten_where_they_are_ambiguous() {
    for (model, expected, exact) in [
        ("(a, b?, c*, a)", "(a, b?, c*, a)", true),
        ("(x?, a?, a, y*)", "(x?, a, a?, y*)", true),
        ("((a, b) | (a, c))", "(a, (b | c))", true),
        ("(a | a)*", "a*", true),
        ("(a*, a)", "a+", true),
        ("((a, b)*, a)", "(a, (b, a)*)", true),
        // The standard example of a language with no unambiguous expression.
        ("(x, (a | b)*, a, (a | b), y)", "(x, (a | b)+, y)", false),
    ] {
        let rewritten = closed(&parse(model));
        assert_eq!(show(&rewritten.model), expected);
        assert_eq!(rewritten.exact, exact, "{model}");
    }
}

#[test]
fn open_models_take_extras_only_when_complete() {
    for (model, expected) in [
        ("(a?, b)", "(a?, b, (b | _)*)"),
        ("(a | b)*", "(a | b | _)*"),
        (
            "(a, (b, c)?)",
            "(a, (a | c | _)*, (b, c, (a | b | c | _)*)?)",
        ),
        ("(a, b)*", "((a?, b) | _)*"),
    ] {
        assert_eq!(show(&open(&parse(model), true).model), expected);
    }
}

#[test]
fn a_model_past_the_limits_is_loosened() {
    let exploding = format!("((a | b)*, a{})", ", (a | b)".repeat(40));
    let long = format!("({}a)", "a?, ".repeat(5_000));
    for (model, expected) in [(exploding, "(a | b)+"), (long, "a+")] {
        let rewritten = closed(&parse(&model));
        assert_eq!(show(&rewritten.model), expected);
        assert!(!rewritten.exact);
    }
}

fn random_model(random: &mut fastrand::Rng, depth: usize) -> Expression {
    let term = match random.usize(..3) {
        kind if kind > 0 && depth > 0 => {
            let parts = (0..random.usize(1..4)).map(|_| random_model(random, depth - 1));
            match kind {
                1 => Term::Sequence(parts.collect()),
                _ => Term::Choice(parts.collect()),
            }
        }
        _ => Term::Symbol(Symbol::Element(random.u8(b'a'..=b'c').into())),
    };
    Expression::from(term).widened(Occurs {
        optional: random.usize(..4) == 0,
        repeated: random.usize(..4) == 0,
    })
}

/// Where a match that starts at one of `starts` can end. Past the word means that it wanted more.
/// Uses no automaton.
fn ends(model: &Expression, word: &[Symbol], starts: &BTreeSet<usize>) -> BTreeSet<usize> {
    let parts = || model.parts().iter();
    let once = |starts: &BTreeSet<usize>| match &model.term {
        Term::Symbol(symbol) => {
            let fits = |at: &&usize| word.get(**at).is_none_or(|next| next == symbol);
            let after = |at: &usize| (at + 1).min(word.len() + 1);
            starts.iter().filter(fits).map(after).collect()
        }
        Term::Sequence(_) => parts().fold(starts.clone(), |at, part| ends(part, word, &at)),
        Term::Choice(_) => parts().flat_map(|part| ends(part, word, starts)).collect(),
    };
    let mut found = once(starts);
    let mut known = 0;
    while model.occurs.repeated && found.len() > known {
        known = found.len();
        found.extend(once(&found));
    }
    if model.occurs.optional {
        found.extend(starts);
    }
    found
}

fn matches(model: &Expression, word: &[Symbol]) -> bool {
    ends(model, word, &[0].into()).contains(&word.len())
}

fn matches_openly(model: &Expression, word: &[Symbol]) -> bool {
    let mut kept = Vec::new();
    for symbol in word {
        let longer = [&kept[..], &[*symbol]].concat();
        if ends(model, &longer, &[0].into()).last() >= Some(&longer.len()) {
            kept = longer;
        } else if !matches(model, &kept) {
            return false;
        }
    }
    matches(model, &kept)
}

#[test]
fn a_rewritten_model_is_unambiguous_and_judges_alike() {
    let mut random = fastrand::Rng::with_seed(6);
    let mut rewritten_exactly = 0;
    let mut loosened = 0;
    for round in 0..600 {
        let model = random_model(&mut random, 3);
        let is_open = round % 2 == 0;
        let (new, last_letter) = if is_open {
            (open(&model, true), b'd')
        } else {
            (closed(&model), b'c')
        };
        let accepts = if is_open { matches_openly } else { matches };
        let change = format!("{} became {}", show(&model), show(&new.model));
        assert!(!is_ambiguous(&new.model), "{change}");
        let spelled_out = spell_out(&new);
        for _ in 0..25 {
            let word: Vec<_> = (0..random.usize(..6))
                .map(|_| Symbol::Element(random.u8(b'a'..=last_letter).into()))
                .collect();
            let before = accepts(&model, &word);
            let after = matches(&spelled_out, &word);
            let is_loosened = after && !new.exact;
            assert!(before == after || is_loosened, "{change} on {word:?}");
        }
        rewritten_exactly += usize::from(new.exact && new.replaced.is_some());
        loosened += usize::from(!new.exact);
    }
    assert!(
        loosened > 0 && rewritten_exactly > 5 * loosened,
        "{rewritten_exactly} exact, {loosened} loosened"
    );
}

/// Replaces [`Symbol::Other`] with the letters that it stands for.
fn spell_out(new: &Rewritten) -> Expression {
    let listed: Vec<_> = new.replaced.iter().flat_map(Expression::leaves).collect();
    let letters = (b'a'..=b'd').map(|letter| Symbol::Element(letter.into()));
    let others = letters.filter(|letter| !listed.contains(letter));
    let others: Vec<_> = others.map(Expression::from).collect();
    let mut model = new.model.clone();
    model.visit(&mut |part| {
        if part.term == Term::Symbol(Symbol::Other) {
            part.term = Term::Choice(others.clone());
        }
    });
    model
}
