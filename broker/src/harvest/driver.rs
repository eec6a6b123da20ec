//! Begins and ends the runs of sources.

use std::sync::Arc;

use isobroker_accessors::{Http, Protocol, Protocols, Secrets, Source};
use isobroker_model::query::{Prefixes, cql};
use isobroker_model::seams::{AccessError, HarvestOptions, Outcome, RunReport, SourceStatus, StoreError};
use jiff::Timestamp;
use parking_lot::Mutex;
use tokio::sync::watch;
use tokio::time::Instant;
use tracing::Instrument;

use super::attempt::{Attempt, Failure};
use super::locks::{HarvestLock, HarvestLocks};
use super::reader::Reader;
use super::{HarvestContext, cleaning, deletion, renaming, states};
use crate::reconcile::Reconciliation;
use crate::storage::{self, HarvestState, HarvestStore, Reconciled, StorageEngine};
use crate::telemetry;

pub(crate) struct Harvester {
    pub(crate) store: Arc<dyn HarvestStore>,
    pub(super) protocols: Protocols,
    context: Mutex<Arc<HarvestContext>>,
    pub(crate) reconciler: Option<Reconciliation>,
    pub(crate) locks: HarvestLocks,
    stopping: watch::Sender<bool>,
}

impl Harvester {
    pub(crate) fn new(
        engine: Arc<dyn StorageEngine>,
        protocols: Protocols,
        context: HarvestContext,
        reconciler: Option<Reconciliation>,
    ) -> Self {
        Self {
            protocols,
            context: Mutex::new(Arc::new(context)),
            reconciler,
            locks: HarvestLocks::new(engine.leases()),
            store: engine,
            stopping: watch::Sender::new(false),
        }
    }

    /// Replaces the context for the runs that begin from now on.
    pub(crate) fn set_context(&self, context: HarvestContext) {
        if let Some(reconciler) = &self.reconciler {
            reconciler.set_rules(Arc::clone(&context.rules));
        }
        *self.context.lock() = Arc::new(context);
    }

    pub(crate) fn http(&self) -> Http {
        self.context.lock().http.clone()
    }

    /// Ends every run as interrupted, once what it has fetched is stored.
    pub(crate) fn stop(&self) {
        self.stopping.send_replace(true);
        self.locks.interrupt_all();
        self.context.lock().locator.stop();
    }

    /// Waits until every run is recorded, and hands background work over to other brokers.
    pub(crate) async fn close(&self) {
        self.locks.wait_for_all().await;
        if let Some(reconciler) = &self.reconciler {
            reconciler.links.close().await;
        }
    }

    /// Reconciles what has changed. After a failure or a stop, the next call resumes where this call ended.
    pub(crate) async fn reconcile(&self) -> Option<Reconciled> {
        tokio::select! {
            biased;
            () = self.stopped() => None,
            done = self.reconciler.as_ref()?.links.catch_up() => done.inspect_err(|error| tracing::error!("reconciliation failed: {error}")).ok(),
        }
    }

    pub(crate) async fn stopped(&self) {
        // It cannot fail while `self` holds the sender.
        let _ = self.stopping.subscribe().wait_for(|stopping| *stopping).await;
    }

    async fn shutdown_grace_expired(&self) {
        let Some(grace) = self.locks.shutdown_grace() else { return std::future::pending().await };
        self.stopped().await;
        tokio::time::sleep(grace).await;
    }

    /// Interrupts the runs of a source, and deletes it and its records.
    pub(crate) async fn remove(&self, name: &str) -> Result<Option<u64>, StoreError> {
        let _lock = self.locks.preempt(name).await?;
        let removed = self.store.remove_source(name).await;
        self.publish_gauges().await;
        removed
    }

    pub(crate) async fn publish_gauges(&self) {
        match self.store.sources().await {
            Ok(sources) => telemetry::record_sources(sources),
            Err(error) => tracing::error!("{error}"),
        }
    }

    /// The stored status of the source, if it has the same location.
    async fn stored(&self, source: &Source) -> Result<Option<SourceStatus>, StoreError> {
        let location = source.address();
        Ok(self
            .store
            .sources()
            .await?
            .into_iter()
            .find(|it| it.source.name == source.name && it.source.location == location))
    }

    /// The last run, if the source's settings have not changed since then.
    pub(super) async fn last_run(&self, source: &Source) -> Option<RunReport> {
        let stored = self.stored(source).await.ok()??;
        let kind = source.kind.as_ref().unwrap_or(&stored.source.kind);
        (stored.source == states::identity(source, Some(kind))).then_some(stored.runs)?.into_iter().next()
    }

    pub(crate) async fn run(&self, source: &Source, options: HarvestOptions) -> RunReport {
        match self.locks.wait_for(&source.name).await {
            Ok(lock) => self.run_with_lock(lock, source, options).await,
            Err(error) => failed_to_start(error.into()),
        }
    }

    pub(crate) async fn run_with_lock(
        &self,
        mut lock: HarvestLock,
        source: &Source,
        options: HarvestOptions,
    ) -> RunReport {
        if lock.is_interrupted() {
            return failed_to_start(AccessError::Stopped.into());
        }
        let mut report = storage::just_begun();
        let context = Arc::clone(&self.context.lock());
        let deadline = Instant::now() + source.deadline;
        let attempt =
            Attempt { source, options, lock: &lock, context, deadline, stopping: self.stopping.subscribe() };
        let span = tracing::info_span!(target: "isobroker::trace", parent: None, "harvest", source = source.name, otel.status_code = tracing::field::Empty);
        let failure = tokio::select! {
            done = self.run_and_record(&attempt, &mut report).instrument(span.clone()) => done.err().map(Failure::from),
            () = self.shutdown_grace_expired() => Some(AccessError::Stopped.into()),
        };
        if let Some(failure) = failure {
            conclude(&mut report, Some(&failure));
        }
        span.record("otel.status_code", (report.outcome == Outcome::Failed).then_some("error"));
        lock.is_unfinished = report.outcome == Outcome::Interrupted && *self.stopping.borrow();
        telemetry::record_harvest(&source.name, &report);
        if !*self.stopping.borrow() {
            self.publish_gauges().await;
        }
        report
    }

    async fn run_and_record(&self, attempt: &Attempt<'_>, report: &mut RunReport) -> Result<(), StoreError> {
        let Attempt { source, options, lock, ref context, .. } = *attempt;
        renaming::take_over(&*self.store, &self.locks, attempt).await?;
        cleaning::clean(&*self.store, lock, &source.name, Some(source)).await?;
        let stored = self.stored(source).await?.filter(|status| status.records > 0);
        let protocol = self.protocol(attempt, stored.as_ref()).await;
        let last_full = stored.and_then(|status| status.last_full).zip(source.full_every);
        let is_due = last_full
            .is_some_and(|(last, interval)| report.started.duration_since(last).unsigned_abs() >= interval);
        let identity = states::identity(source, protocol.as_ref().ok().map(|protocol| protocol.name));
        let history = self.store.history(&source.name).await?;
        let mut run = lock.begin(&*self.store, &identity, options.full || is_due).await?;
        let mut state = HarvestState::default();
        if let Some(history) = history {
            let is_same_source = history.identity() == identity && run.held > 0;
            state = history.state.for_next_run(is_same_source);
            state.memory = state.memory.or(history.cursor.filter(|_| is_same_source));
        }
        if state.removed_secrets.is_none() {
            state.removed_secrets = Some(Secrets::of(source).fingerprints().clone());
            self.store.save_state(&run, &state).await?;
        }
        run.mode.memory.clone_from(&state.memory);
        let state = Mutex::new(state);
        let result = async {
            let accessor = protocol?.accessor(source, &context.http)?;
            let filter = source
                .filter
                .as_ref()
                .map(|text| cql::read(text, &Prefixes::default(), context.http.limits()));
            let filter = filter.transpose().map_err(|error| AccessError::at("its filter", error))?;
            let reader = Reader::new(&*self.store, attempt, accessor, filter.unwrap_or_default(), &state);
            deletion::harvest(&reader, &run, &mut report.counts).await
        };
        let result = result.await;
        let saved = self.store.save_state(&run, &state.into_inner()).await;
        // If the state was not saved, the next run must not resume from this run's cursor.
        let result = result.and_then(|cursor| Ok(saved.map(|()| cursor)?));
        conclude(report, result.as_ref().err());
        self.store.finish(&run, report, result.unwrap_or_default()).await
    }

    /// A type that was detected once is kept, so that a server's error page is not detected as a folder.
    async fn protocol(
        &self,
        attempt: &Attempt<'_>,
        stored: Option<&SourceStatus>,
    ) -> Result<Protocol, AccessError> {
        let kind = attempt.source.kind.as_ref().or(stored.map(|status| &status.source.kind));
        match kind.and_then(|kind| self.protocols.get(kind)) {
            Some(protocol) => Ok(protocol),
            None => {
                attempt.unless_stopped(self.protocols.detect(attempt.source, &attempt.context.http)).await
            }
        }
    }
}

fn failed_to_start(failure: Failure) -> RunReport {
    let mut report = storage::just_begun();
    conclude(&mut report, Some(&failure));
    report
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
