//! From an accessor's events to the store's writes: batched, mapped on all cores, written in order.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use futures_util::{StreamExt, stream};
use isobroker_model::Date;
use isobroker_model::formats::{Document, Origin, Unreadable};
use isobroker_model::query::Filter;
use isobroker_model::seams::{AccessError, Counts, Event, Run, StoreError, Write};
use tokio::sync::{OwnedSemaphorePermit, Semaphore, mpsc};

use super::attempt::Attempt;
use super::damage::{Damage, DamageTracker};
use super::feed::Purpose;
use super::locks::HarvestLock;
use super::reader::Reader;

/// The weight of an event is its size in kilobytes, and at least one.
const BATCH_WEIGHT: usize = 4 * 1024;
/// The maximum weight of the events between the accessor and the store.
const QUEUE_WEIGHT: usize = 8 * BATCH_WEIGHT;

type QueuedEvents = (Vec<Event>, OwnedSemaphorePermit);

/// The input of the pipeline. The pipeline ends when this is dropped.
pub(super) struct Queue {
    sender: mpsc::UnboundedSender<QueuedEvents>,
    permits: Arc<Semaphore>,
}

impl Queue {
    /// Waits while the store is behind.
    pub(super) async fn send(&self, events: Vec<Event>) -> Result<(), AccessError> {
        if events.is_empty() {
            return Ok(());
        }
        let weight = |event: &Event| {
            1 + if let Event::Document { document, .. } = event { document.size() / 1024 } else { 0 }
        };
        let weight = events.iter().map(weight).sum::<usize>().min(QUEUE_WEIGHT);
        let permits = Arc::clone(&self.permits)
            .acquire_many_owned(weight as u32)
            .await
            .map_err(|_| AccessError::Stopped)?;
        self.sender.send((events, permits)).map_err(|_| AccessError::Stopped)
    }
}

#[derive(Default)]
pub(super) struct Stored {
    pub(super) counts: Counts,
    pub(super) made_checkpoint: bool,
    /// The deadline passed, and some records were stored without geocoding.
    pub(super) is_late: bool,
    pub(super) damage: Damage,
}

/// The queue, and the work that stores what is sent to it.
pub(super) fn new<'a>(
    reader: &'a Reader<'a>,
    run: &'a Run,
    purpose: Purpose,
) -> (Queue, impl Future<Output = Result<Stored, StoreError>> + 'a) {
    let (sender, mut receiver) = mpsc::unbounded_channel::<QueuedEvents>();
    let lock = reader.attempt.lock;
    let mapping = Arc::new(Mapping {
        source: run.source.clone(),
        prefix: reader.state.lock().prefix.clone().unwrap_or_else(|| run.source.clone()),
        filter: Arc::clone(&reader.filter),
    });
    let work = async move {
        // Whatever has queued up while the store was busy becomes one transaction.
        let batches = stream::poll_fn(move |context| {
            receiver.poll_recv(context).map(|queued| {
                let (mut events, mut permits) = queued?;
                while permits.num_permits() < BATCH_WEIGHT
                    && let Ok((more, more_permits)) = receiver.try_recv()
                {
                    events.extend(more);
                    permits.merge(more_permits);
                }
                Some((events, permits))
            })
        });
        let mut readings = Readings { run, count: &reader.readings, open: HashMap::new() };
        let mapped = batches.map(|(events, permits)| {
            let steps: Vec<_> = events.into_iter().filter_map(|event| readings.number(event, lock)).collect();
            let mapping = Arc::clone(&mapping);
            tokio::task::spawn_blocking(move || {
                (steps.into_iter().filter_map(|step| step.map(&mapping)).collect::<Vec<_>>(), permits)
            })
        });
        // All that is queued is mapped, so that the cores have work while the store waits for the disk.
        let mut mapped = std::pin::pin!(mapped.buffered(QUEUE_WEIGHT / BATCH_WEIGHT));
        let mut tracker = DamageTracker::default();
        let mut stored = Stored::default();
        while let Some(batch) = mapped.next().await {
            let (mut writes, _permits) = batch.map_err(|error| StoreError(error.into()))?;
            writes.iter_mut().for_each(|write| tracker.observe(&run.source, write));
            geocode(reader.attempt, &mut writes, &mut stored.is_late).await;
            stored.made_checkpoint |= writes.iter().any(|write| matches!(write, Write::Checkpoint(_)));
            let counts = reader.store.write(run, writes).await?;
            stored.counts += counts;
            if purpose == Purpose::FirstListing {
                lock.advance(|progress| progress.counts += counts);
            }
        }
        stored.damage = tracker.damage;
        Ok(stored)
    };
    (Queue { sender, permits: Arc::new(Semaphore::new(QUEUE_WEIGHT)) }, work)
}

/// After the deadline nothing is marked as done, so that the next run reads and geocodes it.
async fn geocode(attempt: &Attempt<'_>, writes: &mut Vec<Write>, is_late: &mut bool) {
    for write in writes.iter_mut() {
        match write {
            Write::Put { mapped, .. } if !*is_late => {
                let located =
                    tokio::time::timeout_at(attempt.deadline, attempt.context.locator.refine(mapped));
                *is_late = located.await.is_err();
            }
            Write::Finish { stamp, .. } if *is_late => *stamp = None,
            _ => {}
        }
    }
    if *is_late {
        writes.retain(|write| !matches!(write, Write::Checkpoint(_)));
    }
}

/// What the documents of one source are mapped with.
struct Mapping {
    source: String,
    prefix: String,
    filter: Arc<Filter>,
}

enum Step {
    Map { item: String, reading: u64, position: u64, document: Document, url: Option<String> },
    Ready(Write),
}

impl Step {
    /// `None` for a record that the filter leaves out.
    fn map(self, Mapping { source, prefix, filter }: &Mapping) -> Option<Write> {
        let (item, reading, position, document, url) = match self {
            Self::Ready(write) => return Some(write),
            Self::Map { item, reading, position, document, url } => (item, reading, position, document, url),
        };
        let mut origin = Origin::new(source, &item);
        origin.position = position;
        origin.prefix = prefix;
        // Even a panic while mapping one record must not end the harvest.
        let read = std::panic::catch_unwind(|| document.read(&origin));
        match read.unwrap_or_else(|_| {
            Err(Unreadable::because("reading the record failed unexpectedly; please report this"))
        }) {
            Ok(mut mapped) => {
                mapped.record.provenance.url = url;
                mapped.record.provenance.retrieved = Some(Date::from(jiff::Timestamp::now()));
                filter.matches(&mapped.record).then(|| Write::Put { item, reading, mapped: Box::new(mapped) })
            }
            Err(fault) => Some(reject(item, reading, fault)),
        }
    }
}

fn reject(item: String, reading: u64, fault: Unreadable) -> Write {
    Write::Reject { item, reading, message: fault.to_string(), identifier: fault.identifier }
}

/// Numbers the readings of items, and the documents within each.
struct Readings<'a> {
    run: &'a Run,
    count: &'a AtomicU32,
    /// The reading of each unfinished item, and how many parts it has had.
    open: HashMap<String, (u64, u64)>,
}

impl Readings<'_> {
    fn next_part(&mut self, item: &str) -> (u64, u64) {
        let (reading, parts) = self
            .open
            .entry(item.to_owned())
            .or_insert_with(|| (self.run.reading(self.count.fetch_add(1, Ordering::Relaxed) + 1), 0));
        *parts += 1;
        (*reading, *parts - 1)
    }

    fn number(&mut self, event: Event, lock: &HarvestLock) -> Option<Step> {
        Some(Step::Ready(match event {
            Event::Document { item, document, url } => {
                let (reading, position) = self.next_part(&item);
                return Some(Step::Map { item, reading, position, document, url });
            }
            Event::Unreadable { item, fault } => {
                let (reading, _) = self.next_part(&item);
                reject(item, reading, fault)
            }
            Event::Finished { item, stamp } => {
                let (reading, _) = self.next_part(&item);
                self.open.remove(&item);
                Write::Finish { item, reading, whole: true, stamp }
            }
            Event::Unchanged { item } => Write::Listed { item },
            Event::Deleted { item } => Write::Withdraw { item },
            Event::Checkpoint(checkpoint) => Write::Checkpoint(Some(checkpoint)),
            Event::Expected(expected) => {
                lock.advance(|progress| progress.expected = Some(expected));
                return None;
            }
            _ => return None,
        }))
    }
}
