use async_trait::async_trait;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::{Counts, Finding, SourceStatus};

/// Read-only status of the sources. It may be shown to anyone, except for addresses and error messages.
#[async_trait]
pub trait Overview: Send + Sync {
    /// The state of each source, sorted by name.
    async fn sources(&self) -> Result<Vec<SourceState>, OperatorError>;
}

/// What the holder of the admin token may do to a running broker.
///
/// It is separate from [`Overview`], so that code which serves public status pages cannot change anything.
#[async_trait]
pub trait Operator: Overview {
    /// The errors and warnings of a source's items.
    async fn findings(&self, source: &str) -> Result<Vec<Finding>, OperatorError>;

    /// Starts a harvest, and returns at once.
    async fn start(&self, source: &str, options: HarvestOptions) -> Result<(), OperatorError>;

    /// Interrupts a harvest, and returns once the interruption is recorded.
    async fn cancel(&self, source: &str) -> Result<(), OperatorError>;

    /// Probes a source, adds it to the config, and returns its name.
    async fn add(&self, source: NewSource) -> Result<String, OperatorError>;

    /// Removes a source from the config and deletes its records. Returns the number of deleted records.
    async fn remove(&self, source: &str) -> Result<u64, OperatorError>;

    /// Reads the config again. Returns the changed keys that take effect only at a restart.
    async fn reload(&self) -> Result<Vec<String>, OperatorError>;
}

/// The stored status of a source, and what the running broker is doing with it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct SourceState {
    /// What the store knows about the source.
    #[serde(flatten)]
    pub status: SourceStatus,
    /// Whether the source is still configured. If not, only its records remain.
    pub configured: bool,
    /// Whether the source is queried at each search, and not harvested.
    pub live: bool,
    /// `None` unless it is being harvested.
    pub progress: Option<Progress>,
    /// When the next harvest is scheduled, if one is.
    pub next_harvest: Option<Timestamp>,
}

impl SourceState {
    /// The state of a source that is not configured, live, running or scheduled.
    pub fn new(status: SourceStatus) -> Self {
        Self { status, configured: false, live: false, progress: None, next_harvest: None }
    }
}

/// How far a harvest has come.
#[derive(Clone, Copy, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Progress {
    /// What the harvest has done so far.
    #[serde(flatten)]
    pub counts: Counts,
    /// How many items the source says it has.
    pub expected: Option<u64>,
}

/// The options of a harvest that the operator starts.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct HarvestOptions {
    /// Read every record again.
    pub full: bool,
    /// Delete the records that are gone, even if they are a large part of the source.
    pub allow_shrink: bool,
}

/// A source for [`Operator::add`].
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct NewSource {
    /// The address of the source.
    pub url: String,
    /// The name for the source. `None` lets the broker choose one.
    pub name: Option<String>,
    /// The protocol: `type` in the config. `None` lets the broker detect it.
    #[serde(rename = "type")]
    pub kind: Option<String>,
}

/// Why an operator's request failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum OperatorError {
    /// No source has this name.
    #[error("there is no source named `{0}`")]
    UnknownSource(String),
    /// The request conflicts with the broker's current state.
    #[error("{0}")]
    Conflict(String),
    /// The request or the config is invalid.
    #[error("{0}")]
    Refused(String),
    /// The request failed inside the broker, for example in the store.
    #[error("{0}")]
    Failed(String),
}

impl From<super::StoreError> for OperatorError {
    fn from(error: super::StoreError) -> Self {
        Self::Failed(error.to_string())
    }
}
