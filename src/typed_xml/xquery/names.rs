//! Prefixes, and the names of types in queries and in messages.

use std::collections::BTreeMap;

use super::atom::{ANY_TYPE, UNTYPED};
use super::{Checked, refuse};
use crate::diagnostics::nearest;
use crate::input::source::Span;
use crate::input::xml::{Name, ns};
use crate::schema::xsd::Schema;
use crate::schema::xsd::model::Type;
use crate::types::XsdType;

/// SQL Server follows the XQuery draft of July 2004.
pub const XDT: &str = "http://www.w3.org/2004/07/xpath-datatypes";
pub const FUNCTIONS: &str = "http://www.w3.org/2004/07/xpath-functions";
const PREDEFINED: [(&str, &str); 6] = [
    ("", ""),
    ("xs", ns::XSD),
    ("xsi", ns::XSI),
    ("xml", ns::XML),
    ("xdt", XDT),
    ("fn", FUNCTIONS),
];

/// A type that a query can name: one of XSD's or the schema's, or one that XQuery adds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TypeName {
    Schema(Type),
    AnyAtomic,
    UntypedAtomic,
    /// The type of an element that no schema describes.
    Untyped,
}

pub struct Names<'s> {
    pub schema: &'s Schema,
    /// The empty prefix holds the default namespace of elements and types.
    pub prefixes: BTreeMap<String, String>,
}

impl<'s> Names<'s> {
    pub fn new(schema: &'s Schema, given: &BTreeMap<String, String>) -> Self {
        let predefined = PREDEFINED.map(|(prefix, uri)| (prefix.to_owned(), uri.to_owned()));
        let prefixes = predefined.into_iter().chain(given.clone()).collect();
        Self { schema, prefixes }
    }

    /// Expands a name of the query, which is at `span`.
    pub fn expand(&self, written: &str, span: &Span) -> Checked<Name> {
        let (prefix, local) = written.split_once(':').unwrap_or(("", written));
        if let Some(namespace) = self.prefixes.get(prefix) {
            return Ok(Name::new(namespace, local));
        }
        let help = match prefix {
            "xsd" => "in XQuery the built-in types have the prefix xs".into(),
            _ => format!("start the query with `declare namespace {prefix}=\"...\";`"),
        };
        refuse(span, format!("the prefix {prefix} is not declared"), help)
    }

    pub fn find_type(&self, name: &Name, span: &Span) -> Checked<TypeName> {
        let shown = self.name(name);
        let lacks = |help: &str| refuse(span, format!("SQL Server's XQuery has no {shown}"), help);
        match (name.namespace.as_str(), name.local.as_str()) {
            (ns::XSD, "NOTATION") => lacks("use xs:string"),
            (XDT | ns::XSD, "yearMonthDuration" | "dayTimeDuration") => lacks("use xs:duration"),
            (ns::XSD, "untypedAtomic" | "anyAtomicType" | "untyped") => {
                lacks(&format!("write xdt:{}", name.local))
            }
            (XDT, "untypedAtomic") => Ok(TypeName::UntypedAtomic),
            (XDT, "anyAtomicType") => Ok(TypeName::AnyAtomic),
            (XDT, "untyped") => Ok(TypeName::Untyped),
            _ => {
                if let Some(of) = self.schema.find_type(name) {
                    return Ok(TypeName::Schema(of));
                }
                let mut known: Vec<_> = self.schema.named_types.names().cloned().collect();
                known.extend(XsdType::ALL.iter().map(|of| Name::new(ns::XSD, of.name())));
                let general = "name a built-in type, or one that the schema declares";
                let help = self.suggest(&name.local, &known).unwrap_or(general.into());
                refuse(span, format!("there is no type {shown}"), help)
            }
        }
    }

    /// Points to the known name that was probably meant.
    pub fn suggest(&self, local: &str, known: &[Name]) -> Option<String> {
        let near = nearest(local, known.iter().map(|name| name.local.as_str()))?;
        let name = known.iter().find(|name| name.local == near)?;
        let uri = &name.namespace;
        Some(if self.prefix(uri).is_none() && !uri.is_empty() {
            format!("start the query with `declare namespace p=\"{uri}\";` and write p:{near}")
        } else {
            format!("did you mean {}?", self.name(name))
        })
    }

    fn prefix(&self, namespace: &str) -> Option<&str> {
        let (prefix, _) = self.prefixes.iter().find(|(_, uri)| *uri == namespace)?;
        Some(prefix)
    }

    /// A name as the query could write it, or else with its namespace in braces.
    pub fn name(&self, name: &Name) -> String {
        match self.prefix(&name.namespace) {
            Some("") => name.local.to_string(),
            Some(prefix) => format!("{prefix}:{}", name.local),
            None => name.to_string(),
        }
    }

    fn own_name(&self, of: Type) -> Option<Name> {
        match of {
            Type::Builtin(builtin) => Some(Name::new(ns::XSD, builtin.name())),
            Type::Defined(id) => self.schema.types[id.0].name.clone(),
        }
    }

    /// A query cannot name an anonymous type, so one counts as the type that it derives from.
    pub fn nearest_named(&self, of: Type) -> Type {
        let is_named = |ancestor: &Type| self.own_name(*ancestor).is_some();
        self.schema.ancestry(of).find(is_named).unwrap_or(ANY_TYPE)
    }

    pub fn of_type(&self, of: Type) -> String {
        self.name(&self.own_name(self.nearest_named(of)).unwrap_or_default())
    }

    /// As [`Self::of_type`], for the type of an atomic value.
    pub fn of_atom(&self, of: Type) -> String {
        match of {
            UNTYPED => "xdt:untypedAtomic".into(),
            _ => self.of_type(of),
        }
    }
}
