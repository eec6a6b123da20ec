//! The fields by which entries are found. All analysis is done here, so the cluster needs no plugin.

use std::collections::BTreeSet;

use isobroker_model::query::text::{fold, words};
use isobroker_model::query::{Kind, Property, Value, Weight, for_each_stem, for_each_text};
use isobroker_model::{BoundingBox, Record};
use serde_json::{Map, Value as Json, json};

use super::indexes::typed;
use super::state::Entry;
use super::{ClusterError, impacts};
use crate::storage::{relevance, terms};

/// Increase this whenever the same record would be indexed differently, so that every entry is written again.
pub(super) const LAYOUT: u32 = 2;

/// The field that holds the flags of an entry, such as the constants below.
pub(super) const MARKS: &str = "marks";
pub(super) const LIVE: &str = "live";
pub(super) const CLASH: &str = "clash";
pub(super) const LOCATED: &str = "located";
/// The indexed boxes only enclose the record's footprint, and are not exact.
pub(super) const APPROXIMATE: &str = "rough";
/// Nothing of the record is indexed.
pub(super) const UNINDEXED: &str = "opaque";

/// A hash assigns each entry to one of this many buckets. A subset of the buckets is a random sample.
pub(super) const SAMPLE_BUCKETS: u64 = 1 << 16;
/// How many boxes of a record have their own fields. A box that crosses the antimeridian counts as two.
pub(super) const MAX_BOXES: usize = 4;
pub(super) const EDGES: [&str; 4] = ["west", "south", "east", "north"];
/// What makes up `AnyText`: the prose properties, and the rest.
pub(super) const TEXTS: [Option<Property>; 3] = [Some(Property::Abstract), Some(Property::Lineage), None];

/// The analyser splits a longer word. Such a word is indexed in pieces that overlap by half, with `~` at each cut.
const MAX_TOKEN_BYTES: usize = 200;
/// A text of up to this many bytes always fits inside one piece.
pub(super) const MAX_WORD_BYTES: usize = 90;

/// Each value in lower case and without accents.
pub(super) fn folded(property: Property) -> String {
    format!("folded_{}", property.name())
}

/// Each value as a [`term`].
pub(super) fn values(property: Property) -> String {
    format!("values_{}", property.name())
}

/// The first value as a [`term`]. Records are sorted by it.
pub(super) fn first(property: Property) -> String {
    format!("first_{}", property.name())
}

pub(super) fn identifier() -> String {
    first(Property::Identifier)
}

/// Each date as a range, or each number.
pub(super) fn measure(property: Property) -> String {
    format!("measure_{}", property.name())
}

pub(super) fn text(owner: Option<Property>) -> String {
    format!("words_{}", owner.map_or("other", Property::name))
}

pub(super) fn stems(weight: Weight) -> String {
    format!("stems_{weight:?}")
}

/// The score of a word that is among the stems of this weight.
pub(super) fn score(weight: Weight) -> String {
    format!("score_{weight:?}")
}

pub(super) fn edge(name: &str, slot: usize) -> String {
    format!("{name}_{slot}")
}

/// The mark of a record that has the prose property.
pub(super) fn has(property: Property) -> String {
    format!("has {}", property.name())
}

/// The mark of a record with a value that the property's fields cannot hold exactly.
pub(super) fn inexact(property: Property) -> String {
    format!("beyond {}", property.name())
}

/// The token between two words.
pub(super) fn gap(separator: &str) -> &'static str {
    match separator {
        " " => "_",
        "" => "+",
        _ => "-",
    }
}

/// Numbers and the parts of UUIDs make up most of a large vocabulary. They get this prefix, so that a substring search
/// can skip them all.
pub(super) const HEX_PREFIX: &str = "=";

pub(super) fn is_hexadecimal(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_hexdigit())
}

/// The prefix of a word in its token.
pub(super) fn token_prefix(word: &str) -> &'static str {
    if is_hexadecimal(word) { HEX_PREFIX } else { "" }
}

fn binary_length(kind: Kind) -> usize {
    match kind {
        Kind::Date => 16,
        Kind::Number => 8,
        _ => 0,
    }
}

/// A text that sorts as the value does.
fn term(kind: Kind, encoded: &[u8]) -> String {
    let (binary, text) = encoded.split_at(binary_length(kind));
    binary.iter().map(|byte| format!("{byte:02x}")).collect::<String>() + &String::from_utf8_lossy(text)
}

/// The value of a [`term`] as it is shown.
pub(super) fn shown(kind: Kind, term: &str) -> Option<String> {
    let (binary, text) = term.split_at_checked(binary_length(kind) * 2)?;
    let byte = |at: usize| u8::from_str_radix(binary.get(at * 2..at * 2 + 2)?, 16).ok();
    let bytes: Option<Vec<_>> = (0..binary.len() / 2).map(byte).chain(text.bytes().map(Some)).collect();
    Some(terms::decode(kind, &bytes?)?.to_string())
}

pub(super) fn mapping() -> Vec<(String, Json)> {
    let mut fields = typed("keyword", &["key", "source", MARKS]);
    fields.extend(typed("long", &["sequence", "changed", "lot"]));
    let column = json!({ "type": "keyword", "index": false });
    for property in Property::ALL.iter().copied().filter(|property| property.is_listable()) {
        fields.push((folded(property), json!({ "type": "keyword" })));
        fields.extend([(values(property), column.clone()), (first(property), column.clone())]);
        fields.extend(match property.kind() {
            Kind::Date => Some((measure(property), json!({ "type": "long_range", "doc_values": false }))),
            Kind::Number => Some((measure(property), json!({ "type": "double" }))),
            _ => None,
        });
    }
    let spaced = json!({ "type": "text", "analyzer": "whitespace", "norms": false });
    fields.extend(TEXTS.map(|owner| (text(owner), spaced.clone())));
    for weight in relevance::WEIGHTS {
        fields.push((stems(weight), json!({ "type": "keyword", "doc_values": false })));
        fields.push((score(weight), json!({ "type": "float", "index": false })));
    }
    fields.push((impacts::FIELD.to_owned(), json!({ "type": "keyword", "doc_values": false })));
    let edges = (0..MAX_BOXES).flat_map(|slot| EDGES.map(|name| edge(name, slot)));
    fields.extend(edges.map(|name| (name, json!({ "type": "double" }))));
    fields
}

#[derive(Default)]
struct Document(Map<String, Json>);

pub(super) fn document(entry: &Entry) -> Result<Json, ClusterError> {
    let mut document = Document::of(entry)?;
    match entry.body.as_ref().map(|body| body.record()).transpose() {
        Ok(Some(record)) => document.add_record(&record),
        Ok(None) => {}
        Err(_) => return unindexed(entry),
    }
    Ok(document.0.into())
}

/// A document without search fields. Every search must check its record directly.
pub(super) fn unindexed(entry: &Entry) -> Result<Json, ClusterError> {
    let mut document = Document::of(entry)?;
    let mut bare = Record::default();
    bare.identifier.clone_from(&entry.identifier);
    document.add_values(&bare, Property::Identifier);
    document.add(MARKS, UNINDEXED);
    Ok(document.0.into())
}

impl Document {
    fn of(entry: &Entry) -> Result<Self, ClusterError> {
        let mut document = Self::default();
        let key = Entry::id(&entry.identifier);
        document.add("lot", xxhash_rust::xxh3::xxh3_64(key.as_bytes()) % SAMPLE_BUCKETS);
        document.add("key", key);
        document.add("sequence", entry.sequence);
        document.add("changed", entry.changed);
        document.add("source", entry.source.as_str());
        document.add(MARKS, entry.body.as_ref().map(|_| LIVE));
        document.add(MARKS, entry.copies.get(1).map(|_| CLASH));
        document.0.insert("state".to_owned(), serde_json::to_value(entry)?);
        Ok(document)
    }

    fn add(&mut self, field: impl Into<String>, value: impl Into<Json>) {
        if let Json::Array(values) = self.0.entry(field).or_insert_with(|| json!([])) {
            let value = value.into();
            if !value.is_null() {
                values.push(value);
            }
        }
    }

    fn add_record(&mut self, record: &Record) {
        for property in Property::ALL.iter().copied() {
            match property.kind() {
                Kind::Prose => property.for_each_value(record, |_| self.add(MARKS, has(property))),
                _ => self.add_values(record, property),
            }
        }
        for_each_text(record, |owner, written| self.add(text(owner), tokens(&fold(written))));
        self.add_stems(record);
        self.add_boxes(record);
    }

    fn add_values(&mut self, record: &Record, property: Property) {
        let kind = property.kind();
        let mut seen = BTreeSet::new();
        property.for_each_value(record, |value| {
            let mut encoded = Vec::new();
            terms::encode(value, &mut encoded);
            let term = term(kind, &encoded);
            if !seen.insert(term.clone()) {
                return;
            }
            let (lower, measured, is_complete) = match value {
                Value::Text { .. } => (
                    term.split('\0').next().unwrap_or_default().to_owned(),
                    None,
                    !terms::is_cut(kind, &encoded),
                ),
                Value::Time { first, last, text } => {
                    (text.to_ascii_lowercase(), Some(json!({ "gte": first, "lte": last })), first <= last)
                }
                // Adding zero turns -0.0 into 0.0.
                Value::Number(number) => (value.to_string(), Some(json!(number + 0.0)), number.is_finite()),
            };
            if !lower.is_empty() {
                self.add(folded(property), lower);
            }
            if !is_complete {
                self.add(MARKS, inexact(property));
            } else if let Some(measured) = measured {
                self.add(measure(property), measured);
            }
            if seen.len() == 1 {
                self.add(first(property), term.as_str());
            }
            self.add(values(property), term);
        });
    }

    fn add_stems(&mut self, record: &Record) {
        let mut found: [(BTreeSet<String>, usize); 3] = Default::default();
        let mut mentions = impacts::Mentions::default();
        for_each_stem(record, |weight, language, stem| {
            mentions.add(weight, language, stem);
            let Some((terms, length)) = found.get_mut(weight as usize) else { return };
            let mut term = String::new();
            relevance::push_stem(&mut term, language, stem);
            terms.insert(term);
            *length += 1;
        });
        self.0.insert(impacts::FIELD.to_owned(), mentions.terms().collect());
        for (weight, (terms, length)) in relevance::WEIGHTS.into_iter().zip(found) {
            self.0.insert(stems(weight), terms.into_iter().collect());
            self.add(score(weight), relevance::score(weight, 1.0, length as f32));
        }
    }

    fn add_boxes(&mut self, record: &Record) {
        let footprint = &record.footprint;
        let mut halves: Vec<_> = footprint.bounds().iter().flat_map(BoundingBox::halves).collect();
        let is_approximate =
            halves.len() > MAX_BOXES || (footprint.boxes.is_empty() && !footprint.is_empty());
        let around =
            halves.split_off(halves.len().min(MAX_BOXES - 1)).into_iter().reduce(|all, it| BoundingBox {
                west: all.west.min(it.west),
                south: all.south.min(it.south),
                east: all.east.max(it.east),
                north: all.north.max(it.north),
            });
        for (slot, half) in halves.into_iter().chain(around).enumerate() {
            for (name, degrees) in EDGES.into_iter().zip([half.west, half.south, half.east, half.north]) {
                self.add(edge(name, slot), degrees + 0.0);
            }
        }
        self.add(MARKS, is_approximate.then_some(APPROXIMATE));
        self.add(MARKS, (!footprint.is_empty()).then_some(LOCATED));
    }
}

/// The words of a folded text, with a [`gap`] between each two.
fn tokens(folded: &str) -> String {
    let mut tokens = String::with_capacity(folded.len() * 3 / 2);
    for (separator, mut word) in words(folded) {
        if !tokens.is_empty() {
            tokens.extend([" ", gap(separator), " "]);
        }
        let is_cut = word.len() > MAX_TOKEN_BYTES;
        while word.len() > MAX_TOKEN_BYTES {
            tokens.extend([&word[..word.floor_char_boundary(MAX_TOKEN_BYTES)], "~ ~"]);
            word = &word[word.floor_char_boundary(MAX_TOKEN_BYTES / 2)..];
        }
        tokens.extend([if is_cut { "" } else { token_prefix(word) }, word]);
    }
    tokens
}
