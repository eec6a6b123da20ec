//! `backup`, `restore`, `reindex` and `move`.

use std::path::{Path, PathBuf};

use isobroker_accessors::Protocols;
use tokio::sync::mpsc;

use super::CliError;
use super::args::EngineKind;
use super::opening::{blocking, close, harvester, open_to_write};
use super::terminal::{counted, note, say};
use crate::cluster::Cluster;
use crate::config::{ClusterSettings, Config};
use crate::engine::{maintenance, transfer};
use crate::storage::Part;

const BATCHES_IN_FLIGHT: usize = 2;

pub(super) async fn backup(config: &Config, folder: PathBuf) -> Result<(), CliError> {
    let (data_dir, shown) = (config.data_dir.clone(), folder.display().to_string());
    let records = match &config.cluster {
        Some(cluster) => {
            out_of(cluster, config, move |parts| maintenance::backup_from(parts, &folder)).await?
        }
        None => blocking(move || maintenance::backup(&data_dir, &folder)).await?,
    };
    Ok(say(format_args!("Backed up {} to {shown}.", counted(records, "record")))?)
}

pub(super) async fn restore(protocols: &Protocols, config: &Config, folder: PathBuf) -> Result<(), CliError> {
    // For a cluster, that is a temporary folder.
    let data_dir = config.data_dir.clone();
    let (records, aside) = blocking(move || maintenance::restore(&folder, &data_dir)).await?;
    aside.inspect(|aside| note(format_args!("The catalogue that was here is now in {}.", aside.display())));
    if let Some(cluster) = &config.cluster {
        into(cluster, config, &config.data_dir).await?;
    }
    rebuild(protocols, config).await?;
    Ok(say(format_args!("Restored {}.", counted(records, "record")))?)
}

pub(super) async fn reindex(protocols: &Protocols, config: &Config) -> Result<(), CliError> {
    let data_dir = config.data_dir.clone();
    match &config.cluster {
        Some(cluster) => Cluster::open_existing(cluster, config.limits).await?.reindex().await?,
        None => blocking(move || maintenance::drop_index(&data_dir)).await?,
    }
    rebuild(protocols, config).await?;
    Ok(say("Rebuilt the index and the links.")?)
}

pub(super) async fn move_catalogue(
    protocols: &Protocols,
    config: &Config,
    to: EngineKind,
    data_dir: PathBuf,
) -> Result<(), CliError> {
    let wrong =
        || CliError::WrongCall(format!("{} has no [cluster] to move to or from", config.path.display()));
    let (cluster, shown) = (config.cluster.as_ref().ok_or_else(wrong)?, data_dir.display().to_string());
    let (records, from, to, next) = match to {
        EngineKind::Cluster => {
            let records = into(cluster, config, &data_dir).await?;
            rebuild(protocols, config).await?;
            (records, shown.as_str(), "the cluster", "The data folder is no longer used, and can be deleted.")
        }
        EngineKind::Embedded => {
            let embedded = Config { cluster: None, data_dir: data_dir.clone(), ..config.clone() };
            let records =
                out_of(cluster, config, move |parts| maintenance::create_from(parts, &data_dir)).await?;
            rebuild(protocols, &embedded).await?;
            (
                records,
                "the cluster",
                shown.as_str(),
                "Take [cluster] out of the config to use it. The cluster still has its copy.",
            )
        }
    };
    Ok(say(format_args!("Moved {} from {from} to {to}. {next}", counted(records, "record")))?)
}

/// A receiver ends without the last part only when the sender has failed, and that error is the one to tell.
fn received(records: Option<u64>) -> Result<u64, CliError> {
    records.ok_or_else(|| CliError::Failed("the catalogue did not come whole".to_owned()))
}

async fn into(cluster: &ClusterSettings, config: &Config, data_dir: &Path) -> Result<u64, CliError> {
    let ((sender, parts), data_dir) = (mpsc::channel(BATCHES_IN_FLIGHT), data_dir.to_owned());
    let (sent, records) = tokio::join!(
        blocking(move || transfer::export(&data_dir, &sender)),
        Cluster::import(cluster, config.limits, parts)
    );
    sent?;
    received(records?)
}

async fn out_of(
    cluster: &ClusterSettings,
    config: &Config,
    write: impl FnOnce(mpsc::Receiver<Vec<Part>>) -> Result<Option<u64>, crate::engine::EngineError>
    + Send
    + 'static,
) -> Result<u64, CliError> {
    let (cluster, (sender, parts)) =
        (Cluster::open_existing(cluster, config.limits).await?, mpsc::channel(BATCHES_IN_FLIGHT));
    let (sent, records) = tokio::join!(cluster.export(sender), blocking(move || write(parts)));
    sent?;
    received(records?)
}

async fn rebuild(protocols: &Protocols, config: &Config) -> Result<(), CliError> {
    let backend = open_to_write(config).await?;
    let harvester = harvester(protocols, config, &backend).await?;
    harvester.reconcile().await;
    harvester.close().await;
    Ok(close(backend).await?)
}
