use std::sync::Arc;
use std::time::Duration;

use async_trait::async_trait;
use isobroker_model::query::{Deadline, Filter, Query, WordTest};
use isobroker_model::seams::{Catalog, CatalogError, Change, ChangeQuery, Entry, FacetValue, Page, Scan};
use rusqlite::Connection;

use super::database::bodies::{self, Wanted};
use super::database::{BodyId, entries};
use super::index::{Snapshot, without_loading};
use super::{Engine, EngineError, Shared};

/// The time limit of a search on the caller's thread. Moving a small search to another thread and back would add a
/// third to its time.
const INLINE_TIME_LIMIT: Duration = Duration::from_millis(2);
const MAX_INLINE_RESULTS: usize = 20;
const MAX_INLINE_CONDITIONS: usize = 4;

impl Shared {
    fn search(&self, database: &Connection, query: &Query, deadline: &Deadline) -> Result<Page, EngineError> {
        let snapshot = Arc::clone(&self.snapshot.read());
        let found = snapshot.search(query, deadline, |body| bodies::record(database, body))?;
        let mut page = Page::default();
        page.total = found.total;
        page.complete = found.complete;
        page.facets = found.facets;
        for body in found.bodies {
            page.entries.extend(bodies::entry(
                database,
                body,
                Wanted::new(query.with_originals, query.only_for),
            )?);
        }
        Ok(page)
    }

    /// Tries a small search on the caller's thread. `None` if the search could block the other tasks on that thread.
    fn search_inline(&self, query: &Query) -> Option<Page> {
        let conditions = query.filter.conditions();
        let is_simple = |condition: &&Filter| match condition {
            Filter::Spatial(test) => test.is_decided_by_reach(),
            other => matches!(other, Filter::AnyText(_) | Filter::Keywords(_)),
        };
        let is_small = query.limit <= MAX_INLINE_RESULTS
            && query.facets.is_empty()
            && query.folded.is_none()
            && query.sort.len() < 2;
        if !is_small || conditions.len() > MAX_INLINE_CONDITIONS || !conditions.iter().all(is_simple) {
            return None;
        }
        let search =
            |database: &Connection| self.search(database, query, &Deadline::after(INLINE_TIME_LIMIT));
        without_loading(|| self.readers.with(search)).ok()
    }
}

impl Engine {
    async fn query<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Shared, &Connection, &Deadline) -> Result<T, EngineError> + Send + 'static,
    ) -> Result<T, CatalogError> {
        // The thread holds the permit, because it keeps running for a moment after the client disconnects.
        let permit = Arc::clone(&self.0.searches).acquire_owned().await;
        let deadline = Deadline::after(self.0.limits.search_time());
        let _guard = deadline.guard();
        let result = self.blocking(move |shared| {
            let _permit = permit;
            shared.readers.with(|database| work(shared, database, &deadline))
        });
        result.await.map_err(|error| match error {
            EngineError::TimedOut(_) => CatalogError::TimedOut(self.0.limits.search_seconds),
            other => CatalogError::Engine(other.into()),
        })
    }
}

#[async_trait]
impl Catalog for Engine {
    async fn search(&self, query: Query) -> Result<Page, CatalogError> {
        if let Some(page) = self.0.search_inline(&query) {
            return Ok(page);
        }
        self.query(move |shared, database, deadline| shared.search(database, &query, deadline)).await
    }

    async fn has_words(&self, tests: Vec<WordTest>) -> Result<Vec<bool>, CatalogError> {
        let snapshot = Arc::clone(&self.0.snapshot.read());
        self.query(move |_, _, deadline| tests.iter().map(|test| snapshot.has_word(test, deadline)).collect())
            .await
    }

    async fn words_like(&self, folded: String, edits: u8) -> Result<Vec<FacetValue>, CatalogError> {
        let snapshot = Arc::clone(&self.0.snapshot.read());
        self.query(move |_, _, deadline| snapshot.words_like(&folded, edits, deadline)).await
    }

    fn version(&self) -> Option<u64> {
        Some(self.0.snapshot.read().sequence())
    }

    async fn get(&self, identifiers: Vec<String>) -> Result<Vec<Entry>, CatalogError> {
        self.query(move |_, database, _| {
            let found = identifiers.iter().map(|identifier| entries::get(database, identifier));
            found.filter_map(Result::transpose).collect()
        })
        .await
    }

    async fn changes(&self, query: ChangeQuery) -> Result<Vec<Change>, CatalogError> {
        self.query(move |shared, database, _| {
            // Waits for a commit in progress. The read transaction starts only at its first statement, after this wait.
            drop(shared.committing.read());
            entries::changes(database, &query)
        })
        .await
    }

    async fn scan(&self, mut query: Query) -> Result<Box<dyn Scan>, CatalogError> {
        query.offset = 0;
        query.limit = usize::MAX;
        let engine = self.clone();
        self.query(move |shared, database, deadline| {
            let snapshot = Arc::clone(&shared.snapshot.read());
            let bodies = snapshot.search(&query, deadline, |body| bodies::record(database, body))?.bodies;
            Ok(Box::new(Results {
                engine,
                bodies,
                wanted: Wanted::new(query.with_originals, query.only_for),
                _snapshot: snapshot,
            }) as _)
        })
        .await
    }
}

struct Results {
    engine: Engine,
    bodies: Vec<BodyId>,
    wanted: Wanted,
    /// Keeps the records of the snapshot from being purged.
    _snapshot: Arc<Snapshot>,
}

#[async_trait]
impl Scan for Results {
    fn total(&self) -> usize {
        self.bodies.len()
    }

    async fn entries(&self, positions: std::ops::Range<usize>) -> Result<Vec<Entry>, CatalogError> {
        let page: Vec<_> = self.bodies.iter().take(positions.end).skip(positions.start).copied().collect();
        let wanted = self.wanted;
        self.engine
            .query(move |_, database, _| {
                page.into_iter()
                    .filter_map(|body| bodies::entry(database, body, wanted).transpose())
                    .collect()
            })
            .await
    }
}
