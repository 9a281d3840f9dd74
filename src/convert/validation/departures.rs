//! The ways in which the XSD can judge a document otherwise than the XDR. Each is reported once,
//! with its places.

use rustc_hash::FxHashSet;

use super::Converter;
use crate::diagnostics::rules::{VALIDATION_LOOSER as LOOSER, VALIDATION_STRICTER as STRICTER};
use crate::diagnostics::{Finding, Rule};
use crate::input::source::Span;

/// Places named in one message.
const NAMED: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Departure {
    // Content
    InsideForeign,
    OrderUnchecked,
    DeclaredExtra,
    ForeignExtra,
    ForeignListed,
    RepeatsLoosened,
    RepeatsRequired,
    ColumnChildren,
    // Attributes
    OwnAttribute,
    EmptyFixed,
    FixedUnchecked,
    SecondIdUnchecked,
    SecondIdUnknown,
    // Values
    LengthUnchecked,
    BlanksShorten,
    BlanksFit,
    RowsetLength,
    UriStructure,
    Retyped,
    Blank,
    /// Spellings of an XDR type that its built-in XSD type lacks.
    Narrower(Spellings),
    /// Spellings of a built-in XSD type that its XDR type lacks.
    Wider(Spellings),
}

/// Texts that only one of two types takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Spellings {
    /// Their code in baselines.
    pub case: &'static str,
    pub words: &'static str,
}

impl Departure {
    /// Its code in baselines.
    fn case(self) -> &'static str {
        match self {
            Self::InsideForeign => "inside-foreign",
            Self::OrderUnchecked => "order-unchecked",
            Self::DeclaredExtra => "declared-extra",
            Self::ForeignExtra => "foreign-extra",
            Self::ForeignListed => "foreign-listed",
            Self::RepeatsLoosened => "repeats-loosened",
            Self::RepeatsRequired => "repeats-required",
            Self::ColumnChildren => "column-children",
            Self::OwnAttribute => "own-attribute",
            Self::EmptyFixed => "empty-fixed",
            Self::FixedUnchecked => "fixed-unchecked",
            Self::SecondIdUnchecked => "second-id-unchecked",
            Self::SecondIdUnknown => "second-id-unknown",
            Self::LengthUnchecked => "length-unchecked",
            Self::BlanksShorten => "blanks-shorten",
            Self::BlanksFit => "blanks-fit",
            Self::RowsetLength => "rowset-length",
            Self::UriStructure => "uri-structure",
            Self::Retyped => "retyped",
            Self::Blank => "blank",
            Self::Narrower(spellings) | Self::Wider(spellings) => spellings.case,
        }
    }

    /// The rule, what differs, and the way out.
    fn explain(self) -> (&'static Rule, String, &'static str) {
        const IF_MAPPING: &str = "a mapping keeps the elements and types that SQLXML reads; \
            for a closer XSD, convert a copy without annotations";
        const BY_HAND: &str = "check it in the program that reads the documents, if it matters";
        let (rule, difference, help) = match self {
            Self::InsideForeign => (
                &LOOSER,
                "inside a foreign element that the open model admits, the XSD accepts undeclared elements of the \
                 schema's own namespace, which XDR refuses",
                "nothing to do unless documents nest such elements; model=\"closed\" admits no foreign elements",
            ),
            Self::OrderUnchecked => (
                &LOOSER,
                "the content model has no unambiguous form of a readable size, so part of it now takes its elements \
                 in any order and number",
                "a comment in the XSD gives the original model; simplify it, or tighten the XSD by hand",
            ),
            Self::DeclaredExtra => (
                &STRICTER,
                "the open model admits any declared element once the content is complete, but the XSD takes only \
                 those listed, and perhaps only where they are listed",
                "list the extra elements that documents really have, or set model=\"closed\"",
            ),
            Self::ForeignExtra => (
                &STRICTER,
                "the open model admits foreign elements wherever the content is complete, but the XSD takes them \
                 only at the end, if at all",
                "list the extra elements that documents really have, or set model=\"closed\"",
            ),
            Self::ForeignListed => (
                &LOOSER,
                "it refers to types of a namespace that has no schema here, so the XSD takes any name of that \
                 namespace, and child elements in any order and number",
                "import that namespace's XSD by hand, if documents must be checked against it",
            ),
            Self::RepeatsLoosened => (
                &LOOSER,
                "an element is listed twice, so the XSD checks neither the order nor the number of the children as \
                 XDR does",
                IF_MAPPING,
            ),
            Self::RepeatsRequired => (
                &STRICTER,
                "an element is listed twice with different annotations, so the XSD wants the children in the listed \
                 order, with all but the last of each name present",
                IF_MAPPING,
            ),
            Self::ColumnChildren => (
                &STRICTER,
                "the element maps a column, so the XSD takes only text where the open model admits elements too",
                IF_MAPPING,
            ),
            Self::OwnAttribute => (
                &STRICTER,
                "the open model admits any global attribute under the schema's own prefix, which the XSD refuses",
                "list such attributes with <attribute>, if documents have them",
            ),
            Self::EmptyFixed => (
                &STRICTER,
                "XDR accepts an empty value in place of the fixed one, which the XSD refuses",
                "leave the attribute out of documents, and the fixed value is supplied",
            ),
            Self::FixedUnchecked => (
                &LOOSER,
                "XDR accepts only the fixed value, but the XSD accepts others",
                BY_HAND,
            ),
            Self::SecondIdUnchecked => (
                &LOOSER,
                "XSD allows one ID on an element, so this further id may repeat or start with a digit",
                BY_HAND,
            ),
            Self::SecondIdUnknown => (
                &STRICTER,
                "XSD allows one ID on an element, so an idref that points at this further id is refused",
                "point references at the element's first id",
            ),
            Self::LengthUnchecked => (
                &LOOSER,
                "XDR limits the characters of the text, which the XSD does not for this type",
                BY_HAND,
            ),
            Self::BlanksShorten => (
                &STRICTER,
                "the XSD counts a run of blanks inside the value as one character, so it may fall short of dt:minLength",
                "lower or remove dt:minLength",
            ),
            Self::BlanksFit => (
                &LOOSER,
                "the XSD counts a run of blanks inside the value as one character, so it may pass dt:maxLength",
                BY_HAND,
            ),
            Self::RowsetLength => (
                &LOOSER,
                "ADO's dt:maxLength is a size in bytes, so the XSD leaves it out; an XDR validator takes it for a \
                 limit on characters",
                "nothing to do: that limit would refuse rows that ADO itself writes",
            ),
            Self::UriStructure => (
                &LOOSER,
                "the XSD accepts a URI with a malformed host or port, such as http://a:b, unlike XDR",
                BY_HAND,
            ),
            Self::Retyped => (
                &STRICTER,
                "XDR accepts any text, but the XSD wants a value of the column's type",
                "convert with --types preserve to leave such nodes untyped",
            ),
            Self::Blank => (
                &STRICTER,
                "XDR accepts an empty value of any type, and blanks around an enumerated one, which the XSD refuses",
                IF_MAPPING,
            ),
            Self::Narrower(Spellings { words, .. }) => {
                return (
                    &STRICTER,
                    format!("XDR accepts {words}, which the XSD refuses"),
                    IF_MAPPING,
                );
            }
            Self::Wider(Spellings { words, .. }) => {
                return (
                    &LOOSER,
                    format!("the XSD accepts {words}, which XDR refuses"),
                    IF_MAPPING,
                );
            }
        };
        (rule, difference.into(), help)
    }
}

/// Where one kind of departure occurs.
struct Places {
    departure: Departure,
    first: Span,
    /// The labels of the first few nodes.
    named: Vec<String>,
    all: FxHashSet<String>,
}

impl Places {
    fn into_finding(self) -> Finding {
        let (rule, difference, help) = self.departure.explain();
        let mut nodes = self.named.join(", ");
        let unnamed = self.all.len() - self.named.len();
        if unnamed > 0 {
            nodes += &format!(" and {unnamed} more");
        }
        let finding = rule.at(&self.first, format!("{nodes}: {difference}"), help);
        finding.about(self.named).case(self.departure.case())
    }
}

#[derive(Default)]
pub struct Departures(Vec<Places>);

impl Departures {
    pub fn into_findings(self) -> impl Iterator<Item = Finding> {
        self.0.into_iter().map(Places::into_finding)
    }

    fn add(&mut self, departure: Departure, label: &str, span: &Span) {
        let Some(places) = self.0.iter_mut().find(|known| known.departure == departure) else {
            return self.0.push(Places {
                departure,
                first: span.clone(),
                named: vec![label.into()],
                all: FxHashSet::from_iter([label.into()]),
            });
        };
        if places.all.insert(label.into()) && places.named.len() < NAMED {
            places.named.push(label.into());
        }
    }
}

impl Converter<'_> {
    /// Records a departure at the node called `label`. The `sqlxml` profile promises nothing of
    /// validation.
    pub(in crate::convert) fn depart(&mut self, departure: Departure, label: &str, span: &Span) {
        if self.validates() {
            self.validation.departures.add(departure, label, span);
        }
    }
}
