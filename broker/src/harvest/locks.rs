//! One harvest lock for each source, with the progress of its run and a way to interrupt the run.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use isobroker_model::seams::{Progress, Run, SourceIdentity, Store, StoreError};
use parking_lot::Mutex;
use tokio::sync::{OwnedMutexGuard, watch};

use crate::storage::{Lease, Leases};

/// A transaction holds its lease for about this long.
const FIRST_WAIT: Duration = Duration::from_millis(40);
const WAIT_GROWTH: f32 = 1.3;

#[derive(Default)]
struct Slot {
    lock: Arc<tokio::sync::Mutex<()>>,
    /// `None` between runs.
    progress: watch::Sender<Option<Progress>>,
    interruptions: watch::Sender<()>,
}

/// Two runs of one source must not overlap: in this broker, or in any that shares its cluster.
pub(crate) struct HarvestLocks {
    slots: Mutex<HashMap<String, Arc<Slot>>>,
    leases: Arc<dyn Leases>,
}

/// The right to harvest one source, unless it is interrupted.
pub(crate) struct HarvestLock {
    slot: Arc<Slot>,
    /// Interruptions from before the lock was requested are marked as seen.
    interruptions: watch::Receiver<()>,
    guard: Option<OwnedMutexGuard<()>>,
    /// `None` if the wait was interrupted before the lease was acquired.
    lease: Option<Box<dyn Lease>>,
    /// Whether another broker should resume the run at once.
    pub(super) is_unfinished: bool,
}

impl HarvestLocks {
    pub(crate) fn new(leases: Arc<dyn Leases>) -> Self {
        Self { slots: Mutex::default(), leases }
    }

    fn slot(&self, source: &str) -> Arc<Slot> {
        Arc::clone(self.slots.lock().entry(source.to_owned()).or_default())
    }

    pub(super) fn shutdown_grace(&self) -> Option<Duration> {
        self.leases.shutdown_grace()
    }

    /// Returns whether no other broker holds the lease.
    async fn lease(&self, source: &str, lock: &mut HarvestLock) -> Result<bool, StoreError> {
        lock.lease = self.leases.take(source, lock.slot.progress.subscribe()).await?;
        Ok(lock.lease.is_some())
    }

    pub(crate) async fn wait_for(&self, source: &str) -> Result<HarvestLock, StoreError> {
        let slot = self.slot(source);
        let interruptions = slot.interruptions.subscribe();
        let guard = Arc::clone(&slot.lock).lock_owned().await;
        let mut lock = HarvestLock::new(slot, interruptions, guard);
        let mut wait = FIRST_WAIT;
        while !lock.is_interrupted() && !self.lease(source, &mut lock).await? {
            let _ = tokio::time::timeout(wait, lock.interrupted()).await;
            wait = wait.mul_f32(WAIT_GROWTH).min(self.leases.poll_interval());
        }
        Ok(lock.begun())
    }

    /// `None` if the lock is held already.
    pub(crate) async fn take(&self, source: &str) -> Result<Option<HarvestLock>, StoreError> {
        let slot = self.slot(source);
        let interruptions = slot.interruptions.subscribe();
        let Ok(guard) = Arc::clone(&slot.lock).try_lock_owned() else { return Ok(None) };
        let mut lock = HarvestLock::new(slot, interruptions, guard);
        Ok(self.lease(source, &mut lock).await?.then(|| lock.begun()))
    }

    /// The progress of this broker's run.
    pub(crate) fn progress(&self, source: &str) -> watch::Receiver<Option<Progress>> {
        self.slot(source).progress.subscribe()
    }

    /// For each source, the progress of its run on any broker.
    pub(crate) async fn progress_anywhere(
        &self,
        sources: &[&str],
    ) -> Result<Vec<Option<Progress>>, StoreError> {
        let own = sources.iter().map(|source| *self.progress(source).borrow()).collect::<Vec<_>>();
        let leased = self.leases.progress(sources).await?;
        Ok(own.into_iter().zip(leased).map(|(own, leased)| own.or(leased)).collect())
    }

    /// Resolves when a broker has died or stopped in a run of the source.
    pub(super) async fn abandoned(&self, source: &str) {
        self.leases.abandoned(source).await;
    }

    /// Ends this broker's run of the source, and those that wait for it.
    pub(crate) fn interrupt(&self, source: &str) {
        self.slot(source).interruptions.send_replace(());
    }

    pub(super) fn interrupt_all(&self) {
        self.slots.lock().values().for_each(|slot| slot.interruptions.send_replace(()));
    }

    /// Interrupts the source's run on any broker, and then acquires the lock.
    pub(crate) async fn preempt(&self, source: &str) -> Result<HarvestLock, StoreError> {
        self.interrupt(source);
        self.leases.ask_to_stop(source).await?;
        self.wait_for(source).await
    }

    /// Waits until all active and waiting runs have ended.
    pub(crate) async fn wait_for_all(&self) {
        let slots: Vec<_> = self.slots.lock().values().cloned().collect();
        for slot in slots {
            drop(slot.lock.lock().await);
        }
    }
}

impl HarvestLock {
    fn new(slot: Arc<Slot>, interruptions: watch::Receiver<()>, guard: OwnedMutexGuard<()>) -> Self {
        Self { slot, interruptions, guard: Some(guard), lease: None, is_unfinished: false }
    }

    fn begun(self) -> Self {
        self.slot.progress.send_replace(Some(Progress::default()));
        self
    }

    /// Whether another broker may have held the lock, and finished its run, since this broker last held it.
    pub(super) fn may_follow_another(&self) -> bool {
        self.lease.as_ref().is_some_and(|lease| lease.may_follow_another())
    }

    /// Begins a run, which fences off all earlier runs. So a broker that has lost its lease must not begin one. If the
    /// lease is still valid afterwards, no other broker has written since the lock was acquired.
    pub(super) async fn begin(
        &self,
        store: &dyn Store,
        source: &SourceIdentity,
        full: bool,
    ) -> Result<Run, StoreError> {
        self.confirm().await?;
        let run = store.begin(source, full).await?;
        self.confirm().await?;
        Ok(run)
    }

    async fn confirm(&self) -> Result<(), StoreError> {
        match &self.lease {
            Some(lease) => lease.confirm().await,
            None => Ok(()),
        }
    }

    pub(super) fn is_interrupted(&self) -> bool {
        self.interruptions.has_changed().unwrap_or(true)
            || self.lease.as_ref().is_some_and(|lease| lease.is_over())
    }

    pub(super) async fn interrupted(&self) {
        let mut interruptions = self.interruptions.clone();
        tokio::select! {
            // It cannot fail while the slot holds the sender.
            _ = interruptions.changed() => {}
            Some(()) = futures_util::future::OptionFuture::from(self.lease.as_ref().map(|lease| lease.over())) => {}
        }
    }

    pub(super) fn progress(&self) -> Progress {
        self.slot.progress.borrow().unwrap_or_default()
    }

    pub(super) fn advance(&self, change: impl FnOnce(&mut Progress)) {
        self.slot.progress.send_modify(|progress| change(progress.get_or_insert_default()));
    }
}

impl Drop for HarvestLock {
    fn drop(&mut self) {
        self.slot.progress.send_replace(None);
        if let Some(release) = self.lease.take().and_then(|lease| lease.release(self.is_unfinished))
            && let Ok(runtime) = tokio::runtime::Handle::try_current()
        {
            // The slot stays locked until the lease is released, so that the broker does not exit before that.
            let guard = self.guard.take();
            runtime.spawn(async move {
                release.await;
                drop(guard);
            });
        }
    }
}
