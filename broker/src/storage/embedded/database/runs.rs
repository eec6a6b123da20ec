//! Sources, and the beginning and end of their runs.

use isobroker_model::seams::{Mode, Outcome, Run, RunReport, SourceIdentity};
use jiff::Timestamp;
use rusqlite::{Connection, OptionalExtension, params};

use crate::storage::embedded::EngineError;
use crate::storage::{self, RUNS_KEPT};

const INTERRUPT: &str = "UPDATE runs SET report = json_set(report, '$.outcome', 'interrupted') WHERE report ->> 'outcome' = 'running'";

pub(in crate::storage::embedded) fn source_id(database: &Connection, name: &str) -> Result<u64, EngineError> {
    Ok(database
        .prepare_cached("SELECT id FROM sources WHERE name = ?")?
        .query_row([name], |row| row.get(0))?)
}

pub(super) fn copies_held(database: &Connection, source: u64) -> Result<u64, EngineError> {
    let sql = "SELECT count(*) FROM items JOIN copies ON copies.item = items.id WHERE items.source = ?";
    Ok(database.prepare_cached(sql)?.query_row([source], |row| row.get(0))?)
}

pub(in crate::storage::embedded) fn begin(
    database: &Connection,
    source: &SourceIdentity,
    full: bool,
) -> Result<Run, EngineError> {
    let identity = params![source.name, source.location, source.kind, source.settings];
    let same = "SELECT 1 FROM sources WHERE name = ? AND location = ? AND kind = ? AND settings = ?";
    let is_changed = !database.prepare_cached(same)?.exists(identity)?;
    database.execute(
        "INSERT INTO sources (name, location, kind, settings) VALUES (?1, ?2, ?3, ?4)
         ON CONFLICT DO UPDATE SET location = ?2, kind = ?3, settings = ?4",
        identity,
    )?;
    let id = source_id(database, &source.name)?;
    let held = copies_held(database, id)?;
    let mut mode = Mode::default();
    mode.full = full || is_changed || held == 0;
    if mode.full {
        // This is stored, so that an interrupted full run is not resumed as an incremental run.
        database.execute("UPDATE items SET stamp = NULL WHERE source = ?", [id])?;
        database.execute(
            "UPDATE sources SET cursor = NULL, checkpoint = NULL, last_full = ? WHERE id = ?",
            params![Timestamp::now().as_millisecond(), id],
        )?;
    }
    if is_changed || held == 0 {
        database.execute("UPDATE items SET last_stamp = NULL WHERE source = ?", [id])?;
    }

    // An earlier run may have failed to write its end, for example on a full disk.
    database.execute(&format!("{INTERRUPT} AND source = ?"), [id])?;
    database.execute(
        "INSERT INTO runs (source, report) VALUES (?, ?)",
        params![id, serde_json::to_string(&storage::just_begun())?],
    )?;
    let run = database.last_insert_rowid() as u64;
    database.execute(
        "DELETE FROM runs WHERE source = ?1 AND id NOT IN (SELECT id FROM runs WHERE source = ?1 ORDER BY id DESC LIMIT ?2)",
        params![id, RUNS_KEPT],
    )?;
    let (listing, cursor, checkpoint) = database.query_row(
        "UPDATE sources SET listing = iif(checkpoint IS NULL, ?, listing) WHERE id = ? RETURNING listing, cursor, checkpoint",
        [run, id],
        |row| row.try_into(),
    )?;
    mode.cursor = cursor;
    mode.checkpoint = checkpoint;
    Ok(Run { id: run, listing, source: source.name.clone(), held, mode })
}

pub(in crate::storage::embedded) fn stamps(
    database: &Connection,
    source: &str,
    items: &[String],
) -> Result<Vec<Option<String>>, EngineError> {
    of_each_item(database, "SELECT stamp FROM items WHERE source = ? AND name = ?", source, items)
}

pub(in crate::storage::embedded) fn last_stamps(
    database: &Connection,
    source: &str,
    items: &[String],
) -> Result<Vec<Option<String>>, EngineError> {
    of_each_item(database, "SELECT last_stamp FROM items WHERE source = ? AND name = ?", source, items)
}

fn of_each_item(
    database: &Connection,
    sql: &str,
    source: &str,
    items: &[String],
) -> Result<Vec<Option<String>>, EngineError> {
    let source = source_id(database, source)?;
    let mut select = database.prepare_cached(sql)?;
    items
        .iter()
        .map(|item| Ok(select.query_row(params![source, item], |row| row.get(0)).optional()?.flatten()))
        .collect()
}

pub(in crate::storage::embedded) fn finish(
    database: &Connection,
    run: &Run,
    report: &RunReport,
    cursor: Option<&str>,
) -> Result<(), EngineError> {
    database.execute(
        "UPDATE runs SET report = ? WHERE id = ?",
        params![serde_json::to_string(report)?, run.id],
    )?;
    if report.outcome == Outcome::Succeeded {
        database.execute(
            "UPDATE sources SET cursor = ?, checkpoint = NULL, last_success = ? WHERE name = ?",
            params![cursor, report.finished.map(Timestamp::as_millisecond), run.source],
        )?;
    }
    Ok(())
}

/// A run that is still marked as running when the folder is opened belongs to a process that died.
pub(in crate::storage::embedded) fn mark_interrupted(database: &Connection) -> Result<(), EngineError> {
    database.execute(INTERRUPT, [])?;
    Ok(())
}
