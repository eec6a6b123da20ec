//! Receives an accessor's events during one pass.

use std::collections::HashSet;

use async_trait::async_trait;
use isobroker_model::formats::derived::{self, Identifiers, Range};
use isobroker_model::formats::{Document, Format};
use isobroker_model::seams::{AccessError, Event, Harvest, Mode, Run, StoreError};

use super::pipeline::Queue;
use super::reader::Reader;

/// How many items are loaded at once to learn their identifiers.
const ITEM_BATCH_SIZE: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    FirstListing,
    /// A listing that checks an earlier one. It shows no progress and cannot be resumed.
    RepeatedListing,
    Lookups,
}

/// The pipeline ends when this is dropped.
pub(super) struct Feed<'a> {
    reader: &'a Reader<'a>,
    run: &'a Run,
    purpose: Purpose,
    read_again: HashSet<String>,
    queue: Queue,
    issued: tokio::sync::Mutex<IssuedIdentifiers>,
}

/// The derived identifiers that the source's records already have. They are loaded when they are first needed.
#[derive(Default)]
struct IssuedIdentifiers {
    identifiers: Identifiers,
    loaded_items: HashSet<String>,
    has_loaded_all: bool,
}

impl<'a> Feed<'a> {
    pub(super) fn new(
        reader: &'a Reader<'a>,
        run: &'a Run,
        purpose: Purpose,
        read_again: HashSet<String>,
        queue: Queue,
    ) -> Self {
        Self { reader, run, purpose, read_again, queue, issued: tokio::sync::Mutex::default() }
    }

    /// Returns `false` for a document that this pass has yielded already.
    async fn keep_identifier(&self, item: &str, document: &mut Document) -> Result<bool, StoreError> {
        let Some(range) = derived::range(document) else { return Ok(true) };
        let store = self.reader.store;
        let issued = &mut *self.issued.lock().await;
        let mut items = vec![item.to_owned()];
        if range == Range::Source && !std::mem::replace(&mut issued.has_loaded_all, true) {
            items.extend(store.items(&self.run.source).await?.into_iter().map(|item| item.name));
        }
        items.retain(|item| issued.loaded_items.insert(item.clone()));
        for batch in items.chunks(ITEM_BATCH_SIZE) {
            for copy in store.copies(&self.run.source, batch, usize::MAX).await? {
                issued.identifiers.hold(&copy.item, &copy.original);
            }
        }
        Ok(issued.identifiers.assign(item, document))
    }

    /// Saves the accessor's memory at once, because the records that follow may be stored even if the process is
    /// killed.
    async fn remember(&self, memory: String) -> Result<(), StoreError> {
        let state = {
            let mut state = self.reader.state.lock();
            if state.memory.as_ref() == Some(&memory) {
                return Ok(());
            }
            state.memory = Some(memory);
            state.clone()
        };
        self.reader.store.save_state(self.run, &state).await
    }

    /// Deals with the events that are not for the store, and returns the others.
    async fn handle_control_events(&self, events: Vec<Event>) -> Result<Vec<Event>, StoreError> {
        let mut rest = Vec::with_capacity(events.len());
        for mut event in events {
            match &mut event {
                Event::Document { item, document, .. } => {
                    let is_wanted = self.keep_identifier(item, document).await?;
                    if !is_wanted {
                        continue;
                    }
                }
                Event::Finished { item, .. } | Event::Unchanged { item } => self.reader.note_listed(item),
                Event::Remember(memory) => self.remember(std::mem::take(memory)).await?,
                Event::Warning(text) => self.reader.notice(std::mem::take(text)),
                Event::Checkpoint(_) | Event::Expected(_) if self.purpose != Purpose::FirstListing => {
                    continue;
                }
                _ => {}
            }
            rest.push(event);
        }
        Ok(rest)
    }
}

#[async_trait]
impl Harvest for Feed<'_> {
    fn mode(&self) -> &Mode {
        &self.run.mode
    }

    async fn stamps(&self, items: &[String]) -> Result<Vec<Option<String>>, AccessError> {
        if self.run.mode.full || self.purpose == Purpose::Lookups {
            return Ok(vec![None; items.len()]);
        }
        let stamps = self.reader.store.stamps(self.run, items).await;
        let stamps = stamps.map_err(|error| self.reader.store_failed(error))?.into_iter().zip(items);
        Ok(stamps.map(|(stamp, item)| stamp.filter(|_| !self.read_again.contains(item))).collect())
    }

    async fn last_stamps(&self, items: &[String]) -> Result<Vec<Option<String>>, AccessError> {
        self.reader.store.last_stamps(self.run, items).await.map_err(|error| self.reader.store_failed(error))
    }

    async fn held_format(&self, item: &str) -> Result<Option<Format>, AccessError> {
        let copies = self.reader.store.copies(&self.run.source, &[item.to_owned()], 1).await;
        let copy = copies.map_err(|error| self.reader.store_failed(error))?.pop();
        Ok(copy.and_then(|copy| copy.record.provenance.format))
    }

    async fn send(&self, events: Vec<Event>) -> Result<(), AccessError> {
        let events =
            self.handle_control_events(events).await.map_err(|error| self.reader.store_failed(error))?;
        self.queue.send(events).await
    }
}
