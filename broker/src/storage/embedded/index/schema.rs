use std::sync::LazyLock;

use isobroker_model::query::{Kind, Property};
use tantivy::schema::{FAST, Field, INDEXED, IndexRecordOption, Schema, TextFieldIndexing, TextOptions};

use super::tokenizer;
use crate::storage::best_match;

/// Increase this whenever the same record would be indexed differently, so that the index is rebuilt.
pub(super) const LAYOUT: u32 = 3;

pub(super) const BODY: &str = "body";

pub(super) struct Fields {
    pub(super) schema: Schema,
    /// The entry's row, by which its document is replaced.
    pub(super) entry: Field,
    pub(super) body: Field,
    /// `AnyText`, divided into each prose property and the rest.
    pub(super) words: Vec<(Option<Property>, Field)>,
    /// The stems of each of the [`best_match::FIELDS`].
    pub(super) stems: [Field; 4],
    /// The column of each listable property and of the footprint, under the property's name.
    pub(super) columns: Vec<(Property, Field)>,
}

pub(super) static FIELDS: LazyLock<Fields> = LazyLock::new(|| {
    let text = |tokenizer, record, with_lengths| {
        let indexing = TextFieldIndexing::default().set_tokenizer(tokenizer).set_index_option(record);
        TextOptions::default().set_indexing_options(indexing.set_fieldnorms(with_lengths))
    };
    let mut builder = Schema::builder();
    let entry = builder.add_u64_field("entry", INDEXED);
    let body = builder.add_u64_field(BODY, FAST);
    let prose = Property::ALL.iter().copied().filter(|property| property.kind() == Kind::Prose);
    let words = prose.map(Some).chain([None]).map(|owner| {
        let name = format!("words_{}", owner.map_or("other", Property::name));
        (
            owner,
            builder.add_text_field(
                &name,
                text(tokenizer::NAME, IndexRecordOption::WithFreqsAndPositions, false),
            ),
        )
    });
    let words = words.collect();
    let stems = best_match::FIELDS.map(|weight| {
        builder.add_text_field(
            &format!("stems_{weight:?}"),
            text(tokenizer::STEMS_NAME, IndexRecordOption::WithFreqs, true),
        )
    });
    let listed =
        Property::ALL.iter().filter(|property| property.is_listable() || property.kind() == Kind::Geometry);
    let columns =
        listed.map(|property| (*property, builder.add_bytes_field(property.name(), FAST))).collect();
    Fields { schema: builder.build(), entry, body, words, stems, columns }
});
