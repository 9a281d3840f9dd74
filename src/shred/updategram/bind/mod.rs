//! From the elements of an image to the rows that they stand for under a schema.

mod columns;

use columns::note_generated;
use rustc_hash::FxHashSet;

use super::image_row::{ImageRow, Source};
use super::read::{Image, UpdategramNode};
use super::values::{Meaning, Names};
use super::{Refused, Remarks, Unbound};
use crate::diagnostics::rules;
use crate::input::xml::{Escape, ns};
use crate::shred::conversion::{WriteConversion, Writer};
use crate::shred::field::second_value;
use crate::shred::overflow::Overflow;
use crate::shred::plan::{ChildActions, NodeAction, Plan};
use crate::shred::row::{Origin, Sent};
use crate::shred::table::TableId;
use crate::view::{Kind, Node};

pub struct Binder<'a> {
    pub names: Names<'a>,
    pub unbound: Unbound,
    pub remarks: Remarks,
    /// Those of the open elements that have an overflow column.
    pub overflows: Vec<Overflow>,
}

/// Where a node appears.
#[derive(Clone, Copy)]
struct Within<'a> {
    plan: &'a Plan<'a>,
    /// The element around it, as the schema has it and as it is written.
    parent: Option<(&'a Node, &'a UpdategramNode)>,
    members: &'a ChildActions<'a>,
}

impl<'a> Binder<'a> {
    /// The rows of an element at the top of an image. It takes `step` if its place is known
    /// already.
    pub fn outermost(
        &mut self,
        element: &'a UpdategramNode,
        plan: &'a Plan<'a>,
        step: Option<&'a NodeAction<'a>>,
    ) -> Result<Vec<ImageRow<'a>>, Refused> {
        let within = Within {
            plan,
            parent: None,
            members: &plan.starts,
        };
        let mut rows = Vec::new();
        match step {
            Some(step) => self.mapped(element, step, plan, None, &mut rows)?,
            None => self.node(element, within, None, &mut rows)?,
        }
        Ok(rows)
    }

    /// Puts the node's columns in `around`, and adds to `rows` those that it opens.
    fn node(
        &mut self,
        written: &'a UpdategramNode,
        within: Within<'a>,
        around: Option<&mut ImageRow<'a>>,
        rows: &mut Vec<ImageRow<'a>>,
    ) -> Result<(), Refused> {
        let UpdategramNode {
            kind,
            namespace,
            name,
            ..
        } = written;
        let step = match kind {
            Kind::Attribute => within.members.find(*kind, namespace, name),
            Kind::Element => within
                .plan
                .element(within.members, around.is_some(), namespace, name),
        };
        if let Some(step) = step {
            return self.mapped(written, step, within.plan, around, rows);
        }
        let Some(overflow) = self.overflows.last_mut() else {
            if within.members.leaves_unmapped(*kind, namespace, name) {
                return Ok(());
            }
            if namespace == ns::XML {
                self.remarks.extend(written.unwritten_xml_attribute());
                return Ok(());
            }
            let siblings = within.members.steps.iter().map(|step| step.node);
            let parent = within.parent.map(|(node, _)| node);
            return Err(Box::new(written.unknown(parent, siblings)));
        };
        match within.parent {
            _ if *kind == Kind::Element => overflow.content.push_str(&written.alone()),
            Some((node, element)) if node.overflow.is_none() => {
                let mut inner = Overflow::new(element.open_alone());
                inner.add_attribute(&written.alone());
                overflow.add_inner(inner);
            }
            _ => overflow.add_attribute(&written.alone()),
        }
        Ok(())
    }

    fn mapped(
        &mut self,
        written: &'a UpdategramNode,
        step: &'a NodeAction<'a>,
        plan: &'a Plan<'a>,
        around: Option<&mut ImageRow<'a>>,
        rows: &mut Vec<ImageRow<'a>>,
    ) -> Result<(), Refused> {
        check_crossable(written, step)?;
        let Some(table) = step.opens else {
            return self.fill(written, step, plan, around, rows);
        };
        if step.node.is_list() {
            return self.attribute_rows(written, step, table, &written.text, Source::Token, rows);
        }
        let source = if written.kind == Kind::Attribute {
            Source::Attribute
        } else {
            Source::Element
        };
        let mut row = ImageRow::new(written, Some(step), table, source);
        let keys = step
            .node
            .keys
            .iter()
            .map(|key| plan.tables[table].find(key));
        row.key = keys.collect::<Option<_>>().unwrap_or_default();
        let mut children = Vec::new();
        self.fill(written, step, plan, Some(&mut row), &mut children)?;
        row.children = children;
        rows.push(row);
        Ok(())
    }

    /// The rows of an attribute in another table: one for each distinct token of a list, or else
    /// just one.
    fn attribute_rows(
        &self,
        written: &'a UpdategramNode,
        step: &'a NodeAction<'a>,
        table: TableId,
        text: &str,
        source: Source,
        rows: &mut Vec<ImageRow<'a>>,
    ) -> Result<(), Refused> {
        let Some(field) = &step.field else {
            return Ok(());
        };
        let mut items = vec![text];
        if step.node.is_list() {
            items = match self.names.meaning(text) {
                Meaning::Text(list) => list.split_ascii_whitespace().collect(),
                Meaning::Ready(Sent::Null) => Vec::new(),
                Meaning::Ready(_) | Meaning::Unbound(_) => items,
            };
        }
        let mut seen = FxHashSet::default();
        for item in items.into_iter().filter(|item| seen.insert(*item)) {
            let mut row = ImageRow::new(written, Some(step), table, source);
            row.key.push(field.column);
            if let Some((column, value)) = step.limit {
                row.values.set(column, value, Origin::Limit);
            }
            self.store(
                written,
                field,
                self.names.meaning(item),
                Origin::Data,
                &mut row.values,
            )?;
            rows.push(row);
        }
        Ok(())
    }

    /// Puts a mapped node's own value in `row`, and those of its members.
    fn fill(
        &mut self,
        written: &'a UpdategramNode,
        step: &'a NodeAction<'a>,
        plan: &'a Plan<'a>,
        mut row: Option<&mut ImageRow<'a>>,
        rows: &mut Vec<ImageRow<'a>>,
    ) -> Result<(), Refused> {
        let within = Within {
            plan,
            parent: Some((step.node, written)),
            members: plan.members(step),
        };
        let is_xml = step
            .field
            .as_ref()
            .is_some_and(|field| field.conversion(Writer::Updategram) == WriteConversion::Xml);
        if step.overflow.is_some() {
            self.overflows.push(Overflow::new(written.open_alone()));
        }
        for child in written.members() {
            if !(is_xml && child.kind == Kind::Element) {
                self.node(child, within, row.as_deref_mut(), rows)?;
            }
        }
        if step.field.is_none() && !written.text.is_empty() {
            self.loose_text(written);
        }
        let Some(row) = row else { return Ok(()) };
        if let Some((column, value)) = step.limit {
            row.values.set(column, value, Origin::Limit);
        }
        self.own_value(written, step, is_xml, &mut row.values)?;
        if let Some(column) = step.overflow {
            let markup = self.overflows.pop().and_then(Overflow::finish);
            if written.image == Image::After
                && let Some(markup) = markup
            {
                if row.values.origin(column) == Some(Origin::Data) {
                    return Err(Box::new(second_value(step.node, written.span.locate())));
                }
                row.values.set(column, Sent::Text(&markup), Origin::Data);
            }
        }
        if written.image == Image::After {
            for member in within.members.steps.iter().chain([step]) {
                note_generated(member, step, row);
            }
            self.defaults(written, within.members, &mut row.values, rows)?;
        }
        Ok(())
    }

    fn loose_text(&mut self, element: &UpdategramNode) {
        if let Some(overflow) = self.overflows.last_mut() {
            overflow
                .content
                .push_str(&Escape::Text.apply(&element.text));
            return;
        }
        let message = format!("the text in {element} maps no column, and is not written");
        let finding = rules::UNMATCHED_DATA.at(
            &element.span,
            message,
            "put it in an element or attribute that does",
        );
        self.remarks
            .push(finding.about([element]).case("text-in-updategram"));
    }
}

fn check_crossable(written: &UpdategramNode, step: &NodeAction) -> Result<(), Refused> {
    let node = step.node;
    if let Some(fault) = step.fault {
        return Err(Box::new(step.refusal(fault, written.span.locate())));
    }
    if step.links.len() > 1 {
        let message = format!(
            "{node} is reached through a chain of relationships, which an updategram cannot write"
        );
        let finding = rules::WRITE_REFUSED.at(
            &written.span,
            message,
            "write each table through an element of its own",
        );
        return Err(Box::new(finding.about([node]).case("chain")));
    }
    Ok(())
}
