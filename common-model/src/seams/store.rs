use async_trait::async_trait;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::{Cause, Mode};
use crate::formats::Mapped;

/// Write access to the records: everything that the harvest driver stores.
///
/// Each source has its own *copy* of a record. Of the copies of one identifier, the newest is served. So one source
/// cannot delete a record that another source still has.
///
/// # The steps of a run
///
/// 1. [`begin`](Self::begin) returns a [`Run`], with the state that earlier runs left.
/// 2. [`write`](Self::write) stores batches. Each batch is atomic, and a checkpoint is stored in order with the
///    records, so a run can resume after a crash.
/// 3. [`count`](Self::count) reports how many copies a [`Sweep`] would delete, and [`sweep`](Self::sweep) deletes them.
///    They are separate so that the driver can refuse a deletion that is too large.
/// 4. [`finish`](Self::finish) records the outcome. Only a successful run moves the cursor.
///
/// The records are read through [`Catalog`](super::Catalog).
#[async_trait]
pub trait Store: Send + Sync {
    /// Starts a run. If the source's address has changed, its stamps and cursor are forgotten.
    async fn begin(&self, source: &SourceIdentity, full: bool) -> Result<Run, StoreError>;

    /// See [`Harvest::stamps`](super::Harvest::stamps).
    async fn stamps(&self, run: &Run, items: &[String]) -> Result<Vec<Option<String>>, StoreError>;

    /// See [`Harvest::last_stamps`](super::Harvest::last_stamps).
    async fn last_stamps(&self, run: &Run, items: &[String]) -> Result<Vec<Option<String>>, StoreError>;

    /// Applies the writes in order: all of them durably, or none.
    async fn write(&self, run: &Run, writes: Vec<Write>) -> Result<Counts, StoreError>;

    /// How many copies a sweep would delete, and how many it would leave.
    async fn count(&self, run: &Run, sweep: Sweep) -> Result<SweepCount, StoreError>;

    /// Deletes copies, and returns how many records the source no longer has.
    async fn sweep(&self, run: &Run, sweep: Sweep) -> Result<u64, StoreError>;

    /// Ends a run, and makes all that it wrote searchable. After success, `cursor` replaces the source's cursor.
    async fn finish(&self, run: &Run, report: &RunReport, cursor: Option<String>) -> Result<(), StoreError>;

    /// Deletes a source and its copies. Returns the number of copies, or `None` for an unknown source.
    async fn remove_source(&self, name: &str) -> Result<Option<u64>, StoreError>;

    /// The status of each source that the store knows.
    async fn sources(&self) -> Result<Vec<SourceStatus>, StoreError>;

    /// The errors and warnings of a source's items.
    async fn findings(&self, source: &str) -> Result<Vec<Finding>, StoreError>;

    /// The identifiers of which there are several copies.
    async fn clashes(&self) -> Result<Vec<Clash>, StoreError>;
}

/// The name of a source, and the parts of its config that decide what is harvested.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct SourceIdentity {
    /// The name of the source in the config.
    pub name: String,
    /// A path, or a URL without credentials.
    pub location: String,
    /// The protocol: `type` in the config.
    #[serde(rename = "type")]
    pub kind: String,
    /// The settings that decide what is harvested. When they change, everything is read again.
    #[serde(skip)]
    pub settings: String,
}

/// A run that has begun.
#[derive(Clone, Debug)]
pub struct Run {
    /// The number of the run. A later run has a higher number.
    pub id: u64,
    /// The run whose listing this one continues; its own id unless it resumes from a checkpoint.
    pub listing: u64,
    /// The name of the source.
    pub source: String,
    /// How many copies the source had.
    pub held: u64,
    /// Where the accessor starts from.
    pub mode: Mode,
}

impl Run {
    /// The number of this run's `nth` reading of an item. The numbers increase across runs.
    pub fn reading(&self, nth: u32) -> u64 {
        self.id << 32 | u64::from(nth)
    }

    /// Whether a reading number belongs to this run.
    pub fn made(&self, reading: u64) -> bool {
        reading >> 32 == self.id
    }
}

/// One step of a run. `reading` is from [`Run::reading`].
#[derive(Debug)]
#[non_exhaustive]
pub enum Write {
    /// Stores a copy, with its warnings.
    Put {
        /// The name of the item.
        item: String,
        /// The number of this reading of the item.
        reading: u64,
        /// The record, with its original and its warnings.
        mapped: Box<Mapped>,
    },
    /// Records why something cannot be read. A copy with that identifier at its origin counts as read.
    Reject {
        /// The name of the item.
        item: String,
        /// The number of this reading of the item.
        reading: u64,
        /// The record's identifier at its origin, if it is known.
        identifier: Option<String>,
        /// Why the item or record cannot be read.
        message: String,
    },
    /// Ends a reading of an item.
    Finish {
        /// The name of the item.
        item: String,
        /// The number of this reading of the item.
        reading: u64,
        /// Whether all of the item was read. If so, the item's copies that this reading did not yield are superseded.
        whole: bool,
        /// The item's version marker, for later runs to compare.
        stamp: Option<String>,
    },
    /// The item is listed and was not read.
    Listed {
        /// The name of the item.
        item: String,
    },
    /// The source has deleted the item.
    Withdraw {
        /// The name of the item.
        item: String,
    },
    /// The operator deletes the item immediately, without a sweep.
    Delete {
        /// The name of the item.
        item: String,
    },
    /// Where to resume; `None` to start the next run from the beginning.
    Checkpoint(Option<String>),
}

/// Which copies of a source to delete. Each variant includes the copies of the previous one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sweep {
    /// Copies from items that the source reports as deleted.
    Withdrawn,
    /// Copies that their item no longer contains.
    Superseded,
    /// Copies from items that are missing from this run's listing.
    Unlisted,
}

/// The effect that a [`Sweep`] would have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SweepCount {
    /// The number of copies that would be deleted.
    pub swept: u64,
    /// The number of copies that would remain.
    pub left: u64,
}

/// What a harvest did, in records.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Counts {
    /// Records that are new in the source.
    pub added: u64,
    /// Records whose content changed.
    pub updated: u64,
    /// Records that are the same as before.
    pub unchanged: u64,
    /// Records that the source no longer has.
    pub deleted: u64,
    /// Records that could not be read.
    pub failed: u64,
}

impl std::ops::AddAssign for Counts {
    fn add_assign(&mut self, other: Self) {
        self.added += other.added;
        self.updated += other.updated;
        self.unchanged += other.unchanged;
        self.deleted += other.deleted;
        self.failed += other.failed;
    }
}

impl std::fmt::Display for Counts {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { added, updated, unchanged, deleted, failed } = self;
        write!(
            f,
            "{added} added, {updated} updated, {unchanged} unchanged, {deleted} deleted, {failed} failed"
        )
    }
}

/// How a run ended, or that it has not ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Outcome {
    /// The run is in progress.
    Running,
    /// The listing was complete. Single records may still have failed.
    Succeeded,
    /// The source could not be listed in full, or too much of it had vanished.
    Failed,
    /// The process stopped or died.
    Interrupted,
}

/// The summary of one harvest run.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct RunReport {
    /// How the run ended.
    pub outcome: Outcome,
    /// When the run started.
    pub started: Timestamp,
    /// When the run ended, if that was recorded.
    pub finished: Option<Timestamp>,
    /// What the run did to the source's records.
    #[serde(flatten)]
    pub counts: Counts,
    /// Why the run did not succeed.
    pub error: Option<String>,
}

/// What the store knows about a source and its harvests.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct SourceStatus {
    /// The name, location and type of the source.
    #[serde(flatten)]
    pub source: SourceIdentity,
    /// The number of records stored from the source.
    pub records: u64,
    /// The time of the last successful run.
    pub last_success: Option<Timestamp>,
    /// When a run last began to read everything.
    pub last_full: Option<Timestamp>,
    /// The recent runs, latest first.
    pub runs: Vec<RunReport>,
    /// The records that are kept although the source no longer lists them.
    pub missing: Missing,
    /// The last run's warnings about the source as a whole.
    pub notices: Vec<String>,
}

/// Records that a source no longer lists, and whose deletion is not confirmed.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Missing {
    /// How many there are.
    pub count: u64,
    /// The first missing records, up to a thousand.
    pub records: Vec<MissingRecord>,
}

/// One of the [`Missing`] records.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct MissingRecord {
    /// The identifier under which it is served.
    pub identifier: String,
    /// The file, or the entry of the source's listing, that it came from.
    pub item: String,
    /// When the record was first missing from a listing.
    pub since: Timestamp,
    /// How many consecutive listings reached their end without the record.
    pub listings: u32,
}

impl SourceStatus {
    /// A source that has never been harvested.
    pub fn new(source: SourceIdentity) -> Self {
        Self {
            source,
            records: 0,
            last_success: None,
            last_full: None,
            runs: Vec::new(),
            missing: Missing::default(),
            notices: Vec::new(),
        }
    }
}

/// How serious a [`Finding`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Severity {
    /// The item or record could not be read.
    Rejected,
    /// The record was read, but something was repaired or left out.
    Warning,
}

/// An error or a warning about an item of a source.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Finding {
    /// Whether the record was rejected or only has a warning.
    #[serde(skip)]
    pub severity: Severity,
    /// The name of the item.
    pub item: String,
    /// The identifier of the record, if it is known.
    pub identifier: Option<String>,
    /// What is wrong, in words for the operator.
    pub message: String,
}

/// An identifier of which there are several copies.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Clash {
    /// The identifier that the copies share.
    pub identifier: String,
    /// The source and item of each copy; the first is served.
    pub copies: Vec<(String, String)>,
}

/// A failure of the storage engine, with its cause.
#[derive(Debug, thiserror::Error)]
#[error("the store failed: {0}")]
pub struct StoreError(pub Cause);
