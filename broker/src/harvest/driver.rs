//! One run of one source. This is the only place that decides to delete.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use isobroker_accessors::{Http, Protocol, Protocols, Source};
use isobroker_model::Limits;
use isobroker_model::seams::{
    AccessError, Counts, Listing, Outcome, Run, RunReport, SourceIdentity, Store, StoreError, Sweep, Write,
};
use jiff::Timestamp;
use parking_lot::Mutex;
use serde::{Deserialize, Serialize};
use tokio::sync::{OwnedMutexGuard, watch};

use super::{Locator, pipeline};
use crate::reconcile::{Reconciled, Reconciler};

/// A complete listing with less than this share of the records held deletes nothing by itself.
const LEAST_PERCENT: u64 = 60;
/// The type on record for a source that has never answered.
const UNDETECTED: &str = "unknown";

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Options {
    pub(crate) full: bool,
    pub(crate) allow_shrink: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Progress {
    pub(crate) counts: Counts,
    pub(crate) expected: Option<u64>,
}

pub(crate) struct Harvester {
    store: Arc<dyn Store>,
    protocols: Protocols,
    http: Http,
    locator: Locator,
    reconciler: Option<Arc<Reconciler>>,
    /// Two runs of one source must not overlap.
    turns: Mutex<HashMap<String, Arc<tokio::sync::Mutex<()>>>>,
    stopping: watch::Sender<bool>,
    /// The sources that are being removed, whose runs need not go on.
    leaving: watch::Sender<HashSet<String>>,
}

#[derive(Debug, thiserror::Error)]
enum Failure {
    #[error(transparent)]
    Access(#[from] AccessError),
    #[error(transparent)]
    Store(#[from] StoreError),
    #[error("the listing is incomplete, so nothing was deleted: {0}")]
    Incomplete(String),
    #[error(
        "it lists only {listed} of the {held} records held, so nothing was deleted; if that is right, harvest with --allow-shrink"
    )]
    Shrunk { listed: u64, held: u64 },
}

impl Harvester {
    pub(crate) fn new(
        store: Arc<dyn Store>,
        protocols: Protocols,
        limits: Limits,
        locator: Locator,
        reconciler: Option<Arc<Reconciler>>,
    ) -> Self {
        Self {
            store,
            protocols,
            http: Http::new(limits),
            locator,
            reconciler,
            turns: Mutex::default(),
            stopping: watch::Sender::new(false),
            leaving: watch::Sender::default(),
        }
    }

    /// Ends every run as interrupted, once what it has fetched is stored.
    pub(crate) fn stop(&self) {
        self.stopping.send_replace(true);
        self.locator.stop();
    }

    /// Reconciles what has changed. After a failure or a stop, the next call goes on where this one ended.
    pub(crate) async fn reconcile(&self) -> Option<Reconciled> {
        tokio::select! {
            biased;
            () = self.stopped() => None,
            done = self.reconciler.as_ref()?.catch_up() => done.inspect_err(|error| tracing::error!("reconciliation failed: {error}")).ok(),
        }
    }

    pub(crate) async fn stopped(&self) {
        // It cannot fail while `self` holds the sender.
        let _ = self.stopping.subscribe().wait_for(|stopping| *stopping).await;
    }

    async fn unless_stopped<T>(
        &self,
        source: &Source,
        work: impl Future<Output = Result<T, AccessError>>,
    ) -> Result<T, AccessError> {
        let mut leaving = self.leaving.subscribe();
        tokio::select! {
            biased;
            () = self.stopped() => Err(AccessError::Stopped),
            _ = leaving.wait_for(|names| names.contains(&source.name)) => Err(AccessError::Stopped),
            result = work => result,
        }
    }

    async fn turn(&self, source: &str) -> OwnedMutexGuard<()> {
        let turn = Arc::clone(self.turns.lock().entry(source.to_owned()).or_default());
        turn.lock_owned().await
    }

    /// Interrupts the runs of a source, and deletes it and its records once it is `unscheduled`.
    pub(crate) async fn remove(
        &self,
        name: &str,
        unscheduled: impl Future<Output = ()>,
    ) -> Result<Option<u64>, StoreError> {
        self.leaving.send_if_modified(|names| names.insert(name.to_owned()));
        unscheduled.await;
        let _turn = self.turn(name).await;
        self.leaving.send_if_modified(|names| names.remove(name));
        self.store.remove_source(name).await
    }

    pub(crate) async fn run(
        &self,
        source: &Source,
        options: Options,
        progress: &watch::Sender<Progress>,
    ) -> RunReport {
        let _turn = self.turn(&source.name).await;
        let mut report = RunReport {
            outcome: Outcome::Running,
            started: Timestamp::now(),
            finished: None,
            counts: Counts::default(),
            error: None,
        };
        if let Err(error) = self.run_and_record(source, options, progress, &mut report).await {
            conclude(&mut report, Some(&error.into()));
        }
        crate::telemetry::record_harvest(&source.name, &report);
        report
    }

    async fn run_and_record(
        &self,
        source: &Source,
        options: Options,
        progress: &watch::Sender<Progress>,
        report: &mut RunReport,
    ) -> Result<(), StoreError> {
        let location = source.location.to_string();
        let protocol = self.protocol(source, &location).await?;
        let kind = protocol.as_ref().map_or(UNDETECTED, |protocol| protocol.name).to_owned();
        let identity =
            SourceIdentity { name: source.name.clone(), location, kind, settings: source.selection() };
        let run = self.store.begin(&identity, options.full).await?;
        let result = async {
            let accessor = (protocol?.open)(source, &self.http)?;
            let (feed, stored) = pipeline::new(&*self.store, &run, &self.locator, progress);
            let listed = async move { self.unless_stopped(source, accessor.harvest(&feed)).await };
            let (listing, stored) = tokio::join!(listed, stored);
            report.counts = progress.borrow().counts;
            let made_checkpoint = stored?.made_checkpoint;
            let can_resume = match listing {
                // If a finished listing is refused, the next run must not delete by it.
                Ok(_) => false,
                Err(AccessError::Stopped) => true,
                // A checkpoint that has led nowhere would make every later run fail at the same place.
                Err(_) => made_checkpoint,
            };
            if !can_resume && (made_checkpoint || run.mode.checkpoint.is_some()) {
                self.store.write(&run, vec![Write::Checkpoint(None)]).await?;
            }
            self.delete_what_is_gone(&run, listing?, options, &mut report.counts).await
        };
        let result = result.await;
        conclude(report, result.as_ref().err());
        self.store.finish(&run, report, result.unwrap_or_default()).await
    }

    /// A type that was detected once is kept: a server's error page must not pass for a folder.
    async fn protocol(
        &self,
        source: &Source,
        location: &str,
    ) -> Result<Result<Protocol, AccessError>, StoreError> {
        let mut kind = source.kind.clone();
        if kind.is_none() {
            let stored = self
                .store
                .sources()
                .await?
                .into_iter()
                .filter(|status| status.records > 0)
                .map(|status| status.source);
            kind = stored
                .filter(|it| it.name == source.name && it.location == location)
                .map(|it| it.kind)
                .next();
        }
        Ok(match kind.and_then(|kind| self.protocols.get(&kind)) {
            Some(protocol) => Ok(protocol),
            None => self.unless_stopped(source, self.protocols.detect(source, &self.http)).await,
        })
    }

    /// Returns the cursor for the next run.
    async fn delete_what_is_gone(
        &self,
        run: &Run,
        listing: Listing,
        options: Options,
        counts: &mut Counts,
    ) -> Result<Option<String>, Failure> {
        let (sweep, cursor) = match listing {
            Listing::Complete { cursor } => (Sweep::Unlisted, cursor),
            Listing::Changes { cursor } => (Sweep::Superseded, cursor),
            Listing::Incomplete(reason) => return Err(Failure::Incomplete(reason)),
            other => return Err(Failure::Incomplete(format!("{other:?}"))),
        };
        let left = self.store.count(run, sweep).await?.left;
        // What the source itself declares deleted is no sign of a fault.
        let listed = left + self.store.count(run, Sweep::Withdrawn).await?.swept;
        if listed * 100 < run.held * LEAST_PERCENT && !options.allow_shrink {
            return Err(Failure::Shrunk { listed, held: run.held });
        }
        counts.deleted = self.store.sweep(run, sweep).await?;
        if sweep == Sweep::Superseded {
            counts.unchanged = left.saturating_sub(counts.added + counts.updated);
        }
        Ok(cursor)
    }
}

fn conclude(report: &mut RunReport, failure: Option<&Failure>) {
    report.finished = Some(Timestamp::now());
    report.error = failure.map(Failure::to_string);
    report.outcome = match failure {
        None => Outcome::Succeeded,
        Some(Failure::Access(AccessError::Stopped)) => Outcome::Interrupted,
        Some(_) => Outcome::Failed,
    };
}
