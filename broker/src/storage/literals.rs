//! The literals of a Like pattern, as words that an index can look for.

use isobroker_model::query::Piece;
use isobroker_model::query::text::{is_word_char, words};

pub(crate) struct Word<'a> {
    /// The text between this word and the previous word.
    pub(crate) separator: &'a str,
    pub(crate) text: &'a str,
    /// Whether the word may have more characters before the text, and after it.
    pub(crate) open_start: bool,
    pub(crate) open_end: bool,
}

impl<'a> Word<'a> {
    pub(crate) fn whole(text: &'a str) -> Self {
        Self { separator: " ", text, open_start: false, open_end: false }
    }
}

/// The words of one literal.
pub(crate) struct Run<'a> {
    pub(crate) words: Vec<Word<'a>>,
    /// Whether the literal starts and ends in a word.
    pub(crate) has_only_words: bool,
}

pub(crate) fn runs(pieces: &[Piece]) -> impl Iterator<Item = Run<'_>> {
    pieces.iter().enumerate().filter_map(|(index, piece)| {
        let Piece::Literal(literal) = piece else { return None };
        let starts_in_word = literal.starts_with(is_word_char);
        let ends_in_word = literal.ends_with(is_word_char);
        let mut words: Vec<_> =
            words(literal).map(|(separator, text)| Word { separator, ..Word::whole(text) }).collect();
        if let Some(first) = words.first_mut() {
            first.open_start = starts_in_word && index > 0;
        }
        if let Some(last) = words.last_mut() {
            last.open_end = ends_in_word && index + 1 < pieces.len();
        }
        Some(Run { words, has_only_words: starts_in_word && ends_in_word })
    })
}

/// A pattern without a leading and a trailing `%`.
pub(crate) fn inside_wildcards(pieces: &[Piece]) -> &[Piece] {
    let inner = pieces.strip_prefix(&[Piece::Any]).unwrap_or(pieces);
    inner.strip_suffix(&[Piece::Any]).unwrap_or(inner)
}
