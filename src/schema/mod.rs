//! A schema of either dialect, read and lowered to its view.

mod check;
pub mod xdr;
pub mod xsd;

use crate::database::catalog::Catalog;
use crate::diagnostics::{Finding, Level, rules};
use crate::input::source::Loader;
use crate::input::xml::{Node, ns};
use crate::options::Options;
use crate::view::{Dialect, View};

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
    /// Reads a schema element. `namespace` is the one that other schemas know an XDR schema by. `None` if it has errors.
    pub fn read(
        root: Node,
        namespace: Option<&str>,
        load: Loader,
        options: &Options,
        findings: &mut Vec<Finding>,
    ) -> Option<Self> {
        if xdr::is_schema(root) {
            xdr::read(
                root,
                xdr::Settings {
                    repair: options.repair,
                    namespace,
                    load,
                },
                findings,
            )
            .map(Self::Xdr)
        } else {
            xsd::read(root, load, findings).map(|schema| Self::Xsd(Box::new(schema)))
        }
    }

    /// Whether a query could start with this name.
    pub fn has_top_level(&self, name: &str) -> bool {
        match self {
            Self::Xdr(schema) => schema
                .element_types
                .iter()
                .any(|declared| declared.name == name && declared.is_entry()),
            Self::Xsd(schema) => schema
                .elements
                .names()
                .any(|declared| declared.local == name),
        }
    }
}

impl Mapping {
    /// `None` if the view is past its limit.
    pub fn lower(model: Model, options: &Options, findings: &mut Vec<Finding>) -> Option<Self> {
        let lowered = match &model {
            Model::Xdr(schema) => xdr::lower(schema),
            Model::Xsd(schema) => xsd::lower(schema),
        };
        let mut view = lowered.map_err(|finding| findings.push(*finding)).ok()?;
        if let Some(catalog) = &options.catalog {
            view.learn_types(|relation, column| catalog.column_type(relation, column));
        }
        Some(Self { model, view })
    }

    /// A schema that maps no database, with an empty view. Default mapping would pair each of its types with the table
    /// of each type that can hold it, at great cost and to no purpose.
    pub fn plain(model: Model) -> Self {
        let (dialect, span) = match &model {
            Model::Xdr(schema) => (Dialect::Xdr, schema.units[0].span.clone()),
            Model::Xsd(schema) => (Dialect::Xsd, schema.span.clone()),
        };
        Self {
            model,
            view: View {
                dialect,
                entries: Vec::new(),
                contents: Vec::new(),
                repeated: Vec::new(),
                span,
            },
        }
    }

    /// What is worth telling about the schema as a mapping: faults on edges, dead annotations, and our assumptions.
    pub fn remarks(&self) -> Vec<Finding> {
        let mut findings = self.view.faults();
        findings.extend(self.view.repeats());
        if let Model::Xdr(schema) = &self.model {
            findings.extend(xdr::remarks(schema));
        }
        findings
    }

    /// The note for a catalog that has none of the view's tables, and so gives it no types.
    pub fn unlisted_in(&self, catalog: &Catalog) -> Option<Finding> {
        let mut tables = self
            .view
            .places()
            .filter_map(|place| place.table())
            .peekable();
        (tables.peek().is_some() && tables.all(|table| catalog.table(table).is_none())).then(|| {
            let (message, help) = (
                "the catalog has none of this schema's tables",
                "`xdr2xsd audit` names the nearest",
            );
            Finding {
                level: Level::Note,
                ..rules::MISSING_TABLE.at(&self.view.span, message, help)
            }
        })
    }

    /// Whether some element or attribute of this name is declared but not mapped.
    pub fn leaves_unmapped(&self, name: &str) -> bool {
        match &self.model {
            Model::Xdr(schema) => schema.leaves_unmapped(name),
            Model::Xsd(schema) => schema.leaves_unmapped(name),
        }
    }
}
