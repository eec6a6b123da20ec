use async_trait::async_trait;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::{Cause, Mode};
use crate::formats::Mapped;

/// All that the harvest driver writes to.
///
/// Each source has its own *copy* of a record. Of the copies of one identifier, the newest is served.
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

    /// Ends a run, and makes all that it wrote searchable. After success, `cursor` replaces the source's.
    async fn finish(&self, run: &Run, report: &RunReport, cursor: Option<String>) -> Result<(), StoreError>;

    /// Deletes a source and its copies. Returns how many those were, or `None` for an unknown source.
    async fn remove_source(&self, name: &str) -> Result<Option<u64>, StoreError>;

    async fn sources(&self) -> Result<Vec<SourceStatus>, StoreError>;

    /// What is wrong with the items of a source.
    async fn findings(&self, source: &str) -> Result<Vec<Finding>, StoreError>;

    /// The identifiers of which there are several copies.
    async fn clashes(&self) -> Result<Vec<Clash>, StoreError>;
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct SourceIdentity {
    pub name: String,
    /// A path, or a URL without credentials.
    pub location: String,
    #[serde(rename = "type")]
    pub kind: String,
    /// The settings that decide what is harvested. When they change, everything is read again.
    #[serde(skip)]
    pub settings: String,
}

/// A run that has begun.
#[derive(Clone, Debug)]
pub struct Run {
    pub id: u64,
    /// The run whose listing this one continues; its own id unless it resumes from a checkpoint.
    pub listing: u64,
    pub source: String,
    /// How many copies the source had.
    pub held: u64,
    pub mode: Mode,
}

impl Run {
    /// The number of this run's `nth` reading of an item. Readings rise across runs.
    pub fn reading(&self, nth: u32) -> u64 {
        self.id << 32 | u64::from(nth)
    }

    /// Whether a reading is of this run.
    pub fn made(&self, reading: u64) -> bool {
        reading >> 32 == self.id
    }
}

/// One step of a run. `reading` is from [`Run::reading`].
#[derive(Debug)]
#[non_exhaustive]
pub enum Write {
    /// Stores a copy, with its warnings.
    Put { item: String, reading: u64, mapped: Box<Mapped> },
    /// Records why something cannot be read. A copy with that identifier at its origin counts as read.
    Reject { item: String, reading: u64, identifier: Option<String>, message: String },
    /// Ends a reading. If it was `whole`, the item's copies that it did not yield are superseded.
    Finish { item: String, reading: u64, whole: bool, stamp: Option<String> },
    /// The item is listed and was not read.
    Listed { item: String },
    /// The source has deleted the item.
    Withdraw { item: String },
    /// The operator deletes the item, with no sweep to wait for.
    Delete { item: String },
    /// Where to resume; `None` to start the next run afresh.
    Checkpoint(Option<String>),
}

/// Which copies of a source to delete. Each takes in the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sweep {
    /// Those of items that the source says it has deleted.
    Withdrawn,
    /// Those that their item no longer holds.
    Superseded,
    /// Those of items that this run's listing lacks.
    Unlisted,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SweepCount {
    pub swept: u64,
    pub left: u64,
}

/// What a harvest did, in records.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Counts {
    pub added: u64,
    pub updated: u64,
    pub unchanged: u64,
    pub deleted: u64,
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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Outcome {
    Running,
    /// The listing was complete. Single records may still have failed.
    Succeeded,
    /// The source could not be listed in full, or too much of it had vanished.
    Failed,
    /// The process stopped or died.
    Interrupted,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct RunReport {
    pub outcome: Outcome,
    pub started: Timestamp,
    pub finished: Option<Timestamp>,
    #[serde(flatten)]
    pub counts: Counts,
    /// Why it did not succeed.
    pub error: Option<String>,
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct SourceStatus {
    #[serde(flatten)]
    pub source: SourceIdentity,
    pub records: u64,
    pub last_success: Option<Timestamp>,
    /// When a run last began to read everything.
    pub last_full: Option<Timestamp>,
    /// The latest first.
    pub runs: Vec<RunReport>,
    /// The records that are kept although the source no longer lists them.
    pub missing: Missing,
    /// What the last run had to say of the source as a whole.
    pub notices: Vec<String>,
}

/// Records that a source no longer lists, and whose deletion is not confirmed.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Missing {
    /// How many there are.
    pub count: u64,
    /// The first of them, up to a thousand.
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
    /// When it was first missed.
    pub since: Timestamp,
    /// How many listings in a row have come to their end without it.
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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Severity {
    /// It could not be read.
    Rejected,
    /// It was read, with something mended or left out.
    Warning,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Finding {
    #[serde(skip)]
    pub severity: Severity,
    pub item: String,
    pub identifier: Option<String>,
    pub message: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Clash {
    pub identifier: String,
    /// The source and item of each copy; the first is served.
    pub copies: Vec<(String, String)>,
}

#[derive(Debug, thiserror::Error)]
#[error("the store failed: {0}")]
pub struct StoreError(pub Cause);
