//! Updategrams and DiffGrams: `read` the images, `bind` them to rows, `pair` those, and order the
//! `statements`.

mod bind;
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

use image_row::ImageRow;
pub use markup::standalone;
use read::Image;
pub use read::{Updategram, UpdategramNode, is_param};
pub use remarks::Remarks;
use smol_str::SmolStr;
use statements::Statement;
pub use strays::{strays, strays_beside_requests};
use values::{Meaning, Names, no_argument};

use super::field::second_value;
use super::order::rank_tables;
use super::plan::{NodeAction, Plan};
use super::row::{Operation, Origin, Sent};
use super::table::Tables;
use crate::database::{Ident, Relation};
use crate::diagnostics::{Finding, nearest, rules};
use crate::input::limits;
use crate::input::source::Span;
use crate::options::Options;
use crate::view::Node;

type Refused = Box<Finding>;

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
    names: Names<'a>,
    remarks: Remarks,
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
            Some(plan) => bind::rows(self, plan, element, step)?,
            None => vec![self.default_row(element)?],
        };
        self.bytes += rows.iter().map(ImageRow::bytes).sum::<usize>();
        if self.bytes as u64 > limits::RECORD_BYTES {
            let limit = limits::RECORD_BYTES >> 20;
            let message =
                format!("the rows of this request take more than the limit of {limit} MiB");
            return Err(too_large(&element.span, message));
        }
        Ok(rows)
    }

    /// With no schema, an element is a table, and its attributes and child elements are columns.
    fn default_row(&mut self, element: &'a UpdategramNode) -> Result<ImageRow<'a>, Refused> {
        for attribute in &element.xml_attributes {
            self.remarks.extend(attribute.unwritten_xml_attribute());
        }
        let table = self.tables.table(&Relation::from_xml_name(&element.name));
        let mut row = ImageRow::new(element, None, table);
        for child in &element.children {
            if !child.children.is_empty() {
                let message = format!(
                    "{child} is nested in {element}, but no schema says how their tables are related"
                );
                let help = "name a mapping schema, or move it to the top of its image";
                return Err(child.refusal("nested-without-schema", message, help));
            }
            let name = Ident::from_xml_name(&child.name);
            let column = self.tables.column(table, &name);
            if row.values.get(column).is_some() {
                return Err(Box::new(second_value(child, child.span.locate())));
            }
            let value = match self.names.meaning(&child.text) {
                _ if child.steering.is_nil => Sent::Null,
                Meaning::Text(text) => Sent::Text(text),
                Meaning::Ready(value) => value,
                Meaning::Unbound(name) => return Err(no_argument(child, name)),
            };
            row.values.set(column, value, Origin::Data);
        }
        Ok(row)
    }

    /// The edits of an updategram, for one pair of `before` and `after` at a time.
    fn edits(&mut self, request: &'a Updategram) -> Result<Vec<ImageRow<'a>>, Refused> {
        let mut edits = Vec::new();
        for block in request.rows.chunk_by(|a, b| a.block == b.block) {
            let mut before = Vec::new();
            let mut after = Vec::new();
            for element in block {
                match element.image {
                    Image::Before => before.extend(self.rows(element, None)?),
                    Image::After => after.extend(self.rows(element, None)?),
                }
            }
            edits.extend(pair::pair(before, after)?);
        }
        Ok(edits)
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
        let mut mapper = Mapper {
            plan,
            tables: Tables::new(options.catalog.as_ref()),
            names: Names::new(self, options, unbound),
            remarks: Remarks::default(),
            bytes: 0,
        };
        let edits = if self.is_diffgram {
            diffgram::edits(self, &mut mapper)?
        } else {
            mapper.edits(self)?
        };
        let tables = match plan {
            Some(plan) => Cow::Borrowed(&plan.tables),
            None => {
                rank_tables(&[], &mut mapper.tables);
                Cow::Owned(mapper.tables)
            }
        };
        let (statements, mut remarks) = statements::of(self, edits, &tables);
        remarks.append(mapper.remarks);
        Ok(Transaction {
            tables,
            statements,
            returns: self.returns.clone(),
            remarks,
        })
    }
}

fn too_large(request: &Span, message: String) -> Refused {
    let help =
        "split it into several sync or diffgram elements, or load new rows as bulk-load data";
    let finding = rules::LIMIT_EXCEEDED.at(request, message, help);
    Box::new(finding.case("request"))
}

impl UpdategramNode {
    /// The node among `siblings` that this one names, by its local name.
    pub fn find<'v>(&self, mut siblings: impl Iterator<Item = &'v Node>) -> Option<&'v Node> {
        siblings.find(|node| node.kind == self.kind && node.name.local == self.name)
    }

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
        let elsewhere = self.find(siblings.clone());
        let near = nearest(&self.name, siblings.map(|node| node.name.local.as_str()));
        let help = match (elsewhere.map(|node| node.name.namespace.as_str()), near) {
            (Some(""), _) => "take it out of its namespace".into(),
            (Some(namespace), _) => format!("put it in the namespace {namespace}"),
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
        Some(self.unmatched("xml-attribute", message, help).about([name]))
    }

    /// A warning that the node is not written as it may be expected to be.
    fn unmatched(&self, case: &'static str, message: String, help: &str) -> Finding {
        let finding = rules::UNMATCHED_DATA.at(&self.span, message, help);
        finding.case(case)
    }

    fn refusal(&self, case: &'static str, message: String, help: &str) -> Refused {
        let finding = rules::WRITE_REFUSED.at(&self.span, message, help);
        Box::new(finding.about([self]).case(case))
    }

    /// The refusal of an id that several rows of one image have.
    fn id_twice(&self, id: &str) -> Refused {
        let message = format!("several {self} elements of one image have the id {id}");
        self.refusal("id-twice", message, "give each row an id of its own")
    }
}
