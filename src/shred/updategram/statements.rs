//! From edits to statements, in an order in which they can be run.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Remarks;
use super::image_row::ImageRow;
use super::pair::Edit;
use crate::diagnostics::{Level, rules};
use crate::input::source::Span;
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

#[derive(Default)]
pub struct Statements {
    is_diffgram: bool,
    pub list: Vec<Statement>,
    pub remarks: Remarks,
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

impl Statements {
    pub fn new(is_diffgram: bool) -> Self {
        Self {
            is_diffgram,
            ..Self::default()
        }
    }

    pub fn add(&mut self, edits: Vec<Edit>, tables: &Tables) {
        for edit in edits {
            self.edit(&edit, None, tables);
        }
    }

    /// Orders the statements of a DiffGram, whose rows may come in any order. Then a key that
    /// repeats the number which a new row had in its image takes that row's identity.
    pub fn finish(&mut self, tables: &Tables, request: &Span) {
        if self.is_diffgram {
            self.list.sort_by_key(|statement| {
                let depth = tables[statement.table].rank.depth as isize;
                match statement.action {
                    _ if statement.follows_update => isize::MAX,
                    Action::Delete => -1 - depth,
                    _ => depth,
                }
            });
        }
        let mut captured = FxHashSet::default();
        for statement in &mut self.list {
            let table = &tables[statement.table];
            for &(column, target) in &table.identity_references {
                let Some(Sent::Text(number)) = statement.values.get(column) else {
                    continue;
                };
                let Some(name) = self.placeholders.get(&(target, number.to_owned())) else {
                    continue;
                };
                if captured.contains(name) {
                    statement
                        .values
                        .set(column, Sent::Identity(name), Origin::Data);
                } else if self.is_diffgram {
                    let column = table.qualified(column);
                    let message = format!(
                        "{column} refers to a new row that is not inserted yet, so its placeholder would be stored"
                    );
                    let help = "put each new row before the rows that refer to it";
                    let finding = rules::WRITE_REFUSED.at(request, message, help);
                    self.remarks.push(finding.about([column]).case("later-row"));
                }
            }
            captured.extend(statement.captures.clone());
        }
    }

    /// Returns the row as it is after the edit.
    fn edit(&mut self, edit: &Edit, parent: Option<&Known>, tables: &Tables) -> Row {
        let table = &tables[edit.row().table];
        let link = parent.and(edit.row().link());
        let mut known = Known::default();
        if let Some(before) = &edit.before {
            known.before = before.values.clone();
            inherit(link, parent.map(|parent| &parent.before), &mut known.before);
            // What only the before image gives stays as it is, unless the parent's key changes.
            for (column, value) in known.before.sent() {
                known.after.set(column, value, Origin::Limit);
            }
        }
        if let Some(after) = &edit.after {
            for (column, value) in after.values.sent() {
                let origin = after.values.origin(column).unwrap_or(Origin::Data);
                let is_dropped = edit.before.is_some()
                    && (origin == Origin::Limit || after.ignored_identity == Some(column));
                if !is_dropped {
                    known.after.set(column, value, origin);
                }
            }
            inherit(link, parent.map(|parent| &parent.after), &mut known.after);
        }
        let mut captures = None;
        if edit.before.is_none()
            && let Some(inserted) = &edit.after
        {
            captures = self.generate(inserted, table, link, &edit.children, &mut known.after);
            self.remark_on_missing_key(inserted, table, link, &known.after);
            self.remark_on_given_identity(inserted, table, &known.after);
        }

        // Rows that refer to this one are deleted before it and written after it. For those it
        // refers to, the reverse.
        let (first, last): (Vec<_>, Vec<_>) = edit
            .children
            .iter()
            .partition(|child| is_inverse(child) == child.after.is_some());
        for child in first {
            let written = self.edit(child, Some(&known), tables);
            let Some(link) = child.row().link().filter(|link| link.inverse) else {
                continue;
            };
            for &(own_key, child_key) in &link.keys {
                if let Some(value) = written.get(child_key) {
                    known.after.set(own_key, value, Origin::Key);
                }
            }
        }
        self.statement(edit, table, &known, captures);
        for child in last {
            let start = self.list.len();
            self.edit(child, Some(&known), tables);
            if edit.after.is_some() && child.after.is_none() {
                for statement in &mut self.list[start..] {
                    statement.follows_update = true;
                }
            }
        }
        known.after
    }

    /// Leaves to the server what it generates for a new row. Returns the name under which its
    /// identity is wanted.
    fn generate(
        &mut self,
        row: &ImageRow,
        table: &Table,
        link: Option<&Link>,
        children: &[Edit],
        values: &mut Row,
    ) -> Option<String> {
        for &column in &row.generated_guids {
            values.set(column, Sent::Guid(&self.new_name(table)), Origin::Data);
        }
        let mut wanted: Vec<ColumnId> = Vec::new();
        let to_children = children.iter().filter_map(|child| child.row().link());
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
        let is_referred_to = self.is_diffgram && placeholder.is_some();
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

    fn remark_on_empty_values(&mut self, row: &ImageRow, table: &Table, values: &Row) {
        for (id, value) in values.sent() {
            let is_empty = matches!(value, Sent::Text(text) if text.trim_ascii().is_empty());
            if is_empty && table[id].is_not_text() && table[id].sql_type != Some(SqlBase::Xml) {
                let column = table.qualified(id);
                let message = format!(
                    "{column} is sent an empty string but is not text, so the server stores a value such as 0 or 1900-01-01, or refuses it"
                );
                let help = "leave the node out, or use updg:nullvalue or xsi:nil for NULL";
                let finding = rules::UNMATCHED_DATA.at(&row.written.span, message, help);
                self.remarks
                    .push(finding.about([column]).case("empty-value"));
            }
        }
    }

    /// SQLXML turns `IDENTITY_INSERT` on only for `sql:identity="useValue"`.
    fn remark_on_given_identity(&mut self, row: &ImageRow, table: &Table, values: &Row) {
        let Some(id) = table.identity else { return };
        if table[id].keeps_identity || !matches!(values.get(id), Some(Sent::Text(_))) {
            return;
        }
        let written = row.written;
        let column = table.qualified(id);
        let (rule, effect) = if self.is_diffgram {
            (
                &rules::WRITE_REFUSED,
                "the server refuses that, and a DataSet's number is only a placeholder",
            )
        } else {
            (
                &rules::SCRIPT_DIFFERS,
                "the script stores it, but under SQLXML the server refuses it",
            )
        };
        let message = format!("{written} gives a value for the identity column {column}; {effect}");
        let help = "in an XSD, add sql:identity=\"ignore\" for a new number, or \"useValue\" to keep this one";
        let finding = rule.at(&written.span, message, help);
        self.remarks
            .push(finding.about([column]).case("given-identity"));
    }

    /// A name that no `updg:at-identity` is likely to be, and that is the same under any schema
    /// that writes alike.
    fn new_name(&mut self, table: &Table) -> String {
        self.named += 1;
        let table: String = table.name.name.folded().collect();
        format!("{table} #{}", self.named)
    }

    fn remark_on_missing_key(
        &mut self,
        row: &ImageRow,
        table: &Table,
        link: Option<&Link>,
        values: &Row,
    ) {
        let Some(link) = link.filter(|link| !link.inverse) else {
            return;
        };
        let Some((_, column)) = link.keys.iter().find(|(_, own)| values.get(*own).is_none()) else {
            return;
        };
        let column = &table[*column].name;
        let written = row.written;
        let message = format!(
            "{written} is inserted without {column}, since the element around it does not give its key"
        );
        let help =
            "give that key in the parent element, or capture its identity with updg:at-identity";
        let finding = rules::ASSUMPTION
            .at(&written.span, message, help)
            .at_level(Level::Warning);
        let names = [written.to_string(), column.to_string()];
        self.remarks
            .push(finding.about(names).case("no-key-in-parent"));
    }

    fn statement(&mut self, edit: &Edit, table: &Table, known: &Known, captures: Option<String>) {
        let mut values = Row::default();
        let mut matches = Row::default();
        for (column, value) in known.before.sent() {
            matches.set(column, self.resolve(value), Origin::Data);
        }
        for (column, value) in known.after.sent() {
            if known.before.get(column) != Some(value) {
                values.set(column, self.resolve(value), Origin::Data);
            }
        }
        let action = match (&edit.before, &edit.after) {
            (None, _) => Action::Insert,
            (_, None) => Action::Delete,
            _ if values.is_empty() => return,
            _ => Action::Update,
        };
        self.remark_on_empty_values(edit.row(), table, &values);
        self.captured.extend(captures.clone());
        self.list.push(Statement {
            action,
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

fn is_inverse(edit: &Edit) -> bool {
    edit.row().link().is_some_and(|link| link.inverse)
}

/// Gives a child the key of its parent, unless it has one of its own.
fn inherit(link: Option<&Link>, parent: Option<&Row>, child: &mut Row) {
    let (Some(link), Some(parent)) = (link, parent) else {
        return;
    };
    for &(parent_key, child_key) in &link.keys {
        if let Some(value) = parent.get(parent_key) {
            child.set(child_key, value, Origin::Key);
        }
    }
}
