//! The state of reading one `Schema` element, and the checks that all its parts need.

use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::file::{Exports, Link, Names, Referent};
use super::model::AttributeType;
use super::syntax::parts;
use crate::diagnostics::{nearest, rules};
use crate::input::source::Span;
use crate::input::xml::{Attribute, Name, Node, ns};
use crate::schema::check::Checker;
use crate::schema::files::{FileId, Unloaded};

/// Gives the file at a path with its exports, or says why not.
pub type Opener<'a> = &'a dyn Fn(&Path) -> Result<(FileId, Arc<Exports>), Unloaded>;

pub struct Reader<'a> {
    pub check: Checker,
    /// Drop references that do not resolve.
    pub repair: bool,
    pub open: Opener<'a>,
    /// The schema's `name`.
    pub name: Option<SmolStr>,
    /// The namespace of its elements. Empty for none.
    pub namespace: SmolStr,
    /// Whether this is the schema of an ADO rowset.
    pub rowset: bool,
    pub annotated: bool,
    pub element_names: Names,
    pub global_attributes: Names,
    pub attribute_types: Vec<AttributeType>,
    pub targets: Vec<Referent>,
    pub links: Vec<Link>,
    /// The position in `links` of each namespace.
    pub link_positions: FxHashMap<SmolStr, usize>,
    pub foreign_references: Vec<ForeignReference>,
}

/// A reference into a namespace that names no schema.
pub struct ForeignReference {
    pub name: Name,
    pub written: SmolStr,
    pub span: Span,
}

const TAGS: [&str; 7] = [
    "ElementType",
    "AttributeType",
    "element",
    "attribute",
    "group",
    "datatype",
    "description",
];

impl<'a> Reader<'a> {
    pub fn new(root: Node, repair: bool, open: Opener<'a>) -> Self {
        let mut in_scope = root.raw.namespaces();
        Self {
            check: Checker::new(ns::XML_SQL),
            repair,
            open,
            name: root.value("name").map(SmolStr::from),
            namespace: SmolStr::default(),
            rowset: in_scope.any(|declared| declared.uri() == ns::ROWSET),
            annotated: false,
            element_names: Names::default(),
            global_attributes: Names::default(),
            attribute_types: Vec::new(),
            targets: Vec::new(),
            links: Vec::new(),
            link_positions: FxHashMap::default(),
            foreign_references: Vec::new(),
        }
    }

    pub fn misplaced(&mut self, node: Node) {
        let help = match nearest(node.local(), TAGS) {
            Some("ElementType") if node.local() == "ElementType" => {
                "move it up to <Schema>, and refer to it here with <element type=\"...\"/>".into()
            }
            Some(near) if near != node.local() => format!("did you mean <{near}>?"),
            _ => "move or remove it".into(),
        };
        self.check.misplaced(node, &help);
    }

    /// Reports the children of `node` in XDR's namespace that have none of the `tags`.
    pub fn allow_only(&mut self, node: Node, tags: &[&str]) {
        for child in parts(node) {
            if !tags.contains(&child.local()) {
                self.misplaced(child);
            }
        }
    }

    /// Reports a breach of XDR's rules that has an evident meaning.
    pub fn lenient(&mut self, attribute: Attribute, reading: &str, help: &str) {
        let name = attribute.written_name();
        let value = attribute.value();
        let message = format!("XDR does not allow {name}=\"{value}\" here; {reading}");
        let finding = rules::LENIENT_READING.at(&attribute.span(), message, help);
        self.check
            .report(finding.case("xdr-attribute").about([name, value]));
    }

    /// The meaning of an attribute that takes one of a few words. Another letter case passes with a
    /// warning.
    pub fn keyword<T: Copy>(&mut self, node: Node, name: &str, words: &[(&str, T)]) -> Option<T> {
        let attribute = node.attribute("", name)?;
        let value = attribute.value().trim();
        for (word, meaning) in words {
            if *word != value && word.eq_ignore_ascii_case(value) {
                let reading = format!("it was read as {word}");
                self.lenient(attribute, &reading, &format!("write {word}"));
                return Some(*meaning);
            }
        }
        self.check.word(attribute, words)
    }
}
