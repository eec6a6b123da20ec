use std::sync::Arc;
use std::time::Instant;

use async_trait::async_trait;
use isobroker_model::query::Query;
use isobroker_model::seams::{Catalog, CatalogError, Change, ChangeQuery, Entry, Page, Scan};
use rusqlite::Connection;

use super::database::bodies::{self, Wanted};
use super::database::{BodyId, entries};
use super::index::{Deadline, Snapshot};
use super::{Engine, EngineError, Shared};

impl Engine {
    async fn query<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Shared, &Connection) -> Result<T, EngineError> + Send + 'static,
    ) -> Result<T, CatalogError> {
        // The thread holds the turn, because it runs on when the client has gone.
        let turn = Arc::clone(&self.0.searches).acquire_owned().await;
        let result = self.blocking(move |shared| {
            let _turn = turn;
            shared.readers.with(|database| work(shared, database))
        });
        result.await.map_err(|error| match error {
            EngineError::TimedOut => CatalogError::TimedOut(self.0.limits.search_seconds),
            other => CatalogError::Engine(other.into()),
        })
    }
}

#[async_trait]
impl Catalog for Engine {
    async fn search(&self, query: Query) -> Result<Page, CatalogError> {
        self.query(move |shared, database| {
            let snapshot = Arc::clone(&shared.snapshot.read());
            let deadline = Deadline(Instant::now().checked_add(shared.limits.search_time()));
            let found = snapshot.search(&query, deadline, |body| bodies::record(database, body))?;
            let mut page = Page::default();
            (page.total, page.facets) = (found.total, found.facets);
            for body in found.bodies {
                page.entries.extend(bodies::entry(
                    database,
                    body,
                    Wanted::new(query.with_originals, query.only_for),
                )?);
            }
            Ok(page)
        })
        .await
    }

    async fn get(&self, identifiers: Vec<String>) -> Result<Vec<Entry>, CatalogError> {
        self.query(move |_, database| {
            let found = identifiers.iter().map(|identifier| entries::get(database, identifier));
            found.filter_map(Result::transpose).collect()
        })
        .await
    }

    async fn changes(&self, query: ChangeQuery) -> Result<Vec<Change>, CatalogError> {
        self.query(move |shared, database| {
            // The view of the database begins at its first statement, after this wait.
            drop(shared.committing.read());
            entries::changes(database, &query)
        })
        .await
    }

    async fn scan(&self, mut query: Query) -> Result<Box<dyn Scan>, CatalogError> {
        (query.offset, query.limit) = (0, usize::MAX);
        let engine = self.clone();
        self.query(move |shared, database| {
            let snapshot = Arc::clone(&shared.snapshot.read());
            let deadline = Deadline(Instant::now().checked_add(shared.limits.search_time()));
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
            .query(move |_, database| {
                page.into_iter()
                    .filter_map(|body| bodies::entry(database, body, wanted).transpose())
                    .collect()
            })
            .await
    }
}
