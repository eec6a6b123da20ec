//! Harvests each source in the background, in a task of its own.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use isobroker_accessors::Source;
use isobroker_model::seams::{Counts, HarvestOptions, Outcome, RunReport};
use jiff::Timestamp;
use parking_lot::Mutex;
use tokio::sync::watch;

use super::Harvester;
use crate::config::ScheduledSource;

/// Timers stop while a machine is suspended, so the clock is read again at this interval.
const MAX_SLEEP: Duration = Duration::from_secs(60);

struct Task {
    scheduled: ScheduledSource,
    /// When its next run is due. Dropping this ends the task.
    next: watch::Receiver<Option<Timestamp>>,
}

pub(crate) struct Scheduler {
    harvester: Arc<Harvester>,
    tasks: Mutex<BTreeMap<String, Task>>,
}

impl Scheduler {
    pub(crate) fn new(harvester: Arc<Harvester>) -> Self {
        Self { harvester, tasks: Mutex::default() }
    }

    /// Replaces the scheduled sources. The task of an unchanged source keeps running.
    pub(crate) fn apply(&self, sources: &[ScheduledSource]) {
        let mut tasks = self.tasks.lock();
        let outdated: Vec<_> = tasks.extract_if(.., |_, task| !sources.contains(&task.scheduled)).collect();
        for (name, task) in outdated {
            let is_unchanged = sources.iter().any(|new| new.source == task.scheduled.source);
            drop(task);
            if !is_unchanged {
                self.harvester.locks.interrupt(&name);
            }
        }
        for scheduled in sources {
            tasks.entry(scheduled.source.name.clone()).or_insert_with(|| {
                let (announce, next) = watch::channel(None);
                if !scheduled.source.is_live {
                    tokio::spawn(repeat(Arc::clone(&self.harvester), scheduled.clone(), announce));
                }
                Task { scheduled: scheduled.clone(), next }
            });
        }
    }

    pub(crate) fn harvester(&self) -> &Arc<Harvester> {
        &self.harvester
    }

    pub(crate) fn sources(&self) -> Vec<Source> {
        self.tasks.lock().values().map(|task| task.scheduled.source.clone()).collect()
    }

    pub(crate) fn next_harvest(&self, name: &str) -> Option<Timestamp> {
        *self.tasks.lock().get(name)?.next.borrow()
    }
}

async fn sleep_until(due: Timestamp) {
    while let Ok(left) = Duration::try_from(due.duration_since(Timestamp::now())) {
        tokio::time::sleep(left.min(MAX_SLEEP)).await;
    }
}

async fn repeat(
    harvester: Arc<Harvester>,
    scheduled: ScheduledSource,
    announce: watch::Sender<Option<Timestamp>>,
) {
    let ScheduledSource { source, schedule } = scheduled;
    let mut last = harvester.last_run(&source).await;
    let mut due = schedule.first(last.as_ref());
    let mut failures = 0;
    loop {
        announce.send_replace(Some(due));
        let lock = async {
            tokio::select! {
                () = sleep_until(due) => {}
                () = harvester.locks.abandoned(&source.name) => {}
            }
            harvester.locks.wait_for(&source.name).await
        };
        let lock = tokio::select! {
            biased;
            () = announce.closed() => return,
            () = harvester.stopped() => return,
            lock = lock => lock,
        };
        let lock = match lock {
            Ok(lock) => lock,
            Err(error) => {
                tracing::warn!(source = source.name, "the harvest cannot begin: {error}");
                due = schedule.next(Timestamp::now(), 1);
                continue;
            }
        };
        let recorded = if lock.may_follow_another() { harvester.last_run(&source).await } else { None };
        // A run that another broker has finished counts as this broker's run.
        let report = match recorded.filter(|run| run.finished.is_some() && Some(run) != last.as_ref()) {
            Some(report) => report,
            None => {
                announce.send_replace(None);
                let report = harvester.run_with_lock(lock, &source, HarvestOptions::default()).await;
                log(&source, &report);
                report
            }
        };
        failures = if report.outcome == Outcome::Failed { failures + 1 } else { 0 };
        due = schedule.next(report.finished.unwrap_or(Timestamp::MAX).min(Timestamp::now()), failures);
        last = Some(report);
    }
}

pub(crate) fn log(source: &Source, report: &RunReport) {
    let source = &source.name;
    let Counts { added, updated, unchanged, deleted, failed } = report.counts;
    let seconds = report.finished.map(|end| end.duration_since(report.started).as_secs_f64());
    match &report.error {
        None => tracing::info!(source, added, updated, unchanged, deleted, failed, seconds, "harvested"),
        Some(error) => tracing::warn!(
            source,
            added,
            updated,
            unchanged,
            failed,
            seconds,
            "the harvest did not finish: {error}"
        ),
    }
}
