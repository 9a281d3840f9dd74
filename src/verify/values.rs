//! How the columns of two paired nodes differ: in output, in comparisons, and in what is written to them.

use smol_str::SmolStr;

use super::aspects::{Difference, Shown, changed, or_else};
use crate::diagnostics::{Verdict, rules};
use crate::query::sql::{Coercion, Conversions};
use crate::types::{SqlType, TypeChange, Typing, change};
use crate::view::{Node, Value};

pub fn compare(
    old: &Node,
    new: &Node,
    seen: bool,
    label: &dyn Fn() -> String,
    found: &mut Vec<Difference>,
) {
    found.extend(writes(old, new, label));
    let (a, b) = match (&old.value, &new.value) {
        (Some(a), Some(b)) if a.column == b.column => (a, b),
        (None, None) => return,
        (a, b) => {
            let message = match [a, b].map(|value| value.as_ref().map(|value| &value.column)) {
                [Some(before), Some(after)] => {
                    format!("now maps the column {after}, not the column {before}")
                }
                [Some(before), None] => format!("no longer maps the column {before}"),
                [None, after] => format!("now maps the column {}", or_else(after, "")),
            };
            return found.push(Difference::harmful(
                Shown::Itself,
                format!("{} {message}", label()),
            ));
        }
    };
    let switches = [
        (a.cdata, b.cdata, "wrapped in CDATA"),
        (a.url, b.url, "output as a URL"),
    ];
    for (_, after, what) in switches
        .into_iter()
        .filter(|(before, after, _)| seen && before != after)
    {
        found.push(Difference::harmful(
            Shown::Itself,
            format!(
                "{} is {} {what}",
                label(),
                if after { "now" } else { "no longer" }
            ),
        ));
    }
    found.extend((a.column.as_str() != b.column.as_str()).then(Difference::harmless));
    if a.typing == b.typing
        && a.xsd_type
            .zip(b.xsd_type)
            .is_some_and(|(before, after)| before != after)
    {
        let message = format!(
            "{} has another type that converts alike{}",
            label(),
            retyping(a, b)
        );
        let help =
            "queries are not affected; a validator or a typed xml column may accept other values"
                .into();
        found.push(Difference::caution(
            &rules::TYPE_CHANGED,
            Shown::Never,
            message,
            help,
        ));
    }
    if (a.typing, &a.prefix, &a.sql_type) == (b.typing, &b.prefix, &b.sql_type) {
        return;
    }

    // The column is the same, so what either schema knows of its type holds for both.
    let b = &Value {
        column: a.column.clone(),
        ..b.clone()
    };
    let before = Conversions::normal(a, a.sql_type.as_ref().or(b.sql_type.as_ref()));
    let after = Conversions::normal(b, b.sql_type.as_ref().or(a.sql_type.as_ref()));
    let reshaped = old.is_list() != new.is_list()
        || (a.typing == Typing::Markup) != (b.typing == Typing::Markup);
    let comparison = [Coercion::Text, Coercion::Number, Coercion::Paired]
        .into_iter()
        .find(|how| before.differ(&after, *how));
    if seen && !(a.url && b.url) && (reshaped || before.output != after.output) {
        found.push(Difference::harmful(
            Shown::Itself,
            output_change(&label(), a, b) + &retyping(a, b),
        ));
    } else if let Some(how) = comparison {
        let verdict = if a.xsd_type.is_none() && b.xsd_type.is_some() {
            Verdict::Retyped
        } else {
            Verdict::Different
        };
        let message = format!(
            "{} {}{}",
            label(),
            comparison_change(&before, &after, how),
            retyping(a, b)
        );
        found.push(Difference::new(verdict, Shown::Comparing(how), message));
    }
    let (before, after) = (Conversions::of(a), Conversions::of(b));
    found.extend((before != after).then(Difference::harmless));
    found.extend(index_risk(a, &before, &after, label));
}

fn output_change(label: &str, old: &Value, new: &Value) -> String {
    let change: String = match (old.typing, new.typing) {
        _ if old.prefix != new.prefix && new.typing.takes_prefix() => {
            let [before, after] = [old, new]
                .map(|value| Some(format!("\"{}\"", value.prefix)).filter(|p| p.len() > 2));
            return changed(label, "the prefix", before, after);
        }
        (before, after) if before == after => "is converted otherwise for output".into(),
        (_, Typing::Money) => "is now rounded to 4 places, since it goes through money".into(),
        (_, Typing::Date) => "is now cut down to its date".into(),
        (_, Typing::Time) => "is now cut down to its time of day".into(),
        (_, Typing::Boolean) => "is now output as 0 or 1".into(),
        (_, Typing::Markup) => "is now output as markup, not as text".into(),
        (Typing::TokenList, _) => "is no longer output as a list".into(),
        (_, Typing::TokenList) => "is now output as a list".into(),
        (_, Typing::Token) => "is now converted to text for output".into(),
        (Typing::Money, _) => "is no longer rounded to 4 places by going through money".into(),
        (Typing::Date, _) => "is no longer cut down to its date".into(),
        (Typing::Time, _) => "is no longer cut down to its time of day".into(),
        (Typing::Boolean, _) => "is no longer output as 0 or 1".into(),
        (Typing::Markup, _) => "is now output as text, not as markup".into(),
        _ if !old.prefix.is_empty() => format!("loses its prefix \"{}\"", old.prefix),
        _ => "is converted otherwise for output".into(),
    };
    format!("{label} {change}")
}

fn comparison_change(before: &Conversions, after: &Conversions, how: Coercion) -> String {
    let (other, before, after) = match how {
        Coercion::Text => ("a string", &before.text, &after.text),
        Coercion::Number => ("a number", &before.number, &after.number),
        Coercion::Paired => {
            return format!(
                "is now compared with another node as {}",
                if after.numeric {
                    "a number"
                } else {
                    "a string"
                }
            );
        }
    };
    match (before, after) {
        (Some(before), Some(after)) => {
            format!("is now compared with {other} as {after}, not as {before}")
        }
        (_, None) => format!("can no longer be compared with {other}"),
        (None, _) => format!("can now be compared with {other}"),
    }
}

/// The change of type behind a difference, with what XQuery makes of it.
fn retyping(old: &Value, new: &Value) -> String {
    if old.xsd_type == new.xsd_type {
        let [before, after] = [old, new].map(|value| or_else(value.sql_type.as_ref(), "unknown"));
        return if before == after {
            String::new()
        } else {
            format!(": its SQL type was {before} and is now {after}")
        };
    }
    let [before, after] = [old, new].map(|value| or_else(value.type_name.as_ref(), "untyped"));
    let relation = match old
        .xsd_type
        .zip(new.xsd_type)
        .map(|(from, to)| change(from, to))
    {
        None => "",
        Some(TypeChange::Promotes) => " (the old type promotes to the new)",
        Some(TypeChange::Casts) => " (the old type casts to the new, but does not promote)",
        Some(TypeChange::Neither) => " (the old type neither promotes nor casts to the new)",
    };
    format!(": it was {before} and is now {after}{relation}")
}

fn index_risk(
    old: &Value,
    before: &Conversions,
    after: &Conversions,
    label: &dyn Fn() -> String,
) -> Option<Difference> {
    let bare = Some(old.column.to_string());
    let forms = [
        (Coercion::Text, &before.text, &after.text),
        (Coercion::Number, &before.number, &after.number),
    ];
    let (how, _, wrapped) = forms
        .into_iter()
        .find(|(_, before, after)| **before == bare && **after != bare)?;
    let message = format!(
        "a predicate on {} now reads {}, so an index on {} cannot be used",
        label(),
        wrapped.as_ref()?,
        old.column
    );
    let help = format!(
        "keep its type, and sql:datatype=\"{}\"",
        or_else(old.sql_type.as_ref(), "...")
    );
    Some(Difference::caution(
        &rules::INDEX_RISK,
        Shown::Comparing(how),
        message,
        help,
    ))
}

fn writes(old: &Node, new: &Node, label: &dyn Fn() -> String) -> Vec<Difference> {
    let (a, b) = (&old.writes, &new.writes);
    let datatype = |node: &Node| node.value.as_ref()?.datatype.clone();
    let (before, after) = (datatype(old), datatype(new));
    // A datatype that the new schema adds only says what the column is.
    let same_type = before.is_none()
        || before == after
        || before
            .as_deref()
            .and_then(SqlType::parse)
            .is_some_and(|known| Some(known) == after.as_deref().and_then(SqlType::parse));
    if a == b && same_type {
        return Vec::new();
    }
    let quoted = |value: &Option<SmolStr>| value.as_ref().map(|value| format!("\"{value}\""));
    let inverse = |inverse: bool| inverse.then(|| "inverse".to_owned());
    let settings = [
        ("the default value", quoted(&a.default), quoted(&b.default)),
        ("sql:identity", quoted(&a.identity), quoted(&b.identity)),
        ("sql:guid", quoted(&a.guid), quoted(&b.guid)),
        (
            "a relationship marked",
            inverse(a.inverse),
            inverse(b.inverse),
        ),
        (
            "sql:datatype",
            quoted(&before),
            quoted(if same_type { &before } else { &after }),
        ),
    ];
    let cautions = settings
        .into_iter()
        .filter(|(_, before, after)| before != after)
        .map(|(what, before, after)| {
            let message = changed(&label(), what, before, after);
            let help = "bulk load and updategrams may write something else; test them".into();
            Difference::caution(&rules::WRITE_BEHAVIOUR, Shown::Never, message, help)
        });
    cautions.collect()
}
