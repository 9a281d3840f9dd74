//! Reads `dt:type` and its facets, from attributes or from a `datatype` child.

use super::model::{Annotations, Datatype};
use super::reader::Reader;
use super::remarks::dead_prefix;
use super::syntax::parts;
use crate::diagnostics::{nearest, rules};
use crate::input::xml::{Attribute, Node, ns};
use crate::types::XdrType;

impl Reader<'_> {
    pub(super) fn datatype(&mut self, node: Node) -> Datatype {
        let mut datatype = Datatype::default();
        let mut typed = false;
        let children = parts(node).filter(|child| child.local() == "datatype");
        let holders = std::iter::once(node).chain(children);
        let attributes = holders.flat_map(Node::attributes);
        for attribute in attributes.filter(|it| ns::is_datatypes(it.namespace())) {
            let is_type = attribute.local() == "type";
            if is_type && typed {
                let message = "dt:type is given twice";
                let help = "keep the attribute or the <datatype>, not both";
                let finding = rules::DUPLICATE_DEFINITION.at(&attribute.span(), message, help);
                self.check.report(finding.case("type-twice"));
            }
            typed |= is_type;
            self.facet(attribute, &mut datatype);
        }
        self.reconcile(node, &mut datatype);
        datatype
    }

    fn facet(&mut self, attribute: Attribute, datatype: &mut Datatype) {
        let number = |text: &str| text.parse().ok();
        let mut length = || self.check.parse(attribute, "a whole number", number);
        match attribute.local() {
            "type" => datatype.base = self.type_name(attribute),
            "values" => {
                let values = attribute.value().split_whitespace();
                datatype.values = values.map(Into::into).collect();
            }
            "minLength" => datatype.min_length = length(),
            "maxLength" => datatype.max_length = length(),
            _ => {
                let written = attribute.written_name();
                let message = format!("{written} is left out: XDR processors do not enforce it");
                let help = "add the facet to the XSD by hand if you want it enforced";
                let finding = rules::FACET_DROPPED.at(&attribute.span(), message, help);
                self.check
                    .report(finding.case("unenforced").about([written]));
            }
        }
    }

    fn type_name(&mut self, attribute: Attribute) -> Option<XdrType> {
        let written = attribute.value().trim();
        let Some(found) = XdrType::parse(written) else {
            let near = nearest(written, XdrType::ALL.iter().map(|known| known.name()));
            let expected = near.unwrap_or("an XDR type, such as string, int or dateTime");
            self.check.invalid(attribute, expected);
            return None;
        };
        let name = found.name();
        if name != written {
            let message = format!("the type {written} was read as {name}");
            let help = format!(
                "write {name}: Microsoft's samples use this spelling, but an XDR validator refuses it"
            );
            let finding = rules::ASSUMPTION.at(&attribute.span(), message, help);
            self.check
                .report(finding.case("type-spelling").about([written]));
        }
        Some(found)
    }

    fn reconcile(&mut self, node: Node, datatype: &mut Datatype) {
        let is_enumeration = datatype.base == Some(XdrType::Enumeration);
        if is_enumeration && datatype.values.is_empty() {
            let message = "an enumeration has no dt:values";
            let help = "list the values, separated by blanks";
            let finding = rules::MISSING_ATTRIBUTE.at(&node.span(), message, help);
            self.check.report(finding.case("values"));
        }
        if !is_enumeration && !datatype.values.is_empty() {
            datatype.values.clear();
            let message = "dt:values is left out: it counts only with dt:type=\"enumeration\"";
            let help = "make the type an enumeration if that is what you intended";
            let finding = rules::FACET_DROPPED.at(&node.span(), message, help);
            self.check.report(finding.case("values"));
        }
        if let (Some(min), Some(max)) = (datatype.min_length, datatype.max_length)
            && min > max
        {
            let message = "dt:minLength is above dt:maxLength";
            let finding = rules::INVALID_VALUE.at(&node.span(), message, "swap them");
            self.check.report(finding.case("lengths"));
        }
    }

    /// In queries, XDR ignores `id-prefix` on other types than ids and tokens.
    pub(super) fn set_aside_prefix(
        &mut self,
        node: Node,
        mapping: &mut Annotations,
        datatype: &Datatype,
    ) {
        if mapping.id_prefix.is_some() && !datatype.takes_prefix() {
            mapping.ignored_prefix = mapping.id_prefix.take();
            self.check.report(dead_prefix(&node.span()));
        }
    }
}
