//! How an engine stores the results of reconciliation. The `reconcile` module provides the method.

use std::fmt;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use async_trait::async_trait;
use isobroker_model::seams::{Catalog, Cause, Links};

use super::link_rows::Row;

/// The links of a catalogue.
#[async_trait]
pub(crate) trait LinkStore: Links {
    /// Reconciles the records that changed since the last call, and only what they affect.
    async fn catch_up(&self) -> Result<Reconciled, Cause>;

    /// Leaves the work to other brokers.
    async fn close(&self) {}
}

/// A way to find links, under rules that may change at any time.
pub(crate) trait LinkMethod: Send + Sync {
    /// Methods with different fingerprints may link the same catalogue differently.
    fn fingerprint(&self) -> String;

    /// Opens or creates a database of links. Blocks. No other process may write that file.
    fn open(&self, database: &Path, catalog: Arc<dyn Catalog>) -> Result<Arc<dyn Linker>, Cause>;
}

/// Links in a local database, from which an engine can copy them.
#[async_trait]
pub(crate) trait Linker: LinkStore {
    /// From now on, [`Self::changes_since`] reports deleted rows too.
    async fn track_changes(&self) -> Result<(), Cause>;

    /// Up to `limit` changes of each kind.
    async fn changes_since(&self, cursor: SyncCursor, limit: usize) -> Result<RowChanges, Cause>;
}

/// The last row of each kind that has been copied.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct SyncCursor {
    pub(crate) fact: u64,
    pub(crate) link: u64,
    pub(crate) withdrawal: u64,
}

pub(crate) struct RowChanges {
    pub(crate) added: Vec<Row>,
    /// The numbers of deleted rows.
    pub(crate) withdrawn: Vec<u64>,
    /// Where the next call continues.
    pub(crate) cursor: SyncCursor,
}

/// What one call of [`LinkStore::catch_up`] did.
#[derive(Default)]
pub(crate) struct Reconciled {
    /// The number of changed records that were examined.
    pub(crate) records: u64,
    pub(crate) time: Duration,
    /// The [fingerprint](LinkMethod::fingerprint) of the rules that were applied.
    pub(crate) fingerprint: String,
}

impl fmt::Display for Reconciled {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "Reconciled {} changed record{} in {:.1} s.",
            self.records,
            if self.records == 1 { "" } else { "s" },
            self.time.as_secs_f64()
        )
    }
}
