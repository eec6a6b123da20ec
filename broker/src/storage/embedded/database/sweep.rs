//! Deletion, when the harvest driver or the operator asks for it.

use isobroker_model::seams::{Run, Sweep, SweepCount};
use rusqlite::{Connection, OptionalExtension, params};

use super::{BodyId, bodies, entries, runs};
use crate::storage::embedded::EngineError;
use crate::storage::{CopyKey, Deletion, MissingCopy};

const COPIES_OF_SOURCE: &str = "FROM items JOIN copies ON copies.item = items.id WHERE items.source = ?";

/// Two SQL conditions: for the items to delete, and for the copies to delete.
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

pub(in crate::storage::embedded) fn count(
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

pub(in crate::storage::embedded) fn sweep(
    database: &Connection,
    run: &Run,
    sweep: Sweep,
) -> Result<u64, EngineError> {
    let (items, copies) = conditions(run, sweep);
    delete(database, runs::source_id(database, &run.source)?, &items, &copies)
}

pub(in crate::storage::embedded) fn missing(
    database: &Connection,
    run: &Run,
    sweep: Sweep,
) -> Result<Vec<MissingCopy>, EngineError> {
    let (items, copies) = conditions(run, sweep);
    let mut select = database.prepare(&format!(
        "SELECT items.name, (SELECT identifier FROM entries WHERE id = copies.entry), copies.origin_identifier,
         iif({items}, NULL, items.reading) {COPIES_OF_SOURCE} AND {copies} AND NOT items.withdrawn"
    ))?;
    let missing = select.query_map([runs::source_id(database, &run.source)?], |row| {
        let key = CopyKey { item: row.get(0)?, identifier: row.get(1)? };
        let origin_identifier = row.get::<_, Option<String>>(2)?.unwrap_or_else(|| key.identifier.clone());
        Ok(MissingCopy { key, origin_identifier, lacked_by: row.get(3)? })
    });
    Ok(missing?.collect::<Result<_, _>>()?)
}

pub(in crate::storage::embedded) fn delete_copies(
    database: &Connection,
    run: &Run,
    copies: &[MissingCopy],
) -> Result<u64, EngineError> {
    let source = runs::source_id(database, &run.source)?;
    let mut select = database.prepare(&format!(
        "SELECT copies.id, copies.entry, copies.body, (SELECT identifier FROM entries WHERE id = copies.entry),
         copies.reading < items.reading {COPIES_OF_SOURCE} AND items.name = ?"
    ))?;
    let mut remove_if_empty = database.prepare(
        "DELETE FROM items WHERE source = ? AND name = ?
         AND NOT EXISTS (SELECT 1 FROM copies WHERE item = items.id) RETURNING id",
    )?;
    let mut lost = 0;
    for (item, deletion) in Deletion::by_item(copies) {
        let held = select
            .query_map(params![source, item], |row| <(u64, u64, BodyId, String, bool)>::try_from(row))?
            .collect::<Result<Vec<_>, _>>()?;
        for (copy, entry, body, identifier, is_superseded) in held {
            if deletion.includes(&identifier, is_superseded) {
                lost += u64::from(remove_copy(database, source, (copy, entry, body))?);
            }
        }
        if !deletion.is_item_listed
            && let Some(id) =
                remove_if_empty.query_row(params![source, item], |row| row.get::<_, u64>(0)).optional()?
        {
            database.prepare_cached("DELETE FROM findings WHERE item = ?")?.execute([id])?;
        }
    }
    Ok(lost)
}

/// Replaces only the identifier of a tombstone. The index relies on its place in the sequence of changes.
pub(in crate::storage::embedded) fn erase_tombstones(
    database: &Connection,
    source: &str,
    is_unwanted: &dyn Fn(&str) -> bool,
) -> Result<u64, EngineError> {
    let mut select =
        database.prepare("SELECT id, identifier FROM entries WHERE body IS NULL AND source = ?")?;
    let mut unwanted =
        select.query_map([source], |row| <(u64, String)>::try_from(row))?.collect::<Result<Vec<_>, _>>()?;
    unwanted.retain(|(_, identifier)| is_unwanted(identifier));
    for (id, _) in &unwanted {
        database.execute(
            "UPDATE entries SET identifier = 'erased:' || lower(hex(randomblob(16))) WHERE id = ?",
            [id],
        )?;
    }
    Ok(unwanted.len() as u64)
}

pub(in crate::storage::embedded) fn remove_source(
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
    let item = select.query_row(params![source, name], |row| row.get::<_, u64>(0)).optional()?;
    item.map(|item| format!("items.id = {item}")).map_or(Ok(0), |only| delete(database, source, &only, &only))
}

/// Returns how many records the source no longer has any copy of.
fn delete(database: &Connection, source: u64, items: &str, copies: &str) -> Result<u64, EngineError> {
    let mut select = database
        .prepare(&format!("SELECT copies.id, copies.entry, copies.body {COPIES_OF_SOURCE} AND {copies}"))?;
    let gone = select
        .query_map([source], |row| <(u64, u64, BodyId)>::try_from(row))?
        .collect::<Result<Vec<_>, _>>()?;
    let mut lost = 0;
    for copy in gone {
        lost += u64::from(remove_copy(database, source, copy)?);
    }
    database.execute(
        &format!("DELETE FROM findings WHERE item IN (SELECT id FROM items WHERE source = ? AND {items})"),
        [source],
    )?;
    database.execute(&format!("DELETE FROM items WHERE source = ? AND {items}"), [source])?;
    Ok(lost)
}

/// Returns whether the source has no other copy of that record.
fn remove_copy(
    database: &Connection,
    source: u64,
    (copy, entry, body): (u64, u64, BodyId),
) -> Result<bool, EngineError> {
    database.prepare_cached("DELETE FROM copies WHERE id = ?")?.execute([copy])?;
    entries::update_served_copy(database, entry)?;
    bodies::retire(database, body)?;
    let mut others = database.prepare_cached(
        "SELECT 1 FROM copies CROSS JOIN items ON items.id = copies.item WHERE copies.entry = ? AND items.source = ?",
    )?;
    Ok(!others.exists([entry, source])?)
}
