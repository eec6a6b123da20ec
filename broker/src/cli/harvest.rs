use std::sync::Arc;
use std::time::Duration;

use futures_util::future::join_all;
use indicatif::{MultiProgress, ProgressBar, ProgressStyle};
use isobroker_accessors::{Http, Protocols, Source};
use isobroker_model::seams::{Counts, HarvestOptions, Outcome, Progress, RunReport, Severity};

use super::terminal::{counted, note, say};
use super::{CliError, args, has_catalogue, open_to_read, open_to_write, stop_signal};
use crate::config::Config;
use crate::harvest::Harvester;
use crate::reconcile::RemoteThesaurus;
use crate::server::ipc::{self, PendingRequest, Reply, Request};
use crate::storage::StorageEngine;

/// How many rejected records are shown for each source. `status` lists them all.
const REJECTIONS_SHOWN: usize = 10;
const SPINNER_INTERVAL: Duration = Duration::from_millis(120);

pub(super) enum Handling {
    /// No other process has the data folder open, so this command does the work.
    Local(Arc<dyn StorageEngine>),
    Answered(Reply),
}

impl From<Reply> for CliError {
    fn from(reply: Reply) -> Self {
        match reply {
            Reply::WrongCall(message) => Self::Usage(message),
            Reply::Failed(message) => Self::Failed(message),
            other => Self::Failed(format!("the server gave an unexpected reply: {other:?}")),
        }
    }
}

/// Waits until a server has done the work, or until the other process has closed the data folder.
pub(super) async fn open_or_hand_over(config: &Config, request: &Request) -> Result<Handling, CliError> {
    let mut ticket = None;
    let mut has_notified = false;
    loop {
        if let Some(reply) = ticket.as_ref().map(PendingRequest::reply).transpose()?.flatten() {
            return Ok(Handling::Answered(reply));
        }
        match open_to_write(config).await {
            Err(error) if error.is_in_use() => {}
            opened => return Ok(Handling::Local(opened?)),
        }
        if !has_notified {
            has_notified = true;
            note("Another isobroker has the data folder open: handing the work to it, or waiting for it.");
        }
        if ticket.is_none() {
            ticket = PendingRequest::submit(&config.data_dir, request)
                .map_err(|error| CliError::at(&config.data_dir, error))?;
        }
        tokio::time::sleep(ipc::POLL_INTERVAL).await;
    }
}

pub(super) async fn run(protocols: &Protocols, config: &Config, args: args::Harvest) -> Result<(), CliError> {
    let mut options = HarvestOptions::default();
    options.full = args.full;
    options.allow_shrink = args.allow_shrink;
    let sources = config.all_sources();
    let selected =
        ipc::select(sources.clone(), &args.names).map_err(|error| CliError::Usage(error.to_string()));
    // A server may know sources that are not in the config. If there is no catalogue, a usage error must not create
    // one.
    if selected.is_err() && !has_catalogue(config).await? {
        return selected.map(drop);
    }
    let is_everything = args.names.is_empty();
    let handling =
        open_or_hand_over(config, &Request::Harvest { names: args.names, sources, options }).await?;
    for thesaurus in RemoteThesaurus::all(config).iter().filter(|it| is_everything || it.is_due()) {
        if let Err(error) = thesaurus.refresh(&Http::new(config.limits)).await {
            note(error);
        }
    }
    match handling {
        Handling::Answered(Reply::Harvested(reports)) => print(&*open_to_read(config).await?, &reports).await,
        Handling::Answered(other) => Err(other.into()),
        Handling::Local(engine) => {
            let harvester = super::harvester(protocols, config, &engine).await?;
            let stop = stop_signal()?;
            let stoppable = Arc::clone(&harvester);
            tokio::spawn(async move {
                stop.await;
                stoppable.stop();
            });
            let bars = MultiProgress::new();
            let reports = join_all(
                selected?.into_iter().map(|source| run_with_bar(&harvester, source, options, &bars)),
            )
            .await;
            let printed = print(&*engine, &reports).await;
            if let Some(reconciled) = harvester.reconcile().await.filter(|it| it.records > 0) {
                note(reconciled);
            }
            harvester.close().await;
            engine.close().await?;
            printed
        }
    }
}

async fn run_with_bar(
    harvester: &Harvester,
    source: Source,
    options: HarvestOptions,
    bars: &MultiProgress,
) -> (String, RunReport) {
    let style = |template| {
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_spinner())
    };
    let bar = bars.add(
        ProgressBar::no_length()
            .with_prefix(source.name.clone())
            .with_style(style("{spinner} {prefix} {human_pos} records")),
    );
    bar.enable_steady_tick(SPINNER_INTERVAL);
    let mut changes = harvester.locks.progress(&source.name);
    let show = async {
        while changes.changed().await.is_ok() {
            let Some(Progress { counts: Counts { added, updated, unchanged, failed, .. }, expected, .. }) =
                *changes.borrow()
            else {
                break;
            };
            if let Some(expected) = expected {
                bar.set_style(style("{spinner} {prefix} {wide_bar} {human_pos}/{human_len} records"));
                bar.set_length(expected);
            }
            bar.set_position(added + updated + unchanged + failed);
        }
    };
    let (report, ()) = tokio::join!(harvester.run(&source, options), show);
    bar.finish_and_clear();
    (source.name.clone(), report)
}

async fn print(store: &dyn StorageEngine, reports: &[(String, RunReport)]) -> Result<(), CliError> {
    let statuses = store.sources().await?;
    for (name, report) in reports {
        say(format_args!("{name}: {}", report.counts))?;
        if report.counts.failed > 0 {
            let rejected: Vec<_> = store
                .findings(name)
                .await?
                .into_iter()
                .filter(|it| it.severity == Severity::Rejected)
                .collect();
            rejected
                .iter()
                .take(REJECTIONS_SHOWN)
                .for_each(|it| note(format_args!("{name}: rejected {}: {}", it.item, it.message)));
            if rejected.len() > REJECTIONS_SHOWN {
                note(format_args!(
                    "{name}: and {} more; `isobroker status` lists them",
                    rejected.len() - REJECTIONS_SHOWN
                ));
            }
        }
        if let Some(status) = statuses.iter().find(|status| status.source.name == *name) {
            status.notices.iter().for_each(|notice| note(format_args!("{name}: warning: {notice}")));
            if status.missing.count > 0 {
                let missing = counted(status.missing.count, "record");
                note(format_args!(
                    "{name}: {missing} missing but unconfirmed, and kept; see `isobroker status`"
                ));
            }
        }
        if let Some(error) = &report.error {
            note(format_args!("{name}: {error}"));
        }
    }
    match reports.iter().filter(|(_, report)| report.outcome != Outcome::Succeeded).count() {
        0 => Ok(()),
        failed => Err(CliError::Failed(format!("{} failed", counted(failed as u64, "source")))),
    }
}
