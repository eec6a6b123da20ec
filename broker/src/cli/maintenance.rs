//! `backup`, `restore`, `reindex` and `move`.

use std::path::PathBuf;

use isobroker_accessors::Protocols;

use super::CliError;
use super::args::EngineKind;
use super::opening::{harvester, open_to_write};
use super::terminal::{counted, note, say};
use crate::config::Config;
use crate::storage::{self, transfer};

pub(super) async fn backup(config: &Config, folder: PathBuf) -> Result<(), CliError> {
    let records = storage::locate(config).backup(&folder).await?;
    Ok(say(format_args!("Backed up {} to {}.", counted(records, "record"), folder.display()))?)
}

pub(super) async fn restore(protocols: &Protocols, config: &Config, folder: PathBuf) -> Result<(), CliError> {
    let restored = storage::locate(config).restore(&folder).await?;
    if let Some(previous) = restored.previous {
        note(format_args!("The catalogue that was here is now in {}.", previous.display()));
    }
    rebuild(protocols, config).await?;
    Ok(say(format_args!("Restored {}.", counted(restored.records, "record")))?)
}

pub(super) async fn reindex(protocols: &Protocols, config: &Config) -> Result<(), CliError> {
    storage::locate(config).reindex().await?;
    rebuild(protocols, config).await?;
    Ok(say("Rebuilt the index and the links.")?)
}

pub(super) async fn move_catalogue(
    protocols: &Protocols,
    config: &Config,
    to: EngineKind,
    data_dir: PathBuf,
) -> Result<(), CliError> {
    let Some(cluster) = &config.cluster else {
        return Err(CliError::Usage(format!(
            "{} has no [cluster] to move to or from",
            config.path.display()
        )));
    };
    let folder = data_dir.display();
    let message = match to {
        EngineKind::Cluster => {
            let records = counted(transfer::to_cluster(&data_dir, cluster, config.limits).await?, "record");
            rebuild(protocols, config).await?;
            format!(
                "Moved {records} from {folder} to the cluster. The data folder is no longer used, and can be deleted."
            )
        }
        EngineKind::Embedded => {
            let records = counted(transfer::to_folder(cluster, config.limits, &data_dir).await?, "record");
            rebuild(protocols, &Config { cluster: None, data_dir: data_dir.clone(), ..config.clone() })
                .await?;
            format!(
                "Moved {records} from the cluster to {folder}. Take [cluster] out of the config to use it. \
                 The cluster still has its copy."
            )
        }
    };
    Ok(say(message)?)
}

async fn rebuild(protocols: &Protocols, config: &Config) -> Result<(), CliError> {
    let engine = open_to_write(config).await?;
    let harvester = harvester(protocols, config, &engine).await?;
    harvester.reconcile().await;
    harvester.close().await;
    Ok(engine.close().await?)
}
