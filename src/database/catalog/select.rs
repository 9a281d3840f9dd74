//! The columns of a view, as far as its text shows them.

use super::tables::{Column, Tables};
use super::tokens::{Cursor, Kind, Token};
use crate::database::Ident;
use crate::input::limits;

const AFTER_FROM: &str = "WHERE GROUP HAVING ORDER OPTION FOR UNION EXCEPT INTERSECT ;";
/// Words that can follow a table's name without being its alias.
const NO_ALIAS: &str = "ON WITH INNER LEFT RIGHT FULL CROSS OUTER TABLESAMPLE";
/// Words that an operand follows, so that a name after them is not an alias.
const OPERATORS: &str = "COLLATE AND OR NOT IS LIKE ZONE";
/// Values that look like the names of columns.
const VALUES: &str = "NULL CURRENT_TIMESTAMP CURRENT_USER SESSION_USER SYSTEM_USER USER";

/// One entry of a FROM clause.
#[derive(Default)]
struct RowSource<'t> {
    name: Option<Ident>,
    /// `None` for a subquery, a function, or a table that the catalog lacks.
    columns: Option<&'t [Column]>,
}

/// Reads what follows a view's name, given the tables and views defined so far.
pub fn columns(mut cursor: Cursor<'_>, tables: &Tables) -> Option<Vec<Column>> {
    let declared = cursor.parenthesised().map(Cursor::names);
    cursor.until("AS");
    cursor.bump();
    match (declared, select(cursor, tables)) {
        (Some(names), Some(selected)) if names.len() == selected.len() => {
            let renamed = |(name, column)| Column { name, ..column };
            Some(names.into_iter().zip(selected).map(renamed).collect())
        }
        (Some(names), _) => Some(names.into_iter().map(Column::named).collect()),
        (None, selected) => {
            selected.filter(|list| list.iter().all(|column| !column.name.as_str().is_empty()))
        }
    }
}

fn select(mut cursor: Cursor<'_>, tables: &Tables) -> Option<Vec<Column>> {
    let mut after = cursor;
    if let (Some(inside), None) = (after.parenthesised(), after.peek()) {
        cursor = inside;
    }
    // A common table expression may hide a table of its name.
    let has_expressions = cursor.eat("WITH");
    if has_expressions {
        cursor.until("SELECT");
    }
    if !cursor.eat("SELECT") {
        return None;
    }
    cursor.eat_any("ALL DISTINCT");
    if cursor.eat("TOP") {
        if cursor.parenthesised().is_none() {
            cursor.bump();
        }
        cursor.eat("PERCENT");
        cursor.eat("WITH TIES");
    }
    let mut from = cursor.until(AFTER_FROM);
    let list = from.until("FROM");
    let from_has = |keywords| from.0.iter().any(|token| token.is_any(keywords));
    let sources = if has_expressions || from_has("PIVOT UNPIVOT") {
        vec![RowSource::default()]
    } else {
        row_sources(from, tables)
    };
    cursor.until("UNION EXCEPT INTERSECT");
    let is_combined = cursor.peek().is_some();

    let mut columns = Vec::new();
    for item in list.items() {
        columns.extend(select_item(item.0, &sources)?);
        if columns.len() > limits::STATEMENT_COLUMNS {
            return None;
        }
    }
    let has_outer_join = from_has("LEFT RIGHT FULL OUTER");
    for column in &mut columns {
        column.nullable |= has_outer_join;
        if is_combined {
            // The other branches have a say in the type.
            *column = Column::named(column.name.clone());
        }
    }
    Some(columns)
}

fn row_sources<'t>(mut from: Cursor<'_>, tables: &'t Tables) -> Vec<RowSource<'t>> {
    let mut sources = Vec::new();
    while from.bump().is_some() {
        let mut entry = from.until(", JOIN APPLY");
        let relation = entry.relation();
        let mut table = relation.as_ref().and_then(|name| tables.get(name));
        // Anything but a hint is the arguments of a function.
        if entry.parenthesised().is_some_and(|it| !it.at_any("NOLOCK")) {
            table = None;
        }
        entry.eat("AS");
        let alias = entry.peek().filter(|word| !word.is_any(NO_ALIAS));
        let own_name = relation.map(|relation| relation.name);
        sources.push(RowSource {
            name: alias.and_then(Token::ident).or(own_name),
            columns: table.and_then(|table| table.columns.as_deref()),
        });
    }
    sources
}

/// The columns of one item of the select list. An expression with no alias has an empty name.
fn select_item(item: &[Token<'_>], sources: &[RowSource<'_>]) -> Option<Vec<Column>> {
    let within = |qualifier: Option<Ident>| {
        let all = sources.iter();
        all.filter(move |source| qualifier.is_none() || source.name == qualifier)
    };
    let ends_operand = |token: &Token<'_>| {
        token.is(")") || (token.kind != Kind::Symbol && !token.is_any(OPERATORS))
    };
    let (name, expression) = match item {
        [qualifiers @ .., star] if star.is("*") => {
            let qualifier = qualifiers.iter().rev().nth(1).and_then(Token::ident);
            let lists: Option<Vec<_>> = within(qualifier).map(|source| source.columns).collect();
            let lists = lists?;
            let count = lists.iter().map(|list| list.len()).sum();
            let fits = (1..=limits::STATEMENT_COLUMNS).contains(&count);
            return fits.then(|| lists.concat());
        }
        [alias, equals, expression @ ..] if equals.is("=") => (alias.name(), expression),
        [expression @ .., keyword, alias] if keyword.is("AS") => (alias.name(), expression),
        [.., before, last] if ends_operand(before) && !last.is("END") && last.name().is_some() => {
            (last.name(), &item[..item.len() - 1])
        }
        _ => (None, item),
    };
    let mut rest = Cursor(expression);
    let (false, Some(reference), None) = (rest.at_any(VALUES), rest.relation(), rest.peek()) else {
        return Some(vec![Column {
            computed: true,
            ..Column::named(name.unwrap_or(Ident::new("")))
        }]);
    };
    let lists = within(reference.schema().cloned()).filter_map(|source| source.columns);
    let origin = lists.flatten().find(|column| column.name == reference.name);
    let name = name.unwrap_or(reference.name);
    let origin = origin.cloned().unwrap_or(Column::named(name.clone()));
    Some(vec![Column { name, ..origin }])
}
