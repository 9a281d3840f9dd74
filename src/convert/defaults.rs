//! Writes an attribute's `use`, `default` and `fixed`.

use super::simple_types::Text;
use super::validation::Departure;
use super::writer::Element;
use super::{Converter, validation};
use crate::diagnostics::{Finding, rules};
use crate::schema::xdr::model::{AttributeUse, Datatype};
use crate::types::XsdType;

impl Converter<'_> {
    /// In XDR, a required attribute with a default has that value and no other, and may be left
    /// out.
    pub(super) fn value_constraint(&mut self, node: &mut Element, used: &AttributeUse, text: Text) {
        // Bulk load writes an empty default, but a validator ignores it.
        let counts = |written: &&str| !written.is_empty() || !self.is_plain();
        let Some(written) = used.default.as_deref().filter(counts) else {
            if used.required {
                node.set("use", "required");
            }
            return;
        };
        match self.spelling(written, text) {
            Some(value) if used.required && self.may_fix(used) => {
                node.set("fixed", value);
                return self.depart(Departure::EMPTY_FIXED, text.label, text.span);
            }
            Some(value) => node.set("default", value),
            None => {
                self.findings.push(dropped(written, text));
                if used.required && !self.validates() {
                    node.set("use", "required");
                }
            }
        }
        if used.required {
            self.depart(Departure::FIXED_UNCHECKED, text.label, text.span);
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
    fn spelling(&self, written: &str, text: Text) -> Option<String> {
        let mut spellings = vec![written.to_owned(), written.trim().to_owned()];
        // XDR's dateTime may be a bare date.
        if text.xsd == Some(XsdType::DateTime) {
            spellings.push(format!("{}T00:00:00", written.trim()));
        }
        spellings.into_iter().find(|value| self.admits(value, text))
    }

    /// Whether a default is a value of the attribute's XSD type. One that is not would keep the XSD
    /// from compiling.
    fn admits(&self, value: &str, Text { datatype, xsd, .. }: Text) -> bool {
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
}

fn dropped(default: &str, Text { label, span, .. }: Text) -> Finding {
    let message = format!(
        "the default \"{default}\" of {label} is dropped: XSD does not allow it for that type"
    );
    let help = "correct the default or the type; bulk load and updategrams write it where the data has no value";
    let finding = rules::DEFAULT_CHANGED.at(span, message, help);
    finding.about([default, label]).case("dropped")
}

/// Validators count characters or UTF-16 units, and trim all but strings. The value must pass by
/// every count.
fn has_allowed_length(value: &str, datatype: &Datatype) -> bool {
    let is_string = datatype.is_string();
    let shortest = if is_string { value } else { value.trim() };
    let min = datatype.min_length.unwrap_or(0) as usize;
    let max = datatype.max_length.unwrap_or(u32::MAX) as usize;
    shortest.chars().count() >= min && value.encode_utf16().count() <= max
}
