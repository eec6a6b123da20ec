//! Opens the catalogue for a command.

use std::sync::Arc;

use isobroker_accessors::Protocols;
use isobroker_model::seams::Cause;

use super::CliError;
use crate::config::Config;
use crate::harvest::{self, HarvestContext, Harvester};
use crate::reconcile::Reconciliation;
use crate::storage::{self, StorageEngine};

/// Stored secrets are removed first, so that no command shows them.
pub(super) async fn open_to_write(config: &Config) -> Result<Arc<dyn StorageEngine>, CliError> {
    let location = storage::locate(config);
    let engine = location.open().await?;
    let has_residue = harvest::clean_all(&*engine, &config.all_sources()).await?;
    if !has_residue {
        return Ok(engine);
    }
    engine.close().await?;
    drop(engine);
    if let Err(error) = location.erase_unused_space().await {
        tracing::warn!(
            "unused parts of the data folder may still hold secrets; the next start tries again: {error}"
        );
    }
    Ok(location.open().await?)
}

pub(super) async fn open_to_read(config: &Config) -> Result<Arc<dyn StorageEngine>, CliError> {
    let location = storage::locate(config);
    let engine = location.open_to_read().await?;
    if !harvest::needs_cleaning(&*engine, &config.all_sources()).await? {
        return Ok(engine);
    }
    drop(engine);
    match open_to_write(config).await {
        // The process that has the folder open removes the secrets.
        Err(error) if error.is_in_use() => {}
        opened => opened?.close().await?,
    }
    Ok(location.open_to_read().await?)
}

pub(super) async fn has_catalogue(config: &Config) -> Result<bool, CliError> {
    Ok(storage::locate(config).exists().await?)
}

/// The harvester, with the geocoders and the reconciler that the config asks for.
pub(super) async fn harvester(
    protocols: &Protocols,
    config: &Config,
    engine: &Arc<dyn StorageEngine>,
) -> Result<Arc<Harvester>, CliError> {
    let config = config.clone();
    let protocols = protocols.clone();
    let engine = Arc::clone(engine);
    let open = move || -> Result<_, Cause> {
        let context = HarvestContext::open(&config)?;
        let open_links = || Reconciliation::open(&*engine, Arc::clone(&context.rules));
        let reconciler = config.reconcile.enabled.then(open_links).transpose()?;
        Ok(Arc::new(Harvester::new(engine, protocols, context, reconciler)))
    };
    tokio::task::spawn_blocking(open).await?.map_err(CliError::Setup)
}
