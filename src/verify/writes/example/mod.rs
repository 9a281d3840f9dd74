//! The smallest document that shows a difference. Candidates are really shredded under both
//! schemas.

mod content;

use content::{SampleContent, sample, updategram};

use super::difference::{Aspect, Difference, MappingChange};
use super::{Sides, outcome};
use crate::database::Ident;
use crate::diagnostics::Example;
use crate::input::limits;
use crate::input::xml::{Name, ns};
use crate::shred::Writer;
use crate::verify::compare::Pair;
use crate::view::{Kind, Rows};

/// Columns, each with the number of the sample that it is to hold.
type Numbered<'a> = Vec<(&'a Ident, usize)>;

/// `own` is one of `all` the differences.
pub fn find(own: &Difference, all: &[Difference], sides: &Sides) -> Option<Box<Example>> {
    let aspect = own.difference;
    let ancestry = sides.pairs.ancestry(own.pair);
    let path: Vec<_> = ancestry.take(limits::XML_DEPTH).collect();
    // An updategram has three elements of its own.
    if aspect.is_of_dialects() || path.len() + 3 > limits::XML_DEPTH {
        return None;
    }
    let column = match &own.pair.node().value {
        Some(value) if aspect.is_of_column() => Some(&value.column),
        _ => None,
    };
    let writers = Writer::BOTH.into_iter().filter(|it| aspect.concerns(*it));
    let mut inputs = writers.flat_map(|writer| {
        let candidates = Candidates {
            path: &path,
            other_defaults: other_defaults(own.pair, all),
            sides,
            writer,
        };
        candidates.documents(aspect)
    });
    inputs.find_map(|input| outcome::example(&input, column, sides))
}

/// The attributes beside a node whose defaults differ too, as far as a small example has room for
/// them.
fn other_defaults<'a>(own: &Pair, all: &[Difference<'a>]) -> Vec<&'a Pair<'a>> {
    const REACH: usize = 6;
    // Differences are in the order of their pairs, and siblings are side by side.
    let position = all.partition_point(|other| other.pair.at < own.at);
    let near = all[position.saturating_sub(REACH)..].iter().take(2 * REACH);
    let defaults = near.filter(|other| other.difference == Aspect::Default);
    let is_beside = |other: &&Pair| other.group == own.group && other.at != own.at;
    defaults.map(|other| other.pair).filter(is_beside).collect()
}

struct Candidates<'a, 's> {
    /// From the node itself outward.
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
        let mut own = SampleContent::default();
        if pair.values() != [None; 2] {
            own.content = sample(pair.nodes(), 7, self.writer);
        }
        let mut forms = Vec::new();
        let mut needs_keys = false;
        match aspect {
            Aspect::KeyFields => return self.changes_of_key(),
            Aspect::Default | Aspect::DefaultAtMidnight | Aspect::UnsureDefault => forms.push(None),
            Aspect::Nillable => {
                own.content.clear();
                own.attributes = vec![(Name::new(ns::XSI, "nil"), "true".into())];
            }
            Aspect::Mapping(MappingChange::Overflow) => own.content += "<Remark>fragile</Remark>",
            Aspect::Undeclared(kind, name) => own.add_text(kind, name, "7", &pair.node().name),
            Aspect::Inverse | Aspect::Reference | Aspect::Mapping(MappingChange::Relationship) => {
                needs_keys = true
            }
            _ => {}
        }
        forms.push(Some(own));

        let mut documents = Vec::new();
        for with_keys in [needs_keys, !needs_keys] {
            for form in &forms {
                let rows = self.rows(form.clone(), with_keys);
                documents.extend(match self.writer {
                    Writer::BulkLoad => vec![rows],
                    Writer::Updategram => vec![updategram("", &rows), updategram(&rows, "")],
                });
            }
        }
        documents
    }

    /// Updategrams in which one column of the old key or the new changes.
    fn changes_of_key(&self) -> Vec<String> {
        let pair = self.path[0];
        let keys = pair.present().flat_map(|node| &node.keys);
        let image = |changed: Option<&Ident>| {
            let numbered = |key| (key, if Some(key) == changed { 2 } else { 1 });
            let mut members = SampleContent::default();
            self.fill(pair, keys.clone().map(numbered).collect(), &mut members);
            self.rows(Some(members), false)
        };
        let change = |key| updategram(&image(None), &image(Some(key)));
        keys.clone().map(change).collect()
    }

    /// The node with `own` in it, or left out, inside the elements on its path.
    fn rows(&self, mut own: Option<SampleContent>, with_keys: bool) -> String {
        for (at, pair) in self.path.iter().enumerate() {
            let node = pair.node();
            let parent = self.path.get(at + 1);
            let mut around = SampleContent::default();
            // The node is not to be filled in as one of its parent's columns.
            around.names.push(node.name.clone());
            if with_keys && let Some(parent) = parent {
                let joins = pair.present().filter_map(|node| node.rows.joins().first());
                let keys = joins.flat_map(|join| &join.parent_key);
                self.fill(parent, keys.zip(1..).collect(), &mut around);
                let has_no_key = around.attributes.is_empty() && around.content.is_empty();
                if at == 0
                    && has_no_key
                    && let Some(own) = &mut own
                {
                    let joins = pair.present().filter_map(|node| node.rows.joins().last());
                    let keys = joins.flat_map(|join| &join.child_key);
                    self.fill(pair, keys.map(|key| (key, 1)).collect(), own);
                }
            }
            for other in &self.other_defaults {
                let name = &other.node().name;
                if at == 0 && around.attributes.iter().all(|(given, _)| given != name) {
                    let text = sample(other.nodes(), 1, self.writer);
                    around.add_text(Kind::Attribute, name, &text, name);
                }
            }
            if let Some(mut own) = own {
                self.fill(pair, self.required_columns(pair), &mut own);
                let outer = parent.map(|parent| parent.node().name.clone());
                around.add(node.kind, &node.name, own, &outer.unwrap_or_default());
            }
            own = Some(around);
        }
        own.unwrap_or_default().content
    }

    /// The columns of an element's table without which a load refuses its row.
    fn required_columns(&self, element: &Pair) -> Numbered<'_> {
        let view = self.sides.pairs.view_of(element);
        let content = element.node().content.map(|id| &view[id]);
        let scope = content.and_then(|content| content.scope.as_ref());
        let table = scope.and_then(|scope| self.sides.options.catalog.as_ref()?.table(scope));
        match (table, self.writer) {
            (Some(table), Writer::BulkLoad) => table.required_columns().map(|it| (it, 1)).collect(),
            _ => Vec::new(),
        }
    }

    /// Gives a value to each of the columns that a member of the element maps.
    fn fill(&self, element: &Pair, mut columns: Numbered, members: &mut SampleContent) {
        let owner = element.node();
        for member in self.sides.pairs.view_of(element).children(owner) {
            if let (Some(value), Rows::Enclosing) = (&member.value, &member.rows)
                && let Some(&(column, number)) = columns.iter().find(|it| *it.0 == value.column)
                && !members.names.contains(&member.name)
            {
                columns.retain(|(other, _)| *other != column);
                let text = sample([Some(member), None], number, self.writer);
                members.add_text(member.kind, &member.name, &text, &owner.name);
            }
        }
    }
}
