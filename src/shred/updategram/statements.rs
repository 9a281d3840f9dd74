//! From edits to statements, in an order in which they can be run.

use rustc_hash::{FxHashMap, FxHashSet};

use super::image_row::ImageRow;
use super::{Remarks, Updategram};
use crate::diagnostics::{Finding, Level, rules};
use crate::shred::row::{Action, Origin, Row, Sent};
use crate::shred::table::{ColumnId, Table, TableId, Tables};
use crate::types::SqlBase;

pub struct Statement {
    pub action: Action,
    pub table: TableId,
    pub values: Row,
    pub matches: Row,
    pub captures: Option<String>,
    /// Whether it must wait for an update that removes the last reference to its row.
    follows_update: bool,
}

struct Statements<'t> {
    request: &'t Updategram,
    tables: &'t Tables,
    list: Vec<Statement>,
    remarks: Remarks,
    captured: FxHashSet<String>,
    /// The name of each captured identity, by its table and the number that the image had for it.
    placeholders: FxHashMap<(TableId, String), String>,
    /// How many generated values have been given a name of our own.
    named: usize,
}

pub fn of(request: &Updategram, rows: Vec<ImageRow>, tables: &Tables) -> (Vec<Statement>, Remarks) {
    let mut statements = Statements {
        request,
        tables,
        list: Vec::new(),
        remarks: Remarks::default(),
        captured: FxHashSet::default(),
        placeholders: FxHashMap::default(),
        named: 0,
    };
    for mut row in rows {
        statements.edit(&mut row);
    }
    // The rows of a DiffGram may come in any order.
    if request.is_diffgram {
        statements.list.sort_by_key(|statement| {
            let depth = tables[statement.table].rank.depth as isize;
            match statement.action {
                _ if statement.follows_update => isize::MAX,
                Action::Delete => -1 - depth,
                _ => depth,
            }
        });
    }
    statements.replace_placeholders();
    (statements.list, statements.remarks)
}

impl Statements<'_> {
    /// A key that repeats the number which a new row had in its image takes that row's identity.
    fn replace_placeholders(&mut self) {
        let mut captured = FxHashSet::default();
        for statement in &mut self.list {
            let table = &self.tables[statement.table];
            let values = &mut statement.values;
            for &(column, target) in &table.identity_references {
                let Some(Sent::Text(number)) = values.get(column) else {
                    continue;
                };
                let Some(name) = self.placeholders.get(&(target, number.to_owned())) else {
                    continue;
                };
                if captured.contains(name) {
                    values.set(column, Sent::Identity(name), Origin::Data);
                } else if self.request.is_diffgram {
                    let column = table.qualified(column);
                    let message = format!(
                        "{column} refers to a new row that is not inserted yet, so its placeholder would be stored"
                    );
                    let help = "put each new row before the rows that refer to it";
                    let finding = rules::WRITE_REFUSED.at(&self.request.span, message, help);
                    self.remarks.push(finding.about([column]).case("later-row"));
                }
            }
            captured.extend(statement.captures.clone());
        }
    }

    /// Adds the statements of a row and of those in it. The row then has all its known values.
    fn edit(&mut self, row: &mut ImageRow) {
        // What only the before image gives stays as it is, unless the parent's key changes.
        for (column, value) in row.before.sent() {
            row.values.set(column, value, Origin::Limit);
        }
        let mut captures = None;
        if row.action == Action::Insert {
            captures = self.generate(row);
            self.remarks.extend(missing_key(row, self.tables));
            self.remark_on_given_identity(row);
        }

        // Rows that refer to this one are deleted before it and written after it. For those it
        // refers to, the reverse.
        let (first, last): (Vec<_>, Vec<_>) = row.children.drain(..).partition(|child| {
            let is_inverse = child.link().is_some_and(|link| link.inverse);
            is_inverse != (child.action == Action::Delete)
        });
        for mut child in first {
            inherit_keys(row, &mut child);
            self.edit(&mut child);
            let inverse = child.link().filter(|link| link.inverse);
            for &(own_key, child_key) in inverse.iter().flat_map(|link| &link.keys) {
                copy_key(&child.values, child_key, &mut row.values, own_key);
            }
        }
        self.statement(row, captures);
        for mut child in last {
            let start = self.list.len();
            inherit_keys(row, &mut child);
            self.edit(&mut child);
            if row.action != Action::Delete && child.action == Action::Delete {
                for statement in &mut self.list[start..] {
                    statement.follows_update = true;
                }
            }
        }
    }

    /// Leaves to the server what it generates for a new row. Returns the name under which its
    /// identity is wanted.
    fn generate(&mut self, row: &mut ImageRow) -> Option<String> {
        let mut wanted: Vec<ColumnId> = Vec::new();
        let to_children = row.children.iter().filter_map(ImageRow::link);
        for link in to_children.filter(|link| !link.inverse) {
            wanted.extend(link.keys.iter().map(|(own, _)| own));
        }
        if let Some(link) = row.link().filter(|link| link.inverse) {
            wanted.extend(link.keys.iter().map(|(_, own)| own));
        }

        let table = &self.tables[row.table];
        let values = &mut row.values;
        for &column in &row.generated_guids {
            values.set(column, Sent::Guid(&self.new_name(table)), Origin::Data);
        }
        let at_identity = row.written.steering.at_identity.as_deref();
        let given_name = at_identity.map(String::from);
        let is_missing = |column: &ColumnId| values.get(*column).is_none();
        let mut identity = row.ignored_identity.or(table.identity.filter(is_missing));
        if identity.is_none() && given_name.is_some() {
            // The table has an identity, and the key that the image leaves out must be it.
            identity = wanted.iter().copied().find(is_missing);
        }
        let Some(identity) = identity else {
            return given_name;
        };
        let placeholder = match values.get(identity) {
            Some(Sent::Text(number)) => Some(number.to_owned()),
            _ => None,
        };
        // A DataSet's rows refer to each other by such numbers, even where they are not nested.
        let is_referred_to = self.request.is_diffgram && placeholder.is_some();
        let is_wanted = given_name.is_some() || wanted.contains(&identity) || is_referred_to;
        if !is_wanted {
            values.remove(identity);
            return None;
        }
        let name = given_name.unwrap_or_else(|| self.new_name(table));
        values.set(identity, Sent::Identity(&name), Origin::Server);
        if let Some(number) = placeholder {
            self.placeholders.insert((table.id, number), name.clone());
        }
        Some(name)
    }

    /// SQLXML turns `IDENTITY_INSERT` on only for `sql:identity="useValue"`.
    fn remark_on_given_identity(&mut self, row: &ImageRow) {
        let table = &self.tables[row.table];
        let Some(id) = table.identity else { return };
        if table[id].keeps_identity || !matches!(row.values.get(id), Some(Sent::Text(_))) {
            return;
        }
        let written = row.written;
        let column = table.qualified(id);
        let (rule, effect) = if self.request.is_diffgram {
            let effect = "the server refuses that, and a DataSet's number is only a placeholder";
            (&rules::WRITE_REFUSED, effect)
        } else {
            let effect = "the script stores it, but under SQLXML the server refuses it";
            (&rules::SCRIPT_DIFFERS, effect)
        };
        let message = format!("{written} gives a value for the identity column {column}; {effect}");
        let help = "in an XSD, add sql:identity=\"ignore\" for a new number, or \"useValue\" to keep this one";
        let finding = rule.at(&written.span, message, help).about([column]);
        self.remarks.push(finding.case("given-identity"));
    }

    /// A name that no `updg:at-identity` is likely to be, and that is the same under any schema
    /// that writes alike.
    fn new_name(&mut self, table: &Table) -> String {
        self.named += 1;
        let table: String = table.name.name.folded().collect();
        format!("{table} #{}", self.named)
    }

    fn statement(&mut self, row: &ImageRow, captures: Option<String>) {
        let table = &self.tables[row.table];
        let mut values = Row::default();
        let mut matches = Row::default();
        for (column, value) in row.before.sent() {
            matches.set(column, self.resolve(value), Origin::Data);
        }
        for (column, value) in row.values.sent() {
            if row.before.get(column) != Some(value) {
                let value = self.resolve(value);
                values.set(column, value, Origin::Data);
                self.remarks.extend(empty_value(row, table, column, value));
            }
        }
        if row.action == Action::Update && values.is_empty() {
            return;
        }
        self.captured.extend(captures.clone());
        self.list.push(Statement {
            action: row.action,
            table: table.id,
            values,
            matches,
            captures,
            follows_update: false,
        });
    }

    /// A name stands for an identity only after the insert that captures it.
    fn resolve<'v>(&self, value: Sent<'v>) -> Sent<'v> {
        match value {
            Sent::Identity(name) if !self.captured.contains(name) => Sent::Text(name),
            _ => value,
        }
    }
}

/// Gives a child the key of its parent, unless it has one of its own.
fn inherit_keys(parent: &ImageRow, child: &mut ImageRow) {
    for &(parent_key, child_key) in child.link().iter().flat_map(|link| &link.keys) {
        if child.action != Action::Insert {
            copy_key(&parent.before, parent_key, &mut child.before, child_key);
        }
        if child.action != Action::Delete {
            copy_key(&parent.values, parent_key, &mut child.values, child_key);
        }
    }
}

fn copy_key(from: &Row, source: ColumnId, to: &mut Row, target: ColumnId) {
    if let Some(value) = from.get(source) {
        to.set(target, value, Origin::Key);
    }
}

fn empty_value(row: &ImageRow, table: &Table, id: ColumnId, value: Sent) -> Option<Finding> {
    let is_empty = matches!(value, Sent::Text(text) if text.trim_ascii().is_empty());
    if !is_empty || !table[id].is_not_text() || table[id].sql_type == Some(SqlBase::Xml) {
        return None;
    }
    let column = table.qualified(id);
    let message = format!(
        "{column} is sent an empty string but is not text, so the server stores a value such as 0 or 1900-01-01, or refuses it"
    );
    let help = "leave the node out, or use updg:nullvalue or xsi:nil for NULL";
    let finding = row.written.unmatched("empty-value", message, help);
    Some(finding.about([column]))
}

fn missing_key(row: &ImageRow, tables: &Tables) -> Option<Finding> {
    let mut keys = row.link().filter(|link| !link.inverse)?.keys.iter();
    let &(_, column) = keys.find(|(_, own)| row.values.get(*own).is_none())?;
    let column = &tables[row.table][column].name;
    let written = row.written;
    let message = format!(
        "{written} is inserted without {column}, since the element around it does not give its key"
    );
    let help = "give that key in the parent element, or capture its identity with updg:at-identity";
    let finding = rules::ASSUMPTION.at(&written.span, message, help);
    let finding = finding.about([written]).about([column]);
    Some(finding.at_level(Level::Warning).case("no-key-in-parent"))
}
