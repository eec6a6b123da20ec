//! Opens the catalogue on the engine that the config chooses.

use std::sync::Arc;

use isobroker_accessors::Protocols;

use super::CliError;
use crate::cluster::{Cluster, ClusterError, SharedLinks};
use crate::config::Config;
use crate::engine::{DataFolder, Engine, EngineError, maintenance};
use crate::harvest::{self, Harvester, Tools};
use crate::reconcile::{Reconciler, Reconciliation};
use crate::storage::Backend;

pub(super) async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> Result<T, EngineError> + Send + 'static,
) -> Result<T, EngineError> {
    tokio::task::spawn_blocking(work).await?
}

async fn open_as_it_is(config: &Config) -> Result<Backend, CliError> {
    let (folder, limits) = (config.data_dir.clone(), config.limits);
    Ok(match &config.cluster {
        Some(settings) => Backend::Cluster(Cluster::open(settings, limits).await?),
        None => Backend::Embedded(blocking(move || Engine::open(&folder, limits)).await?),
    })
}

/// Stored secrets are removed first, so that no command shows them.
pub(super) async fn open_to_write(config: &Config) -> Result<Backend, CliError> {
    let backend = open_as_it_is(config).await?;
    let has_residue = harvest::clean_all(&backend, &config.all_sources()).await?;
    if !has_residue || backend.cluster().is_some() {
        return Ok(backend);
    }
    close(backend).await?;
    let folder = config.data_dir.clone();
    if let Err(error) = blocking(move || maintenance::rewrite(&folder)).await {
        tracing::warn!(
            "unused parts of the data folder may still hold secrets; the next start tries again: {error}"
        );
    }
    open_as_it_is(config).await
}

pub(super) async fn open_to_read(config: &Config) -> Result<Backend, CliError> {
    let open = async || -> Result<_, CliError> {
        let (folder, limits) = (config.data_dir.clone(), config.limits);
        Ok(match &config.cluster {
            Some(settings) => Backend::Cluster(Cluster::open_existing(settings, limits).await?),
            None => Backend::Embedded(blocking(move || Engine::open_to_read(&folder, limits)).await?),
        })
    };
    let backend = open().await?;
    if !harvest::needs_cleaning(&backend, &config.all_sources()).await? {
        return Ok(backend);
    }
    drop(backend);
    match open_to_write(config).await {
        // The process that has the folder cleans it.
        Err(CliError::Engine(EngineError::InUse(_))) => {}
        opened => close(opened?).await?,
    }
    open().await
}

pub(super) async fn has_catalogue(config: &Config) -> Result<bool, CliError> {
    let Some(settings) = &config.cluster else {
        return Ok(DataFolder::new(&config.data_dir).has_catalogue());
    };
    match Cluster::open_existing(settings, config.limits).await {
        Err(ClusterError::Missing(_)) => Ok(false),
        opened => Ok(opened.map(|_| true)?),
    }
}

/// The harvester, with the geocoders and the reconciler that the config asks for.
pub(super) async fn harvester(
    protocols: &Protocols,
    config: &Config,
    backend: &Backend,
) -> Result<Arc<Harvester>, CliError> {
    let (config, protocols, backend) = (config.clone(), protocols.clone(), backend.clone());
    let open = move || {
        let tools = Tools::open(&config)?;
        let rules = Arc::clone(&tools.rules);
        let reconciler: Option<Arc<dyn Reconciliation>> = match backend.cluster() {
            _ if !config.reconcile.enabled => None,
            Some(cluster) => Some(Arc::new(SharedLinks::new(cluster.clone(), rules))),
            None => Some(Arc::new(Reconciler::open(&config.data_dir, rules, backend.shared())?)),
        };
        Ok(Arc::new(Harvester::new(&backend, protocols, tools, reconciler)))
    };
    tokio::task::spawn_blocking(open).await.map_err(EngineError::from)?.map_err(CliError::Failed)
}

pub(super) async fn close(backend: Backend) -> Result<(), EngineError> {
    let Backend::Embedded(engine) = backend else { return Ok(()) };
    blocking(move || engine.close()).await
}
