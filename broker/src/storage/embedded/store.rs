use std::collections::HashMap;
use std::sync::Arc;

use async_trait::async_trait;
use isobroker_model::formats::Mapped;
use isobroker_model::seams::{
    Clash, Counts, Finding, Outcome, Run, RunReport, SourceIdentity, SourceStatus, Store, StoreError, Sweep,
    SweepCount, Write,
};
use rayon::prelude::*;
use rusqlite::Connection;

use super::database::bodies::{self, Body, Encoder};
use super::database::dictionaries::Dictionary;
use super::database::{copies::Batch, history, holdings, runs, status, sweep};
use super::index::IndexDocument;
use super::writer::Writer;
use super::{Engine, EngineError, Shared};
use crate::storage::{
    CopyPart, HarvestState, HarvestStore, MissingCopy, SourceHistory, StoredItem, TextTest,
};

/// Fewer writes are not worth another thread.
const MIN_WRITES_PER_THREAD: usize = 200;

fn put(write: &Write) -> Option<&Mapped> {
    if let Write::Put { mapped, .. } = write { Some(mapped) } else { None }
}

/// Compresses and analyses the record of each write that has one.
fn prepare(
    writes: &[Write],
    dictionary: Option<&Dictionary>,
) -> Result<Vec<Option<(Body, IndexDocument)>>, EngineError> {
    let prepare_chunk = |chunk: &[Write]| {
        let mut encoder = Encoder::new(dictionary)?;
        let mut prepare =
            |it: &Mapped| Ok((encoder.encode(&it.record, &it.original)?, IndexDocument::of(&it.record)));
        chunk
            .iter()
            .map(|write| put(write).map(&mut prepare).transpose())
            .collect::<Result<Vec<_>, EngineError>>()
    };
    // The threads of a pool keep their stem caches from one batch to the next.
    let chunk = writes.len().div_ceil(rayon::current_num_threads()).max(MIN_WRITES_PER_THREAD);
    let chunks: Vec<_> = if writes.len() <= chunk {
        vec![prepare_chunk(writes)?]
    } else {
        writes.par_chunks(chunk).map(prepare_chunk).collect::<Result<_, _>>()?
    };
    Ok(chunks.into_iter().flatten().collect())
}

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

    /// The dictionary of a source, and whether it is new.
    fn dictionary(&self, source: &str, writes: &[Write]) -> Result<(Option<Dictionary>, bool), EngineError> {
        if writes.iter().all(|write| put(write).is_none()) {
            return Ok((None, false));
        }
        let samples =
            writes.iter().filter_map(put).filter_map(|it| bodies::joined(&it.record, &it.original).ok());
        Ok(match self.readers.with(|database| Dictionary::of_source(database, source))? {
            None => (self.trainer.offer(source, samples.map(|(bytes, _)| bytes)), true),
            stored => (stored, false),
        })
    }

    fn write(&self, run: &Run, writes: Vec<Write>) -> Result<Counts, EngineError> {
        // The expensive part needs no lock, so sources do it in parallel.
        let (dictionary, is_new) = self.dictionary(&run.source, &writes)?;
        let prepared = prepare(&writes, dictionary.as_ref())?;
        self.with_writer(|writer| {
            let mut ready = HashMap::new();
            let counts = writer.transact(|transaction| {
                if is_new && let Some(dictionary) = &dictionary {
                    dictionary.assign(transaction, &run.source)?;
                }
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
        let source = run.source.clone();
        let items = items.to_vec();
        self.reading(move |database| runs::stamps(database, &source, &items)).await
    }

    async fn last_stamps(&self, run: &Run, items: &[String]) -> Result<Vec<Option<String>>, StoreError> {
        let source = run.source.clone();
        let items = items.to_vec();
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
        let run = run.clone();
        let mut report = report.clone();
        self.writing(move |shared, writer| {
            shared.trainer.forget(&run.source);
            // Publish first, so that a run that shows as finished is searchable.
            let published = shared.publish(writer).map_err(StoreError::from);
            if let Err(error) = &published {
                report.outcome = Outcome::Failed;
                report.error = Some(error.to_string());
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

#[async_trait]
impl HarvestStore for Engine {
    async fn history(&self, source: &str) -> Result<Option<SourceHistory>, StoreError> {
        let source = source.to_owned();
        self.reading(move |database| history::of(database, &source)).await
    }

    async fn replace_history(&self, new: &SourceHistory) -> Result<(), StoreError> {
        let new = new.clone();
        self.writing(move |_, writer| writer.transact(|database| history::write(database, &new))).await
    }

    async fn save_state(&self, run: &Run, state: &HarvestState) -> Result<(), StoreError> {
        let source = run.source.clone();
        let state = state.clone();
        self.writing(move |_, writer| {
            writer.transact(|database| history::save_state(database, &source, &state))
        })
        .await
    }

    async fn items(&self, source: &str) -> Result<Vec<StoredItem>, StoreError> {
        let source = source.to_owned();
        self.reading(move |database| holdings::items(database, &source)).await
    }

    async fn copies(
        &self,
        source: &str,
        items: &[String],
        limit: usize,
    ) -> Result<Vec<CopyPart>, StoreError> {
        let source = source.to_owned();
        let items = items.to_vec();
        self.reading(move |database| holdings::copies(database, &source, &items, limit)).await
    }

    async fn missing(&self, run: &Run, sweep: Sweep) -> Result<Vec<MissingCopy>, StoreError> {
        let run = run.clone();
        self.reading(move |database| sweep::missing(database, &run, sweep)).await
    }

    async fn delete_copies(&self, run: &Run, copies: &[MissingCopy]) -> Result<u64, StoreError> {
        let run = run.clone();
        let copies = copies.to_vec();
        self.writing(move |_, writer| {
            writer.transact(|database| sweep::delete_copies(database, &run, &copies))
        })
        .await
    }

    async fn erase_tombstones(&self, source: &str, is_unwanted: TextTest) -> Result<u64, StoreError> {
        let source = source.to_owned();
        self.writing(move |_, writer| {
            writer.transact(|database| sweep::erase_tombstones(database, &source, &*is_unwanted))
        })
        .await
    }
}
