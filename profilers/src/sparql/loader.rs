//! Loads the triples of the records that a lookup finds, with caching and prefetching.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::sync::Arc;

use isobroker_model::formats::rdf::Kind;
use isobroker_model::query::{Filter, Query};
use isobroker_model::seams::{CatalogError, Scan};
use tokio::task::JoinHandle;

use super::blocking_runtime::BlockingRuntime;
use super::cache::RecentCache;
use super::describer::{DescribeResult, Describer, RecordTriples};
use super::lookup::{Lookup, LookupPattern};
use crate::things;

const RECORD_BATCH_SIZE: usize = 250;
const PREFETCHED_BATCHES: usize = 3;

pub(super) struct Loader {
    pub(super) describer: Arc<Describer>,
    pub(super) runtime: BlockingRuntime,
    /// Recently matched records, because the following patterns often need them again.
    records: RefCell<RecentCache<Option<Arc<RecordTriples>>>>,
    /// The results of lookups that found few records.
    lookups: RefCell<RecentCache<Vec<Arc<RecordTriples>>>>,
}

impl Loader {
    pub(super) fn new(describer: Describer, runtime: BlockingRuntime) -> Self {
        Self {
            describer: Arc::new(describer),
            runtime,
            records: RecentCache::new(),
            lookups: RecentCache::new(),
        }
    }

    pub(super) fn cache(&self, record: &Arc<RecordTriples>) {
        self.records.borrow_mut().put(record.identifier.clone(), Some(Arc::clone(record)));
    }

    /// How many records a pattern would have to look at.
    pub(super) fn estimate(&self, wanted: &LookupPattern<'_>) -> u64 {
        let describer = Arc::clone(&self.describer);
        match wanted.lookup(&describer.uris, Filter::All) {
            Lookup::Records(filter) | Lookup::Representatives(_, _, filter) => {
                self.runtime.block_on(describer.search(filter, 0)).map_or(u64::MAX, |(_, total)| total)
            }
            _ => 0,
        }
    }

    fn record(&self, identifier: String) -> DescribeResult {
        let Self { describer, runtime, records, .. } = self;
        let known = records.borrow().get(&identifier);
        if let Some(known) = known {
            return Ok(known.into_iter().collect());
        }
        let found = runtime.block_on(async {
            Arc::clone(describer).describe(describer.catalog.get(vec![identifier.clone()]).await?).await
        })?;
        records.borrow_mut().put(identifier, found.first().cloned());
        Ok(found)
    }

    pub(super) fn batches(
        &self,
        lookup: Lookup,
    ) -> Result<Box<dyn Iterator<Item = DescribeResult>>, CatalogError> {
        let Self { describer, runtime, lookups, .. } = self;
        let once = |found| Ok(Box::new(std::iter::once(found)) as _);
        let (key, representatives, filter) = match lookup {
            Lookup::Nothing => return once(Ok(Vec::new())),
            Lookup::Record(identifier) => return once(self.record(identifier)),
            Lookup::Around(identifier, within) => {
                let referring = runtime
                    .block_on(describer.catalog.get(vec![identifier.clone()]))?
                    .pop()
                    .map(|entry| things::referring_to(&entry.record));
                let others = Filter::And(vec![
                    within,
                    referring.unwrap_or(Filter::Or(Vec::new())),
                    !things::records_of(Kind::Item, &identifier),
                ]);
                return Ok(Box::new(
                    std::iter::once(self.record(identifier)).chain(self.batches(Lookup::Records(others))?),
                ));
            }
            Lookup::Records(filter) => (format!("{filter:?}"), None, filter),
            Lookup::Representatives(kinds, text, filter) => {
                (format!("one of {filter:?}"), Some((kinds, text)), filter)
            }
        };
        let known = lookups.borrow().get(&key);
        if let Some(known) = known {
            return once(Ok(known));
        }
        let few = match &representatives {
            Some((kinds, text)) => {
                runtime.block_on(Arc::clone(describer).representatives(kinds, text, &filter))?
            }
            None => None,
        };
        let few = match few {
            Some(few) => few,
            None => {
                let scan: Arc<dyn Scan> =
                    runtime.block_on(describer.catalog.scan(Query::new(filter)))?.into();
                match scan.total() {
                    0 => Vec::new(),
                    total if total <= crate::http::SMALL_PAGE_SIZE => {
                        runtime.block_on(scan.entries(0..total))?
                    }
                    _ => {
                        return Ok(Box::new(Batches {
                            describer: Arc::clone(describer),
                            runtime: runtime.clone(),
                            scan,
                            next: 0,
                            ahead: VecDeque::new(),
                        }));
                    }
                }
            }
        };
        let found = runtime.block_on(Arc::clone(describer).describe(few))?;
        if found.len() <= crate::http::SMALL_PAGE_SIZE {
            lookups.borrow_mut().put(key, found.clone());
        }
        once(Ok(found))
    }
}

/// The triples of a scan's records, prefetched on other cores while the query runs.
struct Batches {
    describer: Arc<Describer>,
    runtime: BlockingRuntime,
    scan: Arc<dyn Scan>,
    next: usize,
    ahead: VecDeque<JoinHandle<DescribeResult>>,
}

impl Iterator for Batches {
    type Item = DescribeResult;

    fn next(&mut self) -> Option<DescribeResult> {
        // A query with a small LIMIT ends after a few records, so the first batch is small and is fetched alone.
        while self.ahead.len() < if self.next == 0 { 1 } else { PREFETCHED_BATCHES }
            && self.next < self.scan.total()
        {
            let start = self.next;
            self.next += if start == 0 { crate::http::SMALL_PAGE_SIZE } else { RECORD_BATCH_SIZE };
            let scan = Arc::clone(&self.scan);
            let describer = Arc::clone(&self.describer);
            let positions = start..self.next;
            self.ahead.push_back(
                self.runtime.spawn(async move { describer.describe(scan.entries(positions).await?).await }),
            );
            if start == 0 {
                break;
            }
        }
        Some(
            self.runtime
                .block_on(self.ahead.pop_front()?)
                .unwrap_or_else(|error| Err(CatalogError::Engine(error.into()))),
        )
    }
}

impl Drop for Batches {
    fn drop(&mut self) {
        self.ahead.iter().for_each(JoinHandle::abort);
    }
}
