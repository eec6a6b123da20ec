//! Applies the writes of a harvest to items and copies.

use isobroker_model::formats::Mapped;
use isobroker_model::seams::{Counts, Run, Write};
use rusqlite::{Connection, params};

use super::bodies::{self, Body};
use super::{BodyId, entries, runs, sweep};
use crate::storage::embedded::EngineError;
use crate::storage::{self, WARNINGS_PER_RECORD};

/// The writes of one transaction.
pub(in crate::storage::embedded) struct Batch<'a> {
    database: &'a Connection,
    run: &'a Run,
    source: u64,
    /// The item that was opened last. The writes of one item are consecutive.
    item: Option<(String, u64)>,
    pub(in crate::storage::embedded) counts: Counts,
}

/// A copy that this source has of the record being put.
struct StoredCopy {
    id: u64,
    item: u64,
    is_same: bool,
    reading: u64,
    body: BodyId,
}

impl<'a> Batch<'a> {
    pub(in crate::storage::embedded) fn new(
        database: &'a Connection,
        run: &'a Run,
    ) -> Result<Self, EngineError> {
        Ok(Self {
            database,
            run,
            source: runs::source_id(database, &run.source)?,
            item: None,
            counts: Counts::default(),
        })
    }

    fn execute(&self, sql: &str, parameters: impl rusqlite::Params) -> Result<usize, EngineError> {
        Ok(self.database.prepare_cached(sql)?.execute(parameters)?)
    }

    /// `body` is the encoded record of a `Put`. Returns the body's id if the body was stored.
    pub(in crate::storage::embedded) fn apply(
        &mut self,
        write: &Write,
        body: Option<&Body>,
    ) -> Result<Option<BodyId>, EngineError> {
        match (write, body) {
            (Write::Put { item, reading, mapped }, Some(body)) => {
                return self.put(item, *reading, mapped, body);
            }
            (Write::Reject { item, reading, identifier, message }, _) => {
                let item = self.open(item)?;
                self.counts.failed += 1;
                self.add_finding(item, *reading, true, identifier.as_deref(), message)?;
                self.execute(
                    "UPDATE copies SET reading = ?1 WHERE item = ?2
                     AND (origin_identifier = ?3 OR entry = (SELECT id FROM entries WHERE identifier = ?3))",
                    params![reading, item, identifier],
                )?;
            }
            (Write::Finish { item, reading, whole, stamp }, _) => {
                let item = self.open(item)?;
                self.item = None;
                self.execute(
                    "UPDATE items SET stamp = ?1, last_stamp = coalesce(?1, last_stamp),
                     reading = iif(?2, ?3, reading) WHERE id = ?4",
                    params![stamp, whole, reading, item],
                )?;
                self.execute("DELETE FROM findings WHERE item = ? AND reading < ?", [item, *reading])?;
            }
            (Write::Listed { item }, _) => {
                self.execute(
                    "UPDATE items SET listing = ? WHERE source = ? AND name = ?",
                    params![self.run.listing, self.source, item],
                )?;
                let mut live = self.database.prepare_cached(
                    "SELECT count(*) FROM items JOIN copies ON copies.item = items.id
                     WHERE items.source = ? AND items.name = ? AND copies.reading >= items.reading",
                )?;
                self.counts.unchanged +=
                    live.query_row(params![self.source, item], |row| row.get::<_, u64>(0))?;
            }
            (Write::Withdraw { item }, _) => {
                self.item = None;
                self.execute(
                    "UPDATE items SET withdrawn = 1, stamp = NULL WHERE source = ? AND name = ?",
                    params![self.source, item],
                )?;
            }
            (Write::Delete { item }, _) => {
                self.item = None;
                self.counts.deleted += sweep::remove_item(self.database, self.source, item)?;
            }
            (Write::Checkpoint(checkpoint), _) => {
                self.execute(
                    "UPDATE sources SET checkpoint = ? WHERE id = ?",
                    params![checkpoint, self.source],
                )?;
            }
            _ => {
                return Err(
                    std::io::Error::other("the embedded engine does not know this kind of write").into()
                );
            }
        }
        Ok(None)
    }

    /// Marks an item as listed. The item has no stamp until its reading ends, so an interrupted item is read again.
    fn open(&mut self, name: &str) -> Result<u64, EngineError> {
        if let Some((_, id)) = self.item.as_ref().filter(|(open, _)| open == name) {
            return Ok(*id);
        }
        let mut upsert = self.database.prepare_cached(
            "INSERT INTO items (source, name, listing) VALUES (?1, ?2, ?3)
             ON CONFLICT DO UPDATE SET listing = ?3, stamp = NULL, withdrawn = 0 RETURNING id",
        )?;
        let id = upsert.query_row(params![self.source, name, self.run.listing], |row| row.get(0))?;
        self.item = Some((name.to_owned(), id));
        Ok(id)
    }

    fn add_finding(
        &self,
        item: u64,
        reading: u64,
        rejected: bool,
        identifier: Option<&str>,
        message: &str,
    ) -> Result<(), EngineError> {
        self.execute(
            "INSERT INTO findings VALUES (?, ?, ?, ?, ?)",
            params![item, reading, rejected, identifier, message],
        )
        .map(drop)
    }

    fn held(&self, entry: u64, body: &Body) -> Result<Vec<StoredCopy>, EngineError> {
        let mut select = self.database.prepare_cached(
            "SELECT copies.id, copies.item, copies.digest = ?, copies.reading, copies.body
             FROM copies CROSS JOIN items ON items.id = copies.item WHERE copies.entry = ? AND items.source = ?",
        )?;
        let held = select.query_map(params![body.digest, entry, self.source], |row| {
            Ok(StoredCopy {
                id: row.get(0)?,
                item: row.get(1)?,
                is_same: row.get(2)?,
                reading: row.get(3)?,
                body: row.get(4)?,
            })
        });
        Ok(held?.collect::<Result<_, _>>()?)
    }

    fn put(
        &mut self,
        item: &str,
        reading: u64,
        mapped: &Mapped,
        body: &Body,
    ) -> Result<Option<BodyId>, EngineError> {
        let record = &mapped.record;
        let item = self.open(item)?;
        for warning in mapped.warnings.iter().take(WARNINGS_PER_RECORD) {
            self.add_finding(item, reading, false, Some(&record.identifier), warning)?;
        }
        let entry = entries::find(self.database, &record.identifier)?;
        let held = entry.map(|entry| self.held(entry, body)).transpose()?.unwrap_or_default();
        if let Some(same) = held.iter().find(|copy| copy.item == item && copy.is_same) {
            // An identical record that occurs twice in one file counts once.
            self.counts.unchanged += u64::from(same.reading != reading);
            self.execute("UPDATE copies SET reading = ? WHERE id = ?", [reading, same.id])?;
            return Ok(None);
        }

        let replaced = held.iter().find(|copy| copy.item == item && copy.reading != reading);
        // A record that an earlier run found in another item has moved.
        let moved = held.iter().find(|copy| copy.item != item && !self.run.made(copy.reading));
        self.counts += storage::count_put(replaced.is_some(), moved.map(|copy| copy.is_same));
        let stored = body.insert(self.database)?;
        let id = entry.map_or_else(
            || entries::create(self.database, &record.identifier, &self.run.source, stored),
            Ok,
        )?;
        let origin_identifier = &record.provenance.origin_identifier;
        let modified = record.modified.map(|date| date.first_ms());
        self.execute(
            "REPLACE INTO copies VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
            params![
                replaced.map(|copy| copy.id),
                id,
                item,
                origin_identifier,
                body.digest,
                modified,
                reading,
                stored
            ],
        )?;
        if let Some(entry) = entry {
            entries::update_served_copy(self.database, entry)?;
        }
        if let Some(copy) = replaced {
            bodies::retire(self.database, copy.body)?;
        }
        Ok(Some(stored))
    }
}
