//! Writes simple types that take the texts that XDR's take.

use super::{Converter, Departure, lexical};
use crate::convert::simple_types::{Text, builtin, length_facets, restriction, simple_type};
use crate::convert::writer::Element;
use crate::input::limits;
use crate::input::xml::ns;
use crate::schema::xdr::model::{AttributeType, AttributeUse, Datatype};
use crate::types::{XdrType, XsdType};

/// No name made from a declaration starts with `dt.` and ends without `Type` or `Value`.
const BLANK: &str = "dt.blank";

/// The lengths that a text that is not empty may have.
fn lengths(datatype: &Datatype) -> (Option<u32>, Option<u32>) {
    let greatest = i32::MAX as u32;
    let min = datatype.min_length.filter(|min| *min > 1);
    let max = datatype.max_length.filter(|max| *max < greatest);
    (min.map(|min| min.min(greatest)), max)
}

/// XDR counts the characters of the trimmed text for every type, where XSD counts octets or items,
/// or nothing.
fn length_pattern(min: Option<u32>, max: Option<u32>) -> String {
    let bound = |less: u32| max.map_or(String::new(), |max| max.saturating_sub(less).to_string());
    match min {
        Some(min) => format!(r"\s*(\S[\s\S]{{{},{}}}\S)?\s*", min - 2, bound(2)),
        None => format!(r"\s*[\s\S]{{0,{}}}\s*", bound(0)),
    }
}

/// A string of these lengths, or an empty one.
fn limited_string(min: Option<u32>, max: Option<u32>) -> Element {
    let string = builtin(XsdType::String);
    let limited = restriction(&string, length_facets(min, max));
    if min.is_none() {
        return limited;
    }
    let empty = restriction(&string, [("length", "0")]);
    let union = Element::new("xsd:union").holding(simple_type(limited));
    union.holding(simple_type(empty))
}

/// The definition of the type that takes what a `dt:type` takes.
fn definition(xdr: XdrType) -> Element {
    let mut union = Element::new("xsd:union");
    let mut whole_types = Vec::new();
    for member in lexical::members(xdr) {
        let base = builtin(member.base);
        if member.facets.is_empty() {
            whole_types.push(base);
        } else {
            union.push(simple_type(restriction(&base, member.facets.to_vec())));
        }
    }
    whole_types.push(BLANK.into());
    union.set("memberTypes", whole_types.join(" "));
    simple_type(union).with("name", format!("dt.{}", xdr.name()))
}

impl Converter<'_> {
    /// The name of the type that takes what a `dt:type` takes.
    pub(in crate::convert) fn plain_type(&mut self, text: Text) -> String {
        let Some(base) = text.datatype.base.filter(|base| *base != XdrType::String) else {
            return builtin(XsdType::String);
        };
        if base == XdrType::Uri {
            self.depart(Departure::URI_STRUCTURE, text.label, text.span);
        }
        self.validation.datatypes.insert(base);
        format!("dt.{}", base.name())
    }

    /// The definition that a datatype's facets need, if any.
    pub(in crate::convert) fn plain_restriction(&mut self, text: Text) -> Option<Element> {
        let datatype = text.datatype;
        let (min, max) = lengths(datatype);
        if !datatype.values.is_empty() {
            let allowed = min.unwrap_or(0) as usize..=max.unwrap_or(u32::MAX) as usize;
            let values = datatype.values.iter().map(|value| value.as_str());
            let fitting = values.filter(|value| allowed.contains(&value.encode_utf16().count()));
            let facets = fitting.chain([""]).map(|value| ("enumeration", value));
            return Some(restriction(&builtin(XsdType::Token), facets));
        }
        let longest = min.max(max)?;
        if datatype.is_string() {
            return Some(limited_string(min, max));
        }
        if longest > limits::PATTERN_REPEATS {
            self.depart(Departure::LENGTH_UNCHECKED, text.label, text.span);
            return None;
        }
        if datatype.base.is_some_and(lexical::has_inner_blanks) {
            if min.is_some() {
                self.depart(Departure::BLANKS_SHORTEN, text.label, text.span);
            }
            if max.is_some() {
                self.depart(Departure::BLANKS_FIT, text.label, text.span);
            }
        }
        let base = self.plain_type(text);
        Some(restriction(&base, [("pattern", length_pattern(min, max))]))
    }

    /// An attribute's datatype, less the lengths that the XSD should not or cannot check.
    pub(in crate::convert) fn checked_datatype(
        &mut self,
        declared: &AttributeType,
        used: Option<&AttributeUse>,
    ) -> Datatype {
        let mut datatype = used.map_or(&declared.datatype, |it| &it.datatype).clone();
        if !self.is_plain() || datatype.is_string() || lengths(&datatype) == (None, None) {
            return datatype;
        }
        let foreign = &declared.notes.foreign_attributes;
        let is_from_ado = foreign.iter().any(|note| note.name.namespace == ns::ROWSET);
        let has_default =
            used.is_none_or(|used| used.default.as_ref().is_some_and(|text| !text.is_empty()));
        let departure = if is_from_ado {
            Departure::ROWSET_LENGTH
        } else if has_default && datatype.values.is_empty() {
            // A default must be valid in its canonical form too, which may be longer: 1 as a double
            // is 1.0E0.
            Departure::LENGTH_UNCHECKED
        } else {
            return datatype;
        };
        let span = used.map_or(&declared.span, |used| &used.span);
        self.depart(departure, &format!("@{}", declared.name), span);
        datatype.min_length = None;
        datatype.max_length = None;
        datatype
    }

    /// Reports what a mapping's built-in type does not say. Lengths are reported where they
    /// are left out.
    pub(in crate::convert) fn compare_builtin(&mut self, text: Text) {
        let Some(xsd) = text.xsd else { return };
        if !self.validates() || !self.settings.is_mapping {
            return;
        }
        let datatype = text.datatype;
        let Some(base) = datatype.base else {
            if xsd != XsdType::String {
                self.depart(Departure::RETYPED, text.label, text.span);
            }
            return;
        };
        let takes_blank =
            xsd.accepts("") && datatype.values.is_empty() && datatype.min_length.unwrap_or(0) == 0;
        if !takes_blank {
            self.depart(Departure::BLANK, text.label, text.span);
        }
        for gap in lexical::gaps(base) {
            self.depart(*gap, text.label, text.span);
        }
    }

    /// The definitions of the `dt.` types in use, as a list.
    pub(super) fn datatype_definitions(&self) -> Element {
        let mut all = Element::list();
        if self.validation.datatypes.is_empty() {
            return all;
        }
        all.push_remark("XDR's data types. Each also takes an empty value, as in XDR.");
        for xdr in &self.validation.datatypes {
            all.push(definition(*xdr));
        }
        let blank = restriction(&builtin(XsdType::String), [("pattern", r"\s*")]);
        all.holding(simple_type(blank).with("name", BLANK))
    }
}
