//! The commands.

mod args;
mod check;
mod controls;
mod convert;
mod error;
mod export;
mod harvest;
mod maintenance;
mod opening;
mod reference;
mod search;
mod serve;
mod sources;
mod status;
mod terminal;

use std::process::ExitCode;
use std::time::Duration;

use args::{Args, Command};
use clap::Parser;
use error::CliError;
use opening::{harvester, has_catalogue, open_to_read, open_to_write};

use crate::Broker;
use crate::config::{Config, ConfigError};
use crate::telemetry;

const DEFAULT_CONFIG: &str = "isobroker.toml";
const SHUTDOWN_TIMEOUT: Duration = Duration::from_secs(2);

impl Broker {
    /// Runs the command line. The exit code is 0 for success, 1 for a failure, and 2 for wrong arguments or an invalid
    /// config.
    pub fn main(self) -> ExitCode {
        let args = Args::parse();
        let _telemetry = telemetry::start(match args.command {
            Command::Serve(_) => "warn,isobroker=info,tantivy=error",
            // These commands report rejected records and notices themselves.
            _ => "warn,tantivy=error,isobroker::rejected=off,isobroker::notice=off",
        });
        let result = tokio::runtime::Builder::new_multi_thread()
            .enable_all()
            .build()
            .map_err(CliError::from)
            .and_then(|runtime| {
                let result = runtime.block_on(self.run(args));
                // A search whose client has disconnected must not keep the process alive.
                runtime.shutdown_timeout(SHUTDOWN_TIMEOUT);
                result
            });
        result.map_or_else(CliError::report, |()| ExitCode::SUCCESS)
    }

    async fn run(&self, args: Args) -> Result<(), CliError> {
        // A shell runs these at start-up, in any folder, so they must not depend on a config.
        match &args.command {
            Command::Completions { shell } => reference::completions(*shell),
            Command::Man { dir } => reference::man(dir.as_deref()),
            _ => self.run_with_config(args).await,
        }
    }

    async fn run_with_config(&self, args: Args) -> Result<(), CliError> {
        let path = args.config.clone().unwrap_or_else(|| DEFAULT_CONFIG.into());
        if args.config.is_some() && !path.exists() && !matches!(args.command, Command::Add(_)) {
            return Err(ConfigError::File { path, cause: "there is no such file".to_owned() }.into());
        }
        // Read first, so that no later change of the file can go unnoticed.
        let content = std::fs::read(&path).ok();
        let mut config = Config::load(&path, &self.protocols)?;
        let data_dir = args.data_dir.clone().unwrap_or(config.data_dir.clone());
        let is_demo = matches!(&args.command, Command::Serve(serve) if serve.demo);
        if is_demo {
            config.cluster = None;
        }
        // A broker in a cluster keeps no local data. The demo keeps data only if `--data-dir` is given.
        let is_temporary =
            crate::storage::locate(&config).is_shared() || (is_demo && args.data_dir.is_none());
        let prefix = if is_demo { "isobroker-demo-" } else { "isobroker-" };
        let scratch = is_temporary.then(|| tempfile::Builder::new().prefix(prefix).tempdir()).transpose()?;
        config.data_dir = scratch.as_ref().map_or(data_dir.as_path(), tempfile::TempDir::path).to_owned();
        match args.command {
            Command::Serve(serve) => serve::run(self, config, content, serve).await,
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
            Command::Move { to } => maintenance::move_catalogue(&self.protocols, &config, to, data_dir).await,
            Command::Reindex => maintenance::reindex(&self.protocols, &config).await,
            Command::Completions { .. } | Command::Man { .. } => Ok(()),
        }
    }
}

/// Resolves on SIGTERM or Ctrl-C. After this call, neither signal ends the process by itself.
fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
    #[cfg(unix)]
    {
        use tokio::signal::unix::{SignalKind, signal};
        let mut terminate = signal(SignalKind::terminate())?;
        let mut interrupt = signal(SignalKind::interrupt())?;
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
