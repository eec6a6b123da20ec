//! The embedded engine. SQLite is the source of truth. The index is derived from it and can always be rebuilt.
//!
//! Nothing outside this module names SQLite, tantivy or rstar.

mod catalog;
mod database;
mod error;
mod folder;
mod index;
mod leases;
mod location;
pub(super) mod maintenance;
mod store;
#[cfg(test)]
mod tests;
pub(super) mod transfer;
mod writer;

use std::path::Path;
use std::sync::Arc;

use database::Readers;
pub(crate) use error::EngineError;
use folder::DataFolder;
use index::{Index, Snapshot};
use isobroker_model::Limits;
pub(super) use location::FolderLocation;
use parking_lot::{Mutex, RwLock};
use tokio::sync::Semaphore;
use writer::Writer;

const SEARCHES_PER_CORE: usize = 8;

/// A catalogue in a folder. It implements `Catalog` and `Store`.
#[derive(Clone)]
pub(crate) struct Engine(Arc<Shared>);

struct Shared {
    folder: DataFolder,
    readers: Readers,
    trainer: database::dictionaries::Trainer,
    /// The snapshot that searches use. A harvest replaces it, and never blocks searches.
    snapshot: RwLock<Arc<Snapshot>>,
    /// `None` when another process writes.
    writer: Mutex<Option<Writer>>,
    /// See [`Writer::committing`].
    committing: Arc<RwLock<()>>,
    /// Limits concurrent searches. More would only share the same cores and take more memory.
    searches: Arc<Semaphore>,
    limits: Limits,
}

impl Engine {
    /// Opens or creates the catalogue, and recovers from a crash. Blocks.
    ///
    /// Fails with [`EngineError::InUse`] while another process has it open for writing.
    pub(crate) fn open(folder: &Path, limits: Limits) -> Result<Self, EngineError> {
        let folder = DataFolder::new(folder);
        let mut writer = Writer::open(&folder)?;
        let snapshot = writer.publish(None).or_else(|error| {
            if !error.is_disk_full() {
                return Err(error);
            }
            tracing::error!("{}; the latest changes are not searchable until then", EngineError::DiskFull);
            writer.last_commit(None)
        })?;
        Ok(Self::assemble(&folder, snapshot, Some(writer), limits))
    }

    /// Opens an existing catalogue for reading, even while another process writes it. Blocks.
    pub(crate) fn open_to_read(folder: &Path, limits: Limits) -> Result<Self, EngineError> {
        let data = DataFolder::new(folder);
        if !data.has_catalogue() {
            return Err(EngineError::Missing(folder.to_owned()));
        }
        match Self::open(folder, limits) {
            Ok(engine) => {
                engine.0.writer.lock().take();
                Ok(engine)
            }
            Err(EngineError::InUse(_)) => {
                let catalogue = database::catalogue_id(&database::connect_to_read(&data.database())?)?;
                let snapshot = Index::open(&data.index(), &catalogue)?.snapshot(None)?;
                Ok(Self::assemble(&data, Arc::new(snapshot), None, limits))
            }
            Err(error) => Err(error),
        }
    }

    fn assemble(
        folder: &DataFolder,
        snapshot: Arc<Snapshot>,
        writer: Option<Writer>,
        limits: Limits,
    ) -> Self {
        let cores = std::thread::available_parallelism().map_or(2, usize::from);
        Self(Arc::new(Shared {
            folder: DataFolder::new(folder.path()),
            readers: Readers::new(folder.database()),
            trainer: Default::default(),
            snapshot: RwLock::new(snapshot),
            committing: writer.as_ref().map(|writer| Arc::clone(&writer.committing)).unwrap_or_default(),
            writer: Mutex::new(writer),
            searches: Arc::new(Semaphore::new(cores * SEARCHES_PER_CORE)),
            limits,
        }))
    }

    /// Waits for the index to finish its merges, and unlocks the folder. Blocks.
    pub(crate) fn close(&self) -> Result<(), EngineError> {
        self.0.writer.lock().take().map_or(Ok(()), Writer::close)
    }

    async fn blocking<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Shared) -> Result<T, EngineError> + Send + 'static,
    ) -> Result<T, EngineError> {
        let shared = Arc::clone(&self.0);
        blocking(move || work(&shared)).await
    }
}

pub(super) async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> Result<T, EngineError> + Send + 'static,
) -> Result<T, EngineError> {
    tokio::task::spawn_blocking(work).await?
}
