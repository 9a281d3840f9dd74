//! What a text in an updategram stands for: itself, NULL, a parameter, or a value that the server
//! generates.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::read::{Updategram, UpdategramNode};
use super::{Refused, Unbound};
use crate::diagnostics::rules;
use crate::options::Options;
use crate::shred::conversion::Writer;
use crate::shred::field::Field;
use crate::shred::row::{Origin, Row, Sent};

pub struct Names<'a> {
    request: &'a Updategram,
    arguments: &'a BTreeMap<String, String>,
    unbound: Unbound,
    /// What each name of a generated value stands for.
    generated: FxHashMap<&'a str, Sent<'a>>,
}

pub enum Meaning<'a> {
    /// Text that has yet to be converted.
    Text(&'a str),
    Ready(Sent<'a>),
    /// A parameter that has no value.
    Unbound(&'a str),
}

impl<'a> Names<'a> {
    pub fn new(request: &'a Updategram, options: &'a Options, unbound: Unbound) -> Self {
        let mut generated = FxHashMap::default();
        let mut pending: Vec<&UpdategramNode> = request.rows.iter().collect();
        while let Some(node) = pending.pop() {
            if let Some(name) = node.steering.at_identity.as_deref() {
                generated.entry(name).or_insert(Sent::Identity(name));
            }
            if let Some(name) = node.steering.guid.as_deref() {
                generated.insert(name, Sent::Guid(name));
            }
            pending.extend(&node.children);
        }
        Self {
            request,
            arguments: &options.params,
            unbound,
            generated,
        }
    }

    pub fn meaning<'t>(&'t self, text: &'t str) -> Meaning<'t> {
        if let Some(name) = text.strip_prefix('$')
            && let Some(default) = self.request.parameters.get(name)
        {
            return match self.arguments.get(name).or(default.as_ref()) {
                Some(value) if self.request.null_argument.as_deref() == Some(value) => {
                    Meaning::Ready(Sent::Null)
                }
                Some(value) => Meaning::Text(value),
                None => Meaning::Unbound(name),
            };
        }
        if self.request.null_value.as_deref() == Some(text) {
            Meaning::Ready(Sent::Null)
        } else if let Some(&value) = self.generated.get(text) {
            Meaning::Ready(value)
        } else {
            Meaning::Text(text)
        }
    }

    /// Gives the column of a node the value that its text stands for.
    pub fn store(
        &self,
        meaning: Meaning,
        written: &UpdategramNode,
        field: &Field,
        origin: Origin,
        row: &mut Row,
    ) -> Result<(), Refused> {
        let mut scratch = String::new();
        let value = match meaning {
            Meaning::Ready(value) => value,
            Meaning::Text(text) => field
                .convert(text, Writer::Updategram, &mut scratch)
                .ok_or_else(|| field.refusal(text, Writer::Updategram, written.span.locate()))?,
            Meaning::Unbound(name) if self.unbound == Unbound::Described => {
                scratch = field.describe_parameter(name);
                Sent::Text(&scratch)
            }
            Meaning::Unbound(name) => return Err(no_argument(written, name)),
        };
        row.set(field.column, value, origin);
        Ok(())
    }
}

pub fn no_argument(written: &UpdategramNode, name: &str) -> Refused {
    let message = format!("the parameter ${name} has no value");
    let help = format!("pass --param {name}=VALUE");
    let finding = rules::WRITE_REFUSED.at(&written.span, message, help);
    Box::new(finding.about([name]).case("no-argument"))
}
