//! Puts the schema document together: its root, its imports, and its declarations in the order of
//! the XDR.

use rustc_hash::FxHashMap;

use super::writer::{Element, comment};
use super::{Converter, OWN_UNIT};
use crate::diagnostics::{Finding, rules};
use crate::input::source::Span;
use crate::input::xml::{Markup, is_ncname, ns};
use crate::schema::xdr::model::Unit;

impl<'a> Converter<'a> {
    pub(super) fn document(mut self) -> String {
        let unit = self.unit;
        // The imports keep their prefixes, whatever else asks for one later.
        let links = self.links();
        let declarations = self.declarations();

        let mut root = self.root();
        let relationships = std::mem::take(&mut self.relationships.declarations);
        let mut annotation = self.annotation(&mut root, &[&unit.notes], relationships);
        if let Some(name) = unit.name.as_deref()
            && self.id() != Some(name)
            && !name.trim().is_empty()
        {
            annotation.push(self.description(&[Markup::Text(name.into())]));
        }
        for (prefix, uri) in &self.namespaces.declared {
            root.set(&format!("xmlns:{prefix}"), uri);
        }
        root.extend(links);
        root.push_unless_empty(annotation);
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
        root.print(Some(0), &mut text);
        text
    }

    fn id(&self) -> Option<&'a str> {
        let id = self.unit.id.as_deref();
        if self.settings.inline {
            // The template's requests name it by this id, and by nothing else.
            return id.or(self.unit.plain_id.as_deref());
        }
        id.or(self.unit.name.as_deref()).filter(|id| is_ncname(id))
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
    fn links(&mut self) -> Vec<Element> {
        let mut links = Vec::new();
        let mut imported: FxHashMap<&str, &Unit> = FxHashMap::default();
        for (linked, prefix) in &self.unit.imports {
            let linked = &self.schema.units[*linked];
            self.namespaces.prefix(&linked.namespace, prefix);
            let link = if linked.namespace == self.unit.namespace {
                Element::new("xsd:include")
            } else {
                if let Some(rival) = imported.insert(&linked.namespace, linked) {
                    self.findings.push(imported_twice(self.unit, rival, linked));
                }
                Element::new("xsd:import").with("namespace", &linked.namespace)
            };
            let location = (self.settings.locate)(linked).replace(' ', "%20");
            links.push(link.with("schemaLocation", location));
        }
        links
    }

    /// The top-level declarations, as a list. Bulk load takes its order of tables from the schema,
    /// so the XDR's order is kept.
    fn declarations(&mut self) -> Element {
        let schema = self.schema;
        // Types are named as they are asked for, so every use is converted before any type is
        // written.
        let all_global = self.settings.linked || self.validates();
        let mut converted = Vec::new();
        for (position, declared) in schema.own_types().iter().enumerate() {
            let is_global = !declared.chapter && (all_global || declared.is_entry());
            let global = is_global.then(|| self.global_element(position));
            converted.push((global, self.members(position)));
        }

        let mut all = Element::list();
        let attribute_types = schema.attribute_types.iter();
        for declared in attribute_types.filter(|it| it.global && it.unit == OWN_UNIT) {
            let mut section = Element::list();
            self.comments(&mut section, &declared.notes);
            if self.settings.linked && declared.name != "xmlns" {
                section.push(self.global_attribute(declared));
            }
            section.extend(self.take_definition(&declared.span));
            all.push_section(section);
        }
        for (position, (global, members)) in converted.into_iter().enumerate() {
            let declared = &schema.element_types[position];
            let mut section = Element::list();
            self.comments(&mut section, &declared.notes);
            section.extend(global);
            section.extend(self.complex_types(position, members));
            section.extend(self.take_definition(&declared.span));
            all.push_section(section);
        }
        self.remaining_notes(&mut all);
        self.finish_validation(&mut all);
        all
    }

    /// The simple type or group that was made from the declaration at `span`.
    fn take_definition(&mut self, span: &Span) -> Option<Element> {
        let (_, definition) = self.definitions.remove(&span.key())?;
        Some(definition)
    }
}

/// A processor may load only the first file that is imported for a namespace.
fn imported_twice(unit: &Unit, first: &Unit, second: &Unit) -> Finding {
    let [one, other] = [first, second].map(|linked| {
        let name = linked.span.source.path.file_name().unwrap_or_default();
        name.to_string_lossy()
    });
    let namespace = first.namespace.as_str();
    let message = format!(
        "{one} and {other} both have the namespace {namespace}, and an XSD can import only one file for a namespace"
    );
    let help = "merge the two, or give one of them another sql:target-namespace";
    let finding = rules::UNRESOLVED_SCHEMA.at(&unit.span, message, help);
    let finding = finding.case("imported-twice");
    finding.about([&one, &other, namespace])
}
