//! What one document does under each schema, and whether that is the same.

use super::Sides;
use crate::database::Ident;
use crate::diagnostics::counts::shorten;
use crate::diagnostics::{Example, ExampleOperation, Written};
use crate::input::source::Source;
use crate::input::xml::Document;
use crate::shred::{
    Action, Load, LoadSettings, Operation, Plan, Reader, Record, Row, Sent, Unbound, Unplaced,
    Updategram, print,
};

const SHOWN_CHARS: usize = 300;
/// A larger part of the user's own file is not an example.
pub const EXAMPLE_BYTES: usize = 2_000;

/// An operation, free of the order of its columns and the spelling of its names.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Normal {
    action: Action,
    table: Vec<Ident>,
    values: Vec<(Ident, String)>,
    matches: Vec<(Ident, String)>,
    captures: Option<String>,
}

impl Normal {
    fn of(operation: &Operation) -> Self {
        let table = operation.table;
        let cells = |row: &Row| {
            let named = |(at, value): (_, Sent)| (table[at].name.clone(), format!("{value:?}"));
            let mut cells: Vec<_> = row.sent().map(named).collect();
            cells.sort();
            cells
        };
        let schema = table.name.schema().cloned().unwrap_or(Ident::new("dbo"));
        Self {
            action: operation.action,
            table: [table.name.database(), &[schema, table.name.name.clone()]].concat(),
            values: cells(operation.values),
            matches: cells(operation.matches),
            captures: operation.captures.map(str::to_owned),
        }
    }
}

/// The rows of a record, each with its place in the order of who refers to whom.
fn normal_rows(record: &Record) -> Vec<(isize, Normal)> {
    let normal = |(level, operation)| (level, Normal::of(&operation));
    let mut rows: Vec<_> = record.operations().map(normal).collect();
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

/// What a document does under one schema: as it is shown, and each operation with its level.
type Outcome = (Vec<ExampleOperation>, Vec<(isize, Normal)>);

/// The values that a column is sent.
fn sent_to<'o>(column: &Ident, (_, operations): &'o Outcome) -> Vec<&'o (Ident, String)> {
    let operations = operations.iter().map(|(_, operation)| operation);
    let cells = operations.flat_map(|operation| operation.values.iter().chain(&operation.matches));
    cells.filter(|(name, _)| name == column).collect()
}

/// The example that a small document is, if it writes differently under the two schemas. With a
/// `column`, only the values that are sent to it count.
pub fn example(input: &str, column: Option<&Ident>, sides: &Sides) -> Option<Box<Example>> {
    let source = Source::from_text("example.xml", input);
    let document = Document::parse_fragment(&source).ok()?;
    let mut nodes = document.top().descendants();
    let request = nodes.find(|node| Updategram::is_request(*node));
    let updategram = request.map(Updategram::read).transpose().ok()?;
    let outcomes = sides.plans().map(|plan| match &updategram {
        Some(updategram) => of_updategram(updategram, plan, sides),
        None => of_load(input, plan, sides).map_err(|refusal| refusal.message().to_owned()),
    });
    let differs = match (&outcomes, column) {
        ([Ok(old), Ok(new)], Some(column)) => sent_to(column, old) != sent_to(column, new),
        ([Ok((_, old)), Ok((_, new))], None) => old != new,
        ([old, new], _) => old.is_ok() != new.is_ok(),
    };
    let [old, new] = outcomes.map(|outcome| match outcome {
        Ok((shown, _)) => Written::Operations(shown),
        Err(cause) => Written::Error(cause),
    });
    let input = input.into();
    differs.then(|| Box::new(Example::Write { input, old, new }))
}

fn of_updategram(updategram: &Updategram, plan: &Plan, sides: &Sides) -> Result<Outcome, String> {
    let transaction = updategram.transaction(Some(plan), sides.options, Unbound::Refused);
    let transaction = transaction.map_err(|refusal| refusal.message)?;
    let operations: Vec<_> = transaction.operations().collect();
    let normal = operations.iter().map(|it| (0, Normal::of(it)));
    Ok((print::shown(&operations), normal.collect()))
}

fn of_load(input: &str, plan: &Plan, sides: &Sides) -> Result<Outcome, Unplaced> {
    let mut load = Load::new(plan, LoadSettings::of(sides.options));
    let mut shown = Vec::new();
    let mut normal = Vec::new();
    Reader::of_text(input).each_event::<Unplaced>(|event| {
        if load.take(event)? {
            let operations = operations(&load.record);
            let stages = operations.iter().map(|it| it.table.rank.stage);
            shown.extend(stages.zip(print::shown(&operations)));
            normal.extend(normal_rows(&load.record));
        }
        Ok(())
    })?;
    shown.sort_by_key(|(stage, _)| *stage);
    Ok((shown.into_iter().map(|(_, it)| it).collect(), normal))
}

pub fn operations<'r>(record: &'r Record) -> Vec<Operation<'r>> {
    record.operations().map(|(_, it)| it).collect()
}

/// Words for where two lists of operations first part. `None` if they do not.
pub fn first_difference(old: &[Operation], new: &[Operation]) -> Option<String> {
    let differs = |at: &usize| old.get(*at).map(Normal::of) != new.get(*at).map(Normal::of);
    let first = (0..old.len().max(new.len())).find(differs)?;
    let [before, after] = [old, new].map(|operations| {
        let Some(operation) = operations.get(first) else {
            return "nothing more".to_owned();
        };
        let sql = print::shown(&[*operation]).remove(0).sql;
        shorten(&sql, SHOWN_CHARS).into_owned()
    });
    Some(format!("it was {before} and is now {after}"))
}
