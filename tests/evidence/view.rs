//! The whole XML view of a database, built row by row with nested loops.

use super::database::{Cell, Database, Row, money};
use super::explicit::Element;
use super::mapping::{Declaration, Depths, Family, Kind, Link, Mapping, Member, Value};

/// Nodes in document order. The first is the document, whose children are the rows of all entries.
pub struct View<'a> {
    pub nodes: Vec<Node<'a>>,
    mapping: &'a Mapping,
    database: &'a Database,
}

#[derive(Default)]
pub struct Node<'a> {
    pub member: Option<&'a Member>,
    pub parent: usize,
    pub children: Vec<usize>,
    pub row: Option<&'a Row>,
}

/// A column as the XML shows it.
fn shown(value: &Value, row: &Row) -> Option<String> {
    let text = row.get(value.column).text()?;
    Some(match value.family {
        Family::Untyped | Family::Text | Family::Number => text,
        Family::Money => money(text.parse().unwrap()).to_string(),
        Family::Boolean => u8::from(text != "0").to_string(),
        Family::Date => text.split_once('T').unwrap().0.into(),
        Family::Time => text.split_once('T').unwrap().1.into(),
        Family::Token | Family::List => {
            let text = row.get(value.column).converted_text()?;
            format!("{}{text}", value.prefix)
        }
    })
}

fn linked(parent: &Row, link: &Link, child: &Row) -> bool {
    link.from
        .iter()
        .zip(link.to)
        .all(|(from, to)| *parent.get(from) != Cell::Null && parent.get(from) == child.get(to))
}

impl<'a> View<'a> {
    pub fn new(mapping: &'a Mapping, database: &'a Database) -> Self {
        let mut view = Self {
            nodes: vec![Node::default()],
            mapping,
            database,
        };
        for entry in &mapping.entries {
            view.add(0, entry, &Depths::default());
        }
        view
    }

    fn add(&mut self, parent: usize, member: &'a Member, depths: &Depths) {
        let Some(depths) = depths.enter(member) else {
            return;
        };
        for row in self.rows(self.nodes[parent].row, member) {
            let at = self.nodes.len();
            self.nodes.push(Node {
                member: Some(member),
                parent,
                children: Vec::new(),
                row,
            });
            self.nodes[parent].children.push(at);
            for inner in &self.mapping.of(member).members {
                self.add(at, inner, &depths);
            }
        }
    }

    /// The row of each node that a member gives inside `around`.
    fn rows(&self, around: Option<&'a Row>, member: &Member) -> Vec<Option<&'a Row>> {
        let declared = self.mapping.of(member);
        let tables = &self.database.tables;
        let mut rows: Vec<&Row> = match (around, declared.table) {
            (None, None) => return vec![None],
            (None, Some(table)) => tables[table].iter().collect(),
            (Some(row), _) => vec![row],
        };
        for (hop, link) in member.route.iter().enumerate() {
            let is_last = hop + 1 == member.route.len();
            let table = if is_last {
                declared.table.unwrap()
            } else {
                member.via
            };
            let table = &tables[table];
            rows = rows
                .iter()
                .flat_map(|from| table.iter().filter(|to| linked(from, link, to)))
                .collect();
        }
        if let Some((column, value)) = member.limit {
            rows.retain(|row| row.get(column).text().as_deref() == value);
        }
        if let Some(value) = &declared.value {
            rows.retain(|row| *row.get(value.column) != Cell::Null);
        }
        let key = |row: &'a Row| declared.keys.iter().map(|column| row.get(column));
        rows.sort_by(|a, b| key(a).partial_cmp(key(b)).unwrap());
        rows.into_iter().map(Some).collect()
    }

    pub fn declaration(&self, at: usize) -> &'a Declaration {
        self.mapping.of(self.nodes[at].member.unwrap())
    }

    /// The family of a node with a value, and the value as it is shown.
    pub fn value(&self, at: usize) -> (Family, String) {
        let value = self.declaration(at).value.as_ref().unwrap();
        (
            value.family,
            shown(value, self.nodes[at].row.unwrap()).unwrap(),
        )
    }

    pub fn visible_children(&self, at: usize) -> impl Iterator<Item = usize> {
        let children = self.nodes[at].children.iter().copied();
        children.filter(|child| !self.nodes[*child].member.unwrap().hidden)
    }

    /// An element with all that is visible in it.
    pub fn element(&self, at: usize) -> Element {
        let declared = self.declaration(at);
        let node = &self.nodes[at];
        let name = |declared: &Declaration| format!("{}{}", self.mapping.prefix(), declared.name);
        let mut element = Element::named(name(declared));
        if let Some(value) = &declared.value {
            element.text = Some(self.value(at).1);
            element.cdata = value.cdata;
        }
        element.overflow = declared
            .overflow
            .and_then(|column| node.row?.get(column).text());
        for child in self.visible_children(at) {
            let declared = self.declaration(child);
            if declared.kind == Kind::Attribute {
                element.add_item(name(declared), self.value(child).1);
            } else {
                element.children.push(self.element(child));
            }
        }
        element
    }

    /// All that queries without predicates can return.
    pub fn whole(&self) -> Vec<Element> {
        self.nodes[0]
            .children
            .iter()
            .map(|at| self.element(*at))
            .collect()
    }
}
