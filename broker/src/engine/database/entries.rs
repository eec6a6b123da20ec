//! What is served under each identifier, and the sequence of changes.

use isobroker_model::seams::{Change, ChangeQuery, Entry};
use jiff::Timestamp;
use rusqlite::{Connection, OptionalExtension, params};

use super::{BodyId, bodies};
use crate::engine::EngineError;

/// The copy that is served comes first. The names make a tie come out the same at every harvest.
pub(super) const SERVING_ORDER: &str = "copies.modified DESC, sources.name, items.name, copies.id DESC";

/// A change as the index needs it.
pub(in crate::engine) struct EntryChange {
    pub(in crate::engine) entry: u64,
    pub(in crate::engine) sequence: u64,
    pub(in crate::engine) body: Option<BodyId>,
}

pub(in crate::engine) fn last_sequence(database: &Connection) -> Result<u64, EngineError> {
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
        Timestamp::now().as_millisecond(),
        source,
        body
    ])? as u64)
}

/// Serves the newest copy of an entry, or makes it a tombstone. If that is a change, it joins the sequence.
pub(super) fn settle(database: &Connection, entry: u64) -> Result<(), EngineError> {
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
    update.execute(params![
        entry,
        body,
        source,
        last_sequence(database)? + 1,
        Timestamp::now().as_millisecond()
    ])?;
    Ok(())
}

pub(in crate::engine) fn for_each_since(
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

pub(in crate::engine) fn get(database: &Connection, identifier: &str) -> Result<Option<Entry>, EngineError> {
    let mut select = database.prepare_cached("SELECT body FROM entries WHERE identifier = ?")?;
    let body = select.query_row([identifier], |row| row.get::<_, Option<BodyId>>(0)).optional()?.flatten();
    body.map_or(Ok(None), |body| bodies::entry(database, body, true))
}

pub(in crate::engine) fn changes(
    database: &Connection,
    query: &ChangeQuery,
) -> Result<Vec<Change>, EngineError> {
    let mut select = database.prepare_cached(
        "SELECT sequence, changed, identifier, source, body FROM entries
         WHERE sequence > ?1 AND (?2 IS NULL OR source = ?2) ORDER BY sequence LIMIT ?3",
    )?;
    let bounded = |number: u64| i64::try_from(number).unwrap_or(i64::MAX);
    let changes = select.query_and_then(
        params![bounded(query.after), query.source, bounded(query.limit as u64)],
        |row| {
            Ok(Change {
                sequence: row.get(0)?,
                at: Timestamp::from_millisecond(row.get(1)?).unwrap_or_default(),
                identifier: row.get(2)?,
                source: row.get(3)?,
                entry: row
                    .get::<_, Option<BodyId>>(4)?
                    .map_or(Ok(None), |body| bodies::entry(database, body, true))?,
            })
        },
    );
    changes?.collect()
}
