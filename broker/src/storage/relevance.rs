//! A word scores by where it occurs, and by how rare it is among live records.
//!
//! Unlike BM25 per field, this lets no frequency lift an abstract above a title, and gives the same
//! order however the index is split.

use isobroker_model::query::{Weight, stems};

pub(crate) const WEIGHTS: [Weight; 3] = [Weight::Title, Weight::Keyword, Weight::Abstract];
/// For each of those: the score of a word there, and the usual length in words.
const SCORE_AND_LENGTH: [(f32, f32); 3] = [(8.0, 8.0), (3.0, 12.0), (1.0, 100.0)];
/// The most that repetition and brevity add, as a share. It is too little to close the gap between two weights.
const DENSITY_BONUS: f32 = 0.4;

/// The term for a stem. The language keeps the stem of one from matching a word of another.
pub(crate) fn push_stem(out: &mut String, language: &str, stem: &str) {
    out.extend([stem, ":", language]);
}

pub(crate) fn stem_terms(word: &str) -> Vec<String> {
    let term = |(language, stem): (&str, std::borrow::Cow<'_, str>)| {
        let mut term = String::new();
        push_stem(&mut term, language, &stem);
        term
    };
    stems(word).map(term).collect()
}

/// For a word that occurs so often among so many.
pub(crate) fn score(weight: Weight, count: f32, length: f32) -> f32 {
    let (score, usual_length) = SCORE_AND_LENGTH[weight as usize];
    score * (1.0 + DENSITY_BONUS * (count / (count + length / usual_length)))
}

/// The factor for a word that so many of the live records have.
pub(crate) fn rarity(live: usize, having: usize) -> f32 {
    (1.0 + live as f32 / having.max(1) as f32).ln()
}
