//! What one document does under each schema, and whether that is the same.

use super::Sides;
use crate::database::Ident;
use crate::diagnostics::{Example, Written};
use crate::input::source::Source;
use crate::input::xml::Document;
use crate::shred::{
    Action, Load, LoadSettings, Operation, Plan, Reader, Record, Row, Sent, Table, Unbound,
    Unplaced, Updategram, print,
};

const SHOWN_CHARS: usize = 300;
/// A larger part of the user's own file is not an example.
pub const EXAMPLE_BYTES: usize = 2_000;

/// An operation, free of the order of its columns and the spelling of its names.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Normal {
    action: Action,
    table: Vec<Ident>,
    values: Vec<(Ident, String)>,
    matches: Vec<(Ident, String)>,
    captures: Option<String>,
}

impl Normal {
    pub fn of(operation: &Operation) -> Self {
        let Operation {
            action,
            table,
            values,
            matches,
            captures,
        } = *operation;
        let name = &table.name;
        let mut parts = name.database().to_vec();
        parts.push(name.schema().cloned().unwrap_or_else(|| Ident::new("dbo")));
        parts.push(name.name.clone());
        Self {
            action,
            table: parts,
            values: cells(table, values),
            matches: cells(table, matches),
            captures: captures.map(str::to_owned),
        }
    }
}

fn cells(table: &Table, row: &Row) -> Vec<(Ident, String)> {
    let named = row
        .sent()
        .map(|(column, value)| (table[column].name.clone(), format!("{value:?}")));
    let mut cells: Vec<_> = named.collect();
    cells.sort();
    cells
}

/// The rows of a record, each with its place in the order of who refers to whom.
pub fn normal_rows(record: &Record) -> Vec<(isize, Normal)> {
    let mut rows: Vec<_> = record
        .operations()
        .map(|(level, operation)| (level, Normal::of(&operation)))
        .collect();
    rows.sort();
    rows
}

pub fn is_same_record(old: &Record, new: &Record) -> bool {
    let mut others = new.operations();
    let is_next = |(level, operation): (isize, Operation)| {
        others.next().is_some_and(|(other_level, other)| {
            level == other_level && is_spelled_alike(&operation, &other)
        })
    };
    let is_plainly_same = old.operations().all(is_next) && others.next().is_none();
    is_plainly_same || normal_rows(old) == normal_rows(new)
}

/// The common case, which needs no allocation.
fn is_spelled_alike<'a>(old: &Operation<'a>, new: &Operation<'a>) -> bool {
    let named = |operation: Operation<'a>| {
        let values = operation.values.sent();
        values.map(move |(column, value)| -> (&str, Sent) { (&operation.table[column].sql, value) })
    };
    old.table.sql == new.table.sql && old.captures == new.captures && named(*old).eq(named(*new))
}

/// What a document does under one schema.
struct Outcome {
    shown: Written,
    /// Each with its level. `None` if the document is refused.
    operations: Option<Vec<(isize, Normal)>>,
}

impl Outcome {
    fn cells(&self, column: &Ident) -> Option<Vec<&String>> {
        let operations = self.operations.as_ref()?.iter();
        let cells =
            operations.flat_map(|(_, operation)| operation.values.iter().chain(&operation.matches));
        Some(
            cells
                .filter(|(name, _)| name == column)
                .map(|(_, value)| value)
                .collect(),
        )
    }
}

/// The example that a small document is, if it does other things under the two schemas.
pub fn example(input: &str, sides: &Sides) -> Option<Example> {
    example_in(None, input, sides)
}

/// The same, but with a `column` only if the values that it is sent differ.
pub fn example_in(column: Option<&Ident>, input: &str, sides: &Sides) -> Option<Example> {
    let source = Source::from_text("example.xml", input);
    let document = Document::parse_fragment(&source).ok()?;
    let request = document
        .top()
        .descendants()
        .find(|node| Updategram::is_request(*node));
    let updategram = request.map(Updategram::read).transpose().ok()?;
    let [old, new] = sides.plans().each_ref().map(|plan| {
        let outcome = match &updategram {
            Some(updategram) => of_updategram(updategram, plan, sides),
            None => of_load(input, plan, sides).map_err(|refusal| refusal.message().to_owned()),
        };
        outcome.unwrap_or_else(|cause| Outcome {
            shown: Written::Error(cause),
            operations: None,
        })
    });
    let differs = match column {
        Some(column) => old.cells(column) != new.cells(column),
        None => old.operations != new.operations,
    };
    differs.then(|| Example::Write {
        input: input.into(),
        old: old.shown,
        new: new.shown,
    })
}

fn of_updategram(updategram: &Updategram, plan: &Plan, sides: &Sides) -> Result<Outcome, String> {
    let transaction = updategram
        .transaction(Some(plan), sides.options, Unbound::Refused)
        .map_err(|refusal| refusal.message)?;
    let operations: Vec<_> = transaction.operations().collect();
    let normal = operations
        .iter()
        .map(|operation| (0, Normal::of(operation)));
    Ok(Outcome {
        shown: Written::Operations(print::shown(&operations)),
        operations: Some(normal.collect()),
    })
}

fn of_load(input: &str, plan: &Plan, sides: &Sides) -> Result<Outcome, Unplaced> {
    let mut load = Load::new(plan, LoadSettings::of(sides.options));
    let mut shown = Vec::new();
    let mut normal = Vec::new();
    Reader::of_text(input).each_event::<Unplaced>(|event| {
        if load.take(event)? {
            let rows = load.record.operations();
            let operations: Vec<_> = rows.map(|(_, operation)| operation).collect();
            let stages = operations.iter().map(|it| it.table.rank.stage);
            shown.extend(stages.zip(print::shown(&operations)));
            normal.extend(normal_rows(&load.record));
        }
        Ok(())
    })?;
    shown.sort_by_key(|(stage, _)| *stage);
    let operations = shown.into_iter().map(|(_, operation)| operation);
    Ok(Outcome {
        shown: Written::Operations(operations.collect()),
        operations: Some(normal),
    })
}

/// Words for where two lists of operations first part.
pub fn first_difference(old: &[Operation], new: &[Operation]) -> String {
    let shared = old
        .iter()
        .zip(new)
        .take_while(|(a, b)| Normal::of(a) == Normal::of(b))
        .count();
    let [before, after] = [old, new].map(|operations| {
        let Some(operation) = operations.get(shared) else {
            return "nothing more".to_owned();
        };
        let sql = print::shown(&[*operation]).remove(0).sql;
        match sql.char_indices().nth(SHOWN_CHARS) {
            Some((end, _)) => format!("{}...", &sql[..end]),
            None => sql,
        }
    });
    format!("it was {before} and is now {after}")
}
