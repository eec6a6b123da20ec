//! Leases decide which broker does a piece of work. They only avoid duplicate work. If clock skew or pauses let two
//! brokers hold a lease, fencing still rejects the writes of the earlier holder.

use std::time::{Duration, Instant};

use async_trait::async_trait;
use futures_util::future::BoxFuture;
use isobroker_model::seams::{Counts, Progress, StoreError};
use serde::{Deserialize, Serialize};
use tokio::sync::watch;
use tokio::task::JoinHandle;

use super::rest::{Client, Versioned};
use super::{Cluster, ClusterError, Index, now, state, unique_name};
use crate::storage::{self, Leases};

/// A renewal also reports progress and picks up a request to stop.
const MAX_RENEWAL_INTERVAL: Duration = Duration::from_secs(2);
/// How long a stopping broker waits for the cluster. Another broker finishes the remaining work.
const SHUTDOWN_GRACE: Duration = Duration::from_secs(10);

#[derive(Clone, Default, Serialize, Deserialize)]
struct Stored {
    holder: String,
    expires: i64,
    is_asked_to_stop: bool,
    counts: Counts,
    expected: Option<u64>,
}

pub(super) enum LeaseState {
    Free,
    Held(Progress),
    /// Its holder died or stopped before the work was done.
    Abandoned,
}

/// A lease that is renewed until it is dropped. If it is dropped without being released, it expires.
pub(super) struct Lease {
    holder: Holder,
    is_over: watch::Receiver<bool>,
    renewing: JoinHandle<()>,
    pub(super) was_abandoned: bool,
}

#[derive(Clone)]
struct Holder {
    cluster: Cluster,
    id: String,
    name: String,
}

fn id(work: &str) -> String {
    state::id(&["lease", work])
}

impl Cluster {
    /// Applies `change` to a lease, retrying on conflicts, and returns the lease. An unchanged lease is written too,
    /// because only a write proves that the lease was not read from a partitioned node.
    async fn change_lease(
        &self,
        client: &Client,
        id: &str,
        mut change: impl FnMut(&mut Option<Stored>),
    ) -> Result<Option<Stored>, ClusterError> {
        let index = self.index(Index::Control);
        loop {
            let Versioned { mut doc, version } = client.latest(&index, id).await?;
            change(&mut doc);
            if client.swap(&index, id, version, &doc).await? {
                return Ok(doc);
            }
        }
    }

    /// How often to poll a lease that another broker holds.
    pub(super) fn lease_interval(&self) -> Duration {
        MAX_RENEWAL_INTERVAL.min(self.0.settings.lease / 4)
    }

    fn expiry(&self) -> i64 {
        now() + self.0.settings.lease.as_millis() as i64
    }

    /// `None` while another broker holds the lease.
    pub(super) async fn take_lease(
        &self,
        work: &str,
        progress: Option<watch::Receiver<Option<Progress>>>,
    ) -> Result<Option<Lease>, ClusterError> {
        // Waiting for a lease writes nothing.
        if let [LeaseState::Held(_)] = self.lease_states(&[work]).await?[..] {
            return Ok(None);
        }
        let holder = Holder { cluster: self.clone(), id: id(work), name: unique_name() };
        let mut was_abandoned = false;
        let take = |lease: &mut Option<Stored>| {
            if lease.as_ref().is_none_or(|lease| lease.expires < now()) {
                was_abandoned = lease.as_ref().is_some_and(|lease| !lease.is_asked_to_stop);
                *lease =
                    Some(Stored { holder: holder.name.clone(), expires: self.expiry(), ..Stored::default() });
            }
        };
        let stored = self.change_lease(&self.0.interactive, &holder.id, take).await?;
        if stored.is_none_or(|lease| lease.holder != holder.name) {
            return Ok(None);
        }
        let (end, is_over) = watch::channel(false);
        let renewing = tokio::spawn(holder.clone().renew(progress, end));
        Ok(Some(Lease { holder, is_over, renewing, was_abandoned }))
    }

    pub(super) async fn lease_states(&self, works: &[&str]) -> Result<Vec<LeaseState>, ClusterError> {
        let ids: Vec<_> = works.iter().map(|work| id(work)).collect();
        let found = self.0.interactive.fetch::<Stored>(&self.index(Index::Control), &ids, "").await?;
        let states = found.into_iter().map(|lease| match lease.doc {
            Some(lease) if lease.expires >= now() => {
                let mut progress = Progress::default();
                progress.counts = lease.counts;
                progress.expected = lease.expected;
                LeaseState::Held(progress)
            }
            Some(lease) if !lease.is_asked_to_stop => LeaseState::Abandoned,
            _ => LeaseState::Free,
        });
        Ok(states.collect())
    }
}

#[async_trait]
impl Leases for Cluster {
    async fn take(
        &self,
        work: &str,
        progress: watch::Receiver<Option<Progress>>,
    ) -> Result<Option<Box<dyn storage::Lease>>, StoreError> {
        Ok(self.take_lease(work, Some(progress)).await?.map(|lease| Box::new(lease) as _))
    }

    async fn progress(&self, works: &[&str]) -> Result<Vec<Option<Progress>>, StoreError> {
        let progress = |state| match state {
            LeaseState::Held(progress) => Some(progress),
            LeaseState::Free | LeaseState::Abandoned => None,
        };
        Ok(self.lease_states(works).await?.into_iter().map(progress).collect())
    }

    async fn ask_to_stop(&self, work: &str) -> Result<(), StoreError> {
        let ask = |lease: &mut Option<Stored>| {
            if let Some(lease) = lease {
                lease.is_asked_to_stop = true;
            }
        };
        self.change_lease(&self.0.interactive, &id(work), ask).await?;
        Ok(())
    }

    async fn abandoned(&self, work: &str) {
        loop {
            tokio::time::sleep(self.lease_interval()).await;
            if let Ok([LeaseState::Abandoned]) = self.lease_states(&[work]).await.as_deref() {
                return;
            }
        }
    }

    fn poll_interval(&self) -> Duration {
        self.lease_interval()
    }

    fn shutdown_grace(&self) -> Option<Duration> {
        Some(SHUTDOWN_GRACE)
    }
}

impl Holder {
    async fn renew(self, progress: Option<watch::Receiver<Option<Progress>>>, end: watch::Sender<bool>) {
        let mut renewed = Instant::now();
        loop {
            tokio::time::sleep(self.cluster.lease_interval()).await;
            let Progress { counts, expected, .. } =
                progress.as_ref().and_then(|it| *it.borrow()).unwrap_or_default();
            let extend = |lease: &mut Option<Stored>| {
                if let Some(own) = lease.as_mut().filter(|lease| lease.holder == self.name) {
                    own.expires = self.cluster.expiry();
                    own.counts = counts;
                    own.expected = expected;
                }
            };
            match self.cluster.change_lease(&self.cluster.0.interactive, &self.id, extend).await {
                Ok(Some(lease)) if lease.holder == self.name => {
                    renewed = Instant::now();
                    end.send_if_modified(|is_over| {
                        std::mem::replace(is_over, lease.is_asked_to_stop) != *is_over
                    });
                }
                Ok(_) => return,
                // While the cluster is unreachable, no other broker can take the lease either.
                Err(error) => tracing::warn!(
                    "a lease has not been renewed for {} s: {error}",
                    renewed.elapsed().as_secs()
                ),
            }
        }
    }
}

#[async_trait]
impl storage::Lease for Lease {
    fn may_follow_another(&self) -> bool {
        !self.was_abandoned
    }

    async fn confirm(&self) -> Result<(), StoreError> {
        let Holder { cluster, id, name } = &self.holder;
        let lease = cluster.change_lease(&cluster.0.background, id, |_| {}).await?;
        if lease.is_some_and(|lease| lease.holder == *name) {
            Ok(())
        } else {
            Err(ClusterError::Fenced.into())
        }
    }

    fn is_over(&self) -> bool {
        *self.is_over.borrow() || self.is_over.has_changed().is_err()
    }

    async fn over(&self) {
        // An error means that another broker has taken the lease.
        let _ = self.is_over.clone().wait_for(|is_over| *is_over).await;
    }

    fn release(self: Box<Self>, is_unfinished: bool) -> Option<BoxFuture<'static, ()>> {
        Some(Box::pin(Self::release(*self, is_unfinished)))
    }
}

impl Lease {
    /// Another broker continues work that `is_unfinished`.
    pub(super) async fn release(self, is_unfinished: bool) {
        self.renewing.abort();
        let Holder { cluster, id, name } = &self.holder;
        let release = |lease: &mut Option<Stored>| {
            if let Some(own) = lease.take_if(|lease| lease.holder == *name) {
                *lease = is_unfinished.then(|| Stored { holder: String::new(), expires: 0, ..own });
            }
        };
        if let Err(error) = cluster.change_lease(&cluster.0.interactive, id, release).await {
            tracing::warn!("cannot release a lease; it will expire: {error}");
        }
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        self.renewing.abort();
    }
}
