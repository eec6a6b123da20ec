use std::sync::Arc;
use std::time::Duration;

use axum::http::HeaderMap;
use isobroker_accessors::{Location, Source};
use isobroker_model::seams::{HarvestOptions, SourceIdentity, SourceStatus};
use isobroker_profilers::BaseUrl;
use tokio::net::TcpListener;

use super::terminal::{counted, note, say};
use super::{Broker, CliError, args, open_to_write, stop_signal};
use crate::config::PUBLISHED;
use crate::config::Schedule;
use crate::config::{Config, ScheduledSource, naming};
use crate::demo;
use crate::harvest::Harvester;
use crate::server::{self, LaunchOptions, ServerState, ipc, reloading};
use crate::storage::StorageEngine;

/// `status` and `search` lock the data folder briefly, so opening it is tried this many times.
const OPEN_ATTEMPTS: u32 = 30;

const RECONCILE_EVERY: Duration = Duration::from_secs(1);
const RECONCILE_AFTER_FAILURE: Duration = Duration::from_secs(60);

/// `content` is the content of the config file.
pub(super) async fn run(
    broker: &Broker,
    config: Config,
    content: Option<Vec<u8>>,
    args: args::Serve,
) -> Result<(), CliError> {
    let locations =
        args.sources.iter().map(|written| args::location(written)).collect::<Result<Vec<_>, _>>()?;
    let listen = args.listen.unwrap_or_else(|| config.listen.clone()).0;
    let listener = TcpListener::bind(&listen).await;
    let listener = listener.map_err(|error| {
        CliError::Failed(format!("cannot listen on {listen}: {error}; choose another address with --listen"))
    })?;
    let engine = open(&config).await?;
    let stop = stop_signal()?;
    let hangups = reloading::hangups()?;
    let harvester = super::harvester(&broker.protocols, &config, &engine).await?;
    let mut launch = LaunchOptions {
        address: listener.local_addr()?,
        base_url: args.base_url,
        sources: Vec::new(),
        is_demo: args.demo,
    };
    if args.demo {
        launch.sources = load_demo(&config, &harvester).await?;
    }
    let stored = engine.sources().await?;
    for location in locations {
        launch.sources.extend(command_line_source(&launch.apply_to(config.clone()), location, &stored));
    }
    // A closed standard output is no reason not to serve.
    let _ = announce(
        broker,
        &launch.apply_to(config.clone()),
        &launch.base_url(&config),
        launch.address,
        &stored,
    );
    let path = config.path.clone();
    let data_dir = config.data_dir.clone();
    let state =
        ServerState::start(broker.clone(), engine.clone(), Arc::clone(&harvester), launch, config).await;
    let stop = async {
        stop.await;
        tracing::info!("stopping");
        harvester.stop();
    };
    let background_work = async {
        tokio::select! {
            () = engine.run_background_work() => {}
            () = harvester.stopped() => {}
        }
    };
    tokio::join!(
        keep_reconciling(&harvester),
        background_work,
        server::serve(listener, state.http_service.subscribe(), stop),
        ipc::serve(data_dir, Arc::clone(&state)),
        server::thesauri::keep_fresh(&state),
        reloading::watch(&state, path, content, hangups),
    );
    state.stop().await;
    Ok(())
}

/// Harvests, transactions and removals all appear in the change feed, so one loop handles them all.
async fn keep_reconciling(harvester: &Harvester) {
    let mut pause = RECONCILE_EVERY;
    while tokio::time::timeout(pause, harvester.stopped()).await.is_err() {
        let reconciled = harvester.reconcile().await;
        pause = if reconciled.is_some() { RECONCILE_EVERY } else { RECONCILE_AFTER_FAILURE };
        if let Some(reconciled) = reconciled
            && reconciled.records > 0
        {
            tracing::debug!("{reconciled}");
        }
    }
}

async fn open(config: &Config) -> Result<Arc<dyn StorageEngine>, CliError> {
    for _ in 1..OPEN_ATTEMPTS {
        match open_to_write(config).await {
            Err(error) if error.is_in_use() => tokio::time::sleep(ipc::POLL_INTERVAL).await,
            opened => return opened,
        }
    }
    open_to_write(config).await
}

/// Harvests the samples at once, so that the first request finds them.
async fn load_demo(config: &Config, harvester: &Harvester) -> Result<Vec<ScheduledSource>, CliError> {
    let sources = demo::unpack(&config.data_dir.join("demo"))?;
    for source in &sources {
        if let Some(error) = harvester.run(source, HarvestOptions::default()).await.error {
            return Err(CliError::Failed(format!("the demo cannot be loaded: {error}")));
        }
    }
    harvester.reconcile().await;
    Ok(sources.into_iter().map(|source| ScheduledSource { source, schedule: Schedule::default() }).collect())
}

/// A source from the command line. It keeps the name that it had last time, and never takes another source's name.
fn command_line_source(
    config: &Config,
    location: Location,
    stored: &[SourceStatus],
) -> Option<ScheduledSource> {
    if config.sources.iter().any(|scheduled| scheduled.source.location == location) {
        return None;
    }
    let unnamed = Source::new("", location.clone());
    let is_same = |stored: &SourceIdentity| {
        stored.location == unnamed.address() && stored.settings == unnamed.selection()
    };
    let is_unused = |name: &str| config.source(name).is_none();
    let earlier = stored.iter().map(|status| &status.source).find(|it| is_same(it) && is_unused(&it.name));
    let name = earlier.map(|it| it.name.clone()).unwrap_or_else(|| {
        naming::first_unused(&naming::source_name(&location), |name| {
            is_unused(name) && stored.iter().all(|status| status.source.name != name)
        })
    });
    Some(ScheduledSource { source: Source::new(name, location), schedule: Schedule::default() })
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
        crate::storage::locate(config)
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
