//! Says what a change of type does to the data, and what to do.

use super::wording::{Wording, has, text};
use crate::query::conversions::{Coercion, Conversions};
use crate::types::{Typing, XsdType};
use crate::verify::compare::{Change, Pair, Retyping, differs};
use crate::verify::example::Mismatch;
use crate::view::Value;

impl Wording {
    /// Adds the change of type to the message and to the identity.
    fn because(mut self, retyping: Retyping) -> Self {
        let (names, absent, what) = match retyping {
            Retyping::Xml(types) => (types.map(|it| it.map(String::from)), "untyped", "it"),
            Retyping::Sql(types) => (
                types.map(|it| it.map(ToString::to_string)),
                "unknown",
                "its SQL type",
            ),
            Retyping::None => return self,
        };
        let [old, new] = names.each_ref().map(|it| it.as_deref().unwrap_or(absent));
        self.message += &format!(": {what} was {old} and is now {new}");
        self.naming(names.into_iter().flatten())
    }
}

fn remedy(pair: &Pair, retyping: Retyping) -> String {
    let [old, new] = pair.values();
    let is_xsd = new.is_some_and(|new| new.type_name.as_ref().is_none_or(|it| it.contains(':')));
    match retyping {
        Retyping::Xml([None, _]) => "leave it without a type".into(),
        Retyping::Xml([Some(name), _]) => match old.and_then(|old| old.xsd_type) {
            Some(known) if is_xsd => format!("give it the type xsd:{}", known.name()),
            _ => format!("give it the type {name}"),
        },
        Retyping::Sql([Some(old), _]) => format!("give it sql:datatype=\"{old}\""),
        Retyping::Sql(_) => "remove its sql:datatype".into(),
        Retyping::None => "restore its prefix".into(),
    }
}

pub fn output(
    node: &str,
    pair: &Pair,
    typing: Change<Typing>,
    prefix: Change<&str>,
    retyping: Retyping,
) -> Wording {
    if differs(&prefix) {
        let [old, new] = &prefix.map(|it| text((!it.is_empty()).then(|| format!("\"{it}\""))));
        return Wording::saying("prefix", node, &has("the prefix", [old, new]))
            .changing([old, new], ["prefix-gained", "prefix-lost"])
            .because(retyping)
            .undo("restore its prefix, on a type that takes one, such as xsd:ID");
    }
    let (case, effect) = match (typing[0], typing[1]) {
        (old, new) if old == new => (
            "output",
            "can be output differently, because sql:datatype decides whether it is converted",
        ),
        (_, Typing::Money) => ("to-money", "is now rounded to 4 places"),
        (_, Typing::Date) => ("to-date", "is now truncated to its date"),
        (_, Typing::Time) => ("to-time", "is now truncated to its time of day"),
        (_, Typing::Boolean) => ("to-boolean", "is now output as 0 or 1"),
        (_, Typing::Markup) => ("to-markup", "is now output as markup, not as text"),
        (Typing::TokenList, _) => ("from-list", "is no longer output as a list"),
        (_, Typing::TokenList) => ("to-list", "is now output as a list"),
        (Typing::Money, _) => ("from-money", "is no longer rounded to 4 places"),
        (Typing::Date, _) => ("from-date", "is no longer truncated to its date"),
        (Typing::Time, _) => ("from-time", "is no longer truncated to its time of day"),
        (Typing::Boolean, _) => ("from-boolean", "is no longer output as 0 or 1"),
        (Typing::Markup, _) => ("from-markup", "is now output as text, not as markup"),
        (_, Typing::Token) => (
            "to-text",
            "is now converted to text by the server, which reformats a float and truncates at 4,000 characters",
        ),
        _ => (
            "from-text",
            "is no longer converted to text by the server, which reformats a float and truncates at 4,000 characters",
        ),
    };
    let wording = Wording::saying(case, node, effect).because(retyping);
    wording.undo(remedy(pair, retyping))
}

pub fn comparison(
    node: &str,
    pair: &Pair,
    with: Coercion,
    retyping: Retyping,
    mismatch: Option<&Mismatch>,
) -> Wording {
    let (case, operand) = match with {
        Coercion::Text => ("with-string", "a string"),
        Coercion::Number => ("with-number", "a number"),
        Coercion::Paired => ("with-node", "another node"),
    };
    let Some(mismatch) = mismatch else {
        let message =
            format!("a predicate that compares {node} with {operand} can match different rows");
        let wording = Wording::new(case, node, message).because(retyping);
        let wording = wording.undo(remedy(pair, retyping));
        return noting_assumption(wording, pair, with == Coercion::Text);
    };
    let name = pair.node();
    let effect = if mismatch.is_lost {
        "will stop matching"
    } else {
        "will start to match"
    };
    let test = mismatch.test();
    let stored = mismatch.stored.text;
    let message = format!("[{name} {test}] {effect} a row in which {node} is {stored}");
    let literal = &mismatch.literal;
    let mut help = String::from("leave it untyped, as --types preserve does");
    if mismatch.is_quoted && literal.parse::<f64>().is_ok() {
        help = format!(
            "write [{name} = {literal}] without quotes, or number($p) for a parameter; or {help}"
        );
    }
    let wording = Wording::new(case, node, message).because(retyping);
    noting_assumption(wording.help(help), pair, mismatch.is_quoted)
}

/// No sample of Microsoft's compares a typed number with a string.
fn noting_assumption(mut wording: Wording, pair: &Pair, is_with_string: bool) -> Wording {
    let is_concerned = |value: &&Value| is_with_string && value.typing == Typing::Number;
    let [old, new] = pair.values().map(|value| value.filter(is_concerned));
    let Some(number) = old.xor(new) else {
        return wording;
    };
    wording.help += ". This is an assumption from Microsoft's tables";
    // The server test asks about an integer. A fraction has several spellings, such as 1.5 and
    // 1.50.
    wording.is_assumed = number.xsd_type.is_some_and(|it| it.is_a(XsdType::Integer));
    if wording.is_assumed {
        wording.help += "; a server test can confirm it";
    }
    wording
}

pub fn type_name(node: &str, names: Change<Option<&str>>) -> Wording {
    Wording::saying("type-name", node, "has a different type, but no query is affected")
        .because(Retyping::Xml(names))
        .help("if a validator or a typed xml column uses the schema, check that it still accepts your values")
}

pub fn index(node: &str, pair: &Pair, with: Coercion) -> Wording {
    let [old, new] = pair.values().map(|it| it.expect("both nodes map a column"));
    let conversion = match with {
        Coercion::Text => Conversions::of(new).text,
        _ => Conversions::of(new).number,
    };
    let column = &new.column;
    let converted = conversion.unwrap_or_default().sql(column);
    let message = format!(
        "a predicate on {node} can no longer use an index on {column}, because it now reads {converted}"
    );
    let help = match &old.sql_type {
        Some(sql_type) => format!("keep its type, and sql:datatype=\"{sql_type}\""),
        None => "keep its type".into(),
    };
    let wording = Wording::new("index", node, message);
    wording.naming([column]).help(help)
}

pub fn datatype(node: &str, pair: &Pair, datatype: &str, in_output: bool) -> Wording {
    let column = text(pair.values()[1].map(|value| &value.column));
    let (case, what) = if in_output {
        ("in-output", "is output")
    } else {
        ("in-predicates", "is compared")
    };
    let message = format!(
        "{node} {what} as before only if its column {column} is of type {datatype}, which only the new schema's sql:datatype says"
    );
    Wording::new(case, node, message)
        .naming([datatype])
        .help("pass --catalog to check this, or remove the sql:datatype")
}
