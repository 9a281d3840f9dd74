//! XML Bulk Load: turns the events of a stream into rows, one outermost record at a time.

mod record;
mod settings;
mod start_tag;
mod unmatched;

use std::fmt::Write;

pub use record::Record;
pub use settings::LoadSettings;
use settings::{Given, Giver};
use smol_str::SmolStr;
use unmatched::Unmatched;

use super::data::{Data, Event, Unplaced};
use super::field::second_value;
use super::overflow::Overflow;
use super::plan::{NodeAction, Plan};
use super::row::{Origin, Sent};
use crate::diagnostics::Finding;
use crate::input::limits;
use crate::input::xml::Escape;

/// A record that is longer than this in the data is given in parts.
const PART_BYTES: u64 = 256 << 10;

pub struct Load<'p> {
    plan: &'p Plan<'p>,
    /// The open elements, outermost first.
    frames: Vec<Frame<'p>>,
    /// Those of the open elements that have an overflow column. The innermost takes what is
    /// unconsumed.
    overflows: Vec<Overflow>,
    /// The text so far of the open elements that map a column, outermost first.
    text: String,
    /// Whether the last event completed the record, or a part of it.
    has_rows: bool,
    /// Where in the data the next part ends.
    part_end: u64,
    /// The outermost record that is open, or that the last event completed.
    pub record: Record<'p>,
    /// Where that record starts.
    pub record_offset: u64,
    /// How many outermost records have been opened.
    pub records: u64,
    unmatched: Unmatched,
}

enum Frame<'p> {
    Mapped(Element<'p>),
    /// An unknown element outside every record, which may wrap known ones.
    Wrapper {
        name: SmolStr,
        offset: u64,
        records_before: u64,
    },
    /// Any other unknown element, or one inside it.
    Unmapped(Destination),
}

#[derive(Clone, Copy)]
struct Element<'p> {
    step: &'p NodeAction<'p>,
    offset: u64,
    text_start: usize,
    giver: Giver,
}

/// Where the markup of an element that maps nothing is copied to.
#[derive(Clone, Copy)]
enum Destination {
    Nowhere,
    Overflow,
    XmlColumn,
}

impl<'p> Load<'p> {
    pub fn new(plan: &'p Plan<'p>, settings: LoadSettings) -> Self {
        Self {
            plan,
            frames: Vec::new(),
            overflows: Vec::new(),
            text: String::new(),
            has_rows: false,
            part_end: u64::MAX,
            record: Record::new(&plan.tables, settings),
            record_offset: 0,
            records: 0,
            unmatched: Unmatched::default(),
        }
    }

    /// Returns whether [`Self::record`] has rows to take: the event completes it, or a part of it.
    #[inline]
    pub fn take(&mut self, event: Event) -> Result<bool, Unplaced> {
        if std::mem::take(&mut self.has_rows) {
            self.record.forget_closed_rows();
        }
        match event {
            Event::Start(tag) => {
                // The data alone decides where a part ends, so two schemas give the same parts.
                if tag.offset > self.part_end && self.record.is_open() {
                    self.part_end = tag.offset + PART_BYTES;
                    self.record.is_split = true;
                    self.has_rows = true;
                }
                self.start(tag)?;
            }
            Event::End(..) => self.end(event)?,
            _ => self.content(event),
        }
        let overflow = self.overflows.last().map_or(0, |it| it.content.len());
        if (self.record.bytes + self.text.len() + overflow) as u64 > limits::RECORD_BYTES {
            return Err(too_large(self.record_offset));
        }
        Ok(self.has_rows)
    }

    /// Opens the step's record, if it has one.
    #[inline]
    fn enter(&mut self, step: &NodeAction, offset: u64) -> Result<(), Unplaced> {
        if let Some(fault) = step.fault {
            return Err(Unplaced::new(offset, |place| step.refusal(fault, place)));
        }
        if let Some(table) = step.opens {
            if !self.record.is_open() {
                self.records += 1;
                self.record_offset = offset;
                self.part_end = offset + PART_BYTES;
            }
            self.record.open(step, table);
        }
        if let Some((column, value)) = step.limit
            && let Some(row) = self.record.values()
        {
            row.set(column, value, Origin::Limit);
        }
        Ok(())
    }

    /// Completes what [`Self::enter`] opened.
    #[inline]
    fn leave(&mut self, step: &NodeAction, offset: u64) -> Result<(), Unplaced> {
        if step.opens.is_some() {
            self.record.close(step, offset)?;
            self.has_rows |= !self.record.is_open();
        }
        Ok(())
    }

    fn content(&mut self, event: Event) {
        match (self.frames.last(), event) {
            (Some(&Frame::Unmapped(destination)), _) => self.copy(event, destination),
            (Some(Frame::Mapped(element)), _) if element.step.takes_markup() => {
                self.copy(event, Destination::XmlColumn);
            }
            (Some(&Frame::Mapped(Element { step, offset, .. })), Event::Text(text)) => {
                // White space that `xml:space` keeps is not loose text.
                let is_loose = !text.trim_ascii().is_empty();
                if step.field.is_some() {
                    self.text.push_str(text);
                } else if is_loose && self.overflows.is_empty() {
                    self.unmatched.texts.add(&step.node.name.local, offset);
                } else if is_loose {
                    self.copy(event, Destination::Overflow);
                }
            }
            _ => {}
        }
    }

    fn end(&mut self, event: Event) -> Result<(), Unplaced> {
        match self.frames.pop() {
            Some(Frame::Mapped(element)) => return self.end_mapped(element),
            Some(Frame::Unmapped(destination)) => self.copy(event, destination),
            Some(Frame::Wrapper {
                name,
                offset,
                records_before,
            }) if records_before == self.records => self.unmatched.elements.add(&name, offset),
            _ => {}
        }
        Ok(())
    }

    fn end_mapped(&mut self, element: Element) -> Result<(), Unplaced> {
        let Element { step, offset, .. } = element;
        if let Some(field) = &step.field {
            let given = Given {
                text: &self.text[element.text_start..],
                giver: element.giver,
                offset,
            };
            self.record.store(field, given)?;
            self.text.truncate(element.text_start);
        }
        if let Some(column) = step.overflow
            && let Some(row) = self.record.values()
        {
            match self.overflows.pop().and_then(Overflow::finish) {
                Some(_) if row.origin(column) == Some(Origin::Data) => {
                    let refusal = |place| second_value(step.node, place);
                    return Err(Unplaced::new(offset, refusal));
                }
                Some(markup) => row.set(column, Sent::Text(&markup), Origin::Data),
                None => row.set(column, Sent::Null, Origin::Limit),
            }
        }
        self.leave(step, offset)
    }

    fn markup(&mut self, destination: Destination) -> Option<&mut String> {
        match destination {
            Destination::Nowhere => None,
            Destination::Overflow => Some(&mut self.overflows.last_mut()?.content),
            Destination::XmlColumn => Some(&mut self.text),
        }
    }

    fn copy(&mut self, event: Event, destination: Destination) {
        let Some(markup) = self.markup(destination) else {
            return;
        };
        match event {
            Event::Start(tag) => tag.copy(markup),
            Event::End(name, _) => _ = write!(markup, "</{name}>"),
            Event::Text(text) | Event::Blank(text) => markup.push_str(&Escape::Text.apply(text)),
            Event::Aside(written) => markup.push_str(written),
        }
    }

    /// The warnings about the data that has been taken.
    pub fn warnings(&self, data: Data) -> Vec<Finding> {
        if self.records == 0 {
            return vec![self.unmatched.nothing_loaded(data, &self.plan.starts)];
        }
        let findings = [
            self.unmatched.findings(data),
            self.record.remarks.findings(data),
        ];
        findings.into_iter().flatten().flatten().collect()
    }
}

#[cold]
fn too_large(offset: u64) -> Unplaced {
    let limit = limits::RECORD_BYTES >> 20;
    let cause = format!("a value in this record is larger than the limit of {limit} MiB");
    let help =
        "check that the schema maps the elements in it, or they all go to its overflow column";
    Unplaced::past_limit(offset, cause, help)
}
