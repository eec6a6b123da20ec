//! The commands.

mod args;
mod check;
mod convert;
mod error;
mod export;
mod harvest;
mod maintenance;
mod search;
mod serve;
mod sources;
mod status;
mod terminal;

use std::process::ExitCode;
use std::sync::Arc;
use std::time::Duration;

use args::{Args, Command};
use clap::Parser;
use error::CliError;
use isobroker_accessors::Protocols;
use isobroker_profilers::Profilers;

use crate::config::{Config, ConfigError};
use crate::engine::{Engine, EngineError};
use crate::harvest::{Harvester, Tools};
use crate::reconcile::Reconciler;
use crate::telemetry;

const DEFAULT_CONFIG: &str = "isobroker.toml";

/// The program: the protocols that it harvests by, and the interfaces that it serves.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Broker {
    pub protocols: Protocols,
    pub profilers: Profilers,
}

impl Broker {
    /// Runs the command line. The code is 0 for success, 1 for a failure and 2 for a wrong call.
    pub fn main(self) -> ExitCode {
        let args = Args::parse();
        let _telemetry = telemetry::start(match args.command {
            Command::Serve(_) => "warn,isobroker=info,tantivy=error",
            // These commands report rejected records themselves.
            _ => "warn,tantivy=error,isobroker::rejected=off",
        });
        let result = tokio::runtime::Builder::new_multi_thread()
            .enable_all()
            .build()
            .map_err(CliError::from)
            .and_then(|runtime| {
                let result = runtime.block_on(self.run(args));
                // A search that has lost its client must not keep the process alive.
                runtime.shutdown_timeout(Duration::from_secs(2));
                result
            });
        result.map_or_else(CliError::report, |()| ExitCode::SUCCESS)
    }

    async fn run(&self, args: Args) -> Result<(), CliError> {
        let path = args.config.clone().unwrap_or_else(|| DEFAULT_CONFIG.into());
        if args.config.is_some() && !path.exists() && !matches!(args.command, Command::Add(_)) {
            return Err(ConfigError::File { path, cause: "there is no such file".to_owned() }.into());
        }
        // Read first, so that no later change of the file can go unnoticed.
        let content = std::fs::read(&path).ok();
        let mut config = Config::load(&path, &self.protocols)?;
        config.data_dir = args.data_dir.clone().unwrap_or(config.data_dir);
        match args.command {
            Command::Serve(serve) => serve::run(self, config, content, serve, args.data_dir.is_some()).await,
            Command::Add(add) => sources::add(&self.protocols, &config, add).await,
            Command::Remove { name } => sources::remove(&config, name).await,
            Command::Harvest(harvest) => harvest::run(&self.protocols, &config, harvest).await,
            Command::Search(search) => search::run(&config, search).await,
            Command::Convert(convert) => convert::run(&self.protocols, &config, convert).await,
            Command::Status(status) => status::run(&config, status).await,
            Command::Check(check) => check::run(&self.protocols, &config, check).await,
            Command::Export(export) => export::run(&config, export).await,
            Command::Backup { dir } => maintenance::backup(&config, dir).await,
            Command::Restore { dir } => maintenance::restore(&self.protocols, &config, dir).await,
            Command::Reindex => maintenance::reindex(&self.protocols, &config).await,
        }
    }
}

async fn open_to_write(config: &Config) -> Result<Engine, EngineError> {
    let (folder, limits) = (config.data_dir.clone(), config.limits);
    tokio::task::spawn_blocking(move || Engine::open(&folder, limits)).await?
}

async fn open_to_read(config: &Config) -> Result<Engine, EngineError> {
    let (folder, limits) = (config.data_dir.clone(), config.limits);
    tokio::task::spawn_blocking(move || Engine::open_to_read(&folder, limits)).await?
}

/// The harvester, with the geocoders and the reconciler that the config asks for.
async fn harvester(
    protocols: &Protocols,
    config: &Config,
    engine: &Engine,
) -> Result<Arc<Harvester>, CliError> {
    let (config, protocols, engine) = (config.clone(), protocols.clone(), Arc::new(engine.clone()));
    let open = move || {
        let tools = Tools::open(&config)?;
        let reconciler =
            || Reconciler::open(&config.data_dir, Arc::clone(&tools.rules), Arc::clone(&engine) as _);
        let reconciler = config.reconcile.enabled.then(reconciler).transpose()?.map(Arc::new);
        Ok(Arc::new(Harvester::new(engine, protocols, tools, reconciler)))
    };
    tokio::task::spawn_blocking(open).await.map_err(EngineError::from)?.map_err(CliError::Failed)
}

async fn close(engine: Engine) -> Result<(), EngineError> {
    tokio::task::spawn_blocking(move || engine.close()).await?
}

/// Resolves on SIGTERM or Ctrl-C. From the call on, neither ends the process by itself.
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    #[cfg(unix)]
    {
        use tokio::signal::unix::{SignalKind, signal};
        let (mut terminate, mut interrupt) =
            (signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?);
        Ok(async move {
            tokio::select! {
                _ = terminate.recv() => {}
                _ = interrupt.recv() => {}
            }
        })
    }
    #[cfg(not(unix))]
    Ok(async { drop(tokio::signal::ctrl_c().await) })
}
