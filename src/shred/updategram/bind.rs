//! From the elements of an image to the rows that they stand for under a schema.

use std::fmt::Write;

use itertools::Itertools;

use super::image_row::{ImageRow, Source};
use super::read::{Image, UpdategramNode};
use super::values::{Meaning, Names};
use super::{Refused, Remarks};
use crate::diagnostics::rules;
use crate::input::xml::{Escape, ns};
use crate::shred::field::{Field, second_value};
use crate::shred::overflow::Overflow;
use crate::shred::plan::{NodeAction, Plan, generates_guid};
use crate::shred::row::{Origin, Sent};
use crate::view::Kind;

/// An element as it is written, and as the schema has it.
type Mapped<'a> = (&'a UpdategramNode, &'a NodeAction<'a>);

pub struct Binder<'a, 'm> {
    plan: &'a Plan<'a>,
    names: &'m Names<'a>,
    remarks: &'m mut Remarks,
    /// The rows of the open elements, outermost first.
    open: Vec<ImageRow<'a>>,
    /// Those of the open elements that have an overflow column.
    overflows: Vec<Overflow>,
    /// The complete rows that are in no other.
    outermost: Vec<ImageRow<'a>>,
}

impl<'a, 'm> Binder<'a, 'm> {
    pub fn new(plan: &'a Plan<'a>, names: &'m Names<'a>, remarks: &'m mut Remarks) -> Self {
        Self {
            plan,
            names,
            remarks,
            open: Vec::new(),
            overflows: Vec::new(),
            outermost: Vec::new(),
        }
    }

    /// The rows of an element at the top of an image. It takes `step` if its place is known
    /// already.
    pub fn rows(
        mut self,
        element: &'a UpdategramNode,
        step: Option<&'a NodeAction<'a>>,
    ) -> Result<Vec<ImageRow<'a>>, Refused> {
        match step {
            Some(step) => self.mapped((element, step))?,
            None => self.node(element, None)?,
        }
        Ok(self.outermost)
    }

    fn node(
        &mut self,
        node: &'a UpdategramNode,
        parent: Option<Mapped<'a>>,
    ) -> Result<(), Refused> {
        let members = self.plan.members(parent.map(|(_, step)| step));
        let mut step = members.find(node.kind, &node.namespace, &node.name);
        // Outside every record, any start may appear.
        if step.is_none() && self.open.is_empty() {
            let starts = &self.plan.starts;
            step = starts.find(node.kind, &node.namespace, &node.name);
        }
        if let Some(step) = step {
            return self.mapped((node, step));
        }
        match (self.overflows.last_mut(), parent) {
            (Some(overflow), _) if node.kind == Kind::Element => overflow.content += &node.alone(),
            (Some(outer), Some((element, step))) if step.overflow.is_none() => {
                _ = write!(outer.content, "{} {}/>", element.open_alone(), node.alone());
            }
            (Some(own), _) => own.attributes.extend([" ", &node.alone()]),
            (None, _) if members.leaves_unmapped(node.kind, &node.namespace, &node.name) => {}
            (None, _) if node.namespace == ns::XML => {
                self.remarks.extend(node.unwritten_xml_attribute());
            }
            (None, _) => {
                let siblings = members.steps.iter().map(|step| step.node);
                let parent = parent.map(|(_, step)| step.node);
                return Err(Box::new(node.unknown(parent, siblings)));
            }
        }
        Ok(())
    }

    fn mapped(&mut self, (written, step): Mapped<'a>) -> Result<(), Refused> {
        check_crossable(written, step)?;
        let Some(table) = step.opens else {
            return self.fill((written, step));
        };
        if step.node.is_list() {
            return self.attribute_rows((written, step), &written.text, Source::Attribute);
        }
        let source = match written.kind {
            Kind::Attribute => Source::Attribute,
            Kind::Element => Source::Element,
        };
        let mut row = ImageRow::new(written, Some(step), table, source);
        let keys = step.node.keys.iter();
        let keys = keys.map(|key| self.plan.tables[table].find(key));
        row.key = keys.collect::<Option<_>>().unwrap_or_default();
        self.open.push(row);
        self.fill((written, step))?;
        let complete = self.open.pop();
        self.siblings().extend(complete);
        Ok(())
    }

    /// Where a row goes once it is complete.
    fn siblings(&mut self) -> &mut Vec<ImageRow<'a>> {
        match self.open.last_mut() {
            Some(parent) => &mut parent.children,
            None => &mut self.outermost,
        }
    }

    /// The rows of an attribute in another table: one for each distinct token of a list, or else
    /// just one.
    fn attribute_rows(
        &mut self,
        (written, step): Mapped<'a>,
        text: &str,
        source: Source,
    ) -> Result<(), Refused> {
        let (Some(field), Some(table)) = (&step.field, step.opens) else {
            return Ok(());
        };
        let names = self.names;
        let items = match names.meaning(text) {
            Meaning::Text(list) if step.node.is_list() => list.split_ascii_whitespace().collect(),
            Meaning::Ready(Sent::Null) if step.node.is_list() => Vec::new(),
            _ => vec![text],
        };
        for item in items.into_iter().unique() {
            let mut row = ImageRow::new(written, Some(step), table, source);
            row.key.push(field.column);
            if let Some((column, value)) = step.limit {
                row.values.set(column, value, Origin::Limit);
            }
            let mut scratch = String::new();
            let value = names.value(names.meaning(item), written, field, &mut scratch)?;
            row.values.set(field.column, value, Origin::Data);
            self.siblings().push(row);
        }
        Ok(())
    }

    /// Puts a mapped node's own value in the innermost open row, and those of its members.
    fn fill(&mut self, (written, step): Mapped<'a>) -> Result<(), Refused> {
        if step.overflow.is_some() {
            self.overflows.push(Overflow::new(written.open_alone()));
        }
        for child in written.members() {
            if !(step.takes_markup() && child.kind == Kind::Element) {
                self.node(child, Some((written, step)))?;
            }
        }
        match &step.field {
            Some(field) => self.own_value(written, field, step.takes_markup())?,
            None if !written.text.is_empty() => self.loose_text(written),
            None => {}
        }
        let Some(row) = self.open.last_mut() else {
            return Ok(());
        };
        if let Some((column, value)) = step.limit {
            row.values.set(column, value, Origin::Limit);
        }
        let overflow = step.overflow.and_then(|_| self.overflows.pop()?.finish());
        if written.image == Image::Before {
            return Ok(());
        }
        if let (Some(column), Some(markup)) = (step.overflow, overflow) {
            if row.values.origin(column) == Some(Origin::Data) {
                return Err(Box::new(second_value(step.node, written.span.locate())));
            }
            row.values.set(column, Sent::Text(&markup), Origin::Data);
        }
        let members = self.plan.members(Some(step)).steps.iter();
        let on_row = members.filter(|member| member.opens.is_none());
        for member in on_row.chain([step]) {
            note_generated(member, row);
        }
        self.defaults((written, step))
    }

    fn own_value(
        &mut self,
        written: &UpdategramNode,
        field: &Field,
        is_xml: bool,
    ) -> Result<(), Refused> {
        let Some(row) = self.open.last_mut() else {
            return Ok(());
        };
        if row.values.origin(field.column) == Some(Origin::Data) {
            return Err(Box::new(second_value(field.node, written.span.locate())));
        }
        if is_xml && written.image == Image::Before {
            let message = format!("{written} maps an xml column, by which no row can be found");
            let help = "leave it out of the before image";
            return Err(written.refusal("xml-in-before", message, help));
        }
        let is_nillable = field.node.writes.nillable;
        if written.steering.is_nil && !is_nillable {
            let message = format!(
                "{written} is not nillable in the schema, so its xsi:nil writes an empty value, not NULL"
            );
            let help = "use updg:nullvalue, or declare the element nillable in an XSD";
            let finding = written.unmatched("not-nillable", message, help);
            self.remarks.push(finding.about([written]));
        }
        let markup = is_xml.then(|| written.content());
        let meaning = match (self.names.meaning(&written.text), &markup) {
            _ if written.steering.is_nil && is_nillable => Meaning::Ready(Sent::Null),
            (Meaning::Text(text), Some(markup)) if text == written.text => Meaning::Text(markup),
            // Only a whole value stands for NULL or a parameter.
            (_, Some(markup)) if written.has_elements() => Meaning::Text(markup),
            (meaning, _) => meaning,
        };
        let mut scratch = String::new();
        let value = self.names.value(meaning, written, field, &mut scratch)?;
        row.values.set(field.column, value, Origin::Data);
        Ok(())
    }

    fn defaults(&mut self, (element, owner): Mapped<'a>) -> Result<(), Refused> {
        for (step, default) in self.plan.members(Some(owner)).defaults() {
            let mut given = element.members();
            let Some(field) = &step.field else { continue };
            if given.any(|child| step.is_named(child.kind, &child.namespace, &child.name)) {
                continue;
            }
            if step.opens.is_some() {
                check_crossable(element, step)?;
                self.attribute_rows((element, step), default, Source::Default)?;
            } else if let Some(row) = self.open.last_mut() {
                let mut scratch = String::new();
                let meaning = Meaning::Text(default);
                let value = self.names.value(meaning, element, field, &mut scratch)?;
                row.values.set(field.column, value, Origin::Default);
            }
        }
        Ok(())
    }

    fn loose_text(&mut self, element: &UpdategramNode) {
        if let Some(overflow) = self.overflows.last_mut() {
            overflow.content += &Escape::Text.apply(&element.text);
            return;
        }
        let message = format!("the text in {element} maps no column, and is not written");
        let help = "put it in an element or attribute that does";
        let finding = element.unmatched("text-in-updategram", message, help);
        self.remarks.push(finding.about([element]));
    }
}

/// Notes a column whose value the server gives on an insert, whether or not the image names it.
fn note_generated(member: &NodeAction, row: &mut ImageRow) {
    let Some(field) = &member.field else { return };
    if member.node.writes.identity.as_deref() == Some("ignore") {
        row.ignored_identity = Some(field.column);
    }
    if generates_guid(member.node) && !row.generated_guids.contains(&field.column) {
        row.generated_guids.push(field.column);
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
        let help = "write each table through an element of its own";
        let finding = rules::WRITE_REFUSED.at(&written.span, message, help);
        return Err(Box::new(finding.about([node]).case("chain")));
    }
    Ok(())
}
