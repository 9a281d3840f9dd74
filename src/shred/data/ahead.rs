//! Reads data ahead on a second thread, since parsing it is about half the work of a load.

use std::ops::Range;
use std::sync::mpsc;

use super::tag::{Binding, StoredAttribute, StoredTag};
use super::{Event, Reader, Unplaced};

/// A run of events. They lie end to end in a few buffers, so that reading one allocates nothing and
/// they pass cheaply from one processor to another.
#[derive(Default)]
pub struct Batch {
    pub events: Vec<StoredEvent>,
    pub text: String,
    pub tags: Vec<StoredTag>,
    pub attributes: Vec<StoredAttribute>,
    /// The namespace declarations in scope, outermost first. They are repeated when they change.
    pub bindings: Vec<Binding>,
    /// `None` while more is to come.
    ending: Option<Result<(), Unplaced>>,
}

/// An [`Event`], as positions in its [`Batch`].
pub enum StoredEvent {
    Start(usize),
    End(Range<usize>, u64),
    Text(Range<usize>),
    Blank(Range<usize>),
    Aside(Range<usize>),
}

const BATCH_EVENTS: usize = 4_096;
const BATCH_BYTES: usize = 256 << 10;
/// Batches that may wait to be taken.
const QUEUED: usize = 2;

impl Reader<'_> {
    /// Gives every event to `take`, until the data ends or either fails.
    pub fn each_event<E: From<Unplaced>>(
        &mut self,
        mut take: impl FnMut(Event) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut batch = Batch::default();
        batch.fill(self);
        if batch.ending.is_some() {
            return batch.replay(&mut take);
        }
        std::thread::scope(|scope| {
            let (send_full, full) = mpsc::sync_channel(QUEUED);
            let (send_spare, spare) = mpsc::channel::<Batch>();
            scope.spawn(move || {
                loop {
                    let mut batch = spare.try_recv().unwrap_or_default();
                    batch.fill(self);
                    self.report_progress();
                    let is_last = batch.ending.is_some();
                    // Sending fails once the taker has given up.
                    if send_full.send(batch).is_err() || is_last {
                        return;
                    }
                }
            });
            for mut batch in [batch].into_iter().chain(full) {
                batch.replay(&mut take)?;
                _ = send_spare.send(batch);
            }
            Ok(())
        })
    }
}

impl Batch {
    fn fill(&mut self, reader: &mut Reader) {
        self.events.clear();
        self.text.clear();
        self.text.shrink_to(2 * BATCH_BYTES);
        self.tags.clear();
        self.attributes.clear();
        self.bindings.clear();
        while self.events.len() < BATCH_EVENTS
            && self.text.len() + size_of_val(&self.bindings[..]) < BATCH_BYTES
        {
            let has_more = reader.read(self);
            if !matches!(has_more, Ok(true)) {
                self.ending = Some(has_more.map(drop));
                return;
            }
        }
    }

    fn replay<E: From<Unplaced>>(
        &mut self,
        take: &mut impl FnMut(Event) -> Result<(), E>,
    ) -> Result<(), E> {
        let text = |range: &Range<usize>| &self.text[range.clone()];
        for stored in &self.events {
            match stored {
                StoredEvent::Start(at) => take(Event::Start(&self.tag(*at)))?,
                StoredEvent::End(name, end) => take(Event::End(text(name), *end))?,
                StoredEvent::Text(range) => take(Event::Text(text(range)))?,
                StoredEvent::Blank(range) => take(Event::Blank(text(range)))?,
                StoredEvent::Aside(range) => take(Event::Aside(text(range)))?,
            }
        }
        self.ending.take().unwrap_or(Ok(())).map_err(E::from)
    }
}
