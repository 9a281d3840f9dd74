//! An example: the rows as tables, or the document, and the two results side by side.

use maud::{Markup, html};

use super::markup::{code, data, joined, text};
use super::side_by_side;
use crate::diagnostics::{Cell, Example, ExampleTable};
use crate::report::example::{input_lines, literal, results};

/// `sides` names the two schemas.
pub fn figure(example: &Example, sides: [&str; 2]) -> Markup {
    html! {
        div.example {
            @match example {
                Example::Read { xpath, rows, .. } => {
                    div.rows {
                        @for (name, table) in rows { (rows_of(name, table)) }
                    }
                    p {
                        @if rows.is_empty() { "With no rows, " } @else { "With these rows, " }
                        (code(xpath)) " returns:"
                    }
                }
                Example::Write { input, .. } => {
                    pre.source { (joined(input_lines(input).iter().map(|line| data(line)), "\n")) }
                    p { "This input writes:" }
                }
            }
            (side_by_side::table(&results(example), sides))
        }
    }
}

fn rows_of(name: &str, table: &ExampleTable) -> Markup {
    html! {
        table {
            caption { "Table " (code(name)) }
            @if table.columns.is_empty() {
                @for _ in &table.rows { tr { td { i { "every column is NULL" } } } }
            } @else {
                tr { @for column in &table.columns { th { (text(column)) } } }
                @for row in &table.rows {
                    tr { @for value in row { (cell(value)) } }
                }
            }
        }
    }
}

fn cell(value: &Cell) -> Markup {
    html! {
        @match value {
            Cell::Null => { td { i { "NULL" } } }
            Cell::Number(number) => { td.number { (number) } }
            Cell::Text(_) => { td { (data(&literal(value))) } }
        }
    }
}
