//! Writes simple types that take the texts that XDR's take.

use super::{Converter, Departure, lexical};
use crate::convert::simple_types::builtin;
use crate::convert::writer::Element;
use crate::input::limits;
use crate::input::source::Span;
use crate::input::xml::ns;
use crate::schema::xdr::model::{AttributeType, AttributeUse, Datatype};
use crate::types::{XdrType, XsdType};

/// No name made from a declaration starts with `dt.` and ends without `Type` or `Value`.
const BLANK: &str = "dt.blank";

fn restriction<V: AsRef<str>>(
    base: &str,
    facets: impl IntoIterator<Item = (&'static str, V)>,
) -> Element {
    let mut restriction = Element::new("xsd:restriction").with("base", base);
    for (name, value) in facets {
        restriction.push(Element::new(&format!("xsd:{name}")).with("value", value));
    }
    restriction
}

fn simple_type(definition: Element) -> Element {
    Element::new("xsd:simpleType").holding(definition)
}

/// The lengths that a text that is not empty may have.
fn lengths(datatype: &Datatype) -> (Option<u32>, Option<u32>) {
    let greatest = i32::MAX as u32;
    let min = datatype.min_length.filter(|min| *min > 1);
    let max = datatype.max_length.filter(|max| *max < greatest);
    (min.map(|min| min.min(greatest)), max)
}

fn has_length(datatype: &Datatype) -> bool {
    lengths(datatype) != (None, None)
}

fn without_length(datatype: &Datatype) -> Datatype {
    Datatype {
        min_length: None,
        max_length: None,
        ..datatype.clone()
    }
}

fn is_string(datatype: &Datatype) -> bool {
    datatype.base.is_none_or(|base| base == XdrType::String)
}

fn has_fitting_length(datatype: &Datatype, text: &str) -> bool {
    let (min, max) = lengths(datatype);
    let length = text.encode_utf16().count();
    (min.unwrap_or(0) as usize..=max.unwrap_or(u32::MAX) as usize).contains(&length)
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
    let mut facets = Vec::new();
    if let Some(min) = min {
        facets.push(("minLength", min.to_string()));
    }
    if let Some(max) = max {
        facets.push(("maxLength", max.to_string()));
    }
    let limited = restriction(&string, facets);
    if min.is_none() {
        return limited;
    }
    let empty = restriction(&string, [("length", "0")]);
    Element::new("xsd:union")
        .holding(simple_type(limited))
        .holding(simple_type(empty))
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
            union.push(simple_type(restriction(
                &base,
                member.facets.iter().copied(),
            )));
        }
    }
    whole_types.push(BLANK.into());
    union.set("memberTypes", whole_types.join(" "));
    simple_type(union).with("name", format!("dt.{}", xdr.name()))
}

impl Converter<'_> {
    /// The name of the type that takes what a `dt:type` takes.
    pub(in crate::convert) fn plain_type(
        &mut self,
        base: Option<XdrType>,
        label: &str,
        span: &Span,
    ) -> String {
        let Some(base) = base.filter(|base| *base != XdrType::String) else {
            return builtin(XsdType::String);
        };
        if base == XdrType::Uri {
            self.depart(Departure::UriStructure, label, span);
        }
        self.validation.datatypes.insert(base);
        format!("dt.{}", base.name())
    }

    /// The definition that a datatype's facets need, if any.
    pub(in crate::convert) fn plain_restriction(
        &mut self,
        datatype: &Datatype,
        label: &str,
        span: &Span,
    ) -> Option<Element> {
        if !datatype.values.is_empty() {
            let values = datatype
                .values
                .iter()
                .filter(|value| has_fitting_length(datatype, value));
            let values = values.map(|value| value.as_str()).chain([""]);
            return Some(restriction(
                &builtin(XsdType::Token),
                values.map(|value| ("enumeration", value)),
            ));
        }
        if !has_length(datatype) {
            return None;
        }
        let (min, max) = lengths(datatype);
        if is_string(datatype) {
            return Some(limited_string(min, max));
        }
        if min.max(max) > Some(limits::PATTERN_REPEATS) {
            self.depart(Departure::LengthUnchecked, label, span);
            return None;
        }
        if datatype.base.is_some_and(lexical::has_inner_blanks) {
            if min.is_some() {
                self.depart(Departure::BlanksShorten, label, span);
            }
            if max.is_some() {
                self.depart(Departure::BlanksFit, label, span);
            }
        }
        let base = self.plain_type(datatype.base, label, span);
        Some(restriction(&base, [("pattern", length_pattern(min, max))]))
    }

    /// An attribute's datatype, less the lengths that the XSD should not or cannot check.
    pub(in crate::convert) fn checked_datatype(
        &mut self,
        declared: &AttributeType,
        used: Option<&AttributeUse>,
    ) -> Datatype {
        let datatype = used.map_or(&declared.datatype, |used| &used.datatype);
        if !self.is_plain() || is_string(datatype) || !has_length(datatype) {
            return datatype.clone();
        }
        let foreign = &declared.notes.foreign_attributes;
        let is_from_ado = foreign.iter().any(|note| note.name.namespace == ns::ROWSET);
        let has_default =
            used.is_none_or(|used| used.default.as_ref().is_some_and(|text| !text.is_empty()));
        let departure = if is_from_ado {
            Departure::RowsetLength
        } else if has_default && datatype.values.is_empty() {
            // A default must be valid in its canonical form too, which may be longer: 1 as a double
            // is 1.0E0.
            Departure::LengthUnchecked
        } else {
            return datatype.clone();
        };
        let span = used.map_or(&declared.span, |used| &used.span);
        self.depart(departure, &format!("@{}", declared.name), span);
        without_length(datatype)
    }

    /// Reports what a mapping's built-in type `xsd` does not say. Lengths are reported where they
    /// are left out.
    pub(in crate::convert) fn compare_builtin(
        &mut self,
        datatype: &Datatype,
        xsd: Option<XsdType>,
        label: &str,
        span: &Span,
    ) {
        let Some(xsd) = xsd else { return };
        if !self.validates() || !self.settings.is_mapping {
            return;
        }
        let Some(base) = datatype.base else {
            if xsd != XsdType::String {
                self.depart(Departure::Retyped, label, span);
            }
            return;
        };
        let takes_blank =
            xsd.accepts("") && datatype.values.is_empty() && datatype.min_length.unwrap_or(0) == 0;
        if !takes_blank {
            self.depart(Departure::Blank, label, span);
        }
        for gap in lexical::gaps(base) {
            self.depart(*gap, label, span);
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
