//! Deletion, when the harvest driver or the operator asks for it.

use isobroker_model::seams::{Run, Sweep, SweepCount};
use rusqlite::{Connection, OptionalExtension};

use super::{BodyId, bodies, entries, runs};
use crate::engine::EngineError;

const COPIES_OF_SOURCE: &str = "FROM items JOIN copies ON copies.item = items.id WHERE items.source = ?";

/// SQL conditions: the items that are gone, and the copies that are.
fn conditions(run: &Run, sweep: Sweep) -> (String, String) {
    let items = match sweep {
        Sweep::Withdrawn | Sweep::Superseded => "items.withdrawn".to_owned(),
        Sweep::Unlisted => format!("(items.withdrawn OR items.listing != {})", run.listing),
    };
    let copies = if sweep == Sweep::Withdrawn {
        items.clone()
    } else {
        format!("({items} OR copies.reading < items.reading)")
    };
    (items, copies)
}

pub(in crate::engine) fn count(
    database: &Connection,
    run: &Run,
    sweep: Sweep,
) -> Result<SweepCount, EngineError> {
    let (_, gone) = conditions(run, sweep);
    let sql = format!(
        "SELECT count(*) FILTER (WHERE {gone}), count(*) FILTER (WHERE NOT {gone}) {COPIES_OF_SOURCE}"
    );
    Ok(database.query_row(&sql, [runs::source_id(database, &run.source)?], |row| {
        Ok(SweepCount { swept: row.get(0)?, left: row.get(1)? })
    })?)
}

pub(in crate::engine) fn sweep(database: &Connection, run: &Run, sweep: Sweep) -> Result<u64, EngineError> {
    let (items, copies) = conditions(run, sweep);
    delete(database, runs::source_id(database, &run.source)?, &items, &copies)
}

pub(in crate::engine) fn remove_source(
    database: &Connection,
    name: &str,
) -> Result<Option<u64>, EngineError> {
    let Some(source) =
        database.query_row("SELECT id FROM sources WHERE name = ?", [name], |row| row.get(0)).optional()?
    else {
        return Ok(None);
    };
    let removed = delete(database, source, "true", "true")?;
    database.execute("DELETE FROM runs WHERE source = ?", [source])?;
    database.execute("DELETE FROM sources WHERE id = ?", [source])?;
    Ok(Some(removed))
}

pub(super) fn remove_item(database: &Connection, source: u64, name: &str) -> Result<u64, EngineError> {
    let mut select = database.prepare_cached("SELECT id FROM items WHERE source = ? AND name = ?")?;
    let item = select.query_row(rusqlite::params![source, name], |row| row.get::<_, u64>(0)).optional()?;
    item.map(|item| format!("items.id = {item}")).map_or(Ok(0), |only| delete(database, source, &only, &only))
}

/// Returns how many records the source no longer has any copy of.
fn delete(database: &Connection, source: u64, items: &str, copies: &str) -> Result<u64, EngineError> {
    let mut select = database
        .prepare(&format!("SELECT copies.id, copies.entry, copies.body {COPIES_OF_SOURCE} AND {copies}"))?;
    let gone = select
        .query_map([source], |row| <(u64, u64, BodyId)>::try_from(row))?
        .collect::<Result<Vec<_>, _>>()?;
    let mut remove = database.prepare("DELETE FROM copies WHERE id = ?")?;
    let mut others = database.prepare("SELECT 1 FROM copies CROSS JOIN items ON items.id = copies.item WHERE copies.entry = ? AND items.source = ?")?;
    let mut lost = 0;
    for (copy, entry, body) in gone {
        remove.execute([copy])?;
        entries::settle(database, entry)?;
        bodies::retire(database, body)?;
        lost += u64::from(!others.exists([entry, source])?);
    }
    database.execute(
        &format!("DELETE FROM findings WHERE item IN (SELECT id FROM items WHERE source = ? AND {items})"),
        [source],
    )?;
    database.execute(&format!("DELETE FROM items WHERE source = ? AND {items}"), [source])?;
    Ok(lost)
}
