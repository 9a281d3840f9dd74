//! The ways in which the XSD can judge a document differently from the XDR. Each is reported once,
//! with its places.

use itertools::Itertools;

use super::Converter;
use crate::diagnostics::{Finding, rules};
use crate::input::source::Span;

/// Places named in one message.
const NAMED: usize = 5;

const CHECK_ELSEWHERE: &str = "check it in the program that reads the documents, if it matters";
const LIST_EXTRAS: &str =
    "list the extra elements that documents really have, or set model=\"closed\"";
const CONVERT_A_COPY: &str = "a mapping keeps the elements and types that SQLXML reads; \
    for a closer XSD, convert a copy without annotations";

/// The first text of each is its code in baselines.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Departure {
    /// The XSD accepts more than the XDR: in what way, and the help.
    Looser(&'static str, &'static str, &'static str),
    /// The XSD accepts less: in what way, and the help.
    Stricter(&'static str, &'static str, &'static str),
    /// The spellings of a built-in XSD type that its XDR type lacks.
    Wider(&'static str, &'static str),
    /// The spellings of an XDR type that its built-in XSD type lacks.
    Narrower(&'static str, &'static str),
}

impl Departure {
    pub const INSIDE_FOREIGN: Self = Self::Looser(
        "inside-foreign",
        "inside a foreign element that the open model allows, the XSD accepts undeclared elements \
         of the schema's own namespace, which XDR refuses",
        "nothing to do unless documents nest such elements; model=\"closed\" allows no foreign \
         elements",
    );
    pub const ORDER_UNCHECKED: Self = Self::Looser(
        "order-unchecked",
        "the content model has no unambiguous form of a readable size, so part of it now accepts \
         its elements in any order and number",
        "a comment in the XSD gives the original model; simplify it, or tighten the XSD by hand",
    );
    pub const DECLARED_EXTRA: Self = Self::Stricter(
        "declared-extra",
        "the open model allows any declared element once the content is complete, but the XSD \
         accepts only those listed, and perhaps only where they are listed",
        LIST_EXTRAS,
    );
    pub const FOREIGN_EXTRA: Self = Self::Stricter(
        "foreign-extra",
        "the open model allows foreign elements wherever the content is complete, but the XSD \
         accepts them only at the end, if at all",
        LIST_EXTRAS,
    );
    pub const FOREIGN_LISTED: Self = Self::Looser(
        "foreign-listed",
        "it refers to types of a namespace that has no schema here, so the XSD accepts any name of \
         that namespace, and child elements in any order and number",
        "import that namespace's XSD by hand, if documents must be checked against it",
    );
    pub const REPEATS_LOOSENED: Self = Self::Looser(
        "repeats-loosened",
        "an element is listed twice, so the XSD checks neither the order nor the number of the \
         children as XDR does",
        CONVERT_A_COPY,
    );
    pub const REPEATS_REQUIRED: Self = Self::Stricter(
        "repeats-required",
        "an element is listed twice with different annotations, so the XSD requires the children \
         in the listed order, with all but the last of each name present",
        CONVERT_A_COPY,
    );
    pub const COLUMN_CHILDREN: Self = Self::Stricter(
        "column-children",
        "the element maps a column, so the XSD accepts only text, but the open model allows \
         elements too",
        CONVERT_A_COPY,
    );
    pub const OWN_ATTRIBUTE: Self = Self::Stricter(
        "own-attribute",
        "the open model allows any global attribute under the schema's own prefix, which the XSD \
         refuses",
        "list such attributes with <attribute>, if documents have them",
    );
    pub const EMPTY_FIXED: Self = Self::Stricter(
        "empty-fixed",
        "XDR accepts an empty value in place of the fixed one, which the XSD refuses",
        "leave the attribute out of documents, and the fixed value is supplied",
    );
    pub const FIXED_UNCHECKED: Self = Self::Looser(
        "fixed-unchecked",
        "XDR accepts only the fixed value, but the XSD accepts others",
        CHECK_ELSEWHERE,
    );
    pub const SECOND_ID_UNCHECKED: Self = Self::Looser(
        "second-id-unchecked",
        "XSD allows one ID on an element, so this second id may repeat or start with a digit",
        CHECK_ELSEWHERE,
    );
    pub const SECOND_ID_UNKNOWN: Self = Self::Stricter(
        "second-id-unknown",
        "XSD allows one ID on an element, so an idref that points at this second id is refused",
        "point references at the element's first id",
    );
    pub const LENGTH_UNCHECKED: Self = Self::Looser(
        "length-unchecked",
        "XDR limits the characters of the text, which the XSD does not for this type",
        CHECK_ELSEWHERE,
    );
    pub const BLANKS_SHORTEN: Self = Self::Stricter(
        "blanks-shorten",
        "the XSD counts a run of blanks inside the value as one character, so it may fall short of \
         dt:minLength",
        "lower or remove dt:minLength",
    );
    pub const BLANKS_FIT: Self = Self::Looser(
        "blanks-fit",
        "the XSD counts a run of blanks inside the value as one character, so it may pass \
         dt:maxLength",
        CHECK_ELSEWHERE,
    );
    pub const ROWSET_LENGTH: Self = Self::Looser(
        "rowset-length",
        "ADO's dt:maxLength is a size in bytes, so the XSD leaves it out; an XDR validator takes \
         it for a limit on characters",
        "nothing to do: that limit would refuse rows that ADO itself writes",
    );
    pub const URI_STRUCTURE: Self = Self::Looser(
        "uri-structure",
        "the XSD accepts a URI with a malformed host or port, such as http://a:b, unlike XDR",
        CHECK_ELSEWHERE,
    );
    pub const RETYPED: Self = Self::Stricter(
        "retyped",
        "XDR accepts any text, but the XSD requires a value of the column's type",
        "convert with --types preserve to leave such nodes untyped",
    );
    pub const BLANK: Self = Self::Stricter(
        "blank",
        "XDR accepts an empty value of any type, and blanks around an enumerated one, which the \
         XSD refuses",
        CONVERT_A_COPY,
    );
}

/// Where one kind of departure occurs.
pub struct Places {
    departure: Departure,
    first: Span,
    /// The label of each node, with repeats.
    labels: Vec<String>,
}

impl Places {
    pub fn finding(&self) -> Finding {
        let (looser, stricter) = (&rules::VALIDATION_LOOSER, &rules::VALIDATION_STRICTER);
        let (rule, case, difference, help) = match self.departure {
            Departure::Looser(case, how, help) => (looser, case, how.into(), help),
            Departure::Stricter(case, how, help) => (stricter, case, how.into(), help),
            Departure::Wider(case, spellings) => {
                let how = format!("the XSD accepts {spellings}, which XDR refuses");
                (looser, case, how, CONVERT_A_COPY)
            }
            Departure::Narrower(case, spellings) => {
                let how = format!("XDR accepts {spellings}, which the XSD refuses");
                (stricter, case, how, CONVERT_A_COPY)
            }
        };
        let labels: Vec<_> = self.labels.iter().unique().collect();
        let named = &labels[..labels.len().min(NAMED)];
        let mut nodes = named.iter().join(", ");
        if labels.len() > NAMED {
            nodes += &format!(" and {} more", labels.len() - NAMED);
        }
        let finding = rule.at(&self.first, format!("{nodes}: {difference}"), help);
        finding.about(named).case(case)
    }
}

impl Converter<'_> {
    /// Records a departure at the node called `label`. The `sqlxml` profile promises nothing of
    /// validation.
    pub(in crate::convert) fn depart(&mut self, departure: Departure, label: &str, span: &Span) {
        if !self.validates() {
            return;
        }
        let known = &mut self.validation.departures;
        match known.iter_mut().find(|it| it.departure == departure) {
            Some(places) => places.labels.push(label.into()),
            None => known.push(Places {
                departure,
                first: span.clone(),
                labels: vec![label.into()],
            }),
        }
    }
}
