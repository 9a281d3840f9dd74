//! The ways in which the XSD can judge a document differently from the XDR. Each is reported once,
//! with its places.

use rustc_hash::FxHashSet;

use super::Converter;
use crate::diagnostics::{Finding, Rule, rules};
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

    fn rule(self) -> &'static Rule {
        match self {
            Self::InsideForeign
            | Self::OrderUnchecked
            | Self::ForeignListed
            | Self::RepeatsLoosened
            | Self::FixedUnchecked
            | Self::SecondIdUnchecked
            | Self::LengthUnchecked
            | Self::BlanksFit
            | Self::RowsetLength
            | Self::UriStructure
            | Self::Wider(_) => &rules::VALIDATION_LOOSER,
            Self::DeclaredExtra
            | Self::ForeignExtra
            | Self::RepeatsRequired
            | Self::ColumnChildren
            | Self::OwnAttribute
            | Self::EmptyFixed
            | Self::SecondIdUnknown
            | Self::BlanksShorten
            | Self::Retyped
            | Self::Blank
            | Self::Narrower(_) => &rules::VALIDATION_STRICTER,
        }
    }

    /// What the XSD does differently.
    fn difference(self) -> String {
        let fixed_text = match self {
            Self::InsideForeign => {
                "inside a foreign element that the open model allows, the XSD accepts undeclared elements of the \
                 schema's own namespace, which XDR refuses"
            }
            Self::OrderUnchecked => {
                "the content model has no unambiguous form of a readable size, so part of it now accepts its elements \
                 in any order and number"
            }
            Self::DeclaredExtra => {
                "the open model allows any declared element once the content is complete, but the XSD accepts only \
                 those listed, and perhaps only where they are listed"
            }
            Self::ForeignExtra => {
                "the open model allows foreign elements wherever the content is complete, but the XSD accepts them \
                 only at the end, if at all"
            }
            Self::ForeignListed => {
                "it refers to types of a namespace that has no schema here, so the XSD accepts any name of that \
                 namespace, and child elements in any order and number"
            }
            Self::RepeatsLoosened => {
                "an element is listed twice, so the XSD checks neither the order nor the number of the children as \
                 XDR does"
            }
            Self::RepeatsRequired => {
                "an element is listed twice with different annotations, so the XSD requires the children in the listed \
                 order, with all but the last of each name present"
            }
            Self::ColumnChildren => {
                "the element maps a column, so the XSD accepts only text, but the open model allows elements too"
            }
            Self::OwnAttribute => {
                "the open model allows any global attribute under the schema's own prefix, which the XSD refuses"
            }
            Self::EmptyFixed => {
                "XDR accepts an empty value in place of the fixed one, which the XSD refuses"
            }
            Self::FixedUnchecked => "XDR accepts only the fixed value, but the XSD accepts others",
            Self::SecondIdUnchecked => {
                "XSD allows one ID on an element, so this second id may repeat or start with a digit"
            }
            Self::SecondIdUnknown => {
                "XSD allows one ID on an element, so an idref that points at this second id is refused"
            }
            Self::LengthUnchecked => {
                "XDR limits the characters of the text, which the XSD does not for this type"
            }
            Self::BlanksShorten => {
                "the XSD counts a run of blanks inside the value as one character, so it may fall short of dt:minLength"
            }
            Self::BlanksFit => {
                "the XSD counts a run of blanks inside the value as one character, so it may pass dt:maxLength"
            }
            Self::RowsetLength => {
                "ADO's dt:maxLength is a size in bytes, so the XSD leaves it out; an XDR validator takes it for a \
                 limit on characters"
            }
            Self::UriStructure => {
                "the XSD accepts a URI with a malformed host or port, such as http://a:b, unlike XDR"
            }
            Self::Retyped => {
                "XDR accepts any text, but the XSD requires a value of the column's type"
            }
            Self::Blank => {
                "XDR accepts an empty value of any type, and blanks around an enumerated one, which the XSD refuses"
            }
            Self::Narrower(Spellings { words, .. }) => {
                return format!("XDR accepts {words}, which the XSD refuses");
            }
            Self::Wider(Spellings { words, .. }) => {
                return format!("the XSD accepts {words}, which XDR refuses");
            }
        };
        fixed_text.into()
    }

    fn help(self) -> &'static str {
        match self {
            Self::InsideForeign => {
                "nothing to do unless documents nest such elements; model=\"closed\" allows no foreign elements"
            }
            Self::OrderUnchecked => {
                "a comment in the XSD gives the original model; simplify it, or tighten the XSD by hand"
            }
            Self::DeclaredExtra | Self::ForeignExtra => {
                "list the extra elements that documents really have, or set model=\"closed\""
            }
            Self::ForeignListed => {
                "import that namespace's XSD by hand, if documents must be checked against it"
            }
            Self::RepeatsLoosened
            | Self::RepeatsRequired
            | Self::ColumnChildren
            | Self::Blank
            | Self::Narrower(_)
            | Self::Wider(_) => {
                "a mapping keeps the elements and types that SQLXML reads; \
                 for a closer XSD, convert a copy without annotations"
            }
            Self::OwnAttribute => "list such attributes with <attribute>, if documents have them",
            Self::EmptyFixed => {
                "leave the attribute out of documents, and the fixed value is supplied"
            }
            Self::FixedUnchecked
            | Self::SecondIdUnchecked
            | Self::LengthUnchecked
            | Self::BlanksFit
            | Self::UriStructure => {
                "check it in the program that reads the documents, if it matters"
            }
            Self::SecondIdUnknown => "point references at the element's first id",
            Self::BlanksShorten => "lower or remove dt:minLength",
            Self::RowsetLength => {
                "nothing to do: that limit would refuse rows that ADO itself writes"
            }
            Self::Retyped => "convert with --types preserve to leave such nodes untyped",
        }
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
        let departure = self.departure;
        let mut nodes = self.named.join(", ");
        let unnamed = self.all.len() - self.named.len();
        if unnamed > 0 {
            nodes += &format!(" and {unnamed} more");
        }
        let message = format!("{nodes}: {}", departure.difference());
        let finding = departure.rule().at(&self.first, message, departure.help());
        finding.about(self.named).case(departure.case())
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
