//! The attributes of a start tag in a bulk load, with the defaults of those that it lacks.

use super::record::RowId;
use super::settings::Giver;
use super::{Frame, Load};
use crate::input::xml::ns;
use crate::shred::data::{Attribute, Tag, Unplaced, is_same_name};
use crate::shred::overflow::Overflow;
use crate::shred::plan::NodeAction;
use crate::view::Kind;

impl<'p> Load<'p> {
    /// Attributes of the element's own row come first, so that those of other tables can take their
    /// keys.
    pub(super) fn attributes(
        &mut self,
        tag: &Tag,
        owner: &NodeAction,
        frame: &mut Frame<'p>,
    ) -> Result<(), Unplaced> {
        let members = frame.members;
        let mut in_other_tables = Vec::new();
        let mut unconsumed = None;
        for attribute in tag.attributes() {
            let namespace = attribute.namespace();
            let local = attribute.local();
            let value = attribute.value();
            let offset = attribute.offset();
            if is_same_name(namespace, ns::XSI)
                && local == "nil"
                && matches!(value.trim_ascii(), "true" | "1")
            {
                frame.giver = Giver::NilElement;
            }
            match members.find(Kind::Attribute, namespace, local) {
                Some(step) if step.opens.is_some() => in_other_tables.push((step, value, offset)),
                Some(step) => self.attribute(step, frame.row, value, Giver::Attribute, offset)?,
                None => match self.overflows.last_mut() {
                    Some(own) if owner.overflow.is_some() => own.add_attribute(attribute.written()),
                    Some(_) => unconsumed
                        .get_or_insert_with(|| Overflow::new(tag.open_alone()))
                        .add_attribute(attribute.written()),
                    None if frame.row.is_none() || namespace == ns::XSI => {}
                    None if namespace == ns::XML && local == "space" => {}
                    None if members.leaves_unmapped(Kind::Attribute, namespace, local) => {}
                    None => {
                        let wanted = members.namespace_of(Kind::Attribute, local);
                        self.unmatched.attributes.explain(local, namespace, wanted);
                        self.unmatched.attributes.add(local, offset);
                    }
                },
            }
        }
        if let (Some(outer), Some(unconsumed)) = (self.overflows.last_mut(), unconsumed) {
            outer.add_inner(unconsumed);
        }
        for &at in &members.defaults {
            let step = &members.steps[at];
            let name = &step.node.name;
            let is_it = |given: Attribute| {
                is_same_name(&name.local, given.local())
                    && is_same_name(&name.namespace, given.namespace())
            };
            let default = step.default.as_deref().unwrap_or_default();
            if tag.attributes().any(is_it) {
                continue;
            }
            match step.opens {
                Some(_) => in_other_tables.push((step, default, tag.offset)),
                None => self.attribute(step, frame.row, default, Giver::Default, tag.offset)?,
            }
        }
        for (step, value, offset) in in_other_tables {
            self.attribute(step, frame.row, value, Giver::Attribute, offset)?;
        }
        Ok(())
    }

    fn attribute(
        &mut self,
        step: &NodeAction,
        outer: Option<RowId>,
        value: &str,
        giver: Giver,
        offset: u64,
    ) -> Result<(), Unplaced> {
        if step.is_reference {
            return Ok(());
        }
        let Some(row) = self.enter(step, outer, offset)? else {
            return Ok(());
        };
        self.record.store(row, step, value, giver, offset)?;
        if step.opens.is_some() {
            self.close(step, outer, offset)?;
        }
        Ok(())
    }
}
