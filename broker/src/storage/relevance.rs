//! The score of a record that has all the words of a search. A word scores by where it occurs, and by how rare it is among live records.
//!
//! Unlike with BM25 per field, a match in an abstract never outranks a match in a title, however frequent the word is.
//! The order also does not depend on how the index is split.

use isobroker_model::query::{Filter, Stem, Weight};

pub(crate) const WEIGHTS: [Weight; 3] = [Weight::Title, Weight::Keyword, Weight::Abstract];
/// For each of the [`WEIGHTS`]: the score of a word in that field, and the field's usual length in words.
const SCORE_AND_LENGTH: [(f32, f32); 3] = [(8.0, 8.0), (3.0, 12.0), (1.0, 100.0)];
/// The largest relative bonus for a repeated word or a short field. It is too small to close the gap between two
/// weights.
const DENSITY_BONUS: f32 = 0.4;

/// Appends the term for a stem. It includes the language, so that a stem does not match a word of another language.
pub(crate) fn push_stem(out: &mut String, language: &str, stem: &str) {
    out.extend([stem, ":", language]);
}

/// The language and the stem in a term.
pub(crate) fn split_stem(term: &[u8]) -> Option<(&str, &str)> {
    str::from_utf8(term).ok()?.rsplit_once(':').map(|(stem, language)| (language, stem))
}

pub(crate) fn stem_terms(stems: &[Stem]) -> Vec<String> {
    let term = |stem: &Stem| {
        let mut term = String::new();
        push_stem(&mut term, stem.language, &stem.text);
        term
    };
    stems.iter().map(term).collect()
}

/// The terms of each word that a filter ranks by.
pub(crate) fn ranking_terms(filter: &Filter) -> Vec<Vec<String>> {
    match filter {
        Filter::And(parts) | Filter::Or(parts) => parts.iter().flat_map(ranking_terms).collect(),
        Filter::Keywords(keywords) => {
            filter.ranking_words().into_iter().map(|word| stem_terms(&keywords.stems(word))).collect()
        }
        _ => Vec::new(),
    }
}

/// The score of a word that occurs `count` times in a field of `length` words.
pub(crate) fn score(weight: Weight, count: f32, length: f32) -> f32 {
    let (score, usual_length) = SCORE_AND_LENGTH[weight as usize];
    score * (1.0 + DENSITY_BONUS * (count / (count + length / usual_length)))
}

/// The inverse document frequency of a word that occurs in `having` of the `live` records.
pub(crate) fn rarity(live: usize, having: usize) -> f32 {
    (1.0 + live as f32 / having.max(1) as f32).ln()
}
