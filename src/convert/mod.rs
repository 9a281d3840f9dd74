//! From the XDR model to the text of an XSD.

mod annotations;
mod attributes;
mod columns;
mod document;
mod elements;
mod namer;
mod notes;
mod repeats;
mod typing;
mod validation;
mod writer;

pub use columns::Columns;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostics::Finding;
use crate::input::source::SpanKey;
use crate::options::{MaxDepth, Profile, TypePolicy};
use crate::schema::xdr::Schema;

pub struct Settings<'a> {
    /// Never `Auto`: the caller has chosen.
    pub profile: Profile,
    /// Whether the schema is a mapping. If not, it gains no annotations.
    pub mapping: bool,
    pub types: TypePolicy,
    pub max_depth: MaxDepth,
    pub columns: &'a Columns,
    /// Whether the XSD goes inside a template.
    pub inline: bool,
}

/// The XSD, without an XML declaration and with `\n` for line ends. `None` after an error.
pub fn to_xsd(schema: &Schema, settings: &Settings, findings: &mut Vec<Finding>) -> Option<String> {
    let first = findings.len();
    let converter = Converter {
        schema,
        settings,
        findings,
        namespaces: namer::Namespaces::new(schema),
        relationships: annotations::Relationships::new(&schema.units[0]),
        type_names: namer::Namer::default(),
        variants: (0..schema.element_types.len())
            .map(|_| Vec::new())
            .collect(),
        simple_types: FxHashMap::default(),
        commented: FxHashSet::default(),
        namesakes: FxHashSet::default(),
        cycles: elements::cycles(schema),
        bounded: FxHashSet::default(),
        validation: validation::Validation::default(),
    };
    let xsd = converter.document();
    (!findings[first..].iter().any(Finding::is_error)).then_some(xsd)
}

/// The state of one conversion. Its methods are spread over the files of this module by subject.
struct Converter<'a> {
    schema: &'a Schema,
    settings: &'a Settings<'a>,
    findings: &'a mut Vec<Finding>,
    namespaces: namer::Namespaces,
    relationships: annotations::Relationships<'a>,
    type_names: namer::Namer,
    /// For each ElementType, the complex types that its uses have asked for.
    variants: Vec<Vec<elements::Variant>>,
    /// Named simple types, by the declaration that each comes from.
    simple_types: FxHashMap<SpanKey, (String, writer::Element)>,
    /// The declarations whose comments have been written.
    commented: FxHashSet<SpanKey>,
    /// The references that must share a type with a sibling whose column has another.
    namesakes: FxHashSet<SpanKey>,
    /// For each ElementType, its cycle.
    cycles: Vec<Option<usize>>,
    /// The cycles that have been reported.
    bounded: FxHashSet<usize>,
    validation: validation::Validation,
}
