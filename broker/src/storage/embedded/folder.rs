use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

use super::EngineError;

/// The paths of the files in a data folder.
pub(super) struct DataFolder(PathBuf);

impl DataFolder {
    pub(super) fn new(path: &Path) -> Self {
        Self(path.to_owned())
    }

    pub(super) fn path(&self) -> &Path {
        &self.0
    }

    pub(super) fn links(&self) -> PathBuf {
        self.0.join("links.sqlite")
    }

    pub(super) fn geocoded(&self) -> PathBuf {
        self.0.join("geocoded.jsonl")
    }

    /// Whether a broker has ever opened the folder. This is false for a backup.
    pub(super) fn has_been_used(&self) -> bool {
        self.0.join("lock").exists()
    }

    pub(super) fn database(&self) -> PathBuf {
        self.0.join("catalogue.sqlite")
    }

    pub(super) fn index(&self) -> PathBuf {
        self.0.join("index")
    }

    pub(super) fn has_catalogue(&self) -> bool {
        self.database().is_file()
    }

    /// Takes the write lock until the file is closed. The operating system releases the lock if the process dies.
    pub(super) fn lock(&self) -> Result<File, EngineError> {
        let path = self.0.join("lock");
        let opened =
            fs::create_dir_all(&self.0).and_then(|()| File::options().append(true).create(true).open(&path));
        let file = opened.map_err(|error| EngineError::at(&self.0, error))?;
        match file.try_lock() {
            Ok(()) => Ok(file),
            Err(TryLockError::WouldBlock) => Err(EngineError::InUse(self.0.clone())),
            Err(TryLockError::Error(error)) => Err(EngineError::at(path, error)),
        }
    }
}
