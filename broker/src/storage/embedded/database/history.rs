//! The stored history of each source: its row and its runs.

use jiff::Timestamp;
use rusqlite::{Connection, Row, params};

use crate::storage::embedded::EngineError;
use crate::storage::{HarvestState, SourceHistory};

fn read(database: &Connection, row: &Row<'_>) -> Result<(u64, SourceHistory), EngineError> {
    let id = row.get("id")?;
    let mut reports = database.prepare_cached("SELECT report FROM runs WHERE source = ? ORDER BY id DESC")?;
    let reports = reports.query_and_then([id], |row| Ok(serde_json::from_str(&row.get::<_, String>(0)?)?));
    let time = |column| row.get(column).map(|time: Option<i64>| Timestamp::from_millisecond(time?).ok());
    let state: Option<String> = match row.get("state") {
        // An older server still has the folder open, so the database is not migrated yet.
        Err(rusqlite::Error::InvalidColumnName(_)) => None,
        state => state?,
    };
    let history = SourceHistory {
        name: row.get("name")?,
        location: row.get("location")?,
        kind: row.get("kind")?,
        settings: row.get("settings")?,
        cursor: row.get("cursor")?,
        checkpoint: row.get("checkpoint")?,
        listing: row.get("listing")?,
        last_success: time("last_success")?,
        last_full: time("last_full")?,
        runs: reports?.collect::<Result<_, EngineError>>()?,
        state: state.as_deref().map(serde_json::from_str).transpose()?.unwrap_or_default(),
    };
    Ok((id, history))
}

/// All sources with their ids, sorted by name.
pub(in crate::storage::embedded) fn all(
    database: &Connection,
) -> Result<Vec<(u64, SourceHistory)>, EngineError> {
    let mut select = database.prepare("SELECT * FROM sources ORDER BY name")?;
    select.query_and_then([], |row| read(database, row))?.collect()
}

pub(in crate::storage::embedded) fn of(
    database: &Connection,
    name: &str,
) -> Result<Option<SourceHistory>, EngineError> {
    let mut select = database.prepare_cached("SELECT * FROM sources WHERE name = ?")?;
    let found = select.query_and_then([name], |row| read(database, row))?.next().transpose()?;
    Ok(found.map(|(_, history)| history))
}

/// Adds the source, or replaces its history.
pub(in crate::storage::embedded) fn write(
    database: &Connection,
    source: &SourceHistory,
) -> Result<(), EngineError> {
    let SourceHistory { name, location, kind, settings, cursor, checkpoint, listing, .. } = source;
    let success = source.last_success.map(Timestamp::as_millisecond);
    let full = source.last_full.map(Timestamp::as_millisecond);
    let id: u64 = database.query_row(
        "INSERT INTO sources (name, location, kind, settings, cursor, checkpoint, listing, last_success, last_full)
         VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9)
         ON CONFLICT DO UPDATE SET location = ?2, kind = ?3, settings = ?4, cursor = ?5, checkpoint = ?6,
         listing = ?7, last_success = ?8, last_full = ?9 RETURNING id",
        params![name, location, kind, settings, cursor, checkpoint, listing, success, full],
        |row| row.get(0),
    )?;
    database.execute("DELETE FROM runs WHERE source = ?", [id])?;
    for report in source.runs.iter().rev() {
        database
            .execute("INSERT INTO runs VALUES (NULL, ?, ?)", params![id, serde_json::to_string(report)?])?;
    }
    save_state(database, name, &source.state)
}

pub(in crate::storage::embedded) fn save_state(
    database: &Connection,
    name: &str,
    state: &HarvestState,
) -> Result<(), EngineError> {
    database
        .execute("UPDATE sources SET state = ? WHERE name = ?", [&serde_json::to_string(state)?, name])?;
    Ok(())
}
