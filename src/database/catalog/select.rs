//! The columns of a view, as far as its text shows them.

use super::tables::{Column, Table};
use super::tokens::{Cursor, Kind, Token};
use crate::database::{Ident, Relation};
use crate::input::limits;

const SET_OPERATORS: &str = "UNION EXCEPT INTERSECT";
const AFTER_FROM: &str = "WHERE GROUP HAVING ORDER OPTION FOR UNION EXCEPT INTERSECT";
/// Words that can follow a table's name without being its alias.
const NO_ALIAS: &str = "ON WITH INNER LEFT RIGHT FULL CROSS OUTER TABLESAMPLE";
/// Words that an operand follows, so that a name after them is not an alias.
const OPERATORS: &str = "COLLATE AND OR NOT IS LIKE ZONE";
/// Values that look like the names of columns.
const VALUES: &str = "NULL CURRENT_TIMESTAMP CURRENT_USER SESSION_USER SYSTEM_USER USER";

/// One entry of a FROM clause.
struct RowSource<'t> {
    name: Option<Ident>,
    /// `None` for a subquery, a function, or a table that the catalog lacks.
    columns: Option<&'t [Column]>,
}

/// Reads what follows a view's name. `find` gives the tables and views defined so far.
pub fn columns<'t>(
    mut cursor: Cursor<'_>,
    find: impl Fn(&Relation) -> Option<&'t Table>,
) -> Option<Vec<Column>> {
    let declared = cursor.parenthesised().map(Cursor::names);
    cursor.until(|token| token.is("AS"));
    cursor.bump();
    let selected = select(cursor, find);
    match (declared, selected) {
        (Some(names), Some(selected)) if names.len() == selected.len() => Some(
            names
                .into_iter()
                .zip(selected)
                .map(|(name, column)| Column { name, ..column })
                .collect(),
        ),
        (Some(names), _) => Some(names.into_iter().map(Column::named).collect()),
        (None, selected) => {
            selected.filter(|list| list.iter().all(|column| !column.name.as_str().is_empty()))
        }
    }
}

fn select<'t>(
    mut cursor: Cursor<'_>,
    find: impl Fn(&Relation) -> Option<&'t Table>,
) -> Option<Vec<Column>> {
    if let Some(inside) = { cursor }
        .parenthesised()
        .filter(|inside| inside.0.len() + 2 == cursor.0.len())
    {
        cursor = inside;
    }
    // A common table expression may hide a table of its name.
    let has_expressions = cursor.eat("WITH");
    if has_expressions {
        cursor.until(|token| token.is("SELECT"));
    }
    if !cursor.eat("SELECT") {
        return None;
    }
    let _ = cursor.eat("ALL") || cursor.eat("DISTINCT");
    if cursor.eat("TOP") {
        if cursor.parenthesised().is_none() {
            cursor.bump();
        }
        cursor.eat("PERCENT");
        cursor.eat("WITH TIES");
    }
    let list = cursor.until(|token| token.is("FROM") || token.is_any(AFTER_FROM) || token.is(";"));
    let from = cursor.until(|token| token.is_any(AFTER_FROM) || token.is(";"));
    let opaque = has_expressions || from.0.iter().any(|token| token.is_any("PIVOT UNPIVOT"));
    let sources = if opaque {
        vec![RowSource {
            name: None,
            columns: None,
        }]
    } else {
        row_sources(from, find)
    };
    cursor.until(|token| token.is_any(SET_OPERATORS));
    let combined = cursor.peek().is_some();

    let mut columns = Vec::new();
    for item in list.items() {
        columns.extend(select_item(item.0, &sources)?);
        if columns.len() > limits::STATEMENT_COLUMNS {
            return None;
        }
    }
    let outer = from
        .0
        .iter()
        .any(|token| token.is_any("LEFT RIGHT FULL OUTER"));
    for column in &mut columns {
        column.nullable |= outer;
        if combined {
            // The other branches have a say in the type.
            *column = Column::named(column.name.clone());
        }
    }
    Some(columns)
}

fn row_sources<'t>(
    mut from: Cursor<'_>,
    find: impl Fn(&Relation) -> Option<&'t Table>,
) -> Vec<RowSource<'t>> {
    let mut sources = Vec::new();
    while from.bump().is_some() {
        let mut entry = from.until(|token| token.is(",") || token.is_any("JOIN APPLY"));
        let relation = entry.relation();
        let is_table = entry
            .parenthesised()
            .is_none_or(|hints| hints.at_any("NOLOCK"));
        entry.eat("AS");
        let alias = if entry.at_any(NO_ALIAS) {
            None
        } else {
            entry.ident()
        };
        let table = match &relation {
            Some(name) if is_table => find(name),
            _ => None,
        };
        let columns = table.and_then(|table| table.columns.as_deref());
        sources.push(RowSource {
            name: alias.or(relation.map(|relation| relation.name)),
            columns,
        });
    }
    sources
}

fn alias(token: &Token<'_>) -> Option<Ident> {
    token.ident().or_else(|| token.string().map(Ident::new))
}

/// The columns of one item of the select list. An expression with no alias has an empty name.
fn select_item(item: &[Token<'_>], sources: &[RowSource<'_>]) -> Option<Vec<Column>> {
    let within = |qualifier: Option<Ident>| {
        sources
            .iter()
            .filter(move |source| qualifier.is_none() || source.name == qualifier)
    };
    let ends_operand = |token: &Token<'_>| {
        token.is(")") || (token.kind != Kind::Symbol && !token.is_any(OPERATORS))
    };
    let (name, expression) = match item {
        [qualifiers @ .., star] if star.is("*") => {
            let qualifier = qualifiers.iter().rev().nth(1).and_then(Token::ident);
            let lists = within(qualifier)
                .map(|source| source.columns)
                .collect::<Option<Vec<_>>>()?;
            let fits = (1..=limits::STATEMENT_COLUMNS)
                .contains(&lists.iter().map(|list| list.len()).sum());
            return fits.then(|| lists.concat());
        }
        [name, equals, expression @ ..] if equals.is("=") => (alias(name), expression),
        [expression @ .., keyword, name] if keyword.is("AS") => (alias(name), expression),
        [.., before, name] if ends_operand(before) && !name.is("END") && alias(name).is_some() => {
            (alias(name), &item[..item.len() - 1])
        }
        _ => (None, item),
    };
    let mut rest = Cursor(expression);
    let is_value = rest.at_any(VALUES);
    let named = rest.relation();
    let is_column = !is_value && rest.peek().is_none();
    let reference = if is_column { named } else { None };
    let Some(reference) = reference else {
        return Some(vec![Column {
            computed: true,
            ..Column::named(name.unwrap_or(Ident::new("")))
        }]);
    };
    let mut candidates = within(reference.schema().cloned())
        .filter_map(|source| source.columns)
        .flatten();
    let origin = candidates
        .find(|column| column.name == reference.name)
        .cloned();
    let name = name.unwrap_or(reference.name);
    Some(vec![origin.map_or(Column::named(name.clone()), |origin| {
        Column { name, ..origin }
    })])
}
