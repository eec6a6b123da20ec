//! Records and their originals, compressed.

use std::io;

use isobroker_model::Record;
use isobroker_model::formats::{Format, Original};
use isobroker_model::seams::Entry;
use rusqlite::{Connection, Row, params};
use zstd::bulk::Compressor;
use zstd::zstd_safe::DDict;

use super::BodyId;
use super::dictionaries::{self, Dictionary};
use crate::storage;
use crate::storage::embedded::EngineError;

const LEVEL: i32 = 1;
/// An original up to this size shares a zstd frame with its record. The two compress well, as they share their text. A
/// larger original would slow down reading the record alone.
const MAX_JOINED_ORIGINAL_BYTES: usize = 32 * 1024;

/// A body, ready to be inserted.
pub(in crate::storage::embedded) struct Body {
    format: Format,
    record: Vec<u8>,
    original: Vec<u8>,
    dictionary: Option<i64>,
    pub(in crate::storage::embedded) digest: [u8; 16],
}

/// Returns the record as JSON followed by the original, and whether the original was left out for its size.
pub(in crate::storage::embedded) fn joined(
    record: &Record,
    original: &Original,
) -> Result<(Vec<u8>, bool), EngineError> {
    let text = Some(original.as_str()).filter(|text| text.len() <= MAX_JOINED_ORIGINAL_BYTES);
    let mut bytes = Vec::with_capacity(4096 + text.map_or(0, str::len) * 3 / 2);
    serde_json::to_writer(&mut bytes, record)?;
    if let Some(text) = text {
        bytes.push(0);
        bytes.extend_from_slice(text.as_bytes());
    }
    Ok((bytes, text.is_none()))
}

pub(in crate::storage::embedded) struct Encoder {
    compressor: Compressor<'static>,
    dictionary: Option<i64>,
}

impl Encoder {
    pub(in crate::storage::embedded) fn new(dictionary: Option<&Dictionary>) -> Result<Self, EngineError> {
        let mut compressor = Compressor::with_dictionary(LEVEL, dictionary.map_or(&[], |it| &it.content))?;
        compressor.include_checksum(true)?;
        Ok(Self { compressor, dictionary: dictionary.map(|it| it.id) })
    }

    pub(in crate::storage::embedded) fn encode(
        &mut self,
        record: &Record,
        original: &Original,
    ) -> Result<Body, EngineError> {
        let text = original.as_str().as_bytes();
        let (first, is_separate) = joined(record, original)?;
        Ok(Body {
            format: original.format(),
            record: self.compressor.compress(&first)?,
            original: if is_separate { self.compressor.compress(text)? } else { Vec::new() },
            dictionary: self.dictionary,
            digest: storage::digest(record, original).to_be_bytes(),
        })
    }
}

impl Body {
    pub(in crate::storage::embedded) fn insert(&self, database: &Connection) -> Result<BodyId, EngineError> {
        let mut insert = database.prepare_cached(
            "INSERT INTO bodies (format, record, original, dictionary) VALUES (?, ?, ?, ?)",
        )?;
        Ok(insert.insert(params![self.format.name(), self.record, self.original, self.dictionary])? as BodyId)
    }
}

fn decompress(row: &Row<'_>, column: usize, dictionary: Option<&DDict<'_>>) -> Result<Vec<u8>, EngineError> {
    Ok(storage::decompress(row.get_ref(column)?.as_blob().map_err(io::Error::other)?, dictionary)?)
}

/// A record with only the identifier that its JSON starts with.
fn with_identifier_only(json: &[u8]) -> Option<Record> {
    let rest = json.strip_prefix(b"{\"identifier\":")?;
    let mut record = Record::default();
    record.identifier = serde_json::Deserializer::from_slice(rest).into_iter().next()?.ok()?;
    Some(record)
}

/// How much of a body to read.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::storage::embedded) enum Wanted {
    Record,
    Both,
    /// See [`Query::only_for`](isobroker_model::query::Query::only_for).
    OnlyFor(Format),
}

impl Wanted {
    pub(in crate::storage::embedded) fn new(with_original: bool, only_for: Option<Format>) -> Self {
        if with_original { only_for.map_or(Self::Both, Self::OnlyFor) } else { Self::Record }
    }
}

pub(in crate::storage::embedded) fn record(
    database: &Connection,
    body: BodyId,
) -> Result<Option<Record>, EngineError> {
    Ok(entry(database, body, Wanted::Record)?.map(|entry| entry.record))
}

pub(in crate::storage::embedded) fn entry(
    database: &Connection,
    body: BodyId,
    wanted: Wanted,
) -> Result<Option<Entry>, EngineError> {
    let mut select = database.prepare_cached(match wanted {
        Wanted::Record => "SELECT record, dictionary FROM bodies WHERE id = ?",
        _ => "SELECT record, dictionary, format, original FROM bodies WHERE id = ?",
    })?;
    let mut rows = select.query([body])?;
    let Some(row) = rows.next()? else { return Ok(None) };
    let dictionary =
        row.get::<_, Option<i64>>(1)?.map(|id| dictionaries::for_reading(database, id)).transpose()?;
    let bytes = decompress(row, 0, dictionary.as_deref())?;
    let (json, rest) = bytes.split_at(memchr::memchr(0, &bytes).unwrap_or(bytes.len()));
    let original = || {
        let format = row.get::<_, String>(2)?.parse().map_err(io::Error::other)?;
        let text = rest
            .get(1..)
            .map_or_else(|| decompress(row, 3, dictionary.as_deref()), |text| Ok(text.to_vec()))?;
        Ok::<_, EngineError>(Original::new(format, String::from_utf8(text).map_err(io::Error::other)?))
    };
    let original = (wanted != Wanted::Record).then(original).transpose()?;
    let sufficient = original.as_ref().filter(|original| wanted == Wanted::OnlyFor(original.format()));
    let bare = sufficient
        .and_then(|original| with_identifier_only(json).filter(|bare| original.is_plainly_servable(bare)));
    Ok(Some(Entry::new(bare.map_or_else(|| serde_json::from_slice(json), Ok)?, original)))
}

/// Marks a body that no copy uses any more, for a later purge. Update the body's entry first.
pub(super) fn retire(database: &Connection, body: BodyId) -> Result<(), EngineError> {
    database.prepare_cached("INSERT INTO retired SELECT ?, max(sequence) FROM entries")?.execute([body])?;
    Ok(())
}

pub(in crate::storage::embedded) fn purge(database: &Connection, sequence: u64) -> Result<(), EngineError> {
    database.execute(
        "DELETE FROM bodies WHERE id IN (SELECT body FROM retired WHERE sequence <= ?)",
        [sequence],
    )?;
    database.execute("DELETE FROM retired WHERE sequence <= ?", [sequence])?;
    Ok(())
}
