//! From the XDR model to the text of an XSD.

mod annotations;
mod attributes;
mod columns;
mod content_models;
mod defaults;
mod document;
mod elements;
mod namer;
mod notes;
mod relationships;
mod simple_types;
mod typing;
mod validation;
mod writer;

pub use columns::Columns;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostics::Finding;
use crate::input::source::SpanKey;
use crate::options::{MaxDepth, Profile, TypePolicy};
use crate::schema::xdr::Schema;
use crate::schema::xdr::model::{Notes, Unit};
use crate::shred::Writer;

/// The position in [`Schema::units`] of the schema that is converted. The others are those that it
/// links to.
const OWN_UNIT: usize = 0;

pub struct Settings<'a> {
    /// Never `Auto`: the caller has chosen.
    pub profile: Profile,
    /// Whether the schema maps a database. If not, it gains no annotations.
    pub is_mapping: bool,
    pub types: TypePolicy,
    pub max_depth: MaxDepth,
    pub columns: &'a Columns,
    /// Whether to hold back what would make bulk load or an updategram write other rows.
    pub keeps_writes: bool,
    /// What the site is known to write through the schema with.
    pub writers: &'a [Writer],
    /// Whether the XSD goes inside a template.
    pub inline: bool,
    /// Whether other schemas load this XSD, and may so refer to any of its top-level declarations.
    pub linked: bool,
    /// The path from this XSD to that of a schema which it links to.
    pub locate: &'a dyn Fn(&Unit) -> String,
}

/// The XSD, without an XML declaration and with `\n` for line ends. `None` after an error.
pub fn to_xsd(schema: &Schema, settings: &Settings, findings: &mut Vec<Finding>) -> Option<String> {
    let first = findings.len();
    let unit = &schema.units[OWN_UNIT];
    let mut file_prefix = String::new();
    if settings.linked {
        let stem = unit.span.source.path.file_stem().unwrap_or_default();
        file_prefix = namer::name_part(&stem.to_string_lossy()) + ".";
    }
    let converter = Converter {
        schema,
        unit,
        settings,
        findings,
        namespaces: namer::Namespaces::default(),
        relationships: relationships::Relationships::default(),
        type_names: namer::Namer::default(),
        file_prefix: &file_prefix,
        variants: vec![Vec::new(); schema.element_types.len()],
        definitions: FxHashMap::default(),
        written_comments: FxHashSet::default(),
        written_annotations: FxHashSet::default(),
        sharing_a_type: FxHashSet::default(),
        cycles: elements::cycles(schema),
        reported_cycles: FxHashSet::default(),
        validation: validation::Validation::default(),
    };
    let xsd = converter.document();
    let failed = findings[first..].iter().any(Finding::is_error);
    (!failed).then_some(xsd)
}

/// The state of one conversion. Its methods are spread over the files of this module by subject.
struct Converter<'a> {
    schema: &'a Schema,
    /// The `Schema` element that is converted.
    unit: &'a Unit,
    settings: &'a Settings<'a>,
    findings: &'a mut Vec<Finding>,
    namespaces: namer::Namespaces,
    relationships: relationships::Relationships,
    type_names: namer::Namer,
    /// What the name of each relationship starts with, since schemas that load each other share
    /// one set of them: `orders.` for `orders.xdr`.
    file_prefix: &'a str,
    /// For each ElementType, the complex types that its uses have asked for.
    variants: Vec<Vec<elements::Variant>>,
    /// The simple type or group that a declaration has given rise to, with its name.
    definitions: FxHashMap<SpanKey, (String, writer::Element)>,
    /// The notes that have a place in the XSD by now, known by their addresses.
    written_comments: FxHashSet<*const Notes>,
    written_annotations: FxHashSet<*const Notes>,
    /// The references that must share a type with a sibling whose column has another.
    sharing_a_type: FxHashSet<SpanKey>,
    /// For each ElementType, its cycle.
    cycles: Vec<Option<usize>>,
    reported_cycles: FxHashSet<Option<usize>>,
    validation: validation::Validation,
}

impl Converter<'_> {
    /// The name for a type or group. Schemas of one namespace share those too.
    fn top_level_name(&self, declaration: &str, suffix: &str) -> String {
        let is_shared = self.unit.qualifies_attributes;
        let prefix = if is_shared { self.file_prefix } else { "" };
        [prefix, declaration, suffix].concat()
    }

    /// A free name for a type.
    fn name_type(&mut self, declaration: &str, suffix: &str) -> String {
        let wanted = self.top_level_name(declaration, suffix);
        self.type_names.claim(wanted)
    }
}
