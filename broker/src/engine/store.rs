use std::collections::HashMap;
use std::sync::Arc;

use async_trait::async_trait;
use isobroker_model::seams::{
    Clash, Counts, Finding, Outcome, Run, RunReport, SourceIdentity, SourceStatus, Store, StoreError, Sweep,
    SweepCount, Write,
};
use rusqlite::Connection;

use super::database::{bodies::Body, copies::Batch, runs, status, sweep};
use super::index::IndexDocument;
use super::writer::Writer;
use super::{Engine, EngineError, Shared};

impl Shared {
    fn with_writer<T>(
        &self,
        work: impl FnOnce(&mut Writer) -> Result<T, EngineError>,
    ) -> Result<T, EngineError> {
        work(self.writer.lock().as_mut().ok_or(EngineError::ReadOnly)?)
    }

    fn publish(&self, writer: &mut Writer) -> Result<(), EngineError> {
        let previous = Arc::clone(&self.snapshot.read());
        let snapshot = writer.publish(Some(&previous))?;
        *self.snapshot.write() = snapshot;
        drop(previous);
        writer.purge()
    }

    fn write(&self, run: &Run, writes: Vec<Write>) -> Result<Counts, EngineError> {
        // The costly part needs no lock, so sources do it side by side.
        let prepare = |write: &Write| match write {
            Write::Put { mapped, .. } => {
                Ok(Some((Body::encode(&mapped.record, &mapped.original)?, IndexDocument::of(&mapped.record))))
            }
            _ => Ok::<_, EngineError>(None),
        };
        let prepared = writes.iter().map(prepare).collect::<Result<Vec<_>, _>>()?;
        self.with_writer(|writer| {
            let mut ready = HashMap::new();
            let counts = writer.transact(|transaction| {
                let mut batch = Batch::new(transaction, run)?;
                for (write, prepared) in writes.iter().zip(prepared) {
                    let (body, document) = prepared.unzip();
                    ready.extend(batch.apply(write, body.as_ref())?.zip(document));
                }
                Ok(batch.counts)
            })?;
            writer.catch_up(ready)?;
            if writer.is_publishing_due() {
                self.publish(writer)?;
            }
            Ok(counts)
        })
    }
}

impl Engine {
    async fn writing<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Shared, &mut Writer) -> Result<T, EngineError> + Send + 'static,
    ) -> Result<T, StoreError> {
        Ok(self.blocking(|shared| shared.with_writer(|writer| work(shared, writer))).await?)
    }

    async fn reading<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Connection) -> Result<T, EngineError> + Send + 'static,
    ) -> Result<T, StoreError> {
        Ok(self.blocking(|shared| shared.readers.with(work)).await?)
    }
}

impl From<EngineError> for StoreError {
    fn from(error: EngineError) -> Self {
        Self(if error.is_disk_full() { EngineError::DiskFull } else { error }.into())
    }
}

#[async_trait]
impl Store for Engine {
    async fn begin(&self, source: &SourceIdentity, full: bool) -> Result<Run, StoreError> {
        let source = source.clone();
        self.writing(move |_, writer| writer.transact(|database| runs::begin(database, &source, full))).await
    }

    async fn stamps(&self, run: &Run, items: &[String]) -> Result<Vec<Option<String>>, StoreError> {
        let (source, items) = (run.source.clone(), items.to_vec());
        self.reading(move |database| runs::stamps(database, &source, &items)).await
    }

    async fn last_stamps(&self, run: &Run, items: &[String]) -> Result<Vec<Option<String>>, StoreError> {
        let (source, items) = (run.source.clone(), items.to_vec());
        self.reading(move |database| runs::last_stamps(database, &source, &items)).await
    }

    async fn write(&self, run: &Run, writes: Vec<Write>) -> Result<Counts, StoreError> {
        let run = run.clone();
        Ok(self.blocking(move |shared| shared.write(&run, writes)).await?)
    }

    async fn count(&self, run: &Run, sweep: Sweep) -> Result<SweepCount, StoreError> {
        let run = run.clone();
        self.reading(move |database| sweep::count(database, &run, sweep)).await
    }

    async fn sweep(&self, run: &Run, sweep: Sweep) -> Result<u64, StoreError> {
        let run = run.clone();
        self.writing(move |_, writer| writer.transact(|database| sweep::sweep(database, &run, sweep))).await
    }

    async fn finish(&self, run: &Run, report: &RunReport, cursor: Option<String>) -> Result<(), StoreError> {
        let (run, mut report) = (run.clone(), report.clone());
        self.writing(move |shared, writer| {
            // First, so that a run that shows as finished is searchable.
            let published = shared.publish(writer).map_err(StoreError::from);
            if let Err(error) = &published {
                (report.outcome, report.error) = (Outcome::Failed, Some(error.to_string()));
            }
            writer
                .transact(|database| runs::finish(database, &run, &report, cursor.as_deref()))
                .map(|()| published)
        })
        .await?
    }

    async fn remove_source(&self, name: &str) -> Result<Option<u64>, StoreError> {
        let name = name.to_owned();
        self.writing(move |shared, writer| {
            let removed = writer.transact(|database| sweep::remove_source(database, &name))?;
            shared.publish(writer).map(|()| removed)
        })
        .await
    }

    async fn sources(&self) -> Result<Vec<SourceStatus>, StoreError> {
        self.reading(status::sources).await
    }

    async fn findings(&self, source: &str) -> Result<Vec<Finding>, StoreError> {
        let source = source.to_owned();
        self.reading(move |database| status::findings(database, &source)).await
    }

    async fn clashes(&self) -> Result<Vec<Clash>, StoreError> {
        self.reading(status::clashes).await
    }
}
