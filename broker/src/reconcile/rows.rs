//! Reads the rows of facts and links, and tracks which of them change.

use isobroker_model::seams::Cause;
use rusqlite::Connection;

use crate::storage::link_rows::{FIRST_NUMBER, NUMBERS_PER_LINK, Row};
use crate::storage::{RowChanges, SyncCursor};

impl Row {
    /// From `SELECT *`.
    pub(super) fn fact(row: &rusqlite::Row<'_>) -> rusqlite::Result<Self> {
        let (id, _owner, graph, subject, predicate, object, datatype): (_, i64, _, _, _, _, _) =
            row.try_into()?;
        Ok(Self::Fact { id, graph, subject, predicate, object, datatype })
    }

    /// From `SELECT *`.
    pub(super) fn link(row: &rusqlite::Row<'_>) -> rusqlite::Result<Self> {
        let (id, _, axiom, _, _, first, predicate, second, reason): (_, i64, _, i64, i64, _, _, _, _) =
            row.try_into()?;
        Ok(Self::Link { id, axiom, first, predicate, second, reason })
    }
}

/// From now on, this connection notes the rows that it deletes.
pub(super) fn track_changes(database: &Connection) -> Result<(), Cause> {
    Ok(database.execute_batch(&format!(
        "CREATE TEMP TABLE withdrawn (id INTEGER PRIMARY KEY AUTOINCREMENT, number INTEGER NOT NULL);
         CREATE TEMP TRIGGER of_facts AFTER DELETE ON facts BEGIN INSERT INTO withdrawn VALUES (NULL, old.number); END;
         CREATE TEMP TRIGGER of_links AFTER DELETE ON links
         BEGIN INSERT INTO withdrawn VALUES (NULL, {FIRST_NUMBER} + old.number * {NUMBERS_PER_LINK}); END;"
    ))?)
}

pub(super) fn changes_since(
    database: &Connection,
    mut cursor: SyncCursor,
    limit: usize,
) -> Result<RowChanges, Cause> {
    database.execute("DELETE FROM withdrawn WHERE id <= ?", [cursor.withdrawal])?;
    let mut added = Vec::new();
    let tables = [
        ("facts", &mut cursor.fact, Row::fact as fn(&rusqlite::Row<'_>) -> _),
        ("links", &mut cursor.link, Row::link),
    ];
    for (table, last, read) in tables {
        let mut select = database
            .prepare_cached(&format!("SELECT * FROM {table} WHERE number > ? ORDER BY number LIMIT ?"))?;
        for row in select.query_map((*last, limit), read)? {
            let row @ (Row::Fact { id, .. } | Row::Link { id, .. }) = row?;
            *last = id;
            added.push(row);
        }
    }
    let mut select = database.prepare_cached("SELECT id, number FROM withdrawn ORDER BY id LIMIT ?")?;
    let withdrawn: Vec<(u64, u64)> =
        select.query_map([limit], |row| row.try_into())?.collect::<Result<_, _>>()?;
    cursor.withdrawal = withdrawn.last().map_or(cursor.withdrawal, |(id, _)| *id);
    Ok(RowChanges { added, withdrawn: withdrawn.into_iter().map(|(_, number)| number).collect(), cursor })
}
