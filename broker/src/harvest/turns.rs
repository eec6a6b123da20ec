//! Who may harvest a source now, how far they are, and how to interrupt them.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use futures_util::future::OptionFuture;
use isobroker_model::seams::{Progress, Run, SourceIdentity, Store, StoreError};
use parking_lot::Mutex;
use tokio::sync::{OwnedMutexGuard, watch};

use crate::cluster::{Cluster, Lease, LeaseState};

/// A transaction holds its lease for about this long.
const FIRST_WAIT: Duration = Duration::from_millis(40);

#[derive(Default)]
struct Slot {
    lock: Arc<tokio::sync::Mutex<()>>,
    /// `None` between runs.
    progress: watch::Sender<Option<Progress>>,
    interruptions: watch::Sender<()>,
}

/// Two runs of one source must not overlap: in this broker, or in any that shares its cluster.
pub(crate) struct Turns {
    slots: Mutex<HashMap<String, Arc<Slot>>>,
    cluster: Option<Cluster>,
}

/// The right to harvest one source, unless it is interrupted.
pub(crate) struct Turn {
    slot: Arc<Slot>,
    /// It has seen the interruptions from before the turn was asked for.
    interruptions: watch::Receiver<()>,
    guard: Option<OwnedMutexGuard<()>>,
    lease: Option<Lease>,
    /// Whether another broker should take the run up at once.
    pub(super) is_unfinished: bool,
}

impl Turns {
    pub(crate) fn new(cluster: Option<Cluster>) -> Self {
        Self { slots: Mutex::default(), cluster }
    }

    fn slot(&self, source: &str) -> Arc<Slot> {
        Arc::clone(self.slots.lock().entry(source.to_owned()).or_default())
    }

    pub(super) fn is_shared(&self) -> bool {
        self.cluster.is_some()
    }

    /// Whether no other broker stands in the way.
    async fn lease(&self, source: &str, turn: &mut Turn) -> Result<bool, StoreError> {
        if let Some(cluster) = &self.cluster {
            turn.lease = cluster.take_lease(source, Some(turn.slot.progress.subscribe())).await?;
        }
        Ok(self.cluster.is_none() || turn.lease.is_some())
    }

    pub(crate) async fn wait_for(&self, source: &str) -> Result<Turn, StoreError> {
        let slot = self.slot(source);
        let interruptions = slot.interruptions.subscribe();
        let guard = Arc::clone(&slot.lock).lock_owned().await;
        let (mut turn, mut wait) = (Turn::new(slot, interruptions, guard), FIRST_WAIT);
        while !turn.is_interrupted() && !self.lease(source, &mut turn).await? {
            let _ = tokio::time::timeout(wait, turn.interrupted()).await;
            wait = self.cluster.iter().map(Cluster::lease_interval).fold(wait.mul_f32(1.3), Duration::min);
        }
        Ok(turn.begun())
    }

    /// `None` while another has it.
    pub(crate) async fn take(&self, source: &str) -> Result<Option<Turn>, StoreError> {
        let slot = self.slot(source);
        let interruptions = slot.interruptions.subscribe();
        let Ok(guard) = Arc::clone(&slot.lock).try_lock_owned() else { return Ok(None) };
        let mut turn = Turn::new(slot, interruptions, guard);
        Ok(self.lease(source, &mut turn).await?.then(|| turn.begun()))
    }

    /// Of this broker's run.
    pub(crate) fn progress(&self, source: &str) -> watch::Receiver<Option<Progress>> {
        self.slot(source).progress.subscribe()
    }

    /// For each source, that of any broker's run.
    pub(crate) async fn progress_anywhere(
        &self,
        sources: &[&str],
    ) -> Result<Vec<Option<Progress>>, StoreError> {
        let mut all: Vec<_> = sources.iter().map(|source| *self.progress(source).borrow()).collect();
        let Some(cluster) = &self.cluster else { return Ok(all) };
        for (own, lease) in all.iter_mut().zip(cluster.lease_states(sources).await?) {
            if let LeaseState::Held(progress) = lease {
                own.get_or_insert(progress);
            }
        }
        Ok(all)
    }

    /// Resolves when a broker has died or stopped in a run of the source.
    pub(super) async fn abandoned(&self, source: &str) {
        let Some(cluster) = &self.cluster else { return std::future::pending().await };
        loop {
            tokio::time::sleep(cluster.lease_interval()).await;
            if let Ok([LeaseState::Abandoned]) = cluster.lease_states(&[source]).await.as_deref() {
                return;
            }
        }
    }

    /// Ends this broker's run of the source, and those that wait for it.
    pub(crate) fn interrupt(&self, source: &str) {
        self.slot(source).interruptions.send_replace(());
    }

    pub(super) fn interrupt_all(&self) {
        self.slots.lock().values().for_each(|slot| slot.interruptions.send_replace(()));
    }

    /// Ends any broker's run of the source, and takes the next turn.
    pub(crate) async fn seize(&self, source: &str) -> Result<Turn, StoreError> {
        self.interrupt(source);
        if let Some(cluster) = &self.cluster {
            cluster.ask_to_stop(source).await?;
        }
        self.wait_for(source).await
    }

    /// Waits until each run that has begun, or waits to, is over.
    pub(crate) async fn wait_for_all(&self) {
        let slots: Vec<_> = self.slots.lock().values().cloned().collect();
        for slot in slots {
            drop(slot.lock.lock().await);
        }
    }
}

impl Turn {
    fn new(slot: Arc<Slot>, interruptions: watch::Receiver<()>, guard: OwnedMutexGuard<()>) -> Self {
        Self { slot, interruptions, guard: Some(guard), lease: None, is_unfinished: false }
    }

    fn begun(self) -> Self {
        self.slot.progress.send_replace(Some(Progress::default()));
        self
    }

    /// Whether another broker may have had a turn since this one's last, and has seen it through.
    pub(super) fn may_follow_another(&self) -> bool {
        self.lease.as_ref().is_some_and(|lease| !lease.was_abandoned)
    }

    /// Begins a run, which fences off all earlier ones. So a broker that has lost its lease must begin none; and
    /// if it has it afterwards, nobody has written since the turn was taken.
    pub(super) async fn begin(
        &self,
        store: &dyn Store,
        source: &SourceIdentity,
        full: bool,
    ) -> Result<Run, StoreError> {
        let confirm = || OptionFuture::from(self.lease.as_ref().map(Lease::confirm));
        confirm().await.transpose()?;
        let run = store.begin(source, full).await?;
        confirm().await.transpose()?;
        Ok(run)
    }

    pub(super) fn is_interrupted(&self) -> bool {
        self.interruptions.has_changed().unwrap_or(true) || self.lease.as_ref().is_some_and(Lease::is_over)
    }

    pub(super) async fn interrupted(&self) {
        let mut interruptions = self.interruptions.clone();
        tokio::select! {
            // It cannot fail while the slot holds the sender.
            _ = interruptions.changed() => {}
            Some(()) = OptionFuture::from(self.lease.as_ref().map(Lease::over)) => {}
        }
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
        if let Some((lease, runtime)) = self.lease.take().zip(tokio::runtime::Handle::try_current().ok()) {
            // The slot stays locked until then, so that the broker does not exit before.
            let (guard, is_unfinished) = (self.guard.take(), self.is_unfinished);
            runtime.spawn(async move { (lease.release(is_unfinished).await, guard) });
        }
    }
}
