//! Reads the attributes of declarations, noting each fault and carrying on. Both schema languages
//! need this.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use crate::database::{Ident, Relation};
use crate::diagnostics::{Finding, rules};
use crate::input::source::Span;
use crate::input::xml::{Attribute, Node, is_ncname, ns};

/// Collects the faults of a file.
pub struct Checker {
    pub findings: Vec<Finding>,
    /// The first misspelling of the namespace of annotations, and where it is used.
    pub misspelled_annotations: Option<(SmolStr, Span)>,
    /// The namespace of this dialect's annotations.
    annotations: &'static str,
    /// The namespaces met so far, and whether each is misspelled.
    misspelled: FxHashMap<SmolStr, bool>,
}

impl Checker {
    pub fn new(annotations: &'static str) -> Self {
        Self {
            findings: Vec::new(),
            misspelled_annotations: None,
            annotations,
            misspelled: FxHashMap::default(),
        }
    }

    pub fn report(&mut self, finding: Finding) {
        self.findings.push(finding);
    }

    /// An unprefixed attribute that must be there.
    pub fn required<'a>(&mut self, node: Node<'a>, name: &str) -> Option<Attribute<'a>> {
        let found = node.attribute("", name);
        if found.is_none() {
            let message = format!("<{}> has no {name} attribute", node.local());
            let help = format!("add {name}=\"...\"");
            let finding = rules::MISSING_ATTRIBUTE.at(&node.span(), message, help);
            self.report(finding.case("attribute").about([node.local(), name]));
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
            self.invalid(attribute, expected);
        }
        parsed
    }

    /// Reports that a value is not what was `expected`.
    pub fn invalid(&mut self, attribute: Attribute, expected: &str) {
        let name = attribute.written_name();
        let value = attribute.value().trim();
        let help = format!("write {expected}");
        let finding = |message| rules::INVALID_VALUE.at(&attribute.span(), message, help);
        if value.is_empty() {
            let finding = finding(format!("{name} is empty"));
            self.report(finding.case("empty").about([name]));
        } else {
            let finding = finding(format!("\"{value}\" is not a valid value for {name}"));
            self.report(finding.case("value").about([value, name]));
        }
    }

    /// One of a few words.
    pub fn word<T: Copy>(&mut self, attribute: Attribute, words: &[(&str, T)]) -> Option<T> {
        let value = attribute.value().trim();
        if let Some((_, meaning)) = words.iter().find(|(word, _)| *word == value) {
            return Some(*meaning);
        }
        let expected = words.iter().map(|(word, _)| word).join(", ");
        self.invalid(attribute, &format!("one of: {expected}"));
        None
    }

    pub fn flag(&mut self, attribute: Attribute) -> Option<bool> {
        let words = [("0", false), ("1", true), ("false", false), ("true", true)];
        self.word(attribute, &words)
    }

    /// The `name` that a declaration must have.
    pub fn name<'a>(&mut self, node: Node<'a>) -> Option<&'a str> {
        let attribute = self.required(node, "name")?;
        self.parse(attribute, "an XML name without a prefix", |name| {
            is_ncname(name).then_some(name)
        })
    }

    pub fn relation(&mut self, attribute: Attribute) -> Option<Relation> {
        let expected = "a table or view, such as Sales.Orders or [Order Details]";
        self.parse(attribute, expected, Relation::parse)
    }

    /// The table in an attribute that must be there.
    pub fn required_relation(&mut self, node: Node, name: &str) -> Option<Relation> {
        let attribute = self.required(node, name)?;
        self.relation(attribute)
    }

    pub fn column(&mut self, attribute: Attribute) -> Option<Ident> {
        let expected = "one column name, without its table";
        self.parse(attribute, expected, Ident::parse)
    }

    pub fn columns(&mut self, attribute: Attribute) -> Option<Vec<Ident>> {
        let expected = "column names without their table, separated by blanks";
        self.parse(attribute, expected, Ident::parse_list)
    }

    /// `sql:datatype`, as written.
    pub fn sql_type(&mut self, attribute: Attribute) -> Option<SmolStr> {
        self.parse(attribute, "a SQL Server type", |text| Some(text.into()))
    }

    /// The two keys of a relationship, which must pair up.
    pub fn key_pair(&mut self, node: Node, parent: &str, child: &str) -> Option<[Vec<Ident>; 2]> {
        let [parent_key, child_key] = [parent, child].map(|name| {
            let attribute = self.required(node, name)?;
            self.columns(attribute)
        });
        let keys = [parent_key?, child_key?];
        let [in_parent, in_child] = keys.each_ref().map(Vec::len);
        if in_parent == in_child {
            return Some(keys);
        }
        let message = format!("{parent} has {in_parent} columns but {child} has {in_child}");
        let help = "list the columns in pairs, by position";
        let finding = rules::INVALID_RELATIONSHIP.at(&node.span(), message, help);
        self.report(finding.case("key-count").about([in_parent, in_child]));
        None
    }

    /// Reports an attribute of a relationship, unless it is one of the `known` unprefixed ones.
    pub fn of_relationship(&mut self, attribute: Attribute, known: &[&str]) {
        if attribute.namespace().is_empty() && known.contains(&attribute.local()) {
            return;
        }
        let name = attribute.written_name();
        let message = format!("a relationship has no attribute {name}");
        let help = format!("use only {}", known.join(", "));
        let finding = rules::INVALID_RELATIONSHIP.at(&attribute.span(), message, help);
        self.report(finding.case("attribute").about([name]));
    }

    pub fn declared_twice(&mut self, second: Node, name: &str) {
        self.report(declared_twice(&second.span(), second.local(), name));
    }

    /// Reports an element that is not allowed in its place.
    pub fn misplaced(&mut self, node: Node, help: &str) {
        let parent = node.raw.parent_element();
        let parent = parent.map_or("", |parent| parent.tag_name().name());
        let message = format!("<{}> is not allowed inside <{parent}>", node.local());
        let finding = rules::MISPLACED_ELEMENT.at(&node.span(), message, help);
        self.report(finding.case("inside").about([node.local(), parent]));
    }

    /// Whether `uri`, used at `node`, is a misspelled namespace or that of the other dialect's
    /// annotations. Warns once for each.
    pub fn is_misspelled(&mut self, node: Node, uri: &str) -> bool {
        if let Some(known) = self.misspelled.get(uri) {
            return *known;
        }
        let meant = match uri {
            _ if uri == self.annotations => None,
            ns::XML_SQL | ns::MAPPING => Some(self.annotations),
            _ => ns::near_miss(uri),
        };
        self.misspelled.insert(uri.into(), meant.is_some());
        let Some(meant) = meant else { return false };
        if meant == self.annotations && self.misspelled_annotations.is_none() {
            self.misspelled_annotations = Some((uri.into(), node.span()));
        }
        let message =
            format!("everything in the namespace {uri} is ignored; you probably meant {meant}");
        let help = format!(
            "to make it take effect, bind the prefix to {meant}; that can change what queries return"
        );
        let finding = rules::NEAR_MISS_NAMESPACE.at(&node.span(), message, help);
        self.report(finding.case("ignored").about([uri]));
        true
    }
}

/// The error for a second declaration of one name.
pub fn declared_twice(span: &Span, kind: &str, name: &str) -> Finding {
    let message = format!("the {kind} {name} is declared twice");
    let finding = rules::DUPLICATE_DEFINITION.at(span, message, "remove or rename one of them");
    finding.case("declared").about([name])
}

/// The note for an element that only its relationship gives a table.
pub fn end_of_join(span: &Span, name: &str, table: &Relation) -> Finding {
    let message = format!(
        "{name} has no sql:relation, so it is assumed to map {table}, where its relationship ends"
    );
    let help = format!("to be sure, give it sql:relation=\"{table}\"");
    let finding = rules::ASSUMPTION.at(span, message, help);
    finding.case("end-of-join").about([name]).about([table])
}
