//! What an upgrade will break. Each file in `rules/` checks one rule, or one close family.

mod code;
mod origin;
mod plan;
mod rules;

pub use code::{Code, for_xml_xmldata, looks_like_path, xdr_reference};
pub use origin::retrace;
pub use plan::{Phase, Plan, Step, plan};
use rustc_hash::FxHashSet;

use crate::database::Relation;
use crate::database::catalog::{Catalog, Table};
use crate::diagnostics::{Finding, Level};
use crate::schema::Mapping;
use crate::site::template::Usage;
use crate::view::{Node, Place, Value, View};

/// A mapping schema with what the rest of the run shows about it.
pub struct Audit<'a> {
    view: &'a View,
    /// The nodes in use.
    places: Vec<Place<'a>>,
    usage: &'a Usage,
    catalog: Option<&'a Catalog>,
    bulk_loaded: bool,
}

/// The ways in which data is written through a schema.
#[derive(Clone, Copy)]
enum Writer {
    BulkLoad,
    Updategram,
    Either,
}

impl<'a> Audit<'a> {
    pub fn new(
        mapping: &'a Mapping,
        usage: &'a Usage,
        catalog: Option<&'a Catalog>,
        bulk_loaded: bool,
    ) -> Self {
        Self {
            view: &mapping.view,
            places: mapping.view.in_use(),
            usage,
            catalog,
            bulk_loaded,
        }
    }

    /// The findings of every rule. A type that is used in many places gives each of its findings once.
    pub fn run(&self) -> Vec<Finding> {
        let mut findings = Vec::new();
        rules::ALL
            .iter()
            .for_each(|check| check(self, &mut findings));
        let mut seen = FxHashSet::default();
        findings.retain(|finding| {
            seen.insert((
                finding.rule,
                finding.location.line,
                finding.location.column,
                finding.message.clone(),
            ))
        });
        findings
    }

    /// The nodes that map a column.
    fn columns(&self) -> impl Iterator<Item = (Place<'a>, &'a Node, &'a Value)> {
        self.places
            .iter()
            .filter_map(|place| Some((*place, place.node, place.node.value.as_ref()?)))
    }

    fn table(&self, name: &Relation) -> Option<&'a Table> {
        self.catalog?.table(name)
    }

    /// A hazard of writing keeps its level only if the run shows that the schema is written through.
    fn if_written(&self, writer: Writer, finding: Finding) -> Finding {
        let updated = !self.usage.updategrams.is_empty();
        let written = match writer {
            Writer::BulkLoad => self.bulk_loaded,
            Writer::Updategram => updated,
            Writer::Either => self.bulk_loaded || updated,
        };
        if written {
            finding
        } else {
            Finding {
                level: Level::Note,
                ..finding
            }
        }
    }
}
