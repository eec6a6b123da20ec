//! Who may harvest a source now, how far they are, and how to interrupt them.

use std::collections::HashMap;
use std::sync::Arc;

use isobroker_model::seams::Progress;
use parking_lot::Mutex;
use tokio::sync::{OwnedMutexGuard, watch};

#[derive(Default)]
struct Slot {
    lock: Arc<tokio::sync::Mutex<()>>,
    /// `None` between runs.
    progress: watch::Sender<Option<Progress>>,
    interruptions: watch::Sender<()>,
}

/// Two runs of one source must not overlap.
#[derive(Default)]
pub(crate) struct Turns(Mutex<HashMap<String, Arc<Slot>>>);

/// The right to harvest one source.
pub(crate) struct Turn {
    slot: Arc<Slot>,
    /// It has seen the interruptions from before the turn was asked for.
    interruptions: watch::Receiver<()>,
    _guard: OwnedMutexGuard<()>,
}

impl Turns {
    fn slot(&self, source: &str) -> Arc<Slot> {
        Arc::clone(self.0.lock().entry(source.to_owned()).or_default())
    }

    pub(crate) async fn wait_for(&self, source: &str) -> Turn {
        let slot = self.slot(source);
        let interruptions = slot.interruptions.subscribe();
        let guard = Arc::clone(&slot.lock).lock_owned().await;
        Turn::new(slot, interruptions, guard)
    }

    /// `None` while another has it.
    pub(crate) fn take(&self, source: &str) -> Option<Turn> {
        let slot = self.slot(source);
        let (interruptions, guard) =
            (slot.interruptions.subscribe(), Arc::clone(&slot.lock).try_lock_owned().ok()?);
        Some(Turn::new(slot, interruptions, guard))
    }

    pub(crate) fn progress(&self, source: &str) -> watch::Receiver<Option<Progress>> {
        self.slot(source).progress.subscribe()
    }

    /// Ends the source's run, and those that wait for it.
    pub(crate) fn interrupt(&self, source: &str) {
        self.slot(source).interruptions.send_replace(());
    }

    /// Waits until each run that has begun, or waits to, is over.
    pub(crate) async fn wait_for_all(&self) {
        let slots: Vec<_> = self.0.lock().values().cloned().collect();
        for slot in slots {
            drop(slot.lock.lock().await);
        }
    }
}

impl Turn {
    fn new(slot: Arc<Slot>, interruptions: watch::Receiver<()>, guard: OwnedMutexGuard<()>) -> Self {
        slot.progress.send_replace(Some(Progress::default()));
        Self { slot, interruptions, _guard: guard }
    }

    pub(super) fn is_interrupted(&self) -> bool {
        self.interruptions.has_changed().unwrap_or(true)
    }

    pub(super) async fn interrupted(&self) {
        // It cannot fail while the slot holds the sender.
        let _ = self.interruptions.clone().changed().await;
    }

    pub(super) fn progress(&self) -> Progress {
        self.slot.progress.borrow().unwrap_or_default()
    }

    pub(super) fn advance(&self, change: impl FnOnce(&mut Progress)) {
        self.slot.progress.send_modify(|progress| change(progress.get_or_insert_default()));
    }
}

impl Drop for Turn {
    fn drop(&mut self) {
        self.slot.progress.send_replace(None);
    }
}
