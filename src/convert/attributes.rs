//! Writes attributes.

use super::annotations::column_annotations;
use super::simple_types::{Text, simple_type};
use super::typing::ColumnNode;
use super::validation::Departure;
use super::writer::Element;
use super::{Converter, OWN_UNIT};
use crate::diagnostics::rules;
use crate::schema::xdr::model::{AttributeType, AttributeUse, ElementType};
use crate::types::{XdrType, XsdType};

impl Converter<'_> {
    /// The attributes of a type, as a list.
    pub(super) fn attributes(&mut self, owner: &ElementType) -> Element {
        let mut list = Element::list();
        let mut has_id = false;
        for used in &owner.attributes {
            let declared = &self.schema.attribute_types[used.target];
            if declared.name == "xmlns" {
                self.namespace_declaration(used);
                continue;
            }
            if declared.unit == OWN_UNIT {
                self.comments(&mut list, &declared.notes);
            }
            self.comments(&mut list, &used.notes);
            list.push(self.attribute(owner, used, &mut has_id));
        }
        if owner.mapping.constant && !owner.attributes.is_empty() {
            let name = &owner.name;
            let message = format!(
                "{name} is constant but has attributes, which SQLXML does not allow in XSD"
            );
            let help = "move the attributes to an element that maps a table";
            let finding = rules::CONSTANT_WITH_ATTRIBUTES.at(&owner.span, message, help);
            self.findings.push(finding.about([name]));
        }
        list.extend(self.attribute_wildcard(owner));
        list
    }

    /// XSD cannot declare an attribute named `xmlns`. A validator does not treat it as one anyway,
    /// but a view would lose it.
    fn namespace_declaration(&mut self, used: &AttributeUse) {
        let cause = "XSD cannot declare an attribute named xmlns";
        let finding = if self.settings.is_mapping {
            let help = "remove it, and give the schema a sql:target-namespace";
            rules::INVALID_VALUE.at(&used.span, cause, help)
        } else {
            let message = format!("{cause}, so it is left out");
            let help = "documents may still declare a namespace";
            rules::LENIENT_READING.at(&used.span, message, help)
        };
        self.findings.push(finding.case("xmlns-attribute"));
    }

    fn attribute(
        &mut self,
        owner: &ElementType,
        used: &AttributeUse,
        has_id: &mut bool,
    ) -> Element {
        let declared = &self.schema.attribute_types[used.target];
        let label = ["@", &declared.name].concat();
        let is_own = declared.unit == OWN_UNIT;
        let mut datatype = self.checked_datatype(declared, Some(used));
        let mut chosen = self.choose_type(&ColumnNode {
            label: &label,
            declared: datatype.base,
            mapping: &used.mapping,
            default: used.default.as_deref(),
            can_retype: is_own,
            without_type: None,
            span: &used.span,
        });
        if is_own && chosen.xsd == Some(XsdType::Id) {
            if *has_id {
                chosen.xsd = Some(XsdType::NmToken);
                datatype.base = Some(XdrType::NmToken);
                self.report_second_id(owner, used, &label);
            }
            *has_id = true;
        }
        let text = Text {
            xsd: chosen.xsd,
            datatype: &datatype,
            label: &label,
            span: &used.span,
        };
        self.compare_builtin(text);

        let mut element = Element::new("xsd:attribute");
        let mut restriction = None;
        if is_own {
            element.set("name", &declared.name);
            let is_as_declared = datatype == declared.datatype && datatype.base.is_some();
            if declared.global && is_as_declared {
                element.set(
                    "type",
                    self.named_type(text, &declared.name, &declared.span),
                );
            } else {
                restriction = self.restriction(text);
                if restriction.is_none() && text.xsd.is_some() {
                    element.set("type", self.unrestricted(text));
                }
            }
        } else {
            let name = self.schema.attribute_name(owner, used);
            element.set("ref", self.namespaces.qualify(&name, ""));
        }
        self.value_constraint(&mut element, used, text);
        self.row_annotations(&mut element, &used.mapping);
        column_annotations(&mut element, &used.mapping, &chosen);
        self.annotate(&mut element, &[&declared.notes, &used.notes]);
        element.extend(restriction.map(simple_type));
        element
    }

    fn report_second_id(&mut self, owner: &ElementType, used: &AttributeUse, label: &str) {
        self.depart(Departure::SECOND_ID_UNCHECKED, label, &used.span);
        self.depart(Departure::SECOND_ID_UNKNOWN, label, &used.span);
        let owner = owner.name.as_str();
        let message = format!(
            "{owner} already has an id, and XSD allows only one, so {label} becomes xsd:NMTOKEN"
        );
        let help = "queries are not affected; a validator no longer checks that it is unique";
        let finding = rules::SECOND_ID.at(&used.span, message, help);
        self.findings.push(finding.about([label, owner]));
    }

    /// A global attribute, for the schemas that link to this one.
    pub(super) fn global_attribute(&mut self, declared: &AttributeType) -> Element {
        let mut element = Element::new("xsd:attribute").with("name", &declared.name);
        if let Some(base) = declared.datatype.base {
            let text = Text {
                xsd: Some(base.xsd()),
                datatype: &self.checked_datatype(declared, None),
                label: &declared.name,
                span: &declared.span,
            };
            element.set("type", self.named_type(text, text.label, text.span));
        }
        self.annotate(&mut element, &[&declared.notes]);
        element
    }
}
