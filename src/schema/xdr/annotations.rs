//! Reads what any XDR declaration may carry: `sql:` annotations, descriptions, comments and foreign
//! markup.

use super::model::{Annotations, Notes};
use super::notes::{closing_comments, comments_before};
use super::reader::Reader;
use super::syntax::{PLACES, REFERENCES, attributes_of};
use crate::diagnostics::{Finding, nearest, rules};
use crate::input::source::Span;
use crate::input::xml::{Attribute, Markup, MarkupAttribute, Node, ns};
use crate::view::{Aspect, Join, Limit};

/// What any declaration may carry.
#[derive(Default)]
pub(super) struct Common {
    pub mapping: Annotations,
    pub stated_elsewhere: Vec<(Aspect, Span)>,
    pub notes: Notes,
}

const RELATIONSHIP_ATTRIBUTES: [&str; 4] =
    ["key-relation", "key", "foreign-relation", "foreign-key"];

impl Reader<'_> {
    pub(super) fn common(&mut self, node: Node) -> Common {
        let mut common = Common::default();
        common.notes.comments = comments_before(node);
        for attribute in node.attributes() {
            self.common_attribute(node, attribute, &mut common);
        }
        for child in node.elements() {
            self.common_child(child, node.local(), &mut common);
        }
        common.notes.closing_comments.extend(closing_comments(node));
        if REFERENCES.contains(&node.local()) {
            common.mapping.limit = self.limit(node);
        }
        common
    }

    fn common_attribute(&mut self, node: Node, attribute: Attribute, common: &mut Common) {
        let tag = node.local();
        match attribute.namespace() {
            "" if attributes_of(tag).contains(&attribute.local()) => {}
            "" => self.unknown_attribute(attribute, tag),
            ns::XML_SQL => self.annotation(attribute, tag, &mut common.mapping),
            uri if ns::is_datatypes(uri) => {
                if matches!(tag, "Schema" | "element" | "group") {
                    self.lenient(attribute, "it is ignored", "move it to the ElementType");
                }
            }
            uri if self.check.is_misspelled(node, uri) => {}
            _ => {
                let copy = MarkupAttribute::copy(attribute);
                common.notes.foreign_attributes.push(copy);
            }
        }
    }

    fn common_child(&mut self, child: Node, tag: &str, common: &mut Common) {
        let notes = &mut common.notes;
        let uri = child.namespace();
        if ns::is_xdr(uri) {
            match child.local() {
                "description" => {
                    let markup = child.children().filter_map(Markup::copy);
                    notes.description_markup.push(markup.collect());
                }
                "datatype" => return notes.absorb(self.common(child).notes),
                "extends" => {}
                // A declaration keeps the comments before it.
                _ => return,
            }
        }
        notes.closing_comments.extend(comments_before(child));
        if uri == ns::XML_SQL {
            notes.closing_comments.extend(closing_comments(child));
            if let Some(join) = self.relationship(child, tag) {
                let aspect = Aspect::Join(common.mapping.joins.len());
                common.stated_elsewhere.push((aspect, child.span()));
                common.mapping.joins.push(join);
            }
        } else if !ns::is_xdr(uri) && !self.check.is_misspelled(child, uri) {
            notes.foreign_elements.extend(Markup::copy(child));
        }
    }

    fn unknown_attribute(&mut self, attribute: Attribute, tag: &str) {
        let name = attribute.local();
        let help = if PLACES.iter().any(|(known, _)| *known == name) {
            format!("if it is an annotation, write sql:{name}")
        } else if let Some(near) = nearest(name, attributes_of(tag).iter().copied()) {
            format!("did you mean {near}?")
        } else {
            "remove it".into()
        };
        self.lenient(attribute, "it is ignored", &help);
    }

    fn annotation(&mut self, attribute: Attribute, tag: &str, mapping: &mut Annotations) {
        self.annotated = true;
        if let Some(finding) = without_effect(attribute, tag) {
            return self.check.report(finding);
        }
        let check = &mut self.check;
        match attribute.local() {
            "relation" => mapping.relation = check.relation(attribute),
            "field" => mapping.field = check.column(attribute),
            "is-constant" => mapping.constant = check.flag(attribute).unwrap_or(false),
            "map-field" => mapping.map_field = check.flag(attribute),
            "key-fields" => mapping.key_fields = check.columns(attribute),
            "id-prefix" => mapping.id_prefix = Some(attribute.value().into()),
            "use-cdata" => mapping.use_cdata = check.flag(attribute),
            "url-encode" => mapping.url_encode = check.flag(attribute),
            "overflow-field" => mapping.overflow_field = check.column(attribute),
            "datatype" => mapping.datatype = check.sql_type(attribute),
            // Limits need the relationships, and the rest belong to the schema as a whole.
            _ => {}
        }
    }

    fn limit(&mut self, node: Node) -> Option<Limit> {
        let field = node.attribute(ns::XML_SQL, "limit-field");
        let value = node.attribute(ns::XML_SQL, "limit-value");
        let Some(field) = field else {
            self.dead_limit(value?, "sql:limit-field");
            return None;
        };
        let mut children = node.elements();
        if !children.any(|child| child.is(ns::XML_SQL, "relationship")) {
            self.dead_limit(field, "a relationship");
            return None;
        }
        let column = self.check.column(field)?;
        Some(Limit::new(column, value.map(|value| value.value().into())))
    }

    fn dead_limit(&mut self, attribute: Attribute, lacking: &str) {
        let written = attribute.written_name();
        let message = format!(
            "XDR does not allow {written} without {lacking}; it is assumed to filter nothing, and is dropped"
        );
        let help = format!(
            "remove it; or add {lacking} if rows should be filtered, which changes what queries return"
        );
        let finding = rules::DEAD_ANNOTATION.at(&attribute.span(), message, help);
        self.check
            .report(finding.case("xdr-limit").about([written]));
    }

    fn relationship(&mut self, node: Node, tag: &str) -> Option<Join> {
        self.annotated = true;
        let check = &mut self.check;
        let name = node.local();
        if name != "relationship" || !REFERENCES.contains(&tag) {
            let message = format!("XDR ignores <sql:{name}> inside <{tag}>, so it is dropped");
            let help =
                "the only such element is <sql:relationship>, inside <element> or <attribute>";
            let finding = rules::DEAD_ANNOTATION.at(&node.span(), message, help);
            let names = [format!("sql:{name}"), tag.into()];
            check.report(finding.case("xdr-element").about(names));
            return None;
        }
        for attribute in node.attributes() {
            check.of_relationship(attribute, &RELATIONSHIP_ATTRIBUTES);
        }
        if node.elements().next().is_some() || !node.text().trim().is_empty() {
            let message = "a relationship has content";
            let finding = rules::INVALID_RELATIONSHIP.at(&node.span(), message, "leave it empty");
            check.report(finding.case("content"));
        }
        let parent = check.required_relation(node, "key-relation");
        let child = check.required_relation(node, "foreign-relation");
        let [parent_key, child_key] = check.key_pair(node, "key", "foreign-key")?;
        Some(Join {
            parent: parent?,
            parent_key,
            child: child?,
            child_key,
        })
    }
}

/// The warning for an annotation that XDR does not have, or does not apply on this tag.
fn without_effect(attribute: Attribute, tag: &str) -> Option<Finding> {
    let name = attribute.local();
    let written = attribute.written_name();
    if let Some((_, tags)) = PLACES.iter().find(|(known, _)| *known == name) {
        if tags.contains(&tag) {
            return None;
        }
        let message = format!("XDR ignores {written} on <{tag}>, so it is dropped");
        let tags = tags.join("> or <");
        let help = format!(
            "to make it take effect, move it to <{tags}>; that can change what queries return"
        );
        let finding = rules::DEAD_ANNOTATION.at(&attribute.span(), message, help);
        return Some(finding.case("xdr-place").about([written, tag]));
    }
    let message = format!("{written} is not an XDR annotation, so it is dropped");
    let help = match nearest(name, PLACES.iter().map(|(known, _)| *known)) {
        Some(near) => format!("did you mean {near}?"),
        None => "remove it; if XSD has it, add it after converting".into(),
    };
    let finding = rules::DEAD_ANNOTATION.at(&attribute.span(), message, help);
    Some(finding.case("xdr-unknown").about([written]))
}
