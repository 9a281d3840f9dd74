//! Reads data ahead on a second thread, since parsing it is about half the work of a load.

use std::ops::Range;
use std::sync::mpsc;

use super::tag::{PackedTag, PackedTags};
use super::{Event, Reader, Tag, Unplaced};

/// A run of events. They lie end to end in a few buffers, which pass cheaply from one processor to
/// another.
#[derive(Default)]
struct Batch {
    events: Vec<PackedEvent>,
    tags: PackedTags,
    text: String,
    /// `None` while more is to come.
    ending: Option<Result<(), Unplaced>>,
}

enum PackedEvent {
    Start(PackedTag),
    End(Range<usize>),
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
    /// `progress` is told the bytes of the file that have been read, and those that it has.
    pub fn each_event<E: From<Unplaced>>(
        &mut self,
        progress: impl Fn(u64, u64) + Sync,
        mut take: impl FnMut(Event) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut tag = Tag::default();
        let mut batch = Batch::default();
        batch.fill(self);
        if batch.ending.is_some() {
            return batch.replay(&mut tag, &mut take);
        }
        std::thread::scope(|scope| {
            let (send_full, full) = mpsc::sync_channel(QUEUED);
            let (send_spare, spare) = mpsc::channel::<Batch>();
            let progress = &progress;
            scope.spawn(move || {
                loop {
                    let mut batch = spare.try_recv().unwrap_or_default();
                    batch.fill(self);
                    let (done, total) = self.stream().progress();
                    progress(done, total);
                    let is_last = batch.ending.is_some();
                    // Sending fails once the taker has given up.
                    if send_full.send(batch).is_err() || is_last {
                        return;
                    }
                }
            });
            for mut batch in [batch].into_iter().chain(full) {
                batch.replay(&mut tag, &mut take)?;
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
            let event = match reader.read() {
                Ok(Some(event)) => event,
                other => {
                    self.ending = Some(other.map(drop));
                    return;
                }
            };
            let packed = match event {
                Event::Start(tag) => PackedEvent::Start(self.tags.pack(tag)),
                Event::End(name) => PackedEvent::End(self.keep(name)),
                Event::Text(text) => PackedEvent::Text(self.keep(text)),
                Event::Blank(text) => PackedEvent::Blank(self.keep(text)),
                Event::Aside(written) => PackedEvent::Aside(self.keep(written)),
            };
            self.events.push(packed);
        }
    }

    fn keep(&mut self, text: &str) -> Range<usize> {
        let start = self.text.len();
        self.text.push_str(text);
        start..self.text.len()
    }

    fn replay<E: From<Unplaced>>(
        &mut self,
        tag: &mut Tag,
        take: &mut impl FnMut(Event) -> Result<(), E>,
    ) -> Result<(), E> {
        for packed in self.events.drain(..) {
            take(match packed {
                PackedEvent::Start(packed) => {
                    self.tags.unpack(packed, tag);
                    Event::Start(tag)
                }
                PackedEvent::End(range) => Event::End(&self.text[range]),
                PackedEvent::Text(range) => Event::Text(&self.text[range]),
                PackedEvent::Blank(range) => Event::Blank(&self.text[range]),
                PackedEvent::Aside(range) => Event::Aside(&self.text[range]),
            })?;
        }
        self.ending.take().unwrap_or(Ok(())).map_err(E::from)
    }
}
