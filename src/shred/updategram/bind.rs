//! From the elements of an image to the rows that they stand for under a schema.

use itertools::Itertools;

use super::image_row::ImageRow;
use super::read::{Image, UpdategramNode};
use super::values::{Meaning, Names};
use super::{Mapper, Refused, Remarks};
use crate::diagnostics::rules;
use crate::input::xml::{Escape, ns};
use crate::shred::field::{Field, second_value};
use crate::shred::overflow::Overflow;
use crate::shred::plan::{NodeAction, Plan, generates_guid};
use crate::shred::row::{Origin, Sent};
use crate::view::Kind;

/// An element as it is written, and as the schema has it.
type Mapped<'a> = (&'a UpdategramNode, &'a NodeAction<'a>);

/// `None` at the top of an image.
type Parent<'a> = Option<&'a NodeAction<'a>>;

struct Binder<'a, 'm> {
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

/// The rows of an element at the top of an image. It takes `step` if its place is known already.
pub(super) fn rows<'a>(
    mapper: &mut Mapper<'a>,
    plan: &'a Plan<'a>,
    element: &'a UpdategramNode,
    step: Option<&'a NodeAction<'a>>,
) -> Result<Vec<ImageRow<'a>>, Refused> {
    let mut binder = Binder {
        plan,
        names: &mapper.names,
        remarks: &mut mapper.remarks,
        open: Vec::new(),
        overflows: Vec::new(),
        outermost: Vec::new(),
    };
    match step {
        Some(step) => binder.mapped((element, step))?,
        None => binder.element(element, None)?,
    }
    Ok(binder.outermost)
}

impl<'a> Binder<'a, '_> {
    fn element(&mut self, written: &'a UpdategramNode, parent: Parent<'a>) -> Result<(), Refused> {
        let find = |parent| {
            let members = self.plan.members(parent);
            members.find(Kind::Element, &written.namespace, &written.name)
        };
        let mut step = find(parent);
        // Outside every record, any start may appear.
        if step.is_none() && self.open.is_empty() {
            step = find(None);
        }
        match (step, self.overflows.last_mut()) {
            (Some(step), _) => self.mapped((written, step))?,
            (None, Some(overflow)) => overflow.content += &written.alone(),
            (None, None) => self.unknown(written, parent)?,
        }
        Ok(())
    }

    fn attributes(&mut self, (element, owner): Mapped<'a>) -> Result<(), Refused> {
        let members = self.plan.members(Some(owner));
        let mut unconsumed = String::new();
        for attribute in element.members(Kind::Attribute) {
            match members.find(Kind::Attribute, &attribute.namespace, &attribute.name) {
                Some(step) => self.mapped((attribute, step))?,
                None if self.overflows.is_empty() => self.unknown(attribute, Some(owner))?,
                None => unconsumed.extend([" ", &attribute.alone()]),
            }
        }
        if !unconsumed.is_empty()
            && let Some(overflow) = self.overflows.last_mut()
        {
            let inner = owner.overflow.is_none().then(|| element.open_alone());
            overflow.add_attributes(&unconsumed, inner);
        }
        Ok(())
    }

    fn unknown(&mut self, node: &UpdategramNode, parent: Parent<'a>) -> Result<(), Refused> {
        let members = self.plan.members(parent);
        if members.leaves_unmapped(node.kind, &node.namespace, &node.name) {
            return Ok(());
        }
        if node.namespace == ns::XML {
            self.remarks.extend(node.unwritten_xml_attribute());
            return Ok(());
        }
        let siblings = members.steps.iter().map(|step| step.node);
        let parent = parent.map(|step| step.node);
        Err(Box::new(node.unknown(parent, siblings)))
    }

    fn mapped(&mut self, (written, step): Mapped<'a>) -> Result<(), Refused> {
        check_crossable(written, step)?;
        let Some(table) = step.opens else {
            return self.fill((written, step));
        };
        if step.node.is_list() {
            return self.attribute_rows((written, step), &written.text);
        }
        let mut row = ImageRow::new(written, Some(step), table);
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
    fn attribute_rows(&mut self, (written, step): Mapped<'a>, text: &str) -> Result<(), Refused> {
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
            let mut row = ImageRow::new(written, Some(step), table);
            row.key.push(field.column);
            if let Some((column, value)) = step.limit {
                row.values.set(column, value, Origin::Limit);
            }
            let meaning = names.meaning(item);
            names.store(meaning, written, field, Origin::Data, &mut row.values)?;
            self.siblings().push(row);
        }
        Ok(())
    }

    /// Puts a mapped node's own value in the innermost open row, and those of its members.
    fn fill(&mut self, (written, step): Mapped<'a>) -> Result<(), Refused> {
        if step.overflow.is_some() {
            self.overflows.push(Overflow::new(written.open_alone()));
        }
        self.attributes((written, step))?;
        if !step.takes_markup() {
            for child in written.members(Kind::Element) {
                self.element(child, Some(step))?;
            }
        }
        match &step.field {
            Some(field) => self.own_value((written, step), field)?,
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

    fn own_value(&mut self, (written, step): Mapped<'a>, field: &Field) -> Result<(), Refused> {
        let Some(row) = self.open.last_mut() else {
            return Ok(());
        };
        if row.values.origin(field.column) == Some(Origin::Data) {
            return Err(Box::new(second_value(field.node, written.span.locate())));
        }
        let is_xml = step.takes_markup();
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
        let has_elements = written.members(Kind::Element).next().is_some();
        let markup = is_xml.then(|| written.content());
        let names = self.names;
        let meaning = match (names.meaning(&written.text), &markup) {
            _ if written.steering.is_nil && is_nillable => Meaning::Ready(Sent::Null),
            (Meaning::Text(text), Some(markup)) if text == written.text => Meaning::Text(markup),
            // Only a whole value stands for NULL or a parameter.
            (_, Some(markup)) if has_elements => Meaning::Text(markup),
            (meaning, _) => meaning,
        };
        names.store(meaning, written, field, Origin::Data, &mut row.values)
    }

    fn defaults(&mut self, (element, owner): Mapped<'a>) -> Result<(), Refused> {
        let names = self.names;
        for (step, default) in self.plan.members(Some(owner)).defaults() {
            let mut given = element.members(Kind::Attribute);
            let Some(field) = &step.field else { continue };
            if given.any(|child| step.is_named(child.kind, &child.namespace, &child.name)) {
                continue;
            }
            if step.opens.is_some() {
                check_crossable(element, step)?;
                self.attribute_rows((element, step), default)?;
            } else if let Some(row) = self.open.last_mut() {
                let meaning = Meaning::Text(default);
                names.store(meaning, element, field, Origin::Default, &mut row.values)?;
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
