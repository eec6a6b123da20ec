use std::sync::Arc;
use std::time::Duration;

use async_trait::async_trait;
use isobroker_model::query::{Deadline, Filter, Query};
use isobroker_model::seams::{Catalog, CatalogError, Change, ChangeQuery, Entry, Page, Scan};
use rusqlite::Connection;

use super::database::bodies::{self, Wanted};
use super::database::{BodyId, entries};
use super::index::{Snapshot, without_loading};
use super::{Engine, EngineError, Shared};

/// Handing a small search to another thread and back would add a third to its time.
const AT_ONCE: Duration = Duration::from_millis(2);
const RESULTS_AT_ONCE: usize = 20;
const CONDITIONS_AT_ONCE: usize = 4;

impl Shared {
    fn search(&self, database: &Connection, query: &Query, deadline: &Deadline) -> Result<Page, EngineError> {
        let snapshot = Arc::clone(&self.snapshot.read());
        let found = snapshot.search(query, deadline, |body| bodies::record(database, body))?;
        let mut page = Page::default();
        page.total = found.total;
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

    /// Tries a small search on the caller's thread. `None` if it may hold up the others there.
    fn search_at_once(&self, query: &Query) -> Option<Page> {
        let conditions = query.filter.conditions();
        let is_simple = |condition: &&Filter| match condition {
            Filter::Spatial(test) => test.is_decided_by_reach(),
            other => matches!(other, Filter::AnyText(_) | Filter::Keywords(_)),
        };
        let is_small = query.limit <= RESULTS_AT_ONCE
            && query.facets.is_empty()
            && query.folded.is_none()
            && query.sort.len() < 2;
        (is_small && conditions.len() <= CONDITIONS_AT_ONCE && conditions.iter().all(is_simple)).then(
            || {
                without_loading(|| {
                    self.readers.with(|database| self.search(database, query, &Deadline::after(AT_ONCE)))
                })
                .ok()
            },
        )?
    }
}

impl Engine {
    async fn query<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Shared, &Connection, &Deadline) -> Result<T, EngineError> + Send + 'static,
    ) -> Result<T, CatalogError> {
        // The thread holds the turn, because it runs on for a moment when the client has gone.
        let turn = Arc::clone(&self.0.searches).acquire_owned().await;
        let deadline = Deadline::after(self.0.limits.search_time());
        let _guard = deadline.guard();
        let result = self.blocking(move |shared| {
            let _turn = turn;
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
        if let Some(page) = self.0.search_at_once(&query) {
            return Ok(page);
        }
        self.query(move |shared, database, deadline| shared.search(database, &query, deadline)).await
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
            // The view of the database begins at its first statement, after this wait.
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
    /// While it lives, its records are not purged.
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
