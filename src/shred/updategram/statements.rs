//! From edits to statements, in an order in which they can be run.

use rustc_hash::FxHashSet;

use super::image_row::ImageRow;
use super::pair::Edit;
use crate::diagnostics::{Finding, Level, rules};
use crate::shred::plan::Link;
use crate::shred::row::{Action, Origin, Row, Sent};
use crate::shred::table::{ColumnId, TableId, Tables};

pub struct Statement {
    pub action: Action,
    pub table: TableId,
    pub values: Row,
    pub matches: Row,
    pub captures: Option<String>,
}

pub struct Statements<'t> {
    tables: &'t Tables,
    pub list: Vec<Statement>,
    pub remarks: Vec<Finding>,
    captured: FxHashSet<String>,
    /// How many generated values have been given a name of our own.
    named: usize,
}

/// What is known of one row's columns on each side of its edit.
#[derive(Default)]
struct Known {
    before: Row,
    after: Row,
}

impl<'t> Statements<'t> {
    pub fn of(edits: &[Edit], tables: &'t Tables) -> Self {
        let mut statements = Self {
            tables,
            list: Vec::new(),
            remarks: Vec::new(),
            captured: FxHashSet::default(),
            named: 0,
        };
        for edit in edits {
            statements.edit(edit, None);
        }
        statements
    }

    /// Returns the row as it is after the edit.
    fn edit(&mut self, edit: &Edit, parent: Option<&Known>) -> Row {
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
            captures = self.generate(inserted, link, &edit.children, &mut known.after);
            self.remark_on_missing_key(inserted, link, &known.after);
        }

        // Rows that refer to this one are deleted before it and written after it. For those it
        // refers to, the reverse.
        let (first, last): (Vec<_>, Vec<_>) = edit
            .children
            .iter()
            .partition(|child| is_inverse(child) == child.after.is_some());
        for child in first {
            let written = self.edit(child, Some(&known));
            let Some(link) = child.row().link().filter(|link| link.inverse) else {
                continue;
            };
            for &(own_key, child_key) in &link.keys {
                if let Some(value) = written.get(child_key) {
                    known.after.set(own_key, value, Origin::Key);
                }
            }
        }
        self.statement(edit, &known, captures);
        for child in last {
            self.edit(child, Some(&known));
        }
        known.after
    }

    /// Leaves to the server what it generates for a new row. Returns the name under which its
    /// identity is wanted.
    fn generate(
        &mut self,
        row: &ImageRow,
        link: Option<&Link>,
        children: &[Edit],
        values: &mut Row,
    ) -> Option<String> {
        for &column in &row.generated_guids {
            values.set(column, Sent::Guid(&self.new_name(row.table)), Origin::Data);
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
        let mut identity = row
            .ignored_identity
            .or(self.tables[row.table].identity.filter(is_missing));
        if identity.is_none() && given_name.is_some() {
            // The table has an identity, and the key that the image leaves out must be it.
            identity = wanted.iter().copied().find(is_missing);
        }
        let Some(identity) = identity else {
            return given_name;
        };
        let is_wanted = given_name.is_some() || wanted.contains(&identity);
        if !is_wanted {
            values.remove(identity);
            return None;
        }
        let name = given_name.unwrap_or_else(|| self.new_name(row.table));
        values.set(identity, Sent::Identity(&name), Origin::Server);
        Some(name)
    }

    /// A name that no `updg:at-identity` is likely to be, and that is the same under any schema
    /// that writes alike.
    fn new_name(&mut self, table: TableId) -> String {
        self.named += 1;
        let table: String = self.tables[table].name.name.folded().collect();
        format!("{table} #{}", self.named)
    }

    fn remark_on_missing_key(&mut self, row: &ImageRow, link: Option<&Link>, values: &Row) {
        let Some(link) = link.filter(|link| !link.inverse) else {
            return;
        };
        let Some((_, column)) = link.keys.iter().find(|(_, own)| values.get(*own).is_none()) else {
            return;
        };
        let column = &self.tables[row.table][*column].name;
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

    fn statement(&mut self, edit: &Edit, known: &Known, captures: Option<String>) {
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
        self.captured.extend(captures.clone());
        self.list.push(Statement {
            action,
            table: edit.row().table,
            values,
            matches,
            captures,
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
