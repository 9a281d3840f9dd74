//! Writes attributes.

use super::annotations::column_annotations;
use super::typing::Column;
use super::validation::Departure;
use super::writer::Element;
use super::{Converter, validation};
use crate::diagnostics::rules;
use crate::schema::xdr::model::{AttributeType, AttributeUse, Datatype, ElementType};
use crate::types::{XdrType, XsdType};

/// Whether a default is a value of the type that the XSD gives the attribute.
fn admits(xsd: Option<XsdType>, datatype: &Datatype, value: &str) -> bool {
    let lengths = datatype.min_length.unwrap_or(0) as usize
        ..=datatype.max_length.unwrap_or(u32::MAX) as usize;
    let listed = datatype.values.is_empty() || datatype.values.iter().any(|listed| listed == value);
    let fits = [value.chars().count(), value.trim().chars().count()]
        .iter()
        .all(|length| lengths.contains(length));
    xsd.is_none_or(|xsd| xsd.accepts(value) && listed && fits)
}

impl<'a> Converter<'a> {
    /// The attributes of a type, as the children of a stand-in element.
    pub(super) fn attributes(&mut self, owner: &'a ElementType) -> Element {
        let (mut parent, mut has_id) = (Element::new("attributes"), false);
        for used in &owner.attributes {
            let declared = &self.schema.attribute_types[used.target];
            if declared.name == "xmlns" {
                self.namespace_declaration(used);
                continue;
            }
            self.comments(&mut parent, &declared.notes, &declared.span);
            self.comments(&mut parent, &used.notes, &used.span);
            parent.push(self.attribute(owner, used, &mut has_id));
        }
        if owner.mapping.constant && !owner.attributes.is_empty() {
            let message = format!(
                "{} is constant but has attributes, which SQLXML's XSD pages rule out",
                owner.name
            );
            let help = "try a query on it; if it fails, move the attributes to a mapped element";
            self.findings
                .push(rules::CONSTANT_WITH_ATTRIBUTES.at(&owner.span, message, help));
        }
        self.attribute_wildcard(owner)
            .into_iter()
            .for_each(|wildcard| parent.push(wildcard));
        parent
    }

    /// XSD cannot declare an attribute named `xmlns`. To a validator it is none anyway, but a view would lose it.
    fn namespace_declaration(&mut self, used: &AttributeUse) {
        let (rule, outcome, help) = match self.settings.mapping {
            true => (
                &rules::INVALID_VALUE,
                "",
                "remove it, and give the schema a sql:target-namespace",
            ),
            false => (
                &rules::LENIENT_READING,
                ", so it is left out",
                "documents may still declare a namespace",
            ),
        };
        self.findings.push(rule.at(
            &used.span,
            format!("XSD cannot declare an attribute named xmlns{outcome}"),
            help,
        ));
    }

    fn attribute(
        &mut self,
        owner: &ElementType,
        used: &'a AttributeUse,
        has_id: &mut bool,
    ) -> Element {
        let declared = &self.schema.attribute_types[used.target];
        let (label, own) = (format!("@{}", declared.name), declared.unit == 0);
        let (mapping, span) = (&used.mapping, &used.span);
        let datatype = &mut self.checked_datatype(declared, Some(used));
        let default = used.default.as_deref();
        let mut typed = self.choose_type(&Column {
            label: &label,
            datatype,
            mapping,
            default,
            can_retype: own,
            span,
        });
        self.compare_builtin(datatype, typed.xsd, &label, span);
        if own && typed.xsd == Some(XsdType::Id) && std::mem::replace(has_id, true) {
            (typed.xsd, datatype.base) = (Some(XsdType::NmToken), Some(XdrType::NmToken));
            self.depart(Departure::SecondIdUnchecked, &label, span);
            self.depart(Departure::SecondIdUnknown, &label, span);
            let message = format!(
                "{label} is a further id of {}, so it becomes xsd:NMTOKEN",
                owner.name
            );
            let help = "queries are not affected; a validator no longer checks that it is unique";
            self.findings.push(rules::SECOND_ID.at(span, message, help));
        }

        let (mut element, mut restriction) = (Element::new("xsd:attribute"), None);
        if !own {
            element.set(
                "ref",
                self.namespaces
                    .qualify(&self.schema.attribute_name(owner, used), ""),
            );
        } else {
            element.set("name", &declared.name);
            let shared = declared.global
                && declared.datatype == *datatype
                && datatype.base.map(|base| base.xsd()) == typed.xsd;
            match typed.xsd {
                Some(base) if shared => element.set(
                    "type",
                    self.simple_type(base, datatype, &declared.name, &declared.span),
                ),
                base => {
                    restriction = self.restriction(
                        base.unwrap_or(XsdType::AnySimpleType),
                        datatype,
                        &label,
                        span,
                    )
                }
            }
            if let Some(base) = typed.xsd.filter(|_| !shared && restriction.is_none()) {
                element.set("type", self.unrestricted(base, datatype, &label, span));
            }
        }
        self.value_constraint(&mut element, used, datatype, typed.xsd, &label);
        if mapping.map_field == Some(false) {
            element.set("sql:mapped", "false");
        }
        self.row_annotations(&mut element, mapping, &mapping.joins);
        column_annotations(&mut element, mapping, &typed);
        self.annotate(&mut element, &[&declared.notes, &used.notes]);
        restriction.into_iter().for_each(|restriction| {
            element.push(Element::new("xsd:simpleType").holding(restriction))
        });
        element
    }

    /// `use`, `default` and `fixed`. In XDR, a required attribute with a default is fixed, and may be left out.
    fn value_constraint(
        &mut self,
        element: &mut Element,
        used: &AttributeUse,
        datatype: &Datatype,
        xsd: Option<XsdType>,
        label: &str,
    ) {
        let plain = self.is_plain();
        let allowed = |value: &String| match plain {
            true => validation::admits(datatype, value),
            false => xsd != Some(XsdType::Id) && admits(xsd, datatype, value),
        };
        let mut changed = |message: String, help: &str| {
            self.findings
                .push(rules::DEFAULT_CHANGED.at(&used.span, message, help))
        };
        let default = used.default.as_deref().and_then(|default| {
            // XDR's dateTime may be a bare date.
            let spellings = [default.to_owned(), default.trim().to_owned(), format!("{}T00:00:00", default.trim())];
            let kept = spellings.into_iter().find(allowed);
            if kept.is_none() {
                let message =
                    format!("the default \"{default}\" of {label} is dropped: XSD does not allow it for that type");
                changed(message, "correct the default or the type; bulk load and updategrams apply defaults");
            }
            kept
        });
        let transformed = used.mapping.id_prefix.is_some() || used.mapping.url_encode == Some(true);
        let fixed = default.is_some() && used.required && !transformed;
        match default {
            Some(value) if fixed => element.set("fixed", value),
            Some(value) => {
                if used.required {
                    let message = format!("{label} has a fixed value, which becomes a default");
                    changed(
                        message,
                        "SQLXML does not allow fixed with sql:prefix or sql:encode; queries are not affected",
                    );
                }
                element.set("default", value);
            }
            // An attribute whose fixed value was dropped may still be left out.
            None if used.required && (used.default.is_none() || !self.validates()) => {
                element.set("use", "required")
            }
            None => {}
        }
        if used.required && used.default.is_some() {
            self.depart(
                if fixed {
                    Departure::EmptyFixed
                } else {
                    Departure::FixedUnchecked
                },
                label,
                &used.span,
            );
        }
    }

    /// A global attribute, for the schemas that link to this one.
    pub(super) fn global_attribute(&mut self, declared: &AttributeType) -> Element {
        let mut element = Element::new("xsd:attribute").with("name", &declared.name);
        if let Some(base) = declared.datatype.base {
            let datatype = self.checked_datatype(declared, None);
            element.set(
                "type",
                self.simple_type(base.xsd(), &datatype, &declared.name, &declared.span),
            );
        }
        self.annotate(&mut element, &[&declared.notes]);
        element
    }
}
