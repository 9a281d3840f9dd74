//! Reads one schema document and its top-level declarations, without the files that it names.

use std::path::{Path, PathBuf};

use smol_str::SmolStr;

use super::grammar;
use super::model::*;
use super::reader::{Reader, parts};
use crate::diagnostics::{Finding, rules};
use crate::input::paths;
use crate::input::source::Span;
use crate::input::xml::{Name, Node, ns};
use crate::schema::check::declared_twice;

/// One `xsd:schema` element. Its references are not checked yet.
pub struct SchemaDocument {
    pub schema: Schema,
    pub namespace: SmolStr,
    pub findings: Vec<Finding>,
}

/// Where a `schemaLocation` written in `file` points, if it is a relative path.
pub fn located(file: &Path, location: &str) -> Option<PathBuf> {
    paths::beside(file, &location.trim().replace("%20", " "))
}

/// The error for a `schemaLocation` that gives no schema.
pub fn unloadable(written: &str, span: &Span, cause: &str) -> Finding {
    let message = format!("{written} cannot be loaded: {cause}");
    let help = "put the file beside this one and name it by a relative path; nothing is fetched from a network";
    let finding = rules::UNRESOLVED_SCHEMA.at(span, message, help);
    finding.case("schema-location").about([written])
}

impl SchemaDocument {
    /// `included_into` is the namespace of the schema that includes this one, or else empty.
    pub fn read(root: Node, included_into: &str) -> Self {
        let mut reader = Reader::new(root, included_into);
        reader.schema.undocumented = grammar::check(root, &mut reader.check.findings);
        reader.named_relationships(root);
        for child in parts(root) {
            match child.local() {
                "include" | "import" => reader.check_link(child),
                "element" | "attribute" | "simpleType" | "complexType" | "group"
                | "attributeGroup" => reader.declaration(child),
                "notation" => {}
                "redefine" => {
                    let message = "xsd:redefine is not read";
                    let help = "write the redefined types out, and use xsd:include";
                    let finding = rules::MISPLACED_ELEMENT.at(&child.span(), message, help);
                    reader.check.report(finding.case("redefine"));
                }
                _ => reader.misplaced(child),
            }
        }
        let mut schema = reader.schema;
        schema.entry_count = schema.elements.names().len();
        schema.misspelled_annotations = reader.check.misspelled_annotations;
        Self {
            schema,
            namespace: reader.namespace,
            findings: reader.check.findings,
        }
    }
}

impl Reader {
    fn declaration(&mut self, node: Node) {
        let Some(local) = self.check.name(node) else {
            return;
        };
        let name = Name::new(self.namespace.clone(), local);
        let is_new = match node.local() {
            "element" => {
                let element = self.element(node, name.clone(), false);
                self.schema.elements.insert(name, element)
            }
            "attribute" => {
                let attribute = self.attribute(node, name.clone(), false);
                self.schema.attributes.insert(name, attribute)
            }
            "group" => {
                let particle = self.named_group(node);
                self.schema.groups.insert(name, particle)
            }
            "attributeGroup" => {
                let mut attributes = Attributes::default();
                for child in parts(node) {
                    self.attribute_item(child, &mut attributes);
                }
                self.schema.attribute_groups.insert(name, attributes)
            }
            _ => {
                let id = self.type_definition(node, Some(name.clone()));
                self.schema.named_types.insert(name, id)
            }
        };
        if !is_new {
            self.check
                .report(declared_twice(&node.span(), node.local(), local));
        }
    }

    fn named_group(&mut self, node: Node) -> Particle {
        let model = parts(node).next().and_then(|model| self.particle(model));
        model.unwrap_or_else(|| Particle {
            min: 1,
            max: Some(1),
            term: Term::Sequence(Vec::new()),
            span: node.span(),
        })
    }

    /// Reports a link that names no file. Those that do are followed by the table of files.
    fn check_link(&mut self, node: Node) {
        let location = match node.local() {
            "include" => self.check.required(node, "schemaLocation"),
            _ => node.attribute("", "schemaLocation"),
        };
        if let Some(location) = location
            && node.value("namespace") != Some(ns::XML)
            && located(&node.document.source.path, location.value()).is_none()
        {
            let written = location.value().trim();
            let cause = "it is not a relative path";
            self.check
                .report(unloadable(written, &location.span(), cause));
        }
    }
}
