//! The items and copies that a source holds.

use std::io;

use rusqlite::{Connection, params};

use super::bodies::{self, Wanted};
use super::{BodyId, runs};
use crate::storage::embedded::EngineError;
use crate::storage::{CopyPart, StoredItem};

pub(in crate::storage::embedded) fn items(
    database: &Connection,
    source: &str,
) -> Result<Vec<StoredItem>, EngineError> {
    let mut select = database.prepare("SELECT name, last_stamp FROM items WHERE source = ? ORDER BY name")?;
    let items = select.query_map([runs::source_id(database, source)?], |row| {
        Ok(StoredItem { name: row.get(0)?, last_stamp: row.get(1)? })
    });
    Ok(items?.collect::<Result<_, _>>()?)
}

pub(in crate::storage::embedded) fn copies(
    database: &Connection,
    source: &str,
    items: &[String],
    limit: usize,
) -> Result<Vec<CopyPart>, EngineError> {
    let id = runs::source_id(database, source)?;
    let mut select = database.prepare_cached(
        "SELECT copies.reading, copies.body FROM items JOIN copies ON copies.item = items.id
         WHERE items.source = ? AND items.name = ? ORDER BY copies.id",
    )?;
    let mut copies = Vec::new();
    for item in items {
        for row in select.query_map(params![id, item], |row| <(u64, BodyId)>::try_from(row))?.take(limit) {
            let (reading, body) = row?;
            let entry = bodies::entry(database, body, Wanted::Both)?;
            let (record, original) = entry
                .and_then(|entry| Some((entry.record, entry.original?)))
                .ok_or_else(|| io::Error::other(format!("a stored copy in {item} is missing")))?;
            copies.push(CopyPart {
                source: source.to_owned(),
                item: item.clone(),
                reading,
                record,
                original,
            });
        }
    }
    Ok(copies)
}
