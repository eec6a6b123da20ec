use isobroker_model::seams::{CatalogError, StoreError};

#[derive(Debug, thiserror::Error)]
pub(crate) enum ClusterError {
    #[error("[cluster]: {0}")]
    Settings(String),
    #[error("the cluster does not answer at {url}: {cause}")]
    Unreachable { url: String, cause: String },
    #[error("the cluster answered {status}: {reason}")]
    Refused { status: u16, reason: String },
    #[error("only a part of the cluster answered: {0}")]
    Partial(String),
    #[error("a node answers with old data; it may be cut off from the others")]
    Stale,
    #[error(
        "the cluster has no catalogue with the prefix `{0}` yet; run `isobroker harvest` or `isobroker serve` first"
    )]
    Missing(String),
    #[error(
        "the catalogue in the cluster is in format {found}, and this version knows formats up to {known}; it was left untouched. Upgrade isobroker"
    )]
    NewerFormat { found: u32, known: u32 },
    #[error("a move into the cluster has not finished; wait for it, or run it again")]
    Moving,
    #[error("the cluster already has a catalogue with the prefix `{0}`; choose another prefix")]
    Occupied(String),
    #[error("the cluster no longer holds the results that were being read: {0}")]
    ViewLost(Box<Self>),
    #[error("a newer version writes the records of this catalogue; upgrade this broker")]
    Outdated,
    #[error("this machine's clock and the cluster's are {0} s apart; correct the clock that is wrong")]
    Clock(i64),
    /// The message of the error that the last health check found.
    #[error("{0}")]
    Unusable(String),
    #[error("the write may yet take effect, as a whole: {0}")]
    OutcomeUnknown(Box<Self>),
    #[error("another broker has taken this work over")]
    Fenced,
    #[error("the data in the cluster is damaged: {0}")]
    Damaged(String),
    #[error("the cluster sent something unexpected: {0}")]
    Unexpected(#[from] serde_json::Error),
    #[error("{0}")]
    Io(#[from] std::io::Error),
    #[error(transparent)]
    Expired(#[from] isobroker_model::query::Expired),
    #[error("a worker thread failed: {0}")]
    Thread(#[from] tokio::task::JoinError),
}

impl ClusterError {
    /// Whether the same request may succeed later, or at another node.
    pub(super) fn is_transient(&self) -> bool {
        match self {
            Self::Unreachable { .. } | Self::Partial(_) | Self::Stale => true,
            // One node has released a shard, and another node still sends searches to it.
            Self::Refused { status: 404, reason } => reason.starts_with("search_phase_execution_exception"),
            Self::Refused { status, .. } => matches!(status, 408 | 429 | 500..) && !self.is_too_complex(),
            _ => false,
        }
    }

    pub(super) fn mentions(&self, kind: &str) -> bool {
        matches!(self, Self::Refused { reason, .. } if reason.contains(kind))
    }

    pub(super) fn is_too_complex(&self) -> bool {
        ["too_many_clauses", "too_many_nested_clauses", "maxClauseCount", "too_complex_to_determinize"]
            .into_iter()
            .any(|kind| self.mentions(kind))
    }

    pub(super) fn is_missing_index(&self) -> bool {
        // If this is only the cause of another error, it means that one node lacks the index.
        matches!(self, Self::Refused { reason, .. } if reason.starts_with("index_not_found_exception"))
    }
}

impl From<ClusterError> for StoreError {
    fn from(error: ClusterError) -> Self {
        Self(error.into())
    }
}

impl From<ClusterError> for CatalogError {
    fn from(error: ClusterError) -> Self {
        Self::Engine(error.into())
    }
}
