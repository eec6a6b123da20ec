//! The embedded engine behind the interface of `storage`.

use std::collections::HashMap;
use std::fmt;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use async_trait::async_trait;
use isobroker_model::Limits;
use isobroker_model::places::Place;
use isobroker_model::query::{Filter, Pattern, Property, Query, SortKey, Wildcards};
use isobroker_model::seams::{Catalog, Cause};

use super::leases::SoleWriter;
use super::{DataFolder, Engine, blocking, maintenance};
use crate::config::Config;
use crate::storage::{
    CachedPlace, Leases, LinkMethod, LinkStore, PlaceCache, Restored, StorageEngine, StorageError,
    StorageLocation,
};

pub(in crate::storage) struct FolderLocation {
    folder: PathBuf,
    limits: Limits,
}

impl FolderLocation {
    pub(in crate::storage) fn new(config: &Config) -> Self {
        Self { folder: config.data_dir.clone(), limits: config.limits }
    }

    async fn with_folder<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Path) -> Result<T, super::EngineError> + Send + 'static,
    ) -> Result<T, StorageError> {
        let folder = self.folder.clone();
        Ok(blocking(move || work(&folder)).await?)
    }
}

impl fmt::Display for FolderLocation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.folder.display().fmt(f)
    }
}

#[async_trait]
impl StorageLocation for FolderLocation {
    fn is_shared(&self) -> bool {
        false
    }

    async fn exists(&self) -> Result<bool, StorageError> {
        Ok(DataFolder::new(&self.folder).has_catalogue())
    }

    async fn open(&self) -> Result<Arc<dyn StorageEngine>, StorageError> {
        let limits = self.limits;
        Ok(Arc::new(self.with_folder(move |folder| Engine::open(folder, limits)).await?))
    }

    async fn open_to_read(&self) -> Result<Arc<dyn StorageEngine>, StorageError> {
        let limits = self.limits;
        Ok(Arc::new(self.with_folder(move |folder| Engine::open_to_read(folder, limits)).await?))
    }

    async fn backup(&self, target: &Path) -> Result<u64, StorageError> {
        let target = target.to_owned();
        self.with_folder(move |folder| maintenance::backup(folder, &target)).await
    }

    async fn restore(&self, backup: &Path) -> Result<Restored, StorageError> {
        let backup = backup.to_owned();
        let (records, previous) =
            self.with_folder(move |folder| maintenance::restore(&backup, folder)).await?;
        Ok(Restored { records, previous })
    }

    async fn reindex(&self) -> Result<(), StorageError> {
        self.with_folder(maintenance::drop_index).await
    }

    async fn erase_unused_space(&self) -> Result<(), StorageError> {
        self.with_folder(maintenance::rewrite).await
    }

    fn open_place_cache(&self) -> Result<Box<dyn PlaceCache>, StorageError> {
        Ok(Box::new(PlaceFile::read(DataFolder::new(&self.folder).geocoded())))
    }
}

#[async_trait]
impl StorageEngine for Engine {
    fn leases(&self) -> Arc<dyn Leases> {
        Arc::new(SoleWriter)
    }

    fn open_links(&self, method: Arc<dyn LinkMethod>) -> Result<Arc<dyn LinkStore>, Cause> {
        Ok(method.open(&self.0.folder.links(), Arc::new(self.clone()))?)
    }

    /// Warms up the data that the most frequent searches need. A client's first search loads the words first and this
    /// loads them last, so the two share the work.
    async fn run_background_work(&self) {
        let mut by_title = Query::new(Filter::All);
        by_title.sort.extend(SortKey::new(Property::Title, false));
        let by_word = Query::new(Filter::AnyText(Pattern::new("%isobroker%", Wildcards::SQL)));
        for query in [by_title, Query::new(Filter::Located), by_word] {
            // A failure will show in a client's search.
            let _ = self.search(query).await;
        }
    }

    async fn close(&self) -> Result<(), StorageError> {
        let engine = self.clone();
        Ok(blocking(move || Engine::close(&engine)).await?)
    }
}

/// A file with one answer as JSON on each line.
struct PlaceFile {
    path: PathBuf,
    /// The content of the file when it was opened.
    answers: HashMap<String, Option<Place>>,
}

impl PlaceFile {
    fn read(path: PathBuf) -> Self {
        let lines = std::fs::read(&path).unwrap_or_default();
        // Skips damaged lines, so that the other places need not be geocoded again.
        let answers = lines.split(|byte| *byte == b'\n').filter_map(|line| serde_json::from_slice(line).ok());
        Self { path, answers: answers.collect() }
    }
}

#[async_trait]
impl PlaceCache for PlaceFile {
    async fn get(&self, text: &str) -> Result<Option<CachedPlace>, Cause> {
        Ok(self.answers.get(text).map(|place| CachedPlace { place: place.clone() }))
    }

    async fn put(&self, text: &str, answer: &CachedPlace) -> Result<(), Cause> {
        let line = serde_json::to_string(&(text, &answer.place))? + "\n";
        Ok(std::fs::File::options().append(true).create(true).open(&self.path)?.write_all(line.as_bytes())?)
    }
}
