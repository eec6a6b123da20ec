//! Exports and imports the whole catalogue of a data folder. All functions here block.

use std::collections::HashMap;
use std::path::Path;

use rusqlite::{Connection, params};
use tokio::sync::mpsc::{Receiver, Sender};

use super::database::bodies::{self, Encoder, Wanted};
use super::database::dictionaries::Trainer;
use super::database::entries::SERVING_ORDER;
use super::database::{self, history, runs};
use super::{EngineError, maintenance};
use crate::storage::{CopyPart, EntryPart, ItemPart, Note, Part};

const BATCH_SIZE: usize = 500;

/// Sends the catalogue, which no other process may have open. Stops early if the receiver is dropped.
pub(crate) fn export(data_dir: &Path, parts: &Sender<Vec<Part>>) -> Result<(), EngineError> {
    let folder = maintenance::with_catalogue(data_dir)?;
    let _lock = folder.lock()?;
    export_file(&folder.database(), parts)
}

/// The caller must hold the lock of the folder.
pub(super) fn export_file(path: &Path, parts: &Sender<Vec<Part>>) -> Result<(), EngineError> {
    let database = database::connect_to_write(path)?;
    runs::mark_interrupted(&database)?;
    let mut items = database.prepare(
        "SELECT items.*, sources.name AS owner FROM items CROSS JOIN sources ON sources.id = source",
    )?;
    let mut entries = database.prepare("SELECT * FROM entries ORDER BY sequence")?;
    let number =
        |sql| database.query_row(sql, [], |row| row.get::<_, Option<u64>>(0)).map(Option::unwrap_or_default);
    let end = Part::End {
        last_run: number("SELECT max(seq) FROM sqlite_sequence WHERE name = 'runs'")?,
        crosswalk: number("SELECT max(value) FROM settings WHERE name = 'crosswalk'")? as u32,
    };
    let mut all = history::all(&database)?
        .into_iter()
        .map(|(_, history)| Ok(Part::Source(Box::new(history))))
        .chain(items.query_and_then([], |row| read_item(&database, row))?)
        .chain(entries.query_and_then([], |row| read_entry(&database, row))?)
        .chain([Ok(end)]);
    loop {
        let batch = all.by_ref().take(BATCH_SIZE).collect::<Result<Vec<_>, _>>()?;
        if batch.is_empty() || parts.blocking_send(batch).is_err() {
            return Ok(());
        }
    }
}

fn read_item(database: &Connection, row: &rusqlite::Row<'_>) -> Result<Part, EngineError> {
    let id: u64 = row.get("id")?;
    let mut copies =
        database.prepare_cached("SELECT reading, count(*) FROM copies WHERE item = ? GROUP BY 1")?;
    let mut findings = database.prepare_cached(
        "SELECT reading, rejected, identifier, message FROM findings WHERE item = ? ORDER BY rowid",
    )?;
    let mut notes: Vec<(u64, Vec<Note>)> = Vec::new();
    for finding in findings.query_map([id], |row| row.try_into())? {
        let (reading, is_rejection, identifier, message) = finding?;
        let note = Note { is_rejection, identifier, message };
        match notes.last_mut().filter(|(last, some)| *last == reading && some.len() < BATCH_SIZE) {
            Some((_, some)) => some.push(note),
            None => notes.push((reading, vec![note])),
        }
    }
    Ok(Part::Item(ItemPart {
        source: row.get("owner")?,
        name: row.get("name")?,
        last_stamp: row.get("last_stamp")?,
        has_stamp: row.get::<_, Option<String>>("stamp")?.is_some(),
        listing: row.get("listing")?,
        reading: row.get("reading")?,
        is_withdrawn: row.get("withdrawn")?,
        copies: copies.query_map([id], |row| <(u64, u64)>::try_from(row))?.collect::<Result<_, _>>()?,
        notes,
    }))
}

fn read_entry(database: &Connection, row: &rusqlite::Row<'_>) -> Result<Part, EngineError> {
    let identifier: String = row.get("identifier")?;
    let mut select = database.prepare_cached(&format!(
        "SELECT sources.name, items.name, copies.reading, copies.body
         FROM copies JOIN items ON items.id = copies.item JOIN sources ON sources.id = items.source
         WHERE copies.entry = ? ORDER BY {SERVING_ORDER}"
    ))?;
    let copies = select.query_and_then([row.get::<_, u64>("id")?], |row| {
        let (source, item, reading, body) = row.try_into()?;
        let stored =
            bodies::entry(database, body, Wanted::Both)?.and_then(|it| Some((it.record, it.original?)));
        let (record, original) = stored
            .ok_or_else(|| std::io::Error::other(format!("a stored copy of {identifier} is missing")))?;
        Ok(CopyPart { source, item, reading, record, original })
    });
    let copies = copies?.collect::<Result<_, EngineError>>()?;
    let sequence = row.get("sequence")?;
    let changed = row.get("changed")?;
    let source = row.get("source")?;
    Ok(Part::Entry(EntryPart { identifier, sequence, changed, source, copies }))
}

/// Writes a new database. Returns the number of served records, or `None` if the last part did not arrive.
pub(super) fn import(path: &Path, parts: &mut Receiver<Vec<Part>>) -> Result<Option<u64>, EngineError> {
    let mut database = database::connect_to_write(path)?;
    let mut importer = Importer::default();
    while let Some(batch) = parts.blocking_recv() {
        let transaction = database.transaction()?;
        batch.into_iter().try_for_each(|part| importer.take(&transaction, part))?;
        transaction.commit()?;
    }
    // Leaving WAL mode makes the database a single file.
    database.pragma_update(None, "journal_mode", "delete")?;
    Ok(importer.is_complete.then_some(importer.records))
}

#[derive(Default)]
struct Importer {
    trainer: Trainer,
    /// For each source, its encoder and whether the encoder has a dictionary yet.
    encoders: HashMap<String, (Encoder, bool)>,
    records: u64,
    is_complete: bool,
}

impl Importer {
    fn take(&mut self, database: &Connection, part: Part) -> Result<(), EngineError> {
        match part {
            Part::Source(mut source) => {
                // A new database has no free pages with old data.
                source.state.has_residue = false;
                history::write(database, &source)
            }
            Part::Item(item) => write_item(database, &item),
            Part::Entry(entry) => self.write_entry(database, &entry),
            Part::End { last_run, crosswalk } => {
                // A run's id is part of its reading numbers, which must keep increasing.
                database.execute(
                    "UPDATE sqlite_sequence SET seq = max(seq, ?) WHERE name = 'runs'",
                    [last_run],
                )?;
                database.execute("REPLACE INTO settings VALUES ('crosswalk', ?)", [crosswalk])?;
                self.is_complete = true;
                Ok(())
            }
        }
    }

    fn encode(&mut self, database: &Connection, copy: &CopyPart) -> Result<bodies::Body, EngineError> {
        let known = self.encoders.remove(&copy.source);
        let (mut encoder, mut is_trained) =
            known.map_or_else(|| Encoder::new(None).map(|it| (it, false)), Ok)?;
        if !is_trained {
            let (sample, _) = bodies::joined(&copy.record, &copy.original)?;
            if let Some(dictionary) = self.trainer.offer(&copy.source, [sample].into_iter()) {
                dictionary.assign(database, &copy.source)?;
                encoder = Encoder::new(Some(&dictionary))?;
                is_trained = true;
            }
        }
        let body = encoder.encode(&copy.record, &copy.original);
        self.encoders.insert(copy.source.clone(), (encoder, is_trained));
        body
    }

    fn write_entry(&mut self, database: &Connection, entry: &EntryPart) -> Result<(), EngineError> {
        let mut insert = database.prepare_cached("INSERT INTO entries VALUES (NULL, ?, ?, ?, ?, NULL)")?;
        let id = insert.insert(params![entry.identifier, entry.sequence, entry.changed, entry.source])?;
        let mut insert = database.prepare_cached(
            "INSERT INTO copies VALUES (NULL, ?, (SELECT id FROM items WHERE source = ? AND name = ?), ?, ?, ?, ?, ?)",
        )?;
        let mut served = None;
        // In reverse order, because the later row wins a tie.
        for copy in entry.copies.iter().rev() {
            let body = self.encode(database, copy)?;
            let record = &copy.record;
            let source = runs::source_id(database, &copy.source)?;
            let stored = body.insert(database)?;
            let origin = &record.provenance.origin_identifier;
            let modified = record.modified.map(|it| it.first_ms());
            insert.execute(params![
                id,
                source,
                copy.item,
                origin,
                body.digest,
                modified,
                copy.reading,
                stored
            ])?;
            served = Some(stored);
        }
        self.records += u64::from(served.is_some());
        database.prepare_cached("UPDATE entries SET body = ? WHERE id = ?")?.execute(params![served, id])?;
        Ok(())
    }
}

fn write_item(database: &Connection, item: &ItemPart) -> Result<(), EngineError> {
    let ItemPart { name, last_stamp, listing, reading, is_withdrawn, .. } = item;
    let source = runs::source_id(database, &item.source)?;
    let stamp = last_stamp.as_ref().filter(|_| item.has_stamp);
    let mut insert = database.prepare_cached("INSERT INTO items VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)")?;
    let id = insert.insert(params![source, name, stamp, listing, reading, is_withdrawn, last_stamp])?;
    let mut insert = database.prepare_cached("INSERT INTO findings VALUES (?, ?, ?, ?, ?)")?;
    for (reading, note) in
        item.notes.iter().flat_map(|(reading, some)| some.iter().map(move |note| (reading, note)))
    {
        insert.execute(params![id, reading, note.is_rejection, note.identifier, note.message])?;
    }
    Ok(())
}
