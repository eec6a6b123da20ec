use std::collections::HashSet;

use isobroker_model::Record;
use isobroker_model::query::text::fold_into;
use isobroker_model::query::{Property, for_each_stem, for_each_text};
use tantivy::TantivyDocument;

use super::footprints;
use super::schema::FIELDS;
use crate::storage::relevance::push_stem;
use crate::storage::terms;

/// A record, analysed for the index.
pub(in crate::storage::embedded) struct IndexDocument(pub(super) TantivyDocument);

impl IndexDocument {
    pub(in crate::storage::embedded) fn of(record: &Record) -> Self {
        let mut document = TantivyDocument::with_capacity(8 * 1024);
        add_words(&mut document, record);
        add_stems(&mut document, record);
        add_columns(&mut document, record);
        Self(document)
    }
}

fn add_words(document: &mut TantivyDocument, record: &Record) {
    let mut texts = vec![String::new(); FIELDS.words.len()];
    for_each_text(record, |owner, text| {
        if let Some(place) = FIELDS.words.iter().position(|(known, _)| *known == owner) {
            let before = texts[place].len();
            fold_into(text, &mut texts[place]);
            if texts[place].len() > before {
                texts[place].push('\n');
            }
        }
    });
    for ((_, field), text) in FIELDS.words.iter().zip(texts).filter(|(_, text)| !text.is_empty()) {
        document.add_text(*field, text);
    }
}

fn add_stems(document: &mut TantivyDocument, record: &Record) {
    let mut texts: [String; 4] = Default::default();
    for_each_stem(record, |weight, language, stem| {
        push_stem(&mut texts[weight as usize], language, stem);
        texts[weight as usize].push(' ');
    });
    FIELDS.stems.iter().zip(texts).for_each(|(field, text)| document.add_text(*field, text));
}

fn add_columns(document: &mut TantivyDocument, record: &Record) {
    let mut term = Vec::new();
    // A record counts once for a value, even if the value is repeated.
    let mut seen = HashSet::new();
    for (property, field) in &FIELDS.columns {
        seen.clear();
        let mut add = |term: &mut Vec<u8>| {
            if seen.insert(xxhash_rust::xxh3::xxh3_64(term)) {
                document.add_bytes(*field, term);
            }
            term.clear();
        };
        if *property == Property::BoundingBox {
            for bounds in record.footprint.bounds() {
                footprints::encode_box(bounds, record.footprint.boxes.is_empty(), &mut term);
                add(&mut term);
            }
        }
        property.for_each_value(record, |value| {
            terms::encode(value, &mut term);
            add(&mut term);
        });
    }
}
