//! What a start tag does in a bulk load: its element, its attributes, and the defaults of those
//! that it lacks.

use smol_str::SmolStr;

use super::settings::{Given, Giver};
use super::{Destination, Element, Frame, Load};
use crate::diagnostics::rules;
use crate::input::xml::ns;
use crate::shred::data::{Attribute, Event, Tag, Unplaced};
use crate::shred::overflow::Overflow;
use crate::shred::plan::{ChildActions, NodeAction};
use crate::view::Kind;

impl<'p> Load<'p> {
    pub(super) fn start(&mut self, tag: &Tag) -> Result<(), Unplaced> {
        let parent = match self.frames.last() {
            Some(&Frame::Unmapped(destination)) => {
                self.copy(Event::Start(tag), destination);
                self.frames.push(Frame::Unmapped(destination));
                return Ok(());
            }
            Some(Frame::Mapped(parent)) => Some(parent.step),
            _ => None,
        };
        let siblings = self.plan.members(parent);
        let mut step = siblings.find(Kind::Element, tag.namespace, tag.local);
        // Outside every record, any start may appear.
        if step.is_none() && !self.record.is_open() {
            let starts = &self.plan.starts;
            step = starts.find(Kind::Element, tag.namespace, tag.local);
        }
        let frame = match step {
            _ if parent.is_some_and(NodeAction::takes_markup) => {
                self.unmapped(tag, Destination::XmlColumn)
            }
            Some(step) if step.is_reference => Frame::Unmapped(Destination::Nowhere),
            Some(step) => Frame::Mapped(self.mapped(tag, step)?),
            None if !self.overflows.is_empty() => self.unmapped(tag, Destination::Overflow),
            None if self.record.is_open() => self.unknown_in_record(tag, siblings),
            None => self.wrapper(tag, siblings)?,
        };
        self.frames.push(frame);
        Ok(())
    }

    fn mapped(&mut self, tag: &Tag, step: &'p NodeAction<'p>) -> Result<Element<'p>, Unplaced> {
        self.enter(step, tag.offset)?;
        if step.overflow.is_some() {
            self.overflows.push(Overflow::new(tag.open_alone()));
        }
        self.attributes(tag, step)?;
        let nil = || tag.attribute(ns::XSI, "nil").map(str::trim_ascii);
        let mut giver = Giver::Element;
        if step.field.is_some() && matches!(nil(), Some("true" | "1")) {
            giver = Giver::NilElement;
        }
        Ok(Element {
            step,
            offset: tag.offset,
            text_start: self.text.len(),
            giver,
        })
    }

    /// Attributes of the element's own row come first, so that those of other tables can take their
    /// keys.
    fn attributes(&mut self, tag: &Tag, owner: &NodeAction) -> Result<(), Unplaced> {
        let members = self.plan.members(Some(owner));
        let mut in_other_tables = Vec::new();
        let mut unconsumed = String::new();
        for attribute in tag.attributes() {
            let given = Given {
                text: attribute.value,
                giver: Giver::Attribute,
                offset: attribute.offset,
            };
            match members.find(Kind::Attribute, attribute.namespace, attribute.local) {
                Some(step) if step.opens.is_some() => in_other_tables.push((step, given)),
                Some(step) => self.attribute(step, given)?,
                None if self.overflows.is_empty() => self.unknown_attribute(&attribute, members),
                None => unconsumed.extend([" ", attribute.written]),
            }
        }
        if !unconsumed.is_empty()
            && let Some(overflow) = self.overflows.last_mut()
        {
            let inner = owner.overflow.is_none().then(|| tag.open_alone());
            overflow.add_attributes(&unconsumed, inner);
        }
        for (step, text) in members.defaults() {
            let name = &step.node.name;
            let given = |giver| Given {
                text,
                giver,
                offset: tag.offset,
            };
            match step.opens {
                _ if tag.attribute(&name.namespace, &name.local).is_some() => {}
                Some(_) => in_other_tables.push((step, given(Giver::Attribute))),
                None => self.attribute(step, given(Giver::Default))?,
            }
        }
        for &(step, given) in &in_other_tables {
            if !step.is_reference {
                self.attribute(step, given)?;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn attribute(&mut self, step: &NodeAction, given: Given) -> Result<(), Unplaced> {
        self.enter(step, given.offset)?;
        if let Some(field) = &step.field {
            self.record.store(field, given)?;
        }
        self.leave(step, given.offset)
    }

    fn unknown_attribute(&mut self, attribute: &Attribute, members: &ChildActions) {
        let Attribute {
            namespace, local, ..
        } = *attribute;
        let is_ignored = matches!((namespace, local), (ns::XSI, _) | (ns::XML, "space"))
            || members.leaves_unmapped(Kind::Attribute, namespace, local);
        if self.record.is_open() && !is_ignored {
            let wanted = members.namespace_of(Kind::Attribute, local);
            self.unmatched.attributes.explain(local, namespace, wanted);
            self.unmatched.attributes.add(local, attribute.offset);
        }
    }

    fn unmapped(&mut self, tag: &Tag, destination: Destination) -> Frame<'p> {
        if let Some(markup) = self.markup(destination) {
            tag.copy_alone(markup);
        }
        Frame::Unmapped(destination)
    }

    fn unknown_in_record(&mut self, tag: &Tag, siblings: &ChildActions) -> Frame<'p> {
        if !siblings.leaves_unmapped(Kind::Element, tag.namespace, tag.local) {
            let elements = &mut self.unmatched.elements;
            let wanted = siblings.namespace_of(Kind::Element, tag.local);
            elements.explain(tag.local, tag.namespace, wanted);
            elements.add(tag.written_name(), tag.offset);
        }
        Frame::Unmapped(Destination::Nowhere)
    }

    fn wrapper(&mut self, tag: &Tag, siblings: &ChildActions) -> Result<Frame<'p>, Unplaced> {
        self.check_wrapper(tag)?;
        // An inline schema.
        if tag.namespace == ns::XSD || ns::is_xdr(tag.namespace) {
            return Ok(Frame::Unmapped(Destination::Nowhere));
        }
        let wanted = siblings.namespace_of(Kind::Element, tag.local);
        let wanted = wanted.or(self.plan.starts.namespace_of(Kind::Element, tag.local));
        let elements = &mut self.unmatched.elements;
        elements.explain(tag.local, tag.namespace, wanted);
        Ok(Frame::Wrapper {
            name: tag.written_name().into(),
            offset: tag.offset,
            records_before: self.records,
        })
    }

    /// An updategram or DiffGram that is misspelled, or appears among records, would be mistaken
    /// for data, and the rows that it deletes would be inserted.
    fn check_wrapper(&self, tag: &Tag) -> Result<(), Unplaced> {
        let is_any = |name: &str, names: [&str; 2]| {
            let local = name.rsplit(':').next().unwrap_or(name);
            names.iter().any(|own| local.eq_ignore_ascii_case(own))
        };
        let mut wrappers = self.frames.iter().rev().filter_map(|frame| match frame {
            Frame::Wrapper { name, .. } => Some(name),
            _ => None,
        });
        let is_request = |outer: &SmolStr| is_any(outer, ["sync", "diffgram"]);
        let is_image =
            is_any(tag.local, ["before", "after"]) && wrappers.next().is_some_and(is_request);
        if !is_image && !matches!(tag.namespace, ns::UPDATEGRAM | ns::DIFFGRAM) {
            return Ok(());
        }
        let name = tag.written_name();
        let message = format!(
            "{name} belongs to an updategram or DiffGram, but the file is read as bulk-load data, so its rows would all be inserted"
        );
        let help = format!(
            "keep it in a file of its own, and check its spelling and letter case: sync is in the namespace {}, and diffgram in {}",
            ns::UPDATEGRAM,
            ns::DIFFGRAM
        );
        Err(Unplaced::new(tag.offset, |place| {
            let finding = rules::WRITE_REFUSED.finding(place, message, help);
            finding.about([name]).case("misspelt-request")
        }))
    }
}
