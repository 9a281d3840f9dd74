//! Reads `ElementType`, `element` and `group`.

use super::annotations::Holder;
use super::model::*;
use super::read::{Reader, parts};
use crate::diagnostics::rules;
use crate::input::xml::Node;

const CONTENTS: [(&str, Content); 4] = [
    ("empty", Content::Empty),
    ("textOnly", Content::TextOnly),
    ("eltOnly", Content::ElementsOnly),
    ("mixed", Content::Mixed),
];
const ORDERS: [(&str, Order); 3] = [
    ("one", Order::One),
    ("seq", Order::Sequence),
    ("many", Order::Many),
];

impl Reader<'_> {
    pub(super) fn element_type(&mut self, node: Node, name: &str) -> ElementType {
        let (mut mapping, notes) = self.declaration(node, Holder::ElementType);
        let datatype = self.datatype(node);
        self.drop_dead_prefix(node, &mut mapping, &datatype);
        let (content, order) = self.content(node, name, &datatype);

        let mut particles = Vec::new();
        for child in parts(node) {
            match child.local() {
                "element" | "group" => particles.extend(self.particle(child, order)),
                "ElementType" if self.rowset => particles.extend(self.chapter(child)),
                "extends" if self.rowset => {}
                "extends" => {
                    let message =
                        format!("<extends> in {name} is ignored, as XDR processors ignore it");
                    self.check.report(rules::LENIENT_READING.at(
                        &child.span(),
                        message,
                        "write the inherited members out",
                    ));
                }
                "AttributeType" | "attribute" | "datatype" | "description" => {}
                _ => self.misplaced(child),
            }
        }
        ElementType {
            name: name.into(),
            unit: self.unit,
            content,
            open: self
                .keyword(node, "model", &[("open", true), ("closed", false)])
                .unwrap_or(true),
            datatype,
            children: Group {
                order,
                occurs: Occurs::default(),
                particles,
                notes: Notes::default(),
            },
            attributes: self.attributes(node, name),
            mapping,
            notes,
            span: node.span(),
        }
    }

    /// Settles `content` and `order`, each of which implies a default for the other.
    fn content(&mut self, node: Node, name: &str, datatype: &Datatype) -> (Content, Order) {
        let (stated, order) = (
            self.keyword(node, "content", &CONTENTS),
            self.keyword(node, "order", &ORDERS),
        );
        let content = match (stated, order) {
            _ if datatype.base.is_some() => Content::TextOnly,
            (Some(stated), _) => stated,
            (None, Some(Order::One | Order::Sequence)) => Content::ElementsOnly,
            (None, _) => Content::Mixed,
        };
        let has_children = parts(node).any(|child| matches!(child.local(), "element" | "group"));
        if has_children && matches!(content, Content::TextOnly | Content::Empty) {
            let cause = if datatype.base.is_some() {
                "has a dt:type"
            } else {
                "its content allows none"
            };
            let message = format!("{name} lists child elements, but {cause}");
            let help = "remove the children, or make it content=\"eltOnly\" without a dt:type";
            self.check
                .report(rules::INVALID_CONTENT_MODEL.at(&node.span(), message, help));
        } else if let Some(attribute) = node
            .attribute("", "content")
            .filter(|_| stated.is_some_and(|c| c != content))
        {
            self.lenient(
                attribute,
                "dt:type makes it textOnly",
                "write content=\"textOnly\", or remove the type",
            );
        }
        let order = match (content, order) {
            (Content::Mixed, Some(Order::One | Order::Sequence)) => {
                if let Some(attribute) = node.attribute("", "order") {
                    self.lenient(
                        attribute,
                        "mixed content was read as order=\"many\"",
                        "write content=\"eltOnly\"",
                    );
                }
                Order::Many
            }
            (Content::ElementsOnly, None) => Order::Sequence,
            (_, order) => order.unwrap_or(Order::Many),
        };
        (content, order)
    }

    fn particle(&mut self, node: Node, inherited: Order) -> Option<Particle> {
        let occurs = self.occurs(node);
        if node.local() == "group" {
            let (_, notes) = self.declaration(node, Holder::Group);
            let order = self.keyword(node, "order", &ORDERS).unwrap_or(inherited);
            let mut particles = Vec::new();
            for child in parts(node) {
                match child.local() {
                    "element" | "group" => particles.extend(self.particle(child, order)),
                    "description" => {}
                    _ => self.misplaced(child),
                }
            }
            return (!particles.is_empty()).then_some(Particle::Group(Group {
                order,
                occurs,
                particles,
                notes,
            }));
        }
        let (mapping, notes) = self.declaration(node, Holder::Element);
        self.only_descriptions(node);
        let target = self.element_target(node, "type")?;
        Some(Particle::Element(Box::new(ElementUse {
            target,
            occurs,
            mapping,
            notes,
            span: node.span(),
        })))
    }

    fn chapter(&mut self, node: Node) -> Option<Particle> {
        let (target, occurs) = (
            self.element_target(node, "name")?,
            Occurs {
                optional: true,
                repeated: true,
            },
        );
        let (mapping, notes) = Default::default();
        Some(Particle::Element(Box::new(ElementUse {
            target,
            occurs,
            mapping,
            notes,
            span: node.span(),
        })))
    }

    /// XDR has only 0, 1 and `*`. Another count is widened to those.
    fn occurs(&mut self, node: Node) -> Occurs {
        let mut bound = |name: &str, wide: &str| {
            let Some(attribute) = node.attribute("", name) else {
                return false;
            };
            match attribute.value().trim() {
                "1" => false,
                value if value == wide => true,
                value if value == "unbounded" || value.parse::<u32>().is_ok() => {
                    let widened = wide == "*" && value != "0";
                    let reading = format!("it was read as {}", if widened { "*" } else { "1" });
                    self.lenient(attribute, &reading, &format!("write 1 or {wide}"));
                    widened
                }
                _ => self
                    .check
                    .word(attribute, &[("1", false), (wide, true)])
                    .unwrap_or(false),
            }
        };
        Occurs {
            optional: bound("minOccurs", "0"),
            repeated: bound("maxOccurs", "*"),
        }
    }

    pub(super) fn only_descriptions(&mut self, node: Node) {
        parts(node)
            .filter(|child| child.local() != "description")
            .for_each(|child| self.misplaced(child));
    }
}
