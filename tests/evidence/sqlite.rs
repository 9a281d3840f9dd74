//! Runs the printed T-SQL on SQLite. Only spellings are ported: joins, conditions and sorting run
//! as they were written.

use std::collections::BTreeMap;
use std::path::Path;

use rusqlite::Connection;
use rusqlite::functions::{Context, FunctionFlags};
use rusqlite::types::{Value, ValueRef};

use super::database::{COLUMNS, Cell, Database, Holds, TABLES, money, money_text};
use super::explicit::{Element, fold};

pub struct Server(Connection);

/// A T-SQL function of arguments that are not NULL. `None` where SQL Server fails.
type Function = fn(&[Cell]) -> Option<Value>;

const FUNCTIONS: [(&str, Function); 8] = [
    ("to_bit", |of| Some(Value::Integer(bit(&of[0])?.into()))),
    ("to_float", |of| number(&of[0]).map(Value::Real)),
    ("to_money", |of| number(&of[0]).map(money).map(Value::Real)),
    ("to_nvarchar", |of| of[0].converted_text().map(Value::Text)),
    // SQLite has no money, so the port tells where a real stands for it.
    ("money_to_nvarchar", |of| {
        number(&of[0]).map(money_text).map(Value::Text)
    }),
    ("left_of", |of| {
        let count = number(&of[1])? as usize;
        Some(Value::Text(of[0].text()?.chars().take(count).collect()))
    }),
    ("len", |of| {
        let count = of[0].text()?.trim_end_matches(' ').chars().count();
        Some(Value::Integer(count as i64))
    }),
    ("charindex", |of| {
        let wanted = of[0].text()?.to_lowercase();
        let text = of[1].text()?.to_lowercase();
        let before = text
            .split_once(&wanted)
            .map(|(before, _)| before.chars().count());
        Some(Value::Integer(before.map_or(0, |count| count as i64 + 1)))
    }),
];

fn number(cell: &Cell) -> Option<f64> {
    match cell.text()?.trim_matches(' ') {
        "" => Some(0.0),
        text => text.parse().ok(),
    }
}

fn bit(cell: &Cell) -> Option<bool> {
    match cell {
        Cell::Text(text) if text.eq_ignore_ascii_case("true") => Some(true),
        Cell::Text(text) if text.eq_ignore_ascii_case("false") => Some(false),
        Cell::Text(text) if text.contains('.') => None,
        _ => Some(number(cell)? != 0.0),
    }
}

fn cell(value: ValueRef) -> Cell {
    match value {
        ValueRef::Null => Cell::Null,
        ValueRef::Integer(number) => Cell::Integer(number),
        ValueRef::Real(number) => Cell::Real(number),
        ValueRef::Text(bytes) | ValueRef::Blob(bytes) => {
            Cell::Text(String::from_utf8_lossy(bytes).into())
        }
    }
}

/// What a function does with a value that it cannot convert.
#[derive(Clone, Copy)]
enum BadValue {
    Fails,
    /// For rows that have none: given `c = 'x'`, SQLite may try `'x'` wherever `c` is converted.
    GivesNull,
}

/// The statements that make a table. Each column is a name and a type.
fn table_script(name: &str, columns: &[(&str, &str)], rows: &[Vec<Cell>]) -> String {
    let columns: Vec<_> = columns
        .iter()
        .map(|(name, kind)| format!("[{name}] {kind}"))
        .collect();
    let mut script = format!("CREATE TABLE [{name}] ({});", columns.join(", "));
    let literal = |cell: &Cell| match cell.text() {
        Some(text) => format!("'{}'", text.replace('\'', "''")),
        None => "NULL".into(),
    };
    for row in rows {
        let mut values: Vec<_> = row.iter().map(literal).collect();
        values.resize(columns.len(), "NULL".into());
        script += &format!("INSERT INTO [{name}] VALUES ({});", values.join(", "));
    }
    script
}

/// A table of an example, with the generated tables' other columns as NULL. Its values give its
/// types.
fn example_script(name: &str, table: &serde_json::Value) -> String {
    let list = |value: &serde_json::Value| value.as_array().cloned().unwrap_or_default();
    let from_json =
        |value: &serde_json::Value| match (value.as_i64(), value.as_f64(), value.as_str()) {
            (Some(number), _, _) => Cell::Integer(number),
            (_, Some(number), _) => Cell::Real(number),
            (_, _, Some(text)) => Cell::Text(text.into()),
            _ => Cell::Null,
        };
    let mut rows: Vec<Vec<Cell>> = Vec::new();
    for row in list(&table["rows"]) {
        rows.push(list(&row).iter().map(from_json).collect());
    }
    let names = list(&table["columns"]);
    let mut columns = Vec::new();
    for (at, name) in names.iter().enumerate() {
        let kind = if rows.iter().any(|row| matches!(row[at], Cell::Text(_))) {
            "TEXT"
        } else if rows.iter().any(|row| matches!(row[at], Cell::Real(_))) {
            "REAL"
        } else {
            "INTEGER"
        };
        columns.push((name.as_str().unwrap(), kind));
    }
    for (name, _) in COLUMNS {
        if !columns
            .iter()
            .any(|(given, _)| given.eq_ignore_ascii_case(name))
        {
            columns.push((name, "TEXT"));
        }
    }
    table_script(name, &columns, &rows)
}

impl Server {
    fn open(script: &str, bad_value: BadValue) -> Self {
        let connection = Connection::open_in_memory().unwrap();
        for (name, function) in FUNCTIONS {
            let call = move |call: &mut Context| {
                let arguments: Vec<_> = (0..call.len()).map(|at| cell(call.get_raw(at))).collect();
                if arguments.contains(&Cell::Null) {
                    return Ok(Value::Null);
                }
                match (function(&arguments), bad_value) {
                    (Some(value), _) => Ok(value),
                    (None, BadValue::GivesNull) => Ok(Value::Null),
                    (None, BadValue::Fails) => {
                        let message = format!("{name} fails on {arguments:?}");
                        Err(rusqlite::Error::UserFunctionError(message.into()))
                    }
                }
            };
            connection
                .create_scalar_function(name, -1, FunctionFlags::SQLITE_UTF8, call)
                .unwrap();
        }
        connection.execute_batch(script).unwrap();
        Self(connection)
    }

    pub fn from_script(script: &str) -> Self {
        Self::open(script, BadValue::GivesNull)
    }

    pub fn new(database: &Database) -> Self {
        let columns = COLUMNS.map(|(name, holds)| match holds {
            Holds::Integers => (name, "INTEGER"),
            Holds::Reals => (name, "REAL"),
            Holds::Digits | Holds::Words | Holds::Moments => (name, "TEXT"),
        });
        let mut script = String::new();
        for (name, rows) in TABLES.iter().zip(&database.tables) {
            let rows: Vec<_> = rows.iter().map(|row| row.0.clone()).collect();
            script += &table_script(name, &columns, &rows);
        }
        Self::from_script(&script)
    }

    /// With the `rows` of an example in a JSON report. The generated tables that it leaves out are
    /// empty.
    pub fn from_example(rows: &serde_json::Value) -> Self {
        let mut tables = BTreeMap::new();
        for name in TABLES {
            tables.insert(name.to_lowercase(), &serde_json::Value::Null);
        }
        for (name, table) in rows.as_object().unwrap() {
            let bare = name
                .to_lowercase()
                .replace(['[', ']'], "")
                .replace("dbo.", "");
            tables.insert(bare, table);
        }
        let scripts = tables
            .iter()
            .map(|(name, table)| example_script(name, table));
        Self::open(&scripts.collect::<String>(), BadValue::Fails)
    }

    /// What a query returns under a schema. It must be answered. Overflow that is not XML is left
    /// as it is.
    pub fn answer(&self, schema: &Path, xpath: &str) -> Vec<Element> {
        super::translate(schema, xpath)
            .and_then(|sql| self.execute(&sql))
            .unwrap_or_else(|error| panic!("{xpath}: {error}"))
    }

    /// What a query returns under a schema, or why it is refused or fails.
    pub fn try_answer(&self, schema: &Path, xpath: &str) -> Result<Vec<Element>, String> {
        let elements = self.execute(&super::translate(schema, xpath)?)?;
        match elements.iter().find_map(Element::bad_overflow) {
            Some(text) => Err(format!("the overflow {text:?} is no XML")),
            None => Ok(elements),
        }
    }

    fn execute(&self, sql: &str) -> Result<Vec<Element>, String> {
        let select = sql
            .strip_suffix("FOR XML EXPLICIT, BINARY BASE64\n")
            .unwrap();
        let prepared = self.0.prepare(&port(select));
        let mut statement = prepared.unwrap_or_else(|error| panic!("{error}\n{sql}"));
        let columns: Vec<_> = statement.column_names().map(String::from).collect();
        let texts = |row: &rusqlite::Row| {
            let cells = (0..columns.len()).map(|at| cell(row.get_ref_unwrap(at)));
            Ok(cells.map(|cell| cell.text()).collect())
        };
        let rows: Result<Vec<_>, _> = statement.query_map([], texts).unwrap().collect();
        Ok(fold(&columns, &rows.map_err(|error| error.to_string())?))
    }
}

/// The length of a token that ends at `close`, which is escaped by doubling.
fn delimited(text: &str, start: usize, close: char) -> usize {
    let end = start + text[start..].find(close).unwrap() + 1;
    if text[end..].starts_with(close) {
        delimited(text, end + 1, close)
    } else {
        end
    }
}

fn tokens(sql: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    let mut rest = sql.trim_start();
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
        if !rest.starts_with("--") {
            tokens.push(&rest[..length]);
        }
        rest = rest[length..].trim_start();
    }
    tokens
}

fn port(sql: &str) -> String {
    let tokens = tokens(sql);
    let mut ported = String::new();
    let mut rest = &tokens[..];
    let is_string = |token: &str| token.starts_with("N'");
    while let [token, after @ ..] = rest {
        let (text, after) = match rest {
            ["CONVERT", "(", "nvarchar", "(", _, ")", ",", after @ ..]
                if after.starts_with(&["CONVERT", "(", "money"]) =>
            {
                ("money_to_nvarchar(".into(), after)
            }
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
