//! Puts the schema document together: its root, its imports, and its declarations in the order of the XDR.

use super::Converter;
use super::notes::documentation;
use super::writer::{Element, comment};
use crate::input::paths;
use crate::input::xml::{is_ncname, ns};

impl Converter<'_> {
    pub(super) fn document(mut self) -> String {
        let (schema, unit) = (self.schema, &self.schema.units[0]);
        let declarations = self.declarations();

        let mut root = Element::new("xsd:schema").with("xmlns:xsd", ns::XSD);
        if self.settings.mapping {
            root.set("xmlns:sql", ns::MAPPING);
        }
        // Inside a template, the default namespace around the schema must not reach the names of its types.
        if !unit.namespace.is_empty() || self.settings.inline {
            root.set("xmlns", &unit.namespace);
        }
        if !unit.namespace.is_empty() {
            root = root
                .with("targetNamespace", &unit.namespace)
                .with("elementFormDefault", "qualified");
        }
        if unit.qualifies_attributes {
            root.set("attributeFormDefault", "qualified");
        }
        let id = unit
            .id
            .as_ref()
            .or(unit.name.as_ref())
            .filter(|id| is_ncname(id) || self.settings.inline);
        id.iter().for_each(|id| root.set("id", id));
        if self.settings.inline {
            root.set(
                &format!(
                    "{}:is-mapping-schema",
                    self.namespaces.prefix(ns::XML_SQL, "template")
                ),
                "1",
            );
        }

        let mut annotation =
            self.annotation(&mut root, &[&unit.notes], self.relationships.appinfo());
        if let Some(name) = unit
            .name
            .as_ref()
            .filter(|name| id != Some(name) && !name.trim().is_empty())
        {
            annotation.push(documentation(name));
        }
        for (prefix, uri) in &self.namespaces.declared {
            root.set(&format!("xmlns:{prefix}"), uri);
        }
        for (linked, _) in &unit.imports {
            let linked = &schema.units[*linked];
            let location =
                paths::xsd_name(&paths::relative(&unit.path, &linked.path)).replace(' ', "%20");
            root.push(
                Element::new("xsd:import")
                    .with("namespace", &linked.namespace)
                    .with("schemaLocation", location),
            );
        }
        if !annotation.is_empty() {
            root.push(annotation);
        }
        root.adopt(declarations);
        root.push_comments(&unit.notes.closing_comments);

        // A template keeps the comments before an inline schema where they are.
        let leading = unit.notes.comments.iter().filter(|_| !self.settings.inline);
        leading
            .map(|text| comment(text) + "\n")
            .chain([root.print()])
            .collect()
    }

    /// The top-level declarations, as the children of a stand-in element. Bulk load takes its order of tables from
    /// the schema, so the XDR's order is kept.
    fn declarations(&mut self) -> Element {
        let (schema, linked) = (self.schema, self.schema.units[0].linked);
        let own = || {
            schema
                .element_types
                .iter()
                .enumerate()
                .filter(|(_, declared)| declared.unit == 0)
        };
        // Types are named as they are asked for, so every use is converted before any type is written.
        let all_global = linked || self.validates();
        let converted: Vec<_> = own()
            .map(|(at, declared)| {
                (
                    (all_global || declared.is_entry()).then(|| self.global_element(at)),
                    self.members(at),
                )
            })
            .collect();

        let mut all = Element::new("declarations");
        for declared in schema
            .attribute_types
            .iter()
            .filter(|declared| declared.global && declared.unit == 0)
        {
            let global =
                (linked && declared.name != "xmlns").then(|| self.global_attribute(declared));
            let simple = self
                .simple_types
                .remove(&declared.span.key())
                .map(|(_, definition)| definition);
            let mut comments = Element::new("comments");
            if self.validates() {
                self.comments(&mut comments, &declared.notes, &declared.span);
            }
            section(
                &mut all,
                comments,
                global.into_iter().chain(simple).collect(),
            );
        }
        for ((at, declared), (global, members)) in own().zip(converted) {
            let mut parts: Vec<_> = global.into_iter().collect();
            let variants = std::mem::take(&mut self.variants[at]);
            let copies = std::iter::repeat_n(members, variants.len());
            parts.extend(
                variants
                    .into_iter()
                    .zip(copies)
                    .map(|(variant, members)| self.complex_type(declared, variant, members)),
            );
            parts.extend(
                self.simple_types
                    .remove(&declared.span.key())
                    .map(|(_, definition)| definition),
            );
            parts.extend(self.validation.listed_groups.remove(&at));
            let mut comments = Element::new("comments");
            self.comments(&mut comments, &declared.notes, &declared.span);
            section(&mut all, comments, parts);
        }
        self.finish_validation(&mut all);
        all
    }
}

/// Adds what one XDR declaration became, after a blank line.
fn section(all: &mut Element, comments: Element, parts: Vec<Element>) {
    if !comments.is_empty() || !parts.is_empty() {
        all.push_blank_line();
        all.adopt(comments);
        parts.into_iter().for_each(|part| all.push(part));
    }
}
