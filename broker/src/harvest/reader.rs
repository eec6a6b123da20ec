//! Reads one source during one run: its listings, and its answers about single items.

use std::collections::HashSet;
use std::sync::Arc;
use std::sync::atomic::AtomicU32;

use isobroker_model::query::Filter;
use isobroker_model::seams::{AccessError, Accessor, Counts, HeldItem, Listing, Run, StoreError};
use parking_lot::Mutex;

use super::attempt::Attempt;
use super::damage::Damage;
use super::feed::{Feed, Purpose};
use super::pipeline;
use crate::storage::{HarvestState, HarvestStore};

/// How many listed items are kept as controls for lookups.
const SAMPLE_SIZE: usize = 16;
const MAX_NOTICES: usize = 20;

pub(super) struct Reader<'a> {
    pub(super) store: &'a dyn HarvestStore,
    pub(super) attempt: &'a Attempt<'a>,
    pub(super) accessor: Box<dyn Accessor>,
    pub(super) filter: Arc<Filter>,
    pub(super) state: &'a Mutex<HarvestState>,
    /// How many readings of items this run has begun.
    pub(super) readings: AtomicU32,
    sample: Mutex<Sample>,
    /// The damaged items of the latest listing.
    pub(super) damage: Mutex<Damage>,
}

/// A random sample of the items of a listing.
#[derive(Default)]
struct Sample {
    items: Vec<String>,
    seen: usize,
}

/// What one pass through the pipeline gave.
pub(super) struct Pass<T> {
    pub(super) result: Result<T, AccessError>,
    pub(super) counts: Counts,
    pub(super) made_checkpoint: bool,
}

impl<'a> Reader<'a> {
    pub(super) fn new(
        store: &'a dyn HarvestStore,
        attempt: &'a Attempt<'a>,
        accessor: Box<dyn Accessor>,
        filter: Filter,
        state: &'a Mutex<HarvestState>,
    ) -> Self {
        let filter = Arc::new(filter);
        Self {
            store,
            attempt,
            accessor,
            filter,
            state,
            readings: AtomicU32::new(0),
            sample: Mutex::default(),
            damage: Mutex::default(),
        }
    }

    /// Lists the source. `read_again` names the items whose stamps are hidden from the accessor.
    pub(super) async fn list(
        &self,
        run: &Run,
        purpose: Purpose,
        read_again: HashSet<String>,
    ) -> Result<Pass<Listing>, StoreError> {
        *self.sample.lock() = Sample::default();
        self.pass(run, purpose, read_again, |feed| async move { self.accessor.harvest(&feed).await }).await
    }

    /// Stores all that `work` sends to the feed.
    pub(super) async fn pass<'s, T, F: Future<Output = Result<T, AccessError>>>(
        &'s self,
        run: &'s Run,
        purpose: Purpose,
        read_again: HashSet<String>,
        work: impl FnOnce(Feed<'s>) -> F,
    ) -> Result<Pass<T>, StoreError> {
        let (queue, stored) = pipeline::new(self, run, purpose);
        let work = self.attempt.unless_stopped(work(Feed::new(self, run, purpose, read_again, queue)));
        let (result, stored) = tokio::join!(work, stored);
        let stored = stored?;
        if purpose != Purpose::Lookups {
            *self.damage.lock() = stored.damage;
        }
        let result = result
            .and_then(|value| if stored.is_late { Err(self.attempt.deadline_error()) } else { Ok(value) });
        Ok(Pass { result, counts: stored.counts, made_checkpoint: stored.made_checkpoint })
    }

    /// Records and logs a notice for the operator about the run as a whole.
    pub(super) fn notice(&self, text: String) {
        let notices = &mut self.state.lock().notices;
        if notices.len() < MAX_NOTICES && !notices.contains(&text) {
            tracing::warn!(target: "isobroker::notice", source = self.attempt.source.name, "{text}");
            notices.push(text);
        }
    }

    pub(super) fn note_listed(&self, item: &str) {
        let sample = &mut *self.sample.lock();
        sample.seen += 1;
        if sample.items.len() < SAMPLE_SIZE {
            sample.items.push(item.to_owned());
        } else if let Some(place) = sample.items.get_mut(fastrand::usize(..sample.seen)) {
            item.clone_into(place);
        }
    }

    /// Some items of the latest listing.
    pub(super) fn listed_sample(&self) -> Vec<String> {
        self.sample.lock().items.clone()
    }

    /// Those of the items that hold a record.
    pub(super) async fn held_items(&self, items: &[String]) -> Result<Vec<HeldItem>, AccessError> {
        let copies = self.store.copies(&self.attempt.source.name, items, 1).await;
        let held = copies.map_err(|error| self.store_failed(error))?.into_iter().map(|copy| {
            let mut item = HeldItem::default();
            item.name = copy.item;
            item.identifier = copy.record.provenance.origin_identifier.unwrap_or(copy.record.identifier);
            item.url = copy.record.provenance.url;
            item
        });
        Ok(held.collect())
    }

    pub(super) fn store_failed(&self, error: StoreError) -> AccessError {
        AccessError::at(&self.attempt.source.name, error)
    }
}
