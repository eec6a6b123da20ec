//! The state of a running broker: its config, and everything that is built from the config.

use std::sync::{Arc, Weak};

use isobroker_model::seams::{Catalog, Store};
use isobroker_profilers::{Admin, BaseUrl, Site};
use tokio::sync::{Mutex, watch};

use super::{HttpService, routes};
use crate::Broker;
use crate::config::{Config, ConfigError, ScheduledSource};
use crate::federation::LiveSources;
use crate::harvest::{ContextError, HarvestContext, Harvester, Scheduler, TransactionPublisher};

/// The options from the command line. A reload does not change them.
pub(crate) struct LaunchOptions {
    pub(crate) address: std::net::SocketAddr,
    pub(crate) base_url: Option<crate::config::BaseUrl>,
    /// Sources that are not in the config file.
    pub(crate) sources: Vec<ScheduledSource>,
    /// If set, the sources in the config are ignored.
    pub(crate) is_demo: bool,
}

impl LaunchOptions {
    pub(crate) fn base_url(&self, config: &Config) -> BaseUrl {
        let configured = self.base_url.as_ref().or(config.base_url.as_ref());
        configured.map_or(BaseUrl::Listening(self.address), |url| BaseUrl::Configured(url.0.clone()))
    }

    /// Returns the config with these options applied.
    pub(crate) fn apply_to(&self, mut config: Config) -> Config {
        if self.is_demo {
            config.sources.clear();
            crate::demo::describe(&mut config.service);
        }
        let own = self.sources.iter().filter(|own| config.source(&own.source.name).is_none());
        config.sources.extend(own.cloned().collect::<Vec<_>>());
        config
    }
}

/// Why a reload of the config failed.
#[derive(Debug, thiserror::Error)]
pub(super) enum ReloadError {
    #[error(transparent)]
    Config(#[from] ConfigError),
    #[error(transparent)]
    Context(#[from] ContextError),
    #[error(transparent)]
    Thread(#[from] tokio::task::JoinError),
}

pub(super) struct Settings {
    pub(super) launch: LaunchOptions,
    /// With the launch options applied.
    pub(super) config: Config,
}

pub(crate) struct ServerState {
    pub(super) broker: Broker,
    catalog: Arc<dyn Catalog>,
    pub(super) store: Arc<dyn Store>,
    pub(crate) scheduler: Scheduler,
    publisher: TransactionPublisher,
    /// Locked for the whole of a change, so that two changes cannot interleave.
    pub(super) settings: Mutex<Settings>,
    /// The keys that need a restart, with their values at startup.
    at_start: Vec<(&'static str, String)>,
    pub(crate) http_service: watch::Sender<HttpService>,
    this: Weak<Self>,
}

impl ServerState {
    /// Starts harvesting. `config` is as read from the file, without the launch options.
    pub(crate) async fn start(
        broker: Broker,
        catalog: Arc<dyn Catalog>,
        harvester: Arc<Harvester>,
        launch: LaunchOptions,
        config: Config,
    ) -> Arc<Self> {
        let state = Arc::new_cyclic(|this| Self {
            publisher: TransactionPublisher::new(Arc::clone(&catalog), Arc::clone(&harvester)),
            broker,
            catalog,
            store: harvester.store.clone(),
            scheduler: Scheduler::new(harvester),
            at_start: config.needing_restart(),
            settings: Mutex::new(Settings { config: launch.apply_to(config), launch }),
            http_service: watch::Sender::default(),
            this: Weak::clone(this),
        });
        state.apply_settings(&*state.settings.lock().await);
        state.scheduler.harvester().publish_gauges().await;
        state
    }

    pub(super) fn apply_settings(&self, Settings { launch, config }: &Settings) {
        let mut site = Site::new(
            Arc::clone(&self.catalog),
            config.service.clone(),
            launch.base_url(config),
            config.limits,
        );
        if let Some(reconciler) = &self.scheduler.harvester().reconciler {
            site.thesaurus = reconciler.thesaurus();
            site.links = Some(Arc::clone(&reconciler.links) as _);
        }
        site.federation = LiveSources::of(&config.all_sources(), &self.broker.protocols, config.limits)
            .map(|live| Arc::new(live) as _);
        site.uses_openstreetmap = config.geocoding.nominatim.is_some();
        site.views = config.views.clone();
        site.matching = config.matching;
        site.portal = config.portal.clone();
        if let Some(this) = self.this.upgrade() {
            let token = std::env::var("ISOBROKER_ADMIN_TOKEN").unwrap_or_default();
            site.admin = Admin::new(&token, Arc::new(self.publisher.clone()), Arc::clone(&this) as _);
            site.overview = Some(this);
        }
        let routes =
            routes::routes(&self.broker.profilers, site, config, Arc::clone(self.scheduler.harvester()));
        self.http_service.send_replace(HttpService { routes, client_time: config.limits.client_time() });
        self.scheduler.apply(&config.sources);
    }

    /// Reads the config file again. If anything in it is wrong, nothing changes.
    ///
    /// Returns the changed keys that need a restart.
    pub(super) async fn reload_config(&self, settings: &mut Settings) -> Result<Vec<String>, ReloadError> {
        let old = settings.config.clone();
        let protocols = self.broker.protocols.clone();
        let read = tokio::task::spawn_blocking(move || -> Result<_, ReloadError> {
            if old.has_file && !old.path.exists() {
                return Err(
                    ConfigError::File { path: old.path, cause: "there is no such file".to_owned() }.into()
                );
            }
            let config = Config { data_dir: old.data_dir, ..Config::load(&old.path, &protocols)? };
            let context = HarvestContext::open(&config)?;
            Ok((config, context))
        });
        let (config, context) = read.await??;
        let changed = config.needing_restart().into_iter().filter(|setting| !self.at_start.contains(setting));
        let changed = changed.map(|(key, _)| key.to_owned()).collect();
        self.scheduler.harvester().set_context(context);
        settings.config = settings.launch.apply_to(config);
        self.apply_settings(settings);
        Ok(changed)
    }

    /// Reads the files that the current config names again.
    pub(super) async fn reopen_context(&self) -> Result<(), ReloadError> {
        let settings = self.settings.lock().await;
        let config = settings.config.clone();
        let context = tokio::task::spawn_blocking(move || HarvestContext::open(&config)).await??;
        self.scheduler.harvester().set_context(context);
        self.apply_settings(&settings);
        Ok(())
    }

    /// Interrupts every run, and waits until each has been recorded.
    pub(crate) async fn stop(&self) {
        self.scheduler.harvester().stop();
        self.scheduler.harvester().close().await;
        // The routes hold an `Arc` of this state, so drop them to break the cycle.
        self.http_service.send_replace(HttpService::default());
    }
}
