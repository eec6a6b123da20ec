//! Records and their originals, compressed.

use std::cell::RefCell;
use std::io;

use isobroker_model::Record;
use isobroker_model::formats::{Format, Original};
use isobroker_model::seams::Entry;
use rusqlite::{Connection, Row, params};
use zstd::bulk::{Compressor, Decompressor};

use super::BodyId;
use crate::engine::EngineError;

const LEVEL: i32 = 1;

thread_local! {
    // Setting up a context costs more than a small record does.
    static COMPRESSOR: RefCell<Compressor<'static>> = RefCell::default();
    static DECOMPRESSOR: RefCell<Decompressor<'static>> = RefCell::default();
}

/// A body, ready to be inserted.
pub(in crate::engine) struct Body {
    format: Format,
    record: Vec<u8>,
    original: Vec<u8>,
    /// A hash of the original and of where its affiliations were placed, which is what tells a change.
    pub(super) digest: [u8; 16],
}

impl Body {
    pub(in crate::engine) fn encode(record: &Record, original: &Original) -> Result<Self, EngineError> {
        let text = original.as_str().as_bytes();
        Ok(Self {
            format: original.format(),
            record: compress(&serde_json::to_vec(record)?)?,
            original: compress(text)?,
            digest: xxhash_rust::xxh3::xxh3_128_with_seed(text, places_digest(record)).to_be_bytes(),
        })
    }

    pub(super) fn insert(&self, database: &Connection) -> Result<BodyId, EngineError> {
        let mut insert =
            database.prepare_cached("INSERT INTO bodies (format, record, original) VALUES (?, ?, ?)")?;
        Ok(insert.insert(params![self.format.name(), self.record, self.original])? as BodyId)
    }
}

fn places_digest(record: &Record) -> u64 {
    let places =
        record.parties.iter().flat_map(|party| party.organisations()).filter_map(|it| it.place.as_ref());
    places
        .flat_map(|place| place.position)
        .fold(0, |digest, degrees| digest.rotate_left(7) ^ degrees.to_bits())
}

fn compress(bytes: &[u8]) -> io::Result<Vec<u8>> {
    COMPRESSOR.with_borrow_mut(|compressor| {
        compressor.set_compression_level(LEVEL)?;
        compressor.include_checksum(true)?;
        compressor.compress(bytes)
    })
}

fn decompress(row: &Row<'_>, column: usize) -> Result<Vec<u8>, EngineError> {
    /// Far above any record; a frame that claims more is damaged.
    const LARGEST: u64 = 4 << 30;
    let frame = row.get_ref(column)?.as_blob().map_err(io::Error::other)?;
    let size = zstd::zstd_safe::get_frame_content_size(frame).ok().flatten().filter(|size| *size <= LARGEST);
    let size = size.ok_or_else(|| io::Error::other("a stored record is damaged"))?;
    Ok(DECOMPRESSOR.with_borrow_mut(|decompressor| decompressor.decompress(frame, size as usize))?)
}

pub(in crate::engine) fn record(database: &Connection, body: BodyId) -> Result<Option<Record>, EngineError> {
    Ok(entry(database, body, false)?.map(|entry| entry.record))
}

pub(in crate::engine) fn entry(
    database: &Connection,
    body: BodyId,
    with_original: bool,
) -> Result<Option<Entry>, EngineError> {
    let mut select = database.prepare_cached(match with_original {
        true => "SELECT record, format, original FROM bodies WHERE id = ?",
        false => "SELECT record FROM bodies WHERE id = ?",
    })?;
    let mut rows = select.query([body])?;
    let Some(row) = rows.next()? else { return Ok(None) };
    let original = || {
        let format = row.get::<_, String>(1)?.parse().map_err(io::Error::other)?;
        Ok::<_, EngineError>(Original::new(
            format,
            String::from_utf8(decompress(row, 2)?).map_err(io::Error::other)?,
        ))
    };
    Ok(Some(Entry::new(
        serde_json::from_slice(&decompress(row, 0)?)?,
        with_original.then(original).transpose()?,
    )))
}

/// Marks a body that no copy has any more. Call it after its entry has moved on.
pub(super) fn retire(database: &Connection, body: BodyId) -> Result<(), EngineError> {
    database.prepare_cached("INSERT INTO retired SELECT ?, max(sequence) FROM entries")?.execute([body])?;
    Ok(())
}

pub(in crate::engine) fn purge(database: &Connection, sequence: u64) -> Result<(), EngineError> {
    database.execute(
        "DELETE FROM bodies WHERE id IN (SELECT body FROM retired WHERE sequence <= ?)",
        [sequence],
    )?;
    database.execute("DELETE FROM retired WHERE sequence <= ?", [sequence])?;
    Ok(())
}
