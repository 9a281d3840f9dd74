//! Reads a `Schema` element and the declarations directly inside it.

use super::model::{Schema, Unit};
use super::notes::add_surroundings;
use super::reader::{Declarations, Reader, References};
use super::syntax::parts;
use crate::diagnostics::Finding;
use crate::input::xml::{Node, ns};

/// One file, before it is joined to those that it links to.
pub struct File {
    pub schema: Schema,
    pub references: References,
    pub findings: Vec<Finding>,
}

/// An ElementType that has its name and position, but is not read yet: references may point
/// forward.
type Named<'n> = (Node<'n>, &'n str);

impl Reader<'_> {
    /// Reads just what other files may refer to.
    pub(super) fn exports(mut self, root: Node) -> Declarations {
        self.declarations(root);
        self.own
    }

    /// Reads everything, reporting every fault. `known_as` is the namespace by which others know
    /// the schema.
    pub(super) fn file(mut self, root: Node, known_as: Option<&str>) -> File {
        let target = root.attribute(ns::XML_SQL, "target-namespace");
        let target = target.and_then(|target| self.check.parse(target, "a namespace URI", Some));
        self.namespace = target.or(known_as).unwrap_or_default().into();
        let mut notes = self.common(root).notes;
        add_surroundings(root, &mut notes);

        let mut element_types = Vec::new();
        for (node, name) in self.declarations(root) {
            let chapter = node.raw.parent() != Some(root.raw);
            element_types.push(self.element_type(node, name, chapter));
        }
        let mut in_scope = root.raw.namespaces();
        let declares_sql = self.annotated || in_scope.any(|declared| declared.uri() == ns::XML_SQL);
        self.report_foreign_references(declares_sql);

        let id = root.attribute(ns::XML_SQL, "id");
        let unit = Unit {
            name: self.name,
            id: id.map(|id| id.value().trim().into()),
            plain_id: root.value("id").map(|id| id.trim().into()),
            namespace: self.namespace,
            qualifies_attributes: target.is_some(),
            linked: known_as.is_some(),
            imports: Vec::new(),
            notes,
            span: root.span(),
        };
        let schema = Schema {
            units: vec![unit],
            element_types,
            linked_entries: Vec::new(),
            attribute_types: self.own.attribute_types,
            declares_sql,
            annotated: self.annotated,
            misspelled_annotations: self.check.misspelled_annotations,
        };
        File {
            schema,
            references: self.references,
            findings: self.check.findings,
        }
    }

    /// Reads the global AttributeTypes, and names the ElementTypes.
    fn declarations<'n>(&mut self, root: Node<'n>) -> Vec<Named<'n>> {
        let mut named = Vec::new();
        let mut attributes = Default::default();
        for child in parts(root) {
            match child.local() {
                "ElementType" => self.name_element_type(child, &mut named),
                "AttributeType" => self.attribute_type(child, true, &mut attributes),
                "description" => {}
                _ => self.misplaced(child),
            }
        }
        self.own.global_attributes = attributes;
        named
    }

    fn name_element_type<'n>(&mut self, node: Node<'n>, named: &mut Vec<Named<'n>>) {
        let name = self.check.name(node).unwrap_or_default();
        if self.own.elements.insert(name.into(), named.len()).is_some() && !name.is_empty() {
            self.check.declared_twice(node, name);
        }
        named.push((node, name));
        // A hierarchical rowset nests the type of each chapter inside its parent's.
        if self.rowset {
            for inner in parts(node).filter(|child| child.local() == "ElementType") {
                self.name_element_type(inner, named);
            }
        }
    }
}
