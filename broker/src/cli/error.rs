use std::io::ErrorKind;
use std::process::ExitCode;

use isobroker_model::seams::{AccessError, CatalogError, Cause, StoreError};

use super::terminal::note;
use crate::config::ConfigError;
use crate::storage::StorageError;

#[derive(Debug, thiserror::Error)]
pub(super) enum CliError {
    #[error("{0}")]
    Usage(String),
    #[error(transparent)]
    Config(#[from] ConfigError),
    #[error("{0}")]
    Failed(String),
    #[error(transparent)]
    Storage(#[from] StorageError),
    /// A file or a service that the config names cannot be opened.
    #[error(transparent)]
    Setup(Cause),
    #[error("a worker thread failed: {0}")]
    Thread(#[from] tokio::task::JoinError),
    #[error(transparent)]
    Store(#[from] StoreError),
    #[error(transparent)]
    Catalog(#[from] CatalogError),
    #[error(transparent)]
    Access(#[from] AccessError),
    #[error(transparent)]
    Io(#[from] std::io::Error),
}

impl CliError {
    pub(super) fn at(path: &std::path::Path, error: std::io::Error) -> Self {
        Self::Failed(format!("{}: {error}", path.display()))
    }

    /// Whether another process has the catalogue open for writing.
    pub(super) fn is_in_use(&self) -> bool {
        matches!(self, Self::Storage(error) if error.is_in_use())
    }

    pub(super) fn report(self) -> ExitCode {
        // The reader of a pipe, such as `head`, has closed it. That is not a failure.
        if matches!(&self, Self::Io(error) if error.kind() == ErrorKind::BrokenPipe) {
            return ExitCode::SUCCESS;
        }
        note(format_args!("error: {self}"));
        ExitCode::from(if matches!(self, Self::Usage(_) | Self::Config(_)) { 2 } else { 1 })
    }
}
