//! What is served under each identifier, and the sequence of changes.

use isobroker_model::seams::{Change, ChangeQuery, Entry};
use jiff::Timestamp;
use rusqlite::{Connection, OptionalExtension, params};

use super::BodyId;
use super::bodies::{self, Wanted};
use crate::storage::embedded::EngineError;

/// The copy that is served comes first. The names break ties in the same way at every harvest.
pub(in crate::storage::embedded) const SERVING_ORDER: &str =
    "copies.modified DESC, sources.name, items.name, copies.id DESC";

/// A change as the index needs it.
pub(in crate::storage::embedded) struct EntryChange {
    pub(in crate::storage::embedded) entry: u64,
    pub(in crate::storage::embedded) sequence: u64,
    pub(in crate::storage::embedded) body: Option<BodyId>,
}

pub(in crate::storage::embedded) fn last_sequence(database: &Connection) -> Result<u64, EngineError> {
    Ok(database
        .prepare_cached("SELECT coalesce(max(sequence), 0) FROM entries")?
        .query_row([], |row| row.get(0))?)
}

pub(super) fn find(database: &Connection, identifier: &str) -> Result<Option<u64>, EngineError> {
    let mut select = database.prepare_cached("SELECT id FROM entries WHERE identifier = ?")?;
    Ok(select.query_row([identifier], |row| row.get(0)).optional()?)
}

pub(super) fn create(
    database: &Connection,
    identifier: &str,
    source: &str,
    body: BodyId,
) -> Result<u64, EngineError> {
    let mut insert = database.prepare_cached(
        "INSERT INTO entries (identifier, sequence, changed, source, body) VALUES (?, ?, ?, ?, ?)",
    )?;
    Ok(insert.insert(params![
        identifier,
        last_sequence(database)? + 1,
        change_time(database)?,
        source,
        body
    ])? as u64)
}

/// Serves the newest copy of an entry, or makes the entry a tombstone. A changed entry gets a new sequence number.
pub(super) fn update_served_copy(database: &Connection, entry: u64) -> Result<(), EngineError> {
    let mut best = database.prepare_cached(&format!(
        "SELECT copies.body, sources.name FROM copies JOIN items ON items.id = copies.item JOIN sources ON sources.id = items.source
         WHERE copies.entry = ? ORDER BY {SERVING_ORDER} LIMIT 1"
    ))?;
    let (body, source) = best
        .query_row([entry], |row| Ok((row.get::<_, BodyId>(0)?, row.get::<_, String>(1)?)))
        .optional()?
        .unzip();
    let mut update = database.prepare_cached(
        "UPDATE entries SET body = ?2, source = coalesce(?3, source), sequence = ?4, changed = ?5 WHERE id = ?1 AND body IS NOT ?2",
    )?;
    update.execute(params![entry, body, source, last_sequence(database)? + 1, change_time(database)?])?;
    Ok(())
}

pub(in crate::storage::embedded) fn for_each_since(
    database: &Connection,
    sequence: u64,
    mut visit: impl FnMut(EntryChange) -> Result<(), EngineError>,
) -> Result<(), EngineError> {
    let mut select = database
        .prepare_cached("SELECT id, sequence, body FROM entries WHERE sequence > ? ORDER BY sequence")?;
    let mut rows = select.query([sequence])?;
    while let Some(row) = rows.next()? {
        visit(EntryChange { entry: row.get(0)?, sequence: row.get(1)?, body: row.get(2)? })?;
    }
    Ok(())
}

pub(in crate::storage::embedded) fn get(
    database: &Connection,
    identifier: &str,
) -> Result<Option<Entry>, EngineError> {
    let mut select = database.prepare_cached("SELECT body FROM entries WHERE identifier = ?")?;
    let body = select.query_row([identifier], |row| row.get::<_, Option<BodyId>>(0)).optional()?.flatten();
    body.map_or(Ok(None), |body| bodies::entry(database, body, Wanted::Both))
}

/// The time for a new change. It is never before the previous change, even if the clock is set back.
fn change_time(database: &Connection) -> Result<i64, EngineError> {
    let mut select = database.prepare_cached("SELECT changed FROM entries ORDER BY sequence DESC LIMIT 1")?;
    let last = select.query_row([], |row| row.get(0)).optional()?;
    Ok(Timestamp::now().as_millisecond().max(last.unwrap_or(0)))
}

/// The highest sequence number up to which all changes are before a time.
fn sequence_before(database: &Connection, millisecond: i64) -> Result<u64, EngineError> {
    let mut select = database
        .prepare_cached("SELECT changed FROM entries WHERE sequence >= ? ORDER BY sequence LIMIT 1")?;
    let mut low = 0;
    let mut high = last_sequence(database)?;
    while low < high {
        let middle = high - (high - low) / 2;
        if select.query_row([middle], |row| row.get::<_, i64>(0))? < millisecond {
            low = middle
        } else {
            high = middle - 1
        }
    }
    Ok(low)
}

pub(in crate::storage::embedded) fn changes(
    database: &Connection,
    query: &ChangeQuery,
) -> Result<Vec<Change>, EngineError> {
    let bounded = |number: u64| i64::try_from(number).unwrap_or(i64::MAX);
    let first =
        query.from.map_or(Ok(0), |from| sequence_before(database, from.as_millisecond()))?.max(query.after);
    let last =
        query.until.map_or(Ok(u64::MAX), |until| sequence_before(database, until.as_millisecond() + 1))?;
    let mut select = database.prepare_cached(&format!(
        "SELECT sequence, changed, identifier, source, body FROM entries
         WHERE sequence > ?1 AND sequence <= ?2 AND (?3 IS NULL OR source = ?3) AND {} ORDER BY sequence LIMIT ?5",
        if query.identifier.is_some() { "identifier = ?4" } else { "?4 IS NULL" }
    ))?;
    let parameters =
        params![bounded(first), bounded(last), query.source, query.identifier, bounded(query.limit as u64)];
    let changes = select.query_and_then(parameters, |row| {
        let body = row.get::<_, Option<BodyId>>(4)?;
        Ok(Change {
            sequence: row.get(0)?,
            at: Timestamp::from_millisecond(row.get(1)?).unwrap_or_default(),
            identifier: row.get(2)?,
            source: row.get(3)?,
            is_deletion: body.is_none(),
            entry: body.filter(|_| query.with_entries).map_or(Ok(None), |body| {
                bodies::entry(database, body, Wanted::new(query.with_originals, None))
            })?,
        })
    });
    changes?.collect()
}
