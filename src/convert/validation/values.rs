//! Writes simple types that take the texts that XDR's take.

use super::lexical::Member;
use super::{Converter, Departure, lexical};
use crate::convert::typing::builtin;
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
    let facet = |(name, value)| Element::new(&format!("xsd:{name}")).with("value", value);
    facets.into_iter().map(facet).fold(
        Element::new("xsd:restriction").with("base", base),
        Element::holding,
    )
}

fn simple_type(definition: Element) -> Element {
    Element::new("xsd:simpleType").holding(definition)
}

/// The lengths that a text that is not empty may have.
fn lengths(datatype: &Datatype) -> (Option<u32>, Option<u32>) {
    let greatest = i32::MAX as u32;
    (
        datatype
            .min_length
            .filter(|min| *min > 1)
            .map(|min| min.min(greatest)),
        datatype.max_length.filter(|max| *max < greatest),
    )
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
    let ((min, max), length) = (lengths(datatype), text.encode_utf16().count());
    (min.unwrap_or(0) as usize..=max.unwrap_or(u32::MAX) as usize).contains(&length)
}

/// XDR counts the characters of the trimmed text for every type, where XSD counts octets or items, or nothing.
fn length_pattern(min: Option<u32>, max: Option<u32>) -> String {
    let bound = |less: u32| max.map_or(String::new(), |max| max.saturating_sub(less).to_string());
    match min {
        Some(min) => format!(r"\s*(\S[\s\S]{{{},{}}}\S)?\s*", min - 2, bound(2)),
        None => format!(r"\s*[\s\S]{{0,{}}}\s*", bound(0)),
    }
}

/// Whether a default is a value of the type that [`Converter::plain_restriction`] gives.
pub fn admits(datatype: &Datatype, value: &str) -> bool {
    let text = if is_string(datatype) {
        value
    } else {
        value.trim_ascii()
    };
    let listed = datatype.values.is_empty() || datatype.values.iter().any(|listed| listed == text);
    let typed = datatype
        .base
        .is_none_or(|base| base != XdrType::Id && lexical::accepts(base, value));
    listed && typed && has_fitting_length(datatype, text)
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
        let (min, max) = Some(lengths(datatype)).filter(|_| has_length(datatype))?;
        if is_string(datatype) {
            let string = builtin(XsdType::String);
            let facets = [("minLength", min), ("maxLength", max)];
            let limited = restriction(
                &string,
                facets
                    .into_iter()
                    .filter_map(|(name, n)| Some((name, n?.to_string()))),
            );
            let empty = || simple_type(restriction(&string, [("length", "0")]));
            return Some(match min {
                Some(_) => Element::new("xsd:union")
                    .holding(simple_type(limited))
                    .holding(empty()),
                None => limited,
            });
        }
        if min.max(max) > Some(limits::PATTERN_REPEATS) {
            self.depart(Departure::LengthUnchecked, label, span);
            return None;
        }
        if datatype.base.is_some_and(lexical::has_inner_blanks) {
            let gaps = [
                min.map(|_| Departure::BlanksShorten),
                max.map(|_| Departure::BlanksFit),
            ];
            gaps.into_iter()
                .flatten()
                .for_each(|gap| self.depart(gap, label, span));
        }
        Some(restriction(
            &self.plain_type(datatype.base, label, span),
            [("pattern", length_pattern(min, max))],
        ))
    }

    /// An attribute's datatype, less the lengths that the XSD should not or cannot check.
    pub(in crate::convert) fn checked_datatype(
        &mut self,
        declared: &AttributeType,
        used: Option<&AttributeUse>,
    ) -> Datatype {
        let (datatype, span) = used.map_or((&declared.datatype, &declared.span), |used| {
            (&used.datatype, &used.span)
        });
        let departure = if !self.is_plain() || is_string(datatype) || !has_length(datatype) {
            None
        } else if declared
            .notes
            .foreign_attributes
            .iter()
            .any(|note| note.name.namespace == ns::ROWSET)
        {
            Some(Departure::RowsetLength)
        } else {
            // A default must be valid in its canonical form too, which may be longer: 1 as a double is 1.0E0.
            let has_default = used.is_none_or(|used| used.default.is_some());
            (has_default && datatype.values.is_empty()).then_some(Departure::LengthUnchecked)
        };
        let Some(departure) = departure else {
            return datatype.clone();
        };
        self.depart(departure, &format!("@{}", declared.name), span);
        without_length(datatype)
    }

    /// Reports what a mapping's built-in type `xsd` does not say. Lengths are reported where they are left out.
    pub(in crate::convert) fn compare_builtin(
        &mut self,
        datatype: &Datatype,
        xsd: Option<XsdType>,
        label: &str,
        span: &Span,
    ) {
        let Some(xsd) = xsd.filter(|_| self.validates() && self.settings.mapping) else {
            return;
        };
        let takes_blank =
            xsd.accepts("") && datatype.values.is_empty() && datatype.min_length.unwrap_or(0) == 0;
        match datatype.base {
            Some(base) => {
                let blank = (!takes_blank).then_some(&Departure::Blank);
                blank
                    .into_iter()
                    .chain(lexical::gaps(base))
                    .for_each(|gap| self.depart(*gap, label, span));
            }
            None if xsd != XsdType::String => self.depart(Departure::Retyped, label, span),
            None => {}
        }
    }

    /// The definitions of the `dt.` types in use, as the children of a stand-in element.
    pub(super) fn datatype_definitions(&self) -> Option<Element> {
        self.validation.datatypes.first()?;
        let mut all = Element::new("definitions");
        all.push_comments([
            &" XDR's data types. Each also takes an empty value, as in XDR. ".to_owned(),
        ]);
        for xdr in &self.validation.datatypes {
            let (whole, restricted): (Vec<Member>, _) = lexical::members(*xdr)
                .into_iter()
                .partition(|member| member.facets.is_empty());
            let names: Vec<_> = whole
                .iter()
                .map(|member| builtin(member.base))
                .chain([BLANK.into()])
                .collect();
            let mut union = Element::new("xsd:union").with("memberTypes", names.join(" "));
            for Member { base, facets, .. } in restricted {
                union.push(simple_type(restriction(
                    &builtin(base),
                    facets.iter().copied(),
                )));
            }
            all.push(simple_type(union).with("name", format!("dt.{}", xdr.name())));
        }
        all.push(
            simple_type(restriction(
                &builtin(XsdType::String),
                [("pattern", r"\s*")],
            ))
            .with("name", BLANK),
        );
        Some(all)
    }
}
