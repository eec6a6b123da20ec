//! Leases, which keep the brokers that share a catalogue from doing the same work.

use std::time::Duration;

use async_trait::async_trait;
use futures_util::future::BoxFuture;
use isobroker_model::seams::{Progress, StoreError};
use tokio::sync::watch;

/// Each piece of work, such as the harvest of one source, has a name and at most one lease.
#[async_trait]
pub(crate) trait Leases: Send + Sync {
    /// `None` while another broker holds the lease. Other brokers can read the holder's progress.
    async fn take(
        &self,
        work: &str,
        progress: watch::Receiver<Option<Progress>>,
    ) -> Result<Option<Box<dyn Lease>>, StoreError>;

    /// For each piece of work, the progress that is stored with its lease.
    async fn progress(&self, works: &[&str]) -> Result<Vec<Option<Progress>>, StoreError>;

    /// Tells the holder to end its work.
    async fn ask_to_stop(&self, work: &str) -> Result<(), StoreError>;

    /// Resolves when a holder has died or stopped before its work was done.
    async fn abandoned(&self, work: &str);

    /// The longest pause between two attempts to take a lease.
    fn poll_interval(&self) -> Duration;

    /// How long a stopping broker waits for its runs. `None` if no other broker would finish them.
    fn shutdown_grace(&self) -> Option<Duration>;
}

#[async_trait]
pub(crate) trait Lease: Send + Sync {
    /// Whether another broker may have finished the same work since this broker last did.
    fn may_follow_another(&self) -> bool;

    /// Fails unless the lease has been held without a break.
    async fn confirm(&self) -> Result<(), StoreError>;

    /// Whether another broker has taken the lease, or has asked for the work to end.
    fn is_over(&self) -> bool;

    /// Resolves when the lease [is over](Self::is_over).
    async fn over(&self);

    /// Releases the lease. Another broker continues work that `is_unfinished`. Returns a future that completes the
    /// release, if one is needed.
    fn release(self: Box<Self>, is_unfinished: bool) -> Option<BoxFuture<'static, ()>>;
}
