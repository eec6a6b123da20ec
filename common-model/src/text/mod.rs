//! Plain text: encodings, folding, words, numbers and URIs.

pub(crate) mod decode;
mod folding;
mod stop_words;
pub mod uri;
mod words;

pub(crate) use folding::one_line;
pub use folding::{fold, fold_into};
pub(crate) use stop_words::{find_stop_words, foreign_language, without_stop_words};
pub use words::{Spellings, Words, folded_words, is_word_char, words};
pub(crate) use words::{is_word_boundary, is_word_by_itself};

/// A number as people write it: with a decimal comma, or the typographic minus.
pub(crate) fn number(written: &str) -> Option<f64> {
    let written = written.trim();
    let parsed = written.parse().or_else(|_| written.replace(',', ".").replace('\u{2212}', "-").parse());
    parsed.ok().filter(|number: &f64| number.is_finite())
}
