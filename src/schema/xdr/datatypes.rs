//! Reads `dt:type` and its facets, from attributes or from a `datatype` child.

use super::model::{Annotations, Datatype};
use super::read::{Reader, parts};
use crate::diagnostics::{nearest, rules};
use crate::input::xml::{Attribute, Node, ns};
use crate::types::XdrType;

impl Reader<'_> {
    pub(super) fn datatype(&mut self, node: Node) -> Datatype {
        let mut datatype = Datatype::default();
        let mut typed = false;
        for holder in
            std::iter::once(node).chain(parts(node).filter(|child| child.local() == "datatype"))
        {
            for attribute in holder
                .attributes()
                .filter(|attribute| ns::is_datatypes(attribute.namespace()))
            {
                if attribute.local() == "type" && std::mem::replace(&mut typed, true) {
                    let (message, help) = (
                        "dt:type is given twice",
                        "keep the attribute or the <datatype>, not both",
                    );
                    self.check.report(rules::DUPLICATE_DEFINITION.at(
                        &attribute.span(),
                        message,
                        help,
                    ));
                }
                self.facet(attribute, &mut datatype);
            }
        }
        self.reconcile(node, &mut datatype);
        datatype
    }

    fn facet(&mut self, attribute: Attribute, datatype: &mut Datatype) {
        let mut length = || {
            self.check
                .parse(attribute, "a whole number", |text| text.parse().ok())
        };
        match attribute.local() {
            "type" => datatype.base = self.type_name(attribute),
            "values" => {
                datatype.values = attribute
                    .value()
                    .split_whitespace()
                    .map(Into::into)
                    .collect()
            }
            "minLength" => datatype.min_length = length(),
            "maxLength" => datatype.max_length = length(),
            _ => {
                let message = format!(
                    "{} is left out: XDR processors do not enforce it",
                    attribute.written_name()
                );
                let help = "add the facet to the XSD by hand if it should hold from now on";
                self.check
                    .report(rules::FACET_DROPPED.at(&attribute.span(), message, help));
            }
        }
    }

    fn type_name(&mut self, attribute: Attribute) -> Option<XdrType> {
        let written = attribute.value().trim();
        let Some(found) = XdrType::parse(written) else {
            let near = nearest(written, XdrType::ALL.iter().map(|known| known.name()));
            return self.check.parse(
                attribute,
                near.unwrap_or("an XDR type, such as string, int or dateTime"),
                |_| None,
            );
        };
        if found.name() != written {
            let message = format!("the type {written} was read as {}", found.name());
            let help = "SQLXML's pages use such spellings; an XDR validator refuses them";
            self.check
                .report(rules::ASSUMPTION.at(&attribute.span(), message, help));
        }
        Some(found)
    }

    fn reconcile(&mut self, node: Node, datatype: &mut Datatype) {
        let enumeration = datatype.base == Some(XdrType::Enumeration);
        if enumeration && datatype.values.is_empty() {
            let (message, help) = (
                "an enumeration has no dt:values",
                "list the values, separated by blanks",
            );
            self.check
                .report(rules::MISSING_ATTRIBUTE.at(&node.span(), message, help));
        } else if !enumeration && !std::mem::take(&mut datatype.values).is_empty() {
            let message = "dt:values is left out: it counts only with dt:type=\"enumeration\"";
            self.check.report(rules::FACET_DROPPED.at(
                &node.span(),
                message,
                "make the type an enumeration if that is meant",
            ));
        }
        if datatype
            .min_length
            .zip(datatype.max_length)
            .is_some_and(|(min, max)| min > max)
        {
            self.check.report(rules::INVALID_VALUE.at(
                &node.span(),
                "dt:minLength is above dt:maxLength",
                "swap them",
            ));
        }
    }

    /// XDR ignores `id-prefix` on other types than ids and tokens.
    pub(super) fn drop_dead_prefix(
        &mut self,
        node: Node,
        mapping: &mut Annotations,
        datatype: &Datatype,
    ) {
        if !datatype.takes_prefix() && mapping.id_prefix.take().is_some() {
            self.check.report(super::remarks::dead_prefix(&node.span()));
        }
    }
}
