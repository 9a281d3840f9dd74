//! The state of reading one `Schema` element, and the checks that all its parts need.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::model::AttributeType;
use super::syntax::{TAGS, parts};
use crate::diagnostics::{nearest, rules};
use crate::input::source::Span;
use crate::input::xml::{Attribute, Node, ns};
use crate::schema::check::Checker;
use crate::schema::files::{FileId, Files};

pub struct Reader<'a> {
    pub check: Checker,
    /// Drop references that do not resolve.
    pub repair: bool,
    pub files: &'a Files,
    /// The schema's `name`.
    pub name: Option<SmolStr>,
    /// The namespace of its elements. Empty for none.
    pub namespace: SmolStr,
    /// Whether this is the schema of an ADO rowset.
    pub rowset: bool,
    pub annotated: bool,
    pub own: Declarations,
    pub references: References,
    /// The position among the links of each namespace.
    pub link_positions: FxHashMap<SmolStr, usize>,
    pub foreign_references: Vec<ForeignReference>,
    /// The namespaces of those that no ElementType has taken yet.
    pub foreign_namespaces: BTreeSet<SmolStr>,
}

/// The position of each declaration, by name.
pub type Names = FxHashMap<SmolStr, usize>;

/// What a reference may name in a file. It is known without following a link, so files may link to
/// each other.
#[derive(Default)]
pub struct Declarations {
    pub elements: Names,
    pub global_attributes: Names,
    pub attribute_types: Vec<AttributeType>,
}

/// Until a schema is put together, the `target` of a reference is a position in `targets`.
#[derive(Default)]
pub struct References {
    pub targets: Vec<Referent>,
    pub links: Vec<Link>,
}

/// The declaration that a reference names.
#[derive(Clone, Copy)]
pub struct Referent {
    /// A position in [`References::links`]; `None` for the file itself.
    pub link: Option<usize>,
    /// Among that file's ElementTypes, or its AttributeTypes.
    pub position: usize,
}

/// An `x-schema:` namespace that a reference uses.
pub struct Link {
    pub uri: SmolStr,
    pub prefix: SmolStr,
    pub file: FileId,
    pub declarations: Arc<Declarations>,
}

/// A reference into a namespace that names no schema.
pub struct ForeignReference {
    pub namespace: SmolStr,
    pub written: SmolStr,
    pub span: Span,
}

impl<'a> Reader<'a> {
    pub fn new(root: Node, repair: bool, files: &'a Files) -> Self {
        let mut in_scope = root.raw.namespaces();
        Self {
            check: Checker::new(ns::XML_SQL),
            repair,
            files,
            name: root.value("name").map(SmolStr::from),
            namespace: SmolStr::default(),
            rowset: in_scope.any(|declared| declared.uri() == ns::ROWSET),
            annotated: false,
            own: Declarations::default(),
            references: References::default(),
            link_positions: FxHashMap::default(),
            foreign_references: Vec::new(),
            foreign_namespaces: BTreeSet::new(),
        }
    }

    pub fn misplaced(&mut self, node: Node) {
        let help = match nearest(node.local(), TAGS.map(|(tag, _)| tag)) {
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
