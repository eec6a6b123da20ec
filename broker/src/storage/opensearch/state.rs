//! The documents that hold a catalogue. This is cluster format 1.
//!
//! A source lists *items*. Its *holding* of an identifier records which items contain a copy of that record. The
//! *entry* of an identifier lists the copies of all sources, and has the body of the served copy. The other copies have
//! *spare* bodies. Only entries are shared between sources.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::io;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use isobroker_model::Record;
use isobroker_model::formats::Original;
use isobroker_model::seams;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::{ClusterError, Index};
use crate::storage::{Note, SourceHistory};

const COMPRESSION_LEVEL: i32 = 3;

/// Hashes some texts into a document id, or into a term of a fixed length.
pub(super) fn id(parts: &[&str]) -> String {
    let mut hasher = xxhash_rust::xxh3::Xxh3Default::new();
    for part in parts {
        hasher.update(&(part.len() as u64).to_be_bytes());
        hasher.update(part.as_bytes());
    }
    format!("{:032x}", hasher.digest128())
}

pub(super) trait Stored: Serialize + DeserializeOwned + Send + Sync {
    const INDEX: Index = Index::State;
    const KIND: &'static str;
    /// Whether deletion leaves an empty document, so that a delayed write cannot restore the old content.
    const KEEPS_PLACEHOLDER: bool = true;

    /// The searchable fields of the document.
    fn fields(&self) -> Value {
        json!({})
    }

    fn document(&self, id: &str) -> Result<Value, ClusterError> {
        let mut document = self.fields();
        document["kind"] = Self::KIND.into();
        document["key"] = id.into();
        document["state"] = serde_json::to_value(self)?;
        Ok(document)
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Source {
    /// `None` once the source is removed.
    pub(super) history: Option<SourceHistory>,
    /// The id of the latest run, which is the only run that may write. It never decreases.
    pub(super) run: u64,
    /// The number of copies that the source has.
    pub(super) held: u64,
    /// Stamps from runs before these ids are not valid as stamps, and as last stamps, respectively.
    pub(super) stamps_from: u64,
    pub(super) last_stamps_from: u64,
}

impl Source {
    pub(super) fn id(name: &str) -> String {
        id(&["source", name])
    }
}

impl Stored for Source {
    const INDEX: Index = Index::Control;
    const KIND: &'static str = "source";
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Item {
    pub(super) source: String,
    pub(super) name: String,
    /// The item's last stamp, and the run that set it.
    pub(super) last_stamp: Option<(String, u64)>,
    pub(super) has_stamp: bool,
    /// The last listing that included the item.
    pub(super) listing: u64,
    /// The item's last complete reading.
    pub(super) reading: u64,
    pub(super) is_withdrawn: bool,
    /// The number of the item's copies, by the last reading that contained them.
    pub(super) copies: BTreeMap<u64, u64>,
    /// The reading and the id of each of its [`Notes`].
    pub(super) notes: Vec<(u64, String)>,
}

impl Item {
    pub(super) const WITHDRAWN: &str = "withdrawn";
    pub(super) const NOTED: &str = "noted";

    pub(super) fn id(source: &str, name: &str) -> String {
        id(&["item", source, name])
    }

    pub(super) fn last_stamp(&self, source: &Source) -> Option<String> {
        self.last_stamp.clone().filter(|(_, run)| *run >= source.last_stamps_from).map(|(stamp, _)| stamp)
    }

    pub(super) fn stamp(&self, source: &Source) -> Option<String> {
        let counts = self.has_stamp && self.last_stamp.as_ref()?.1 >= source.stamps_from;
        self.last_stamp(source).filter(|_| counts)
    }

    /// The number of copies from the last complete reading or a later reading.
    pub(super) fn current_copies(&self) -> u64 {
        self.copies.range(self.reading..).map(|(_, count)| count).sum()
    }

    /// Moves a copy from one reading's count to another's. `from` is `None` for a new copy, and `to` for a deleted
    /// copy.
    pub(super) fn recount(&mut self, from: Option<u64>, to: Option<u64>) {
        if let Some(reading) = to {
            *self.copies.entry(reading).or_default() += 1;
        }
        if let Some(count) = from.and_then(|reading| self.copies.get_mut(&reading)) {
            *count -= 1;
        }
        self.copies.retain(|_, count| *count > 0);
    }
}

impl Stored for Item {
    const KIND: &'static str = "item";

    fn fields(&self) -> Value {
        let held: u64 = self.copies.values().sum();
        let marks = [self.is_withdrawn.then_some(Self::WITHDRAWN), self.notes.first().map(|_| Self::NOTED)];
        let stale = held - self.current_copies();
        json!({ "source": self.source, "listing": self.listing, "held": held, "stale": stale, "marks": marks })
    }
}

/// The warnings and rejections that one write found in one reading of an item.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Notes {
    pub(super) notes: Vec<Note>,
}

impl Stored for Notes {
    const KIND: &'static str = "notes";
    const KEEPS_PLACEHOLDER: bool = false;
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Holding {
    pub(super) source: String,
    pub(super) identifier: String,
    pub(super) copies: Vec<Held>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Held {
    /// Unique among the copies of the holding.
    pub(super) serial: u64,
    pub(super) item: String,
    pub(super) origin_identifier: Option<String>,
    pub(super) digest: String,
    /// The last reading of the item that contained the copy.
    pub(super) reading: u64,
}

impl Holding {
    pub(super) fn id(source: &str, identifier: &str) -> String {
        id(&["holding", source, identifier])
    }

    /// The search term for the holdings with a copy in an item, optionally only for copies with this origin identifier.
    pub(super) fn mark(source: &str, item: &str, origin_identifier: Option<&str>) -> String {
        id(&[source, item].into_iter().chain(origin_identifier).collect::<Vec<_>>())
    }
}

impl Stored for Holding {
    const KIND: &'static str = "holding";

    fn fields(&self) -> Value {
        let marks = self.copies.iter().flat_map(|copy| {
            let origins = [None].into_iter().chain(copy.origin_identifier.as_deref().map(Some));
            origins.map(|origin| Self::mark(&self.source, &copy.item, origin))
        });
        json!({ "marks": marks.collect::<Vec<_>>() })
    }
}

/// An entry without a body is a tombstone.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Entry {
    pub(super) identifier: String,
    /// In a journal, the sequence number of a new change is relative to the start of its commit.
    pub(super) sequence: u64,
    /// `None` for a new change in a journal.
    pub(super) changed: Option<i64>,
    pub(super) source: String,
    /// The served copy comes first.
    #[serde(default)]
    pub(super) copies: Vec<Listed>,
    pub(super) body: Option<Body>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Listed {
    pub(super) source: String,
    pub(super) serial: u64,
    pub(super) item: String,
    pub(super) modified: Option<i64>,
}

impl Entry {
    pub(super) fn id(identifier: &str) -> String {
        id(&["entry", identifier])
    }

    /// Sorts the newest copy first. The names break ties in the same way at every harvest.
    pub(super) fn sort_copies(&mut self) {
        self.copies.sort_by_cached_key(|it| {
            (Reverse(it.modified), it.source.clone(), it.item.clone(), Reverse(it.serial))
        });
    }

    /// Which parts of an entry's document a reader needs.
    pub(super) fn parts(with_record: bool, with_original: bool) -> Value {
        let unwanted = [
            ("state.copies", false),
            ("state.body.record", with_record),
            ("state.body.original", with_original),
        ];
        json!({ "excludes": unwanted.iter().filter(|(_, is_wanted)| !is_wanted).map(|(part, _)| part).collect::<Vec<_>>() })
    }

    /// `None` for a tombstone, and if the record was not asked for.
    pub(super) fn served(&self) -> Result<Option<seams::Entry>, ClusterError> {
        let served = self.body.as_ref().filter(|body| !body.record.is_empty()).map(Body::decode).transpose();
        served.map_err(|cause| ClusterError::Damaged(format!("the record {}: {cause}", self.identifier)))
    }
}

impl Stored for Entry {
    const INDEX: Index = Index::Records;
    const KIND: &'static str = "entry";
}

/// A record as JSON and its original, each a zstd frame in base 64. A part that was not asked for is empty.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Body {
    format: String,
    record: String,
    original: String,
}

impl Body {
    pub(super) fn spare_id(identifier: &str, source: &str, serial: u64) -> String {
        id(&["spare", identifier, source, &serial.to_string()])
    }

    pub(super) fn encode(record: &Record, original: &Original) -> io::Result<Self> {
        let packed =
            |bytes: &[u8]| zstd::bulk::compress(bytes, COMPRESSION_LEVEL).map(|frame| STANDARD.encode(frame));
        Ok(Self {
            format: original.format().name().to_owned(),
            record: packed(&serde_json::to_vec(record)?)?,
            original: packed(original.as_str().as_bytes())?,
        })
    }

    pub(super) fn record(&self) -> io::Result<Record> {
        Ok(serde_json::from_slice(&unpacked(&self.record)?)?)
    }

    pub(super) fn original(&self) -> io::Result<Original> {
        let text = String::from_utf8(unpacked(&self.original)?).map_err(io::Error::other)?;
        Ok(Original::new(self.format.parse().map_err(io::Error::other)?, text))
    }

    fn decode(&self) -> io::Result<seams::Entry> {
        Ok(seams::Entry::new(
            self.record()?,
            (!self.original.is_empty()).then(|| self.original()).transpose()?,
        ))
    }
}

fn unpacked(text: &str) -> io::Result<Vec<u8>> {
    crate::storage::decompress(&STANDARD.decode(text).map_err(io::Error::other)?, None)
}

impl Stored for Body {
    const KIND: &'static str = "spare";
    const KEEPS_PLACEHOLDER: bool = false;
}
