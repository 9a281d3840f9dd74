//! What a text in an updategram stands for: itself, NULL, a parameter, or a value that the server
//! generates.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::Refused;
use super::read::{Updategram, UpdategramNode};
use crate::diagnostics::rules;
use crate::shred::row::Sent;

pub struct Names<'a> {
    request: &'a Updategram,
    arguments: &'a BTreeMap<String, String>,
    identities: FxHashSet<&'a str>,
    guids: FxHashSet<&'a str>,
}

pub enum Meaning<'a> {
    /// Text that has yet to be converted.
    Text(&'a str),
    Ready(Sent<'a>),
    /// A parameter that has no value.
    Unbound(&'a str),
}

impl<'a> Names<'a> {
    pub fn new(request: &'a Updategram, arguments: &'a BTreeMap<String, String>) -> Self {
        let mut identities = FxHashSet::default();
        let mut guids = FxHashSet::default();
        let mut pending: Vec<&UpdategramNode> = request.rows.iter().collect();
        while let Some(node) = pending.pop() {
            identities.extend(node.steering.at_identity.as_deref());
            guids.extend(node.steering.guid.as_deref());
            pending.extend(&node.children);
        }
        Self {
            request,
            arguments,
            identities,
            guids,
        }
    }

    pub fn meaning<'t>(&'t self, text: &'t str) -> Meaning<'t> {
        let header = &self.request.header;
        let wanted = text.strip_prefix('$');
        let parameter =
            wanted.and_then(|wanted| header.parameters.iter().find(|(name, _)| name == wanted));
        if let Some((name, default)) = parameter {
            return match self.arguments.get(name.as_str()).or(default.as_ref()) {
                Some(value) if header.null_value.as_deref() == Some(value) => {
                    Meaning::Ready(Sent::Null)
                }
                Some(value) => Meaning::Text(value),
                None => Meaning::Unbound(name),
            };
        }
        if self.request.null_value.as_deref() == Some(text) {
            Meaning::Ready(Sent::Null)
        } else if self.guids.contains(text) {
            Meaning::Ready(Sent::Guid(text))
        } else if self.identities.contains(text) {
            Meaning::Ready(Sent::Identity(text))
        } else {
            Meaning::Text(text)
        }
    }
}

pub fn no_argument(written: &UpdategramNode, name: &str) -> Refused {
    let finding = rules::WRITE_REFUSED.at(
        &written.span,
        format!("the parameter ${name} has no value"),
        format!("pass --param {name}=VALUE"),
    );
    Box::new(finding.about([name]).case("no-argument"))
}
