//! Reads data ahead on a second thread, since parsing it is about half the work of a load.

use std::ops::Range;
use std::sync::mpsc;

use super::tag::Tags;
use super::{Event, Reader, Unplaced};

/// A run of events. They lie end to end in a few buffers, which pass cheaply from one processor to
/// another.
#[derive(Default)]
pub struct Batch {
    pub events: Vec<StoredEvent>,
    pub tags: Tags,
    pub text: String,
    /// `None` while more is to come.
    ending: Option<Result<(), Unplaced>>,
}

/// An [`Event`], as positions in its [`Batch`].
pub enum StoredEvent {
    Start(usize),
    /// A start tag that is also its end tag.
    Empty(usize, u64),
    End(Range<usize>, u64),
    Text(Range<usize>),
    Blank(Range<usize>),
    Aside(Range<usize>),
}

const BATCH_EVENTS: usize = 2_048;
pub const BATCH_BYTES: usize = 256 << 10;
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
                    if let Some(listener) = self.progress {
                        let (done, total) = self.stream().progress();
                        listener((done >> 10) as usize, (total >> 10) as usize);
                    }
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
        self.tags.clear();
        self.text.clear();
        self.text.shrink_to(2 * BATCH_BYTES);
        while self.events.len() < BATCH_EVENTS && self.text.len() + self.tags.bytes() < BATCH_BYTES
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
        for stored in self.events.drain(..) {
            match stored {
                StoredEvent::Start(at) => take(Event::Start(&self.tags.get(at)))?,
                StoredEvent::Empty(at, end) => {
                    let tag = self.tags.get(at);
                    take(Event::Start(&tag))?;
                    take(Event::End(tag.written_name(), end))?;
                }
                StoredEvent::End(name, end) => take(Event::End(&self.text[name], end))?,
                StoredEvent::Text(range) => take(Event::Text(&self.text[range]))?,
                StoredEvent::Blank(range) => take(Event::Blank(&self.text[range]))?,
                StoredEvent::Aside(range) => take(Event::Aside(&self.text[range]))?,
            }
        }
        self.ending.take().unwrap_or(Ok(())).map_err(E::from)
    }
}
