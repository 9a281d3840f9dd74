//! Carries over descriptions, comments and other tools' annotations. None is lost.

use super::writer::Element;
use super::{Converter, OWN_UNIT};
use crate::input::xml::{Markup, MarkupAttribute, ns};
use crate::schema::xdr::model::{ElementType, Group, Notes, Particle};

fn has_annotation(notes: &Notes) -> bool {
    !notes.description_markup.is_empty()
        || !notes.foreign_attributes.is_empty()
        || !notes.foreign_elements.is_empty()
}

/// The notes of a group and of the groups inside it.
pub(super) fn group_notes<'g>(group: &'g Group, all: &mut Vec<&'g Notes>) {
    all.push(&group.notes);
    for particle in &group.particles {
        if let Particle::Group(inner) = particle {
            group_notes(inner, all);
        }
    }
}

/// The notes of the groups and references inside a type.
fn member_notes(declared: &ElementType) -> Vec<&Notes> {
    let mut all = Vec::new();
    group_notes(&declared.children, &mut all);
    all.extend(declared.children.elements().iter().map(|used| &used.notes));
    all.extend(declared.attributes.iter().map(|used| &*used.notes));
    all
}

impl Converter<'_> {
    /// Writes the comments of a declaration into `parent`, the first time that it is asked for.
    pub(super) fn comments(&mut self, parent: &mut Element, notes: &Notes) {
        if self.claim_comments(notes) {
            parent.push_comments(&notes.comments);
            parent.push_comments(&notes.closing_comments);
        }
    }

    /// Whether there are comments that have not been written. The caller must then write them.
    pub(super) fn claim_comments(&mut self, notes: &Notes) -> bool {
        let has_comments = !notes.comments.is_empty() || !notes.closing_comments.is_empty();
        has_comments && self.written_comments.insert(notes)
    }

    /// Gives an element, which must have no children yet, the foreign attributes and the
    /// `xsd:annotation` for `notes`.
    pub(super) fn annotate(&mut self, element: &mut Element, notes: &[&Notes]) {
        if notes.iter().any(|notes| has_annotation(notes)) {
            let annotation = self.annotation(element, notes, Element::list());
            element.push_unless_empty(annotation);
        }
    }

    /// The `xsd:annotation` for `notes`, whose foreign elements follow the list `first` in its
    /// `xsd:appinfo`. Foreign attributes go on `element`.
    pub(super) fn annotation(
        &mut self,
        element: &mut Element,
        notes: &[&Notes],
        first: Element,
    ) -> Element {
        let mut appinfo = Element::new("xsd:appinfo");
        appinfo.adopt(first);
        let mut annotation = Element::new("xsd:annotation");
        for notes in notes.iter().filter(|notes| has_annotation(notes)) {
            self.written_annotations.insert(*notes);
            for attribute in &notes.foreign_attributes {
                // XSD allows any foreign attribute but its own.
                if attribute.name.namespace != ns::XSD {
                    self.copy_attribute(element, attribute);
                }
            }
            for description in &notes.description_markup {
                annotation.push(self.description(description));
            }
            for markup in &notes.foreign_elements {
                self.copy_markup(&mut appinfo, markup);
            }
        }
        annotation.push_unless_empty(appinfo);
        annotation
    }

    /// Takes back the notes inside a type that nothing uses, whose members are not written after
    /// all.
    pub(super) fn forget_members(&mut self, declared: &ElementType) {
        let mut unwritten = member_notes(declared);
        let types = &self.schema.attribute_types;
        let used_types = declared.attributes.iter().map(|used| &types[used.target]);
        unwritten.extend(used_types.filter(|it| !it.global).map(|it| &*it.notes));
        for address in unwritten.into_iter().map(std::ptr::from_ref) {
            self.written_comments.remove(&address);
            self.written_annotations.remove(&address);
        }
    }

    /// Adds the notes of what became no declaration, such as a type that nothing refers to.
    pub(super) fn remaining_notes(&mut self, declarations: &mut Element) {
        let schema = self.schema;
        for declared in &schema.attribute_types {
            if declared.unit == OWN_UNIT {
                self.keep(declarations, &declared.name, &declared.notes);
            }
        }
        for declared in schema.own_types() {
            self.keep(declarations, &declared.name, &declared.notes);
            for notes in member_notes(declared) {
                self.keep(declarations, &declared.name, notes);
            }
        }
    }

    fn keep(&mut self, declarations: &mut Element, owner: &str, notes: &Notes) {
        let mut kept = Element::list();
        self.comments(&mut kept, notes);
        let address = std::ptr::from_ref(notes);
        if has_annotation(notes) && !self.written_annotations.contains(&address) {
            let mut holder = Element::new("xsd:annotation");
            let content = self.annotation(&mut holder, &[notes], Element::list());
            holder.adopt(content);
            kept.push(holder);
        }
        if !kept.is_empty() {
            let mut section = Element::list();
            section.push_remark(&format!("From the XDR's declaration of {owner}:"));
            section.adopt(kept);
            declarations.push_section(section);
        }
    }

    /// A description, with its markup but without the blanks around it.
    pub(super) fn description(&mut self, content: &[Markup]) -> Element {
        let mut documentation = Element::verbatim("xsd:documentation");
        for (position, part) in content.iter().enumerate() {
            let Markup::Text(text) = part else {
                self.copy_markup(&mut documentation, part);
                continue;
            };
            let mut text = text.as_str();
            if position == 0 {
                text = text.trim_start();
            }
            if position + 1 == content.len() {
                text = text.trim_end();
            }
            documentation.push_text(text);
        }
        documentation
    }

    fn copy_attribute(&mut self, element: &mut Element, attribute: &MarkupAttribute) {
        let name = self.namespaces.qualify(&attribute.name, &attribute.prefix);
        element.set(&name, &attribute.value);
    }

    fn copy_markup(&mut self, parent: &mut Element, markup: &Markup) {
        match markup {
            Markup::Text(text) => parent.push_text(text),
            Markup::Comment(text) => parent.push_comments([text]),
            Markup::Element {
                name,
                prefix,
                attributes,
                children,
            } => {
                // A tag like <b> in a description falls into XDR's namespace only because that is
                // the default one.
                let is_unqualified =
                    name.namespace.is_empty() || (prefix.is_empty() && ns::is_xdr(&name.namespace));
                let mut element = if is_unqualified {
                    Element::verbatim(&name.local)
                } else {
                    Element::verbatim(&self.namespaces.qualify(name, prefix))
                };
                if is_unqualified && !self.unit.namespace.is_empty() {
                    element.set("xmlns", "");
                }
                for attribute in attributes {
                    self.copy_attribute(&mut element, attribute);
                }
                for child in children {
                    self.copy_markup(&mut element, child);
                }
                parent.push(element);
            }
        }
    }
}
