//! Finds the records, people and organisations that are the same. It follows the catalogue's change
//! feed, keeps what it finds in a database of its own, and changes no record.

mod agents;
mod clusters;
mod facts;
mod institution;
mod links;
mod names;
mod profile;
mod reconciliation;
mod records;
mod rows;
mod rules;
mod similarity;
mod thesauri;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use async_trait::async_trait;
use isobroker_model::query::Duplicates;
use isobroker_model::seams::{Catalog, CatalogError, Cause, Change, ChangeQuery, Fact, FactQuery, Links};
use parking_lot::Mutex;
use reconciliation::CurrentRules;
pub(crate) use reconciliation::Reconciliation;
use records::Prepared;
pub(crate) use rules::Rules;
use rusqlite::Connection;
pub(crate) use thesauri::{RemoteThesaurus, ThesaurusError};

use crate::config::reconcile::Settings;
use crate::storage::{LinkStore, Linker, Reconciled, RowChanges, SyncCursor};

/// Increase this whenever the same catalogue would be linked differently, so that everything is reconciled again.
const METHOD: u32 = 2;
const MIN_BATCH_SIZE: usize = 5000;
const MAX_BATCH_SIZE: usize = 80_000;
/// The page cache holds the pages that a batch touches, and is freed afterwards.
const CACHE_KB_PER_CHANGE: usize = 3;
const MIN_CACHE_KB: usize = 16_000;
const STALE_BATCH_SIZE: usize = 100_000;
/// The size of a batch is the number of changes already processed, divided by this.
const BATCH_SIZE_DIVISOR: usize = 3;
const BUSY_TIMEOUT: Duration = Duration::from_secs(30);
const STATEMENT_CACHE_CAPACITY: usize = 64;

type Groups = Arc<Duplicates>;

struct Reconciler {
    shared: Arc<Shared>,
    catalog: Arc<dyn Catalog>,
    /// Held during `catch_up`.
    running: tokio::sync::Mutex<()>,
}

struct Shared {
    path: PathBuf,
    writer: Mutex<Connection>,
    readers: Mutex<Vec<Connection>>,
    rules: CurrentRules,
    groups: Mutex<Option<Groups>>,
}

#[derive(Debug, thiserror::Error)]
#[error("{path}: {cause}")]
struct OpenError {
    path: PathBuf,
    cause: Cause,
}

/// Hashes a value to a 48-bit integer, which SQLite stores compactly.
fn key(value: &impl std::hash::Hash) -> i64 {
    isobroker_model::formats::rdf::digest(value) as i64 >> 16
}

fn connect(path: &Path) -> rusqlite::Result<Connection> {
    let database = Connection::open(path)?;
    database.busy_timeout(BUSY_TIMEOUT)?;
    database.set_prepared_statement_cache_capacity(STATEMENT_CACHE_CAPACITY);
    Ok(database)
}

fn set_cache(database: &Connection, changes: usize) -> Result<(), Cause> {
    Ok(database
        .execute_batch(&format!("PRAGMA cache_size = -{}", MIN_CACHE_KB + changes * CACHE_KB_PER_CHANGE))?)
}

/// Opens the database, or creates it again if it is damaged or was made with another `METHOD`.
fn open_database(path: &Path) -> Result<Connection, Cause> {
    let usable = connect(path)
        .ok()
        .filter(|it| it.query_row("SELECT method FROM state", [], |row| row.get(0)) == Ok(METHOD));
    let is_new = usable.is_none();
    for suffix in ["", "-wal", "-shm"].into_iter().filter(|_| is_new) {
        // A missing file is fine. If a file cannot be removed, creating the schema below fails.
        let _ = std::fs::remove_file(format!("{}{suffix}", path.display()));
    }
    let database = usable.map_or_else(|| connect(path), Ok)?;
    database.execute_batch("PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; PRAGMA wal_autocheckpoint = 20000; PRAGMA journal_size_limit = 4000000;")?;
    if is_new {
        database.execute_batch(concat!("BEGIN;", include_str!("schema.sql")))?;
        database.execute("INSERT INTO state VALUES (?, '', 0, NULL)", [METHOD])?;
        database.execute_batch("COMMIT")?;
    }
    Ok(database)
}

impl Reconciler {
    /// Does blocking I/O.
    fn open(path: &Path, rules: CurrentRules, catalog: Arc<dyn Catalog>) -> Result<Self, OpenError> {
        let writer = open_database(path).map_err(|cause| OpenError { path: path.to_owned(), cause })?;
        let shared = Shared {
            path: path.to_owned(),
            writer: Mutex::new(writer),
            readers: Mutex::default(),
            rules,
            groups: Mutex::default(),
        };
        Ok(Self { shared: Arc::new(shared), catalog, running: Default::default() })
    }

    async fn blocking<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Shared) -> Result<T, Cause> + Send + 'static,
    ) -> Result<T, Cause> {
        let shared = Arc::clone(&self.shared);
        tokio::task::spawn_blocking(move || work(&shared)).await?
    }

    async fn transact<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Shared, &Connection) -> Result<T, Cause> + Send + 'static,
    ) -> Result<T, Cause> {
        self.blocking(|shared| {
            let mut writer = shared.writer.lock();
            let before = writer.total_changes();
            let transaction = writer.transaction()?;
            let result = work(shared, &transaction)?;
            transaction.commit()?;
            if writer.total_changes() > before {
                shared.groups.lock().take();
            }
            Ok(result)
        })
        .await
    }

    async fn read<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Shared, &Connection) -> Result<T, Cause> + Send + 'static,
    ) -> Result<T, CatalogError> {
        let read = self.blocking(|shared| {
            let idle = shared.readers.lock().pop();
            let database = idle.map_or_else(|| connect(&shared.path), Ok)?;
            let result = work(shared, &database);
            shared.readers.lock().push(database);
            result
        });
        read.await.map_err(CatalogError::Engine)
    }

    /// The position in the change feed to resume from. It is 0 if the rules changed or the catalogue was restored.
    async fn position(&self, rules: &Rules) -> Result<u64, Cause> {
        let state = |_: &Shared, database: &Connection| {
            Ok(database
                .query_row("SELECT rules, sequence, identifier FROM state", [], |row| row.try_into())?)
        };
        let (followed, sequence, identifier): (String, u64, Option<String>) = self.transact(state).await?;
        let mut query = ChangeQuery::after(sequence.saturating_sub(1), 1);
        query.identifier = identifier;
        query.with_entries = false;
        if followed == rules.fingerprint && (sequence == 0 || !self.catalog.changes(query).await?.is_empty())
        {
            return Ok(sequence);
        }
        let tables = ["records", "blocks", "pairs", "appearances", "stale", "links", "facts"];
        let fingerprint = rules.fingerprint.clone();
        self.transact(move |_, database| {
            database.execute_batch(&tables.map(|table| format!("DELETE FROM {table};")).concat())?;
            Ok(database.execute("UPDATE state SET sequence = 0, rules = ?", [fingerprint]).map(|_| 0)?)
        })
        .await
    }

    /// A transaction rewrites most pages of the key indexes, so the batch size grows with the amount stored.
    async fn prepare(&self, after: u64, rules: &Arc<Rules>) -> Result<Vec<Prepared>, Cause> {
        let size = (after as usize / BATCH_SIZE_DIVISOR).clamp(MIN_BATCH_SIZE, MAX_BATCH_SIZE);
        let mut query = ChangeQuery::after(after, MIN_BATCH_SIZE);
        query.with_originals = false;
        let mut batch: Vec<Prepared> = Vec::new();
        while batch.len() < size {
            let changes: Vec<Change> = self.catalog.changes(query.clone()).await?;
            let Some(last) = changes.last() else { break };
            query.after = last.sequence;
            let rules = Arc::clone(rules);
            batch.extend(
                self.blocking(move |_| Ok(records::prepare(changes, &rules.settings, &rules.thesaurus)))
                    .await?,
            );
        }
        // If a record changed again while the batch was read, only its last change is kept.
        let mut seen = std::collections::HashSet::new();
        batch.reverse();
        batch.retain(|change| seen.insert(change.identifier.clone()));
        batch.reverse();
        Ok(batch)
    }
}

#[async_trait]
impl Linker for Reconciler {
    async fn track_changes(&self) -> Result<(), Cause> {
        self.blocking(|shared| rows::track_changes(&shared.writer.lock())).await
    }

    async fn changes_since(&self, cursor: SyncCursor, limit: usize) -> Result<RowChanges, Cause> {
        self.blocking(move |shared| rows::changes_since(&shared.writer.lock(), cursor, limit)).await
    }
}

#[async_trait]
impl LinkStore for Reconciler {
    async fn catch_up(&self) -> Result<Reconciled, Cause> {
        let _running = self.running.lock().await;
        let started = Instant::now();
        let mut records = 0;
        let rules = self.shared.rules.get();
        let mut batch = self.prepare(self.position(&rules).await?, &rules).await?;
        while let Some((sequence, identifier)) =
            batch.last().map(|last| (last.sequence, last.identifier.clone()))
        {
            records += batch.len() as u64;
            let own = Arc::clone(&rules);
            let stored = self.transact(move |_, database| {
                if batch.len() >= MIN_BATCH_SIZE {
                    set_cache(database, batch.len())?;
                }
                records::store(database, batch, &own.settings)?;
                Ok(database
                    .execute("UPDATE state SET sequence = ?, identifier = ?", (sequence, identifier))?)
            });
            (batch, _) = tokio::try_join!(self.prepare(sequence, &rules), stored)?;
        }
        let fingerprint = rules.fingerprint.clone();
        let relink = move |_: &Shared, database: &Connection| relink(database, &rules.settings);
        while self.transact(relink.clone()).await? {}
        self.blocking(|shared| set_cache(&shared.writer.lock(), 0)).await?;
        Ok(Reconciled { records, time: started.elapsed(), fingerprint })
    }
}

/// Updates a batch of stale links, and returns whether there were any.
fn relink(database: &Connection, settings: &Settings) -> Result<bool, Cause> {
    let mut select = database.prepare_cached("SELECT is_block, id FROM stale LIMIT ?")?;
    let stale: Vec<(bool, i64)> = select
        .query_map([STALE_BATCH_SIZE], |row| Ok((row.get(0)?, row.get(1)?)))?
        .collect::<Result<_, _>>()?;
    for (is_block, id) in &stale {
        if *is_block {
            agents::relink(database, *id, settings)?
        } else {
            records::relink(database, *id, settings)?
        }
        database
            .prepare_cached("DELETE FROM stale WHERE is_block = ? AND id = ?")?
            .execute((is_block, id))?;
    }
    if !stale.is_empty() {
        facts::state_decisions(database, settings)?;
    }
    Ok(!stale.is_empty())
}

#[async_trait]
impl Links for Reconciler {
    async fn facts(&self, query: FactQuery) -> Result<Vec<Fact>, CatalogError> {
        self.read(move |_, database| {
            let mut found = facts::select(database, &query)?;
            links::select(database, &query, &mut found)?;
            Ok(found)
        })
        .await
    }

    async fn duplicates(&self) -> Result<Groups, CatalogError> {
        self.read(|shared, database| {
            let rules = shared.rules.get();
            let mut groups = shared.groups.lock();
            let known = groups.clone().map_or_else(
                || records::groups(database, &rules.settings).map(Duplicates::new).map(Arc::new),
                Ok,
            )?;
            Ok(Arc::clone(groups.insert(known)))
        })
        .await
    }
}
