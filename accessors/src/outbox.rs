//! Carries events from a worker thread to the harvest driver, because reading documents is blocking work.

use isobroker_model::formats::Unreadable;
use isobroker_model::seams::{AccessError, Event, Harvest};
use tokio::sync::mpsc;

const BATCH_EVENTS: usize = 512;
const BATCH_BYTES: usize = 2 << 20;

pub(crate) struct Outbox {
    batch: Vec<Event>,
    bytes: usize,
    sender: mpsc::Sender<Vec<Event>>,
}

impl Outbox {
    pub(crate) fn push(&mut self, event: Event) {
        if let Event::Document { document, .. } = &event {
            self.bytes += document.size();
        }
        self.batch.push(event);
        if self.batch.len() >= BATCH_EVENTS || self.bytes >= BATCH_BYTES {
            self.flush();
        }
    }

    pub(crate) fn extend(&mut self, events: impl IntoIterator<Item = Event>) {
        for event in events {
            self.push(event);
        }
    }

    /// Whether the driver still accepts events. Long tasks check this, so that they stop when the harvest stops.
    pub(crate) fn is_open(&self) -> bool {
        !self.sender.is_closed()
    }

    fn flush(&mut self) {
        self.bytes = 0;
        if !self.batch.is_empty() {
            // Sending fails only after the harvest has stopped.
            let _ = self.sender.blocking_send(std::mem::take(&mut self.batch));
        }
    }
}

/// The events for an item that cannot be read.
pub(crate) fn unreadable(item: String, fault: Unreadable) -> [Event; 2] {
    [Event::Unreadable { item: item.clone(), fault }, Event::Finished { item, stamp: None }]
}

/// Runs `work` on a blocking thread, and passes its events on as they come.
pub(crate) async fn pump<T: Send + 'static>(
    harvest: &dyn Harvest,
    work: impl FnOnce(&mut Outbox) -> T + Send + 'static,
) -> Result<T, AccessError> {
    let (sender, mut batches) = mpsc::channel(1);
    let worker = blocking(move || {
        let mut outbox = Outbox { batch: Vec::new(), bytes: 0, sender };
        let result = work(&mut outbox);
        outbox.flush();
        result
    });
    let forward = async move {
        while let Some(batch) = batches.recv().await {
            harvest.send(batch).await?;
        }
        Ok(())
    };
    tokio::try_join!(worker, forward).map(|(result, ())| result)
}

/// Runs `work` on a blocking thread.
pub(crate) async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<T, AccessError> {
    tokio::task::spawn_blocking(work).await.map_err(|error| AccessError::at("a reading thread", error))
}
