//! A running broker: its config, and all that follows from it.

use std::sync::{Arc, Weak};

use isobroker_model::seams::{Catalog, Store};
use isobroker_profilers::{Admin, BaseUrl, Site};
use tokio::sync::{Mutex, watch};

use super::{Front, routes};
use crate::Broker;
use crate::config::{Config, ScheduledSource};
use crate::federation::LiveSources;
use crate::harvest::{HarvestContext, Harvester, OwnSource, Scheduler};

/// What the command line says, which no reload changes.
pub(crate) struct Launch {
    pub(crate) address: std::net::SocketAddr,
    pub(crate) base_url: Option<crate::config::BaseUrl>,
    /// Sources that are not in the config file.
    pub(crate) sources: Vec<ScheduledSource>,
    /// The config's own sources are left aside.
    pub(crate) is_demo: bool,
}

impl Launch {
    pub(crate) fn base_url(&self, config: &Config) -> BaseUrl {
        let configured = self.base_url.as_ref().or(config.base_url.as_ref());
        configured.map_or(BaseUrl::Listening(self.address), |url| BaseUrl::Configured(url.0.clone()))
    }

    /// The config as it is served.
    pub(crate) fn amend(&self, mut config: Config) -> Config {
        if self.is_demo {
            config.sources.clear();
            crate::demo::describe(&mut config.service);
        }
        let own = self.sources.iter().filter(|own| config.source(&own.source.name).is_none());
        config.sources.extend(own.cloned().collect::<Vec<_>>());
        config
    }
}

pub(super) struct Settings {
    pub(super) launch: Launch,
    /// As it is served.
    pub(super) config: Config,
}

pub(crate) struct ServerState {
    pub(super) broker: Broker,
    catalog: Arc<dyn Catalog>,
    pub(super) store: Arc<dyn Store>,
    pub(crate) scheduler: Scheduler,
    own_source: OwnSource,
    /// Held for the whole of a change, so that two cannot cross.
    pub(super) settings: Mutex<Settings>,
    /// The keys that only a start applies, as they were then.
    at_start: Vec<(&'static str, String)>,
    pub(crate) front: watch::Sender<Front>,
    this: Weak<Self>,
}

impl ServerState {
    /// Starts to harvest. `config` is that of the file.
    pub(crate) async fn start(
        broker: Broker,
        catalog: Arc<dyn Catalog>,
        harvester: Arc<Harvester>,
        launch: Launch,
        config: Config,
    ) -> Arc<Self> {
        let state = Arc::new_cyclic(|this| Self {
            own_source: OwnSource::new(Arc::clone(&catalog), Arc::clone(&harvester)),
            broker,
            catalog,
            store: harvester.store.clone(),
            scheduler: Scheduler::new(harvester),
            at_start: config.needing_restart(),
            settings: Mutex::new(Settings { config: launch.amend(config), launch }),
            front: watch::Sender::default(),
            this: Weak::clone(this),
        });
        state.put_into_effect(&*state.settings.lock().await);
        state.scheduler.harvester().publish_gauges().await;
        state
    }

    pub(super) fn put_into_effect(&self, Settings { launch, config }: &Settings) {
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
        site.portal = config.portal.clone();
        if let Some(this) = self.this.upgrade() {
            let token = std::env::var("ISOBROKER_ADMIN_TOKEN").unwrap_or_default();
            site.admin = Admin::new(&token, Arc::new(self.own_source.clone()), Arc::clone(&this) as _);
            site.overview = Some(this);
        }
        let routes =
            routes::routes(&self.broker.profilers, site, config, Arc::clone(self.scheduler.harvester()));
        self.front.send_replace(Front { routes, client_time: config.limits.client_time() });
        self.scheduler.apply(&config.sources);
    }

    /// Reads the config file again. If anything in it is wrong, nothing changes.
    ///
    /// Returns the changed keys that need a restart.
    pub(super) async fn read_again(&self, settings: &mut Settings) -> Result<Vec<String>, String> {
        let old = settings.config.clone();
        let protocols = self.broker.protocols.clone();
        let read = tokio::task::spawn_blocking(move || {
            if old.has_file && !old.path.exists() {
                return Err(format!("{}: there is no such file", old.path.display()));
            }
            let config = Config {
                data_dir: old.data_dir,
                ..Config::load(&old.path, &protocols).map_err(|error| error.to_string())?
            };
            HarvestContext::open(&config).map(|context| (config, context))
        });
        let (config, context) = read.await.map_err(|error| error.to_string()).flatten()?;
        let changed = config.needing_restart().into_iter().filter(|setting| !self.at_start.contains(setting));
        let changed = changed.map(|(key, _)| key.to_owned()).collect();
        self.scheduler.harvester().set_context(context);
        settings.config = settings.launch.amend(config);
        self.put_into_effect(settings);
        Ok(changed)
    }

    /// Interrupts every run, and waits until each has been recorded.
    pub(crate) async fn stop(&self) {
        self.scheduler.harvester().stop();
        self.scheduler.harvester().close().await;
        // The routes hold this station.
        self.front.send_replace(Front::default());
    }
}
