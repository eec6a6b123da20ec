//! From an accessor's events to the store's writes: batched, mapped on all cores, written in order.

use std::collections::HashMap;
use std::sync::Arc;

use async_trait::async_trait;
use futures_util::{StreamExt, stream};
use isobroker_model::Date;
use isobroker_model::formats::{Document, Origin, Unreadable};
use isobroker_model::query::Filter;
use isobroker_model::seams::{AccessError, Event, Harvest, Mode, Run, Store, StoreError, Write};
use tokio::sync::{OwnedSemaphorePermit, Semaphore, mpsc};

use super::turns::Turn;

/// Events count for their size in kilobytes, and at least one.
const BATCH_WEIGHT: usize = 4 * 1024;
/// What may be between the accessor and the store at one time.
const QUEUE_WEIGHT: usize = 8 * BATCH_WEIGHT;

type Parcel = (Vec<Event>, OwnedSemaphorePermit);

/// The accessor's end. The pipeline ends when it is dropped.
pub(super) struct Feed<'a> {
    store: &'a dyn Store,
    run: &'a Run,
    sender: mpsc::UnboundedSender<Parcel>,
    room: Arc<Semaphore>,
}

#[async_trait]
impl Harvest for Feed<'_> {
    fn mode(&self) -> &Mode {
        &self.run.mode
    }

    async fn stamps(&self, items: &[String]) -> Result<Vec<Option<String>>, AccessError> {
        if self.run.mode.full {
            return Ok(vec![None; items.len()]);
        }
        self.store.stamps(self.run, items).await.map_err(|error| AccessError::at(&self.run.source, error))
    }

    async fn last_stamps(&self, items: &[String]) -> Result<Vec<Option<String>>, AccessError> {
        self.store
            .last_stamps(self.run, items)
            .await
            .map_err(|error| AccessError::at(&self.run.source, error))
    }

    async fn send(&self, events: Vec<Event>) -> Result<(), AccessError> {
        if events.is_empty() {
            return Ok(());
        }
        let weight = |event: &Event| {
            1 + if let Event::Document { document, .. } = event { document.size() / 1024 } else { 0 }
        };
        let weight = events.iter().map(weight).sum::<usize>().min(QUEUE_WEIGHT);
        let room = Arc::clone(&self.room)
            .acquire_many_owned(weight as u32)
            .await
            .map_err(|_| AccessError::Stopped)?;
        self.sender.send((events, room)).map_err(|_| AccessError::Stopped)
    }
}

pub(super) struct Stored {
    pub(super) made_checkpoint: bool,
}

/// The feed, and the work that stores what is sent to it.
pub(super) fn new<'a>(
    store: &'a dyn Store,
    run: &'a Run,
    locator: &'a super::Locator,
    filter: Filter,
    turn: &'a Turn,
) -> (Feed<'a>, impl Future<Output = Result<Stored, StoreError>> + 'a) {
    let (sender, mut receiver) = mpsc::unbounded_channel::<Parcel>();
    let filter = Arc::new(filter);
    let work = async move {
        // Whatever has queued up while the store was busy becomes one transaction.
        let batches = stream::poll_fn(move |context| {
            receiver.poll_recv(context).map(|parcel| {
                let (mut events, mut room) = parcel?;
                while let Some((more, more_room)) =
                    (room.num_permits() < BATCH_WEIGHT).then(|| receiver.try_recv().ok()).flatten()
                {
                    events.extend(more);
                    room.merge(more_room);
                }
                Some((events, room))
            })
        });
        let mut readings = Readings { run, count: 0, open: HashMap::new() };
        let mapped = batches.map(|(events, room)| {
            let steps: Vec<_> = events.into_iter().filter_map(|event| readings.number(event, turn)).collect();
            let (source, filter) = (run.source.clone(), Arc::clone(&filter));
            tokio::task::spawn_blocking(move || {
                (steps.into_iter().filter_map(|step| step.map(&source, &filter)).collect::<Vec<_>>(), room)
            })
        });
        // All that is queued is mapped, so that the cores have work while the store waits for the disk.
        let mut mapped = std::pin::pin!(mapped.buffered(QUEUE_WEIGHT / BATCH_WEIGHT));
        let mut judge = Judge::default();
        let mut stored = Stored { made_checkpoint: false };
        while let Some(batch) = mapped.next().await {
            let (mut writes, _room) = batch.map_err(|error| StoreError(error.into()))?;
            writes.iter_mut().for_each(|write| judge.see(&run.source, write));
            for write in &mut writes {
                if let Write::Put { mapped, .. } = write {
                    locator.refine(mapped).await;
                }
            }
            stored.made_checkpoint |= writes.iter().any(|write| matches!(write, Write::Checkpoint(_)));
            let counts = store.write(run, writes).await?;
            turn.advance(|progress| progress.counts += counts);
        }
        Ok(stored)
    };
    (Feed { store, run, sender, room: Arc::new(Semaphore::new(QUEUE_WEIGHT)) }, work)
}

enum Step {
    Map { item: String, reading: u64, position: u64, document: Document, url: Option<String> },
    Ready(Write),
}

impl Step {
    /// `None` for a record that the filter leaves out.
    fn map(self, source: &str, filter: &Filter) -> Option<Write> {
        let (item, reading, position, document, url) = match self {
            Self::Ready(write) => return Some(write),
            Self::Map { item, reading, position, document, url } => (item, reading, position, document, url),
        };
        let mut origin = Origin::new(source, &item);
        origin.position = position;
        // Even a fault of ours in one record must not end the harvest.
        let read = std::panic::catch_unwind(|| document.read(&origin));
        match read.unwrap_or_else(|_| {
            Err(Unreadable::because("reading it failed unexpectedly; please report this"))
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
    count: u32,
    /// The reading of each unfinished item, and how many parts it has had.
    open: HashMap<String, (u64, u64)>,
}

impl Readings<'_> {
    fn next_part(&mut self, item: &str) -> (u64, u64) {
        let (reading, parts) = self.open.entry(item.to_owned()).or_insert_with(|| {
            self.count += 1;
            (self.run.reading(self.count), 0)
        });
        *parts += 1;
        (*reading, *parts - 1)
    }

    fn number(&mut self, event: Event, turn: &Turn) -> Option<Step> {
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
                turn.advance(|progress| progress.expected = Some(expected));
                return None;
            }
            _ => return None,
        }))
    }
}

/// Tells, when a reading ends, whether it shows all that its item holds.
#[derive(Default)]
struct Judge(HashMap<u64, Tally>);

#[derive(Default)]
struct Tally {
    any_read: bool,
    any_rejected: bool,
    /// Something was rejected that could be any of the item's records.
    any_unidentified: bool,
}

impl Judge {
    fn see(&mut self, source: &str, write: &mut Write) {
        match write {
            Write::Put { reading, .. } => self.0.entry(*reading).or_default().any_read = true,
            Write::Reject { item, reading, identifier, message } => {
                tracing::warn!(target: "isobroker::rejected", source, item, "{message}");
                let tally = self.0.entry(*reading).or_default();
                tally.any_rejected = true;
                tally.any_unidentified |= identifier.is_none();
            }
            Write::Finish { reading, whole, stamp, .. } => {
                let tally = self.0.remove(reading).unwrap_or_default();
                *whole = !tally.any_rejected || (tally.any_read && !tally.any_unidentified);
                // Without a stamp it is read, and its fault reported, again next time.
                stamp.take_if(|_| tally.any_rejected);
            }
            _ => {}
        }
    }
}
