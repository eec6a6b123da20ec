//! `backup`, `restore` and `reindex`.

use std::path::PathBuf;

use isobroker_accessors::Protocols;
use tokio::task::spawn_blocking;

use super::terminal::{counted, note, say};
use super::{CliError, close, harvester, open_to_write};
use crate::config::Config;
use crate::engine::{EngineError, maintenance};

async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> Result<T, EngineError> + Send + 'static,
) -> Result<T, EngineError> {
    spawn_blocking(work).await?
}

pub(super) async fn backup(config: &Config, folder: PathBuf) -> Result<(), CliError> {
    let (data_dir, shown) = (config.data_dir.clone(), folder.display().to_string());
    let records = blocking(move || maintenance::backup(&data_dir, &folder)).await?;
    Ok(say(format_args!("Backed up {} to {shown}.", counted(records, "record")))?)
}

pub(super) async fn restore(protocols: &Protocols, config: &Config, folder: PathBuf) -> Result<(), CliError> {
    let data_dir = config.data_dir.clone();
    let (records, aside) = blocking(move || maintenance::restore(&folder, &data_dir)).await?;
    aside.inspect(|aside| note(format_args!("The catalogue that was here is now in {}.", aside.display())));
    rebuild(protocols, config).await?;
    Ok(say(format_args!("Restored {}.", counted(records, "record")))?)
}

pub(super) async fn reindex(protocols: &Protocols, config: &Config) -> Result<(), CliError> {
    let data_dir = config.data_dir.clone();
    blocking(move || maintenance::drop_index(&data_dir)).await?;
    rebuild(protocols, config).await?;
    Ok(say("Rebuilt the index and the links.")?)
}

async fn rebuild(protocols: &Protocols, config: &Config) -> Result<(), CliError> {
    let engine = open_to_write(config).await?;
    harvester(protocols, config, &engine).await?.reconcile().await;
    Ok(close(engine).await?)
}
