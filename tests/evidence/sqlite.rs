//! Runs the printed T-SQL on SQLite. Only spellings are ported: joins, conditions and sorting run as they were written.

use std::path::Path;

use rusqlite::Connection;
use rusqlite::functions::{Context, FunctionFlags};
use rusqlite::types::{Value, ValueRef};

use crate::database::{COLUMNS, Cell, Database, Holds, TABLES};
use crate::explicit::{Element, fold};
use crate::view::money;

pub struct Server(Connection);

/// A T-SQL function over arguments that are not NULL, each as text.
type Function = fn(&[String]) -> Value;

/// Other text gives NULL, not SQL Server's error: given `c = 'x'`, SQLite may try `'x'` wherever `c` is converted.
fn from_number(text: &str, convert: fn(f64) -> Value) -> Value {
    text.parse().map_or(Value::Null, convert)
}

const FUNCTIONS: [(&str, Function); 7] = [
    ("to_bit", |of| {
        from_number(&of[0], |number| Value::Integer((number != 0.0).into()))
    }),
    ("to_float", |of| from_number(&of[0], Value::Real)),
    ("to_money", |of| {
        from_number(&of[0], |number| Value::Real(money(number)))
    }),
    ("to_nvarchar", |of| Value::Text(of[0].clone())),
    ("left_of", |of| {
        Value::Text(of[0].chars().take(of[1].parse().unwrap()).collect())
    }),
    ("len", |of| {
        Value::Integer(of[0].trim_end_matches(' ').chars().count() as i64)
    }),
    ("charindex", |of| {
        Value::Integer(of[1].find(&of[0]).map_or(0, |at| at as i64 + 1))
    }),
];

fn text(value: ValueRef) -> Option<String> {
    match value {
        ValueRef::Null => None,
        ValueRef::Integer(number) => Cell::Integer(number).text(),
        ValueRef::Real(number) => Cell::Real(number).text(),
        ValueRef::Text(bytes) | ValueRef::Blob(bytes) => {
            Some(String::from_utf8_lossy(bytes).into())
        }
    }
}

impl Server {
    pub fn from_script(script: &str) -> Self {
        let connection = Connection::open_in_memory().unwrap();
        for (name, function) in FUNCTIONS {
            let call = move |call: &mut Context| {
                let arguments: Option<Vec<_>> =
                    (0..call.len()).map(|at| text(call.get_raw(at))).collect();
                Ok(arguments.map_or(Value::Null, |arguments| function(&arguments)))
            };
            connection
                .create_scalar_function(name, -1, FunctionFlags::SQLITE_UTF8, call)
                .unwrap();
        }
        connection.execute_batch(script).unwrap();
        Self(connection)
    }

    pub fn new(database: &Database) -> Self {
        let columns = COLUMNS.map(|(name, holds)| match holds {
            Holds::Integers => format!("[{name}] INTEGER"),
            Holds::Reals => format!("[{name}] REAL"),
            Holds::Digits | Holds::Words | Holds::Moments => format!("[{name}] TEXT"),
        });
        let literal = |cell: &Cell| {
            cell.text().map_or("NULL".into(), |text| {
                format!("'{}'", text.replace('\'', "''"))
            })
        };
        let mut script = String::new();
        for (name, rows) in TABLES.iter().zip(&database.tables) {
            script += &format!("CREATE TABLE [{name}] ({});", columns.join(", "));
            for row in rows {
                let values: Vec<_> = row.0.iter().map(literal).collect();
                script += &format!("INSERT INTO [{name}] VALUES ({});", values.join(", "));
            }
        }
        Self::from_script(&script)
    }

    /// What a query returns under a schema. It must be answered.
    pub fn answer(&self, schema: &Path, xpath: &str) -> Vec<Element> {
        let sql =
            crate::translate(schema, xpath).unwrap_or_else(|refusal| panic!("{xpath}: {refusal}"));
        let select = sql
            .strip_suffix("FOR XML EXPLICIT, BINARY BASE64\n")
            .unwrap();
        let mut statement = self
            .0
            .prepare(&port(select))
            .unwrap_or_else(|error| panic!("{xpath}: {error}\n{sql}"));
        let columns: Vec<_> = statement.column_names().map(String::from).collect();
        let rows = statement.query_map([], |row| {
            (0..columns.len())
                .map(|at| row.get_ref(at).map(text))
                .collect()
        });
        fold(
            &columns,
            &rows
                .and_then(Iterator::collect::<Result<Vec<_>, _>>)
                .unwrap_or_else(|e| panic!("{xpath}: {e}")),
        )
    }
}

/// The length of a token that ends at `close`, which stands for itself when doubled.
fn delimited(text: &str, start: usize, close: char) -> usize {
    let end = start + text[start..].find(close).unwrap() + 1;
    if text[end..].starts_with(close) {
        delimited(text, end + 1, close)
    } else {
        end
    }
}

fn tokens(sql: &str) -> Vec<&str> {
    let (mut tokens, mut rest) = (Vec::new(), sql.trim_start());
    let in_word = |c: char| c.is_ascii_alphanumeric() || c == '_';
    while !rest.is_empty() {
        let length = match rest.as_bytes() {
            [b'-', b'-', ..] => rest.find('\n').unwrap(),
            [b'N', b'\'', ..] => delimited(rest, 2, '\''),
            [b'[', ..] => delimited(rest, 1, ']'),
            [b'0'..=b'9', ..] => rest.find(|c| !in_word(c) && c != '.').unwrap(),
            [b'<' | b'>' | b'!', b'=', ..] => 2,
            _ => rest.find(|c| !in_word(c)).unwrap().max(1),
        };
        tokens.extend(Some(&rest[..length]).filter(|token| !token.starts_with("--")));
        rest = rest[length..].trim_start();
    }
    tokens
}

fn port(sql: &str) -> String {
    let tokens = tokens(sql);
    let (mut ported, mut rest) = (String::new(), &tokens[..]);
    let is_string = |token: &str| token.starts_with("N'");
    while let [token, after @ ..] = rest {
        let (text, after) = match rest {
            ["CONVERT", "(", target, "(", _, ")", ",", after @ ..]
            | ["CONVERT", "(", target, ",", after @ ..] => (format!("to_{target}("), after),
            // A scalar subquery of SQLite's takes the first row anyway.
            ["TOP", "(", "1", ")", after @ ..] | ["dbo", ".", after @ ..] => (String::new(), after),
            ["LEFT", ..] => ("left_of".into(), after),
            ["+", next, ..] if is_string(next) => ("||".into(), after),
            [string, "+", after @ ..] if is_string(string) => {
                (format!("{} ||", &string[1..]), after)
            }
            _ if is_string(token) => (token[1..].into(), after),
            _ if token.starts_with('[') => (
                format!("`{}`", token[1..token.len() - 1].replace("]]", "]")),
                after,
            ),
            _ => ((*token).into(), after),
        };
        ported += &text;
        ported.push(' ');
        rest = after;
    }
    ported
}
