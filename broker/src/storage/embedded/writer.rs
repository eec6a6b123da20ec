//! The single writer. It changes the database, then updates the index to match.

use std::collections::HashMap;
use std::fs::File;
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use isobroker_model::formats::CROSSWALK_VERSION;
use parking_lot::RwLock;
use rusqlite::{Connection, Transaction, TransactionBehavior};

use super::database::{self, BodyId, bodies, entries, remap, runs};
use super::index::{Index, IndexDocument, Indexer, Snapshot};
use super::{DataFolder, EngineError};

/// How long the records of a running harvest may stay unsearchable: at first, and in a long harvest. Each publication
/// ends a segment, and small segments must be merged repeatedly.
const MIN_PUBLISH_INTERVAL: Duration = Duration::from_secs(5);
const MAX_PUBLISH_INTERVAL: Duration = Duration::from_secs(45);
const PUBLISH_INTERVAL_GROWTH: u32 = 3;

pub(super) struct Writer {
    database: Connection,
    index: Index,
    /// Dropped after a failure, and opened again from the index's last commit.
    indexer: Option<Indexer>,
    /// The snapshots that searches may still be reading.
    published: Vec<Weak<Snapshot>>,
    published_at: Instant,
    publish_after: Duration,
    /// Held during a transaction, because its changes get their timestamps before they become visible.
    pub(super) committing: Arc<RwLock<()>>,
    _lock: File,
}

impl Writer {
    pub(super) fn open(folder: &DataFolder) -> Result<Self, EngineError> {
        let lock = folder.lock()?;
        let mut database = database::connect_to_write(&folder.database())?;
        runs::mark_interrupted(&database)
            .or_else(|error| if error.is_disk_full() { Ok(()) } else { Err(error) })?;
        remap::to_version(&mut database, CROSSWALK_VERSION)?;
        let catalogue = database::catalogue_id(&database)?;
        let sequence = entries::last_sequence(&database)?;
        let usable = Index::open(&folder.index(), &catalogue).and_then(|index| {
            index.check_files()?;
            if index.snapshot(None)?.sequence() <= sequence {
                Ok(index)
            } else {
                Err(EngineError::StaleIndex)
            }
        });
        let index = usable.or_else(|cause| {
            if sequence > 0 {
                tracing::warn!("rebuilding the index from the database ({cause})");
            }
            Index::create(&folder.index(), &catalogue)
        })?;
        Ok(Self {
            database,
            index,
            indexer: None,
            published: Vec::new(),
            published_at: Instant::now(),
            publish_after: MIN_PUBLISH_INTERVAL,
            committing: Arc::default(),
            _lock: lock,
        })
    }

    /// Runs a transaction.
    pub(super) fn transact<T>(
        &mut self,
        work: impl FnOnce(&Transaction<'_>) -> Result<T, EngineError>,
    ) -> Result<T, EngineError> {
        let _committing = self.committing.write();
        let transaction = self.database.transaction_with_behavior(TransactionBehavior::Immediate)?;
        let result = work(&transaction)?;
        transaction.commit()?;
        Ok(result)
    }

    /// Indexes every change that the index lacks. `ready` holds documents that need not be built again.
    pub(super) fn catch_up(&mut self, mut ready: HashMap<BodyId, IndexDocument>) -> Result<(), EngineError> {
        let mut indexer = self.indexer.take().map_or_else(|| self.index.indexer(), Ok)?;
        let progress = indexer.progress();
        entries::for_each_since(&self.database, progress.sequence, |change| {
            let document = match change.body {
                Some(body) if ready.contains_key(&body) => ready.remove(&body),
                Some(body) => bodies::record(&self.database, body)?.map(|record| IndexDocument::of(&record)),
                None => None,
            };
            indexer.apply(&change, change.entry <= progress.highest_entry, document)
        })?;
        self.indexer = Some(indexer);
        Ok(())
    }

    pub(super) fn is_publishing_due(&self) -> bool {
        self.published_at.elapsed() >= self.publish_after
    }

    /// Commits the index, and returns the snapshot that shows everything written so far.
    pub(super) fn publish(&mut self, previous: Option<&Snapshot>) -> Result<Arc<Snapshot>, EngineError> {
        let is_busy = (self.publish_after..self.publish_after * 2).contains(&self.published_at.elapsed());
        self.publish_after = if is_busy {
            MAX_PUBLISH_INTERVAL.min(self.publish_after * PUBLISH_INTERVAL_GROWTH)
        } else {
            MIN_PUBLISH_INTERVAL
        };
        self.catch_up(HashMap::new())?;
        self.indexer = self.indexer.take().map(Indexer::commit).transpose()?;
        self.last_commit(previous)
    }

    pub(super) fn last_commit(&mut self, previous: Option<&Snapshot>) -> Result<Arc<Snapshot>, EngineError> {
        let snapshot = Arc::new(self.index.snapshot(previous)?);
        self.published.push(Arc::downgrade(&snapshot));
        self.published_at = Instant::now();
        Ok(snapshot)
    }

    /// Deletes the replaced records that no search can reach any more.
    pub(super) fn purge(&mut self) -> Result<(), EngineError> {
        self.published.retain(|snapshot| snapshot.strong_count() > 0);
        let oldest = self.published.iter().find_map(Weak::upgrade).map_or(0, |snapshot| snapshot.sequence());
        self.transact(|transaction| bodies::purge(transaction, oldest))
    }

    pub(super) fn close(mut self) -> Result<(), EngineError> {
        self.indexer.take().map_or(Ok(()), Indexer::finish)
    }
}
