//! The common interface of both engines. No module above `storage` depends on which engine is in use.

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use async_trait::async_trait;
use isobroker_model::places::Place;
use isobroker_model::seams::{Catalog, Cause};

use super::embedded::{EngineError, FolderLocation};
use super::opensearch::{ClusterError, ClusterLocation};
use super::{HarvestStore, Leases, LinkMethod, LinkStore};
use crate::config::Config;

/// An open catalogue.
#[async_trait]
pub(crate) trait StorageEngine: Catalog + HarvestStore {
    /// How the brokers that share this catalogue divide the work.
    fn leases(&self) -> Arc<dyn Leases>;

    /// Opens the store of the links that reconciliation has found. Blocks.
    fn open_links(&self, method: Arc<dyn LinkMethod>) -> Result<Arc<dyn LinkStore>, Cause>;

    /// The engine's background work while a server runs. The future may never end, and may be dropped at any point.
    async fn run_background_work(&self);

    /// Finishes pending work, and lets other processes open the catalogue.
    async fn close(&self) -> Result<(), StorageError>;
}

/// Where a catalogue is stored, and the operations on a catalogue that is not open. `Display` shows the location.
#[async_trait]
pub(crate) trait StorageLocation: Display + Send + Sync {
    /// Whether several brokers share the catalogue. Such a broker keeps nothing in its data folder.
    fn is_shared(&self) -> bool;

    async fn exists(&self) -> Result<bool, StorageError>;

    /// Opens the catalogue, or creates it.
    async fn open(&self) -> Result<Arc<dyn StorageEngine>, StorageError>;

    /// Opens an existing catalogue, even while another process writes it.
    async fn open_to_read(&self) -> Result<Arc<dyn StorageEngine>, StorageError>;

    /// Writes the catalogue into a folder, and returns the number of records.
    async fn backup(&self, folder: &Path) -> Result<u64, StorageError>;

    async fn restore(&self, backup: &Path) -> Result<Restored, StorageError>;

    /// Rebuilds the index and the links, now or when the catalogue is next opened.
    async fn reindex(&self) -> Result<(), StorageError>;

    /// Removes deleted text from the unused parts of the storage, where the engine does not do that by itself.
    async fn erase_unused_space(&self) -> Result<(), StorageError>;

    /// Blocks.
    fn open_place_cache(&self) -> Result<Box<dyn PlaceCache>, StorageError>;
}

pub(crate) struct Restored {
    pub(crate) records: u64,
    /// Where the replaced catalogue was moved.
    pub(crate) previous: Option<PathBuf>,
}

/// The answers of a geocoding service, by query text.
#[async_trait]
pub(crate) trait PlaceCache: Send + Sync {
    async fn get(&self, text: &str) -> Result<Option<CachedPlace>, Cause>;

    async fn put(&self, text: &str, answer: &CachedPlace) -> Result<(), Cause>;
}

#[derive(Clone, serde::Serialize, serde::Deserialize)]
pub(crate) struct CachedPlace {
    /// `None` if the service found nothing.
    pub(crate) place: Option<Place>,
}

/// The location that the config chooses.
pub(crate) fn locate(config: &Config) -> Box<dyn StorageLocation> {
    match &config.cluster {
        Some(settings) => Box::new(ClusterLocation::new(settings, config)),
        None => Box::new(FolderLocation::new(config)),
    }
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum StorageError {
    #[error(transparent)]
    Embedded(#[from] EngineError),
    #[error(transparent)]
    Cluster(#[from] ClusterError),
    #[error("the catalogue was transferred only in part")]
    IncompleteTransfer,
}

impl StorageError {
    /// Whether another process has the catalogue open for writing.
    pub(crate) fn is_in_use(&self) -> bool {
        matches!(self, Self::Embedded(EngineError::InUse(_)))
    }

    /// Whether there is no catalogue yet.
    pub(crate) fn is_missing(&self) -> bool {
        matches!(self, Self::Embedded(EngineError::Missing(_)) | Self::Cluster(ClusterError::Missing(_)))
    }
}
