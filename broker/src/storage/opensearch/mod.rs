//! The cluster engine: a catalogue in OpenSearch, which any number of brokers share.
//!
//! Nothing outside this module uses OpenSearch's API.

mod changes;
mod error;
mod fields;
mod health;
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

/// More would only make each other's drafts stale.
const DRAFTS_AT_ONCE: usize = 4;

/// A catalogue in a cluster. It implements `Catalog` and `Store`.
#[derive(Clone)]
pub(crate) struct Cluster(Arc<Shared>);

struct Shared {
    settings: ClusterSettings,
    limits: Limits,
    /// For those who wait for an answer.
    quick: Client,
    /// For harvests, which can sit out the restart of a node.
    patient: Client,
    drafts: Semaphore,
    /// So that this broker does not race itself for the head.
    head_turn: Mutex<()>,
    /// The last head that it wrote.
    written: parking_lot::Mutex<log::Stage>,
    /// So that it finishes a dead broker's commit only once.
    helping: Mutex<()>,
    /// Why this broker may not use the catalogue.
    hindrance: parking_lot::Mutex<Option<String>>,
    /// For each [`Index`], the last commit that searches are known to see.
    refreshed: [AtomicU64; Index::ALL.len()],
}

impl Cluster {
    /// It sends no request yet.
    pub(crate) fn connect(settings: &ClusterSettings, limits: Limits) -> Result<Self, ClusterError> {
        let quick = Client::new(settings)?;
        Ok(Self(Arc::new(Shared {
            settings: settings.clone(),
            limits,
            patient: quick.patient(),
            quick,
            drafts: Semaphore::new(DRAFTS_AT_ONCE),
            head_turn: Mutex::default(),
            written: Default::default(),
            helping: Mutex::default(),
            hindrance: Default::default(),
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

    /// Opens an existing catalogue, with all that has been written to it searchable.
    pub(crate) async fn open_existing(
        settings: &ClusterSettings,
        limits: Limits,
    ) -> Result<Self, ClusterError> {
        let cluster = Self::connect(settings, limits)?;
        cluster.check_health().await?;
        cluster.caught_up(&cluster.0.quick, Index::Records).await?;
        Ok(cluster)
    }
}

fn now() -> i64 {
    jiff::Timestamp::now().as_millisecond()
}

/// A name that no other broker will think of.
fn unique_name() -> String {
    // The clock and the process keep two brokers apart even if their generators start alike.
    state::id(&[&now().to_string(), &std::process::id().to_string(), &fastrand::u128(..).to_string()])
}

async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> Result<T, ClusterError> + Send + 'static,
) -> Result<T, ClusterError> {
    tokio::task::spawn_blocking(work).await?
}
