//! The forms that thesauri add to a search: translations and synonyms.

use super::forms::{self, COMPOUND_WEIGHT, SEVERAL_WORDS_SCORE};
use crate::Language;
use crate::query::{Evidence, Filter, Form, Part, Stem, WordTest};
use crate::seams::{Catalog, CatalogError};
use crate::text::{without_stop_words, words};
use crate::thesaurus::Label;

/// The weight of another name for a word.
const TRANSLATION_WEIGHT: f32 = 0.5;
/// A word of this length is unlikely to mean something else in another language.
const DISTINCT_LETTERS: usize = 7;
/// Each label of several words needs a filter of its own.
const MAX_LONG_LABELS: usize = 8;
const MAX_LONG_LABELS_TRIED: usize = 80;

/// The stems of a word of a label. German `See` must not find English `see`, so a short word keeps to its language.
fn stems(word: &str, language: Option<Language>) -> Vec<Stem> {
    match language {
        Some(language) if word.chars().count() < DISTINCT_LETTERS => Stem::of(word, language.code()),
        _ => Stem::all_of(word),
    }
}

fn subject_words(label: &str) -> Vec<String> {
    // GEMET explains some labels in brackets.
    let name = label.split_once(" (").map_or(label, |(name, _)| name).to_lowercase();
    let all: Vec<_> = words(&name).map(|(_, word)| word).collect();
    match all[..] {
        [only] => vec![only.to_owned()],
        _ => without_stop_words(all).filter(|word| word.len() > 1).collect(),
    }
}

/// The forms for the other names of a concept.
pub(super) async fn forms_of(labels: &[&Label], catalog: &dyn Catalog) -> Result<Vec<Form>, CatalogError> {
    let mut own_stems = Vec::new();
    let mut parts = Vec::new();
    let mut long_labels: Vec<Vec<WordTest>> = Vec::new();
    for label in labels {
        match subject_words(&label.text).as_slice() {
            [] => {}
            [word] => {
                own_stems.extend(stems(word, label.language));
                parts.extend(Part::all_of(word, label.language.as_ref().map(Language::code)));
            }
            several if long_labels.len() < MAX_LONG_LABELS_TRIED => {
                long_labels
                    .push(several.iter().map(|it| WordTest::Stems(stems(it, label.language))).collect());
            }
            _ => {}
        }
    }
    let mut found = Vec::new();
    forms::add(&mut found, forms::words(WordTest::Stems(own_stems), TRANSLATION_WEIGHT));
    forms::add(&mut found, forms::words(WordTest::Compound(parts), TRANSLATION_WEIGHT * COMPOUND_WEIGHT));
    if !long_labels.is_empty() {
        let mut occurs = catalog.has_words(long_labels.concat()).await?.into_iter();
        long_labels.retain(|tests| occurs.by_ref().take(tests.len()).filter(|it| *it).count() == tests.len());
        for tests in long_labels.into_iter().take(MAX_LONG_LABELS) {
            let evidence = Evidence::Text(Filter::And(tests.into_iter().map(Filter::Words).collect()));
            forms::add(&mut found, Form { evidence, weight: SEVERAL_WORDS_SCORE * TRANSLATION_WEIGHT });
        }
    }
    Ok(found)
}
