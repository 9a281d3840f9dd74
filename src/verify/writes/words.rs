//! A difference in writing, in words: what happens to the data, and what to do.

use super::Sides;
use super::difference::{Aspect, Difference, MappingChange, member};
use crate::shred::{self, Change, WriteConversion, Writer};
use crate::types::XsdType;
use crate::view::{Kind, Node};

const TRY_IT: &str =
    "Microsoft does not document what this does to the rows, so try it on a copy of the database";

/// The message and the help.
type Words = (String, String);

/// Unless there is an `only_writer`, the difference concerns both.
pub fn of(own: &Difference, only_writer: Option<Writer>, sides: &Sides) -> Words {
    let subject = Subject {
        aspect: own.difference,
        node: sides.pairs.label(own.pair),
        old: own.pair.node(),
        new: own.pair.new.unwrap_or(own.pair.node()),
        writer: match only_writer {
            Some(Writer::BulkLoad) => "bulk load",
            Some(Writer::Updategram) => "an updategram",
            None => "a bulk load or updategram",
        },
        is_conversion: sides.is_conversion(),
    };
    let Subject { node, writer, .. } = &subject;
    let Subject { old, new, .. } = subject;
    match subject.aspect {
        Aspect::Mapping(change) => (
            format!("{writer} writes different rows, because {node} {}", mapping(change)),
            "map it as the old schema does".into(),
        ),
        Aspect::Added => (
            format!("{writer} now writes {node}, which it used to skip or refuse"),
            "if your data has an element of that name, check it with --data: rows inside it may no longer be loaded".into(),
        ),
        Aspect::Undeclared(kind, name) => (
            format!("an updategram that has {} in {old} is now refused, because the schema no longer declares it", member(kind, name)),
            "declare it again, as unmapped".into(),
        ),
        Aspect::Reference => (
            format!("{writer} writes different rows for {node}, because it {}", reference(old, new)),
            "restore its old type".into(),
        ),
        Aspect::Inverse => (
            format!("{writer} inserts {node} and its parent in the opposite order, which a foreign key may not allow"),
            "set inverse on the same relationships as the old schema does".into(),
        ),
        Aspect::Conversion(_, change, conversions) => subject.conversion(change, conversions),
        Aspect::DatatypeGained { to, is_true, .. } => subject.datatype_gained(to, is_true),
        Aspect::Datatype => (
            format!("{writer} may treat {node} as a different type: sql:datatype {}", subject.change()),
            format!("{}, unless the column has changed too. SchemaGen creates columns from it", subject.restore("sql:datatype")),
        ),
        Aspect::Prefix => subject.prefix(),
        Aspect::Default | Aspect::DefaultAtMidnight | Aspect::UnsureDefault => subject.default(),
        Aspect::KeyFields | Aspect::Nillable | Aspect::Identity | Aspect::Guid => subject.in_updategram(),
    }
}

/// What a message is about.
struct Subject<'v> {
    aspect: Aspect<'v>,
    /// `Order/@Price`
    node: String,
    old: &'v Node,
    new: &'v Node,
    writer: &'static str,
    /// Whether the old schema is XDR and the new one XSD.
    is_conversion: bool,
}

impl Subject<'_> {
    /// `was "A" and is now "B"`
    fn change(&self) -> String {
        let setting = |node| self.aspect.setting(node).unwrap_or("not set".into());
        let [before, after] = [self.old, self.new].map(setting);
        format!("was {before} and is now {after}")
    }

    fn restore(&self, attribute: &str) -> String {
        match self.aspect.setting(self.old) {
            Some(value) => format!("restore {attribute}={value}"),
            None => format!("remove its {attribute}"),
        }
    }

    fn conversion(&self, change: Change, [from, to]: [WriteConversion; 2]) -> Words {
        let Self { node, writer, .. } = self;
        match change {
            Change::DateNeedsDatatype => (
                format!("{writer} may fail on the dates of {node}, because XSD needs a sql:datatype for them and XDR did not"),
                "add sql:datatype=\"datetime\" in the XSD. Bulk load then drops any time zone from these values".into(),
            ),
            Change::MoneyNeedsDatatype => (
                format!("an updategram may refuse an amount without $ for {node}, because XSD needs a sql:datatype for money and XDR did not"),
                "add sql:datatype=\"money\" in the XSD".into(),
            ),
            Change::Documented | Change::Undocumented => {
                let (verb, how) = conversion(to);
                let (old_verb, old_how) = conversion(from);
                let message = format!("{writer} now {verb}s {node} {how}; it used to {old_verb} it {old_how}");
                let mut help = if self.is_conversion {
                    conversion_help(self.old, to)
                } else {
                    let name = self.old.value.as_ref().and_then(|it| it.type_name.as_deref());
                    format!("declare it as before, with {}", types(name, self.old))
                };
                if change == Change::Undocumented {
                    help = format!("{help}. {TRY_IT}");
                }
                (message, help)
            }
        }
    }

    fn datatype_gained(&self, to: WriteConversion, is_true: bool) -> Words {
        let Self { node, writer, .. } = self;
        let (verb, how) = conversion(to);
        let help = if is_true {
            "no action is needed: this changes only values that the server used to refuse"
        } else {
            "check that the column has that type, or pass a --catalog that lists it. If the column holds text, remove the sql:datatype"
        };
        let message =
            format!("{writer} now {verb}s {node} {how}, because it now has a sql:datatype");
        (message, help.into())
    }

    fn prefix(&self) -> Words {
        let Self { node, writer, .. } = self;
        let message = format!(
            "{writer} may store a different value for {node}: the prefix that it removes {}",
            self.change()
        );
        let help = match self.aspect.setting(self.old) {
            Some(prefix) if self.is_conversion => format!(
                "if your data has the prefix, remove it from the data, or give it sql:prefix={prefix} in the XSD, which queries then output too. {TRY_IT}"
            ),
            _ => format!("check whether your data has the prefix. {TRY_IT}"),
        };
        (message, help)
    }

    fn default(&self) -> Words {
        let row = format!("a row that is inserted without {}", self.node);
        let change = self.change();
        let restore = self.restore("default");
        match self.aspect {
            Aspect::DefaultAtMidnight => (
                format!("{row} gets the same day with a time added, which xsd:dateTime requires: the default {change}"),
                "if the column holds dates, pass a --catalog that shows it. If it holds text, remove the node's type and restore the default".into(),
            ),
            Aspect::UnsureDefault => (
                format!("{row} may get a different value: it had {} and now has {}", default(self.old), default(self.new)),
                format!("declare it as before. {TRY_IT}"),
            ),
            _ => (
                format!("{row} gets a different value: the default {change}"),
                match forbids_default(self.old, self.new) {
                    Some(xsd) if self.is_conversion => format!(
                        "an xsd:{} cannot have the old default: remove its type and {restore}, or make that the column's default on the server",
                        xsd.name()
                    ),
                    _ => restore,
                },
            ),
        }
    }

    /// An annotation that only updategrams use.
    fn in_updategram(&self) -> Words {
        let node = &self.node;
        let change = self.change();
        let effect = match self.aspect {
            Aspect::KeyFields => format!(
                "matches the before and after images of {node} by different columns: sql:key-fields {change}"
            ),
            Aspect::Nillable if self.new.writes.nillable => {
                format!("now writes NULL for xsi:nil on {node}")
            }
            Aspect::Nillable => format!("no longer writes NULL for xsi:nil on {node}"),
            Aspect::Guid if shred::generates_guid(self.new) => {
                format!("now writes a new GUID for {node}, instead of the one that it is given")
            }
            Aspect::Guid => format!("no longer generates a GUID for {node}"),
            _ => format!("treats the identity value of {node} differently: sql:identity {change}"),
        };
        let help = match self.aspect {
            Aspect::KeyFields => self.restore("sql:key-fields") + ", or give each pair an updg:id",
            Aspect::Nillable if self.old.writes.nillable => "restore nillable=\"true\"".into(),
            Aspect::Nillable => "if this is not intended, remove its nillable".into(),
            Aspect::Guid => self.restore("sql:guid"),
            _ => self.restore("sql:identity"),
        };
        (format!("an updategram {effect}"), help)
    }
}

fn mapping(change: MappingChange) -> &'static str {
    match change {
        MappingChange::Lost => "is no longer mapped",
        MappingChange::Gained => "is now mapped",
        MappingChange::Refused => "is now refused",
        MappingChange::Table => "maps a different table",
        MappingChange::Relationship => "has a different relationship",
        MappingChange::Column => "maps a different column",
        MappingChange::Limit => "has a different sql:limit-field or sql:limit-value",
        MappingChange::Overflow => "has a different overflow column",
        MappingChange::Prefix => "has a different prefix",
    }
}

fn reference(old: &Node, new: &Node) -> &'static str {
    match [old, new].map(shred::is_reference) {
        [false, true] => "now only refers to rows, which bulk load does not insert",
        [true, false] => "no longer only refers to rows, so bulk load inserts them",
        _ if new.is_list() => "is now a list",
        _ => "is no longer a list",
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
        return "keep its sql:datatype if updategrams write it, because they need one in XSD; if only bulk load does, remove it from the XSD".into();
    }
    let name = match xsd {
        Some(xsd) => Some(format!("xsd:{}", xsd.name())),
        None if old.kind == Kind::Element => Some("xsd:string".into()),
        None => None,
    };
    let types = types(name.as_deref(), old);
    format!("convert with --types preserve, or declare it in the XSD with {types}")
}

fn types(xml_type: Option<&str>, node: &Node) -> String {
    let xml = xml_type.map_or("no type".into(), |name| format!("the type {name}"));
    match node.value.as_ref().and_then(|it| it.datatype.as_ref()) {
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
