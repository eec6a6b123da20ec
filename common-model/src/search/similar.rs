//! The records that are most like a given one.

use std::collections::HashSet;
use std::sync::Arc;

use super::forms;
use crate::Record;
use crate::query::{BestMatch, Clause, Duplicates, Filter, Property, Query, Stem, WordTest};
use crate::seams::{Catalog, CatalogError};
use crate::text::{fold, without_stop_words, words};

const MAX_TITLE_WORDS: usize = 8;
const MAX_WORDS: usize = 14;
const MIN_WORD_BYTES: usize = 3;
/// One shared word is too often chance.
const MIN_SHARED_WORDS: usize = 2;
/// The subject matters much more than the place.
const AREA_WEIGHT: f32 = 0.05;

/// The words of a text that may name its subject.
fn subject_words(text: &str) -> Vec<String> {
    const WORDS_READ: usize = 40;
    // One character of Chinese has three bytes.
    let is_subject = |word: &String| word.len() >= MIN_WORD_BYTES && word.contains(char::is_alphabetic);
    without_stop_words(words(text).take(WORDS_READ).map(|(_, word)| word)).filter(is_subject).collect()
}

/// Up to `limit` other records that share words of this record's title and keywords, the most similar first.
///
/// Rare words count most, and a similar extent a little. The record's own duplicates are left out.
pub async fn similar_records(
    record: &Record,
    duplicates: Arc<Duplicates>,
    limit: usize,
    catalog: &dyn Catalog,
) -> Result<Vec<Record>, CatalogError> {
    let title =
        subject_words(record.title.as_str()).into_iter().take(MAX_TITLE_WORDS).map(|word| (word, 1.0));
    let others = record.keywords.iter().map(|keyword| keyword.text.as_str()).chain([record.summary.as_str()]);
    let mut seen = HashSet::new();
    let tests: Vec<_> = title
        .chain(others.flat_map(subject_words).map(|word| (word, 0.5)))
        .filter(|(word, _)| seen.insert(fold(word)))
        .take(MAX_WORDS)
        .map(|(word, weight)| (WordTest::Stems(Stem::all_of(&word)), weight))
        .collect();
    if tests.is_empty() {
        return Ok(Vec::new());
    }
    let clause = |(test, weight): &(WordTest, f32)| Clause {
        forms: vec![forms::words(test.clone(), 1.0)],
        weight: *weight,
        is_wanted: true,
    };
    let own = [record.identifier.as_str()]
        .into_iter()
        .chain(duplicates.others(&record.identifier).map(|(it, _)| it.as_str()));
    let best = BestMatch {
        clauses: tests.iter().map(clause).collect(),
        excluded: vec![Filter::Or(own.map(|it| Filter::is(Property::Identifier, it)).collect())],
        area: record.footprint.bounds().into_iter().take(1).collect(),
        area_weight: AREA_WEIGHT,
        ..BestMatch::default()
    };
    let mut query = Query::new(Filter::Best(Arc::new(best)));
    query.limit = limit;
    query.folded = Some(duplicates);
    let shares_enough = |other: &Record| {
        let shared = tests.iter().filter(|(test, _)| Filter::Words(test.clone()).matches(other));
        shared.take(MIN_SHARED_WORDS).count() == MIN_SHARED_WORDS.min(tests.len())
    };
    let found = catalog.search(query).await?.entries.into_iter().map(|entry| entry.record);
    Ok(found.filter(shares_enough).collect())
}
