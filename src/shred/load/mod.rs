//! XML Bulk Load: turns the events of a stream into rows, one outermost record at a time.

mod attributes;
mod record;
mod settings;
mod unmapped;
mod unmatched;

pub use record::Record;
use record::RowId;
use settings::Giver;
pub use settings::LoadSettings;
use smol_str::SmolStr;
use unmapped::{Destination, Passing, copy};
use unmatched::Unmatched;

use super::conversion::{WriteConversion, Writer};
use super::data::{Data, Event, Tag, Unplaced};
use super::field::second_value;
use super::overflow::Overflow;
use super::plan::{ChildActions, NodeAction, Plan};
use super::row::{Origin, Sent};
use crate::diagnostics::Finding;
use crate::input::limits;

/// A record that is longer than this in the data is given in parts.
const PART_BYTES: u64 = 256 << 10;

pub struct Load<'p> {
    plan: &'p Plan<'p>,
    /// The open elements that are not being skipped.
    frames: Vec<Frame<'p>>,
    /// The names of those among them that the schema does not know.
    wrappers: Vec<SmolStr>,
    /// Those of the open elements that have an overflow column. The innermost takes what is
    /// unconsumed.
    overflows: Vec<Overflow>,
    passing: Option<Passing>,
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

struct Frame<'p> {
    /// `None` for an unknown element outside every record, which may wrap known ones.
    step: Option<&'p NodeAction<'p>>,
    members: &'p ChildActions<'p>,
    /// The row that its columns go to.
    row: Option<RowId>,
    offset: u64,
    text_start: usize,
    records_before: u64,
    giver: Giver,
}

impl Frame<'_> {
    fn conversion(&self) -> Option<WriteConversion> {
        Some(self.step?.field.as_ref()?.conversion(Writer::BulkLoad))
    }
}

impl<'p> Load<'p> {
    pub fn new(plan: &'p Plan<'p>, settings: LoadSettings) -> Self {
        Self {
            plan,
            frames: Vec::new(),
            wrappers: Vec::new(),
            overflows: Vec::new(),
            passing: None,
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
    pub fn take(&mut self, event: Event) -> Result<bool, Unplaced> {
        if self.has_rows {
            self.has_rows = false;
            self.record.forget_closed_rows();
        }
        // The data alone decides where a part ends, so two schemas give the same parts.
        if let Event::Start(tag) = event
            && tag.offset > self.part_end
            && self.record.is_open()
        {
            self.part_end = tag.offset + PART_BYTES;
            self.record.is_split = true;
            self.has_rows = true;
        }
        match (self.passing, event) {
            (Some(passing), _) => self.pass(passing, event),
            (None, Event::Start(tag)) => self.start(tag)?,
            (None, Event::End(..)) => self.end()?,
            (None, _) => self.content(event),
        }
        let overflow = self
            .overflows
            .last()
            .map_or(0, |overflow| overflow.content.len());
        if (self.record.bytes() + self.text.len() + overflow) as u64 > limits::RECORD_BYTES {
            let cause = format!(
                "a value in this record is larger than the limit of {} MiB",
                limits::RECORD_BYTES >> 20
            );
            let help = "check that the schema maps the elements in it, or they all go to its overflow column";
            return Err(Unplaced::past_limit(self.record_offset, cause, help));
        }
        Ok(self.has_rows)
    }

    fn start(&mut self, tag: &Tag) -> Result<(), Unplaced> {
        let parent = self.frames.last();
        if parent.and_then(Frame::conversion) == Some(WriteConversion::Xml) {
            self.pass_over(tag, Destination::XmlColumn);
            return Ok(());
        }
        let siblings = parent.map_or(&self.plan.no_members, |parent| parent.members);
        let outer_row = parent.and_then(|parent| parent.row);
        let in_record = outer_row.is_some();
        let step = self
            .plan
            .element(siblings, in_record, tag.namespace(), tag.local());
        let mut frame = Frame {
            step,
            members: &self.plan.no_members,
            row: outer_row,
            offset: tag.offset,
            text_start: self.text.len(),
            records_before: self.records,
            giver: Giver::Element,
        };
        let Some(step) = step else {
            if !in_record {
                self.check_wrapper(tag)?;
            }
            self.unknown(tag, siblings, frame);
            return Ok(());
        };
        if step.is_reference {
            self.pass_over(tag, Destination::Nowhere);
            return Ok(());
        }
        frame.members = self.plan.members(step);
        frame.row = self.enter(step, outer_row, tag.offset)?;
        if step.overflow.is_some() {
            self.overflows.push(Overflow::new(tag.open_alone()));
        }
        self.attributes(tag, step, &mut frame)?;
        self.frames.push(frame);
        Ok(())
    }

    /// Completes the row that a step opened.
    fn close(
        &mut self,
        step: &NodeAction,
        outer: Option<RowId>,
        offset: u64,
    ) -> Result<(), Unplaced> {
        self.has_rows |= outer.is_none();
        self.record
            .close(step, outer.is_none(), &mut self.unmatched, offset)
    }

    /// Opens the step's record, if it has one. Returns the row that its columns go to.
    fn enter(
        &mut self,
        step: &NodeAction,
        outer: Option<RowId>,
        offset: u64,
    ) -> Result<Option<RowId>, Unplaced> {
        if let Some(fault) = step.fault {
            return Err(Unplaced::new(offset, |place| step.refusal(fault, place)));
        }
        let mut row = outer;
        if let Some(table) = step.opens {
            if outer.is_none() {
                self.records += 1;
                self.record_offset = offset;
                self.part_end = offset + PART_BYTES;
            }
            row = Some(self.record.open(step, table));
        }
        if let (Some(row), Some((column, value))) = (row, step.limit) {
            self.record.values(row).set(column, value, Origin::Limit);
        }
        Ok(row)
    }

    fn content(&mut self, event: Event) {
        let Some(frame) = self.frames.last() else {
            return;
        };
        match (event, frame.conversion()) {
            (_, Some(WriteConversion::Xml)) => copy(event, &mut self.text),
            (Event::Text(text), Some(_)) => self.text.push_str(text),
            // White space that `xml:space` keeps is not loose text.
            (Event::Text(text), None) if text.trim_ascii().is_empty() => {}
            (Event::Text(_), None) => match (self.overflows.last_mut(), frame.step) {
                (Some(overflow), _) => copy(event, &mut overflow.content),
                (None, Some(step)) => self
                    .unmatched
                    .texts
                    .add(&step.node.name.local, frame.offset),
                (None, None) => {}
            },
            _ => {}
        }
    }

    fn end(&mut self) -> Result<(), Unplaced> {
        let Some(frame) = self.frames.pop() else {
            return Ok(());
        };
        let Some(step) = frame.step else {
            let name = self.wrappers.pop().unwrap_or_default();
            if self.records == frame.records_before {
                self.unmatched.elements.add(&name, frame.offset);
            }
            return Ok(());
        };
        let Some(row) = frame.row else { return Ok(()) };
        let text = &self.text[frame.text_start..];
        self.record
            .store(row, step, text, frame.giver, frame.offset)?;
        self.text.truncate(frame.text_start);
        if let Some(column) = step.overflow {
            let markup = self.overflows.pop().and_then(Overflow::finish);
            let values = self.record.values(row);
            match markup {
                Some(_) if values.origin(column) == Some(Origin::Data) => {
                    let refusal = |place| second_value(step.node, place);
                    return Err(Unplaced::new(frame.offset, refusal));
                }
                Some(markup) => values.set(column, Sent::Text(&markup), Origin::Data),
                None => values.set(column, Sent::Null, Origin::Limit),
            }
        }
        if step.opens.is_some() {
            let outer = self.frames.last().and_then(|parent| parent.row);
            self.close(step, outer, frame.offset)?;
        }
        Ok(())
    }

    /// The warnings about the data that has been taken.
    pub fn warnings(&self, data: Data) -> Vec<Finding> {
        let unmatched = &self.unmatched;
        match self.records {
            0 => vec![unmatched.nothing_loaded(data, &self.plan.starts)],
            _ => unmatched.findings(data),
        }
    }
}
