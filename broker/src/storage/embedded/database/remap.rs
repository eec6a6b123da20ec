//! Maps stored originals again when the crosswalks have changed.

use rusqlite::{Connection, OptionalExtension, params};

use super::bodies::{self, Encoder, Wanted};
use super::dictionaries::Dictionary;
use super::{BodyId, entries};
use crate::storage::embedded::EngineError;

const COPIES_PER_TRANSACTION: u32 = 2000;

/// After an interruption this starts from the beginning, and quickly skips the records that are done.
pub(in crate::storage::embedded) fn to_version(
    database: &mut Connection,
    version: u32,
) -> Result<(), EngineError> {
    let stored = database
        .query_row("SELECT value FROM settings WHERE name = 'crosswalk'", [], |row| row.get::<_, u32>(0))
        .optional()?;
    if stored == Some(version) {
        return Ok(());
    }
    if stored.is_some() {
        tracing::info!("the crosswalks have changed; mapping the stored originals again");
    }
    let mut after = 0;
    loop {
        let transaction = database.transaction()?;
        let copies = transaction
            .prepare("SELECT id, entry, body FROM copies WHERE id > ? ORDER BY id LIMIT ?")?
            .query_map(params![after, COPIES_PER_TRANSACTION], |row| <(u64, u64, BodyId)>::try_from(row))?
            .collect::<Result<Vec<_>, _>>()?;
        let Some(&(last, ..)) = copies.last() else {
            transaction.execute("REPLACE INTO settings VALUES ('crosswalk', ?)", [version])?;
            return Ok(transaction.commit()?);
        };
        after = last;
        copies.into_iter().try_for_each(|(copy, entry, body)| remap(&transaction, copy, entry, body))?;
        transaction.commit()?;
    }
}

fn remap(database: &Connection, copy: u64, entry: u64, body: BodyId) -> Result<(), EngineError> {
    let Some((record, Some(original))) =
        bodies::entry(database, body, Wanted::Both)?.map(|it| (it.record, it.original))
    else {
        return Ok(());
    };
    let Some(mapped) = crate::storage::mapped_again(&record, original) else { return Ok(()) };
    let dictionary = Dictionary::of_source(database, &record.provenance.source)?;
    let stored =
        Encoder::new(dictionary.as_ref())?.encode(&mapped.record, &mapped.original)?.insert(database)?;
    let modified = mapped.record.modified.map(|date| date.first_ms());
    database
        .execute("UPDATE copies SET body = ?, modified = ? WHERE id = ?", params![stored, modified, copy])?;
    entries::update_served_copy(database, entry)?;
    bodies::retire(database, body)
}
