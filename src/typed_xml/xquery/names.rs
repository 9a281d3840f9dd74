//! Prefixes, and the names of types in queries and in messages.

use std::collections::BTreeMap;

use super::atom::UNTYPED;
use crate::diagnostics::nearest;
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
        Self {
            schema,
            prefixes: predefined.into_iter().chain(given.clone()).collect(),
        }
    }

    /// The type of this name, or else a message and its help.
    pub fn find_type(&self, name: &Name) -> Result<TypeName, (String, String)> {
        let unsupported = |help: &str| {
            Err((
                format!("SQL Server's XQuery has no {}", self.name(name)),
                help.into(),
            ))
        };
        let found = match (name.namespace.as_str(), name.local.as_str()) {
            (ns::XSD, "NOTATION") => return unsupported("use xs:string"),
            (XDT | ns::XSD, "yearMonthDuration" | "dayTimeDuration") => {
                return unsupported("use xs:duration");
            }
            (ns::XSD, local @ ("untypedAtomic" | "anyAtomicType" | "untyped")) => {
                return unsupported(&format!("write xdt:{local}"));
            }
            (XDT, "untypedAtomic") => Some(TypeName::UntypedAtomic),
            (XDT, "anyAtomicType") => Some(TypeName::AnyAtomic),
            (XDT, "untyped") => Some(TypeName::Untyped),
            _ => self.schema.find_type(name).map(TypeName::Schema),
        };
        found.ok_or_else(|| {
            let builtin = XsdType::ALL
                .iter()
                .map(|known| Name::new(ns::XSD, known.name()));
            let known: Vec<Name> = self
                .schema
                .named_types
                .names()
                .cloned()
                .chain(builtin)
                .collect();
            let help = self.suggest(&name.local, &known);
            let help = help
                .unwrap_or_else(|| "name a built-in type, or one that the schema declares".into());
            (format!("there is no type {}", self.name(name)), help)
        })
    }

    /// Points to the known name that was probably meant.
    pub fn suggest(&self, local: &str, known: &[Name]) -> Option<String> {
        let near = nearest(local, known.iter().map(|name| name.local.as_str()))?;
        let name = known.iter().find(|name| name.local == near)?;
        Some(match self.prefix(&name.namespace) {
            None if !name.namespace.is_empty() => {
                format!(
                    "start the query with `declare namespace p=\"{}\";` and write p:{near}",
                    name.namespace
                )
            }
            _ => format!("did you mean {}?", self.name(name)),
        })
    }

    fn prefix(&self, namespace: &str) -> Option<&str> {
        self.prefixes
            .iter()
            .find(|(_, uri)| *uri == namespace)
            .map(|(prefix, _)| prefix.as_str())
    }

    /// A name as the query could write it, or else with its namespace in braces.
    pub fn name(&self, name: &Name) -> String {
        match self.prefix(&name.namespace) {
            Some("") => name.local.to_string(),
            Some(prefix) => format!("{prefix}:{}", name.local),
            None => name.to_string(),
        }
    }

    /// The name of a type, or of the nearest ancestor that has one.
    pub fn of_type(&self, of: Type) -> String {
        let name = self
            .schema
            .ancestry(of)
            .find_map(|ancestor| match ancestor {
                Type::Builtin(builtin) => Some(Name::new(ns::XSD, builtin.name())),
                Type::Defined(id) => self.schema.types[id.0].name.clone(),
            });
        self.name(&name.unwrap_or_default())
    }

    /// As [`Self::of_type`], for the type of an atomic value.
    pub fn of_atom(&self, of: Type) -> String {
        if of == UNTYPED {
            "xdt:untypedAtomic".into()
        } else {
            self.of_type(of)
        }
    }
}
