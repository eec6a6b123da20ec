//! The cluster engine behind the interface of `storage`.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use async_trait::async_trait;
use isobroker_model::seams::Cause;

use super::links::SharedLinks;
use super::{Cluster, ClusterError};
use crate::config::{ClusterSettings, Config};
use crate::storage::embedded::FolderLocation;
use crate::storage::{
    Leases, LinkMethod, LinkStore, PlaceCache, Restored, StorageEngine, StorageError, StorageLocation,
    transfer,
};

pub(in crate::storage) struct ClusterLocation {
    settings: ClusterSettings,
    config: Config,
}

impl ClusterLocation {
    pub(in crate::storage) fn new(settings: &ClusterSettings, config: &Config) -> Self {
        Self { settings: settings.clone(), config: config.clone() }
    }

    async fn open_existing(&self) -> Result<Cluster, ClusterError> {
        Cluster::open_existing(&self.settings, self.config.limits).await
    }
}

impl fmt::Display for ClusterLocation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the cluster, as `{}`", self.settings.prefix)
    }
}

#[async_trait]
impl StorageLocation for ClusterLocation {
    fn is_shared(&self) -> bool {
        true
    }

    async fn exists(&self) -> Result<bool, StorageError> {
        match self.open_existing().await {
            Ok(_) => Ok(true),
            Err(ClusterError::Missing(_)) => Ok(false),
            Err(error) => Err(error.into()),
        }
    }

    async fn open(&self) -> Result<Arc<dyn StorageEngine>, StorageError> {
        Ok(Arc::new(Cluster::open(&self.settings, self.config.limits).await?))
    }

    async fn open_to_read(&self) -> Result<Arc<dyn StorageEngine>, StorageError> {
        Ok(Arc::new(self.open_existing().await?))
    }

    async fn backup(&self, folder: &Path) -> Result<u64, StorageError> {
        transfer::to_backup(&self.settings, self.config.limits, folder).await
    }

    /// A backup is a data folder. It is restored into the broker's temporary folder, and copied from there.
    async fn restore(&self, backup: &Path) -> Result<Restored, StorageError> {
        let restored = FolderLocation::new(&self.config).restore(backup).await?;
        transfer::to_cluster(&self.config.data_dir, &self.settings, self.config.limits).await?;
        Ok(restored)
    }

    async fn reindex(&self) -> Result<(), StorageError> {
        Ok(self.open_existing().await?.reindex().await?)
    }

    /// OpenSearch drops deleted documents when it merges segments.
    async fn erase_unused_space(&self) -> Result<(), StorageError> {
        Ok(())
    }

    fn open_place_cache(&self) -> Result<Box<dyn PlaceCache>, StorageError> {
        Ok(Box::new(Cluster::connect(&self.settings, self.config.limits)?))
    }
}

#[async_trait]
impl StorageEngine for Cluster {
    fn leases(&self) -> Arc<dyn Leases> {
        Arc::new(self.clone())
    }

    fn open_links(&self, method: Arc<dyn LinkMethod>) -> Result<Arc<dyn LinkStore>, Cause> {
        Ok(Arc::new(SharedLinks::new(self.clone(), method)))
    }

    async fn run_background_work(&self) {
        self.maintain().await;
    }

    async fn close(&self) -> Result<(), StorageError> {
        Ok(())
    }
}
