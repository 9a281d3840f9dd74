//! Reads what any XDR declaration may carry: `sql:` annotations, descriptions, comments and foreign
//! markup.

use super::model::{Annotations, Notes};
use super::notes::{closing_comments, comments_before};
use super::reader::Reader;
use super::syntax::{Holder, PLACES};
use crate::diagnostics::{nearest, rules};
use crate::input::source::Span;
use crate::input::xml::{Attribute, Markup, MarkupAttribute, Node, ns};
use crate::view::{Join, Limit};

/// What any declaration may carry.
#[derive(Default)]
pub(super) struct Common {
    pub mapping: Annotations,
    pub join_spans: Vec<Span>,
    pub notes: Notes,
}

const RELATIONSHIP_ATTRIBUTES: [&str; 4] =
    ["key-relation", "key", "foreign-relation", "foreign-key"];

impl Reader<'_> {
    pub(super) fn common(&mut self, node: Node, holder: Holder) -> Common {
        let mut common = Common::default();
        common.notes.comments = comments_before(node);
        for attribute in node.attributes() {
            self.common_attribute(node, attribute, holder, &mut common);
        }
        for child in node.elements() {
            self.common_child(child, holder, &mut common);
        }
        common.notes.closing_comments.extend(closing_comments(node));
        if matches!(holder, Holder::Element | Holder::Attribute) {
            common.mapping.limit = self.limit(node);
        }
        common
    }

    fn common_attribute(
        &mut self,
        node: Node,
        attribute: Attribute,
        holder: Holder,
        common: &mut Common,
    ) {
        match attribute.namespace() {
            "" if holder.attributes().contains(&attribute.local()) => {}
            "" => self.unknown_attribute(attribute, holder),
            ns::XML_SQL => self.annotation(attribute, holder, &mut common.mapping),
            uri if ns::is_datatypes(uri) => {
                if matches!(holder, Holder::Schema | Holder::Element | Holder::Group) {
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

    fn common_child(&mut self, child: Node, holder: Holder, common: &mut Common) {
        let notes = &mut common.notes;
        let uri = child.namespace();
        if ns::is_xdr(uri) {
            match child.local() {
                "description" => {
                    let markup = child.children().filter_map(Markup::copy);
                    notes.description_markup.push(markup.collect());
                }
                "datatype" => return notes.absorb(self.common(child, Holder::Datatype).notes),
                "extends" => {}
                // A declaration keeps the comments before it.
                _ => return,
            }
        }
        notes.closing_comments.extend(comments_before(child));
        if uri == ns::XML_SQL {
            notes.closing_comments.extend(closing_comments(child));
            if let Some(join) = self.relationship(child, holder) {
                common.mapping.joins.push(join);
                common.join_spans.push(child.span());
            }
        } else if !ns::is_xdr(uri) && !self.check.is_misspelled(child, uri) {
            notes.foreign_elements.extend(Markup::copy(child));
        }
    }

    fn unknown_attribute(&mut self, attribute: Attribute, holder: Holder) {
        let name = attribute.local();
        let help = if PLACES.iter().any(|(known, _)| *known == name) {
            format!("if it is an annotation, write sql:{name}")
        } else if let Some(near) = nearest(name, holder.attributes().iter().copied()) {
            format!("did you mean {near}?")
        } else {
            "remove it".into()
        };
        self.lenient(attribute, "it is ignored", &help);
    }

    fn annotation(&mut self, attribute: Attribute, holder: Holder, mapping: &mut Annotations) {
        self.annotated = true;
        if !self.has_effect(attribute, holder) {
            return;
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

    /// Whether XDR has this annotation, and applies it in this place. Warns if not.
    fn has_effect(&mut self, attribute: Attribute, holder: Holder) -> bool {
        let name = attribute.local();
        let places = PLACES.iter().find(|(known, _)| *known == name);
        if places.is_some_and(|(_, places)| places.contains(&holder)) {
            return true;
        }
        let written = attribute.written_name();
        let finding = if let Some((_, places)) = places {
            let tag = holder.tag();
            let message = format!("XDR ignores {written} on <{tag}>, so it is dropped");
            let tags: Vec<_> = places.iter().map(|place| place.tag()).collect();
            let help = format!(
                "to make it take effect, move it to <{}>; that can change what queries return",
                tags.join("> or <")
            );
            let finding = rules::DEAD_ANNOTATION.at(&attribute.span(), message, help);
            finding.case("xdr-place").about([written, tag])
        } else {
            let message = format!("{written} is not an XDR annotation, so it is dropped");
            let help = match nearest(name, PLACES.iter().map(|(known, _)| *known)) {
                Some(near) => format!("did you mean {near}?"),
                None => "remove it; if XSD has it, add it after converting".into(),
            };
            let finding = rules::DEAD_ANNOTATION.at(&attribute.span(), message, help);
            finding.case("xdr-unknown").about([written])
        };
        self.check.report(finding);
        false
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

    fn relationship(&mut self, node: Node, holder: Holder) -> Option<Join> {
        self.annotated = true;
        let check = &mut self.check;
        let name = node.local();
        if name != "relationship" || !matches!(holder, Holder::Element | Holder::Attribute) {
            let tag = holder.tag();
            let message = format!("XDR ignores <sql:{name}> inside <{tag}>, so it is dropped");
            let help =
                "the only such element is <sql:relationship>, inside <element> or <attribute>";
            let finding = rules::DEAD_ANNOTATION.at(&node.span(), message, help);
            let names = [format!("sql:{name}"), tag.into()];
            check.report(finding.case("xdr-element").about(names));
            return None;
        }
        for attribute in node.attributes() {
            let is_known = attribute.namespace().is_empty()
                && RELATIONSHIP_ATTRIBUTES.contains(&attribute.local());
            if !is_known {
                check.unknown_in_relationship(attribute, &RELATIONSHIP_ATTRIBUTES);
            }
        }
        if node.elements().next().is_some() || !node.text().trim().is_empty() {
            let message = "a relationship has content";
            let finding = rules::INVALID_RELATIONSHIP.at(&node.span(), message, "leave it empty");
            check.report(finding.case("content"));
        }
        let parent = check.required_relation(node, "key-relation");
        let child = check.required_relation(node, "foreign-relation");
        let (parent_key, child_key) = check.key_pair(node, "key", "foreign-key")?;
        Some(Join {
            parent: parent?,
            parent_key,
            child: child?,
            child_key,
        })
    }
}
