//! The smallest document that shows a difference. Candidates are really shredded under both
//! schemas.

mod content;

use content::{SampleContent, updategram};

use super::compare::Comparison;
use super::difference::{Aspect, Difference, MappingChange};
use super::{Sides, outcome};
use crate::database::Ident;
use crate::database::catalog::Table;
use crate::diagnostics::Example;
use crate::input::limits;
use crate::input::xml::{Escape, Name, ns};
use crate::shred::{Declared, WriteConversion, Writer};
use crate::types::SqlBase;
use crate::verify::compare::Pair;
use crate::view::{Kind, Node, Rows};

pub fn find(
    comparison: &Comparison,
    difference: &Difference,
    writer: Writer,
    sides: &Sides,
) -> Option<Example> {
    if !difference.aspect.concerns(writer) || difference.aspect.is_of_dialects() {
        return None;
    }
    let ancestry = comparison.pairs.ancestry(comparison.pair(difference));
    // From the node itself outward. An updategram has three elements of its own.
    let path: Vec<_> = ancestry.take(limits::XML_DEPTH).collect();
    if path.len() + 3 > limits::XML_DEPTH {
        return None;
    }
    let candidates = Candidates {
        path: &path,
        other_defaults: other_defaults(comparison, difference),
        sides,
        writer,
    };
    let value = path[0].node().value.as_ref();
    let column = if difference.aspect.is_of_column() {
        value.map(|value| &value.column)
    } else {
        None
    };
    let inputs = candidates.documents(difference.aspect);
    inputs
        .iter()
        .find_map(|input| outcome::example_in(column, input, sides))
}

/// The attributes beside a node whose defaults differ too, as far as a small example has room for
/// them.
fn other_defaults<'a>(comparison: &'a Comparison, own: &Difference) -> Vec<&'a Pair<'a>> {
    const REACH: usize = 6;
    let parent = comparison.pairs.all[own.at].parent;
    // Differences are in the order of their pairs, and siblings are side by side.
    let position = comparison
        .differences
        .partition_point(|other| other.at < own.at);
    let near = comparison.differences[position.saturating_sub(REACH)..]
        .iter()
        .take(2 * REACH);
    let defaults = near.filter(|other| other.aspect == Aspect::Default && other.at != own.at);
    let pairs = defaults.map(|other| &comparison.pairs.all[other.at]);
    pairs.filter(|pair| pair.parent == parent).collect()
}

struct Candidates<'a, 's> {
    path: &'a [&'a Pair<'a>],
    /// Given a value, so that the example shows its own difference and not theirs.
    other_defaults: Vec<&'a Pair<'a>>,
    sides: &'a Sides<'s>,
    writer: Writer,
}

impl Candidates<'_, '_> {
    /// The smallest first.
    fn documents(&self, aspect: Aspect) -> Vec<String> {
        let pair = self.path[0];
        if aspect == Aspect::KeyFields {
            return self.changes_of_key();
        }
        let mut own = SampleContent::default();
        if pair
            .nodes()
            .iter()
            .flatten()
            .any(|node| node.value.is_some())
        {
            own.content = self.sample(pair.nodes(), 7);
        }
        let mut forms = Vec::new();
        match aspect {
            Aspect::Default | Aspect::DefaultAtMidnight | Aspect::UnsureDefault => forms.push(None),
            Aspect::Nillable => {
                own.content.clear();
                own.attributes
                    .push((Name::new(ns::XSI, "nil"), "true".into()));
            }
            Aspect::Mapping(MappingChange::Overflow) => {
                own.content.push_str("<Remark>fragile</Remark>")
            }
            Aspect::Undeclared(kind, name) => {
                own.add(kind, name, SampleContent::text("7"), &pair.node().name)
            }
            _ => {}
        }
        forms.push(Some(own));

        let needs_keys = matches!(
            aspect,
            Aspect::Inverse | Aspect::Reference | Aspect::Mapping(MappingChange::Relationship)
        );
        let mut documents = Vec::new();
        for with_keys in [needs_keys, !needs_keys] {
            for form in &forms {
                let rows = self.rows(form.clone(), with_keys);
                match self.writer {
                    Writer::BulkLoad => documents.push(rows),
                    Writer::Updategram => {
                        documents.extend([updategram("", &rows), updategram(&rows, "")])
                    }
                }
            }
        }
        documents
    }

    /// Updategrams in which one column of the old key or the new changes.
    fn changes_of_key(&self) -> Vec<String> {
        let pair = self.path[0];
        let columns: Vec<_> = pair
            .nodes()
            .iter()
            .flatten()
            .flat_map(|node| &node.keys)
            .collect();
        let image = |changed: Option<&Ident>| {
            let mut members = SampleContent::default();
            self.add_columns(
                pair,
                &columns,
                |column| if Some(column) == changed { 2 } else { 1 },
                &mut members,
                None,
            );
            self.rows(Some(members), false)
        };
        columns
            .iter()
            .map(|column| updategram(&image(None), &image(Some(column))))
            .collect()
    }

    /// The node with `own` in it, or left out, inside the elements on its path.
    fn rows(&self, mut own: Option<SampleContent>, with_keys: bool) -> String {
        let mut document = SampleContent::default();
        for (at, pair) in self.path.iter().enumerate() {
            let node = pair.node();
            let parent = self.path.get(at + 1);
            let joins = || {
                pair.nodes()
                    .into_iter()
                    .flatten()
                    .map(|node| node.rows.joins())
            };
            let mut around = SampleContent::default();
            if with_keys && let Some(parent) = parent {
                let keys: Vec<_> = joins()
                    .filter_map(<[_]>::first)
                    .flat_map(|join| &join.parent_key)
                    .collect();
                let number =
                    |column: &Ident| 1 + keys.iter().position(|key| *key == column).unwrap_or(0);
                self.add_columns(parent, &keys, number, &mut around, Some(node));
                if at == 0
                    && around.is_empty()
                    && let Some(own) = &mut own
                {
                    let keys: Vec<_> = joins()
                        .filter_map(<[_]>::last)
                        .flat_map(|join| &join.child_key)
                        .collect();
                    self.add_columns(pair, &keys, |_| 1, own, None);
                }
            }
            if at == 0 {
                for other in &self.other_defaults {
                    let name = &other.node().name;
                    if !around.names.contains(name) {
                        let value = SampleContent::text(&self.sample(other.nodes(), 1));
                        around.add(Kind::Attribute, name, value, name);
                    }
                }
            }
            if let Some(mut own) = own {
                let inner = at.checked_sub(1).map(|below| self.path[below].node());
                self.add_columns(pair, &self.required_columns(pair), |_| 1, &mut own, inner);
                let outer = parent
                    .map(|parent| parent.node().name.clone())
                    .unwrap_or_default();
                around.add(node.kind, &node.name, own, &outer);
            }
            document.clone_from(&around);
            own = Some(around);
        }
        document.content
    }

    /// The columns of an element's table without which a load refuses its row.
    fn required_columns(&self, element: &Pair) -> Vec<&Ident> {
        let view = self.sides.views[usize::from(element.nodes()[0].is_none())];
        let scope = element
            .node()
            .content
            .and_then(|id| view[id].scope.as_ref());
        match (&self.sides.options.catalog, scope, self.writer) {
            (Some(catalog), Some(scope), Writer::BulkLoad) => {
                let table = catalog.table(scope).into_iter();
                table.flat_map(Table::required_columns).collect()
            }
            _ => Vec::new(),
        }
    }

    /// Gives a value to each of the columns that a member of the element maps.
    fn add_columns(
        &self,
        element: &Pair,
        columns: &[&Ident],
        number: impl Fn(&Ident) -> usize,
        members: &mut SampleContent,
        except: Option<&Node>,
    ) {
        let side = usize::from(element.nodes()[0].is_none());
        let owner = element.node();
        let mut given = Vec::new();
        for member in self.sides.views[side].children(owner) {
            let Some(value) = &member.value else { continue };
            let is_wanted = member.rows == Rows::Enclosing && columns.contains(&&value.column);
            if is_wanted
                && !given.contains(&&value.column)
                && !members.names.contains(&member.name)
                && except.is_none_or(|other| other.name != member.name)
            {
                given.push(&value.column);
                let text = self.sample([Some(member), None], number(&value.column));
                members.add(
                    member.kind,
                    &member.name,
                    SampleContent::text(&text),
                    &owner.name,
                );
            }
        }
    }

    /// A value, as XML, that tells the conversions of the two nodes apart.
    fn sample(&self, nodes: [Option<&Node>; 2], number: usize) -> String {
        let values = nodes
            .iter()
            .flatten()
            .filter_map(|node| node.value.as_ref());
        let is_in = |bases: &[SqlBase]| {
            let mut columns = values.clone().filter_map(|value| value.sql_type.as_ref());
            columns.any(|column| bases.contains(&column.base))
        };
        let conversions: Vec<_> = values
            .clone()
            .map(|value| Declared::of(value).conversion(self.writer))
            .collect();
        let has = |conversion| conversions.contains(&conversion);
        let is_element = nodes
            .iter()
            .flatten()
            .any(|node| node.kind == Kind::Element);
        let text = if has(WriteConversion::Xml) && is_element {
            return "<b>fragile</b>".into();
        } else if has(WriteConversion::Hex) || has(WriteConversion::Base64) {
            "C0DE".into()
        } else if has(WriteConversion::Guid) {
            format!("{{0E984725-C51C-4BF4-9960-E1C80E27AB{number:02}}}")
        } else if has(WriteConversion::DateTime) {
            format!("2024-03-{number:02}T14:30:00.123456+02:00")
        } else if has(WriteConversion::Date) {
            format!("2024-03-{number:02}+02:00")
        } else if has(WriteConversion::Time) {
            format!("14:{number:02}:00.123456+02:00")
        } else if is_in(&[
            SqlBase::Date,
            SqlBase::DateTime,
            SqlBase::DateTime2,
            SqlBase::SmallDateTime,
        ]) {
            format!("2024-03-{number:02}T00:00:00")
        } else {
            number.to_string()
        };
        let prefixes = nodes
            .iter()
            .flatten()
            .map(|node| node.writes.prefix.as_str());
        let prefix = prefixes
            .max_by_key(|prefix| prefix.len())
            .unwrap_or_default();
        format!("{}{text}", Escape::Attribute.apply(prefix))
    }
}
