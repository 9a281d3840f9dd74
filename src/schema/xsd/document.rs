//! Reads one schema document and its top-level declarations, without the files that it names.

use std::path::{Path, PathBuf};

use smol_str::SmolStr;

use super::grammar;
use super::model::*;
use super::reader::{Reader, parts};
use super::symbols::{Component, Reference, Space, Symbols};
use crate::diagnostics::{Finding, rules};
use crate::input::paths;
use crate::input::source::Span;
use crate::input::xml::{Name, Node, ns};

/// One `xsd:schema` element. Its references are not checked yet.
pub struct SchemaDocument {
    pub schema: Schema,
    pub namespace: SmolStr,
    pub symbols: Symbols,
    /// What it refers to in other documents.
    pub needs: Vec<Reference>,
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
        let undocumented = &mut reader.schema.undocumented;
        grammar::check(root, undocumented, &mut reader.check.findings);
        for node in reader.relationship_elements(root) {
            reader.component(Space::Relationship, node);
        }
        for child in parts(root) {
            match child.local() {
                "include" | "import" => reader.check_link(child),
                "element" => reader.component(Space::Element, child),
                "attribute" => reader.component(Space::Attribute, child),
                "simpleType" | "complexType" => reader.component(Space::Type, child),
                "group" => reader.component(Space::Group, child),
                "attributeGroup" => reader.component(Space::AttributeGroup, child),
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
        reader.schema.misspelled_annotations = reader.check.misspelled_annotations;
        Self {
            schema: reader.schema,
            namespace: reader.namespace,
            needs: reader.symbols.undeclared(),
            symbols: reader.symbols,
            findings: reader.check.findings,
        }
    }
}

impl Reader {
    /// Reads a top-level declaration, and notes what it defines and refers to.
    fn component(&mut self, space: Space, node: Node) {
        let first_type = self.schema.types.len();
        let first_reference = self.symbols.references.len();
        let Some(name) = self.component_name(space, node) else {
            return;
        };
        self.define(space, node, name.clone());
        let component = Component {
            span: node.span(),
            types: first_type..self.schema.types.len(),
            references: first_reference..self.symbols.references.len(),
        };
        if !self.symbols.declare(space, name.clone(), component) {
            self.check.declared_twice(node, &name.local);
        }
    }

    fn component_name(&mut self, space: Space, node: Node) -> Option<Name> {
        Some(match space {
            Space::Relationship => Name::new("", self.check.required(node, "name")?.value().trim()),
            _ => Name::new(self.namespace.clone(), self.check.name(node)?),
        })
    }

    fn define(&mut self, space: Space, node: Node, name: Name) {
        match space {
            Space::Element => {
                let element = self.declaration(node, name.clone(), false);
                self.schema.elements.insert(name, element);
            }
            Space::Attribute => {
                let attribute = self.declaration(node, name.clone(), false);
                self.schema.attributes.insert(name, attribute);
            }
            Space::Type => _ = self.type_definition(node, Some(name)),
            Space::Group => {
                if let Some(particle) = parts(node).next().and_then(|it| self.particle(it)) {
                    self.schema.groups.insert(name, particle);
                }
            }
            Space::AttributeGroup => {
                let mut attributes = Attributes::default();
                for child in parts(node) {
                    self.attribute_item(child, &mut attributes);
                }
                self.schema.attribute_groups.insert(name, attributes);
            }
            Space::Relationship => {
                if let Some(relationship) = self.relationship(node) {
                    self.schema.relationships.insert(name, relationship);
                }
            }
        }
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
