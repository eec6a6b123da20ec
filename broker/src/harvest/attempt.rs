//! One run in progress, and the ways in which it can end early.

use std::sync::Arc;

use isobroker_accessors::Source;
use isobroker_model::seams::{AccessError, HarvestOptions, StoreError};
use tokio::sync::watch;
use tokio::time::Instant;

use super::HarvestContext;
use super::locks::HarvestLock;

pub(super) struct Attempt<'a> {
    pub(super) source: &'a Source,
    pub(super) options: HarvestOptions,
    pub(super) lock: &'a HarvestLock,
    pub(super) context: Arc<HarvestContext>,
    pub(super) deadline: Instant,
    /// Whether the broker is stopping.
    pub(super) stopping: watch::Receiver<bool>,
}

/// Why a run did not succeed.
#[derive(Debug, thiserror::Error)]
pub(super) enum Failure {
    #[error(transparent)]
    Access(#[from] AccessError),
    #[error(transparent)]
    Store(#[from] StoreError),
    #[error(
        "the listing is incomplete, so {}: {reason}",
        if *deleted == 0 { "nothing was deleted" } else { "only confirmed deletions were made" }
    )]
    Incomplete { reason: String, deleted: u64 },
    #[error(
        "it lists only {listed} of the {held} records held, so nothing was deleted; if that is right, harvest with --allow-shrink"
    )]
    Shrunk { listed: u64, held: u64 },
}

impl Attempt<'_> {
    /// Does the work, unless the run is interrupted or reaches its deadline first.
    pub(super) async fn unless_stopped<T>(
        &self,
        work: impl Future<Output = Result<T, AccessError>>,
    ) -> Result<T, AccessError> {
        let mut stopping = self.stopping.clone();
        tokio::select! {
            biased;
            _ = stopping.wait_for(|stopping| *stopping) => Err(AccessError::Stopped),
            () = self.lock.interrupted() => Err(AccessError::Stopped),
            () = tokio::time::sleep_until(self.deadline) => Err(self.deadline_error()),
            result = work => result,
        }
    }

    pub(super) fn deadline_error(&self) -> AccessError {
        let deadline = humantime::format_duration(self.source.deadline);
        AccessError::at(
            self.source.address(),
            format!("the harvest took longer than its deadline of {deadline}"),
        )
    }
}
