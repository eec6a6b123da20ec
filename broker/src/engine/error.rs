use std::path::PathBuf;

#[derive(Debug, thiserror::Error)]
pub(crate) enum EngineError {
    #[error("the data folder {0} is in use by another isobroker")]
    InUse(PathBuf),
    #[error("there is no catalogue in {0} yet; run `isobroker harvest` or `isobroker serve` first")]
    Missing(PathBuf),
    #[error(
        "{path} is in data format {found}, and this version knows formats up to {known}; it was left untouched. Upgrade isobroker"
    )]
    NewerFormat { path: PathBuf, found: u32, known: u32 },
    #[error("{0} is not an isobroker database; it was left untouched")]
    Foreign(PathBuf),
    #[error("{path}: {cause}")]
    Path { path: PathBuf, cause: Box<dyn std::error::Error + Send + Sync> },
    #[error("the index does not belong to this database, or is being rebuilt")]
    StaleIndex,
    #[error("the catalogue is open for reading only")]
    ReadOnly,
    #[error(
        "the disk of the data folder is full; what was stored before is kept, and harvests go on once there is room"
    )]
    DiskFull,
    #[error("a file of the index is damaged")]
    DamagedIndex,
    #[error(transparent)]
    TimedOut(#[from] isobroker_model::query::Expired),
    #[error("{0}")]
    Database(#[from] rusqlite::Error),
    #[error("the index: {0}")]
    Index(#[from] tantivy::TantivyError),
    #[error("{0}")]
    Io(#[from] std::io::Error),
    #[error("a stored value is damaged: {0}")]
    Damaged(#[from] serde_json::Error),
    #[error("a worker thread failed: {0}")]
    Thread(#[from] tokio::task::JoinError),
}

impl EngineError {
    /// tantivy passes some causes on as text alone.
    pub(super) fn is_disk_full(&self) -> bool {
        let text = self.to_string();
        ["disk is full", "No space left", "StorageFull", "quota exceeded"]
            .iter()
            .any(|sign| text.contains(sign))
    }

    pub(super) fn at(
        path: impl Into<PathBuf>,
        cause: impl std::error::Error + Send + Sync + 'static,
    ) -> Self {
        Self::Path { path: path.into(), cause: Box::new(cause) }
    }
}
