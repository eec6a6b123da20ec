//! Splits folded text into words. The step between two positions encodes the separator of the words.

use isobroker_model::query::text::{Words, words};
use tantivy::tokenizer::{Token, TokenStream, Tokenizer};

pub(super) const NAME: &str = "words";
pub(super) const STEMS_NAME: &str = "stems";

/// The token that every non-empty field has.
pub(super) const PRESENT: &str = "\u{1}";
/// Replaces a word that is too long to index. A record with this token is checked directly.
pub(super) const OVERLONG: &str = "\u{2}";
const MAX_WORD_BYTES: usize = 512;

// Any two steps add up to more than `AFTER_PUNCTUATION`, so a phrase match cannot skip a word.
pub(super) const AFTER_SPACE: u32 = 2;
pub(super) const AFTER_PUNCTUATION: u32 = 3;
const AFTER_OTHER_TEXT: u32 = 4;

/// Whether a word is in the index as it is, and not as [`OVERLONG`].
pub(super) fn is_indexed(word: &str) -> bool {
    word.len() <= MAX_WORD_BYTES
}

pub(super) fn step(separator: &str) -> u32 {
    if separator == " " {
        AFTER_SPACE
    } else if separator.contains('\n') {
        AFTER_OTHER_TEXT
    } else {
        AFTER_PUNCTUATION
    }
}

#[derive(Clone, Default)]
pub(super) struct WordTokenizer(Token);

impl Tokenizer for WordTokenizer {
    type TokenStream<'a> = WordStream<'a>;

    fn token_stream<'a>(&'a mut self, text: &'a str) -> WordStream<'a> {
        self.0.reset();
        self.0.position = 0;
        WordStream { token: &mut self.0, words: words(text), started: false }
    }
}

pub(super) struct WordStream<'a> {
    token: &'a mut Token,
    words: Words<'a>,
    started: bool,
}

impl TokenStream for WordStream<'_> {
    fn advance(&mut self) -> bool {
        let next =
            if std::mem::replace(&mut self.started, true) { self.words.next() } else { Some(("", PRESENT)) };
        let Some((separator, word)) = next else { return false };
        self.token.position += step(separator) as usize;
        self.token.text.clear();
        self.token.text.push_str(if is_indexed(word) { word } else { OVERLONG });
        true
    }

    fn token(&self) -> &Token {
        self.token
    }

    fn token_mut(&mut self) -> &mut Token {
        self.token
    }
}

/// Splits only at whitespace.
#[derive(Clone, Default)]
pub(super) struct StemTokenizer(Token);

impl Tokenizer for StemTokenizer {
    type TokenStream<'a> = StemStream<'a>;

    fn token_stream<'a>(&'a mut self, text: &'a str) -> StemStream<'a> {
        self.0.reset();
        self.0.position = 0;
        StemStream(&mut self.0, text.split_ascii_whitespace())
    }
}

pub(super) struct StemStream<'a>(&'a mut Token, std::str::SplitAsciiWhitespace<'a>);

impl TokenStream for StemStream<'_> {
    fn advance(&mut self) -> bool {
        self.0.text.clear();
        let Some(stem) = self.1.next() else { return false };
        self.0.text.push_str(stem);
        true
    }

    fn token(&self) -> &Token {
        self.0
    }

    fn token_mut(&mut self) -> &mut Token {
        self.0
    }
}
