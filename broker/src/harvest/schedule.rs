use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use isobroker_accessors::Source;
use isobroker_model::seams::{Outcome, RunReport};
use parking_lot::Mutex;
use tokio::sync::{oneshot, watch};
use tokio::task::JoinHandle;

use super::{Harvester, Options};
use crate::config::ScheduledSource;

const DEFAULT_INTERVAL: Duration = Duration::from_secs(6 * 3600);
/// A failed run is tried again after this long, doubling each time, unless its schedule comes sooner.
const FIRST_RETRY: Duration = Duration::from_secs(60);

/// When a source is harvested, beyond once at start-up.
#[derive(Clone, Debug)]
pub(crate) enum Schedule {
    /// From the end of one run to the start of the next.
    Every(Duration),
    /// In the machine's time zone.
    Cron(Box<croner::Cron>),
}

impl Default for Schedule {
    fn default() -> Self {
        Self::Every(DEFAULT_INTERVAL)
    }
}

impl Schedule {
    fn until_next(&self) -> Duration {
        let now = jiff::ZonedDateTime::now();
        match self {
            Self::Every(interval) => *interval,
            Self::Cron(cron) => cron
                .find_next_occurrence(&now, false)
                .map_or(DEFAULT_INTERVAL, |next| now.duration_until(&next).unsigned_abs()),
        }
    }
}

struct Task {
    source: Source,
    /// Dropping it ends the task after its current run.
    _keep: oneshot::Sender<()>,
    handle: JoinHandle<()>,
}

/// Harvests each source in the background, in a task of its own.
pub(crate) struct Scheduler {
    harvester: Arc<Harvester>,
    tasks: Mutex<HashMap<String, Task>>,
}

impl Scheduler {
    pub(crate) fn start(harvester: Arc<Harvester>, sources: Vec<ScheduledSource>) -> Self {
        let tasks = sources.into_iter().map(|scheduled| {
            let (keep, dropped) = oneshot::channel();
            let source = scheduled.source.clone();
            let handle = tokio::spawn(repeat(Arc::clone(&harvester), scheduled, dropped));
            (source.name.clone(), Task { source, _keep: keep, handle })
        });
        Self { tasks: Mutex::new(tasks.collect()), harvester }
    }

    pub(crate) fn harvester(&self) -> &Harvester {
        &self.harvester
    }

    pub(crate) fn sources(&self) -> Vec<Source> {
        let mut sources: Vec<_> = self.tasks.lock().values().map(|task| task.source.clone()).collect();
        sources.sort_by(|a, b| a.name.cmp(&b.name));
        sources
    }

    /// Harvests the source no more, and waits for its current run.
    pub(crate) async fn unschedule(&self, name: &str) {
        let handle = self.tasks.lock().remove(name).map(|task| task.handle);
        if let Some(Err(error)) = futures_util::future::OptionFuture::from(handle).await {
            tracing::error!(source = name, "its harvests had stopped: {error}");
        }
    }

    /// Interrupts every run, and waits until each has been recorded.
    pub(crate) async fn stop(&self) {
        self.harvester.stop();
        for source in self.sources() {
            self.unschedule(&source.name).await;
        }
    }
}

async fn repeat(
    harvester: Arc<Harvester>,
    ScheduledSource { source, schedule }: ScheduledSource,
    mut dropped: oneshot::Receiver<()>,
) {
    let mut retry = FIRST_RETRY;
    loop {
        let report = harvester.run(&source, Options::default(), &watch::Sender::default()).await;
        log(&source, &report);
        let mut wait = schedule.until_next();
        (wait, retry) = match report.outcome {
            Outcome::Succeeded => (wait, FIRST_RETRY),
            _ => (wait.min(retry), retry.saturating_mul(2)),
        };
        tokio::select! {
            biased;
            _ = &mut dropped => return,
            () = harvester.stopped() => return,
            () = tokio::time::sleep(wait) => {}
        }
    }
}

pub(super) fn log(source: &Source, report: &RunReport) {
    match &report.error {
        None => tracing::info!(source = source.name, "harvested: {}", report.counts),
        Some(error) => {
            tracing::warn!(source = source.name, "the harvest did not finish ({}): {error}", report.counts)
        }
    }
}
