//! The cluster as a `Store`. Each call drafts its documents and commits them, and retries if another broker committed a
//! conflicting change first.

mod copies;
mod draft;
mod holdings;
mod runs;
mod status;
mod sweep;
mod writes;

use async_trait::async_trait;
pub(super) use draft::Draft;
use isobroker_model::seams::{
    Clash, Counts, Finding, Run, RunReport, SourceIdentity, SourceStatus, Store, StoreError, Sweep,
    SweepCount, Write,
};

use super::Cluster;
use super::state::Item;
use crate::storage::{
    CopyPart, HarvestState, HarvestStore, MissingCopy, SourceHistory, StoredItem, TextTest,
};

#[async_trait]
impl Store for Cluster {
    async fn begin(&self, source: &SourceIdentity, full: bool) -> Result<Run, StoreError> {
        Ok(runs::begin(self, source, full).await?)
    }

    async fn stamps(&self, run: &Run, items: &[String]) -> Result<Vec<Option<String>>, StoreError> {
        Ok(runs::of_each_item(self, run, items, Item::stamp).await?)
    }

    async fn last_stamps(&self, run: &Run, items: &[String]) -> Result<Vec<Option<String>>, StoreError> {
        Ok(runs::of_each_item(self, run, items, Item::last_stamp).await?)
    }

    async fn write(&self, run: &Run, writes: Vec<Write>) -> Result<Counts, StoreError> {
        Ok(writes::write(self, run, writes).await?)
    }

    async fn count(&self, run: &Run, sweep: Sweep) -> Result<SweepCount, StoreError> {
        Ok(sweep::count(self, run, sweep).await?)
    }

    async fn sweep(&self, run: &Run, sweep: Sweep) -> Result<u64, StoreError> {
        Ok(sweep::sweep(self, run, sweep).await?)
    }

    async fn finish(&self, run: &Run, report: &RunReport, cursor: Option<String>) -> Result<(), StoreError> {
        Ok(runs::finish(self, run, report, cursor).await?)
    }

    async fn remove_source(&self, name: &str) -> Result<Option<u64>, StoreError> {
        Ok(sweep::remove_source(self, name).await?)
    }

    async fn sources(&self) -> Result<Vec<SourceStatus>, StoreError> {
        Ok(status::sources(self).await?)
    }

    async fn findings(&self, source: &str) -> Result<Vec<Finding>, StoreError> {
        Ok(status::findings(self, source).await?)
    }

    async fn clashes(&self) -> Result<Vec<Clash>, StoreError> {
        Ok(status::clashes(self).await?)
    }
}

#[async_trait]
impl HarvestStore for Cluster {
    async fn history(&self, source: &str) -> Result<Option<SourceHistory>, StoreError> {
        Ok(Draft::new(self, source).await?.source.history)
    }

    async fn replace_history(&self, history: &SourceHistory) -> Result<(), StoreError> {
        Ok(runs::replace_history(self, history).await?)
    }

    async fn save_state(&self, run: &Run, state: &HarvestState) -> Result<(), StoreError> {
        Ok(runs::save_state(self, run, state).await?)
    }

    async fn items(&self, source: &str) -> Result<Vec<StoredItem>, StoreError> {
        Ok(holdings::items(self, source).await?)
    }

    async fn copies(
        &self,
        source: &str,
        items: &[String],
        limit: usize,
    ) -> Result<Vec<CopyPart>, StoreError> {
        Ok(holdings::copies(self, source, items, limit).await?)
    }

    async fn missing(&self, run: &Run, sweep: Sweep) -> Result<Vec<MissingCopy>, StoreError> {
        Ok(holdings::missing(self, run, sweep).await?)
    }

    async fn delete_copies(&self, run: &Run, copies: &[MissingCopy]) -> Result<u64, StoreError> {
        Ok(holdings::delete_copies(self, run, copies).await?)
    }

    async fn erase_tombstones(&self, source: &str, is_unwanted: TextTest) -> Result<u64, StoreError> {
        Ok(holdings::erase_tombstones(self, source, is_unwanted).await?)
    }
}
