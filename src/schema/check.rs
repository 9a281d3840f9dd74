//! Reads the attributes of declarations, noting each fault and carrying on. Both schema languages need this.

use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use crate::database::{Ident, Relation};
use crate::diagnostics::{Finding, rules};
use crate::input::xml::{Attribute, Node, is_ncname, ns};

/// Collects the faults of a file.
#[derive(Default)]
pub struct Checker {
    pub findings: Vec<Finding>,
    /// The namespaces met so far, and whether each is misspelt.
    misspelt: FxHashMap<SmolStr, bool>,
}

impl Checker {
    pub fn report(&mut self, finding: Finding) {
        self.findings.push(finding);
    }

    /// An unprefixed attribute that must be there.
    pub fn required<'a>(&mut self, node: Node<'a>, name: &str) -> Option<Attribute<'a>> {
        let found = node.attribute("", name);
        if found.is_none() {
            let message = format!("<{}> has no {name} attribute", node.local());
            self.report(rules::MISSING_ATTRIBUTE.at(
                &node.span(),
                message,
                format!("add {name}=\"...\""),
            ));
        }
        found
    }

    /// Parses a value, or reports that it is not what was `expected`.
    pub fn parse<'a, T>(
        &mut self,
        attribute: Attribute<'a>,
        expected: &str,
        parse: impl FnOnce(&'a str) -> Option<T>,
    ) -> Option<T> {
        let value = attribute.value().trim();
        let parsed = if value.is_empty() { None } else { parse(value) };
        if parsed.is_none() {
            let name = attribute.written_name();
            let message = if value.is_empty() {
                format!("{name} is empty")
            } else {
                format!("\"{value}\" is not a value for {name}")
            };
            self.report(rules::INVALID_VALUE.at(
                &attribute.span(),
                message,
                format!("write {expected}"),
            ));
        }
        parsed
    }

    /// One of a few words.
    pub fn word<T: Copy>(&mut self, attribute: Attribute, words: &[(&str, T)]) -> Option<T> {
        let found = words
            .iter()
            .find(|(word, _)| *word == attribute.value().trim())
            .map(|(_, meaning)| *meaning);
        found.or_else(|| {
            let expected = words
                .iter()
                .map(|(word, _)| *word)
                .collect::<Vec<_>>()
                .join(", ");
            self.parse(attribute, &format!("one of: {expected}"), |_| None)
        })
    }

    pub fn flag(&mut self, attribute: Attribute) -> Option<bool> {
        self.word(
            attribute,
            &[("0", false), ("1", true), ("false", false), ("true", true)],
        )
    }

    /// The `name` that a declaration must have.
    pub fn name<'a>(&mut self, node: Node<'a>) -> Option<&'a str> {
        let attribute = self.required(node, "name")?;
        self.parse(attribute, "an XML name without a prefix", |name| {
            is_ncname(name).then_some(name)
        })
    }

    pub fn relation(&mut self, attribute: Attribute) -> Option<Relation> {
        self.parse(
            attribute,
            "a table or view, such as Sales.Orders or [Order Details]",
            Relation::parse,
        )
    }

    pub fn column(&mut self, attribute: Attribute) -> Option<Ident> {
        self.parse(
            attribute,
            "one column name, without its table",
            Ident::parse,
        )
    }

    pub fn columns(&mut self, attribute: Attribute) -> Option<Vec<Ident>> {
        self.parse(
            attribute,
            "column names without their table, separated by blanks",
            Ident::parse_list,
        )
    }

    /// The two keys of a relationship, which must pair up.
    pub fn key_pair(&mut self, node: Node, names: [&str; 2]) -> Option<(Vec<Ident>, Vec<Ident>)> {
        let [parent, child] =
            names.map(|name| self.required(node, name).and_then(|key| self.columns(key)));
        let (parent, child) = (parent?, child?);
        if parent.len() != child.len() {
            let message = format!(
                "{} has {} columns but {} has {}",
                names[0],
                parent.len(),
                names[1],
                child.len()
            );
            self.report(rules::INVALID_RELATIONSHIP.at(
                &node.span(),
                message,
                "list the columns in pairs, by position",
            ));
            return None;
        }
        Some((parent, child))
    }

    /// Whether `uri`, used at `node`, is a misspelt namespace or that of the `other` dialect's annotations. Warns
    /// once for each.
    pub fn is_misspelt(
        &mut self,
        node: Node,
        uri: &str,
        (other, own): (&str, &'static str),
    ) -> bool {
        if let Some(known) = self.misspelt.get(uri) {
            return *known;
        }
        let meant = (uri == other).then_some(own).or_else(|| ns::near_miss(uri));
        self.misspelt.insert(uri.into(), meant.is_some());
        let Some(meant) = meant else { return false };
        let message = format!(
            "what this schema says in the namespace {uri} is ignored; it probably means {meant}"
        );
        let help = format!(
            "to make it count, bind the prefix to {meant}; that can change what queries return"
        );
        self.report(rules::NEAR_MISS_NAMESPACE.at(&node.span(), message, help));
        true
    }
}
