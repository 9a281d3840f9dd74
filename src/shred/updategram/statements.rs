//! From edits to statements, in an order in which they can be run.

use rustc_hash::{FxHashMap, FxHashSet};

use super::image_row::ImageRow;
use super::pair::Edit;
use super::{Remarks, Updategram};
use crate::diagnostics::{Finding, Level, rules};
use crate::shred::plan::Link;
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

/// What is known of one row's columns on each side of its edit.
#[derive(Default)]
struct Known {
    before: Row,
    after: Row,
}

pub fn of(request: &Updategram, edits: Vec<Edit>, tables: &Tables) -> (Vec<Statement>, Remarks) {
    let mut statements = Statements {
        request,
        tables,
        list: Vec::new(),
        remarks: Remarks::default(),
        captured: FxHashSet::default(),
        placeholders: FxHashMap::default(),
        named: 0,
    };
    for edit in edits {
        statements.edit(&edit, None, &Known::default());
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

    /// `link` leads to the row from its `parent`. Returns the row as it is after the edit.
    fn edit(&mut self, edit: &Edit, link: Option<&Link>, parent: &Known) -> Row {
        let row = &edit.row;
        let table = &self.tables[row.table];
        let mut known = Known {
            before: edit.before.clone(),
            after: Row::default(),
        };
        if edit.action != Action::Insert {
            inherit(link, &parent.before, &mut known.before);
        }
        // What only the before image gives stays as it is, unless the parent's key changes.
        for (column, value) in known.before.sent() {
            known.after.set(column, value, Origin::Limit);
        }
        for (column, value) in row.values.sent() {
            let origin = row.values.origin(column).unwrap_or(Origin::Data);
            let is_only_inserted = origin == Origin::Limit || row.ignored_identity == Some(column);
            if edit.action == Action::Insert || !is_only_inserted {
                known.after.set(column, value, origin);
            }
        }
        if edit.action != Action::Delete {
            inherit(link, &parent.after, &mut known.after);
        }
        let mut captures = None;
        if edit.action == Action::Insert {
            captures = self.generate(edit, link, &mut known.after);
            let missing_key = missing_key(row, table, link, &known.after);
            self.remarks.extend(missing_key);
            self.remark_on_given_identity(row, table, &known.after);
        }

        // Rows that refer to this one are deleted before it and written after it. For those it
        // refers to, the reverse.
        let (first, last): (Vec<_>, Vec<_>) = edit.children.iter().partition(|child| {
            let is_inverse = child.row.link().is_some_and(|link| link.inverse);
            is_inverse != (child.action == Action::Delete)
        });
        for child in first {
            let written = self.edit(child, child.row.link(), &known);
            let inverse = child.row.link().filter(|link| link.inverse);
            for &(own_key, child_key) in inverse.iter().flat_map(|link| &link.keys) {
                if let Some(value) = written.get(child_key) {
                    known.after.set(own_key, value, Origin::Key);
                }
            }
        }
        self.statement(edit, &known, captures);
        for child in last {
            let start = self.list.len();
            self.edit(child, child.row.link(), &known);
            if edit.action != Action::Delete && child.action == Action::Delete {
                for statement in &mut self.list[start..] {
                    statement.follows_update = true;
                }
            }
        }
        known.after
    }

    /// Leaves to the server what it generates for a new row. Returns the name under which its
    /// identity is wanted.
    fn generate(&mut self, edit: &Edit, link: Option<&Link>, values: &mut Row) -> Option<String> {
        let row = &edit.row;
        let table = &self.tables[row.table];
        for &column in &row.generated_guids {
            values.set(column, Sent::Guid(&self.new_name(table)), Origin::Data);
        }
        let mut wanted: Vec<ColumnId> = Vec::new();
        let to_children = edit.children.iter().filter_map(|child| child.row.link());
        for link in to_children.filter(|link| !link.inverse) {
            wanted.extend(link.keys.iter().map(|(own, _)| own));
        }
        if let Some(link) = link.filter(|link| link.inverse) {
            wanted.extend(link.keys.iter().map(|(_, own)| own));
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
    fn remark_on_given_identity(&mut self, row: &ImageRow, table: &Table, values: &Row) {
        let Some(id) = table.identity else { return };
        if table[id].keeps_identity || !matches!(values.get(id), Some(Sent::Text(_))) {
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

    fn statement(&mut self, edit: &Edit, known: &Known, captures: Option<String>) {
        let table = &self.tables[edit.row.table];
        let mut values = Row::default();
        let mut matches = Row::default();
        for (column, value) in known.before.sent() {
            matches.set(column, self.resolve(value), Origin::Data);
        }
        for (column, value) in known.after.sent() {
            if known.before.get(column) != Some(value) {
                let value = self.resolve(value);
                values.set(column, value, Origin::Data);
                let empty_value = empty_value(&edit.row, table, column, value);
                self.remarks.extend(empty_value);
            }
        }
        if edit.action == Action::Update && values.is_empty() {
            return;
        }
        self.captured.extend(captures.clone());
        self.list.push(Statement {
            action: edit.action,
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
fn inherit(link: Option<&Link>, parent: &Row, child: &mut Row) {
    for &(parent_key, child_key) in link.iter().flat_map(|link| &link.keys) {
        if let Some(value) = parent.get(parent_key) {
            child.set(child_key, value, Origin::Key);
        }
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

fn missing_key(row: &ImageRow, table: &Table, link: Option<&Link>, new: &Row) -> Option<Finding> {
    let mut keys = link.filter(|link| !link.inverse)?.keys.iter();
    let &(_, column) = keys.find(|(_, own)| new.get(*own).is_none())?;
    let column = &table[column].name;
    let written = row.written;
    let message = format!(
        "{written} is inserted without {column}, since the element around it does not give its key"
    );
    let help = "give that key in the parent element, or capture its identity with updg:at-identity";
    let finding = rules::ASSUMPTION.at(&written.span, message, help);
    let finding = finding.about([written]).about([column]);
    Some(finding.at_level(Level::Warning).case("no-key-in-parent"))
}
