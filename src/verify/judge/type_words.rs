//! Says what a change of type does to the data, and what to do.

use super::wording::Wording;
use crate::query::conversions::Conversions;
use crate::types::{Typing, XsdType};
use crate::verify::compare::{Change, Operands, Pair, Retyping};
use crate::verify::example::Mismatch;
use crate::view::Value;

fn values<'a>(pair: &Pair<'a>) -> Change<Option<&'a Value>> {
    Change::new(pair.old, pair.new).map(|node| node?.value.as_ref())
}

/// Adds the change of type to a message and to its identity.
fn because(mut wording: Wording, retyping: Retyping) -> Wording {
    let (names, absent, what) = match retyping {
        Retyping::Xml(types) => (types.map(|name| name.map(String::from)), "untyped", "it"),
        Retyping::Sql(types) => (
            types.map(|name| name.map(ToString::to_string)),
            "unknown",
            "its SQL type",
        ),
        Retyping::None => return wording,
    };
    let old = names.old.as_deref().unwrap_or(absent);
    let new = names.new.as_deref().unwrap_or(absent);
    wording.message += &format!(": {what} was {old} and is now {new}");
    wording.naming(names.old).naming(names.new)
}

fn remedy(pair: &Pair, retyping: Retyping) -> String {
    let old_type = values(pair).old.and_then(|value| value.xsd_type);
    let is_xsd = values(pair).new.is_some_and(|value| {
        value
            .type_name
            .as_ref()
            .is_none_or(|name| name.contains(':'))
    });
    match retyping {
        Retyping::Xml(Change { old: None, .. }) => "leave it without a type".into(),
        Retyping::Xml(Change { old: Some(old), .. }) => match old_type {
            Some(known) if is_xsd => format!("give it the type xsd:{}", known.name()),
            _ => format!("give it the type {old}"),
        },
        Retyping::Sql(Change { old: Some(old), .. }) => format!("give it sql:datatype=\"{old}\""),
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
    if prefix.differs() {
        let quoted = prefix.map(|prefix| (!prefix.is_empty()).then(|| format!("\"{prefix}\"")));
        let wording = Wording::changed(
            ["prefix-gained", "prefix-lost", "prefix"],
            node,
            "the prefix",
            quoted,
        );
        return because(wording, retyping)
            .undo("restore its prefix, on a type that takes one, such as xsd:ID");
    }
    let (case, effect) = match (typing.old, typing.new) {
        _ if !typing.differs() => (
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
    because(
        Wording::new(case, node, format!("{node} {effect}")),
        retyping,
    )
    .undo(remedy(pair, retyping))
}

pub fn comparison(
    node: &str,
    pair: &Pair,
    with: Operands,
    retyping: Retyping,
    mismatch: Option<&Mismatch>,
) -> Wording {
    let (case, operand) = match with {
        Operands { string: true, .. } => ("with-string", "a string"),
        Operands { number: true, .. } => ("with-number", "a number"),
        _ => ("with-node", "another node"),
    };
    let Some(mismatch) = mismatch else {
        let message =
            format!("a predicate that compares {node} with {operand} can match different rows");
        let wording = because(Wording::new(case, node, message), retyping);
        return noting_assumption(wording.undo(remedy(pair, retyping)), pair, with.string);
    };
    let name = pair.node();
    let effect = if mismatch.is_lost {
        "will stop matching"
    } else {
        "will start to match"
    };
    let message = format!(
        "[{name} {}] {effect} a row in which {node} is {}",
        mismatch.test(),
        mismatch.stored
    );
    let mut help = String::from("leave it untyped, as --types preserve does");
    if mismatch.is_quoted && mismatch.literal.parse::<f64>().is_ok() {
        help = format!(
            "write [{name} = {}] without quotes, or number($p) for a parameter; or {help}",
            mismatch.literal
        );
    }
    let wording = because(Wording::new(case, node, message), retyping);
    noting_assumption(wording.help(help), pair, mismatch.is_quoted)
}

/// No sample of Microsoft's compares a typed number with a string.
fn noting_assumption(mut wording: Wording, pair: &Pair, is_with_string: bool) -> Wording {
    let is_number =
        values(pair).map(|value| value.is_some_and(|value| value.typing == Typing::Number));
    if !is_with_string || !is_number.differs() {
        return wording;
    }
    wording.help += ". This is an assumption from Microsoft's tables";
    // The server test asks about an integer. A fraction has several spellings, such as 1.5 and
    // 1.50.
    let typed = if is_number.new { pair.new } else { pair.old };
    let xsd_type = typed.and_then(|node| node.value.as_ref()?.xsd_type);
    wording.is_assumed = xsd_type.is_some_and(|xsd_type| xsd_type.is_a(XsdType::Integer));
    if wording.is_assumed {
        wording.help += "; a server test can confirm it";
    }
    wording
}

pub fn type_name(node: &str, names: Change<Option<&str>>) -> Wording {
    let message = format!("{node} has a different type, but no query is affected");
    because(
        Wording::new("type-name", node, message),
        Retyping::Xml(names),
    )
    .help("if a validator or a typed xml column uses the schema, check that it still accepts your values")
}

pub fn index(node: &str, pair: &Pair, with: Operands) -> Wording {
    let Change {
        old: Some(old),
        new: Some(new),
    } = values(pair)
    else {
        return Wording::new(
            "index",
            node,
            format!("a predicate on {node} can no longer use an index"),
        );
    };
    let conversions = Conversions::of(new);
    let conversion = if with.string {
        conversions.text
    } else {
        conversions.number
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
    Wording::new("index", node, message)
        .naming([column])
        .help(help)
}

pub fn datatype(node: &str, pair: &Pair, datatype: &str, in_output: bool) -> Wording {
    let column = values(pair)
        .new
        .map(|value| value.column.to_string())
        .unwrap_or_default();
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
