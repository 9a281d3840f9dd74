//! A schema of either dialect, read and lowered to its view.

mod check;
mod files;
mod sharing;
pub mod xdr;
pub mod xsd;

pub use files::{FileId, Files, Link, LinkKind, LoadedFile, Part, Parts};
use rustc_hash::FxHashSet;
pub use sharing::{Entries, Memo};

use crate::diagnostics::{Finding, Level, Location, rules};
use crate::input::source::Span;
use crate::input::xml::{Name, Node, ns};
use crate::options::Options;
use crate::view::{self, Dialect, View};

pub struct Mapping {
    pub model: Model,
    pub view: View,
}

pub enum Model {
    Xdr(xdr::Schema),
    Xsd(Box<xsd::Schema>),
}

pub fn is_schema(node: Node) -> bool {
    xdr::is_schema(node) || node.is(ns::XSD, "schema")
}

impl Model {
    /// Reads a schema element with its `parts`. `None` if it has errors.
    pub fn read(
        root: Node,
        parts: &Parts,
        entries: Entries,
        options: &Options,
        findings: &mut Vec<Finding>,
    ) -> Option<Self> {
        if xdr::is_schema(root) {
            return xdr::read(root, parts, entries, options.repair, findings).map(Self::Xdr);
        }
        let schema = xsd::read(root, parts, entries, findings)?;
        Some(Self::Xsd(Box::new(schema)))
    }

    /// Whether anything in it, or in what it loads, has an annotation.
    pub fn is_annotated(&self) -> bool {
        match self {
            Self::Xdr(schema) => schema.annotated,
            Self::Xsd(schema) => schema.annotated,
        }
    }

    /// The top-level elements that a query may mean to start at, each with its place.
    pub fn top_level(&self) -> Vec<(Name, &Span)> {
        match self {
            Self::Xdr(schema) => {
                let types = schema.entries().map(|at| &schema.element_types[at]);
                let named = types.map(|it| (schema.element_name(it), &it.span));
                named.collect()
            }
            Self::Xsd(schema) => {
                let globals = schema.elements.values().take(schema.entry_count);
                globals.map(|it| (it.name.clone(), &it.span)).collect()
            }
        }
    }

    /// The schema's root element.
    pub fn span(&self) -> &Span {
        match self {
            Self::Xdr(schema) => &schema.units[0].span,
            Self::Xsd(schema) => &schema.span,
        }
    }
}

impl Mapping {
    /// Reads a schema element that belongs to no site. `None` if it has errors.
    pub fn read(root: Node, options: &Options, findings: &mut Vec<Finding>) -> Option<Self> {
        let files = Files::default();
        let parts = files.parts(root, None);
        let model = Model::read(root, &parts, Entries::All, options, findings)?;
        Self::lower(model, options, findings)
    }

    /// `None` if the view is past its limit.
    pub fn lower(model: Model, options: &Options, findings: &mut Vec<Finding>) -> Option<Self> {
        let (lowered, misspelled) = match &model {
            Model::Xdr(schema) => (xdr::lower(schema), &schema.misspelled_annotations),
            Model::Xsd(schema) => (xsd::lower(schema), &schema.misspelled_annotations),
        };
        let mut view = lowered.map_err(|finding| findings.push(*finding)).ok()?;
        if !model.is_annotated() {
            view.ignored_annotations = misspelled.clone();
        }
        if let Some(catalog) = &options.catalog {
            view.learn_types(|relation, column| catalog.column_type(relation, column));
        }
        Some(Self { model, view })
    }

    /// A schema that maps no database, with an empty view. Default mapping would pair each of its
    /// types with the table of each type that can hold it, at great cost and to no purpose.
    pub fn plain(model: Model) -> Self {
        let dialect = match &model {
            Model::Xdr(_) => Dialect::Xdr,
            Model::Xsd(_) => Dialect::Xsd,
        };
        let view = View::empty(dialect, model.span().clone());
        Self { model, view }
    }

    /// What there is to report about the schema as a mapping: faults on edges, dead annotations,
    /// and our assumptions.
    pub fn remarks(&self) -> Vec<Finding> {
        let mut findings = self.view.faults_except(|_| false);
        findings.extend(self.cautions());
        findings
    }

    /// The remarks about the new schema of a comparison, except those that are already `reported`:
    /// the old schema's remarks, and the differences. What Microsoft's pages forbid is an error
    /// here, even where no query of the old schema reaches it.
    pub fn remarks_beyond(&self, reported: &[Finding]) -> Vec<Finding> {
        fn key(finding: &Finding) -> (&str, &str, &[String]) {
            (finding.rule, finding.identity.case, &finding.identity.names)
        }
        let mut remarks = self.faults_beyond(reported);
        remarks.extend(self.cautions());
        if remarks.is_empty() {
            return remarks;
        }
        let reported: FxHashSet<_> = reported.iter().map(key).collect();
        // What is declared and not used changes no result.
        remarks.retain(|remark| {
            remark.rule != rules::UNUSED_DECLARATION.id && !reported.contains(&key(remark))
        });
        remarks
    }

    /// An error for each `sql:datatype` that is not a built-in type, unless the `old` schema has it
    /// too.
    pub fn unknown_datatypes_beyond(&self, old: Option<&Self>) -> Vec<Finding> {
        let inherited = old.into_iter().flat_map(Self::unknown_datatypes);
        let inherited: FxHashSet<_> = inherited.map(|(_, written)| written).collect();
        let mut seen = FxHashSet::default();
        let mut findings = Vec::new();
        for (node, written) in self.unknown_datatypes() {
            if !inherited.contains(written) && seen.insert(node.span.key()) {
                let message =
                    format!("the sql:datatype of {node}, {written}, is not a built-in type");
                let help =
                    "use the built-in type that it is based on; SQLXML accepts only built-in types";
                let finding = rules::UNKNOWN_DATATYPE.at(&node.span, message, help);
                findings.push(finding.about([node]).about([written]));
            }
        }
        findings
    }

    fn unknown_datatypes(&self) -> impl Iterator<Item = (&view::Node, &str)> {
        self.view.places().filter_map(|place| {
            let value = place.node.value.as_ref()?;
            let written = value.datatype.as_deref()?;
            value.sql_type.is_none().then_some((place.node, written))
        })
    }

    /// The faults at which no error among `reported` points.
    fn faults_beyond(&self, reported: &[Finding]) -> Vec<Finding> {
        let errors = reported.iter().filter(|finding| finding.is_error());
        let related = errors.filter_map(|error| error.related.as_ref());
        let places: FxHashSet<_> = related.map(Location::place).collect();
        let is_reported = |span: &Span| places.contains(&span.locate().place());
        let mut faults = self.view.faults_except(|node| {
            let mut elsewhere = node.stated_elsewhere.iter().map(|(_, span)| span);
            is_reported(&node.span) || elsewhere.any(is_reported)
        });
        let forbidden = [
            rules::ANNOTATION_CONFLICT.id,
            rules::CONSTANT_WITH_ATTRIBUTES.id,
        ];
        for fault in &mut faults {
            if forbidden.contains(&fault.rule) {
                fault.level = Level::Error;
            }
        }
        faults
    }

    /// The remarks that refuse no query.
    fn cautions(&self) -> Vec<Finding> {
        let mut findings = self.view.assumptions();
        findings.extend(match &self.model {
            Model::Xdr(schema) => xdr::remarks(schema),
            Model::Xsd(schema) => xsd::remarks(schema, &self.view),
        });
        findings
    }
}

#[cfg(test)]
mod tests;
