//! Reads what any XDR declaration may carry: `sql:` annotations, descriptions, comments and foreign markup.

use super::model::{Annotations, Notes};
use super::read::Reader;
use crate::diagnostics::{nearest, rules};
use crate::input::xml::{Attribute, Markup, MarkupAttribute, Node, ns};
use crate::view::{Join, Limit};

/// The kind of declaration that an annotation stands on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Holder {
    Schema,
    ElementType,
    AttributeType,
    Element,
    Attribute,
    Group,
    Datatype,
}

use Holder as On;

/// Each annotation that is an attribute, and where it has an effect.
const PLACES: [(&str, &[Holder]); 15] = [
    ("relation", &[On::ElementType, On::Element, On::Attribute]),
    ("field", &[On::ElementType, On::Element, On::Attribute]),
    ("is-constant", &[On::ElementType]),
    ("map-field", &[On::ElementType, On::Element, On::Attribute]),
    ("limit-field", &[On::Element, On::Attribute]),
    ("limit-value", &[On::Element, On::Attribute]),
    ("key-fields", &[On::ElementType, On::Element]),
    (
        "id-prefix",
        &[
            On::ElementType,
            On::AttributeType,
            On::Element,
            On::Attribute,
        ],
    ),
    ("use-cdata", &[On::ElementType, On::Element]),
    (
        "url-encode",
        &[
            On::ElementType,
            On::AttributeType,
            On::Element,
            On::Attribute,
        ],
    ),
    ("overflow-field", &[On::ElementType, On::Element]),
    (
        "datatype",
        &[
            On::ElementType,
            On::AttributeType,
            On::Element,
            On::Attribute,
        ],
    ),
    ("target-namespace", &[On::Schema]),
    ("is-mapping-schema", &[On::Schema]),
    ("id", &[On::Schema]),
];

impl Holder {
    fn tag(self) -> &'static str {
        self.syntax().0
    }

    /// The element's name, and its unprefixed attributes.
    fn syntax(self) -> (&'static str, &'static [&'static str]) {
        match self {
            Self::Schema => ("Schema", &["name", "id"]),
            Self::ElementType => ("ElementType", &["name", "content", "model", "order"]),
            Self::AttributeType => ("AttributeType", &["name", "default", "required"]),
            Self::Element => ("element", &["type", "minOccurs", "maxOccurs"]),
            Self::Attribute => ("attribute", &["type", "default", "required"]),
            Self::Group => ("group", &["order", "minOccurs", "maxOccurs"]),
            Self::Datatype => ("datatype", &[]),
        }
    }
}

/// The comments in a run of siblings up to the next element, in document order. `siblings` goes backwards.
fn comments<'a>(siblings: impl Iterator<Item = roxmltree::Node<'a, 'a>>) -> Vec<String> {
    let run = siblings
        .take_while(|sibling| !sibling.is_element())
        .filter(|sibling| sibling.is_comment());
    let mut texts: Vec<_> = run
        .filter_map(|comment| comment.text())
        .map(String::from)
        .collect();
    texts.reverse();
    texts
}

impl Reader<'_> {
    pub(super) fn declaration(&mut self, node: Node, holder: Holder) -> (Annotations, Notes) {
        let mut mapping = Annotations::default();
        let mut notes = Notes {
            comments: comments(node.raw.prev_siblings().skip(1)),
            ..Notes::default()
        };
        for attribute in node.attributes() {
            match attribute.namespace() {
                uri if uri.is_empty() && holder.syntax().1.contains(&attribute.local()) => {}
                "" => self.unknown_attribute(attribute, holder),
                ns::XML_SQL => self.annotation(attribute, holder, &mut mapping),
                uri if ns::is_datatypes(uri)
                    && matches!(holder, On::Schema | On::Element | On::Group) =>
                {
                    self.lenient(attribute, "it is ignored", "move it to the ElementType");
                }
                uri if ns::is_datatypes(uri) || self.is_misspelt(node, uri) => {}
                _ => notes
                    .foreign_attributes
                    .push(MarkupAttribute::copy(attribute)),
            }
        }
        for child in node.elements() {
            match (child.namespace(), child.local()) {
                (uri, "description") if ns::is_xdr(uri) => notes.descriptions.push(child.text()),
                (uri, "datatype") if ns::is_xdr(uri) => {
                    let (_, inner) = self.declaration(child, Holder::Datatype);
                    let new = |a: &MarkupAttribute| {
                        node.attribute(&a.name.namespace, &a.name.local).is_none()
                    };
                    notes
                        .foreign_attributes
                        .extend(inner.foreign_attributes.into_iter().filter(new));
                    notes.foreign_elements.extend(inner.foreign_elements);
                    notes.descriptions.extend(inner.descriptions);
                    notes.closing_comments.extend(inner.closing_comments);
                }
                (uri, _) if ns::is_xdr(uri) => continue,
                (ns::XML_SQL, _) => mapping.joins.extend(self.relationship(child, holder)),
                (uri, _) if self.is_misspelt(child, uri) => {}
                _ => notes.foreign_elements.extend(Markup::copy(child)),
            }
            notes
                .closing_comments
                .extend(comments(child.raw.prev_siblings().skip(1)));
        }
        notes
            .closing_comments
            .extend(comments(node.raw.children().rev()));
        if matches!(holder, On::Element | On::Attribute) {
            self.limit(node, &mut mapping);
        }
        (mapping, notes)
    }

    fn is_misspelt(&mut self, node: Node, uri: &str) -> bool {
        self.check
            .is_misspelt(node, uri, (ns::MAPPING, ns::XML_SQL))
    }

    fn unknown_attribute(&mut self, attribute: Attribute, holder: Holder) {
        let name = attribute.local();
        let help = match nearest(name, holder.syntax().1.iter().copied()) {
            _ if PLACES.iter().any(|(known, _)| *known == name) => {
                format!("if it is an annotation, write sql:{name}")
            }
            Some(near) => format!("did you mean {near}?"),
            None => "remove it".into(),
        };
        self.lenient(attribute, "it is ignored", &help);
    }

    fn annotation(&mut self, attribute: Attribute, holder: Holder, mapping: &mut Annotations) {
        self.annotated = true;
        let (name, check) = (attribute.local(), &mut self.check);
        let Some((_, places)) = PLACES.iter().find(|(known, _)| *known == name) else {
            let near = nearest(name, PLACES.iter().map(|(known, _)| *known));
            let help = near.map_or("if XSD has it, add it after converting".into(), |near| {
                format!("did you mean {near}?")
            });
            let message = format!(
                "{} is not an XDR annotation, so it is dropped",
                attribute.written_name()
            );
            return check.report(rules::DEAD_ANNOTATION.at(&attribute.span(), message, help));
        };
        if !places.contains(&holder) {
            let message = format!(
                "XDR ignores {} on <{}>, so it is dropped",
                attribute.written_name(),
                holder.tag()
            );
            let tags: Vec<_> = places
                .iter()
                .map(|place| format!("<{}>", place.tag()))
                .collect();
            let help = format!(
                "to make it count, move it to {}; that can change what queries return",
                tags.join(" or ")
            );
            return check.report(rules::DEAD_ANNOTATION.at(&attribute.span(), message, help));
        }
        match name {
            "relation" => mapping.relation = check.relation(attribute),
            "field" => mapping.field = check.column(attribute),
            "is-constant" => mapping.constant = check.flag(attribute).unwrap_or(false),
            "map-field" => mapping.map_field = check.flag(attribute),
            "key-fields" => mapping.key_fields = check.columns(attribute),
            "id-prefix" => mapping.id_prefix = Some(attribute.value().into()),
            "use-cdata" => mapping.use_cdata = check.flag(attribute),
            "url-encode" => mapping.url_encode = check.flag(attribute),
            "overflow-field" => mapping.overflow_field = check.column(attribute),
            "datatype" => {
                mapping.datatype =
                    check.parse(attribute, "a SQL Server type", |text| Some(text.into()))
            }
            // Limits need the relationships, and the rest belong to the schema as a whole.
            _ => {}
        }
    }

    fn limit(&mut self, node: Node, mapping: &mut Annotations) {
        let (field, value) = (
            node.attribute(ns::XML_SQL, "limit-field"),
            node.attribute(ns::XML_SQL, "limit-value"),
        );
        let related = node
            .elements()
            .any(|child| child.is(ns::XML_SQL, "relationship"));
        let (dead, lacking) = match (field, value) {
            (Some(field), _) if related => {
                let value = value.map(|value| value.value().into());
                mapping.limit = self
                    .check
                    .column(field)
                    .map(|column| Limit { column, value });
                return;
            }
            (Some(field), _) => (field, "a relationship"),
            (None, Some(value)) => (value, "sql:limit-field"),
            (None, None) => return,
        };
        let message = format!(
            "XDR ignores {} without {lacking}, so it is dropped",
            dead.written_name()
        );
        let help =
            format!("add {lacking} if rows should be filtered; that changes what queries return");
        self.check
            .report(rules::DEAD_ANNOTATION.at(&dead.span(), message, help));
    }

    fn relationship(&mut self, node: Node, holder: Holder) -> Option<Join> {
        self.annotated = true;
        let check = &mut self.check;
        if node.local() != "relationship" || !matches!(holder, On::Element | On::Attribute) {
            let message = format!(
                "XDR ignores <sql:{}> inside <{}>, so it is dropped",
                node.local(),
                holder.tag()
            );
            let help =
                "the only such element is <sql:relationship>, inside <element> or <attribute>";
            check.report(rules::DEAD_ANNOTATION.at(&node.span(), message, help));
            return None;
        }
        let known = ["key-relation", "key", "foreign-relation", "foreign-key"];
        for unknown in node
            .attributes()
            .filter(|a| !a.namespace().is_empty() || !known.contains(&a.local()))
        {
            let message = format!("a relationship has no attribute {}", unknown.written_name());
            check.report(rules::INVALID_RELATIONSHIP.at(
                &unknown.span(),
                message,
                format!("use only {}", known.join(", ")),
            ));
        }
        if node.elements().next().is_some() || !node.text().trim().is_empty() {
            check.report(rules::INVALID_RELATIONSHIP.at(
                &node.span(),
                "a relationship has content",
                "leave it empty",
            ));
        }
        let [parent, child] = [known[0], known[2]]
            .map(|name| check.required(node, name).and_then(|a| check.relation(a)));
        let (parent_key, child_key) = check.key_pair(node, [known[1], known[3]])?;
        Some(Join {
            parent: parent?,
            parent_key,
            child: child?,
            child_key,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_manual_says_where_each_annotation_counts() {
        let page = include_str!("../../../docs/annotations.md");
        for (name, places) in PLACES {
            let row = page
                .lines()
                .find(|row| row.starts_with(&format!("| `sql:{name}=")))
                .expect(name);
            let tags: Vec<_> = places.iter().map(|place| place.tag()).collect();
            assert_eq!(row.split(" | ").nth(1), Some(tags.join(", ").as_str()));
        }
    }
}
