//! Puts the schema document together: its root, its imports, and its declarations in the order of
//! the XDR.

use rustc_hash::FxHashMap;

use super::elements::Declarations;
use super::notes::documentation;
use super::writer::{Element, comment};
use super::{Converter, OWN_UNIT};
use crate::diagnostics::{Finding, rules};
use crate::input::xml::{is_ncname, ns};
use crate::schema::xdr::model::{AttributeType, Unit};

/// An ElementType whose uses of other types have been converted.
struct Pending {
    position: usize,
    global_element: Option<Element>,
    members: Declarations,
}

impl<'a> Converter<'a> {
    pub(super) fn document(mut self) -> String {
        let unit = self.unit;
        let declarations = self.declarations();

        let mut root = self.root();
        let appinfo = self.relationships.appinfo();
        let mut annotation = self.annotation(&mut root, &[&unit.notes], appinfo);
        if let Some(name) = unit.name.as_deref()
            && self.id() != Some(name)
            && !name.trim().is_empty()
        {
            annotation.push(documentation(name));
        }
        for (prefix, uri) in &self.namespaces.declared {
            root.set(&format!("xmlns:{prefix}"), uri);
        }
        self.links(&mut root);
        if !annotation.is_empty() {
            root.push(annotation);
        }
        root.adopt(declarations);
        root.push_comments(&unit.notes.closing_comments);

        let mut text = String::new();
        // A template keeps what stands before an inline schema where it is.
        if !self.settings.inline {
            for instruction in &unit.notes.instructions {
                text += &instruction.replace("\r\n", "\n");
                text.push('\n');
            }
            for leading in &unit.notes.comments {
                text += &comment(leading);
                text.push('\n');
            }
        }
        root.print(&mut text);
        text
    }

    fn id(&self) -> Option<&'a str> {
        let id = self.unit.id.as_deref().or(self.unit.name.as_deref())?;
        (is_ncname(id) || self.settings.inline).then_some(id)
    }

    fn root(&mut self) -> Element {
        let namespace = &self.unit.namespace;
        let mut root = Element::new("xsd:schema").with("xmlns:xsd", ns::XSD);
        if self.settings.is_mapping {
            root.set("xmlns:sql", ns::MAPPING);
        }
        // Inside a template, the default namespace around the schema must not reach the names of
        // its types.
        if !namespace.is_empty() || self.settings.inline {
            root.set("xmlns", namespace);
        }
        if !namespace.is_empty() {
            root.set("targetNamespace", namespace);
            root.set("elementFormDefault", "qualified");
        }
        if self.unit.qualifies_attributes {
            root.set("attributeFormDefault", "qualified");
        }
        if let Some(id) = self.id() {
            root.set("id", id);
        }
        if self.settings.inline {
            let prefix = self.namespaces.prefix(ns::XML_SQL, "template");
            root.set(&format!("{prefix}:is-mapping-schema"), "1");
        }
        root
    }

    /// An import for each linked schema. XSD forbids that within one namespace, where it has
    /// `xsd:include`.
    fn links(&mut self, root: &mut Element) {
        let mut imported: FxHashMap<&str, &Unit> = FxHashMap::default();
        for (linked, _) in &self.unit.imports {
            let linked = &self.schema.units[*linked];
            let link = if linked.namespace == self.unit.namespace {
                Element::new("xsd:include")
            } else {
                if let Some(rival) = imported.insert(&linked.namespace, linked) {
                    self.findings.push(imported_twice(self.unit, rival, linked));
                }
                Element::new("xsd:import").with("namespace", &linked.namespace)
            };
            let location = (self.settings.locate)(linked).replace(' ', "%20");
            root.push(link.with("schemaLocation", location));
        }
    }

    /// The top-level declarations, as a list. Bulk load takes its order of tables from the schema,
    /// so the XDR's order is kept.
    fn declarations(&mut self) -> Element {
        let schema = self.schema;
        // Types are named as they are asked for, so every use is converted before any type is
        // written.
        let all_global = self.settings.linked || self.validates();
        let mut pending = Vec::new();
        for (position, declared) in schema.own_types().iter().enumerate() {
            let is_global = !declared.chapter && (all_global || declared.is_entry());
            pending.push(Pending {
                position,
                global_element: is_global.then(|| self.global_element(position)),
                members: self.members(position),
            });
        }

        let mut all = Element::list();
        for declared in &schema.attribute_types {
            if declared.global && declared.unit == OWN_UNIT {
                all.push_section(self.attribute_section(declared));
            }
        }
        for converted in pending {
            all.push_section(self.element_section(converted));
        }
        self.remaining_notes(&mut all);
        self.finish_validation(&mut all);
        all
    }

    /// What a top-level AttributeType becomes.
    fn attribute_section(&mut self, declared: &AttributeType) -> Element {
        let mut section = Element::list();
        self.comments(&mut section, &declared.notes);
        if self.settings.linked && declared.name != "xmlns" {
            section.push(self.global_attribute(declared));
        }
        if let Some(simple) = self.simple_types.remove(&declared.span.key()) {
            section.push(simple.definition);
        }
        section
    }

    /// What an ElementType becomes.
    fn element_section(&mut self, converted: Pending) -> Element {
        let declared = &self.schema.element_types[converted.position];
        let mut section = Element::list();
        self.comments(&mut section, &declared.notes);
        if let Some(global) = converted.global_element {
            section.push(global);
        }
        let variants = std::mem::take(&mut self.variants[converted.position]);
        if variants.is_empty() {
            self.forget_members(declared);
        }
        let copies = std::iter::repeat_n(converted.members, variants.len());
        for (variant, members) in variants.into_iter().zip(copies) {
            section.push(self.complex_type(declared, variant, members));
        }
        if let Some(simple) = self.simple_types.remove(&declared.span.key()) {
            section.push(simple.definition);
        }
        if let Some(group) = self.validation.listed_groups.remove(&converted.position) {
            section.push(group);
        }
        section
    }
}

/// A processor may load only the first file that is imported for a namespace.
fn imported_twice(unit: &Unit, first: &Unit, second: &Unit) -> Finding {
    let [one, other] = [first, second].map(|linked| {
        let name = linked.path.file_name().unwrap_or_default();
        name.to_string_lossy()
    });
    let namespace = first.namespace.as_str();
    let message = format!(
        "{one} and {other} both have the namespace {namespace}, and an XSD can import only one file for a namespace"
    );
    let help = "merge the two, or give one of them another sql:target-namespace";
    let finding = rules::UNRESOLVED_SCHEMA.at(&unit.span, message, help);
    finding
        .about([&one, &other, namespace])
        .case("imported-twice")
}
