//! Corrects a word that no record has, from the words that records do have.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::query::{Filter, Query, WordTest};
use crate::seams::{Catalog, CatalogError};
use crate::text::{find_stop_words, fold};

/// A shorter word is one letter away from too many others.
const MIN_LETTERS: usize = 4;
/// From this length on, a word may have two wrong letters, or a wrong first letter.
const LONG_WORD_LETTERS: usize = 8;
/// Below this length, two wrong consonants often make another real word, as in `poaching` and `placing`.
const DISTINCT_WORD_LETTERS: usize = 10;
/// A word in capitals of up to this length is taken for an acronym, and left as it is.
const MAX_ACRONYM_LETTERS: usize = 5;
const MAX_LETTERS: usize = 40;
/// How many candidates are checked against the records.
const MAX_CANDIDATES: usize = 3;

/// The folded word that was most likely meant.
pub(super) async fn correction(typed: &str, catalog: &dyn Catalog) -> Result<Option<String>, CatalogError> {
    let word = fold(typed);
    let letters = word.chars().count();
    if !(MIN_LETTERS..=MAX_LETTERS).contains(&letters) || !word.chars().all(char::is_alphabetic) {
        return Ok(None);
    }
    if letters <= MAX_ACRONYM_LETTERS && typed.chars().all(char::is_uppercase) {
        return Ok(None);
    }
    let is_long = letters >= LONG_WORD_LETTERS;
    let max_edits = if is_long { 2 } else { 1 };
    let mut counts = BTreeMap::new();
    for found in catalog.words_like(word.clone(), max_edits).await? {
        *counts.entry(found.value).or_insert(0) += found.count;
    }
    let mut candidates = Vec::new();
    for (other, count) in counts {
        let starts_alike = other.chars().next() == word.chars().next();
        // People seldom get the first letter wrong, so that costs an edit more.
        let edits =
            strsim::osa_distance(&word, &other) + usize::from(!starts_alike && !is_reordered(&word, &other));
        // In the shortest words, another letter usually makes another real word.
        let is_replaced = other.len() <= word.len() && !is_reordered(&word, &other);
        let is_likely = edits <= max_edits.into() && !(letters == MIN_LETTERS && is_replaced);
        let sounds_alike = letters >= DISTINCT_WORD_LETTERS
            || edits < 2
            || strsim::osa_distance(&consonants(&word), &consonants(&other)) < 2;
        let is_subject = other.chars().all(char::is_alphabetic) && find_stop_words(&[&other]) == [false];
        if is_likely && sounds_alike && is_subject && other != word {
            candidates.push((edits, Reverse(count), other));
        }
    }
    candidates.sort_unstable();
    // An engine may still list the words of deleted records, and of records outside a view.
    for (.., other) in candidates.into_iter().take(MAX_CANDIDATES) {
        let mut query = Query::new(Filter::Words(WordTest::Exact(vec![other.clone()])));
        query.limit = 0;
        if catalog.search(query).await?.total > 0 {
            return Ok(Some(other));
        }
    }
    Ok(None)
}

/// A doubled consonant counts once.
fn consonants(word: &str) -> String {
    let mut letters: Vec<_> = word.replace("ph", "f").chars().collect();
    letters.dedup();
    letters.into_iter().filter(|letter| !"aeiouy".contains(*letter)).collect()
}

/// Whether two words have the same letters.
fn is_reordered(a: &str, b: &str) -> bool {
    let letters = |word: &str| {
        let mut letters: Vec<_> = word.chars().collect();
        letters.sort_unstable();
        letters
    };
    letters(a) == letters(b)
}
