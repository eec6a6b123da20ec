use std::error::Error;
use std::io;
use std::path::PathBuf;

use tantivy::TantivyError;
use tantivy::directory::error::{LockError, OpenDirectoryError, OpenWriteError};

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
        "the disk of the data folder is full; what was stored before is kept, and harvests continue once there is free space"
    )]
    DiskFull,
    #[error("a file of the index is damaged")]
    DamagedIndex,
    #[error("a part of the index is not loaded yet")]
    NotLoaded,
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
    pub(super) fn is_disk_full(&self) -> bool {
        is_disk_full(self)
    }

    pub(super) fn at(
        path: impl Into<PathBuf>,
        cause: impl std::error::Error + Send + Sync + 'static,
    ) -> Self {
        Self::Path { path: path.into(), cause: Box::new(cause) }
    }
}

fn is_disk_full(error: &(dyn Error + 'static)) -> bool {
    let is_full = |error: &(dyn Error + 'static)| {
        let kind = error.downcast_ref().map(io::Error::kind);
        matches!(kind, Some(io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded))
            || error.downcast_ref().and_then(rusqlite::Error::sqlite_error_code)
                == Some(rusqlite::ErrorCode::DiskFull)
            || matches!(error.downcast_ref(), Some(EngineError::DiskFull))
    };
    std::iter::successors(Some(error), |error| cause_of(*error)).any(is_full)
}

/// The cause of an error. Several of these types do not return their cause from `source`.
fn cause_of<'a>(error: &'a (dyn Error + 'static)) -> Option<&'a (dyn Error + 'static)> {
    if let Some(EngineError::Path { cause, .. }) = error.downcast_ref() {
        return Some(cause.as_ref());
    }
    if let Some(error) = error.downcast_ref::<io::Error>() {
        return error.get_ref().map(|cause| cause as _);
    }
    if let Some(tantivy_fst::Error::Io(cause)) = error.downcast_ref() {
        return Some(cause);
    }
    match error.downcast_ref() {
        Some(
            TantivyError::IoError(cause)
            | TantivyError::LockFailure(LockError::IoError(cause), _)
            | TantivyError::OpenWriteError(OpenWriteError::IoError { io_error: cause, .. })
            | TantivyError::OpenDirectoryError(OpenDirectoryError::IoError { io_error: cause, .. }),
        ) => Some(cause.as_ref()),
        _ => error.source(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_disk_is_known_by_its_cause_and_not_by_a_message() {
        let full = || io::Error::from(io::ErrorKind::StorageFull);
        let in_dictionary = io::Error::other(tantivy_fst::Error::Io(full()));
        let in_database =
            rusqlite::Error::SqliteFailure(rusqlite::ffi::Error::new(rusqlite::ffi::SQLITE_FULL), None);
        for error in [
            EngineError::at("file", full()),
            TantivyError::from(in_dictionary).into(),
            TantivyError::from(OpenWriteError::wrap_io_error(full(), "file".into())).into(),
            in_database.into(),
        ] {
            assert!(error.is_disk_full(), "{error:?}");
        }
        assert!(!EngineError::Missing("No space left".into()).is_disk_full());
    }
}
