//! Updategrams and DiffGrams: `read` the images, `bind` them to rows, `pair` those, and order the
//! `statements`.

mod bind;
mod default_mapping;
mod diffgram;
mod image_row;
mod markup;
mod pair;
mod read;
mod remarks;
mod statements;
mod strays;
mod values;

use std::borrow::Cow;

use bind::Binder;
use image_row::ImageRow;
use pair::Edit;
use read::Image;
pub use read::{Updategram, UpdategramNode};
pub use remarks::Remarks;
use smol_str::SmolStr;
use statements::{Statement, Statements};
pub use strays::{strays, strays_beside_requests};
use values::Names;

use super::order::rank_tables;
use super::plan::{NodeAction, Plan};
use super::row::Operation;
use super::table::Tables;
use crate::diagnostics::{Finding, nearest, rules};
use crate::input::limits;
use crate::options::Options;
use crate::view::Node;

type Refused = Box<Finding>;

const SPLIT_REQUEST: &str =
    "split it into several sync or diffgram elements, or load new rows as bulk-load data";

/// What becomes of a parameter that has no value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unbound {
    Refused,
    /// It is sent as its name, with what would be done to a value. That is enough to compare two
    /// schemas.
    Described,
}

/// What one request writes.
pub struct Transaction<'p> {
    tables: Cow<'p, Tables>,
    statements: Vec<Statement>,
    /// The names of the generated values that it outputs.
    pub returns: Vec<SmolStr>,
    /// What was left out or assumed. An error is something that the server would refuse.
    pub remarks: Remarks,
}

impl Transaction<'_> {
    pub fn operations(&self) -> impl Iterator<Item = Operation<'_>> + Clone {
        self.statements.iter().map(|statement| Operation {
            action: statement.action,
            table: &self.tables[statement.table],
            values: &statement.values,
            matches: &statement.matches,
            captures: statement.captures.as_deref(),
        })
    }
}

/// Finds the rows of elements, through a schema or else by default mapping.
struct Mapper<'a> {
    plan: Option<&'a Plan<'a>>,
    /// Those that default mapping has met.
    tables: Tables,
    binder: Binder<'a>,
    /// The memory that the rows so far take.
    bytes: usize,
}

impl<'a> Mapper<'a> {
    fn rows(
        &mut self,
        element: &'a UpdategramNode,
        step: Option<&'a NodeAction<'a>>,
    ) -> Result<Vec<ImageRow<'a>>, Refused> {
        let rows = match self.plan {
            Some(plan) => self.binder.outermost(element, plan, step)?,
            None => {
                let attributes = element.xml_attributes.iter();
                let remarks = attributes.filter_map(UpdategramNode::unwritten_xml_attribute);
                self.binder.remarks.extend(remarks);
                vec![default_mapping::row(
                    &self.binder.names,
                    element,
                    &mut self.tables,
                )?]
            }
        };
        self.bytes += rows.iter().map(ImageRow::bytes).sum::<usize>();
        if self.bytes as u64 > limits::RECORD_BYTES {
            let message = format!(
                "the rows of this request take more than the limit of {} MiB",
                limits::RECORD_BYTES >> 20
            );
            let finding = rules::LIMIT_EXCEEDED.at(&element.span, message, SPLIT_REQUEST);
            return Err(Box::new(finding.case("request")));
        }
        Ok(rows)
    }

    fn tables(&self) -> &Tables {
        self.plan.map_or(&self.tables, |plan| &plan.tables)
    }
}

impl Updategram {
    /// What the request writes through the plan of a schema, or with none by default mapping.
    pub fn transaction<'p>(
        &self,
        plan: Option<&'p Plan<'p>>,
        options: &Options,
        unbound: Unbound,
    ) -> Result<Transaction<'p>, Refused> {
        let binder = Binder {
            names: Names::new(self, &options.params),
            unbound,
            remarks: Remarks::default(),
            overflows: Vec::new(),
        };
        let mut mapper = Mapper {
            plan,
            tables: Tables::new(options.catalog.as_ref()),
            binder,
            bytes: 0,
        };
        let mut statements = Statements::new(self.is_diffgram);
        if self.is_diffgram {
            let edits = diffgram::edits(self, &mut mapper)?;
            statements.add(edits, mapper.tables());
        } else {
            for block in self.rows.chunk_by(|a, b| a.block == b.block) {
                let edits = edits_of(block, &mut mapper)?;
                statements.add(edits, mapper.tables());
            }
        }
        let tables = match plan {
            Some(plan) => Cow::Borrowed(&plan.tables),
            None => {
                rank_tables(&[], &mut mapper.tables);
                Cow::Owned(mapper.tables)
            }
        };
        statements.finish(&tables, &self.span);
        let Statements {
            list, mut remarks, ..
        } = statements;
        remarks.append(mapper.binder.remarks);
        Ok(Transaction {
            tables,
            statements: list,
            returns: self.returns.clone(),
            remarks,
        })
    }
}

/// The edits of one pair of `before` and `after`.
fn edits_of<'a>(
    block: &'a [UpdategramNode],
    mapper: &mut Mapper<'a>,
) -> Result<Vec<Edit<'a>>, Refused> {
    let mut before = Vec::new();
    let mut after = Vec::new();
    for element in block {
        let rows = mapper.rows(element, None)?;
        match element.image {
            Image::Before => before.extend(rows),
            Image::After => after.extend(rows),
        }
    }
    pair::pair(before, after)
}

impl UpdategramNode {
    /// The finding for a node that is not among the `siblings` that the schema has in its place.
    pub fn unknown<'v>(
        &self,
        parent: Option<&Node>,
        siblings: impl Iterator<Item = &'v Node> + Clone,
    ) -> Finding {
        let (message, case) = match parent {
            Some(parent) => (format!("the schema's {parent} has no {self}"), "member"),
            None => (
                format!("the schema has no top-level element {self}"),
                "top-level",
            ),
        };
        let namesake = siblings
            .clone()
            .find(|node| node.kind == self.kind && node.name.local == self.name);
        let near = nearest(&self.name, siblings.map(|node| node.name.local.as_str()));
        let help = match (namesake, near) {
            (Some(node), _) if node.name.namespace.is_empty() => {
                "take it out of its namespace".into()
            }
            (Some(node), _) => format!("put it in the namespace {}", node.name.namespace),
            (None, Some(near)) => format!("did you mean {near}?"),
            (None, None) => "map it in the schema, or remove it here".into(),
        };
        let finding = rules::UPDATEGRAM_UNKNOWN_NODE.at(&self.span, message, help);
        finding.about(parent).about([self]).case(case)
    }

    /// The warning for an `xml:` attribute that maps no column. `xml:space` is for the parser, and
    /// gets none.
    fn unwritten_xml_attribute(&self) -> Option<Finding> {
        if self.name == "space" {
            return None;
        }
        let name = format!("@xml:{}", self.name);
        let message = format!("{name} maps no column, and is not written");
        let help = "to keep it, map it in the schema";
        let finding = rules::UNMATCHED_DATA.at(&self.span, message, help);
        Some(finding.about([name]).case("xml-attribute"))
    }
}

/// The refusal of an id that several rows of one image have.
fn id_twice(row: &UpdategramNode, id: &str) -> Refused {
    let message = format!("several {row} elements of one image have the id {id}");
    refuse(row, "id-twice", message, "give each row an id of its own")
}

fn refuse(node: &UpdategramNode, case: &'static str, message: String, help: &str) -> Refused {
    let finding = rules::WRITE_REFUSED.at(&node.span, message, help);
    Box::new(finding.about([node]).case(case))
}
