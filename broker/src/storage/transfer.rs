//! Copies a whole catalogue between a data folder and a cluster.

use std::path::Path;

use isobroker_model::Limits;
use tokio::sync::mpsc;

use super::embedded::{self, EngineError, blocking, maintenance};
use super::opensearch::Cluster;
use super::{Part, StorageError};
use crate::config::ClusterSettings;

const BATCHES_IN_FLIGHT: usize = 2;

/// Returns the number of records.
pub(crate) async fn to_cluster(
    data_dir: &Path,
    cluster: &ClusterSettings,
    limits: Limits,
) -> Result<u64, StorageError> {
    let (sender, parts) = mpsc::channel(BATCHES_IN_FLIGHT);
    let data_dir = data_dir.to_owned();
    let export = blocking(move || embedded::transfer::export(&data_dir, &sender));
    let (sent, records) = tokio::join!(export, Cluster::import(cluster, limits, parts));
    // The receiver lacks the last part only if the sender has failed, so the sender's error comes first.
    sent?;
    records?.ok_or(StorageError::IncompleteTransfer)
}

/// The data folder must have no catalogue. Returns the number of records.
pub(crate) async fn to_folder(
    cluster: &ClusterSettings,
    limits: Limits,
    data_dir: &Path,
) -> Result<u64, StorageError> {
    let data_dir = data_dir.to_owned();
    from_cluster(cluster, limits, move |parts| maintenance::create_from(parts, &data_dir)).await
}

/// Like [`to_folder`], but replaces an earlier backup in the folder.
pub(super) async fn to_backup(
    cluster: &ClusterSettings,
    limits: Limits,
    folder: &Path,
) -> Result<u64, StorageError> {
    let folder = folder.to_owned();
    from_cluster(cluster, limits, move |parts| maintenance::backup_from(parts, &folder)).await
}

async fn from_cluster(
    cluster: &ClusterSettings,
    limits: Limits,
    write: impl FnOnce(mpsc::Receiver<Vec<Part>>) -> Result<Option<u64>, EngineError> + Send + 'static,
) -> Result<u64, StorageError> {
    let cluster = Cluster::open_existing(cluster, limits).await?;
    let (sender, parts) = mpsc::channel(BATCHES_IN_FLIGHT);
    let (sent, records) = tokio::join!(cluster.export(sender), blocking(move || write(parts)));
    sent?;
    records?.ok_or(StorageError::IncompleteTransfer)
}
