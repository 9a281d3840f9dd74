//! Rows of `INFORMATION_SCHEMA.COLUMNS`, as SSMS, sqlcmd and Excel save them.

use std::ops::Range;
use std::sync::Arc;

use super::tables::{Column, Table, Tables};
use super::types::{Size, UnknownTypes};
use super::{CatalogError, types};
use crate::database::{Ident, Relation};
use crate::diagnostics::Finding;
use crate::input::source::Source;

/// The columns of the query in `docs/catalog.md`. SSMS saves a grid without its header unless told
/// otherwise.
pub const QUERY_COLUMNS: &str = "TABLE_SCHEMA TABLE_NAME COLUMN_NAME DATA_TYPE CHARACTER_MAXIMUM_LENGTH \
    NUMERIC_PRECISION NUMERIC_SCALE DATETIME_PRECISION IS_NULLABLE TABLE_TYPE IS_IDENTITY IS_COMPUTED KEY_POSITION \
    HAS_DEFAULT";
/// The columns of `SELECT *`, as far as they matter, and how many there are.
const VIEW_COLUMNS: &str = "TABLE_CATALOG TABLE_SCHEMA TABLE_NAME COLUMN_NAME ORDINAL_POSITION COLUMN_DEFAULT \
    IS_NULLABLE DATA_TYPE CHARACTER_MAXIMUM_LENGTH CHARACTER_OCTET_LENGTH NUMERIC_PRECISION NUMERIC_PRECISION_RADIX \
    NUMERIC_SCALE DATETIME_PRECISION";
const VIEW_WIDTH: usize = 23;
/// Lines of title that may appear above the first row.
const TITLE_LINES: usize = 40;
const EXPORT_AGAIN: &str =
    "export it again with tabs between the fields, or with the fields quoted";

/// How a line divides into cells.
enum Layout {
    Delimited(u8),
    /// The character at which each column starts, from the dashes under the header.
    Aligned(Vec<usize>),
}

struct Row {
    cells: Vec<String>,
    place: Range<usize>,
}

/// Each line that is not blank, with its offset.
fn lines(text: &str, from: usize) -> impl Iterator<Item = (usize, &str)> {
    let placed = text[from..].split(['\r', '\n']).scan(from, |at, line| {
        *at += line.len() + 1;
        Some((*at - line.len() - 1, line))
    });
    placed.filter(|(_, line)| !line.trim().is_empty())
}

impl Layout {
    /// Divides a line that may be the first row. Setting up a CSV reader for each guess would be
    /// slow.
    fn first_row(&self, line: &str) -> Vec<String> {
        match self {
            Self::Delimited(delimiter) => line.split(char::from(*delimiter)).map(cell).collect(),
            Self::Aligned(starts) => aligned(line, starts),
        }
    }

    fn rows<'a>(&'a self, text: &'a str, from: usize) -> Box<dyn Iterator<Item = Row> + 'a> {
        match self {
            Self::Delimited(delimiter) => {
                let mut format = csv::ReaderBuilder::new();
                format
                    .delimiter(*delimiter)
                    .has_headers(false)
                    .flexible(true);
                let records = format
                    .from_reader(&text.as_bytes()[from..])
                    .into_records()
                    .flatten();
                Box::new(records.map(move |record| {
                    let start = from
                        + record
                            .position()
                            .map_or(0, |position| position.byte() as usize);
                    // The reader counts the line ends before a record as part of it.
                    let start = start
                        + text[start..]
                            .bytes()
                            .take_while(|byte| matches!(byte, b'\r' | b'\n'))
                            .count();
                    Row {
                        cells: record.iter().map(cell).collect(),
                        place: start..start,
                    }
                }))
            }
            Self::Aligned(starts) => Box::new(lines(text, from).map(|(at, line)| Row {
                cells: aligned(line, starts),
                place: at..at,
            })),
        }
    }
}

/// A cell without its padding, or the quotes that padding hid.
fn cell(text: &str) -> String {
    let text = text.trim();
    text.strip_prefix('"')
        .and_then(|text| text.strip_suffix('"'))
        .unwrap_or(text)
        .to_owned()
}

fn aligned(line: &str, starts: &[usize]) -> Vec<String> {
    let chars: Vec<char> = line.chars().collect();
    if !starts
        .iter()
        .skip(1)
        .all(|start| chars.get(start - 1) == Some(&' '))
    {
        // `sqlcmd -W` drops the padding.
        return line.split_whitespace().map(cell).collect();
    }
    let ends = starts.iter().skip(1).copied().chain([chars.len()]);
    starts
        .iter()
        .zip(ends)
        .map(|(start, end)| cell(&String::from_iter(chars.get(*start..end).unwrap_or(&[]))))
        .collect()
}

fn heading(cell: &str) -> String {
    cell.to_ascii_uppercase().replace(' ', "_")
}

/// The names of the columns, if this row is a header or the first of a known query's rows.
fn headings(cells: &[String]) -> Option<Vec<String>> {
    let names: Vec<_> = cells.iter().map(|cell| heading(cell)).collect();
    if ["TABLE_NAME", "COLUMN_NAME"]
        .iter()
        .all(|wanted| names.iter().any(|name| name == wanted))
    {
        return Some(names);
    }
    let is_size = |cell: &String| is_null(cell) || cell.parse::<i64>().is_ok();
    let typed_at = |at: usize| {
        types::built_in(&cells[at]).is_some() && cells[at + 1..at + 4].iter().all(is_size)
    };
    let known = match cells.len() {
        VIEW_WIDTH if typed_at(7) => VIEW_COLUMNS,
        7..=14 if typed_at(3) => QUERY_COLUMNS,
        _ => return None,
    };
    Some(
        known
            .split(' ')
            .chain(std::iter::repeat(""))
            .take(cells.len())
            .map(str::to_owned)
            .collect(),
    )
}

fn is_null(cell: &str) -> bool {
    cell.is_empty() || cell.eq_ignore_ascii_case("NULL")
}

/// Finds the first row: its layout, its offset and the names of the columns.
fn recognise(text: &str) -> Option<(Layout, usize, Vec<String>)> {
    let top: Vec<_> = lines(text, 0).take(TITLE_LINES).collect();
    // Excel's way of naming the delimiter.
    let stated = top
        .first()
        .and_then(|(_, line)| line.trim_matches('"').strip_prefix("sep=")?.bytes().next());
    top.iter().enumerate().find_map(|(index, (at, line))| {
        let dashes = top
            .get(index + 1)
            .map(|(_, line)| *line)
            .filter(|line| line.trim_matches(['-', ' ']).is_empty());
        let starts = dashes.map(|line| {
            (0..line.len())
                .filter(|at| *at == 0 || line[at - 1..].starts_with(" -"))
                .collect()
        });
        let delimiters = stated
            .filter(u8::is_ascii)
            .into_iter()
            .chain(*b"\t,;|")
            .map(Layout::Delimited);
        delimiters
            .chain(starts.map(Layout::Aligned))
            .find_map(|layout| {
                let names = headings(&layout.first_row(line))?;
                Some((layout, *at, names))
            })
    })
}

/// Reads an export. `None` if the text does not start like one.
pub fn read(source: &Arc<Source>) -> Option<Result<(Tables, Vec<Finding>), CatalogError>> {
    let (layout, start, names) = recognise(&source.text)?;
    let mut export = Export {
        source,
        names,
        tables: Tables::default(),
        keys: Vec::new(),
        unknown_types: UnknownTypes::default(),
        findings: Vec::new(),
    };
    Some(
        export
            .read(layout.rows(&source.text, start), start)
            .map(|()| (export.tables, export.findings)),
    )
}

struct Export<'s> {
    source: &'s Arc<Source>,
    names: Vec<String>,
    tables: Tables,
    /// Each key column: its position in the key, and its table, database and name.
    keys: Vec<(i64, Relation, Option<Ident>, Ident)>,
    unknown_types: UnknownTypes,
    findings: Vec<Finding>,
}

impl Export<'_> {
    fn position(&self, name: &str) -> Option<usize> {
        self.names.iter().position(|other| other == name)
    }

    fn read(&mut self, rows: impl Iterator<Item = Row>, start: usize) -> Result<(), CatalogError> {
        if self.position("DATA_TYPE").is_none() {
            let help = "export every column of INFORMATION_SCHEMA.COLUMNS";
            return Err(CatalogError::at(
                self.source,
                start..start,
                "the header has no DATA_TYPE",
                help,
            ));
        }
        let mut after_count = false;
        for row in rows.filter(|row| row.cells.iter().any(|cell| !cell.is_empty())) {
            // In aligned text, the time of completion can run across any number of columns.
            let is_time = after_count && row.cells.iter().any(|cell| cell.contains(':'));
            after_count = row.cells[0].starts_with('(');
            if !is_time && !self.is_furniture(&row) {
                self.add(row)?;
            }
        }
        self.keys.sort_by_key(|(position, ..)| *position);
        for (_, table, database, column) in self.keys.drain(..) {
            if let Some(table) = self.tables.get_mut(&table, database.as_ref()) {
                table.primary_key.get_or_insert_default().push(column);
            }
        }
        if self.tables.is_empty() {
            let help = "run the query in the site's own database, as a user who may see its tables";
            return Err(CatalogError::at(
                self.source,
                start..start,
                "the export has a header but no table",
                help,
            ));
        }
        Ok(())
    }

    /// Whether the row is a header, its dashes, or a footer in any language.
    fn is_furniture(&self, Row { cells, .. }: &Row) -> bool {
        let filled = cells.iter().filter(|cell| !cell.is_empty()).count();
        // "(4 rows affected)", and "Completion time: ..." below it.
        let footer =
            || cells[0].starts_with('(') || cells.iter().take(3).any(|cell| cell.contains(':'));
        cells
            .iter()
            .all(|cell| cell.bytes().all(|byte| byte == b'-'))
            || cells
                .iter()
                .map(|cell| heading(cell))
                .eq(self.names.iter().cloned())
            || ((filled < self.names.len().min(3) || cells.len() < self.names.len()) && footer())
    }

    fn add(&mut self, Row { mut cells, place }: Row) -> Result<(), CatalogError> {
        let fail =
            |message: String| CatalogError::at(self.source, place.clone(), message, EXPORT_AGAIN);
        let width = self.names.len();
        // SSMS quotes nothing by default, and a default such as `convert(bit,0)` holds commas.
        if let Some(at) = self.position("COLUMN_DEFAULT")
            && cells.len() > width
            && cells[at].starts_with('(')
        {
            cells.drain(at..at + cells.len() - width);
        }
        if cells.len() < width || cells[width..].iter().any(|cell| !cell.is_empty()) {
            return Err(fail(format!(
                "{width} fields are expected, but the row has {}",
                cells.len()
            )));
        }
        let text = |name: &str| {
            self.position(name)
                .map(|at| cells[at].as_str())
                .filter(|cell| !cell.is_empty())
        };
        let required =
            |name: &str| text(name).ok_or_else(|| fail(format!("the row has no {name}")));
        let flag = |name: &str| {
            text(name).map(|cell| matches!(heading(cell).as_str(), "1" | "YES" | "TRUE"))
        };
        let number = |name: &str| match text(name).filter(|cell| !is_null(cell)) {
            Some(cell) if cell.eq_ignore_ascii_case("max") => Ok(Some(-1)),
            // Excel may write 40 as 40.0, 4000 as 4,000, and the length of an image as 2.15E+09.
            Some(cell) => whole_number(cell)
                .map(Some)
                .ok_or_else(|| fail(format!("{name} is {cell}, not a number"))),
            None => Ok(None),
        };

        let name = Relation::new(
            text("TABLE_SCHEMA").map(Ident::new),
            Ident::new(required("TABLE_NAME")?),
        );
        let database = text("TABLE_CATALOG").map(Ident::new);
        let type_name = required("DATA_TYPE")?;
        let size = Size {
            length: number("CHARACTER_MAXIMUM_LENGTH")?,
            precision: number("NUMERIC_PRECISION")?,
            scale: number("NUMERIC_SCALE")?,
            fraction: number("DATETIME_PRECISION")?,
        };
        let has_default = match text("COLUMN_DEFAULT") {
            Some(default) => Some(!is_null(default)),
            None => flag("HAS_DEFAULT"),
        };
        let column = Column {
            name: Ident::new(required("COLUMN_NAME")?),
            sql_type: types::built_in(type_name).map(|base| size.of(base)),
            nullable: flag("IS_NULLABLE").unwrap_or(true),
            // Where identities are not shown, any column may be one.
            has_default: has_default != Some(false) || flag("IS_IDENTITY").is_none(),
            identity: flag("IS_IDENTITY").unwrap_or(false),
            computed: flag("IS_COMPUTED").unwrap_or(false),
        };
        let is_view = text("TABLE_TYPE").is_some_and(|kind| kind.eq_ignore_ascii_case("VIEW"));
        if let Some(position) = number("KEY_POSITION")? {
            self.keys.push((
                position,
                name.clone(),
                database.clone(),
                column.name.clone(),
            ));
        }
        if column.sql_type.is_none() {
            self.findings
                .extend(self.unknown_types.note(self.source, place, type_name));
        }
        match self.tables.get_mut(&name, database.as_ref()) {
            Some(table) => table.columns.get_or_insert_default().push(column),
            None => self.tables.insert(Table {
                is_view,
                columns: Some(vec![column]),
                ..Table::new(&name, database.as_ref())
            }),
        }
        Ok(())
    }
}

fn whole_number(cell: &str) -> Option<i64> {
    if cell.contains(['E', 'e']) {
        return cell
            .replace(',', ".")
            .parse::<f64>()
            .ok()
            .map(|number| number as i64);
    }
    let whole = [".0", ".00", ",0", ",00"]
        .iter()
        .find_map(|zeros| cell.strip_suffix(zeros))
        .unwrap_or(cell);
    whole.replace([',', '.', ' ', '\u{A0}'], "").parse().ok()
}
