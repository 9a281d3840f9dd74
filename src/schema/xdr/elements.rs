//! Reads `ElementType`, `element` and `group`.

use super::model::*;
use super::reader::Reader;
use super::syntax::parts;
use crate::diagnostics::{Finding, rules};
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
const MODELS: [(&str, bool); 2] = [("open", true), ("closed", false)];

impl Reader<'_> {
    pub(super) fn element_type(&mut self, node: Node, name: &str, chapter: bool) -> ElementType {
        let mut common = self.common(node);
        let datatype = self.datatype(node);
        self.set_aside_prefix(node, &mut common.mapping, &datatype);
        let stated_content = self.keyword(node, "content", &CONTENTS);
        let stated_order = self.keyword(node, "order", &ORDERS);
        let content = match (stated_content, stated_order) {
            _ if datatype.base.is_some() => Content::TextOnly,
            (Some(stated), _) => stated,
            (None, Some(Order::One | Order::Sequence)) => Content::ElementsOnly,
            (None, _) => Content::Mixed,
        };
        let has_children = parts(node).any(|child| matches!(child.local(), "element" | "group"));
        if has_children && matches!(content, Content::TextOnly | Content::Empty) {
            self.check.report(unfit_children(node, name, &datatype));
        } else if stated_content.is_some_and(|stated| stated != content)
            && let Some(attribute) = node.attribute("", "content")
        {
            let help = "write content=\"textOnly\", or remove the type";
            self.lenient(attribute, "dt:type makes it textOnly", help);
        }
        let order = self.order(node, content, stated_order);

        let particles = self.particles(node, order, &mut common.notes);
        let foreign_elements = std::mem::take(&mut self.foreign_namespaces);
        let open = self.keyword(node, "model", &MODELS).unwrap_or(true);
        let attributes = self.attributes(node, name);
        ElementType {
            name: name.into(),
            unit: 0,
            chapter,
            content,
            text_by_type: content == Content::TextOnly && stated_content != Some(content),
            open,
            datatype,
            children: Group {
                order,
                occurs: ONCE,
                particles,
                notes: Notes::default(),
            },
            attributes,
            foreign_elements,
            foreign_attributes: std::mem::take(&mut self.foreign_namespaces),
            mapping: common.mapping,
            notes: common.notes,
            span: node.span(),
        }
    }

    /// The members of an ElementType or a group.
    fn particles(&mut self, node: Node, order: Order, notes: &mut Notes) -> Vec<Particle> {
        let mut particles = Vec::new();
        for child in parts(node) {
            match child.local() {
                "element" => particles.extend(self.element(child, notes)),
                "group" => particles.extend(self.group(child, order, notes)),
                "description" => {}
                _ if node.local() == "group" => self.misplaced(child),
                "ElementType" if self.rowset => particles.extend(self.chapter(child)),
                "extends" if self.rowset => {}
                "extends" => {
                    let name = node.value("name").unwrap_or_default().trim();
                    let message =
                        format!("<extends> in {name} is ignored, as XDR processors ignore it");
                    let help = "remove it, and list the inherited members if you need them";
                    let finding = rules::LENIENT_READING.at(&child.span(), message, help);
                    self.check.report(finding.case("extends").about([name]));
                }
                "AttributeType" | "attribute" | "datatype" => {}
                _ => self.misplaced(child),
            }
        }
        particles
    }

    fn order(&mut self, node: Node, content: Content, stated: Option<Order>) -> Order {
        match (content, stated) {
            (Content::Mixed, Some(Order::One | Order::Sequence)) => {
                if let Some(attribute) = node.attribute("", "order") {
                    let reading = "mixed content was read as order=\"many\"";
                    self.lenient(attribute, reading, "write content=\"eltOnly\"");
                }
                Order::Many
            }
            (_, Some(stated)) => stated,
            (Content::ElementsOnly, None) => Order::Sequence,
            (_, None) => Order::Many,
        }
    }

    /// An empty group is dropped, and leaves its notes in `outer`.
    fn group(&mut self, node: Node, inherited: Order, outer: &mut Notes) -> Option<Particle> {
        let occurs = self.occurs(node);
        let mut notes = self.common(node).notes;
        let order = self.keyword(node, "order", &ORDERS).unwrap_or(inherited);
        let particles = self.particles(node, order, &mut notes);
        if particles.is_empty() {
            outer.absorb(notes);
            return None;
        }
        Some(Particle::Group(Group {
            order,
            occurs,
            particles,
            notes,
        }))
    }

    /// A reference that does not resolve is dropped, and leaves its notes in `outer`.
    fn element(&mut self, node: Node, outer: &mut Notes) -> Option<Particle> {
        let occurs = self.occurs(node);
        let mut common = self.common(node);
        self.allow_only(node, &["description"]);
        let Some(target) = self.target(node, None) else {
            common.notes.foreign_attributes.clear();
            outer.absorb(common.notes);
            return None;
        };
        Some(Particle::Element(Box::new(ElementUse {
            target,
            occurs,
            mapping: common.mapping,
            stated_elsewhere: common.stated_elsewhere,
            notes: common.notes,
            span: node.span(),
        })))
    }

    fn chapter(&mut self, node: Node) -> Option<Particle> {
        Some(Particle::Element(Box::new(ElementUse {
            target: self.target(node, None)?,
            occurs: ANY_NUMBER,
            mapping: Annotations::default(),
            stated_elsewhere: Vec::new(),
            notes: Notes::default(),
            span: node.span(),
        })))
    }

    fn occurs(&mut self, node: Node) -> Occurs {
        Occurs {
            optional: self.is_wide(node, "minOccurs", "0"),
            repeated: self.is_wide(node, "maxOccurs", "*"),
        }
    }

    /// Whether a bound is `wide` rather than 1. XDR has no other values; a count is read as the
    /// nearest.
    fn is_wide(&mut self, node: Node, bound: &str, wide: &str) -> bool {
        let Some(attribute) = node.attribute("", bound) else {
            return false;
        };
        let value = attribute.value().trim();
        let is_count = value == "unbounded" || value.parse::<u32>().is_ok();
        if value == "1" || value == wide || !is_count {
            let words = [("1", false), (wide, true)];
            return self.check.word(attribute, &words).unwrap_or(false);
        }
        let widened = wide == "*" && value != "0";
        let reading = format!("it was read as {}", if widened { "*" } else { "1" });
        self.lenient(attribute, &reading, &format!("write 1 or {wide}"));
        widened
    }
}

fn unfit_children(node: Node, name: &str, datatype: &Datatype) -> Finding {
    let cause = match datatype.base {
        Some(_) => "has a dt:type",
        None => "its content allows none",
    };
    let message = format!("{name} lists child elements, but {cause}");
    let help = "remove the children, or make it content=\"eltOnly\" without a dt:type";
    let finding = rules::INVALID_CONTENT_MODEL.at(&node.span(), message, help);
    finding.case("children").about([name])
}
