//! Rows of `INFORMATION_SCHEMA.COLUMNS`, as SSMS, sqlcmd and Excel save them.

use std::sync::Arc;

use super::tables::{Column, Table};
use super::types::{self, Size};
use super::{CatalogError, Contents};
use crate::database::{Ident, Relation};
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

/// How a line divides into cells.
enum Layout {
    Delimited(u8),
    /// The character at which each column starts, from the dashes under the header.
    Aligned(Vec<usize>),
}

/// The offset of a row, and its cells.
type Row = (usize, Vec<String>);

/// Each line that is not blank, with its offset.
fn lines(text: &str, from: usize) -> impl Iterator<Item = (usize, &str)> {
    let placed = text[from..].split(['\r', '\n']).scan(from, |at, line| {
        *at += line.len() + 1;
        Some((*at - line.len() - 1, line))
    });
    placed.filter(|(_, line)| !line.trim().is_empty())
}

impl Layout {
    /// Divides a line without regard to quotes. That will do for finding the first row, where
    /// setting up a CSV reader for each guess would be slow.
    fn split(&self, line: &str) -> Vec<String> {
        match self {
            Self::Delimited(delimiter) => line.split(char::from(*delimiter)).map(cell).collect(),
            Self::Aligned(starts) => aligned(line, starts),
        }
    }

    fn rows<'a>(&'a self, text: &'a str, from: usize) -> Box<dyn Iterator<Item = Row> + 'a> {
        let Self::Delimited(delimiter) = *self else {
            return Box::new(lines(text, from).map(|(at, line)| (at, self.split(line))));
        };
        let reader = csv::ReaderBuilder::new()
            .delimiter(delimiter)
            .has_headers(false)
            .flexible(true)
            .from_reader(&text.as_bytes()[from..]);
        Box::new(reader.into_records().flatten().map(move |record| {
            let start = from + record.position().map_or(0, |at| at.byte() as usize);
            // The reader counts the line ends before a record as part of it.
            let rest = text[start..].trim_start_matches(['\r', '\n']);
            (text.len() - rest.len(), record.iter().map(cell).collect())
        }))
    }
}

/// A cell without its padding, or the quotes that padding hid.
fn cell(text: &str) -> String {
    let text = text.trim();
    let unquoted = text.strip_prefix('"').and_then(|it| it.strip_suffix('"'));
    unquoted.unwrap_or(text).to_owned()
}

fn aligned(line: &str, starts: &[usize]) -> Vec<String> {
    let chars: Vec<char> = line.chars().collect();
    // `sqlcmd -W` drops the padding.
    if starts[1..].iter().any(|at| chars.get(at - 1) != Some(&' ')) {
        return line.split_whitespace().map(cell).collect();
    }
    let ends = starts[1..].iter().copied().chain([chars.len()]);
    let between = |(start, end): (&usize, usize)| cell(&String::from_iter(&chars[*start..end]));
    starts.iter().zip(ends).map(between).collect()
}

fn heading(cell: &str) -> String {
    cell.to_ascii_uppercase().replace(' ', "_")
}

/// The names of the columns, if this row is a header or the first of a known query's rows.
fn headings(cells: &[String]) -> Option<Vec<String>> {
    let names: Vec<_> = cells.iter().map(|cell| heading(cell)).collect();
    if names.contains(&"TABLE_NAME".into()) && names.contains(&"COLUMN_NAME".into()) {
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
    let mut names: Vec<_> = known.split(' ').map(str::to_owned).collect();
    names.resize(cells.len(), String::new());
    Some(names)
}

fn is_null(cell: &str) -> bool {
    cell.is_empty() || cell.eq_ignore_ascii_case("NULL")
}

/// Finds the first row: its layout, its offset and the names of the columns.
fn recognise(text: &str) -> Option<(Layout, usize, Vec<String>)> {
    let top: Vec<_> = lines(text, 0).take(TITLE_LINES).collect();
    // Excel's way of naming the delimiter.
    let stated = top.first()?.1.trim_matches('"').strip_prefix("sep=");
    let stated = stated.and_then(|it| it.bytes().next()).filter(u8::is_ascii);
    for (index, (at, line)) in top.iter().enumerate() {
        let delimiters = stated.into_iter().chain(*b"\t,;|");
        let mut layouts: Vec<_> = delimiters.map(Layout::Delimited).collect();
        if let Some((_, dashes)) = top.get(index + 1)
            && dashes.trim_matches(['-', ' ']).is_empty()
        {
            let later = dashes.match_indices(" -").map(|(blank, _)| blank + 1);
            layouts.push(Layout::Aligned([0].into_iter().chain(later).collect()));
        }
        for layout in layouts {
            if let Some(names) = headings(&layout.split(line)) {
                return Some((layout, *at, names));
            }
        }
    }
    None
}

/// Reads an export. `None` if the text does not start like one.
pub fn read(source: &Arc<Source>) -> Option<Result<Contents, CatalogError>> {
    let (layout, start, names) = recognise(&source.text)?;
    let export = Export {
        source,
        names,
        catalog: Contents::default(),
        keys: Vec::new(),
    };
    Some(export.read(&layout, start))
}

struct Export<'s> {
    source: &'s Arc<Source>,
    names: Vec<String>,
    catalog: Contents,
    /// Each key column: its position in the key, and its database, table and name.
    keys: Vec<(i64, Option<Ident>, Relation, Ident)>,
}

impl Export<'_> {
    fn position(&self, name: &str) -> Option<usize> {
        self.names.iter().position(|other| other == name)
    }

    fn read(mut self, layout: &Layout, start: usize) -> Result<Contents, CatalogError> {
        let source = self.source;
        let fail = |at: usize, message: &str, help| {
            CatalogError::new(source.span(at..at).locate(), message, help)
        };
        if self.position("DATA_TYPE").is_none() {
            let help = "export every column of INFORMATION_SCHEMA.COLUMNS";
            return Err(fail(start, "the header has no DATA_TYPE", help));
        }
        let mut after_count = false;
        let rows = layout.rows(&source.text, start);
        for (at, cells) in rows.filter(|(_, cells)| cells.iter().any(|cell| !cell.is_empty())) {
            // In aligned text, the time of completion can run across any number of columns.
            let is_time = after_count && cells.iter().any(|cell| cell.contains(':'));
            after_count = cells[0].starts_with('(');
            if !is_time && !self.is_header_or_footer(&cells) {
                let help =
                    "export it again with tabs between the fields, or with the fields quoted";
                self.add(at, cells).map_err(|why| fail(at, &why, help))?;
            }
        }
        let tables = &mut self.catalog.tables;
        self.keys.sort_by_key(|(position, ..)| *position);
        for (_, database, table, column) in self.keys {
            tables.in_use = database;
            if let Some(table) = tables.get_mut(&table) {
                table.primary_key.get_or_insert_default().push(column);
            }
        }
        if tables.is_empty() {
            let help = "run the query in the site's own database, as a user who may see its tables";
            return Err(fail(start, "the export has a header but no table", help));
        }
        Ok(self.catalog)
    }

    /// Whether the row is a header, its dashes, or a footer in any language.
    fn is_header_or_footer(&self, cells: &[String]) -> bool {
        let width = self.names.len();
        let headings = cells.iter().map(|cell| heading(cell));
        let is_header = headings.eq(self.names.iter().map(String::as_str));
        let is_dashes = cells.iter().all(|cell| cell.trim_matches('-').is_empty());
        let filled = cells.iter().filter(|cell| !cell.is_empty()).count();
        let is_short = filled < width.min(3) || cells.len() < width;
        // "(4 rows affected)", and "Completion time: ..." below it.
        let is_footer =
            cells[0].starts_with('(') || cells.iter().take(3).any(|it| it.contains(':'));
        is_header || is_dashes || (is_short && is_footer)
    }

    /// Adds the column that a row describes, or says what is wrong with the row.
    fn add(&mut self, at: usize, mut cells: Vec<String>) -> Result<(), String> {
        let width = self.names.len();
        // SSMS quotes nothing by default, and a default such as `convert(bit,0)` holds commas.
        if let Some(default) = self.position("COLUMN_DEFAULT")
            && cells.len() > width
            && cells[default].starts_with('(')
        {
            cells.drain(default..default + cells.len() - width);
        }
        let count = cells.len();
        if count < width || cells[width..].iter().any(|cell| !cell.is_empty()) {
            return Err(format!(
                "{width} fields are expected, but the row has {count}"
            ));
        }
        let text = |name: &str| Some(&*cells[self.position(name)?]).filter(|it| !it.is_empty());
        let required = |name: &str| text(name).ok_or_else(|| format!("the row has no {name}"));
        let flag = |name: &str| Some(matches!(&*heading(text(name)?), "1" | "YES" | "TRUE"));
        let number = |name: &str| match text(name).filter(|cell| !is_null(cell)) {
            Some(cell) => whole_number(cell)
                .map(Some)
                .ok_or_else(|| format!("{name} is {cell}, not a number")),
            None => Ok(None),
        };

        let schema = text("TABLE_SCHEMA").map(Ident::new);
        let name = Relation::new(schema, Ident::new(required("TABLE_NAME")?));
        let database = text("TABLE_CATALOG").map(Ident::new);
        let type_name = required("DATA_TYPE")?;
        let size = Size {
            length: number("CHARACTER_MAXIMUM_LENGTH")?,
            precision: number("NUMERIC_PRECISION")?,
            scale: number("NUMERIC_SCALE")?,
            fraction: number("DATETIME_PRECISION")?,
        };
        let has_default = text("COLUMN_DEFAULT").map(|default| !is_null(default));
        let has_default = has_default.or(flag("HAS_DEFAULT"));
        let column_name = Ident::new(required("COLUMN_NAME")?);
        let column = Column {
            name: column_name.clone(),
            sql_type: types::built_in(type_name).map(|base| size.of(base)),
            nullable: flag("IS_NULLABLE").unwrap_or(true),
            // Where identities are not shown, any column may be one.
            has_default: has_default != Some(false) || flag("IS_IDENTITY").is_none(),
            identity: flag("IS_IDENTITY").unwrap_or(false),
            computed: flag("IS_COMPUTED").unwrap_or(false),
        };
        let is_view = text("TABLE_TYPE").is_some_and(|kind| kind.eq_ignore_ascii_case("VIEW"));
        if let Some(position) = number("KEY_POSITION")? {
            let key = (position, database.clone(), name.clone(), column_name);
            self.keys.push(key);
        }
        if column.sql_type.is_none() {
            let place = self.source.span(at..at);
            self.catalog.note_unknown_type(&place, type_name);
        }
        let tables = &mut self.catalog.tables;
        tables.in_use = database;
        match tables.get_mut(&name) {
            Some(table) => table.columns.get_or_insert_default().push(column),
            None => tables.insert(Table {
                is_view,
                columns: Some(vec![column]),
                ..tables.new_table(&name)
            }),
        }
        Ok(())
    }
}

/// Excel may write 40 as 40.0, 4000 as 4,000, and the length of an image as 2.15E+09.
fn whole_number(cell: &str) -> Option<i64> {
    if cell.eq_ignore_ascii_case("max") {
        return Some(-1);
    }
    if cell.contains(['E', 'e']) {
        return Some(cell.replace(',', ".").parse::<f64>().ok()? as i64);
    }
    let mut zeros = [".0", ".00", ",0", ",00"].into_iter();
    let whole = zeros.find_map(|it| cell.strip_suffix(it)).unwrap_or(cell);
    whole.replace([',', '.', ' ', '\u{A0}'], "").parse().ok()
}
