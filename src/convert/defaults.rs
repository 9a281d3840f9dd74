//! Writes an attribute's `use`, `default` and `fixed`.

use super::validation::Departure;
use super::writer::Element;
use super::{Converter, validation};
use crate::diagnostics::rules;
use crate::schema::xdr::model::{AttributeUse, Datatype};
use crate::types::{XdrType, XsdType};

impl Converter<'_> {
    /// In XDR, a required attribute with a default has that value and no other, and may be left
    /// out.
    pub(super) fn value_constraint(
        &mut self,
        element: &mut Element,
        used: &AttributeUse,
        datatype: &Datatype,
        xsd: Option<XsdType>,
        label: &str,
    ) {
        let written = match used.default.as_deref() {
            // Bulk load writes an empty default, but a validator ignores it.
            Some("") if self.is_plain() => None,
            written => written,
        };
        let Some(written) = written else {
            if used.required {
                element.set("use", "required");
            }
            return;
        };
        let Some(value) = self.spelling(written, datatype, xsd) else {
            self.report_dropped_default(used, written, label);
            if used.required && !self.validates() {
                element.set("use", "required");
            }
            if used.required {
                self.depart(Departure::FixedUnchecked, label, &used.span);
            }
            return;
        };
        if used.required && self.may_fix(used) {
            element.set("fixed", value);
            self.depart(Departure::EmptyFixed, label, &used.span);
        } else {
            element.set("default", value);
            if used.required {
                self.depart(Departure::FixedUnchecked, label, &used.span);
            }
        }
    }

    /// Only a validator enforces `fixed`. Bulk load and updategrams are documented to write a
    /// `default` alone, and SQLXML refuses `fixed` beside `sql:prefix` or `sql:encode`.
    fn may_fix(&self, used: &AttributeUse) -> bool {
        let mapping = &used.mapping;
        let is_transformed = mapping.id_prefix.is_some() || mapping.url_encode == Some(true);
        let is_written = self.settings.is_mapping && self.settings.keeps_writes;
        self.validates() && !is_transformed && !is_written
    }

    /// The default as the attribute's XSD type takes it, if it does.
    fn spelling(&self, written: &str, datatype: &Datatype, xsd: Option<XsdType>) -> Option<String> {
        let trimmed = written.trim();
        // XDR's dateTime may be a bare date.
        let spellings = [
            written.into(),
            trimmed.into(),
            format!("{trimmed}T00:00:00"),
        ];
        let is_date_time = xsd == Some(XsdType::DateTime);
        let mut tried = spellings.into_iter().take(if is_date_time { 3 } else { 2 });
        tried.find(|value| self.admits(value, datatype, xsd))
    }

    /// Whether a default is a value of the attribute's XSD type. One that is not would keep the XSD
    /// from compiling.
    fn admits(&self, value: &str, datatype: &Datatype, xsd: Option<XsdType>) -> bool {
        let is_of_type = match (datatype.base, xsd) {
            (_, Some(XsdType::Id)) => false,
            (Some(base), _) if self.is_plain() => validation::accepts(base, value),
            (_, Some(xsd)) => xsd.accepts(value),
            // A mapping checks no facet of an attribute without a type.
            (_, None) if !self.is_plain() => return true,
            (_, None) => true,
        };
        let values = &datatype.values;
        let is_listed = values.is_empty() || values.iter().any(|listed| listed == value);
        is_of_type && is_listed && has_allowed_length(value, datatype)
    }

    fn report_dropped_default(&mut self, used: &AttributeUse, default: &str, label: &str) {
        let message = format!(
            "the default \"{default}\" of {label} is dropped: XSD does not allow it for that type"
        );
        let help = "correct the default or the type; bulk load and updategrams write it where the data has no value";
        let finding = rules::DEFAULT_CHANGED.at(&used.span, message, help);
        self.findings
            .push(finding.about([default, label]).case("dropped"));
    }
}

/// Validators count characters or UTF-16 units, and trim all but strings. The value must pass by
/// every count.
fn has_allowed_length(value: &str, datatype: &Datatype) -> bool {
    let is_string = datatype.base.is_none_or(|base| base == XdrType::String);
    let shortest = if is_string { value } else { value.trim() };
    let min = datatype.min_length.unwrap_or(0) as usize;
    let max = datatype.max_length.unwrap_or(u32::MAX) as usize;
    shortest.chars().count() >= min && value.encode_utf16().count() <= max
}
