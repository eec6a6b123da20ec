//! The operations that the admin API and the portal call on a running broker.

use std::path::Path;
use std::sync::Arc;

use async_trait::async_trait;
use isobroker_accessors::{Location, Source};
use isobroker_model::seams::{
    Finding, HarvestOptions, NewSource, Operator, OperatorError, Overview, SourceState,
};

use super::ServerState;
use crate::config::{Name, Schedule, ScheduledSource, adding, edit};
use crate::harvest;

#[async_trait]
impl Overview for ServerState {
    async fn sources(&self) -> Result<Vec<SourceState>, OperatorError> {
        let mut states = harvest::states(self.store.sources().await?, &self.scheduler.sources());
        let names: Vec<_> = states.iter().map(|state| state.status.source.name.as_str()).collect();
        let progress = self.scheduler.harvester().locks.progress_anywhere(&names).await?;
        for (state, progress) in states.iter_mut().zip(progress) {
            state.progress = progress;
            state.next_harvest = self.scheduler.next_harvest(&state.status.source.name);
        }
        Ok(states)
    }
}

impl ServerState {
    async fn configured(&self, name: &str) -> Result<Source, OperatorError> {
        if let Some(source) =
            self.scheduler.sources().into_iter().find(|source| source.name == name && !source.is_live)
        {
            return Ok(source);
        }
        Err(if self.sources().await?.iter().any(|state| state.status.source.name == name) {
            OperatorError::Conflict(format!("`{name}` is not among the sources that are harvested"))
        } else {
            OperatorError::UnknownSource(name.to_owned())
        })
    }
}

fn unwritable(error: crate::config::ConfigError) -> OperatorError {
    OperatorError::Failed(format!("the config cannot be changed: {error}"))
}

#[async_trait]
impl Operator for ServerState {
    async fn findings(&self, source: &str) -> Result<Vec<Finding>, OperatorError> {
        Ok(self.store.findings(source).await?)
    }

    async fn start(&self, name: &str, options: HarvestOptions) -> Result<(), OperatorError> {
        let source = self.configured(name).await?;
        let harvester = Arc::clone(self.scheduler.harvester());
        let lock = harvester
            .locks
            .take(name)
            .await?
            .ok_or_else(|| OperatorError::Conflict(format!("`{name}` is being harvested already")))?;
        tokio::spawn(
            async move { harvest::log(&source, &harvester.run_with_lock(lock, &source, options).await) },
        );
        Ok(())
    }

    async fn cancel(&self, name: &str) -> Result<(), OperatorError> {
        self.configured(name).await?;
        let locks = &self.scheduler.harvester().locks;
        if locks.progress_anywhere(&[name]).await?.iter().all(Option::is_none) {
            return Err(OperatorError::Conflict(format!("`{name}` is not being harvested")));
        }
        Ok(locks.preempt(name).await.map(drop)?)
    }

    async fn add(&self, new: NewSource) -> Result<String, OperatorError> {
        // A path would let whoever has the token read files of this machine.
        let location = match Location::parse(&new.url, Path::new("")) {
            Ok(location @ Location::Url(_)) => location,
            _ => {
                return Err(OperatorError::Refused(
                    "the address must be a URL that starts with http:// or https://".to_owned(),
                ));
            }
        };
        let name = new
            .name
            .as_deref()
            .map(str::trim)
            .filter(|name| !name.is_empty())
            .map(str::parse::<Name>)
            .transpose()
            .map_err(|error| OperatorError::Refused(error.to_string()))?;
        let protocols = &self.broker.protocols;
        let mut settings = self.settings.lock().await;
        self.reload_config(&mut settings).await.map_err(|error| OperatorError::Failed(error.to_string()))?;
        let mut source = adding::new_source(protocols, &settings.config, location, name, new.kind)?;
        let probed = protocols.probe(&source, &self.scheduler.harvester().http()).await;
        let (protocol, _) = probed.map_err(|error| OperatorError::Refused(error.to_string()))?;
        source.kind = Some(protocol.name.to_owned());
        if settings.launch.is_demo {
            settings
                .launch
                .sources
                .push(ScheduledSource { source: source.clone(), schedule: Schedule::default() })
        } else {
            adding::write(&settings.config, &source).map_err(unwritable)?
        }
        self.reload_config(&mut settings).await.map_err(|error| OperatorError::Failed(error.to_string()))?;
        Ok(source.name)
    }

    async fn remove(&self, name: &str) -> Result<u64, OperatorError> {
        let settings = self.settings.lock().await;
        let is_configured = settings.config.source(name).is_some();
        let is_launched = settings.launch.sources.iter().any(|own| own.source.name == name);
        if is_configured && !is_launched {
            edit::remove_source(&settings.config.path, name).map_err(unwritable)?;
        }
        drop(settings);
        match self.forget(name).await? {
            None if !is_configured => Err(OperatorError::UnknownSource(name.to_owned())),
            removed => Ok(removed.unwrap_or(0)),
        }
    }

    async fn reload(&self) -> Result<Vec<String>, OperatorError> {
        let read = self.reload_config(&mut *self.settings.lock().await).await;
        match &read {
            Ok(keys) if keys.is_empty() => tracing::info!("the config was read again"),
            Ok(keys) => {
                tracing::warn!("the config was read again; a restart is needed for {}", keys.join(", "))
            }
            Err(error) => tracing::error!("the new config is refused, and the old one stays: {error}"),
        }
        read.map_err(|error| OperatorError::Refused(error.to_string()))
    }
}

impl ServerState {
    /// Stops harvesting a source, and deletes its records.
    pub(crate) async fn forget(&self, name: &str) -> Result<Option<u64>, OperatorError> {
        let mut settings = self.settings.lock().await;
        settings.launch.sources.retain(|own| own.source.name != name);
        settings.config.sources.retain(|own| own.source.name != name);
        self.apply_settings(&settings);
        Ok(self.scheduler.harvester().remove(name).await?)
    }
}
