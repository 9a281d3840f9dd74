//! A difference in writing, in words: what happens to the data, and what to do.

use smol_str::SmolStr;

use super::compare::Comparison;
use super::difference::{Aspect, Difference, MappingChange};
use super::nodes::is_datatype_changed;
use crate::database::Ident;
use crate::shred::{self, Change, WriteConversion};
use crate::types::XsdType;
use crate::view::{Kind, Node};

const TRY_IT: &str =
    "Microsoft's pages do not say what this does to the rows, so try it on a copy of the database";

/// The message and the help. `others` more nodes share the cause, and `writers` says which of the
/// two it concerns.
pub fn of(
    comparison: &Comparison,
    difference: &Difference,
    others: usize,
    writers: [bool; 2],
) -> (String, String) {
    let pair = &comparison.pairs[difference.at];
    let label = comparison.label(difference.at);
    let old = pair.node();
    let new = pair.nodes[1].unwrap_or(old);
    let writer = match writers {
        [true, false] => "bulk load",
        [false, true] => "an updategram",
        _ => "a bulk load or updategram",
    };
    let [before, after] = [old, new].map(|node| setting(difference.aspect, node));
    let restore = |what: &str| match &before {
        Some(value) => format!("give it {what}={value} again"),
        None => format!("take {what} off it"),
    };
    let or_none = |value: &Option<String>| value.clone().unwrap_or_else(|| "none".into());
    let changed = format!("was {} and is now {}", or_none(&before), or_none(&after));

    let (message, help) = match difference.aspect {
        Aspect::Mapping(change) => (
            format!(
                "{writer} writes other rows, since {label} {}",
                mapping(change)
            ),
            "map it as the old schema does".into(),
        ),
        Aspect::Added => (
            format!("{writer} now writes {label}, which it passed over or refused"),
            "nothing to do, unless your data has that name. If it only wraps other rows there, those may no longer be loaded: check with --data".into(),
        ),
        Aspect::Undeclared(kind, name) => (
            format!(
                "an updategram that gives {}{} in {old} is now refused, since the schema no longer declares it",
                mark(kind),
                name.local
            ),
            "declare it again, as unmapped".into(),
        ),
        Aspect::Reference => (
            format!(
                "{writer} writes other rows for {label}, since it {}",
                reference(old, new)
            ),
            "give it its old type again".into(),
        ),
        Aspect::KeyFields => (
            format!(
                "an updategram pairs the before and after images of {label} by other columns: sql:key-fields {changed}"
            ),
            format!(
                "{}, or give each pair an updg:id",
                restore("sql:key-fields")
            ),
        ),
        Aspect::Conversion(_, Change::DateNeedsDatatype, _) => (
            format!(
                "{writer} may fail on the dates of {label}, since XSD needs a sql:datatype for them and XDR did not"
            ),
            "give it sql:datatype=\"datetime\" in the XSD".into(),
        ),
        Aspect::Conversion(_, Change::MoneyNeedsDatatype, _) => (
            format!(
                "an updategram may refuse an amount without $ for {label}, since XSD needs a sql:datatype for money and XDR did not"
            ),
            "give it sql:datatype=\"money\" in the XSD".into(),
        ),
        Aspect::Conversion(_, change, [from, to]) => {
            let (verb, how) = conversion(to);
            let (old_verb, old_how) = conversion(from);
            let mut help = if comparison.is_conversion {
                conversion_help(old, to)
            } else {
                format!("declare it as before, with {}", types(old))
            };
            if change != Change::Documented {
                help = format!("{help}. {TRY_IT}");
            }
            (
                format!("{writer} now {verb}s {label} {how}; it used to {old_verb} it {old_how}"),
                help,
            )
        }
        Aspect::DatatypeGained {
            conversion: to,
            is_true,
            ..
        } => {
            let (verb, how) = conversion(to);
            let help = if is_true {
                "nothing to do: the values that this changes were refused by the server"
            } else {
                "no --catalog lists the column: check that it has the new sql:datatype, and remove that if it holds text"
            };
            (
                format!("{writer} now {verb}s {label} {how}, since it gained a sql:datatype"),
                help.into(),
            )
        }
        Aspect::Datatype => (
            format!("{writer} may treat {label} as another type: sql:datatype {changed}"),
            format!(
                "{}, unless the column has changed too. SchemaGen creates columns from it",
                restore("sql:datatype")
            ),
        ),
        Aspect::Prefix => (
            format!("{writer} may store {label} otherwise: the prefix that is removed {changed}"),
            match &before {
                Some(prefix) if comparison.is_conversion => format!(
                    "if your data has the prefix, take it out of the data, or give it sql:prefix={prefix} in the XSD, which queries then output too. {TRY_IT}"
                ),
                _ => format!("check whether your data has the prefix. {TRY_IT}"),
            },
        ),
        Aspect::Default => (
            format!(
                "a row that is inserted without {label} gets another value: the default {changed}"
            ),
            match forbids_default(old, new) {
                Some(xsd) if comparison.is_conversion => format!(
                    "an xsd:{} cannot have the old default: remove its type and {}, or make that the column's default on the server",
                    xsd.name(),
                    restore("default")
                ),
                _ => restore("default"),
            },
        ),
        Aspect::DefaultAtMidnight => (
            format!(
                "a row that is inserted without {label} is sent the same day with a time, which xsd:dateTime needs: the default {changed}"
            ),
            "nothing to do if the column holds dates, which no --catalog shows; if it holds text, remove the node's type and restore the default".into(),
        ),
        Aspect::UnsureDefault => (
            format!(
                "a row that is inserted without {label} may get another value: it had {} and now has {}",
                default(old),
                default(new)
            ),
            format!("declare it as before. {TRY_IT}"),
        ),
        Aspect::Nillable if new.writes.nillable => (
            format!("an updategram now writes NULL for xsi:nil on {label}"),
            "take nillable off it, unless that is what you want".into(),
        ),
        Aspect::Nillable => (
            format!("an updategram no longer writes NULL for xsi:nil on {label}"),
            "give it nillable=\"true\" again".into(),
        ),
        Aspect::Identity => (
            format!(
                "an updategram treats the identity value of {label} otherwise: sql:identity {changed}"
            ),
            restore("sql:identity"),
        ),
        Aspect::Guid if shred::generates_guid(new) => (
            format!(
                "an updategram now writes a new GUID for {label}, in place of the one that it is given"
            ),
            "take sql:guid=\"generate\" off it".into(),
        ),
        Aspect::Guid => (
            format!("an updategram no longer generates a GUID for {label}"),
            "give it sql:guid=\"generate\" again".into(),
        ),
        Aspect::Inverse => (
            format!(
                "{writer} inserts {label} and its parent in the other order, which a foreign key may forbid"
            ),
            "mark the same relationships inverse as the old schema does".into(),
        ),
    };
    let nodes = if others == 1 { "node" } else { "nodes" };
    let message = match difference.aspect {
        _ if others == 0 => message,
        Aspect::Mapping(_) => {
            format!("{message}; the mapping of {others} more {nodes} changes rows too")
        }
        _ => format!("{message} (and {others} more {nodes})"),
    };
    (message, help)
}

/// The case and the names that identify a difference, however it is worded.
pub fn identity(comparison: &Comparison, difference: &Difference) -> (&'static str, Vec<String>) {
    let nodes = comparison.pairs[difference.at].nodes;
    let values = nodes.map(|node| node?.value.as_ref());
    let aspect = match (difference.aspect, values) {
        (Aspect::Conversion(..), [Some(old), Some(new)]) if is_datatype_changed(old, new) => {
            Aspect::Datatype
        }
        (aspect, _) => aspect,
    };
    let case = match aspect {
        Aspect::Mapping(_) => "mapping",
        Aspect::Added => "added",
        Aspect::Undeclared(..) => "undeclared",
        Aspect::Reference => "reference",
        Aspect::KeyFields => "key-fields",
        Aspect::Conversion(..) if aspect.is_of_dialects() => "needs-datatype",
        Aspect::Conversion(..) => "conversion",
        Aspect::DatatypeGained { .. } => "datatype-gained",
        Aspect::Datatype => "datatype",
        Aspect::Prefix => "prefix",
        Aspect::Default | Aspect::DefaultAtMidnight | Aspect::UnsureDefault => "default",
        Aspect::Nillable => "nillable",
        Aspect::Identity => "identity",
        Aspect::Guid => "guid",
        Aspect::Inverse => "inverse",
    };
    let mut names = vec![comparison.label(difference.at)];
    names.extend(nodes.into_iter().filter_map(|node| setting(aspect, node?)));
    if let Aspect::Undeclared(kind, name) = aspect {
        names.push(format!("{}{}", mark(kind), name.local));
    }
    (case, names)
}

/// What one schema says on the point, in quotes.
fn setting(aspect: Aspect, node: &Node) -> Option<String> {
    let writes = &node.writes;
    let text: SmolStr = match aspect {
        Aspect::Default | Aspect::DefaultAtMidnight => writes.default.clone()?,
        Aspect::UnsureDefault => writes.default.clone().or(writes.fixed.clone())?,
        Aspect::Identity => writes.identity.clone()?,
        Aspect::Guid => writes.guid.clone()?,
        Aspect::Datatype => node.value.as_ref()?.datatype.clone()?,
        Aspect::Conversion(..) => node.value.as_ref()?.type_name.clone()?,
        Aspect::Prefix if !writes.prefix.is_empty() => writes.prefix.clone(),
        Aspect::KeyFields if !node.keys.is_empty() => Ident::join(&node.keys, " ").into(),
        _ => return None,
    };
    Some(format!("\"{text}\""))
}

fn mark(kind: Kind) -> &'static str {
    if kind == Kind::Attribute { "@" } else { "" }
}

fn mapping(change: MappingChange) -> &'static str {
    match change {
        MappingChange::Lost => "is no longer mapped",
        MappingChange::Gained => "is now mapped",
        MappingChange::Refused => "is now refused",
        MappingChange::Table => "maps another table",
        MappingChange::Relationship => "has another relationship",
        MappingChange::Column => "maps another column",
        MappingChange::Limit => "has another sql:limit-field or sql:limit-value",
        MappingChange::Overflow => "has another overflow column",
        MappingChange::Prefix => "has another prefix",
    }
}

fn reference(old: &Node, new: &Node) -> &'static str {
    match (
        shred::is_reference(old),
        shred::is_reference(new),
        new.is_list(),
    ) {
        (false, true, _) => "now only refers to rows, which bulk load does not insert",
        (true, false, _) => "no longer just refers to rows, so bulk load inserts them",
        (_, _, true) => "is now a list",
        (_, _, false) => "is no longer a list",
    }
}

/// What a writer does with a value: the words before it, and those after it.
fn conversion(conversion: WriteConversion) -> (&'static str, &'static str) {
    match conversion {
        WriteConversion::None => ("send", "as it is"),
        WriteConversion::Date => ("convert", "to a date"),
        WriteConversion::Time => ("convert", "to a time"),
        WriteConversion::DateTime => ("convert", "to a date and time"),
        WriteConversion::Guid => ("send", "without the braces of a GUID"),
        WriteConversion::Hex => ("decode", "as hex"),
        WriteConversion::Base64 => ("decode", "as base64"),
        WriteConversion::Money => ("convert", "to money"),
        WriteConversion::Xml => ("store", "as markup"),
    }
}

/// The new node's type, if an XSD that gave it the old default would not compile.
fn forbids_default(old: &Node, new: &Node) -> Option<XsdType> {
    let default = old.writes.default.as_deref()?;
    let xsd = new.value.as_ref()?.xsd_type?;
    (xsd == XsdType::Id || !xsd.accepts(default)).then_some(xsd)
}

/// How an XSD, which now converts a value `to` something else, can treat it as the XDR's node did.
fn conversion_help(old: &Node, to: WriteConversion) -> String {
    let value = old.value.as_ref();
    let xsd = value.and_then(|value| value.xsd_type);
    let is_bare_date = matches!(xsd, Some(XsdType::Date | XsdType::Time | XsdType::DateTime))
        && value.is_some_and(|value| value.datatype.is_none());
    if is_bare_date && to.is_temporal() {
        return "keep its sql:datatype if updategrams write it, since they need one in XSD; if only bulk load does, remove it from the XSD".into();
    }
    let name = match xsd {
        Some(xsd) => Some(format!("xsd:{}", xsd.name())),
        None if old.kind == Kind::Element => Some("xsd:string".into()),
        None => None,
    };
    format!(
        "convert with --types preserve, or declare it in the XSD with {}",
        types_named(name.as_deref(), old)
    )
}

fn types(node: &Node) -> String {
    let value = node.value.as_ref();
    types_named(value.and_then(|value| value.type_name.as_deref()), node)
}

fn types_named(xml_type: Option<&str>, node: &Node) -> String {
    let value = node.value.as_ref();
    let xml = match xml_type {
        Some(name) => format!("the type {name}"),
        None => "no type".into(),
    };
    match value.and_then(|value| value.datatype.as_ref()) {
        Some(datatype) => format!("{xml} and sql:datatype=\"{datatype}\""),
        None => format!("{xml} and no sql:datatype"),
    }
}

fn default(node: &Node) -> String {
    match (&node.writes.default, &node.writes.fixed) {
        (Some(value), _) => format!("default=\"{value}\""),
        (None, Some(value)) => format!("fixed=\"{value}\""),
        (None, None) => "no default".into(),
    }
}
