//! The lock on the data folder keeps all other processes out, so every lease is granted at once.

use std::time::Duration;

use async_trait::async_trait;
use futures_util::future::BoxFuture;
use isobroker_model::seams::{Progress, StoreError};
use tokio::sync::watch;

use crate::storage::{Lease, Leases};

pub(super) struct SoleWriter;

#[async_trait]
impl Leases for SoleWriter {
    async fn take(
        &self,
        _work: &str,
        _progress: watch::Receiver<Option<Progress>>,
    ) -> Result<Option<Box<dyn Lease>>, StoreError> {
        Ok(Some(Box::new(Self)))
    }

    async fn progress(&self, works: &[&str]) -> Result<Vec<Option<Progress>>, StoreError> {
        Ok(vec![None; works.len()])
    }

    async fn ask_to_stop(&self, _work: &str) -> Result<(), StoreError> {
        Ok(())
    }

    async fn abandoned(&self, _work: &str) {
        std::future::pending().await
    }

    fn poll_interval(&self) -> Duration {
        Duration::ZERO
    }

    fn shutdown_grace(&self) -> Option<Duration> {
        None
    }
}

#[async_trait]
impl Lease for SoleWriter {
    fn may_follow_another(&self) -> bool {
        false
    }

    async fn confirm(&self) -> Result<(), StoreError> {
        Ok(())
    }

    fn is_over(&self) -> bool {
        false
    }

    async fn over(&self) {
        std::future::pending().await
    }

    fn release(self: Box<Self>, _is_unfinished: bool) -> Option<BoxFuture<'static, ()>> {
        None
    }
}
