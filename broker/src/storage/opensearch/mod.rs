//! The cluster engine: a catalogue in OpenSearch, which any number of brokers share.
//!
//! Nothing outside this module uses OpenSearch's API.

mod changes;
mod error;
mod fields;
mod health;
mod impacts;
mod indexes;
mod leases;
mod links;
mod location;
mod log;
mod maintenance;
mod rest;
mod search;
mod shared_cache;
mod state;
mod store;
#[cfg(test)]
pub(crate) mod tests;
mod transfer;

use std::sync::Arc;
use std::sync::atomic::AtomicU64;

pub(crate) use error::ClusterError;
use indexes::Index;
use isobroker_model::Limits;
use leases::Lease;
pub(super) use location::ClusterLocation;
use rest::Client;
use tokio::sync::{Mutex, Semaphore};

use crate::config::ClusterSettings;

/// More concurrent drafts would only invalidate each other.
const MAX_CONCURRENT_DRAFTS: usize = 4;

/// A catalogue in a cluster. It implements `Catalog` and `Store`.
#[derive(Clone)]
pub(crate) struct Cluster(Arc<Shared>);

struct Shared {
    settings: ClusterSettings,
    limits: Limits,
    /// For requests that a user waits for.
    interactive: Client,
    /// For harvests, which can wait for a node to restart.
    background: Client,
    drafts: Semaphore,
    /// Keeps the tasks of this broker from racing each other to update the head.
    head_lock: Mutex<()>,
    /// The last head that this broker wrote.
    written: parking_lot::Mutex<log::HeadPosition>,
    /// Ensures that this broker finishes a dead broker's commit only once.
    recovery_lock: Mutex<()>,
    /// Why this broker may not use the catalogue.
    unusable_reason: parking_lot::Mutex<Option<String>>,
    /// For each [`Index`], the last commit that searches are known to see.
    refreshed: [AtomicU64; Index::ALL.len()],
}

impl Cluster {
    /// Sends no request yet.
    pub(crate) fn connect(settings: &ClusterSettings, limits: Limits) -> Result<Self, ClusterError> {
        let interactive = Client::new(settings)?;
        Ok(Self(Arc::new(Shared {
            settings: settings.clone(),
            limits,
            background: interactive.background(),
            interactive,
            drafts: Semaphore::new(MAX_CONCURRENT_DRAFTS),
            head_lock: Mutex::default(),
            written: Default::default(),
            recovery_lock: Mutex::default(),
            unusable_reason: Default::default(),
            refreshed: Default::default(),
        })))
    }

    /// Opens or creates the catalogue.
    pub(crate) async fn open(settings: &ClusterSettings, limits: Limits) -> Result<Self, ClusterError> {
        let cluster = Self::connect(settings, limits)?;
        cluster.create_if_missing().await?;
        cluster.check_health().await?;
        Ok(cluster)
    }

    /// Opens an existing catalogue, and makes all earlier writes searchable.
    pub(crate) async fn open_existing(
        settings: &ClusterSettings,
        limits: Limits,
    ) -> Result<Self, ClusterError> {
        let cluster = Self::connect(settings, limits)?;
        cluster.check_health().await?;
        cluster.caught_up(&cluster.0.interactive, Index::Records).await?;
        Ok(cluster)
    }
}

fn now() -> i64 {
    jiff::Timestamp::now().as_millisecond()
}

/// A name that is unique among all brokers.
fn unique_name() -> String {
    // The time and the process id differ between two brokers even if their random generators have the same seed.
    state::id(&[&now().to_string(), &std::process::id().to_string(), &fastrand::u128(..).to_string()])
}

async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> Result<T, ClusterError> + Send + 'static,
) -> Result<T, ClusterError> {
    tokio::task::spawn_blocking(work).await?
}
