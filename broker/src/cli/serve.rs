use std::sync::Arc;
use std::time::Duration;

use axum::http::HeaderMap;
use isobroker_accessors::{Http, Location, Source};
use isobroker_model::seams::{SourceStatus, Store};
use isobroker_profilers::{Admin, BaseUrl, ServiceInfo, Site};
use tokio::net::TcpListener;

use super::terminal::{counted, note, say};
use super::{Broker, CliError, args, naming, open_to_write, stop_signal};
use crate::config::{Config, ScheduledSource};
use crate::engine::{Engine, EngineError};
use crate::harvest::{Harvester, Options, OwnSource, PUBLISHED, Schedule, Scheduler, handover};
use crate::{demo, server};

/// `status` and `search` hold the data folder for a moment, so it is asked for this often.
const OPEN_ATTEMPTS: u32 = 30;

const RECONCILE_EVERY: Duration = Duration::from_secs(1);
const RECONCILE_AFTER_FAILURE: Duration = Duration::from_secs(60);

pub(super) async fn run(
    broker: &Broker,
    mut config: Config,
    args: args::Serve,
    data_dir_is_given: bool,
) -> Result<(), CliError> {
    let locations =
        args.sources.iter().map(|written| naming::location(written)).collect::<Result<Vec<_>, _>>()?;
    let scratch = (args.demo && !data_dir_is_given)
        .then(|| tempfile::Builder::new().prefix("isobroker-demo-").tempdir())
        .transpose()?;
    if let Some(scratch) = &scratch {
        config.data_dir = scratch.path().to_owned();
    }
    let listen = args.listen.unwrap_or_else(|| config.listen.clone()).0;
    let listener = TcpListener::bind(&listen).await;
    let listener = listener.map_err(|error| {
        CliError::Failed(format!("cannot listen on {listen}: {error}; choose another address with --listen"))
    })?;
    let engine = open(&config).await?;
    let stop = stop_signal()?;
    let (harvester, reconciler) = super::harvester(&broker.protocols, &config, &engine).await?;
    if args.demo {
        load_demo(&mut config, &harvester).await?;
        harvester.reconcile().await;
    }
    let stored = engine.sources().await?;
    locations.into_iter().for_each(|location| add_bare_source(&mut config, location, &stored));

    let base_url = match args.base_url.or(config.base_url.clone()) {
        Some(configured) => BaseUrl::Configured(configured.0),
        None => BaseUrl::Listening(listener.local_addr()?),
    };
    // A closed standard output is no reason not to serve.
    let _ = announce(broker, &config, &base_url, listener.local_addr()?, &stored);
    let mut site = Site::new(Arc::new(engine.clone()), config.service, base_url, config.limits);
    if let Some(reconciler) = reconciler {
        (site.thesaurus, site.links) = (reconciler.thesaurus(), Some(reconciler as _));
    }
    let own = OwnSource::new(
        Arc::clone(&site.catalog),
        Arc::new(engine.clone()),
        broker.protocols.clone(),
        Http::new(config.limits),
    );
    site.admin = Admin::new(&std::env::var("ISOBROKER_ADMIN_TOKEN").unwrap_or_default(), Arc::new(own));
    let routes = server::routes(&broker.profilers, site, Arc::new(engine));
    let scheduler = Arc::new(Scheduler::start(harvester, config.sources));
    let stop = async {
        stop.await;
        tracing::info!("stopping");
        scheduler.harvester().stop();
    };
    // Harvests, transactions and removals all show in the change feed, so one loop serves them.
    let reconcile = async {
        let harvester = scheduler.harvester();
        let mut pause = RECONCILE_EVERY;
        while tokio::time::timeout(pause, harvester.stopped()).await.is_err() {
            let reconciled = harvester.reconcile().await;
            pause = if reconciled.is_some() { RECONCILE_EVERY } else { RECONCILE_AFTER_FAILURE };
            reconciled.filter(|it| it.records > 0).inspect(|reconciled| tracing::debug!("{reconciled}"));
        }
    };
    tokio::join!(
        reconcile,
        server::serve(listener, routes, stop),
        handover::serve(config.data_dir, Arc::clone(&scheduler))
    );
    scheduler.stop().await;
    Ok(())
}

async fn open(config: &Config) -> Result<Engine, EngineError> {
    for _ in 1..OPEN_ATTEMPTS {
        match open_to_write(config).await {
            Err(EngineError::InUse(_)) => tokio::time::sleep(handover::POLL).await,
            opened => return opened,
        }
    }
    open_to_write(config).await
}

/// Harvests the samples at once, so that the first request finds them.
async fn load_demo(config: &mut Config, harvester: &Harvester) -> Result<(), CliError> {
    config.sources.clear();
    if config.service.title == ServiceInfo::default().title {
        (config.service.title, config.service.summary) = (demo::TITLE.to_owned(), demo::SUMMARY.to_owned());
    }
    for source in demo::unpack(&config.data_dir.join("demo"))? {
        if let Some(error) = harvester.run(&source, Options::default(), &Default::default()).await.error {
            return Err(CliError::Failed(format!("the demo cannot be loaded: {error}")));
        }
        config.sources.push(ScheduledSource { source, schedule: Schedule::default() });
    }
    Ok(())
}

/// It keeps the name that it had last time, and never takes that of another source.
fn add_bare_source(config: &mut Config, location: Location, stored: &[SourceStatus]) {
    if config.sources.iter().any(|scheduled| scheduled.source.location == location) {
        return;
    }
    let shown = location.to_string();
    let is_unused = |name: &str| config.source(name).is_none();
    let earlier =
        stored.iter().map(|status| &status.source).find(|it| it.location == shown && is_unused(&it.name));
    let name = earlier.map(|it| it.name.clone()).unwrap_or_else(|| {
        naming::free(&naming::source_name(&location), |name| {
            is_unused(name) && stored.iter().all(|status| status.source.name != name)
        })
    });
    config
        .sources
        .push(ScheduledSource { source: Source::new(name, location), schedule: Schedule::default() });
}

fn announce(
    broker: &Broker,
    config: &Config,
    base_url: &BaseUrl,
    address: std::net::SocketAddr,
    stored: &[SourceStatus],
) -> std::io::Result<()> {
    let base = base_url.of(&HeaderMap::new());
    say(format_args!("isobroker {} is listening on http://{address}", env!("CARGO_PKG_VERSION")))?;
    say(format_args!("  {:<19}{base}/", "Front page"))?;
    for endpoint in broker.profilers.endpoints() {
        say(format_args!("  {:<19}{base}{}", endpoint.name, endpoint.example))?;
    }
    say(format_args!(
        "Harvesting {} into {}",
        counted(config.sources.len() as u64, "source"),
        config.data_dir.display()
    ))?;
    if config.sources.is_empty() && stored.is_empty() {
        note(
            "There is no source yet. Try `isobroker serve --demo`, `isobroker serve URL` or `isobroker add URL`.",
        );
    }
    for status in stored.iter().filter(|status| {
        status.records > 0 && status.source.name != PUBLISHED && config.source(&status.source.name).is_none()
    }) {
        let name = &status.source.name;
        note(format_args!(
            "Also serving {} of the earlier source `{name}`; `isobroker remove {name}` deletes them.",
            counted(status.records, "record")
        ));
    }
    Ok(())
}
