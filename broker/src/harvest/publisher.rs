//! Records that clients publish to the broker. They form a separate source, in which each record is one item.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use async_trait::async_trait;
use isobroker_accessors::{Location, Source};
use isobroker_model::Date;
use isobroker_model::formats::{Document, Mapped, Origin};
use isobroker_model::query::{Deadline, Filter, Property, Query};
use isobroker_model::seams::{
    AccessError, Action, Catalog, Cause, Event, Harvest, Listing, Mode, Outcome, PublishError, Published,
    Publisher, RunReport, SourceIdentity, Write,
};
use jiff::Timestamp;

use super::Harvester;
use super::locks::HarvestLock;
use crate::config::PUBLISHED;

/// One fetch is one transaction, and so is held in memory.
const MAX_FETCHED_BYTES: usize = 128 << 20;
const SEARCH_PAGE_SIZE: usize = 1000;

#[derive(Clone)]
pub(crate) struct TransactionPublisher {
    catalog: Arc<dyn Catalog>,
    harvester: Arc<Harvester>,
}

/// Whether a step requires that its record is new, requires that it exists, or accepts both.
#[derive(Clone, Copy, PartialEq)]
enum Intent {
    Insert,
    Replace,
    Upsert,
}

enum Step {
    Put(Intent, Box<Mapped>),
    Delete(Filter),
}

/// What a transaction has done so far, by identifier; `None` is deleted.
type Pending = HashMap<String, Option<Box<Mapped>>>;

fn refused(action: usize, cause: impl ToString) -> PublishError {
    PublishError::Refused { action, cause: cause.to_string() }
}

fn failed(cause: impl Into<Cause>) -> PublishError {
    PublishError::Failed(cause.into())
}

impl TransactionPublisher {
    pub(crate) fn new(catalog: Arc<dyn Catalog>, harvester: Arc<Harvester>) -> Self {
        Self { catalog, harvester }
    }

    /// Runs in a separate task, so that a client that disconnects cannot leave the transaction half done.
    async fn apply(
        &self,
        read: impl FnOnce() -> Result<Vec<Step>, PublishError> + Send + 'static,
    ) -> Result<Published, PublishError> {
        let steps = tokio::task::spawn_blocking(read).await.map_err(failed)??;
        let this = self.clone();
        let task = tokio::spawn(async move {
            // A transaction checks and then writes, so two must not overlap.
            let lock = this.harvester.locks.wait_for(PUBLISHED).await.map_err(failed)?;
            if lock.is_interrupted() {
                return Err(failed("the broker is stopping, or these records are being removed"));
            }
            let mut pending = Pending::new();
            let mut published = Published::default();
            for (index, step) in steps.into_iter().enumerate() {
                match step {
                    Step::Put(intent, mapped) => {
                        this.put(index, intent, mapped, &mut pending, &mut published).await?
                    }
                    Step::Delete(filter) => {
                        published.deleted += this.delete(index, filter, &mut pending).await?
                    }
                }
            }
            this.commit(&lock, pending).await.map(|()| published).map_err(failed)
        });
        task.await.map_err(failed)?
    }

    async fn put(
        &self,
        index: usize,
        intent: Intent,
        mapped: Box<Mapped>,
        pending: &mut Pending,
        published: &mut Published,
    ) -> Result<(), PublishError> {
        let identifier = mapped.record.identifier.clone();
        let holder = match pending.get(&identifier) {
            Some(earlier) => earlier.as_ref().map(|_| PUBLISHED.to_owned()),
            None => self
                .catalog
                .get(vec![identifier.clone()])
                .await
                .map_err(failed)?
                .pop()
                .map(|held| held.record.provenance.source),
        };
        match (holder.as_deref(), intent) {
            (None, Intent::Replace) => {
                return Err(refused(index, format_args!("there is no record `{identifier}` to replace")));
            }
            (None, _) => published.inserted.push((index, mapped.record.clone())),
            (Some(PUBLISHED), Intent::Insert) => {
                return Err(refused(index, format_args!("there is already a record `{identifier}`")));
            }
            (Some(PUBLISHED), _) => published.updated += 1,
            (Some(source), _) => {
                return Err(refused(
                    index,
                    format_args!(
                        "the record `{identifier}` is harvested from `{source}`, and can be changed only there"
                    ),
                ));
            }
        }
        pending.insert(identifier, Some(mapped));
        Ok(())
    }

    async fn delete(&self, index: usize, filter: Filter, pending: &mut Pending) -> Result<u64, PublishError> {
        let own = Filter::is(Property::Source, PUBLISHED);
        let deadline = Deadline::after(Duration::from_secs(self.harvester.http().limits().search_seconds));
        let mut to_delete = Vec::new();
        for mapped in pending.values().flatten() {
            if filter.matches_before(&mapped.record, &deadline).map_err(|expired| refused(index, expired))? {
                to_delete.push(mapped.record.identifier.clone());
            }
        }
        let mut query = Query::new(Filter::And(vec![own.clone(), filter.clone()]));
        query.limit = SEARCH_PAGE_SIZE;
        loop {
            let page = self.catalog.search(query.clone()).await.map_err(failed)?;
            to_delete.extend(
                page.entries
                    .into_iter()
                    .map(|entry| entry.record.identifier)
                    .filter(|it| !pending.contains_key(it)),
            );
            query.offset += query.limit;
            if query.offset as u64 >= page.total {
                break;
            }
        }
        if to_delete.is_empty()
            && self.catalog.search(Query::new(Filter::And(vec![!own, filter]))).await.map_err(failed)?.total
                > 0
        {
            return Err(refused(
                index,
                "the filter matches only harvested records, which can be deleted only at their source",
            ));
        }
        let count = to_delete.len() as u64;
        pending.extend(to_delete.into_iter().map(|identifier| (identifier, None)));
        Ok(count)
    }

    async fn commit(
        &self,
        lock: &HarvestLock,
        pending: Pending,
    ) -> Result<(), isobroker_model::seams::StoreError> {
        let started = Timestamp::now();
        let name = PUBLISHED.to_owned();
        let source = SourceIdentity {
            kind: name.clone(),
            name,
            location: "CSW transactions".to_owned(),
            settings: String::new(),
        };
        let run = lock.begin(&*self.harvester.store, &source, false).await?;
        let writes =
            pending.into_iter().zip(1..).flat_map(|((item, mapped), nth)| match (mapped, run.reading(nth)) {
                (Some(mapped), reading) => vec![
                    Write::Put { item: item.clone(), reading, mapped },
                    Write::Finish { item, reading, whole: true, stamp: None },
                ],
                (None, _) => vec![Write::Delete { item }],
            });
        let written = self.harvester.store.write(&run, writes.collect()).await;
        let report = RunReport {
            outcome: if written.is_ok() { Outcome::Succeeded } else { Outcome::Failed },
            started,
            finished: Some(Timestamp::now()),
            counts: written.as_ref().copied().unwrap_or_default(),
            error: written.as_ref().err().map(ToString::to_string),
        };
        written.and(self.harvester.store.finish(&run, &report, None).await)
    }
}

fn map(index: usize, intent: Intent, document: Document, url: Option<String>) -> Result<Step, PublishError> {
    // A record without an identifier is named after its content.
    let item = format!("{:x}", document.digest());
    let mut mapped = document.read(&Origin::new(PUBLISHED, &item)).map_err(|fault| refused(index, fault))?;
    let record = &mut mapped.record;
    // A record that was fetched from here and edited has our prefix already.
    if let Some(ours) =
        record.provenance.origin_identifier.take_if(|stated| stated.starts_with(&format!("{PUBLISHED}:")))
    {
        record.identifier = ours;
    }
    record.provenance.url = url;
    record.provenance.retrieved = Some(Date::from(Timestamp::now()));
    Ok(Step::Put(intent, Box::new(mapped)))
}

#[async_trait]
impl Publisher for TransactionPublisher {
    async fn transact(&self, actions: Vec<Action>) -> Result<Published, PublishError> {
        let step = |(index, action)| match action {
            Action::Insert(document) => map(index, Intent::Insert, document, None),
            Action::Replace(document) => map(index, Intent::Replace, document, None),
            Action::Delete(filter) => Ok(Step::Delete(filter)),
            _ => Err(refused(index, "this action is not supported")),
        };
        self.apply(move || actions.into_iter().enumerate().map(step).collect()).await
    }

    async fn fetch(&self, url: &str) -> Result<Published, PublishError> {
        let Ok(location @ Location::Url(_)) = Location::parse(url, Path::new("")) else {
            return Err(refused(0, "the source must be an http or https URL"));
        };
        let source = Source::new(PUBLISHED, location);
        let mut collector = Collector::default();
        collector.mode.full = true;
        let listed = async {
            let http = self.harvester.http();
            self.harvester
                .protocols
                .detect(&source, &http)
                .await?
                .accessor(&source, &http)?
                .harvest(&collector)
                .await
        };
        match listed.await.map_err(|error| refused(0, error))? {
            Listing::Incomplete(reason) => return Err(refused(0, reason)),
            Listing::Doubtful { doubt, .. } => return Err(refused(0, doubt)),
            _ => {}
        }
        let documents = collector.found.into_inner().0;
        self.apply(move || {
            documents.into_iter().map(|(document, url)| map(0, Intent::Upsert, document, url)).collect()
        })
        .await
    }
}

type Fetched = Vec<(Document, Option<String>)>;

/// Gathers the documents of one fetch, with their size.
#[derive(Default)]
struct Collector {
    mode: Mode,
    found: parking_lot::Mutex<(Fetched, usize)>,
}

#[async_trait]
impl Harvest for Collector {
    fn mode(&self) -> &Mode {
        &self.mode
    }

    async fn stamps(&self, items: &[String]) -> Result<Vec<Option<String>>, AccessError> {
        Ok(vec![None; items.len()])
    }

    async fn send(&self, events: Vec<Event>) -> Result<(), AccessError> {
        let (documents, bytes) = &mut *self.found.lock();
        for event in events {
            match event {
                Event::Document { item, .. } if *bytes > MAX_FETCHED_BYTES => {
                    return Err(AccessError::at(
                        item,
                        format!(
                            "the source has over {MAX_FETCHED_BYTES} bytes of records; add it to the config instead"
                        ),
                    ));
                }
                Event::Document { document, url, .. } => {
                    *bytes += document.size();
                    documents.push((document, url));
                }
                Event::Unreadable { item, fault } => return Err(AccessError::at(item, fault)),
                _ => {}
            }
        }
        Ok(())
    }
}
