use async_trait::async_trait;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::{Counts, Finding, SourceStatus};

/// How the sources are doing. Anyone may be told, but for addresses and the texts of errors.
#[async_trait]
pub trait Overview: Send + Sync {
    /// In the order of their names.
    async fn sources(&self) -> Result<Vec<SourceState>, OperatorError>;
}

/// What the holder of the admin token may do to a running broker.
#[async_trait]
pub trait Operator: Overview {
    async fn findings(&self, source: &str) -> Result<Vec<Finding>, OperatorError>;

    /// Starts a harvest, and returns at once.
    async fn start(&self, source: &str, options: HarvestOptions) -> Result<(), OperatorError>;

    /// Interrupts a harvest, and returns once that is on record.
    async fn cancel(&self, source: &str) -> Result<(), OperatorError>;

    /// Tries a source, adds it to the config, and returns its name.
    async fn add(&self, source: NewSource) -> Result<String, OperatorError>;

    /// Takes a source out of the config and deletes its records. Returns how many those were.
    async fn remove(&self, source: &str) -> Result<u64, OperatorError>;

    /// Reads the config again. Returns the changed keys that take effect only at a restart.
    async fn reload(&self) -> Result<Vec<String>, OperatorError>;
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct SourceState {
    #[serde(flatten)]
    pub status: SourceStatus,
    /// Whether the broker still has it among its sources, and not only its records.
    pub configured: bool,
    /// Whether it is asked at each search, and not harvested.
    pub live: bool,
    /// `None` unless it is being harvested.
    pub progress: Option<Progress>,
    pub next_harvest: Option<Timestamp>,
}

impl SourceState {
    pub fn new(status: SourceStatus) -> Self {
        Self { status, configured: false, live: false, progress: None, next_harvest: None }
    }
}

/// How far a harvest has come.
#[derive(Clone, Copy, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Progress {
    #[serde(flatten)]
    pub counts: Counts,
    /// How many items the source says it has.
    pub expected: Option<u64>,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct HarvestOptions {
    /// Read every record again.
    pub full: bool,
    /// Delete what is gone, however much that is.
    pub allow_shrink: bool,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct NewSource {
    pub url: String,
    pub name: Option<String>,
    #[serde(rename = "type")]
    pub kind: Option<String>,
}

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum OperatorError {
    #[error("there is no source named `{0}`")]
    UnknownSource(String),
    /// It cannot be done as things stand.
    #[error("{0}")]
    Conflict(String),
    /// What was given, or the config, cannot be used.
    #[error("{0}")]
    Refused(String),
    #[error("{0}")]
    Failed(String),
}

impl From<super::StoreError> for OperatorError {
    fn from(error: super::StoreError) -> Self {
        Self::Failed(error.to_string())
    }
}
