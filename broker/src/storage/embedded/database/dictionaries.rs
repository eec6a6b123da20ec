//! zstd dictionaries. The records of a source are similar, so each source gets a dictionary trained on its first
//! records.

use std::collections::HashMap;
use std::io;
use std::sync::{Arc, LazyLock};

use parking_lot::{Mutex, RwLock};
use rusqlite::{Connection, OptionalExtension, params};
use zstd::zstd_safe::DDict;

use crate::storage::embedded::EngineError;

/// With fewer records, a dictionary would take more space than it saves.
const SAMPLES: usize = 200;
const SAMPLE_BYTES: usize = 16 * 1024;
const DICTIONARY_BYTES: usize = 48 * 1024;

/// An id is a hash of the content, so one cache is valid for all databases.
static FOR_READING: LazyLock<RwLock<HashMap<i64, Arc<DDict<'static>>>>> = LazyLock::new(RwLock::default);

pub(in crate::storage::embedded) struct Dictionary {
    pub(super) id: i64,
    pub(super) content: Vec<u8>,
}

impl Dictionary {
    pub(in crate::storage::embedded) fn of_source(
        database: &Connection,
        source: &str,
    ) -> Result<Option<Self>, EngineError> {
        let mut select = database.prepare_cached(
            "SELECT dictionaries.id, content FROM sources JOIN dictionaries ON dictionaries.id = dictionary WHERE name = ?",
        )?;
        Ok(select.query_row([source], |row| Ok(Self { id: row.get(0)?, content: row.get(1)? })).optional()?)
    }

    pub(in crate::storage::embedded) fn assign(
        &self,
        database: &Connection,
        source: &str,
    ) -> Result<(), EngineError> {
        database
            .execute("INSERT OR IGNORE INTO dictionaries VALUES (?, ?)", params![self.id, self.content])?;
        database.execute("UPDATE sources SET dictionary = ? WHERE name = ?", params![self.id, source])?;
        Ok(())
    }
}

pub(super) fn for_reading(database: &Connection, id: i64) -> Result<Arc<DDict<'static>>, EngineError> {
    if let Some(known) = FOR_READING.read().get(&id) {
        return Ok(Arc::clone(known));
    }
    let content: Vec<u8> =
        database.query_row("SELECT content FROM dictionaries WHERE id = ?", [id], |row| row.get(0))?;
    let prepared =
        DDict::try_create(&content).ok_or_else(|| io::Error::other("a stored dictionary is damaged"))?;
    Ok(Arc::clone(FOR_READING.write().entry(id).or_insert(Arc::new(prepared))))
}

/// The samples of the sources that have no dictionary yet.
#[derive(Default)]
pub(in crate::storage::embedded) struct Trainer(Mutex<HashMap<String, Vec<Vec<u8>>>>);

impl Trainer {
    /// Returns a dictionary once there are enough samples.
    pub(in crate::storage::embedded) fn offer(
        &self,
        source: &str,
        samples: impl Iterator<Item = Vec<u8>>,
    ) -> Option<Dictionary> {
        let mut held = self.0.lock().remove(source).unwrap_or_default();
        held.extend(
            samples
                .take(SAMPLES - held.len())
                .map(|sample| sample[..sample.len().min(SAMPLE_BYTES)].to_vec()),
        );
        if held.len() < SAMPLES {
            self.0.lock().insert(source.to_owned(), held);
            return None;
        }
        let content = zstd::dict::from_samples(&held, DICTIONARY_BYTES).ok()?;
        Some(Dictionary { id: xxhash_rust::xxh3::xxh3_64(&content).cast_signed(), content })
    }

    pub(in crate::storage::embedded) fn forget(&self, source: &str) {
        self.0.lock().remove(source);
    }
}
